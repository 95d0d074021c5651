"""A framer cuts decoded bits into frames, by the marker that starts each."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from seqdec.arrays import Bits
from seqdec.errors import SeqdecError
from seqdec.receiver.streams.alignment import Piece
from seqdec.receiver.streams.endless_code import cyclic

# The chance that random bits pass for a marker where one is due. Anywhere else, the chance that they pass for
# a row of markers, a frame apart: within a signal, and within noise.
_WHERE_DUE, _IN_SIGNAL, _IN_NOISE = 1e-3, 1e-8, 1e-14
_SCANNED_BITS = 2**14
SLIP_BITS = 16
"""A marker this near to where it is due shows that whole symbols were lost or gained."""


class Frame(NamedTuple):
    position: int
    marker_errors: int
    negated: bool
    bits: Bits


@cache
def most_errors(bits: int, chance: float) -> int:
    """Return the most errors within which random bits match with at most this chance, or else -1.

    >>> most_errors(32, 1e-3), most_errors(32, 1e-8), most_errors(16, 1e-8)
    (6, 1, -1)
    """
    matches = 0
    for errors in range(bits):
        matches += math.comb(bits, errors)
        if matches / 2**bits > chance:
            break
    return errors - 1


class Framer:
    def __init__(self, marker: Bits, frame_bits: int) -> None:
        if frame_bits < len(marker):
            raise SeqdecError(f"--frame-bits counts the marker too, so it is at least {len(marker)}")
        self.marker, self.frame_bits = marker, frame_bits
        self.tolerance = max(0, most_errors(len(marker), _WHERE_DUE))
        # From the bit `_first` on: as decoded, as the other sign would give them, and which are of a signal.
        self._rows, self._first = np.empty((3, 0), np.uint8), 0
        self._just_before = self._rows
        self._in_step, self._negated = False, False
        self._slips: list[int] = []
        self.broken = 0
        """The frames that were left out, for a slip within them."""

    def slip(self) -> None:
        """Note that the bits to come do not follow on from those so far."""
        self._slips.append(self._first + self._rows.shape[1])

    def feed(self, piece: Piece, last: bool = False) -> Iterator[Frame]:
        bits, flips = piece.bits, piece.flips
        other = bits if flips is None else bits ^ cyclic(flips, 0, len(bits))
        self._rows = np.hstack([self._rows, [bits, other, np.full(len(bits), piece.signal, np.uint8)]])
        while self._rows.shape[1] >= self.frame_bits:
            if not self._in_step and not self._find(last):
                break
            errors = (self._rows[:2, : len(self.marker)] != self.marker).sum(axis=1).tolist()
            if min(errors) > self.tolerance:  # It may have come early.
                self._rows = np.hstack([self._just_before, self._rows])
                self._first, self._in_step = self._first - self._just_before.shape[1], False
                continue
            if errors[not self._negated] < errors[self._negated]:
                self._negated = not self._negated
            if any(0 < slip - self._first < self.frame_bits for slip in self._slips):
                self.broken, self._in_step = self.broken + 1, False
                self._drop(1)
                continue
            row = int(self._negated)
            yield Frame(self._first, errors[row], self._negated, self._rows[row, : self.frame_bits])
            self._just_before = self._rows[:, len(self.marker) : self.frame_bits][:, -SLIP_BITS:]
            self._drop(self.frame_bits)

    def _drop(self, bits: int) -> None:
        self._rows, self._first = self._rows[:, bits:], self._first + bits
        self._slips = [slip for slip in self._slips if slip > self._first]

    def _find(self, last: bool) -> bool:
        """Drop the bits before the first marker that chance does not explain. False if it needs more bits."""
        while (places := min(_SCANNED_BITS, self._rows.shape[1] - self.frame_bits + 1)) > 0:
            errors = np.zeros((2, places), np.uint8)
            for at, bit in enumerate(self.marker):
                errors += self._rows[:2, at : at + places] ^ bit
            for place in np.flatnonzero(errors.min(axis=0) <= self.tolerance).tolist():
                verdict = self._confirmed(place, int(errors[:, place].argmin()))
                if verdict or (verdict is None and not last):
                    self._drop(place)
                    self._in_step = bool(verdict)
                    return self._in_step
            self._drop(places)
        return False

    def _confirmed(self, place: int, row: int) -> bool | None:
        """Return whether the following markers confirm this one, or None if too few have come."""
        length, total = len(self.marker), 0
        chance = _IN_SIGNAL if self._rows[2, place] else _IN_NOISE
        for markers in count(1):
            found = self._rows[row, place : place + length]
            if len(found) < length:
                break
            if (errors := int(np.count_nonzero(found != self.marker))) > self.tolerance:
                return False
            total, place = total + errors, place + self.frame_bits
            if total <= most_errors(markers * length, chance):
                return True
        return None
