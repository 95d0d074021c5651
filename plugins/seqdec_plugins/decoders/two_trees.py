"""A quick first stage for convolutional codes of large memory. Out of budget, it makes no useful guess."""

from seqdec import Code
from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import two_trees
from seqdec_plugins.decoders.base.trellis import KnownStartDecoder
from seqdec_plugins.structure.registers import registers_of


class TwoTrees(KnownStartDecoder):
    """Exact search of the code tree from both ends, for frames with little noise.

    It has the stopping rule of `bidirectional`, but each side extends every node below a threshold that rises
    in rounds, with no sorted stack and no table of nodes. It takes short frames with one input and 2 to 4
    outputs that are not tail-biting. Out of budget, its guess is of no use. Its effort is 2 for each node
    extended.
    """

    name = "two-trees"
    exact = True

    def objection(self, code: Code) -> str | None:
        if not two_trees.takes(registers_of(self.trellis)):
            return "it takes short frames, one input and 2 to 4 outputs"
        return super().objection(code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return two_trees.TwoTrees(registers_of(self.trellis), max_effort, max_bytes)
