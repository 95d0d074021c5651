"""The generalized Dijkstra's algorithm (GDA) for block codes, and the paper's simplified form of it.

Both are best-first searches of the code tree, whose steps are in seqdec_kernels/sequential/gda.pyx.
The paper's Theorem 1 bounds the effort of the simplified form: see the bound `berry-esseen`.
"""

from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import gda
from seqdec_plugins.decoders.base.block import BlockDecoder


class SimplifiedGda(BlockDecoder):
    """The paper's simplified GDA: best-first search of the code tree, in the code's own order.

    The tree needs an information set first. If the code's first $k$ positions are not one, it takes the first
    that is. Its effort is 2 for each node extended below level $k$.
    """

    name = "simplified-gda"
    exact = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return gda.Gda(*self.checks, max_effort, max_bytes, by_reliability=False)


class Gda(BlockDecoder):
    """The generalized Dijkstra's algorithm, with the most reliable bits first.

    Its effort is 2 for each node extended below level $k$.
    """

    name = "gda"
    exact = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return gda.Gda(*self.checks, max_effort, max_bytes, by_reliability=True)
