"""Counting without listing: one pass through the minimal trellis, with a count for each state and weight.

A CRC's remainder and a tail-biting code's first state are part of the state there.
"""

from functools import cached_property
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_plugins.structure.joint_trellis import BlockTrellises, convolutional_trellis
from seqdec_plugins.structure.minimal_trellis import MinimalTrellis, Row
from seqdec_plugins.structure.parents import inner_code

_MAX_BLOCK_LENGTH, _MAX_BYTES = 256, 2**27
_PRICE_OF_BIT = 40_000


class TrellisPass:
    def __init__(self, code: Code, budget: int) -> None:
        self.code, self.budget = code, budget

    @cached_property
    def _trellis(self) -> MinimalTrellis | None:
        code = self.code
        if code.codeword_bits * _PRICE_OF_BIT > self.budget:
            return None
        if trellis := inner_code(code).trellis:
            return convolutional_trellis(code, trellis)
        return self._block_trellis() if code.codeword_bits <= _MAX_BLOCK_LENGTH else None

    def _block_trellis(self) -> MinimalTrellis:
        return BlockTrellises(self.code).bare

    def _count_bits(self, up_to: int) -> int:
        """No count up to this weight is longer."""
        length = self.code.codeword_bits
        return min(self.code.message_bits, comb(length, min(up_to, length // 2)).bit_length())

    def _dtype(self, up_to: int) -> type:
        return np.uint64 if self._count_bits(up_to) <= 64 else object

    def price(self, up_to: int) -> float:
        return self._price(up_to, 1)

    def _price(self, up_to: int, layers: int) -> float:
        bits, trellis = self._count_bits(up_to), self._trellis
        each, size = (80 + bits // 16, 40 + bits // 8) if self._dtype(up_to) is object else (8, 8)
        if trellis is None or layers * size * (up_to + 1) << trellis.depth > _MAX_BYTES:
            return float("inf")
        return 2 * layers * each * (up_to + 1) * trellis.states + _PRICE_OF_BIT * len(trellis.columns)

    def count(self, up_to: int) -> list[int]:
        return self._walk(up_to, 1)[0]

    def _walk(self, up_to: int, layers: int) -> list[list[int]]:
        """Returns the count of each weight and, with two `layers`, the summed message weight too."""
        trellis = self._trellis
        assert trellis
        starting = {row.start: row for row in trellis.rows}
        # Bit i of a state tells whether active[i] is in the word.
        active: list[Row] = []
        sums: NDArray[Any] = np.zeros((layers, up_to + 1, 1), self._dtype(up_to))
        sums[0, 0] = 1
        for bit, column in enumerate(trellis.columns):
            if bit in starting:
                active.insert(0, starting[bit])
                sums = sums.repeat(2, axis=2)
            is_sent = column < self.code.codeword_bits  # The others are message bits.
            if is_sent or layers == 2:
                mask = sum(row.window(bit, 1) << place for place, row in enumerate(active))
                is_one = np.bitwise_count(np.arange(sums.shape[2]) & mask) & 1 == 1
                if is_sent:
                    sums[:, 1:] = np.where(is_one, sums[:, :-1], sums[:, 1:])
                    sums[:, 0, is_one] = 0
                else:  # Each path that sets a message bit adds one to the message weight.
                    sums[1] += np.where(is_one, sums[0], 0)
            for place in [place for place, row in enumerate(active) if row.stop == bit + 1]:
                del active[place]
                pairs = sums.reshape(layers, up_to + 1, -1, 2, 1 << place)
                sums = (pairs[..., 0, :] + pairs[..., 1, :]).reshape(layers, up_to + 1, -1)
        return [[int(total) for total in layer] for layer in sums[:, :, 0].tolist()]


class JointTrellisPass(TrellisPass):
    """The pass that sums message weights too. Unless it is `exact`, it rounds numbers above 2^53."""

    def __init__(self, code: Code, budget: int, exact: bool) -> None:
        super().__init__(code, budget)
        self.exact = exact

    def _block_trellis(self) -> MinimalTrellis:
        return BlockTrellises(self.code).with_bits(np.arange(self.code.message_bits))

    def _count_bits(self, up_to: int) -> int:
        return super()._count_bits(up_to) + self.code.message_bits.bit_length()

    def _dtype(self, up_to: int) -> type:
        rounds = not self.exact and 64 < self._count_bits(up_to) < np.finfo(np.float64).maxexp
        return np.float64 if rounds else super()._dtype(up_to)

    def price(self, up_to: int) -> float:
        return self._price(up_to, 2)

    def weigh(self, up_to: int) -> tuple[list[int], list[int]]:
        """Returns the count and the summed message weight, for each weight from 0."""
        counts, ones = self._walk(up_to, 2)
        return counts, ones
