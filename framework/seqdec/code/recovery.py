"""The message of a code that leaves bits out, without a generator matrix where the code is long."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from seqdec import gf2
from seqdec.arrays import Bits
from seqdec.code.base import Code
from seqdec.code.probing import MAX_MATRIX_ENTRIES, is_long, probes
from seqdec.errors import SeqdecError

_ROWS_AT_ONCE = 256


class Recovery:
    """Corrects `guess`, a linear map from words to messages that is wrong only at some message bits.

    A family's own `solve`, with zeros for the missing bits, is such a map. A message whose codeword is zero
    is guessed as zero, so it lies within those doubtful bits. Only their rows of the generator are needed.
    """

    def __init__(self, code: Code, guess: Callable[[Bits], Bits], key: str) -> None:
        self._code, self._guess, self._doubtful = code, guess, np.arange(code.message_bits)
        if is_long(code):
            messages = probes(code)
            self._doubtful = np.flatnonzero((guess(code.multiply(messages)) != messages).any(axis=0))
        if len(self._doubtful) * code.codeword_bits > MAX_MATRIX_ENTRIES:
            raise SeqdecError(
                "the code is too long to check that the bits sent tell all messages apart, with "
                f"{len(self._doubtful):,} message bits in doubt. Leave out only parity bits, or use the "
                "family's own 'puncture' if it has one, and 'send' only for the order",
                key=key,
            )
        self._pivots = self._find_pivots()
        if lost := len(self._doubtful) - len(self._pivots):
            raise SeqdecError(
                f"the {code.codeword_bits} bits that are sent tell only {code.message_bits - lost} of the "
                f"{code.message_bits} message bits, so different messages would share a codeword",
                key=key,
            )

    def solve(self, words: Bits) -> Bits:
        if len(self._doubtful) == self._code.message_bits:
            return gf2.multiply(words.take(self._pivots, axis=1), self._inverse)
        messages = self._guess(words)
        if len(self._doubtful):
            residue = (words ^ self._code.multiply(messages)).take(self._pivots, axis=1)
            messages[:, self._doubtful] ^= gf2.multiply(residue, self._inverse)
        return messages

    def _rows(self) -> Iterator[Bits]:
        """The generator's rows for the doubtful bits, a few at a time."""
        for first in range(0, len(self._doubtful), _ROWS_AT_ONCE):
            bits = self._doubtful[first : first + _ROWS_AT_ONCE, np.newaxis]
            yield self._code.multiply((bits == np.arange(self._code.message_bits)).view(np.uint8))

    def _find_pivots(self) -> list[int]:
        """The first positions that tell those rows apart. A row is one integer, its first bit highest."""
        echelon: dict[int, int] = {}
        for rows in self._rows():
            for packed in np.packbits(rows, axis=1):
                row = int.from_bytes(packed.tobytes())
                while row.bit_length() in echelon:
                    row ^= echelon[row.bit_length()]
                if row:
                    echelon[row.bit_length()] = row
        width = -(-self._code.codeword_bits // 8) * 8
        return sorted(width - length for length in echelon)

    @cached_property
    def _inverse(self) -> Bits:
        return gf2.right_inverse(np.vstack([rows.take(self._pivots, axis=1) for rows in self._rows()]))
