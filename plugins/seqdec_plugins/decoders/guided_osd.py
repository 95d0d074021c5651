"""The exact decoder of block codes without other structure."""

from seqdec_kernels.common.search import Search
from seqdec_kernels.osd import ordered_statistics
from seqdec_plugins.decoders.base.block import BlockDecoder


class GuidedOsd(BlockDecoder):
    """Exact ordered-statistics search, guided by a trellis of the most reliable checks."""

    name = "guided-osd"
    exact = lists = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return ordered_statistics.GuidedOsd(*self.checks, max_effort, max_bytes, self.distance)


class GuidedOsdOnParent(GuidedOsd):
    """The same search, for `ml` to run among stages that see the parent code."""

    on_parent = True
