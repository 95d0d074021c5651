"""The Fano algorithm."""

from pydantic import Field

from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import fano
from seqdec_plugins.decoders.base.trellis import FanoMetricDecoder
from seqdec_plugins.structure.registers import registers_of


class Fano(FanoMetricDecoder):
    """The Fano algorithm. Not ML, and needs LLRs at their true scale.

    It does not take tail-biting codes, and certifies only a discrepancy of zero. Its effort is counted as
    that of `mlsda`, with revisits included.
    """

    name = "fano"

    class Options(FanoMetricDecoder.Options):
        delta: float = Field(2.0, ge=1e-3, le=1e6)
        """The step of the threshold, in bits."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return fano.Fano(registers_of(self.trellis), max_effort, max_bytes, self.bias, self.options.delta)
