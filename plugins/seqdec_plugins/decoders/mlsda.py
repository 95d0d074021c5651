"""The maximum-likelihood sequential decoding algorithm (MLSDA) for convolutional codes.

It is a best-first search of the trellis, whose steps are in seqdec_kernels/sequential/mlsda.pyx. The paper's
Theorem 2 estimates its effort: see the bound `berry-esseen`.
"""

from seqdec import Code
from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import mlsda
from seqdec_plugins.decoders.base.trellis import TrellisDecoder
from seqdec_plugins.structure.registers import registers_of


class Mlsda(TrellisDecoder):
    """The paper's maximum-likelihood sequential decoding algorithm.

    Its effort is $2^k$ for each node extended below level $L$, for $k$ inputs and $L$ steps of message.
    """

    name = "mlsda"
    exact = True

    def objection(self, code: Code) -> str | None:
        if self.trellis.termination == "tail-biting" and sum(self.trellis.memories) > 16:
            return "tail-biting needs a start node for every state, so it takes a total memory of up to 16"
        return super().objection(code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return mlsda.Mlsda(registers_of(self.trellis), max_effort, max_bytes)
