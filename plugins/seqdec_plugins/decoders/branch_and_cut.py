"""The exact decoder of LDPC codes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.branch_and_cut import branch_and_cut
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.structure.parents import checks_on_codewords, count_checks, inner_code
from seqdec_plugins.structure.tanner_graph import valid_checks


class BranchAndCut(CompiledDecoder):
    """Exact ML for LDPC codes: branch and cut, on Feldman's linear relaxation of the checks.

    It adds the cuts of Zhang and Siegel, and branches depth-first. It takes any code of up to 4,096 bits, and
    is quick where the checks are sparse. Its simplex method works in floating point, but only proposes
    multipliers: each bound that prunes or certifies is recomputed from the original inequalities, in
    integers, with the costs rounded down. Its effort counts steps of a few instructions.
    """

    name = "branch-and-cut"
    effort_unit = "elementary steps"
    exact = True

    def __init__(self, code: Code, **options: Any) -> None:
        self.on_parent = inner_code(code).sparse_checks is not None
        super().__init__(code, **options)

    def objection(self, code: Code) -> str | None:
        if (length := self._searched.codeword_bits) > branch_and_cut.MAX_BITS:
            unsent = ", counting those that are not sent" * (length > code.codeword_bits)
            return f"it takes codewords of up to {branch_and_cut.MAX_BITS:,} bits, not {length:,}{unsent}"
        if (needed := branch_and_cut.bytes_needed(length, self._count_checks())) > self.max_bytes:
            return f"its basis needs {needed / 1e6:.3g} MB, and max_memory_mb is {self.max_bytes / 1e6:g}"
        return None

    @cached_property
    def _sparse_checks(self) -> Any:
        """Redundant checks give more cuts, as long as the kernel has room for them."""
        checks = valid_checks(self._searched) if self.on_parent else None
        room = branch_and_cut.MAX_CHECKS - count_checks(self.code)
        return checks if checks is not None and checks.shape[0] <= room else None

    def _count_checks(self) -> int:
        code, sparse = self._searched, self._sparse_checks
        own = code.codeword_bits - code.message_bits if sparse is None else sparse.shape[0]
        return own + count_checks(self.code) * self.on_parent

    @cached_property
    def _ones(self) -> tuple[NDArray[np.intp], ...]:
        """The rows and columns of the ones of all checks, a CRC's included."""
        sparse = self._sparse_checks
        checks = self._searched.parity_check if sparse is None else sparse.toarray()
        return (np.vstack([checks, checks_on_codewords(self.code)]) if self.on_parent else checks).nonzero()

    def kernel(self, max_effort: int, max_bytes: int) -> branch_and_cut.BranchAndCut:
        (rows, columns), shape = self._ones, (self._count_checks(), self._searched.codeword_bits)
        return branch_and_cut.BranchAndCut(rows, columns, *shape, max_effort, max_bytes)

    def find_from(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, start: NDArray[np.uint8]
    ) -> KernelDecision:
        """As `find`, and never worse than the word in `start` for each frame, unless that is no codeword."""
        kernel = self.take_kernel(self.budget)
        assert isinstance(kernel, branch_and_cut.BranchAndCut)
        found = KernelDecision(kernel.decode_from(llr, limits, start))
        self.keep_kernel(self.budget, kernel)
        return self.with_messages(found)
