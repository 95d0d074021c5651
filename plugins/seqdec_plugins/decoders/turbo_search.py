"""The exact decoder of turbo codes."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.common.search import Search
from seqdec_kernels.turbo.lagrangian import LagrangianSearch
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision, discrepancy_of
from seqdec_plugins.decoders.turbo import Turbo, concatenation_of, unless_turbo_code
from seqdec_plugins.structure.parents import checks_of, inner_code, passing_checks

# What the kernel holds for each branch of the two trellises, before it has any nodes.
_BYTES_PER_BRANCH = 64


class TurboSearch(CompiledDecoder):
    """Exact ML for turbo codes: branch and bound, with a Lagrangian relaxation of the two trellises.

    It branches on the message bits, and computes its bounds in exact integers. Its effort counts the branches
    of its trellis passes.
    """

    name = "turbo-search"
    exact = lists = on_parent = True

    def objection(self, code: Code) -> str | None:
        if reason := unless_turbo_code(code):
            return reason
        if (needed := concatenation_of(code).branches * _BYTES_PER_BRANCH) > self.max_bytes:
            return f"its trellises need {needed / 1e6:.3g} MB, and max_memory_mb is {self.max_bytes / 1e6:g}"
        return None

    @property
    def memory(self) -> int:
        return concatenation_of(self.code).memory

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        encoders = concatenation_of(self.code).encoders
        return LagrangianSearch(encoders, checks_of(self.code), max_effort, max_bytes)

    @cached_property
    def _iterative(self) -> Turbo:
        return Turbo(self.code)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        if size:
            return super().find(llr, limits, size)
        return self.find_from(llr, limits, self._iterative.find(llr).codeword)

    def find_from(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, start: NDArray[np.uint8]
    ) -> KernelDecision:
        """As `find`, and never worse than the word in `start` for each frame, unless that is no codeword."""
        inner = inner_code(self.code)
        message = passing_checks(self.code, inner.solve(start))
        codeword = inner.multiply(message)
        cost = discrepancy_of(llr, codeword)
        found = super().find(llr, cost if limits is None else np.minimum(cost, limits))
        kept = cost <= found.discrepancy
        found.message[kept], found.codeword[kept] = message[kept], codeword[kept]
        least = np.minimum(cost, found.discrepancy)
        within = True if limits is None else (least < limits) | np.isinf(limits)
        certified = (least == 0) | (~found.exhausted & within)
        return found.updated(discrepancy=least, certified=certified, exhausted=found.exhausted & ~certified)
