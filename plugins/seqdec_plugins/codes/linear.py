"""Codes given by a matrix."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from seqdec import BitMatrix, SeqdecError, SeqdecWarning, gf2
from seqdec_plugins.codes.block import Bits, BlockCode

_MATRIX_KEYS = ("generator", "parity_check", "parity_part")


class Linear(BlockCode):
    """Any linear code, from its generator or its parity-check matrix."""

    name = "linear"

    class Options(BlockCode.Options):
        generator: BitMatrix | None = None
        """Rows of bits, or a matrix file. The rows must be independent."""
        parity_check: BitMatrix | None = None
        """Rows of bits, or a matrix file. Redundant rows are fine."""
        parity_part: BitMatrix | None = None
        """P of the generator [I P], with a row for each message bit."""
        transpose: bool | None = None
        """Swap the rows and columns of the matrix."""

    def build_unextended(self) -> Bits:
        key, matrix = self._given()
        if key == "parity_part":
            return np.hstack([np.eye(len(matrix), dtype=np.uint8), matrix])
        rows, columns = matrix.shape
        advice = "Is it transposed? Then " + (
            "drop 'transpose'" if self.options.transpose else "add 'transpose: true'"
        )
        if key == "generator":
            if rows > columns:
                raise SeqdecError(
                    f"its {rows} rows of {columns} bits are linearly dependent. {advice}", key=key
                )
            return matrix
        generator = gf2.null_space(matrix)
        if not len(generator):
            raise SeqdecError(
                f"the {rows} x {columns} matrix has full column rank, so only zero is a codeword. "
                f"Each row should be one check. {advice}",
                key=key,
            )
        if rows > columns:
            doubt = f"parity_check has more checks ({rows}) than bits ({columns}). {advice}"
            warnings.warn(doubt, SeqdecWarning, stacklevel=2)
        return generator

    @cached_property
    def sparse_checks(self) -> Any:
        key, matrix = self._given()
        if key != "parity_check":
            return None
        from scipy.sparse import csr_array  # SciPy takes longer to import than most commands do to run.

        if self.options.extended:
            matrix = np.pad(np.pad(matrix, [(0, 0), (0, 1)]), [(0, 1), (0, 0)], constant_values=1)
        return csr_array(matrix)

    def _given(self) -> tuple[str, Bits]:
        keys = [key for key in _MATRIX_KEYS if getattr(self.options, key) is not None]
        if len(keys) != 1:
            raise SeqdecError(
                "a linear code takes one of the keys 'generator', 'parity_check' and 'parity_part'"
            )
        matrix = getattr(self.options, keys[0])
        return keys[0], np.ascontiguousarray(matrix.T) if self.options.transpose else matrix

    def describe(self) -> dict[str, str]:
        key, matrix = self._given()
        given = "a generator matrix" if key == "generator" else "the parity part of a generator matrix"
        if key == "parity_check":
            given = f"{len(matrix)} parity checks of rank {len(gf2.row_reduce(matrix)[1])}"
        return {"given by": given, **super().describe()}
