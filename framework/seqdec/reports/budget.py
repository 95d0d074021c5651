"""How large a budget a decoder needs, from the tail of its effort."""

import math

from rich.table import Table

from seqdec.reports.curves import AXIS_NAMES
from seqdec.reports.rows import Row
from seqdec.reports.text import amount, scientific, table
from seqdec.results.model import LEAST_OVERFLOWS, StoredResults
from seqdec.results.tally import binomial_interval


def budget_rows(results: StoredResults, overflow: float) -> list[Row]:
    rows = []
    for point in results.simulations:
        limit, most, note = point.budget(overflow), None, ""
        if limit is not None:
            most = binomial_interval(dict(point.effort_tail())[limit], point.frames)[1]
        elif point.frames * overflow < LEAST_OVERFLOWS:
            note = f"too short: needs {amount(math.ceil(LEAST_OVERFLOWS / overflow))} frames"
        else:
            note = "more than this run's own budget"
        place = {"experiment": results.name, "decoder": point.decoder, results.axis: point.point}
        found = {"frames": point.frames, "max_effort": limit, "overflow_high": most, "note": note}
        rows.append(place | found | {"effort_unit": point.effort_unit})
    return rows


def budget_table(results: StoredResults, overflow: float) -> Table:
    units = {point.effort_unit for point in results.simulations}
    columns = [
        "decoder",
        AXIS_NAMES.get(results.axis, results.axis),
        "frames",
        f"max_effort, in\n{min(units)}" if len(units) == 1 else "max_effort",
        "overflow, at most\n(95% interval)",
    ]
    rows = [
        [
            row["decoder"],
            f"{row[results.axis]:g}",
            amount(row["frames"]),
            f"{row['max_effort']:,}" + f" {row['effort_unit']}" * (len(units) > 1)
            if row["max_effort"] is not None
            else "-",
            row["note"] or scientific(row["overflow_high"], 2),
        ]
        for row in budget_rows(results, overflow)
    ]
    return table(
        f"{results.name}: the budget that {overflow:g} of the frames would exhaust", columns, rows, left=1
    )
