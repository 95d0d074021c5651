"""A power law between a frame's count of paths and its effort, fitted with the unfinished frames censored."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from seqdec.arrays import Floats
from seqdec.forecasting.frames import Frames
from seqdec.forecasting.pilot import Pilot

_SPAN = 30  # The law bends, so only bands within this factor of the costliest finished one are fitted.
_MOST_OF_A_BAND = 400  # Cheap bands have many more frames, and must not outvote the costly ones.
_FEWEST_BANDS, _FEWEST_FRAMES = 3, 40
_LEAST_CORRELATION = 0.5  # Below this, the count explains less than a quarter of the variance.
_ROUNDS = 30


@dataclass(frozen=True)
class Fit:
    """The law: log effort = slope x log count + intercept + one of the residuals."""

    line: Floats
    covariance: Floats
    residuals: Floats

    def draw(self, log_counts: Floats, floors: Floats, rng: np.random.Generator) -> Floats:
        """Returns an effort for each frame, given that it exceeds the frame's floor."""
        centre, residuals = np.polyval(self.line, log_counts), np.sort(self.residuals)
        first = np.searchsorted(residuals, np.log(np.maximum(floors, 1e-9)) - centre)
        drawn = residuals[rng.integers(np.minimum(first, len(residuals) - 1), len(residuals))]
        return np.maximum(np.exp(np.minimum(centre + drawn, 200)), floors)

    def error_at(self, log_count: float) -> float:
        """Returns the standard error of the line's log effort."""
        at = np.array([log_count, 1])
        return float(np.sqrt(at @ self.covariance @ at))


def fit_effort(frames: Frames, pilot: Pilot, rng: np.random.Generator) -> Fit | None:
    """Returns the law on the costliest frames, or None if their effort does not follow the count."""
    if frames.log_counts is None:
        return None
    bands = [np.flatnonzero(pilot.tried & (frames.bands == band)) for band in np.unique(frames.bands)]
    rows, top, sound = np.zeros(0, np.intp), 0.0, 0
    for members in filter(len, reversed(bands)):
        typical = float(np.median(pilot.effort[members]))
        if typical < top / _SPAN and sound >= _FEWEST_BANDS and pilot.finished[rows].sum() >= _FEWEST_FRAMES:
            break
        rows = np.append(rows, members[:_MOST_OF_A_BAND])
        if pilot.unfinished[members].mean() < 0.5:
            top, sound = max(top, typical), sound + 1
    censored = pilot.unfinished[rows]
    if sound < _FEWEST_BANDS or (~censored).sum() < _FEWEST_FRAMES:
        return None
    x, seen = frames.log_counts[rows], np.log(np.maximum(pilot.effort[rows], 1))
    y, lines = seen.copy(), []
    for _ in range(_ROUNDS):  # Stochastic EM: draw the censored efforts from the fit, and fit again.
        lines.append(np.polyfit(x, y, 1))
        centre = np.polyval(lines[-1], x)
        if (spread := np.std(y - centre)) < 1e-9:
            break
        beyond = ndtr((centre - seen) / spread) * (1 - rng.random(len(x)))
        y = np.where(censored, np.maximum(centre - spread * ndtri(np.clip(beyond, 1e-12, 1 - 1e-12)), seen), seen)
    if np.std(y) < 1e-9 or np.corrcoef(x, y)[0, 1] < _LEAST_CORRELATION:
        return None
    line = np.mean(lines[len(lines) // 2 :], axis=0)
    residuals = y - np.polyval(line, x)
    known = np.vander(x[~censored], 2)
    return Fit(line, np.var(residuals) * np.linalg.pinv(known.T @ known), residuals)
