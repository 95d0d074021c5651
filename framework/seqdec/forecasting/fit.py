"""The law between a frame's count of paths and its effort, fitted just below the pilot's budget.

A search pays a fixed effort for a clean frame, and the rest grows about as a power of the count. How it sets
out says little of how it goes on. So a cheap frame counts only as being below a window of efforts, as an
unfinished one counts only as being above it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri_exp

from seqdec.arrays import Floats
from seqdec.forecasting.frames import Frames
from seqdec.forecasting.pilot import Pilot

_NARROW, _WIDE = 10, 30  # The factors of effort that the windows span. A bend shows only in the wide one.
_LEAST_RISE = 15  # Until effort is this many times a clean frame's, its growth says little of what follows.
_MOST_OF_A_BAND = 400  # Cheap bands have many more frames, and must not outvote the costly ones.
_FEWEST_FRAMES, _ENOUGH_FRAMES = 15, 40  # Within a window, which is widened until it has enough.
_CLEAR = 3  # A slope, a bend or an outlier is believed at this many standard errors.
_MOST_SPREAD = 1.5  # Of the residuals. Beyond it, the mean depends on their tail, which was not seen.
_MOST_OUTLIERS = 0.2  # As a share of the unfinished frames.
# On the costliest frames, each search that was tried grew at least as the count to about this many times the
# code's rate, or a rate of 1/2 if that is less. Some grow much more slowly at first.
_FINAL_SLOPE = 1.1
_ROUNDS = 50  # Newton's method takes about ten.

_NO_LAW = "the effort of the others follows no count of paths closely enough"


@dataclass(frozen=True)
class Fit:
    """The law: log(effort - clean) = a polynomial in the log count + a normal residual."""

    clean: float
    curve: Floats
    covariance: Floats
    spread: float
    origin: float
    """The log count at which the polynomial's argument is 0."""
    edge: float
    """Beyond this log count, effort grows no faster than the count, which has all the paths to search."""

    def centre(self, log_counts: Floats) -> Floats:
        at_edge = np.polyval(self.curve, np.minimum(log_counts, self.edge) - self.origin)
        steepest = at_edge + np.maximum(log_counts - self.edge, 0)
        return np.minimum(np.polyval(self.curve, log_counts - self.origin), steepest)

    @property
    def slope(self) -> float:
        """The slope at the origin."""
        return float(self.curve[-2])

    def steepened(self, slope: float, log_count: float) -> "Fit":
        """Returns this line, bent so that it has at least this slope at this log count."""
        bend = max(slope - self.slope, 0) / max(2 * (log_count - self.origin), 1)
        return replace(self, curve=np.append(bend, self.curve), covariance=np.pad(self.covariance, (1, 0)))

    def unbounded(self) -> "Fit":
        return replace(self, edge=math.inf)

    def deviations(self, log_counts: Floats, efforts: Floats) -> Floats:
        """Returns how many standard deviations each effort lies above the law."""
        return (np.log(np.maximum(efforts - self.clean, 1e-9)) - self.centre(log_counts)) / self.spread

    def draw(self, log_counts: Floats, floors: Floats, rng: np.random.Generator) -> Floats:
        """Returns an effort for each frame, given that it exceeds the frame's floor."""
        log_tail = log_ndtr(-self.deviations(log_counts, floors)) - rng.exponential(size=len(floors))
        logs = self.centre(log_counts) - self.spread * ndtri_exp(log_tail)
        return np.maximum(self.clean + np.exp(np.minimum(logs, 200)), floors)

    def error_at(self, log_count: float) -> float:
        """Returns the standard error of the curve."""
        at = np.vander([log_count - self.origin], len(self.curve))[0]
        return float(np.sqrt(at @ self.covariance @ at))

    def rises(self) -> bool:
        """Returns whether the highest coefficient is clearly positive."""
        return bool(self.curve[0] > _CLEAR * np.sqrt(self.covariance[0, 0]))


def fit_effort(frames: Frames, pilot: Pilot, rate: float) -> list[Fit] | str:
    """Returns the best law and then others that fit too, or the reason why there is none."""
    if frames.log_counts is None:
        return "there is no count of paths for this channel and code"
    bands = [np.flatnonzero(pilot.tried & (frames.bands == band)) for band in np.unique(frames.bands)]
    rows = np.concatenate([members[:_MOST_OF_A_BAND] for members in bands])
    counts, efforts, unfinished = frames.log_counts[rows], pilot.effort[rows], pilot.unfinished[rows]
    clean = float(np.median(pilot.effort[next(filter(len, bands))]))
    top = float(np.median(efforts[unfinished]) if unfinished.any() else efforts.max()) - clean
    if top < _LEAST_RISE * max(clean, 1):
        return "the pilot could spend too little more than a clean frame takes to see the effort grow"
    enough = np.sort(efforts[~unfinished])[-_ENOUGH_FRAMES:].min(initial=np.inf) - clean
    narrow, wide = (max(min(top / span, enough), clean / 3, 1) for span in (_NARROW, _WIDE))
    if np.sum(efforts[~unfinished] - clean >= narrow) < _FEWEST_FRAMES:
        return "too few costly frames finished to tell their effort"
    try:
        line, wide_line, parabola = (
            _censored_fit(counts, efforts, unfinished, clean, bottom, degree)
            for bottom, degree in [(narrow, 1), (wide, 1), (wide, 2)]
        )
    except np.linalg.LinAlgError:
        return _NO_LAW
    best = line.steepened(_FINAL_SLOPE * min(rate, 0.5), frames.log_counts.max())
    other = parabola if parabola.rises() else wide_line
    outliers = np.sum(best.deviations(counts[unfinished], efforts[unfinished]) > _CLEAR)
    if not line.rises() or best.spread > _MOST_SPREAD or outliers > 2 + _MOST_OUTLIERS * unfinished.sum():
        return _NO_LAW
    return [best, other, best.unbounded()]


def _censored_fit(
    counts: Floats, efforts: Floats, unfinished: NDArray[np.bool_], clean: float, bottom: float, degree: int
) -> Fit:
    """Returns the likeliest law for the window that starts `bottom` above `clean` (a Tobit regression).

    The likelihood is concave in the coefficients over the spread, and one over the spread.
    """
    side = np.where(unfinished, 1, np.where(efforts - clean < bottom, -1, 0))
    first, origin, edge = np.quantile(counts[side == 0], [0.02, 0.5, 0.9])
    kept = counts >= first  # Further down, a parabola turns up again.
    side, logs = side[kept], np.log(np.maximum(efforts[kept] - clean, bottom))
    terms, within = np.column_stack([-np.vander(counts[kept] - origin, degree + 1), logs]), side == 0
    scaled = np.append(np.zeros(degree), [logs.mean(), 1])
    for _ in range(_ROUNDS):
        residuals = terms @ scaled
        margins = -side * residuals
        hazards = np.exp(-(margins**2) / 2 - log_ndtr(margins)) / math.sqrt(2 * math.pi)
        gradient = -terms.T @ np.where(within, residuals, side * hazards)
        information = terms.T * np.where(within, 1, hazards * (hazards + margins)) @ terms
        gradient[-1] += within.sum() / scaled[-1]
        information[-1, -1] += within.sum() / scaled[-1] ** 2
        step = np.linalg.solve(information, gradient)
        scaled += step / max(1, -2 * step[-1] / scaled[-1])  # The spread stays positive.
        if gradient @ step < 1e-6:
            break
    curve, spread = scaled[:-1] / scaled[-1], 1 / scaled[-1]
    jacobian = spread * np.column_stack([np.eye(degree + 1), -curve])
    return Fit(clean, curve, jacobian @ np.linalg.solve(information, jacobian.T), spread, origin, edge)
