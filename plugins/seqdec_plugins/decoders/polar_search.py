"""The exact decoder of polar codes and their kin."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.block import matrix
from seqdec_kernels.block.ordered_statistics import GuidedOsd
from seqdec_kernels.polar.tree import MAX_LENGTH
from seqdec_kernels.polar.tree_search import TreeSearch
from seqdec_kernels.structures.search import Search
from seqdec_plugins.decoders.compiled import CompiledDecoder, Found
from seqdec_plugins.parents import inner_code
from seqdec_plugins.polar_tree import PolarTree, tree_length


class PolarSearch(CompiledDecoder):
    """Exact search of the successive-cancellation tree, for polar, PAC, Reed-Muller and BCH codes."""

    name = "polar-search"
    exact = lists = on_parent = True

    def objection(self, code: Code) -> str | None:
        if tree_length(code) > MAX_LENGTH:
            return f"it takes codes of up to {MAX_LENGTH:,} bits before any are left out or repeated"
        return None

    @cached_property
    def tree(self) -> PolarTree:
        return PolarTree(self.code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return TreeSearch(self.tree.compiled, max_effort, max_bytes)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> Found:
        spread = self.tree.spread(llr)
        erasures = np.zeros(len(llr), bool) if size else _only_erasures(llr)
        if not erasures.any():
            return self._in_own_order(super().find(spread, limits, size))
        # A tree must guess at erasures, where elimination solves for them.
        found = super().find(np.where(erasures[:, np.newaxis], 0, spread), limits)
        solved = GuidedOsd(*self._checks, self.options.max_effort, self.max_bytes, 1).decode(spread[erasures])
        for whole, part in zip(found[1:], solved[1:], strict=True):
            whole[erasures] = part
        found = self._in_own_order(found)
        inner = inner_code(self.code)
        found.message[erasures] = inner.solve(found.codeword[erasures])
        return found

    def _in_own_order(self, found: Found) -> Found:
        return (
            found if self.tree.in_order else found._replace(codeword=found.codeword.take(self.tree.places, 1))
        )

    @cached_property
    def _checks(self) -> tuple[NDArray[np.uint64], int]:
        checks = gf2.null_space(self.tree.generator)
        return matrix.pack(checks.T), len(checks)


def _only_erasures(llr: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The frames in which every bit is either erased or known. One column rules out nearly all others."""
    middle = llr[:, llr.shape[1] // 2]
    chosen = np.isinf(middle) | (middle == 0)
    chosen[chosen] = (np.isinf(llr[chosen]) | (llr[chosen] == 0)).all(axis=1)
    return chosen
