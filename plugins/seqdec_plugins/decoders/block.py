"""Decoders that work from the parity-check matrix, and so take every code."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code
from seqdec_kernels.common import matrix
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_kernels.common.search import Search
from seqdec_kernels.osd import ordered_statistics
from seqdec_kernels.sequential import gda
from seqdec_plugins.decoders.compiled import CompiledDecoder


class BlockDecoder(CompiledDecoder):
    def objection(self, code: Code) -> str | None:
        if code.codeword_bits > MAX_LENGTH:
            return f"it takes codewords of up to {MAX_LENGTH:,} bits, not {code.codeword_bits:,}"
        return None

    @cached_property
    def checks(self) -> tuple[NDArray[np.uint64], int]:
        """The packed columns of the parity-check matrix, and the number of its rows."""
        return matrix.pack(self.code.parity_check.T), len(self.code.parity_check)


class SimplifiedGda(BlockDecoder):
    """The paper's simplified GDA: best-first search of the code tree, in the code's own order."""

    name = "simplified-gda"
    exact = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return gda.Gda(*self.checks, max_effort, max_bytes, by_reliability=False)


class Gda(BlockDecoder):
    """The generalized Dijkstra's algorithm, with the most reliable bits first."""

    name = "gda"
    exact = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return gda.Gda(*self.checks, max_effort, max_bytes, by_reliability=True)


class Osd(BlockDecoder):
    """Ordered-statistics decoding of a given order. Not ML."""

    name = "osd"

    class Options(CompiledDecoder.Options):
        order: int = Field(2, ge=0)
        """The most bits of the most reliable information set to flip."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        order = min(self.options.order, self.code.message_bits)
        return ordered_statistics.Osd(*self.checks, max_effort, max_bytes, self.code.designed_distance, order)


class GuidedOsd(BlockDecoder):
    """Exact ordered-statistics search, guided by a trellis of the most reliable checks."""

    name = "guided-osd"
    exact = lists = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return ordered_statistics.GuidedOsd(*self.checks, max_effort, max_bytes, self.code.designed_distance)
