"""Whether an estimate may be believed: its own checks, and those against counts and proved bounds."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from seqdec.results.estimates import (
    LEAST_REPETITIONS,
    EffortTail,
    Estimate,
    Pooled,
    PooledTail,
    pooled_rate,
    share_of,
)
from seqdec.results.model import BoundValue, Simulation, StoredResults
from seqdec.results.repetitions import Mean, Series
from seqdec.results.tally import EFFORT_BINS

# A run makes many comparisons, so one must be this unlikely to count as a disagreement with a count.
_CHANCE = 3e-4
# For the same reason, an estimate must lie this many standard errors beyond a bound to contradict it.
_DEVIATIONS = 4
# Without a list of low-weight codewords, splitting is believed only this far below where it starts.
_LEAST_RATE_WITHOUT_WORDS = 1e-6
# A tail is checked at the furthest efforts that so many counted frames exceeded. Ten reach far but are
# uncertain by a third; a hundred reach less far, and are good to a tenth.
_TAIL_COUNTS = (10, 100)
# Splitting is tested on the errors near listed codewords only if their share of the estimate is in this
# range. Below it, splitting sees too few of them by chance alone; above it, the list gives nearly all.
_TESTED_LISTED_SHARES = (0.2, 0.9)
# Both methods estimate those errors, but splitting is noisy. Only a shortfall by this factor is a sign.
_SHORTFALL = 4
# An average over the estimate's error takes so many quantiles, each of less weight than _CHANCE.
_QUANTILES = 4000
# A factor of e^50 says nothing already, and a far larger one would overflow.
_LARGEST_EXPONENT = 50


def estimates_of(series: Series, results: StoredResults, precision: float) -> list[Estimate]:
    """The estimate at each point of a series, with its verdict.

    A disagreement at one point counts against all higher ones, whose particles descend from there.
    """
    counted = {one.point: one for one in results.simulations if one.decoder == series.decoder}
    estimates: list[Estimate] = []
    inherited: list[str] = []
    for index, point in enumerate(series.points):
        simulation = counted[point]
        fields: dict[str, Any] = {"frame_error_rate": None, "frame_error_interval": (0.0, 1.0)}
        doubts = [*_unfinished(series)]
        if series.repetitions:
            pooled = pooled_rate(series, index)
            mean, exhausted = pooled.mean, share_of(series, index, "exhausted")
            bounds = [value for value in results.bounds if value.point == point]
            inherited += _against_count(mean, simulation.frame_errors, simulation.frames, point)
            doubts = [*_own_doubts(series, pooled, precision), *inherited]
            doubts += _missed_errors(series, index, mean, simulation.exact)
            doubts += _against_bounds(mean, bounds, simulation, exhausted > 0)
            doubts += _against_least_weight(series, mean, simulation, results)
            fields = {
                "frame_error_rate": mean.value or None,
                "frame_error_interval": mean.interval,
                "relative_error": mean.relative_error if mean.relative_error < math.inf else None,
                "listed_share": share_of(series, index, "listed"),
                "exhausted_share": exhausted,
                "repetitions": len(series.repetitions),
            }
        estimates.append(Estimate(**fields, **_verdict(series, simulation, doubts)))
    return estimates


def tail_of(series: Series, results: StoredResults, precision: float) -> EffortTail:
    """The estimated tail of the effort at a series' one point, with its verdict."""
    [simulation] = (
        one for one in results.simulations if (one.decoder, [one.point]) == (series.decoder, series.points)
    )
    steps, doubts = [], [*_unfinished(series)]
    if series.repetitions:
        tail = PooledTail(series)
        steps, doubts = tail.steps(), [*_own_doubts(series, tail.pooled_budget(), precision)]
        for least in _TAIL_COUNTS:
            for effort, above in [step for step in simulation.effort_tail() if step[1] >= least][-1:]:
                place = int(np.searchsorted(EFFORT_BINS, effort))
                if tail.means[place] >= (series.overflow or 0):
                    doubts += _against_count(tail.mean(place), above, simulation.frames, simulation.point)
    return EffortTail(overflow=series.overflow or 0, steps=steps, **_verdict(series, simulation, doubts))


def _verdict(series: Series, simulation: Simulation, doubts: Sequence[str]) -> dict[str, Any]:
    place = {"decoder": series.decoder, "point": simulation.point, "ebn0_db": simulation.ebn0_db}
    warning = "; ".join(dict.fromkeys(doubts)) or None
    return place | {
        "frames": series.frames,
        "status": series.status,
        "reliable": not warning,
        "warning": warning,
    }


def _unfinished(series: Series) -> Iterator[str]:
    if series.status == "unfinished":
        yield "the run is unfinished"
    elif series.reason:
        yield series.reason


def _own_doubts(series: Series, pooled: Pooled, precision: float) -> list[str]:
    if not pooled.mean.value and series.overflow is None:
        return ["no particle reached this point"]
    doubts = [*pooled.shortcomings(precision)]
    if len(series.repetitions) < LEAST_REPETITIONS:
        doubts.append(f"it has only {len(series.repetitions)} of at least {LEAST_REPETITIONS} repetitions")
    return [*doubts, *_unfinished(series)] if doubts or series.status != "limit reached" else []


def _against_count(mean: Mean, count: int, frames: int, point: float) -> Iterator[str]:
    """A doubt, if plain simulation contradicts the estimate.

    Were the estimate right, the count would be binomial about a rate that has the estimate's own error.
    """
    from scipy.special import betainc, stdtrit

    if not (frames and mean.value and mean.relative_error < math.inf):
        return
    errors = (
        stdtrit(mean.degrees_of_freedom, (np.arange(_QUANTILES) + 0.5) / _QUANTILES) * mean.relative_error
    )
    rates = np.minimum(mean.value * np.exp(np.minimum(errors, _LARGEST_EXPONENT)), 1)
    as_many = betainc(count, frames - count + 1, rates).mean() if count else 1
    as_few = 1 - betainc(count + 1, frames - count, rates).mean() if count < frames else 1
    if min(as_many, as_few) < _CHANCE:
        yield (
            f"at {point:g} plain simulation counted {count:,} in {frames:,} frames, "
            f"where the estimate predicts {mean.value * frames:,.1f}"
        )


def _missed_errors(series: Series, index: int, mean: Mean, exact: bool) -> Iterator[str]:
    """Signs of errors that are too rare at the start of splitting to be among its particles."""
    assert series.survey
    if not series.survey.thorough and mean.value < _LEAST_RATE_WITHOUT_WORDS:
        yield "the codewords of least weight could not be listed, and splitting alone errs low"
    listed = share_of(series, index, "listed")
    seen = share_of(series, index, "by_splitting") - share_of(series, index, "others")
    least, most = _TESTED_LISTED_SHARES
    if not exact and least < listed < most and seen < listed / _SHORTFALL:
        yield "splitting misses most errors near the listed codewords, so it may miss others too"


def _range(mean: Mean) -> tuple[float, float]:
    factor = math.exp(min(_LARGEST_EXPONENT, _DEVIATIONS * mean.relative_error))
    return mean.value / factor, mean.value * factor


def _against_bounds(
    mean: Mean, bounds: Sequence[BoundValue], simulation: Simulation, exhausted: bool
) -> Iterator[str]:
    """A doubt for each proved bound that the estimate breaks.

    An upper bound on exact decoding holds only for a decoder that answers each frame within its budget.
    """
    low, high = _range(mean)
    declines = exhausted or simulation.definition.get("max_false_alarm") is not None
    for bound in bounds:
        if not (bound.proved and bound.quantity == "frame_error_rate" and bound.value is not None and high):
            continue
        described = bound.describes(simulation) or (bound.is_for_exact_decoding and simulation.exact)
        if bound.kind == "floor" and (bound.is_limit or described) and high < bound.value:
            yield f"it lies below the proved lower bound {bound.bound}"
        if (
            bound.kind == "upper"
            and described
            and not (declines and bound.is_for_exact_decoding)
            and low > bound.value
        ):
            yield f"it lies above the proved upper bound {bound.bound}"


def _against_least_weight(
    series: Series, mean: Mean, simulation: Simulation, results: StoredResults
) -> Iterator[str]:
    """A doubt, if the estimate beats a decoder that has only two codewords to tell apart."""
    assert series.survey and simulation.ebn0_db is not None
    snr = results.message_bits / results.codeword_bits * 10 ** (simulation.ebn0_db / 10)
    if (weight := series.survey.least_weight) and 0 < _range(mean)[1] < math.erfc(
        math.sqrt(weight * snr)
    ) / 2:
        yield f"it lies below the pairwise error probability of a codeword of weight {weight}"
