"""Successive-cancellation list decoding."""

import inspect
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

    With `adaptive`, it starts with one path, and doubles the list up to `list_size` only while no path passes
    the CRC. That is far quicker, but each try may let a wrong word pass, so a short CRC costs errors. Without
    a CRC nothing tells it when to stop, and the option changes nothing. Nor does it change `decode_list`.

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
        adaptive: bool = False
        """Lengthen the list only while the CRC fails. Without a CRC it keeps the whole list."""

    def objection(self, code: Code) -> str | None:
        listed = _listed_code(code)[0]
        if isinstance(listed, PolarCode | ReedMuller | Linear) and listed.codeword_bits.bit_count() == 1:
            return f"it takes up to {MAX_LENGTH:,} bits" if listed.codeword_bits > MAX_LENGTH else None
        return (
            "it needs a polar, PAC, 5G or Reed-Muller code, or the family linear with a length that is a "
            "power of two"
        )

    @cached_property
    def _has_crc(self) -> bool:
        """The checks of shortening have one bit each."""
        return bool((np.count_nonzero(_listed_code(self.code)[1], axis=1) > 1).any())

    @property
    def declines_ties(self) -> bool:
        return self._has_crc

    @cached_property
    def _adapts(self) -> bool:
        """A subclass that declares an option `adaptive` gives it a meaning of its own."""
        owners = (kind for kind in type(self.options).__mro__ if "adaptive" in inspect.get_annotations(kind))
        return next(owners, None) is Scl.Options and self.options.adaptive and self._has_crc

    @cached_property
    def tree(self) -> Tree:
        listed, checks = _listed_code(self.code)
        units = np.eye(listed.message_bits, dtype=np.uint8)
        reduced = gf2.row_reduce(np.hstack([transform(listed.generator), checks.T, units]))[0]
        rows, syndromes, messages = np.hsplit(reduced, [listed.codeword_bits, -listed.message_bits])
        return Tree(rows, syndromes, listed.generator.sum(axis=0) == 0, messages)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return SuccessiveList(self.tree, self.options.list_size, max_effort, max_bytes, self._adapts)

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        found = self.run_kernel(self.budget, llr, None)
        bits = _listed_code(self.code)[0].message_bits  # The failed checks follow them.
        return found.updated(message=found.message[:, :bits], failed=found.message[:, bits:].any(axis=1))

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        kernel = SuccessiveList(self.tree, max(self.options.list_size, size), self.budget, self.max_bytes)
        found, (listed, checks) = KernelDecision(kernel.decode(llr, None, size)), _listed_code(self.code)
        none_passed = np.isinf(found.discrepancy[::size]) & (len(checks) > 0)
        return found.updated(message=found.message[:, : listed.message_bits], failed=none_passed)
