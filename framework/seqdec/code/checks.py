"""A code's parity checks, kept as they were given."""

from typing import Any

import numpy as np

from seqdec import gf2
from seqdec.arrays import Bits
from seqdec.errors import SeqdecError

_MAX_ENTRIES = 2**30


def require_room_for_checks(dimension: int, length: int) -> None:
    if (length - dimension) * length > _MAX_ENTRIES:
        raise SeqdecError(
            f"a dense parity-check matrix of {length - dimension:,} x {length:,} would be past the limit of "
            f"{_MAX_ENTRIES:,} entries. A code that was defined by its checks has them in sparse_checks"
        )


def checks_of(generator: Bits, given: Any) -> Bits:
    """Returns the independent rows of the sparse matrix `given`, if they define the code, or any basis."""
    dimension, length = generator.shape
    matrix = None
    if given is not None and given.shape[1:] == (length,):
        rows = (given.toarray() != 0).astype(np.uint8)
        rows = rows[gf2.row_reduce(rows.T)[1]]
        if len(rows) == length - dimension and not gf2.multiply(generator, rows.T).any():
            matrix = rows
    matrix = gf2.null_space(generator) if matrix is None else matrix
    matrix.flags.writeable = False
    return matrix
