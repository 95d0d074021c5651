"""The law between a frame's count of paths and its effort, fitted with the unfinished frames censored."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from seqdec.arrays import Floats
from seqdec.forecasting.frames import Frames
from seqdec.forecasting.pilot import Pilot

_SPAN = 100  # Only bands within this factor of the costliest finished one are fitted.
_LEAST_RISE = 10  # Until effort is this many times a clean frame's, its growth says little of what follows.
_MOST_OF_A_BAND = 400  # Cheap bands have many more frames, and must not outvote the costly ones.
_FEWEST_BANDS, _FEWEST_FRAMES = 3, 40
_LEAST_CORRELATION = 0.5  # Below this, the count explains less than a quarter of the variance.
_MOST_SPREAD = 1.5  # Of the residuals. Beyond it, the mean depends on their tail, which was not seen.
_ROUNDS = 30


@dataclass(frozen=True)
class Fit:
    """The law: log effort = a polynomial in the log count + one of the residuals."""

    curve: Floats
    covariance: Floats
    residuals: Floats

    def draw(self, log_counts: Floats, floors: Floats, rng: np.random.Generator) -> Floats:
        """Returns an effort for each frame, given that it exceeds the frame's floor."""
        centre, residuals = np.polyval(self.curve, log_counts), np.sort(self.residuals)
        first = np.searchsorted(residuals, np.log(np.maximum(floors, 1e-9)) - centre)
        drawn = residuals[rng.integers(np.minimum(first, len(residuals) - 1), len(residuals))]
        return np.maximum(np.exp(np.minimum(centre + drawn, 200)), floors)

    def error_at(self, log_count: float) -> float:
        """Returns the standard error of the curve's log effort."""
        at = np.vander([log_count], len(self.curve))[0]
        return float(np.sqrt(at @ self.covariance @ at))


def fit_effort(frames: Frames, pilot: Pilot, rng: np.random.Generator) -> tuple[Fit, Fit] | None:
    """Returns the best law on the costliest frames and a power law, or None if effort follows no count.

    Effort often grows faster than a power of the count. The best law is then a parabola in the logarithms.
    """
    if frames.log_counts is None:
        return None
    bands = [np.flatnonzero(pilot.tried & (frames.bands == band)) for band in np.unique(frames.bands)]
    rows, top, sound = np.zeros(0, np.intp), 0.0, 0
    least = _LEAST_RISE * float(np.median(pilot.effort[bands[0]]))
    for members in filter(len, reversed(bands)):
        typical = float(np.median(pilot.effort[members]))
        enough = sound >= _FEWEST_BANDS and pilot.finished[rows].sum() >= _FEWEST_FRAMES
        if enough and typical < top / _SPAN:
            break
        rows = np.append(rows, members[:_MOST_OF_A_BAND])
        if pilot.unfinished[members].mean() < 0.5:
            top, sound = max(top, typical), sound + 1
        if enough and typical < least / 5:
            break
    censored = pilot.unfinished[rows]
    if sound < _FEWEST_BANDS or (~censored).sum() < _FEWEST_FRAMES or top < least:
        return None
    x, y = frames.log_counts[rows], np.log(np.maximum(pilot.effort[rows], 1))
    if np.std(y) < 1e-9 or np.corrcoef(x, y)[0, 1] < _LEAST_CORRELATION:
        return None
    line, parabola = (_censored_fit(x, y, censored, degree, rng) for degree in (1, 2))
    if np.std(line.residuals) > _MOST_SPREAD:
        return None
    if parabola.curve[0] > 2 * np.sqrt(parabola.covariance[0, 0]):
        return parabola, line
    # A bend that the pilot could not show may still be there, so the line takes the parabola's uncertainty.
    return Fit(np.append(0, line.curve), parabola.covariance, line.residuals), line


def _censored_fit(x: Floats, seen: Floats, censored: NDArray, degree: int, rng: np.random.Generator) -> Fit:
    """Returns a fit by stochastic EM, which draws the censored values from the fit, and fits again."""
    y, curves, powers = seen, [], np.vander(x, degree + 1)
    solver = np.linalg.pinv(powers)
    for _ in range(_ROUNDS):
        curves.append(solver @ y)
        centre = powers @ curves[-1]
        spread = max(float(np.std(y - centre)), 1e-9)
        beyond = np.clip(ndtr((centre - seen) / spread) * rng.random(len(x)), 1e-12, 1 - 1e-12)
        y = np.where(censored, np.maximum(centre - spread * ndtri(beyond), seen), seen)
    curve, known = np.mean(curves[_ROUNDS // 2 :], axis=0), np.linalg.pinv(powers[~censored])
    residuals = y - powers @ curve
    return Fit(curve, np.var(residuals) * known @ known.T, residuals)
