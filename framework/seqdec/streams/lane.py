"""A stream decoder, at one guess of how the code lies in the input."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder


class Stream(Protocol):
    """What `Decoder.stream` gives."""

    inputs: int
    """The bits of one step."""
    pattern: NDArray[np.int8]
    """The steps of one period, a row each: 1 for an output that is sent, -1 if inverted, 0 if punctured."""
    run: int
    misfits: Floats
    """For each `run` steps whose bits the last call completed: their discrepancy over the sum of |llr|."""
    uncertified: int
    discrepancy: float

    def feed(self, llr: Floats) -> Bits: ...
    def finish(self) -> Bits: ...


def cyclic(pattern: NDArray, start: int, count: int) -> NDArray:
    """Part of a pattern that repeats for ever."""
    start %= len(pattern)
    repeated = pattern.tobytes() * ((start + count) // len(pattern) + 1)
    return np.frombuffer(repeated, pattern.dtype)[start : start + count]


class Period:
    """How a code's steps lie in the input."""

    def __init__(self, decoder: Decoder, erased: float = 0) -> None:
        """`erased` is the share of the input that only fills punctured places."""
        stream: Stream = decoder.stream()
        sent = stream.pattern != 0
        self.decoder, self.inputs, self.run, self.steps = decoder, stream.inputs, stream.run, len(sent)
        self.starts = np.append(0, sent.sum(axis=1).cumsum())
        self.values, self.erased = int(self.starts[-1]), erased
        self.redundancy = max(1 - self.bits / (self.values * (1 - erased)), 0.02)

        # What negating the input does to the bits, if it gives a codeword again.
        half = 256 // self.steps + 1
        negated_zeros = np.tile(-stream.pattern[sent].astype(float), 2 * half)
        bits = np.append(stream.feed(negated_zeros), stream.finish())
        self.flips = None if stream.discrepancy else bits[half * self.steps * self.inputs :][: self.bits]

    @property
    def bits(self) -> int:
        return self.steps * self.inputs


class Guess(NamedTuple):
    """How the code lies in the input."""

    phase: int = 0
    """Where its periods begin, modulo their length."""
    sign: int = 1
    turn: int | None = None
    """If a QPSK carrier is off by 90 degrees: where the pairs (I, Q) begin, modulo 2."""


class Lane:
    """It reads from the value `start` on."""

    def __init__(self, period: Period, start: int, guess: Guess) -> None:
        self.period, self.guess, phase = period, guess, guess.phase
        # The first half of a pair, which waits for the second. It is an erasure if it came before the start.
        self._half: NDArray = np.zeros(0 if guess.turn is None else (start - guess.turn) % 2, np.int16)
        self._early = len(self._half)
        self.stream: Stream = period.decoder.stream()
        self._origin = start - (start - phase) % period.values
        self._bits, self._first_bit = np.empty(0, np.uint8), 0
        self._misfits, self._first_run = np.empty(0), 0
        if start > self._origin:
            self._keep(self.stream.feed(np.zeros(start - self._origin)))
        self._taken = self.step_at(start) * period.inputs

    def step_at(self, place: int) -> int:
        periods, rest = divmod(place - self._origin, self.period.values)
        return periods * self.period.steps + int(self.period.starts.searchsorted(rest, "right")) - 1

    def run_at(self, place: int) -> int:
        return self.step_at(place) // self.period.run

    def place_of(self, run: int) -> int:
        periods, rest = divmod(run * self.period.run, self.period.steps)
        return self._origin + periods * self.period.values + int(self.period.starts[rest])

    def feed(self, values: Floats) -> None:
        if self.guess.turn is not None:
            values = self._turned_back(values)
        self._keep(self.stream.feed(values if self.guess.sign > 0 else -values))

    def _turned_back(self, values: NDArray) -> NDArray:
        """The carrier has turned each pair (a, b) into (-b, a)."""
        values = np.append(self._half, values)
        whole = len(values) - len(values) % 2
        turned, self._half = np.empty(whole, values.dtype), values[whole:]
        turned[0::2], turned[1::2] = values[1:whole:2], -values[0:whole:2]
        early, self._early = self._early, 0 if whole else self._early
        return turned[early:]

    def finish(self) -> None:
        self._keep(self.stream.finish())

    def _keep(self, bits: Bits) -> None:
        self._bits, self._misfits = np.append(self._bits, bits), np.append(self._misfits, self.stream.misfits)

    def misfits(self, first_run: int) -> Floats:
        return self._misfits[first_run - self._first_run :]

    def take(self, place: int | None) -> tuple[Bits, Bits | None]:
        """The released bits of the steps before `place` that are new, and their pattern of flips."""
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
