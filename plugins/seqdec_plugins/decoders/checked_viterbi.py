"""A first stage for convolutional codes with a CRC."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, NotApplicable
from seqdec_kernels.common import matrix
from seqdec_kernels.common.search import Search
from seqdec_plugins.decoders.base.compiled import KernelDecision
from seqdec_plugins.decoders.base.erasures import CheckingDecoder
from seqdec_plugins.decoders.base.trellis import TrellisDecoder
from seqdec_plugins.decoders.viterbi import Viterbi
from seqdec_plugins.structure.parents import count_checks, inner_code, parent_of


class CheckedViterbi(CheckingDecoder, TrellisDecoder):
    """The Viterbi algorithm, and then the CRC: a best path that passes is ML, and other frames fail.

    It needs a small trellis. Its effort is the number of branches of that trellis.
    """

    name = "checked-viterbi"

    def objection(self, code: Code) -> str | None:
        if not count_checks(code):
            return "it needs a code with a CRC"
        if self.trellis.feedback is not None:
            return "it needs a feedforward code"
        try:
            rounds = self.viterbi.rounds
        except NotApplicable:
            rounds = False
        return None if rounds else "it needs a small trellis with a zero tail"

    @cached_property
    def viterbi(self) -> Viterbi:
        """Of the code without its CRC."""
        memory = self.options.max_memory_mb
        return Viterbi(inner_code(self.code), max_effort=self.budget, max_memory_mb=memory, shortcut=True)

    @cached_property
    def checks(self) -> tuple[NDArray[np.uint64], int]:
        parent = parent_of(self.code)
        assert parent
        return matrix.pack(parent.checks.T), len(parent.checks)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return self.viterbi.kernel(max_effort, max_bytes)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        found = self.viterbi.find(llr, limits)
        failed = matrix.multiply(found.message, *self.checks).max(axis=1) > 0
        return found.updated(certified=found.certified & ~failed, failed=failed)
