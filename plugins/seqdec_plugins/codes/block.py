"""What the block families share."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, SeqdecError, gf2
from seqdec_kernels.common import matrix
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.weights.enumeration import enumerate_block

Bits = NDArray[np.uint8]

# Counting 2^24 codewords takes a few hundredths of a second, and makes every frame cheaper to certify.
_QUICK_DIMENSION = 24


class BlockCode(Code):
    bit_order = "that of the matrix's columns"

    class Options(Code.Options):
        extended: bool = False
        """Append an overall parity bit."""

    @abstractmethod
    def build_unextended(self) -> Bits: ...

    def unextended_distance(self) -> int:
        """What the construction proves about the minimum distance."""
        return 1

    def build_generator(self) -> Bits:
        rows = self.build_unextended()
        if self.options.extended:
            rows = np.column_stack([rows, np.bitwise_xor.reduce(rows, axis=1)])
        if rows.shape[1] > MAX_LENGTH:
            raise SeqdecError(
                f"the length {rows.shape[1]:,} is past the limit of {MAX_LENGTH:,} for block codes"
            )
        return rows

    @cached_property
    def designed_distance(self) -> int:
        if counts := enumerate_block(self, _QUICK_DIMENSION):
            return next(weight for weight, count in enumerate(counts) if weight and count)
        distance = self.unextended_distance()
        return distance + distance % 2 if self.options.extended else distance

    def multiply(self, messages: Bits) -> Bits:
        return matrix.multiply(messages, self._packed_generator, self.codeword_bits)

    def solve(self, words: Bits) -> Bits:
        if self._packed_inverse is None:
            return words[:, : self.message_bits].copy()
        return matrix.multiply(words, self._packed_inverse, self.message_bits)

    @cached_property
    def _packed_generator(self) -> NDArray[np.uint64]:
        return matrix.pack(self.generator)

    @cached_property
    def _packed_inverse(self) -> NDArray[np.uint64] | None:
        """None if the message is the start of the codeword."""
        if np.array_equal(self.generator[:, : self.message_bits], np.eye(self.message_bits, dtype=np.uint8)):
            return None
        return matrix.pack(gf2.right_inverse(self.generator))

    def describe(self) -> dict[str, str]:
        extended = {"extended": "by an overall parity bit"} if self.options.extended else {}
        return {"bit order": self.bit_order, **extended}

    def analyse(self) -> dict[str, Any]:
        return self.analyse_derived(self)

    def analyse_derived(self, derived: Code) -> dict[str, Any]:
        from seqdec_plugins.weights.summary import block_facts

        return block_facts(derived)
