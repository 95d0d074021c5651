"""Ordered-statistics decoding (OSD)."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Decision
from seqdec_kernels.common.search import Search
from seqdec_kernels.osd import ordered_statistics
from seqdec_plugins.decoders.base.block import BlockDecoder
from seqdec_plugins.decoders.base.compiled import CompiledDecoder


class Osd(BlockDecoder):
    """Ordered-statistics decoding of a given order. Not ML.

    It skips patterns that cannot win, which leaves its answer unchanged. It certifies a frame when no pattern
    of a higher order could win either. Its effort counts the patterns tried.

    `decode_list` gives the best codewords of that order, and certifies them in the same way. Where the order
    allows too few, arbitrary codewords fill the list.
    """

    name = "osd"
    effort_unit = "patterns"

    class Options(CompiledDecoder.Options):
        order: int = Field(2, ge=0)
        """The most bits of the most reliable information set to flip."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        order = min(self.options.order, self.code.message_bits)
        return ordered_statistics.Osd(*self.checks, max_effort, max_bytes, self.distance, order)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return self.find(llr, None, size)
