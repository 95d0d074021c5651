"""Finds the sparse checks of an LDPC code that is given by its generator, as FT8's is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2

# The checks of a longer code take too long to find.
_MOST_BITS = 512
# A sparse check has at most one bit in so many. Those of short LDPC codes have 6 to 8 bits of 128 or more.
_SPARSITY = 16
# A round shows a check of 8 bits at rate 1/2 with a chance of 1 in 32, so all rounds miss it once in 1e5.
_ROUNDS = 360
# So many rounds show a third of such checks, so a code that shows under this share is given up.
_FIRST_ROUNDS, _FIRST_SHARE = 12, 1 / 8


def light_checks(code: Code) -> Any:
    """Returns the lightest checks that define the code, as a csr_array, or None if they are not sparse.

    A light check often has just one bit among the pivots of an elimination, and is then one of its rows.
    """
    length = code.codeword_bits
    if length > _MOST_BITS or not len(dense := code.parity_check):
        return None
    bits, light = np.random.PCG64(0), set[tuple[int, ...]]()  # Its raw stream is the same in every NumPy.
    for done in range(1, _ROUNDS + 1):
        order = bits.random_raw(length).argsort(kind="stable")
        rows = gf2.row_reduce(dense[:, order])[0]
        for row in rows[np.count_nonzero(rows, axis=1) <= length // _SPARSITY]:
            light.add(tuple(sorted(order[row > 0].tolist())))
        if done == _FIRST_ROUNDS and len(light) < len(dense) * _FIRST_SHARE:
            return None
    rows = _as_rows(sorted(light, key=lambda places: (len(places), places)), length)
    independent = gf2.row_reduce(rows.T)[1]
    if len(independent) < length - code.message_bits:
        return None
    from scipy import sparse  # SciPy takes longer to import than most commands do to run.

    return sparse.csr_array(rows[independent])


def _as_rows(checks: list[tuple[int, ...]], length: int) -> NDArray[np.uint8]:
    rows = np.zeros((len(checks), length), np.uint8)
    for row, places in zip(rows, checks, strict=True):
        row[list(places)] = 1
    return rows
