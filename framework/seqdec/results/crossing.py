"""Where a simulated curve crosses an error rate. Nothing is extrapolated."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seqdec.arrays import Floats
from seqdec.results.model import Simulation

_STEPS = np.linspace(0, 1, 501)
# At the knee of an error floor, a curve strays further from the line than a parabola does.
_KNEE = 3


@dataclass(frozen=True)
class Crossing:
    ebn0_db: float | None
    """None unless two neighbouring points, both with errors, lie on either side of the rate."""
    low: float | None
    high: float | None
    """The ends of the 95% interval; None where the sweep does not close it."""
    between: tuple[Simulation, Simulation] | None = None

    def interpolated(self, first: float, second: float) -> float:
        """Of a cost that has these values at the two points."""
        assert self.between
        assert self.ebn0_db is not None
        start, end = map(_decibels, self.between)
        share = (self.ebn0_db - start) / (end - start)
        return first ** (1 - share) * second**share


def find_crossing(points: Sequence[Simulation], rate: float) -> Crossing:
    """The crossing of one decoder's points, which must have an Eb/N0.

    A waterfall is nearly straight as Q^-1(FER) over the signal's amplitude, so it is interpolated there.
    The interval holds every Eb/N0 at which the rate lies within that line's margin.
    """
    from scipy.special import ndtri

    points = sorted((point for point in points if point.frames), key=_decibels)
    target = ndtri(rate)
    estimate, between, plausible = None, None, []
    for pair in pairwise(points):
        if all(map(_has_errors, pair)):
            place = points.index(pair[0])
            beside = points[max(0, place - 1) : place] + points[place + 2 : place + 3]
            decibels, line, least, most = _band(pair, list(filter(_has_errors, beside)))
            plausible += decibels[(least <= target) & (target <= most)].tolist()
            if line[0] >= target >= line[-1] and line[0] > line[-1]:
                estimate, between = float(np.interp(target, line[::-1], decibels[::-1])), pair
                plausible.append(estimate)
    # Where there is no line to close the interval, only a point that is clear of the rate can.
    intervals = {_decibels(point): point.frame_error_interval for point in points}
    unclear = [place for place, (least, most) in intervals.items() if least <= rate <= most]
    above = [place for place, (least, _) in intervals.items() if least > rate]
    below = [place for place, (_, most) in intervals.items() if most < rate]
    if estimate is None:
        low, high = max(above, default=None), min(below, default=None)
        in_order = low is None or high is None or low < high
        return Crossing(None, low, high) if in_order else Crossing(None, None, None)
    low, high = min(plausible), max(plausible)
    if any(end <= low + 1e-9 for end in unclear):
        low = max((place for place in above if place < min(unclear)), default=None)
    if any(end >= high - 1e-9 for end in unclear):
        high = min((place for place in below if place > max(unclear)), default=None)
    return Crossing(estimate, low, high, between)


def _decibels(point: Simulation) -> float:
    assert point.ebn0_db is not None
    return point.ebn0_db


def _has_errors(point: Simulation) -> bool:
    return 0 < point.frame_errors < point.frames


def _band(pair: Sequence[Simulation], beside: list[Simulation]) -> tuple[Floats, Floats, Floats, Floats]:
    """Eb/N0 between two points, and there the probit of the error rate with its least and most.

    The margin has the points' own intervals, added in squares, and the curve's bend. That is the distance to
    another fair interpolation, log FER over decibels, or else what the points beside these two show.
    """
    from scipy.special import ndtri

    points = [*pair, *beside]
    places = np.array([_decibels(point) for point in points])
    rates = np.array([point.frame_errors / point.frames for point in points])
    amplitudes, probits = 10 ** (places / 20), ndtri(rates)
    margins = ndtri([point.frame_error_interval for point in points]) - probits[:, None]
    weights = np.stack([1 - _STEPS, _STEPS], axis=1)
    decibels, line = 20 * np.log10(weights @ amplitudes[:2]), weights @ probits[:2]
    bend = abs(line - ndtri(np.exp(np.interp(decibels, places[:2], np.log(rates[:2])))))
    for third in range(2, len(points)):
        step = (amplitudes[third] - amplitudes[0]) / (amplitudes[1] - amplitudes[0])
        shares, three = np.array([step - 1, -step, 1]), [0, 1, third]
        noise = (
            np.linalg.norm(shares * np.ptp(margins[three], axis=1)) / 3
        )  # Four thirds of a standard error.
        off_line = max(0, abs(shares @ probits[three]) - noise)
        bend = np.maximum(bend, _KNEE * off_line * _STEPS * (1 - _STEPS) / (step * (step - 1)))
    down, up = np.sqrt(weights**2 @ margins[:2] ** 2).T
    return decibels, line, line - down - bend, line + up + bend
