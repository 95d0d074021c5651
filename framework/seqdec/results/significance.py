"""Whether error counts differ by more than sampling error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from seqdec.results.model import BoundValue, Simulation, StoredResults

# A report looks at many points, so a single one must be this unlikely to be called impossible.
_BELOW_FLOOR_CHANCE = 1e-4


class Count(NamedTuple):
    errors: float
    frames: float


def deviation(ours: Count, theirs: Count) -> float:
    """How many standard deviations our rate lies above theirs: the signed root of the likelihood ratio.

    >>> round(deviation(Count(130, 10000), Count(100, 10000)), 2)
    1.99
    """
    from scipy.special import rel_entr

    pooled = (ours.errors + theirs.errors) / (ours.frames + theirs.frames)
    ratio = sum(
        rel_entr(errors, frames * pooled) + rel_entr(frames - errors, frames * (1 - pooled))
        for errors, frames in (ours, theirs)
    )
    return math.copysign(math.sqrt(max(0, 2 * ratio)), ours.errors / ours.frames - pooled)


def chance_of(deviations: Sequence[float]) -> float:
    """The p-value of a curve: the lesser of those for its scatter and for a common shift, doubled."""
    from scipy.special import chdtrc

    scatter = chdtrc(len(deviations), sum(value**2 for value in deviations))
    shift = chdtrc(1, sum(deviations) ** 2 / len(deviations))
    return min(1.0, 2 * float(min(scatter, shift)))


def mean_ratio(pairs: Sequence[tuple[Count, Count]]) -> tuple[float, float, float] | None:
    """Our rate over theirs, with its 95% interval: a weighted geometric mean of the points with errors."""
    logs, weights = [], []
    for ours, theirs in pairs:
        variance = sum(1 / errors - 1 / frames for errors, frames in (ours, theirs) if errors)
        if ours.errors and theirs.errors and variance > 0:
            logs.append(math.log(ours.errors / ours.frames * theirs.frames / theirs.errors))
            weights.append(1 / variance)
    if not logs:
        return None
    mean = sum(log * weight for log, weight in zip(logs, weights, strict=True)) / sum(weights)
    margin = 1.96 / math.sqrt(sum(weights))
    return math.exp(mean), math.exp(mean - margin), math.exp(mean + margin)


def below_floors(results: StoredResults) -> list[tuple[Simulation, BoundValue]]:
    """The points with fewer errors than a lower bound allows, beyond sampling error."""
    floors = [value for value in results.bounds if value.kind == "floor" and value.value]
    if not floors:
        return []
    from scipy.special import betaincc

    return [
        (point, floor)
        for point in results.simulations
        for floor in floors
        if floor.point == point.point
        and (floor.is_limit or floor.describes(point))
        and point.frame_errors < point.frames
        and betaincc(point.frame_errors + 1, point.frames - point.frame_errors, min(1, floor.value or 0))
        < _BELOW_FLOOR_CHANCE
    ]
