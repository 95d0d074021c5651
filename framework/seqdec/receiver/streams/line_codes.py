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


@cache
def ccsds_sequence() -> Bits:
    """Return one period of the sequence of x^8 + x^7 + x^5 + x^3 + 1 that starts with eight ones.

    >>> np.packbits(ccsds_sequence()[:40]).tobytes().hex()
    'ff480ec09a'
    """
    bits = [1] * 8
    while len(bits) < 255:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.array(bits, np.uint8)


def derandomized(frame: Bits, marker_bits: int) -> Bits:
    """Return the frame without the sequence, which starts anew after each marker."""
    plain = frame.copy()
    plain[marker_bits:] ^= np.resize(ccsds_sequence(), len(frame) - marker_bits)
    return plain
