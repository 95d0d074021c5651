"""Counting without listing: one pass through the minimal trellis, with a count for each state and weight.

A CRC's remainder and a tail-biting code's first state are part of the state there.
"""

from functools import cached_property
from math import comb

import numpy as np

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
        return BlockTrellises(code).bare if code.codeword_bits <= _MAX_BLOCK_LENGTH else None

    def _count_bits(self, up_to: int) -> int:
        """No count up to this weight is longer."""
        length = self.code.codeword_bits
        return min(self.code.message_bits, comb(length, min(up_to, length // 2)).bit_length())

    def price(self, up_to: int) -> float:
        bits, trellis = self._count_bits(up_to), self._trellis
        each, size = (8, 8) if bits <= 64 else (80 + bits // 16, 40 + bits // 8)
        if trellis is None or size * (up_to + 1) << trellis.depth > _MAX_BYTES:
            return float("inf")
        return 2 * each * (up_to + 1) * trellis.states + _PRICE_OF_BIT * len(trellis.columns)

    def count(self, up_to: int) -> list[int]:
        trellis = self._trellis
        assert trellis
        starting = {row.start: row for row in trellis.rows}
        # Bit i of a state tells whether active[i] is in the word.
        active: list[Row] = []
        counts = np.zeros((up_to + 1, 1), np.uint64 if self._count_bits(up_to) <= 64 else object)
        counts[0] = 1
        for bit, column in enumerate(trellis.columns):
            if bit in starting:
                active.insert(0, starting[bit])
                counts = counts.repeat(2, axis=1)
            if column < self.code.codeword_bits:  # The others are message bits, and weigh nothing.
                mask = sum(row.window(bit, 1) << place for place, row in enumerate(active))
                is_one = np.bitwise_count(np.arange(counts.shape[1]) & mask) & 1 == 1
                counts[1:] = np.where(is_one, counts[:-1], counts[1:])
                counts[0, is_one] = 0
            for place in [place for place, row in enumerate(active) if row.stop == bit + 1]:
                del active[place]
                pairs = counts.reshape(up_to + 1, -1, 2, 1 << place)
                counts = (pairs[:, :, 0] + pairs[:, :, 1]).reshape(up_to + 1, -1)
        return counts[:, 0].tolist()
