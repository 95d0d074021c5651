"""The exact decoder of block codes without other structure."""

from seqdec_kernels.common.search import Search
from seqdec_kernels.osd import ordered_statistics
from seqdec_plugins.decoders.base.block import BlockDecoder


class GuidedOsd(BlockDecoder):
    """Exact ordered-statistics search, guided by a trellis of the most reliable checks.

    It finds the most reliable information set by bit-packed elimination, and searches flips of those bits
    depth-first. The code's minimum distance certifies most frames at once. For a hard frame it builds the
    syndrome trellis of the 8 to 20 most reliable parity checks, as locally constrained OSD does, and uses its
    costs to prune the search. For a code with few checks that is the whole syndrome trellis, which is why
    `viterbi` does not take block codes.

    Less memory costs it time, not exactness. Its effort counts the flips tried and the entries of that
    trellis.
    """

    name = "guided-osd"
    effort_unit = "patterns and trellis entries"
    exact = lists = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return ordered_statistics.GuidedOsd(*self.checks, max_effort, max_bytes, self.distance)
