"""Results as tidy rows, for JSON and CSV."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from seqdec.files.text.rows import SURROGATES, as_csv
from seqdec.reports import columns
from seqdec.results.estimates import Estimate
from seqdec.results.labels import labelled
from seqdec.results.model import BoundValue, Simulation, StoredResults
from seqdec.results.store import write_whole

Row = dict[str, Any]


def _place(results: StoredResults, record: Simulation | BoundValue | Estimate) -> Row:
    return {"ebn0_db": record.ebn0_db, results.axis: record.point}


def _names(results: StoredResults) -> Row:
    return {"experiment": results.name, "code": results.code.title, "channel": results.channel.title}


def simulation_rows(results: StoredResults) -> list[Row]:
    rows = []
    for point in labelled(results).simulations:
        row = {**_names(results), "decoder": point.decoder, **_place(results, point)}
        for column in columns.ROW:
            row |= column.fields(point)
        rows.append(row)
    return rows


def bound_rows(results: StoredResults) -> list[Row]:
    keys = ("value", "quantity", "decoder", "proved", "error")
    return [
        {
            **_names(results),
            "bound": value.bound,
            **_place(results, value),
            **{key: getattr(value, key) for key in keys},
            "bound_kind": value.kind,  # A table of both sorts of row has a column "kind".
            "effort_unit": value.effort_unit if value.quantity == "effort" else None,
        }
        for value in labelled(results).bounds
    ]


def estimate_rows(results: StoredResults) -> list[Row]:
    rows = []
    for estimate in labelled(results).estimates:
        low, high = estimate.frame_error_interval
        row = {**_names(results), "decoder": estimate.decoder, **_place(results, estimate)}
        row |= {"frame_error_rate": estimate.frame_error_rate, "frame_error_interval": [low, high]}
        row |= {"frame_error_low": low, "frame_error_high": high}
        rows.append(row | {key: value for key, value in vars(estimate).items() if key not in {*row, "point"}})
    return rows


def all_rows(results: StoredResults) -> dict[str, list[Row]]:
    rows = {"simulations": simulation_rows(results), "bounds": bound_rows(results)}
    return rows | ({"estimates": estimate_rows(results)} if results.estimates else {})


def to_csv(rows: Iterable[Row]) -> str:
    """The rows as CSV, with a column for each key that any has, and then one for each counter."""
    rows = list(rows)
    keys = dict.fromkeys(key for row in rows for key in row if key != "counters")
    cells = {key: [row.get(key) for row in rows] for key in keys}
    for name in dict.fromkeys(name for row in rows for name in row.get("counters", ())):
        heading = name
        while heading in cells:  # A counter may have the name of another column.
            heading = f"counters.{heading}"
        cells[heading] = [row.get("counters", {}).get(name) for row in rows]
    return b"".join(as_csv(cells)).decode(errors=SURROGATES)


def write_csv(rows: Iterable[Row], path: Path) -> None:
    write_whole(path, to_csv(rows).encode(errors="replace"))


def write_csv_files(results: StoredResults, folder: Path) -> None:
    for name, rows in all_rows(results).items():
        if rows:
            write_csv(rows, folder / f"{name}.csv")
