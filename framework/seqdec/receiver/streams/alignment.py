"""An aligner finds where the symbols and the puncturing start, and again when they or the carrier slip.

A search decodes a window at every alignment, and once with random signs, which shows how noise of the same
magnitudes would fit. While there is a signal one decoder runs, and Page's cumulative sum watches its
normalised discrepancy, which the names here call `misfit`.
Bits leave whenever that sum is zero. If it stays up for half a window, the window from there is searched.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.receiver.streams.lane import Guess, Lane, Period

# A window has this many more values than bits. The first bits need not wait for all of it.
_REDUNDANT_VALUES, _FIRST_SHARE = 2048, 16
# Between two windows of noise, the logarithm of the discrepancy differs by about 2 / sqrt(redundant values).
_SURE, _LIKELY = 8.0, 4.0
# The runs that stay behind, since the sum may rise only a little after a slip.
_HELD_RUNS = 2
_UNITS = 2**16
_NO_VALUES: NDArray = np.empty(0, np.int16)


class Piece(NamedTuple):
    """A piece of the decoded bits."""

    bits: Bits
    flips: Bits | None
    """The repeating pattern of the bits that the other sign would flip. None if the code tells the sign."""
    signal: bool


class Aligned(NamedTuple):
    """A signal starts, or goes on at another alignment."""

    place: int
    phase: int
    negated: bool
    turned: bool
    misfit: float
    """As a share of that of noise."""
    moved: bool


class Unheard(NamedTuple):
    """A window without a signal."""

    place: int
    values: Floats


Event = Piece | Aligned | Unheard


class Search:
    """Every alignment of one window."""

    def __init__(self, period: Period, start: int, values: Floats, turns: bool = True) -> None:
        def tried(values: Floats, guess: Guess) -> Floats:
            lane = Lane(period, start, guess)
            lane.feed(values)
            lane.finish()
            return lane.misfits(lane.run_at(start))

        signs = (1, -1) if period.flips is None else (1,)
        guesses = product((None, 0, 1) if turns else (None,), signs, range(period.values))
        self.runs = {
            (guess := Guess(phase, sign, turn)): tried(values, guess) for turn, sign, phase in guesses
        }
        self.misfit = {guess: _mean(runs) for guess, runs in self.runs.items()}
        self.best = min(self.misfit, key=self.misfit.__getitem__)
        scrambled = values * (1.0 - 2.0 * np.random.default_rng(0).integers(0, 2, len(values)))
        self.noise = _mean(tried(scrambled, self.best))
        self._redundant = max(1.0, int(np.count_nonzero(values)) * period.redundancy)

    def beats(self, misfit: float, evidence: float = _SURE) -> bool:
        return self.misfit[self.best] < misfit * math.exp(-evidence / math.sqrt(self._redundant))

    @property
    def is_signal(self) -> bool:
        return self.beats(self.noise)

    def runs_before_change(self, old: Guess) -> int:
        """Return where to leave the old alignment for the best one, for the least discrepancy in all."""
        count = min(len(self.runs[old]), len(self.runs[self.best]))
        return int(np.append(0, (self.runs[old][:count] - self.runs[self.best][:count]).cumsum()).argmin())


def _mean(runs: Floats) -> float:
    return float(runs.sum()) / max(1, len(runs))


class Aligner:
    def __init__(self, period: Period) -> None:
        self.period, self._lane = period, Lane(period, 0, Guess())
        self._window = max(round(_REDUNDANT_VALUES / period.redundancy), 8 * period.values)
        self._wanted = self._window // _FIRST_SHARE
        # The values from `_start` on. The bits of those before it are out.
        self._start = 0
        self._values: NDArray = _NO_VALUES
        self._limit: float | None = (
            None  # While there is a signal: the discrepancy above which the sum grows.
        )
        self._calm = 0  # The run before which the sum was last zero.
        self._uncertified = 0

    @property
    def uncertified(self) -> int:
        return self._uncertified + (self._lane.stream.uncertified or 0)

    def feed(self, values: Floats) -> Iterator[Event]:
        self._lane.feed(values)
        while True:
            if self._limit is None:
                self._values = np.append(self._values, values)
            else:
                yield self._piece(self._calm_until(self._limit), values)
            if len(self._values) < self._wanted:
                return
            yield from self._search(self._values[: self._wanted], last=False)
            values = _NO_VALUES

    def finish(self) -> Iterator[Event]:
        if len(self._values):
            yield from self._search(self._values, last=True)
        self._lane.finish()
        yield Piece(*self._lane.take(None), self._limit is not None)

    def _piece(self, place: int, new: NDArray = _NO_VALUES) -> Piece:
        """Return the bits before `place`. Most `new` values lie before it too, and need not be copied."""
        gone = place - self._start
        kept, new = self._values[gone:], new[max(0, gone - len(self._values)) :]
        self._values, self._start = np.append(kept, new) if len(new) else kept, place
        return Piece(*self._lane.take(place), self._limit is not None)

    def _calm_until(self, limit: float) -> int:
        """Return the place up to which bits may leave. The sum is in integers, so chunks do not change it."""
        lane = self._lane
        sums = np.append(0, ((lane.misfits(self._calm) / limit - 1) * _UNITS).astype(np.int64).cumsum())
        zeros = np.flatnonzero(sums == np.minimum.accumulate(sums))
        patience = lane.run_at(self._start + self._window // 2) - lane.run_at(self._start)
        long = np.flatnonzero(np.diff(zeros) > patience)
        self._calm += int(zeros[long[0] if len(long) else -1])
        return max(self._start, lane.place_of(self._calm - _HELD_RUNS))

    def _search(self, values: Floats, last: bool) -> Iterator[Event]:
        start, old = self._start, self._lane.guess
        search, had_signal = Search(self.period, start, values), self._limit is not None
        if not search.is_signal and self._wanted < self._window and not last:
            self._wanted = min(2 * self._wanted, self._window)
            return
        self._wanted = self._window
        if start:
            moves = search.is_signal and search.beats(search.misfit[old])
        else:  # Nothing speaks for the first guess.
            moves = search.beats(search.misfit[old], _LIKELY)
        if moves:
            runs = search.runs_before_change(old) if had_signal else 0
            yield from self._move(
                max(start, self._lane.place_of(self._lane.run_at(start) + runs)), search.best
            )
        if search.is_signal:
            fit, (phase, sign, turn) = search.misfit[search.best], self._lane.guess
            if moves or not had_signal:
                yield Aligned(self._start, phase, sign < 0, turn is not None, fit / search.noise, moves)
            self._limit = min((fit + search.noise) / 2, 1.5 * fit + 0.2 * search.noise, 0.85 * search.noise)
        elif not (last and had_signal and len(values) < self._window // 2):  # Too few to call it lost.
            self._limit = None
            yield Unheard(start, values)
        # The windows overlap, so that a signal which starts late in one is not lost.
        yield self._piece(max(self._start, start + len(values) // (8 if moves else 2)))
        self._calm = self._lane.run_at(self._start)

    def _move(self, place: int, guess: Guess) -> Iterator[Piece]:
        """Change to a new lane at `place`. It starts with the window, so it is warm when its bits begin."""
        lane = Lane(self.period, self._start, guess)
        lane.feed(self._values)
        lane.skip(place)
        self._lane.finish()
        yield self._piece(place)
        self._uncertified, self._lane = self.uncertified, lane
