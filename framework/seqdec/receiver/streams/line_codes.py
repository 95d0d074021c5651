"""This module undoes what a transmitter does before it encodes: NRZ-M, and randomising."""

from functools import cache

import numpy as np

from seqdec.arrays import Bits
from seqdec.receiver.streams.alignment import Piece


class Differential:
    """A decoder of NRZ-M, in which a one is a change of level, so that the input's sign does not matter."""

    def __init__(self) -> None:
        self._level: Bits = np.zeros(1, np.uint8)

    def undo(self, piece: Piece) -> Piece:
        levels = np.append(self._level, piece.bits)
        self._level = levels[-1:]
        flips = None if piece.flips is None else piece.flips ^ np.roll(piece.flips, 1)
        return Piece(
            levels[1:] ^ levels[:-1], flips if flips is not None and flips.any() else None, piece.signal
        )


# For each sequence of CCSDS 131.0-B-5: its first bits, and the lower powers of its polynomial.
_RANDOMIZERS = {
    "ccsds": ("11111111", (7, 5, 3, 0)),
    "ccsds-long": ("00011100011100011", (14, 0)),  # The standard prints this seed from its last bit.
}


@cache
def ccsds_sequence(name: str) -> Bits:
    """Return one period of the sequence of x^8 + x^7 + x^5 + x^3 + 1, or of the long one of x^17 + x^14 + 1.

    >>> [np.packbits(ccsds_sequence(name)[:40]).tobytes().hex() for name in ("ccsds", "ccsds-long")]
    ['ff480ec09a', '1c71b91ba9']
    """
    start, powers = _RANDOMIZERS[name]
    bits = [*map(int, start)]
    for step in range(2 ** len(start) - 1 - len(start)):
        bits.append(sum(bits[step + power] for power in powers) % 2)
    return np.array(bits, np.uint8)


def derandomized(frame: Bits, marker_bits: int, name: str) -> Bits:
    """Return the frame without the sequence, which starts anew after each marker."""
    plain = frame.copy()
    plain[marker_bits:] ^= np.resize(ccsds_sequence(name), len(frame) - marker_bits)
    return plain
