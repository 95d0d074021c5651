"""The stack algorithm."""

from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import stack
from seqdec_plugins.decoders.base.trellis import FanoMetricDecoder
from seqdec_plugins.structure.registers import registers_of


class Stack(FanoMetricDecoder):
    """The stack algorithm with the Fano metric. Not ML, and needs LLRs at their true scale.

    It does not take tail-biting codes, and certifies only a discrepancy of zero. Its effort is counted as
    that of `mlsda`.
    """

    name = "stack"

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return stack.Stack(registers_of(self.trellis), max_effort, max_bytes, self.bias)
