"""How runs compare with their reference points, in a few lines and a table."""

import math
import statistics
from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType

from seqdec.reports.curves import UNSTATED_UNIT, WHY_UNSTATED, Curve, curves_of, words_of
from seqdec.reports.rows import Row
from seqdec.reports.text import facts, plain, scientific, table
from seqdec.results.labels import decoder_labels
from seqdec.results.model import Simulation, StoredResults
from seqdec.results.significance import Count, chance_of, deviation, mean_ratio

_UNITS = {"effort": "", "frame_error_rate": ", FER", "bit_error_rate": ", BER"}
# The chance that a table calls any curve different, when none is.
_FALSE_ALARM = 0.05


def summary(places: Sequence[tuple[str, StoredResults | None, str]]) -> Group:
    """A summary of experiments, each given by its name, its run if it is of one code, and where it lies."""
    lines = [
        (name, "\n".join([*(_lines(results) if results else []), files])) for name, results, files in places
    ]
    parts: list[RenderableType] = [plain("Summary", "bold"), facts(lines)]
    if any("95% interval" in text for _, text in lines):
        parts.append(plain("The intervals are this run's; a reference has sampling error of its own."))
    return Group(*parts)


def _lines(results: StoredResults) -> list[str]:
    return list(comparisons(results)) if results.references else ["no reference points"]


def counted_points(results: StoredResults) -> dict[str, list[tuple[Simulation, Count]]]:
    """Our points, each with the published count, under the label of each reference that has counts."""
    curves = curves_of(results, "frame_error_rate")
    found = {}
    for reference in results.references:
        counts = {
            p: Count(*count) for p, count in zip(reference.points, reference.counts, strict=False) if count
        }
        drawn = next((c for c in curves if (c.role, c.label) == ("reference", reference.label)), None)
        ours = counts and drawn and _counterpart(drawn, curves, results)
        if ours and ours.role == "simulated":
            own = [point for point in results.simulations if point.decoder == ours.own_name and point.frames]
            if pairs := [(point, counts[point.point]) for point in own if point.point in counts]:
                found[reference.label] = pairs
    return found


def agreement_rows(runs: Sequence[StoredResults]) -> list[Row]:
    """A test of each reference that has error counts. Points that exhausted a budget are left out of it."""
    rows: list[Row] = []
    for results in runs:
        for label, points in counted_points(results).items():
            pairs = [(Count(p.frame_errors, p.frames), theirs) for p, theirs in points if not p.exhausted]
            ratio, low, high = mean_ratio(pairs) or (None, None, None)
            rows.append(
                {
                    "experiment": results.name,
                    "decoder": decoder_labels(results)[points[0][0].decoder],
                    "reference": label,
                    "points": len(pairs),
                    "points_cut_short": len(points) - len(pairs),
                    "frame_errors": sum(round(ours.errors) for ours, _ in pairs),
                    "reference_errors": sum(round(theirs.errors) for _, theirs in pairs),
                    "ratio": ratio,
                    "ratio_low": low,
                    "ratio_high": high,
                    "p_value": chance_of([deviation(*pair) for pair in pairs]) if pairs else None,
                }
            )
    tested = sum(row["p_value"] is not None for row in rows)
    for row in rows:
        row["agrees"] = None if row["p_value"] is None else row["p_value"] >= _FALSE_ALARM / tested
    return rows


def agreement_report(rows: Sequence[Row]) -> Group:
    several = len({row["reference"] for row in rows}) > 1
    columns = [
        "experiment",
        "points",
        "our\nerrors",
        "their\nerrors",
        "FER over\ntheirs",
        "95%\ninterval",
        "p",
        "",
    ]
    cells = [
        [
            row["experiment"] + f", {row['reference']}" * several,
            f"{row['points']}" + f"+{row['points_cut_short']}*" * bool(row["points_cut_short"]),
            f"{row['frame_errors']:,}",
            f"{row['reference_errors']:,}",
            f"{row['ratio']:.2f}" if row["ratio"] else "-",
            f"{row['ratio_low']:.2f}..{row['ratio_high']:.2f}" if row["ratio"] else "-",
            f"{row['p_value']:.2f}" if (row["p_value"] or 0) >= 0.01 else scientific(row["p_value"], 1),
            {True: "agrees", False: "DIFFERS", None: "untested"}[row["agrees"]],
        ]
        for row in rows
    ]
    grid = table("Agreement with the published error counts", columns, cells, left=1)
    for column in grid.columns[1:]:
        column.no_wrap = True
    tested = [row for row in rows if row["agrees"] is not None]
    notes = [
        f"{sum(row['agrees'] for row in tested)} of {len(tested)} curves agree, over "
        f"{sum(row['points'] for row in tested)} points. p allows for the sampling error of both sides. "
        f"A curve differs if p is below {_FALSE_ALARM:g} / {max(1, len(tested))}."
    ]
    if any(row["points_cut_short"] for row in rows):
        notes.append("* Points at which frames exhausted the budget. They may not be ML, and are left out.")
    return Group("", grid, *map(plain, notes))


def comparisons(results: StoredResults) -> Iterator[str]:
    """A line for each reference that the table of agreement does not have."""
    counted = counted_points(results)
    for quantity, unit in _UNITS.items():
        curves = curves_of(results, quantity)
        for reference in (curve for curve in curves if curve.role == "reference"):
            if quantity == "frame_error_rate" and reference.label in counted:
                continue
            if reference.effort_unit == UNSTATED_UNIT:
                yield f"{reference.label}: {WHY_UNSTATED}"
            elif ours := _counterpart(reference, curves, results):
                yield f"{ours.label} against {reference.label}{unit}: {_agreement(ours, reference)}"
            else:
                yield f"{reference.label}{unit}: no point in common"


def _common(ours: Curve, reference: Curve) -> list[float]:
    return [point for point in ours.values if reference.values.get(point, 0) > 0]


def _gaps(ours: Curve, reference: Curve) -> dict[float, float]:
    return {point: ours.values[point] / reference.values[point] - 1 for point in _common(ours, reference)}


def _counterpart(reference: Curve, curves: list[Curve], results: StoredResults) -> Curve | None:
    """The curve to set against a reference: the one that it names, else an exact one, else the nearest.

    It is a bound if the reference's label says "bound", and otherwise a simulation.
    """
    words = words_of(reference.label)
    exact = {point.decoder for point in results.simulations if point.exact and not point.earlier}

    def rank(curve: Curve) -> tuple[bool, bool, bool, float]:
        gap = statistics.fmean(
            abs(math.log1p(gap)) if gap > -1 else math.inf for gap in _gaps(curve, reference).values()
        )
        other_kind = (curve.role == "simulated") == ("bound" in words)
        return other_kind, curve.own_name not in words, curve.own_name not in exact, gap

    alike = [curve for curve in curves if curve.effort_unit == reference.effort_unit]
    ours = [curve for curve in alike if curve.role != "reference" and _common(curve, reference)]
    return min(ours, key=rank, default=None)


def _agreement(ours: Curve, reference: Curve) -> str:
    gaps = _gaps(ours, reference)
    worst = max(gaps, key=lambda point: abs(gaps[point]))
    largest = f"largest gap {gaps[worst]:+.1%} at {worst:g}"
    if ours.role != "simulated":
        return largest
    within = sum(ours.intervals[p][0] <= reference.values[p] <= ours.intervals[p][1] for p in gaps)
    median = statistics.median(map(abs, gaps.values()))
    cut = f"; frames exhausted the budget at {len(short)}" if (short := ours.cut_short & gaps.keys()) else ""
    return f"{within} of {len(gaps)} points in the 95% interval; median gap {median:.1%}, {largest}{cut}"
