"""The independent repetitions behind an estimate of a rare event, and the statistics of their mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seqdec.results.tally import CONFIDENCE


@dataclass(frozen=True)
class ErrorSample:
    """What one repetition found at one point. The first four are probabilities."""

    listed: float
    """Of an error in which a listed codeword beats the sent word, by importance sampling."""
    others: float
    """Of any other error, by splitting."""
    by_splitting: float
    """Of any error, by splitting alone."""
    exhausted: float
    """Of an error in which the decoder ran out of budget."""
    ancestors: int
    """How many of the first particles have descendants left."""


@dataclass(frozen=True)
class TailSample:
    shares: dict[int, float]
    """The share of the frames that need more than each effort, wherever that share changes."""
    ancestors: int


@dataclass(frozen=True, kw_only=True)
class Repetition:
    particles: int
    frames: int
    seconds: float
    errors: list[ErrorSample] = field(default_factory=list)
    """For each point of a curve."""
    tail: TailSample | None = None


@dataclass(frozen=True, kw_only=True)
class Survey:
    """What all repetitions of a curve share."""

    start_esn0_db: float
    ignores_scale: bool
    """Whether the decoder ignores the scale of the LLRs, so that one pass serves all points."""
    frames: int
    words: int
    least_weight: int
    """Of the listed words; 0 if there are none."""
    thorough: bool
    """Whether they are known to reach the minimum distance."""


@dataclass(frozen=True, kw_only=True)
class Series:
    """One decoder's repetitions: of its curve of error rates, or of the tail of its effort at one point."""

    decoder: str
    definition: dict[str, Any]
    points: list[float]
    overflow: float | None = None
    """For a tail: the share of the frames to which it is followed."""
    first_particles: int
    survey: Survey | None = None
    repetitions: list[Repetition] = field(default_factory=list)
    status: str = "unfinished"
    """unfinished, targets met, limit reached or failed."""
    reason: str | None = None
    """Why it ended short of its targets."""

    @property
    def frames(self) -> int:
        return sum(one.frames for one in self.repetitions) + (self.survey.frames if self.survey else 0)


class Mean(NamedTuple):
    value: float
    relative_error: float
    degrees_of_freedom: float
    largest_share: float
    """What the largest repetition adds to the value, beyond its fair share."""

    @property
    def interval(self) -> tuple[float, float]:
        """Student's, on the logarithm, since the repetitions are skewed toward large values."""
        from scipy.special import stdtrit

        if not (self.value and self.relative_error < math.inf):
            return 0.0, 1.0
        factor = math.exp(
            min(50, stdtrit(self.degrees_of_freedom, (1 + CONFIDENCE) / 2) * self.relative_error)
        )
        return self.value / factor, min(1.0, self.value * factor)


def mean_of(values: ArrayLike, repetitions: Sequence[Repetition], ancestors: int) -> Mean:
    """Repetitions are weighted by their particles. The error also allows for one lineage that none met."""
    weights = np.array([one.particles for one in repetitions], float)
    weights, values = weights / weights.sum(), np.asarray(values, float)
    value = float((weights * values).sum())
    if not value or len(weights) < 2:
        return Mean(min(value, 1.0), math.inf, 1, 0)
    shares = weights * (values / value - 1)
    variance = (shares**2 / (1 - weights)).sum() + 1 / max(ancestors, 1) ** 2
    freedom = max(1, (weights**2).sum() ** 2 / (weights**4).sum() - 1)
    return Mean(min(value, 1.0), math.sqrt(variance), float(freedom), float(shares.max()))
