"""Several codes side by side: their error rates, and what each needs to reach a chosen one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from string import ascii_lowercase

from rich.console import Group, RenderableType
from rich.table import Table

from seqdec.reports.curves import AXIS_NAMES, Curve, curves_of, grouped
from seqdec.reports.rows import Row, write_csv
from seqdec.reports.tables import floor_notes, side_by_side
from seqdec.reports.text import amount, plain, scientific, table
from seqdec.results.crossing import find_crossing
from seqdec.results.labels import labelled
from seqdec.results.model import BRANCH_METRICS, Simulation, StoredResults

CSV_NAME = "comparison.csv"

Limit = tuple[str, float]
"""A limit's label, and the Eb/N0 at which it has the error rate."""


def comparison_rows(results: StoredResults, rate: float, limit: Limit | None) -> list[Row]:
    """A row for each decoder, with what it needs to reach this frame error rate."""
    rows = []
    for decoder, points in grouped(labelled(results).simulations, "decoder").items():
        crossing = find_crossing([point for point in points if point.ebn0_db is not None], rate)
        used: Sequence[Simulation] = crossing.between or points
        gap = effort = seconds = None
        if crossing.between and crossing.ebn0_db is not None:
            gap = crossing.ebn0_db - limit[1] if limit else None
            effort = crossing.interpolated(*(point.effort_sum / point.frames for point in used))
            seconds = crossing.interpolated(*(point.seconds / point.frames for point in used))
        rows.append(
            {
                "experiment": results.name,
                "code": results.code.title,
                "channel": results.channel.title,
                "decoder": decoder,
                "codeword_bits": results.codeword_bits,
                "message_bits": results.message_bits,
                "target_error_rate": rate,
                "ebn0_db": crossing.ebn0_db,
                "ebn0_low": crossing.low,
                "ebn0_high": crossing.high,
                "limit": limit and limit[0],
                "limit_ebn0_db": limit and limit[1],
                "gap_db": gap,
                "effort_mean": effort,
                "frames_per_second": 1 / seconds if seconds else None,
                "uncertified": sum(point.uncertified for point in used),
                "exhausted": sum(point.exhausted for point in used),
                "effort_unit": points[0].effort_unit,
            }
        )
    return rows


def write_comparison(rows: Sequence[Row], folder: Path) -> None:
    write_csv(rows, folder / CSV_NAME)


def size_of(results: StoredResults) -> str:
    return f"({results.codeword_bits}, {results.message_bits})"


def compared_curves(runs: Sequence[StoredResults]) -> list[tuple[StoredResults, Curve]]:
    """The frame error rates, labelled to stand together. Each size has its limits once."""
    several_sizes = len({size_of(results) for results in runs}) > 1
    several_decoders = len({point.decoder for results in runs for point in results.simulations}) > 1
    own, shared = [], {}
    for results in runs:
        for curve in curves_of(results, "frame_error_rate"):
            if curve.role == "reference":
                shared[curve.label] = results, curve
            elif curve.is_limit:
                label = f"{curve.label} {size_of(results)}" if several_sizes else curve.label
                shared[label] = results, replace(curve, label=label)
            else:
                named = several_decoders or curve.role not in ("simulated", "estimated")
                label = results.name + f", {curve.label}" * named + curve.whose
                own.append((results, replace(curve, label=label)))
    return [*own, *shared.values()]


def comparison_report(runs: Sequence[StoredResults], rows: Sequence[Row]) -> Group:
    first = runs[0]
    title = first.comparison.name if first.comparison else "Comparison"
    description = first.experiment.get("description") if first.comparison else ""
    parts: list[RenderableType] = [plain(f"{title}: {description}" if description else title, "bold")]
    if len({results.axis for results in runs}) == 1:
        points = {point.point for results in runs for point in results.simulations}
        points |= {value.point for results in runs for value in results.bounds}
        curves = [curve for _, curve in compared_curves(runs)]
        parts += side_by_side(
            "frame_error_rate", AXIS_NAMES.get(first.axis, first.axis), sorted(points), curves
        )
    if by_snr := any(results.axis in AXIS_NAMES for results in runs) and bool(rows):
        parts.append(_table(rows))
    notes = [*(_row_notes(rows) if by_snr else []), *(note for run in runs for note in _code_notes(run))]
    if by_snr and any(results.estimates for results in runs):
        notes.append("That table rests on counted errors alone. Read lower rates from the estimates.")
    if rows and not by_snr:
        notes.append("The Eb/N0 that each code needs can only be found from a sweep by SNR.")
    if notes:
        parts.append(Group(*(plain(note, "yellow") for note in notes)))
    return Group(*(line for part in parts for line in (part, "")))


def _decibels(value: float | None, absent: str = "-") -> str:
    return absent if value is None else f"{value:.2f}"


def _unit_marks(rows: Sequence[Row]) -> dict[str, str]:
    """A letter for each unit of effort, if there are several. The table has no room for their names."""
    units = dict.fromkeys(row["effort_unit"] for row in rows)
    return {unit: f" {mark}" for unit, mark in zip(units, cycle(ascii_lowercase)) if len(units) > 1}


def _table(rows: Sequence[Row]) -> Table:
    decoders, marks = {row["decoder"] for row in rows}, _unit_marks(rows)
    columns = ["code", "n,k", "Eb/N0\nin dB", "95%\ninterval", "limit", "gap", "mean\neffort", "frames/s"]
    cells = [
        [
            row["experiment"] + f", {row['decoder']}" * (len(decoders) > 1),
            f"{row['codeword_bits']},{row['message_bits']}",
            _decibels(row["ebn0_db"]) + "*" * bool(row["exhausted"]),
            f"{_decibels(row['ebn0_low'], '?')}..{_decibels(row['ebn0_high'], '?')}",
            _decibels(row["limit_ebn0_db"]),
            _decibels(row["gap_db"]),
            amount(row["effort_mean"]) + marks.get(row["effort_unit"], ""),
            scientific(row["frames_per_second"], 2),
        ]
        for row in rows
    ]
    under = f", under {rows[0]['decoder']}" if len(decoders) == 1 else ""
    rate = scientific(rows[0]["target_error_rate"]).replace(".00", "")
    grid = table(f"At a frame error rate of {rate}{under}", columns, cells, left=1)
    for column in grid.columns[1:]:
        column.no_wrap = True
    return grid


def _row_notes(rows: Sequence[Row]) -> Iterator[str]:
    if limits := dict.fromkeys(row["limit"] for row in rows if row["limit"]):
        yield f"The limit is the Eb/N0 of {' or '.join(limits)} for the code's own size."
    if marks := _unit_marks(rows):
        meanings = ", ".join(f"{mark.strip()} is {unit}" for unit, mark in marks.items())
        yield f"Efforts in different units cannot be compared: {meanings}."
    elif rows[0]["effort_unit"] != BRANCH_METRICS:
        units = dict.fromkeys(f"{row['effort_unit']} for {row['decoder']}" for row in rows)
        yield f"Effort is in {', and in '.join(units)}."
    if unlimited := dict.fromkeys(row["experiment"] for row in rows if not row["limit"]):
        yield f"No limit was found for this channel and rate for {', '.join(unlimited)}."
    for row in rows:
        name = f"{row['experiment']}, {row['decoder']}"
        if row["ebn0_db"] is None:
            yield (
                f"{name}: no two points with errors lie on either side of that rate, and nothing is "
                "extrapolated. Add points or frames, or choose another target_error_rate."
            )
        elif None in (row["ebn0_low"], row["ebn0_high"]):
            yield f"{name}: the interval reaches beyond the points. Add one there, or more frames."
        if row["uncertified"] and not row["exhausted"]:
            yield f"{name}: some answers are uncertified, so ML may need less."


def _code_notes(results: StoredResults) -> Iterator[str]:
    for decoder, points in grouped(labelled(results).simulations, "decoder").items():
        name = f"{results.name}, {decoder}"
        if cut := [f"{point.exhausted:,} at {point.point:g}" for point in points if point.exhausted]:
            yield f"* {name}: frames exhausted the budget ({', '.join(cut)}), so those points may not be ML."
        if left := [f"{point.point:g}" for point in points if point.status in ("unfinished", "failed")]:
            yield f"{name}: unfinished at {', '.join(left)}."
    yield from (f"{results.name}, {note}" for note in floor_notes(results))
    yield from (f"Not run: {reason}." for reason in results.skipped)
