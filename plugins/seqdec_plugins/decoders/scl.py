"""Successive-cancellation list decoding."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, Decision, Parent, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_kernels.common.search import Search
from seqdec_kernels.polar.successive_list import SuccessiveList, Tree
from seqdec_kernels.polar.tree import transform
from seqdec_plugins.codes.block import Bits
from seqdec_plugins.codes.linear import Linear
from seqdec_plugins.codes.polar import PolarCode
from seqdec_plugins.codes.reed_muller import ReedMuller
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.decoders.base.erasures import CheckingDecoder


def _listed_code(code: Code) -> tuple[Code, Bits]:
    """The code whose words the list holds, and the checks on its messages that choose among them."""
    if isinstance(code.parent, Parent):
        return code.parent.code, code.parent.checks
    return code, np.zeros((0, code.message_bits), np.uint8)


class Scl(CheckingDecoder):
    """Successive-cancellation list decoding, aided by the CRC if there is one. Not ML.

    It keeps the cheapest paths by the min-sum rule. A PAC convolution and 5G's parity-check bits fix bits
    along the way. The CRC only chooses among the last paths, and if none passes, the frame is `failed`. It
    certifies a frame when no dropped path was cheaper than the answer. A list that would exceed the budget is
    halved until it fits.

    `decode_list` keeps at least as many paths as it is asked for, and gives those that pass the CRC. Where
    too few do, arbitrary codewords fill the list. It is certified when no dropped path beat its last word.

    It also takes the family `linear`, if the length is a power of two. Its effort counts the paths extended.
    """

    name = "scl"
    effort_unit = "path extensions"
    on_parent = True

    class Options(CompiledDecoder.Options):
        list_size: int = Field(8, ge=1, le=2**20)
        """The most paths to keep. With 1 it is plain successive cancellation."""

    def objection(self, code: Code) -> str | None:
        listed = _listed_code(code)[0]
        if isinstance(listed, PolarCode | ReedMuller | Linear) and listed.codeword_bits.bit_count() == 1:
            return f"it takes up to {MAX_LENGTH:,} bits" if listed.codeword_bits > MAX_LENGTH else None
        return (
            "it needs a polar, PAC, 5G or Reed-Muller code, or the family linear with a length that is a "
            "power of two"
        )

    @cached_property
    def declines_ties(self) -> bool:
        """Only a CRC lets it decline. The checks of shortening have one bit each."""
        return bool((np.count_nonzero(_listed_code(self.code)[1], axis=1) > 1).any())

    @cached_property
    def tree(self) -> Tree:
        listed, checks = _listed_code(self.code)
        rows = gf2.row_reduce(np.hstack([transform(listed.generator), checks.T]))[0]
        length = listed.codeword_bits
        return Tree(rows[:, :length], rows[:, length:], known_zero=listed.generator.sum(axis=0) == 0)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return SuccessiveList(self.tree, self.options.list_size, max_effort, max_bytes)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        listed, checks = _listed_code(self.code)
        found = KernelDecision(self.kernel(self.budget, self.max_bytes).decode(llr))
        message = listed.solve(found.codeword)
        return found.updated(message=message, failed=gf2.multiply(message, checks.T).any(axis=1))

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        kernel = SuccessiveList(self.tree, max(self.options.list_size, size), self.budget, self.max_bytes)
        found, (listed, checks) = KernelDecision(kernel.decode(llr, None, size)), _listed_code(self.code)
        none_passed = np.isinf(found.discrepancy[::size]) & (len(checks) > 0)
        return found.updated(message=listed.solve(found.codeword), failed=none_passed)
