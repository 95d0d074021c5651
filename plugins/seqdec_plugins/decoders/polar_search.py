"""The exact decoder of polar codes and their kin."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.common import matrix
from seqdec_kernels.common.search import Search
from seqdec_kernels.osd.ordered_statistics import GuidedOsd
from seqdec_kernels.polar.tree import MAX_LENGTH
from seqdec_kernels.polar.tree_search import TreeSearch
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.structure.parents import inner_code
from seqdec_plugins.structure.per_code import per_code
from seqdec_plugins.structure.polar_tree import PolarTree, tree_length

# The effort for each bit of a frame that takes about as long as finding its easiest order.
_PATIENCE = 48

_tree_of = per_code(PolarTree)


class PolarSearch(CompiledDecoder):
    """Exact search of the successive-cancellation tree, for polar, PAC, Reed-Muller and BCH codes.

    It writes the code as $x = uF$, where each bit of $u$ is free or a sum of earlier ones, so a CRC and a PAC
    convolution prune the tree as frozen bits do. Under the min-sum rule a path's metric is the least
    discrepancy of any completion, so dropping the paths that reach the best codeword is exact. The ordered
    search of Yuan and Coskun rests on the same fact.

    It weighs the words of an eight-bit leaf side by side, in integers that are rounded down. Early passes cap
    the metric along the curve that the sent path usually follows, and a last pass without caps is the proof.
    A BCH code is first reordered by its field elements, and a hard frame of one is shifted cyclically to
    where its weak values meet each other first. Frames of only erasures and known bits are solved by
    elimination.

    It takes any code of up to 1,024 bits. Its effort counts the bits of the leaves visited, 8 for each.
    """

    name = "polar-search"
    effort_unit = "leaf bits"
    exact = lists = on_parent = True

    def objection(self, code: Code) -> str | None:
        if tree_length(code) > MAX_LENGTH:
            return f"it takes codes of up to {MAX_LENGTH:,} bits before any are left out or repeated"
        return None

    @cached_property
    def tree(self) -> PolarTree:
        return _tree_of(self.code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return TreeSearch(self.tree.compiled, max_effort, max_bytes)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        erasures = _only_erasures(llr)
        if size or not erasures.size:
            return self._search(llr, limits, size)
        # A tree must guess at erasures, where elimination solves for them.
        others = llr.copy()
        others[erasures] = 0
        found = self._search(others, limits, 0)
        kernel = GuidedOsd(*self._checks, self.budget, self.max_bytes, 1)
        solved = self._in_own_order(KernelDecision(kernel.decode(self.tree.spread(llr[erasures]))))
        found.put(erasures, solved.updated(message=inner_code(self.code).solve(solved.codeword)))
        return found

    def times_sent(self) -> NDArray[np.float64]:
        return self.tree.spread(super().times_sent()[np.newaxis])[0]

    def _search(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, size: int
    ) -> KernelDecision:
        """A hard frame of a cyclic code is first turned to where it is easiest."""
        tree, budget, patience = self.tree, self.budget, _PATIENCE * self.tree.length
        if size or not tree.turns or budget <= 2 * patience:
            return self._in_own_order(self.run_kernel(budget, tree.spread(llr), limits, size))
        found = self._in_own_order(self.run_kernel(patience, tree.spread(llr), limits))
        if (hard := found.exhausted.nonzero()[0]).size:
            order = tree.easiest_order(llr[hard])
            turned = tree.spread(np.take_along_axis(llr[hard], order, 1))
            later = self._in_own_order(
                self.run_kernel(budget - patience, turned, None if limits is None else limits[hard])
            )
            np.put_along_axis(later.codeword, order, later.codeword.copy(), 1)
            effort = later.effort + found.effort[hard]
            found.put(hard, later.updated(message=self.code.solve(later.codeword), effort=effort))
        return found

    def _in_own_order(self, found: KernelDecision) -> KernelDecision:
        if self.tree.in_order:
            return found
        return found.updated(codeword=found.codeword.take(self.tree.places, axis=1))

    @cached_property
    def _checks(self) -> tuple[NDArray[np.uint64], int]:
        checks = gf2.null_space(self.tree.generator)
        return matrix.pack(checks.T), len(checks)


def _only_erasures(llr: NDArray[np.float64]) -> NDArray[np.intp]:
    """The frames in which every bit is either erased or known. One column rules out nearly all others."""
    rows = _is_erased_or_known(llr[:, llr.shape[1] // 2]).nonzero()[0]
    return rows[_is_erased_or_known(llr[rows]).all(axis=1)] if rows.size else rows


def _is_erased_or_known(llr: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.isinf(llr) == llr.astype(bool)
