"""A lane is a stream decoder, at one guess of how the code lies in the input."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder
from seqdec.decoder.stream import start_stream
from seqdec.receiver.streams.endless_code import EndlessCode, cyclic
from seqdec.receiver.streams.misfits import RUN, MisfitMeter

# So many values stay in the cache from their decoding to the measuring of their misfit.
_SLICE_VALUES = 2**17
# A decoder has surely settled after so many steps.
_SETTLING_STEPS = 256


class Period:
    """A decoder, with the way in which its code's steps lie in the input."""

    def __init__(self, decoder: Decoder, erased: float = 0) -> None:
        """`erased` is the share of the input that only fills punctured places."""
        start_stream(decoder.name, decoder.stream)  # If it refuses the code, it knows best why.
        self.decoder, self.code, self.erased = decoder, EndlessCode(decoder.code), erased
        self.inputs, self.values = self.code.trellis.inputs, self.code.values
        self.bits = self.code.steps * self.inputs
        self.redundancy = max(1 - self.bits / (self.values * (1 - erased)), 0.02)
        self.flips = self._flips()

    def _flips(self) -> Bits | None:
        """Return what negating the input does to a period's bits, or None if that gives no codeword."""
        code, half = self.code, _SETTLING_STEPS // self.code.steps + 1
        negated_zeros, stream = np.tile(2.0 * code.inverted[code.sent] - 1, 2 * half), code.open(self.decoder)
        bits = np.append(stream.feed(negated_zeros), stream.finish())
        misfits = MisfitMeter(code).measure(negated_zeros, bits)
        ends = len(misfits) // 4
        return None if misfits[ends:-ends].any() else bits[half * self.bits :][: self.bits]


class Guess(NamedTuple):
    """A guess of how the code lies in the input."""

    phase: int = 0
    """Where its periods begin, modulo their length."""
    sign: int = 1
    turn: int | None = None
    """If a QPSK carrier is off by 90 degrees: where the pairs (I, Q) begin, modulo 2."""


class Lane:
    """A stream, with its bits and misfits that are not yet taken. It reads from the value `start` on."""

    def __init__(self, period: Period, start: int, guess: Guess) -> None:
        self.period, self.guess, phase = period, guess, guess.phase
        # The first half of a pair, which waits for the second. It is an erasure if it came before the start.
        self._half: NDArray = np.zeros(0 if guess.turn is None else (start - guess.turn) % 2, np.int16)
        self._early = len(self._half)
        self.stream, self._meter = period.code.open(period.decoder), MisfitMeter(period.code)
        self._origin = start - (start - phase) % period.values
        self._bits, self._first_bit = np.empty(0, np.uint8), 0
        self._misfits, self._first_run = np.empty(0), 0
        self._decode(np.zeros(start - self._origin, np.int16))
        self._taken = self.step_at(start) * period.inputs

    def step_at(self, place: int) -> int:
        return self.period.code.step_at(place - self._origin)

    def run_at(self, place: int) -> int:
        return self.step_at(place) // RUN

    def place_of(self, run: int) -> int:
        return self._origin + self.period.code.place_of(run * RUN)

    def feed(self, values: Floats) -> None:
        if self.guess.turn is not None:
            values = self._turned_back(values)
        self._decode(values if self.guess.sign > 0 else -values)

    def _decode(self, values: NDArray) -> None:
        for start in range(0, len(values), _SLICE_VALUES):
            llr = values[start : start + _SLICE_VALUES]
            self._keep(llr, self.stream.feed(llr.astype(np.float64)))

    def _turned_back(self, values: NDArray) -> NDArray:
        """Return the values as they were before the carrier turned each pair (a, b) into (-b, a)."""
        values = np.append(self._half, values)
        whole = len(values) - len(values) % 2
        turned, self._half = np.empty(whole, values.dtype), values[whole:]
        turned[0::2], turned[1::2] = values[1:whole:2], -values[0:whole:2]
        early, self._early = self._early, 0 if whole else self._early
        return turned[early:]

    def finish(self) -> None:
        self._keep(np.empty(0, np.int16), self.stream.finish())

    def _keep(self, llr: NDArray, bits: Bits) -> None:
        self._bits = np.append(self._bits, bits)
        self._misfits = np.append(self._misfits, self._meter.measure(llr, bits))

    def misfits(self, first_run: int) -> Floats:
        return self._misfits[first_run - self._first_run :]

    def take(self, place: int | None) -> tuple[Bits, Bits | None]:
        """Return the released bits of the steps before `place` that are new, and their pattern of flips."""
        end = self._first_bit + len(self._bits)
        if place is not None:
            end = min(end, self.step_at(place) * self.period.inputs)
            run = min(self.run_at(place), self._first_run + len(self._misfits))
            self._misfits, self._first_run = self.misfits(run), run
        bits, flips = self._bits[self._taken - self._first_bit : end - self._first_bit], self.period.flips
        flips = None if flips is None else cyclic(flips, self._taken, len(flips))
        self._bits, self._first_bit, self._taken = (
            self._bits[end - self._first_bit :],
            end,
            max(end, self._taken),
        )
        return bits, flips

    def skip(self, place: int) -> None:
        self._taken = self.step_at(place) * self.period.inputs
