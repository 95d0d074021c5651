"""How large a budget a decoder needs, from the tail of its effort."""

import math

from rich.console import Group

from seqdec.reports.curves import AXIS_NAMES
from seqdec.reports.rows import Row
from seqdec.reports.text import amount, plain, scientific, table
from seqdec.results.estimates import EffortTail
from seqdec.results.labels import labelled
from seqdec.results.model import LEAST_OVERFLOWS, Simulation, StoredResults
from seqdec.results.tally import binomial_interval

_RATES = "frame_error_rate", "worst_frame_error_rate"
_PAST_BUDGET = "more than this run's own budget"


def budget_rows(results: StoredResults, overflow: float) -> list[Row]:
    """A row for each point: from the counts where they reach that far, or else from an estimated tail."""
    results = labelled(results)
    tails = {(tail.decoder, tail.point): tail for tail in results.effort_tails}
    rows = []
    for point in results.simulations:
        place = {"experiment": results.name, "decoder": point.decoder, results.axis: point.point}
        row: Row = place | _counted(point, overflow) | {"effort_unit": point.effort_unit}
        row |= {"estimated": False, "reliable": None, "warning": None}
        if point.frames * overflow < LEAST_OVERFLOWS and (tail := tails.get((point.decoder, point.point))):
            row |= _estimated(tail, overflow)
        # At worst, every frame that overflows is lost, besides those that are lost now.
        worst = (
            None
            if row["max_effort"] is None
            else min(1.0, (point.frame_error_rate or 0) + row["overflow_high"])
        )
        rows.append(row | {"frame_error_rate": point.frame_error_rate, "worst_frame_error_rate": worst})
    return rows


def _counted(point: Simulation, overflow: float) -> Row:
    limit, most, note = point.budget(overflow), None, ""
    if limit is not None:
        most = binomial_interval(dict(point.effort_tail())[limit], point.frames)[1]
    elif point.frames * overflow < LEAST_OVERFLOWS:
        note = f"too short: needs {amount(math.ceil(LEAST_OVERFLOWS / overflow))} frames"
    else:
        note = _PAST_BUDGET
    return {"frames": point.frames, "max_effort": limit, "overflow_high": most, "note": note}


def _estimated(tail: EffortTail, overflow: float) -> Row:
    if overflow < tail.overflow:
        return {"note": f"estimated only to {tail.overflow:g}"}
    row = {"frames": tail.frames, "estimated": True, "reliable": tail.reliable, "warning": tail.warning}
    if step := tail.step_within(overflow):
        note = "estimate" if tail.reliable else "estimate, NOT RELIABLE"
        return row | {"max_effort": step[0], "overflow_high": step[3], "note": note}
    return row | {"note": f"{_PAST_BUDGET} (estimate)" if tail.steps or tail.reliable else "no estimate"}


def budget_table(results: StoredResults, overflow: float) -> Group:
    units, rows = {point.effort_unit for point in results.simulations}, budget_rows(results, overflow)
    columns = [
        "decoder",
        AXIS_NAMES.get(results.axis, results.axis),
        "frames",
        f"max_effort, in\n{min(units)}" if len(units) == 1 else "max_effort",
        "overflow, at most\n(95% interval)",
    ]
    cells = [
        [
            row["decoder"],
            f"{row[results.axis]:g}",
            amount(row["frames"]),
            f"{row['max_effort']:,}" + f" {row['effort_unit']}" * (len(units) > 1)
            if row["max_effort"] is not None
            else "-",
            ", ".join(
                filter(None, [row["overflow_high"] and scientific(row["overflow_high"], 2), row["note"]])
            ),
        ]
        for row in rows
    ]
    title = f"{results.name}: the budget that {overflow:g} of the frames would exhaust"
    warnings = [
        f"{row['decoder']} at {row[results.axis]:g}: {row['warning']}." for row in rows if row["warning"]
    ]
    costs = [
        [row["decoder"], f"{row[results.axis]:g}", *(scientific(row[key], 2) for key in _RATES)]
        for row in rows
        if row["max_effort"] is not None
    ]
    headings = [*columns[:2], "FER in this run", "FER with that budget, at worst"]
    return Group(
        table(title, columns, cells, left=1),
        *(
            ("", table("A frame that overflows may be decoded wrongly", headings, costs, left=1))
            if costs
            else ()
        ),
        *(plain(warning, "yellow") for warning in warnings),
    )
