"""How runs compare with their reference points, in a few lines."""

import math
import statistics
from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType

from seqdec.reports.curves import Curve, curves_of
from seqdec.reports.text import facts, plain
from seqdec.results.model import StoredResults

_UNITS = {"effort": "", "frame_error_rate": ", FER", "bit_error_rate": ", BER"}


def summary(runs: Sequence[tuple[StoredResults, str]]) -> Group:
    """Takes each run with a line on where its files are."""
    lines = [
        (results.name, "\n".join([*(list(comparisons(results)) or ["no reference points"]), files]))
        for results, files in runs
    ]
    parts: list[RenderableType] = [plain("Summary", "bold"), facts(lines)]
    if any(results.references and results.simulations for results, _ in runs):
        parts.append(plain("The intervals are this run's; a reference has sampling error of its own."))
    return Group(*parts)


def comparisons(results: StoredResults) -> Iterator[str]:
    for quantity, unit in _UNITS.items():
        curves = curves_of(results, quantity)
        for reference in (curve for curve in curves if curve.role == "reference"):
            if ours := _counterpart(reference, curves, results):
                yield f"{ours.label} against {reference.label}{unit}: {_agreement(ours, reference)}"
            else:
                yield f"{reference.label}{unit}: no point in common"


def _common(ours: Curve, reference: Curve) -> list[float]:
    return [point for point in ours.values if reference.values.get(point, 0) > 0]


def _gaps(ours: Curve, reference: Curve) -> dict[float, float]:
    return {point: ours.values[point] / reference.values[point] - 1 for point in _common(ours, reference)}


def _counterpart(reference: Curve, curves: list[Curve], results: StoredResults) -> Curve | None:
    """A bound for a "bound", else a simulation: the one it names, else an exact one, else the nearest."""
    words = reference.label.lower().replace(",", " ").split()
    exact = {point.decoder for point in results.simulations if point.exact and not point.earlier}

    def rank(curve: Curve) -> tuple[bool, bool, bool, float]:
        gap = statistics.fmean(
            abs(math.log1p(gap)) if gap > -1 else math.inf for gap in _gaps(curve, reference).values()
        )
        other_kind = (curve.role == "simulated") == ("bound" in words)
        return other_kind, curve.label not in words, curve.label not in exact, gap

    ours = [curve for curve in curves if curve.role != "reference" and _common(curve, reference)]
    return min(ours, key=rank, default=None)


def _agreement(ours: Curve, reference: Curve) -> str:
    gaps = _gaps(ours, reference)
    worst = max(gaps, key=lambda point: abs(gaps[point]))
    largest = f"largest gap {gaps[worst]:+.1%} at {worst:g}"
    if ours.role != "simulated":
        return largest
    within = sum(ours.intervals[p][0] <= reference.values[p] <= ours.intervals[p][1] for p in gaps)
    median = statistics.median(map(abs, gaps.values()))
    return f"{within} of {len(gaps)} points in the 95% interval; median gap {median:.1%}, {largest}"
