"""Estimates of rare events, pooled from their repetitions, with the checks that need nothing else."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.results.repetitions import Mean, Series, mean_of
from seqdec.results.tally import EFFORT_BINS

LEAST_REPETITIONS = 8
_LEAST_ANCESTORS = 20
_LARGEST_SHARE = 0.25


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One decoder's frame error rate at one point, estimated and not counted."""

    decoder: str
    point: float
    ebn0_db: float | None
    frame_error_rate: float | None
    frame_error_interval: tuple[float, float]
    """The 95% interval, from independent repetitions."""
    frames: int
    """The number of frames decoded for the whole curve."""
    reliable: bool
    warning: str | None
    """Why it is not reliable."""
    relative_error: float | None = None
    repetitions: int = 0
    listed_share: float | None = None
    """The part of the rate that importance sampling gives."""
    exhausted_share: float | None = None
    """The part in which the decoder ran out of budget."""
    status: str = "unfinished"


@dataclass(frozen=True, kw_only=True)
class EffortTail:
    """The estimated tail of one decoder's effort at one point."""

    decoder: str
    point: float
    ebn0_db: float | None
    overflow: float
    """The share of the frames to which it was followed."""
    steps: list[tuple[int, float, float, float]]
    """An effort, the share of the frames that need more, and that share's 95% interval."""
    frames: int
    reliable: bool
    warning: str | None
    status: str = "unfinished"

    def step_within(self, overflow: float) -> tuple[int, float, float, float] | None:
        """The first step whose share is at most this. None if more exhausted the run's own budget."""
        return next((step for step in self.steps if step[1] <= overflow), None)


class Pooled(NamedTuple):
    """A mean, with the relative error that the stop rule looks at."""

    mean: Mean
    relative_error: float
    ancestors: int

    def shortcomings(self, precision: float) -> Iterator[str]:
        """The doubts that more repetitions would remove."""
        if self.relative_error > precision:
            reached = f"{self.relative_error:.0%}" if self.relative_error < math.inf else "unknown"
            yield f"its relative standard error is {reached}, where {precision:.3g} was asked for"
        if self.ancestors < _LEAST_ANCESTORS:
            yield f"it descends from only {self.ancestors} of the first particles"
        if self.mean.largest_share > _LARGEST_SHARE:
            yield "the repetitions disagree, since one of them gives much of the estimate"


def pooled_rate(series: Series, index: int) -> Pooled:
    samples = [one.errors[index] for one in series.repetitions]
    ancestors = sum(sample.ancestors for sample in samples)
    mean = mean_of([sample.listed + sample.others for sample in samples], series.repetitions, ancestors)
    return Pooled(mean, mean.relative_error, ancestors)


def share_of(series: Series, index: int, part: str) -> float:
    """One field of the samples, over the whole estimate."""
    weighted = [(one.particles, one.errors[index]) for one in series.repetitions]
    whole = sum(weight * (sample.listed + sample.others) for weight, sample in weighted)
    return sum(weight * getattr(sample, part) for weight, sample in weighted) / whole if whole else 0.0


class PooledTail:
    """The share of the frames above each of `EFFORT_BINS`."""

    def __init__(self, series: Series) -> None:
        tails = [one.tail for one in series.repetitions if one.tail]
        self.series, self.ancestors = series, sum(tail.ancestors for tail in tails)
        self.shares = np.array([self._at_each_bin(tail.shares) for tail in tails])
        self.means = np.average(self.shares, 0, [one.particles for one in series.repetitions])

    @staticmethod
    def _at_each_bin(shares: dict[int, float]) -> NDArray[np.float64]:
        return np.array([1.0, *shares.values()])[np.searchsorted(list(shares), EFFORT_BINS, "right")]

    def mean(self, place: int) -> Mean:
        return mean_of(self.shares[:, place], self.series.repetitions, self.ancestors)

    def steps(self) -> list[tuple[int, float, float, float]]:
        """The steps up to the first within the overflow, which bounds a step that no particle passed."""
        overflow, steps = self.series.overflow or 0.0, []
        for place in np.flatnonzero(np.diff(self.means, prepend=1.0)).tolist():
            mean = self.mean(place)
            low, high = mean.interval if mean.value else (0.0, overflow)
            steps.append((int(EFFORT_BINS[place]), mean.value, low, high))
            if mean.value <= overflow:
                break
        return steps

    def pooled_budget(self) -> Pooled:
        """The share at the budget. Its error is how far the budget moves with the shares' standard error."""
        overflow = self.series.overflow or 0.0
        if self.means[-1] > overflow:  # So many frames exhaust the budget that there is none to find.
            return Pooled(mean := self.mean(-1), mean.relative_error, self.ancestors)
        place = int(np.argmax(self.means <= overflow))
        mean = self.mean(max(place - 1, 0))
        error = min(mean.relative_error, 50)
        low, high = (
            EFFORT_BINS[np.argmax(self.means <= max(overflow * math.exp(shift), self.means[-1]))]
            for shift in (error, -error)
        )
        return Pooled(mean, min(error, math.log((high + 1) / (low + 1)) / 2), self.ancestors)


def pooled(series: Series) -> list[Pooled]:
    """The pooled mean at each point of a series, which must have a repetition."""
    if series.overflow is None:
        return [pooled_rate(series, index) for index in range(len(series.points))]
    return [PooledTail(series).pooled_budget()]
