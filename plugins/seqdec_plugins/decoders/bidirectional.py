"""The exact decoder of convolutional codes whose trellis is too large for the Viterbi algorithm."""

from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import bidirectional
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.base.trellis import KnownStartDecoder
from seqdec_plugins.structure.registers import registers_of


class Bidirectional(KnownStartDecoder):
    """Exact search from both ends of the trellis, for codes of large memory."""

    name = "bidirectional"
    exact = lists = True

    class Options(CompiledDecoder.Options):
        shortcut: bool = False
        """First try a depth-first search, which settles clean frames of rate-1/2 codes sooner."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return bidirectional.Bidirectional(
            registers_of(self.trellis), max_effort, max_bytes, self.options.shortcut
        )
