"""The distribution of a frame's effort, from a pilot or a model, and how far it can be trusted."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seqdec.arrays import Floats
from seqdec.code.base import Code
from seqdec.forecasting.fit import fit_effort
from seqdec.forecasting.frames import Frames
from seqdec.forecasting.pilot import HOPELESS_SHARE, Pilot

FEWEST_FRAMES = 30
_MEASURED_SHARE = 0.95  # A mean is called measured if the pilot saw this much of it.
_FIT_FACTOR, _MODEL_FACTOR = 2.3, 1.2  # How far each has been found to be off; see docs/forecast.md.
_REACH = 1000  # The fit is trusted for efforts up to this many times the greatest that the pilot saw.
# No mean is given with a greater relative standard error. Plain frames understate theirs under a heavy tail.
_MOST_ERROR, _MOST_PLAIN_ERROR = 0.35, 0.1
_MOST_DISSENT = 3  # No mean is given if another law that fits puts it off by this factor.
# A trellis's count ends at its size. A search that grows with less than this slope is then far from its own
# end, so no mean is given if such frames carry this share of it.
_LEAST_SLOPE, _MOST_AT_CEILING = 0.8, 0.25
_DRAWS = 20_000  # Of the efforts that the fit predicts.


@dataclass(frozen=True)
class Efforts:
    """Weighted efforts with no budget. Those above `known_to` say only that they are above it."""

    values: Floats
    weights: Floats
    method: Literal["model", "measured", "extrapolated"]
    interval: tuple[float, float] | None
    """The mean's interval, or None if the mean cannot be told."""
    known_to: float = math.inf
    note: str = ""

    @property
    def mean(self) -> float | None:
        return _mean(self.values, self.weights) if self.interval else None

    def quantile(self, share: float) -> float | None:
        if self.weights @ self.weights > 1 - share:  # It takes 100 frames to see a 99% quantile.
            return None
        order = np.argsort(self.values)
        value = float(self.values[order[np.searchsorted(np.cumsum(self.weights[order]), share)]])
        return value if value <= self.known_to else None


def _mean(values: Floats, weights: Floats) -> float:
    return float(values[0] if np.ptp(values) == 0 else values @ weights)


def _interval(mean: float, error: float, factor: float = 1.0) -> tuple[float, float]:
    width = math.exp(math.hypot(1.96 * error, math.log(factor)))
    return mean / width, mean * width


def from_model(values: Floats, weights: Floats) -> Efforts:
    """Returns the efforts that the hook `model_effort` drew."""
    terms = values * weights
    error = float(terms.std() / terms.mean()) / math.sqrt(len(terms))
    return Efforts(values, weights / len(weights), "model", _interval(terms.mean(), error, _MODEL_FACTOR))


def pilot_weights(frames: Frames, pilot: Pilot) -> Floats:
    """Returns weights by which the tried frames of a band stand for all of it."""
    tried = np.bincount(frames.bands, frames.weights * pilot.tried)
    scale = np.bincount(frames.bands, frames.weights) / np.where(tried > 0, tried, np.inf)
    return frames.weights * pilot.tried * scale[frames.bands]


def from_pilot(frames: Frames, pilot: Pilot, code: Code) -> Efforts:
    """Returns the efforts that the pilot saw, with the fit's for those that it did not."""
    skipped = ~np.isin(frames.bands, frames.bands[pilot.tried])
    weights = np.where(skipped, frames.weights, pilot_weights(frames, pilot))
    seen, hidden = pilot.finished, np.flatnonzero(skipped | pilot.unfinished)
    if seen.sum() < FEWEST_FRAMES:
        note = f"only {seen.sum()} frames finished in the time, which is too few"
        return Efforts(np.array([np.inf]), np.ones(1), "measured", None, 0, note)
    if not len(hidden):
        return _measured(frames, pilot, weights)
    if isinstance(fits := fit_effort(frames, pilot, code.rate), str):
        floors = pilot.effort[pilot.unfinished]
        known_to = float(np.median(floors)) if len(floors) else float(pilot.effort.max())
        note = f"a share of {weights[hidden].sum():.2g} of the frames did not finish, and {fits}"
        return Efforts(np.where(seen, pilot.effort, np.inf), weights, "measured", None, known_to, note)

    assert frames.log_counts is not None
    (fit, *others), rng = fits, np.random.default_rng(0)
    # A band that the pilot gave up has few tried frames, so all its frames stand for themselves.
    given_up = np.bincount(frames.bands, pilot.unfinished) >= HOPELESS_SHARE * np.bincount(
        frames.bands, pilot.tried
    )
    weights = np.where(given_up[frames.bands], frames.weights, weights)
    hidden = np.flatnonzero(given_up[frames.bands] & ~seen | pilot.unfinished)
    copies = max(_DRAWS // len(hidden), 1)
    rows = np.repeat(hidden, copies)
    drawn = fit.draw(frames.log_counts[rows], pilot.effort[rows], rng)
    values, all_weights = (
        np.append(pilot.effort[seen], drawn),
        np.append(weights[seen], weights[rows] / copies),
    )
    expected = pilot.effort.copy()
    expected[hidden] = drawn.reshape(-1, copies).mean(axis=1)
    mean, carried = float(values @ all_weights), (expected * weights)[hidden]
    share = float((expected - pilot.effort) @ weights) / mean
    fit_error = share * fit.error_at(float(frames.log_counts[hidden] @ carried / carried.sum()))
    error = math.hypot(_relative_error(frames, expected, weights), fit_error)
    reach, interval, note = _REACH * float(pilot.effort.max()), None, ""
    on_trellis = (code.parent.code if code.parent else code).trellis is not None
    at_ceiling = carried[frames.bands[hidden] == frames.bands.max()].sum() / mean
    other_means = [
        np.append(pilot.effort[seen], other.draw(frames.log_counts[rows], pilot.effort[rows], rng))
        @ all_weights
        for other in others
    ]
    if not all(1 / _MOST_DISSENT < other / mean < _MOST_DISSENT for other in other_means):
        note, reach = "the effort grows too unevenly to be followed so far", float(pilot.effort.max())
    elif on_trellis and fit.slope < _LEAST_SLOPE and at_ceiling > _MOST_AT_CEILING:
        note = "the costly frames fill the trellis, so their count of paths does not tell their effort"
        reach = float(pilot.effort.max())
    elif (values * all_weights)[values > reach].sum() > mean / 2:
        note = f"the frames that carry the mean cost over {_REACH:,} times what the pilot could spend on one"
    elif error > _MOST_ERROR:
        note = "too few of the frames that carry the mean finished"
    else:
        interval = _interval(mean, error, _FIT_FACTOR ** min(2 * share, 1))
    method: Literal["measured", "extrapolated"] = (
        "measured" if share < 1 - _MEASURED_SHARE else "extrapolated"
    )
    if interval and method == "extrapolated":
        note = f"{share:.0%} of the mean is beyond what the pilot could finish"
    return Efforts(values, all_weights, method, interval, reach, note)


def _measured(frames: Frames, pilot: Pilot, weights: Floats) -> Efforts:
    values, tried, plain = pilot.effort[pilot.tried], pilot.tried.sum(), frames.log_counts is None
    if not values.any():
        return Efforts(values, weights[pilot.tried], "measured", None, -1, "the decoder counts no effort")
    error, interval, note = _relative_error(frames, pilot.effort, weights), None, ""
    if error > (_MOST_PLAIN_ERROR if plain else _MOST_ERROR):
        note = f"a few of the {tried:,} frames carry the mean, which is too few to tell it"
    else:
        interval = _interval(_mean(values, weights[pilot.tried]), error if np.ptp(values) else 0)
        if plain:
            note = f"frames rarer than 1 in {tried:,} were not seen, and may raise the mean"
    return Efforts(values, weights[pilot.tried], "measured", interval, note=note)


def _relative_error(frames: Frames, efforts: Floats, weights: Floats) -> float:
    """Returns the mean's standard error, from the draw of the frames and the choice within each band."""
    bands, mean = frames.bands, float(efforts @ weights)
    mass = np.bincount(bands, weights)
    band_means = (np.bincount(bands, weights * efforts) / mass)[bands]
    # A band whose weight lies on one frame shows no spread, so it is taken to be as uncertain as it is large.
    lone = np.bincount(bands, (weights / mass[bands]) ** 2)[bands] > 0.5
    within = weights * np.where(lone, efforts - efforts[weights > 0].min(), efforts - band_means)
    between = frames.weights * (band_means - mean)
    return math.sqrt(within @ within + between @ between) / mean
