"""Codes given by a matrix."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from seqdec import BitMatrix, CheckMatrix, SeqdecError, SeqdecWarning, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.codes.block import Bits, BlockCode
from seqdec_plugins.codes.ldpc import LdpcCode

_MATRIX_KEYS = ("generator", "parity_check", "parity_part")


class Linear(BlockCode):
    """Any linear code, from its generator or its parity-check matrix."""

    name = "linear"

    class Options(BlockCode.Options):
        generator: BitMatrix | None = None
        """Rows of bits, or a matrix file. The rows must be independent."""
        parity_check: CheckMatrix | None = None
        """Rows of bits, or a matrix file. Redundant rows are fine, and so are long codes."""
        parity_part: BitMatrix | None = None
        """P of the generator [I P], with a row for each message bit."""
        transpose: bool | None = None
        """Swap the rows and columns of the matrix."""

    def build_unextended(self) -> Bits:
        key, matrix = self._given()
        if key == "parity_part":
            return np.hstack([np.eye(len(matrix), dtype=np.uint8), matrix])
        if key == "generator":
            rows, columns = matrix.shape
            if rows > columns:
                raise SeqdecError(
                    f"its {rows} rows of {columns} bits are linearly dependent. {self._advice}", key=key
                )
            return matrix
        generator = gf2.null_space(matrix)
        self._check_dimension(len(generator))
        return generator

    @property
    def _advice(self) -> str:
        return "Is it transposed? Then " + (
            "drop 'transpose'" if self.options.transpose else "add 'transpose: true'"
        )

    def _check_dimension(self, dimension: int) -> None:
        rows, columns = self._given()[1].shape
        if not dimension:
            raise SeqdecError(
                f"the {rows} x {columns} matrix has full column rank, so only zero is a codeword. "
                f"Each row should be one check. {self._advice}",
                key="parity_check",
            )
        if rows > columns:
            doubt = f"parity_check has more checks ({rows}) than bits ({columns}). {self._advice}"
            warnings.warn(doubt, SeqdecWarning, stacklevel=2)

    @cached_property
    def _long_code(self) -> LdpcCode | None:
        """Past the limit of other block codes, the checks themselves do the encoding."""
        key, matrix = self._given()
        rows, columns = matrix.shape
        if key != "parity_check" or max(rows, columns + self.options.extended) <= MAX_LENGTH:
            return None
        code = LdpcCode.of(self.sparse_checks, self.name)
        try:
            dimension = code.message_bits
        except SeqdecError as error:
            raise SeqdecError(f"{error}" + f". {self._advice}" * (rows > columns), key=key) from None
        self._check_dimension(dimension)
        return code

    @cached_property
    def message_bits(self) -> int:
        return self._long_code.message_bits if self._long_code else super().message_bits

    @cached_property
    def codeword_bits(self) -> int:
        return self._long_code.codeword_bits if self._long_code else super().codeword_bits

    def build_generator(self) -> Bits:
        return self._long_code.build_generator() if self._long_code else super().build_generator()

    def multiply(self, messages: Bits) -> Bits:
        return self._long_code.multiply(messages) if self._long_code else super().multiply(messages)

    def solve(self, words: Bits) -> Bits:
        return self._long_code.solve(words) if self._long_code else super().solve(words)

    @cached_property
    def sparse_checks(self) -> Any:
        key, matrix = self._given()
        if key != "parity_check":
            return None
        from scipy import sparse  # SciPy takes longer to import than most commands do to run.

        checks = sparse.csr_array(matrix)
        if self.options.extended:
            ones = np.ones((1, matrix.shape[1]), np.uint8)
            checks = sparse.csr_array(sparse.block_array([[checks, None], [ones, ones[:, :1]]]))
        return checks

    def _given(self) -> tuple[str, Any]:
        keys = [key for key in _MATRIX_KEYS if getattr(self.options, key) is not None]
        if len(keys) != 1:
            raise SeqdecError(
                "a linear code takes one of the keys 'generator', 'parity_check' and 'parity_part'"
            )
        matrix = getattr(self.options, keys[0])
        if self.options.transpose:
            matrix = np.ascontiguousarray(matrix.T) if isinstance(matrix, np.ndarray) else matrix.T
        return keys[0], matrix

    def describe(self) -> dict[str, str]:
        key, matrix = self._given()
        given = "a generator matrix" if key == "generator" else "the parity part of a generator matrix"
        if key == "parity_check":
            given = f"{matrix.shape[0]} parity checks of rank {matrix.shape[1] - self.message_bits}"
        return {"given by": given, **super().describe()}
