"""A first stage for convolutional codes with a CRC."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.common import matrix
from seqdec_plugins.decoders.compiled import Found
from seqdec_plugins.decoders.viterbi import Viterbi
from seqdec_plugins.structure.parents import parent_of


class BestPath(Viterbi):
    """The trellis's best path is the ML codeword if it passes the CRC. Other frames count as exhausted."""

    def objection(self, code: Code) -> str | None:
        quick = self.trellis.feedback is None and self.plain_bytes <= self.max_bytes and self.rounds
        return None if quick else "it needs a feedforward code that the integer sweep takes"

    @cached_property
    def checks(self) -> tuple[NDArray[np.uint64], int]:
        parent = parent_of(self.code)
        assert parent
        return matrix.pack(parent.checks.T), len(parent.checks)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> Found:
        found = super().find(llr, limits, size)
        fails = matrix.multiply(found.message, *self.checks).max(axis=1) > 0
        return found._replace(certified=found.certified & ~fails, exhausted=found.exhausted | fails)
