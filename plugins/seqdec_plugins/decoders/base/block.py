"""Decoders that work from a parity-check matrix, and so take every code."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, SeqdecError, gf2
from seqdec_kernels.common import matrix
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.decoders.base.compiled import CompiledDecoder


class BlockDecoder(CompiledDecoder):
    def objection(self, code: Code) -> str | None:
        if (length := code.codeword_bits) > MAX_LENGTH:
            return f"it takes codewords of up to {MAX_LENGTH:,} bits, not {length:,}"
        return None

    @cached_property
    def checks(self) -> tuple[NDArray[np.uint64], int]:
        """The packed columns of a parity-check matrix, and the number of its rows."""
        checks = gf2.null_space(self.code.generator)
        return matrix.pack(checks.T), len(checks)

    @cached_property
    def distance(self) -> int:
        """The designed distance. Certificates rest on it, so it is held against some low-weight words."""
        code = self.code
        claim, subject = code.designed_distance, f"`designed_distance` of the family {code.name}"
        if callable(claim):
            raise SeqdecError(f"{subject} must be a number or a property, not a method")
        if claim > 1:
            least_weight = min(
                rows.sum(axis=1).min() for rows in (code.generator, gf2.row_reduce(code.generator)[0])
            )
            if claim > least_weight:
                raise SeqdecError(f"{subject} is {claim}, but a codeword has weight {least_weight}")
        return claim
