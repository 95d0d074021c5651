"""Guessing random additive noise decoding (GRAND), on hard decisions and with soft input."""

from typing import Literal

from seqdec_kernels.common.search import Search
from seqdec_kernels.guessing import by_likelihood, by_rank
from seqdec_plugins.decoders.base.guessing import GrandDecoder


class Grand(GrandDecoder):
    """GRAND on hard decisions: it tries error patterns by Hamming weight until one leaves a codeword.

    The method is that of Duffy, Li and Medard. It finds a codeword nearest to the hard decision, which is ML
    only on the binary symmetric channel. It never flips a known bit, whose LLR is infinite. Its effort counts
    queries, of which a code with r checks seldom needs many more than 2^r. At `max_effort` it declines the
    frame.
    """

    name = "grand"

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return by_rank.ByRank(self.checks[0], max_effort, max_bytes, self.skips_parity, "hamming")


class Orbgrand(GrandDecoder):
    """Ordered reliability bits GRAND: it tries error patterns by the sum of their ranks. Not ML.

    The method is that of Duffy, An and Medard. The least reliable bit has rank 1, and equal magnitudes rank
    by position. Of two patterns with the same sum, the one with fewer flips comes first. It never flips a
    known bit, whose LLR is infinite. Its effort counts queries. At `max_effort` it declines the frame.
    """

    name = "orbgrand"

    class Options(GrandDecoder.Options):
        order: Literal["basic", "1-line"] = "basic"
        """`1-line` adds an offset for each flip, from a line through the frame's sorted magnitudes."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return by_rank.ByRank(self.checks[0], max_effort, max_bytes, self.skips_parity, self.options.order)


class Sgrand(GrandDecoder):
    """Soft GRAND: it tries error patterns in order of likelihood, so the first codeword is ML.

    The method is that of Solomon, Duffy and Medard. Its effort counts queries, and each holds 36 bytes
    until the frame ends. At `max_effort` or `max_memory_mb` it declines the frame.
    """

    name = "sgrand"
    exact = lists = True

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return by_likelihood.Sgrand(self.checks[0], max_effort, max_bytes, self.skips_parity)
