"""The exact decoder of convolutional codes whose trellis is too large for the Viterbi algorithm."""

from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import bidirectional
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.base.trellis import KnownStartDecoder
from seqdec_plugins.structure.registers import registers_of


class Bidirectional(KnownStartDecoder):
    """Exact search from both ends of the trellis, for codes of large memory.

    It is a best-first search that stops when the cheapest open nodes of its two sides together cost as much
    as the best codeword, so each side reaches only half that cost. It does not take tail-biting codes. Its
    effort is $2^k$ for each node extended, where $k$ is the number of inputs.
    """

    name = "bidirectional"
    exact = lists = True

    class Options(CompiledDecoder.Options):
        shortcut: bool = False
        """First try a depth-first search, which settles clean frames of rate-1/2 codes sooner."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return bidirectional.Bidirectional(
            registers_of(self.trellis), max_effort, max_bytes, self.options.shortcut
        )
