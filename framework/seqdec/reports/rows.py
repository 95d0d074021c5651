"""Results as tidy rows, for JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from seqdec.results.estimates import Estimate
from seqdec.results.model import BoundValue, Simulation, StoredResults
from seqdec.results.store import write_whole

Row = dict[str, Any]


def _place(results: StoredResults, record: Simulation | BoundValue | Estimate) -> Row:
    return {"ebn0_db": record.ebn0_db, results.axis: record.point}


def _names(results: StoredResults) -> Row:
    return {"experiment": results.name, "code": results.code.title, "channel": results.channel.title}


def simulation_rows(results: StoredResults) -> list[Row]:
    rows = []
    for point in results.simulations:
        row = {**_names(results), "decoder": point.decoder, **_place(results, point)}
        row |= {key: getattr(point, key) for key in ("frames", "frame_errors", "bit_errors", "ml_errors")}
        row |= {"uncertified": point.uncertified, "exhausted": point.exhausted}
        for kind in ("frame_error", "bit_error"):
            low, high = getattr(point, f"{kind}_interval")
            row |= {f"{kind}_rate": getattr(point, f"{kind}_rate"), f"{kind}_low": low, f"{kind}_high": high}
        row |= {
            "ml_lower_bound": point.ml_errors / point.frames if point.frames else None,
            "effort_mean": point.effort_mean,
            "effort_stderr": point.effort_stderr,
            "effort_median": point.effort_quantile(0.5),
            "effort_p90": point.effort_quantile(0.9),
            "effort_p99": point.effort_quantile(0.99),
            "effort_max": point.effort_max,
            "frames_per_second": point.frames_per_second,
            "status": point.status,
            "error": point.error,
            "detected_errors": point.detected_errors,
            "undetected_errors": point.undetected_errors,
            "undetected_error_rate": point.undetected_error_rate,
        }
        row["undetected_error_low"], row["undetected_error_high"] = point.undetected_error_interval
        row |= {"earlier": point.earlier, "revision": point.revision, "effort_unit": point.effort_unit}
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
        for value in results.bounds
    ]


def estimate_rows(results: StoredResults) -> list[Row]:
    rows = []
    for estimate in results.estimates:
        low, high = estimate.frame_error_interval
        row = {**_names(results), "decoder": estimate.decoder, **_place(results, estimate)}
        row |= {"frame_error_rate": estimate.frame_error_rate, "frame_error_interval": [low, high]}
        row |= {"frame_error_low": low, "frame_error_high": high}
        rows.append(row | {key: value for key, value in vars(estimate).items() if key not in {*row, "point"}})
    return rows


def all_rows(results: StoredResults) -> dict[str, list[Row]]:
    rows = {"simulations": simulation_rows(results), "bounds": bound_rows(results)}
    return rows | ({"estimates": estimate_rows(results)} if results.estimates else {})


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, bool | list | dict):
        return json.dumps(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def to_csv(rows: Iterable[Row]) -> str:
    rows = list(rows)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    return _csv_line(columns) + "".join(_csv_line([row.get(key) for key in columns]) for row in rows)


def _csv_line(cells: list[Any]) -> str:
    """The writer quotes a carriage return only if its lines end in one."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerow(map(csv_cell, cells))
    return text.getvalue().removesuffix("\r\n") + "\n"


def write_csv_files(results: StoredResults, folder: Path) -> None:
    for name, rows in all_rows(results).items():
        if rows:
            write_whole(folder / f"{name}.csv", to_csv(rows).encode(errors="replace"))
