"""The estimates of rare events in the terminal report."""

from collections.abc import Iterator, Sequence

from rich.table import Table

from seqdec.reports.curves import grouped
from seqdec.reports.text import amount, interval, scientific, table
from seqdec.results.estimates import EffortTail, Estimate
from seqdec.results.model import StoredResults


def estimate_table(axis: str, estimates: Sequence[Estimate]) -> Table:
    columns = [axis, "FER", "95% interval", "relative\nstd err", "from listed\ncodewords", "reliable"]
    rows = [
        [
            f"{estimate.point:g}",
            scientific(estimate.frame_error_rate),
            interval(estimate.frame_error_interval, 3) if estimate.frame_error_rate else "-",
            _percent(estimate.relative_error),
            _percent(estimate.listed_share),
            "yes" if estimate.reliable else "NO",
        ]
        for estimate in estimates
    ]
    frames = amount(max(estimate.frames for estimate in estimates))
    return table(f"{estimates[0].decoder}: estimates of rare events, from {frames} frames", columns, rows)


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.0%}" if share > 0.095 else f"{share:.1%}"


def estimate_notes(results: StoredResults) -> Iterator[str]:
    for decoder, estimates in grouped(results.estimates, "decoder").items():
        yield from _warnings(f"{decoder}: the estimate", estimates)
        if share := max(estimate.exhausted_share or 0 for estimate in estimates):
            yield (
                f"{decoder}: in up to {_percent(share)} of the estimated errors it ran out of budget. The "
                "estimates are those of this budget, and may lie above the ML error rate."
            )
    for decoder, tails in grouped(results.effort_tails, "decoder").items():
        yield from _warnings(f"{decoder}: the tail of the effort", tails)
    if results.effort_tails:
        overflow = max(tail.overflow for tail in results.effort_tails)
        yield f"seqdec budget --overflow {overflow:g} answers from the estimated tails of the effort."


def _warnings(subject: str, rows: Sequence[Estimate | EffortTail]) -> Iterator[str]:
    for warning in dict.fromkeys(row.warning for row in rows if row.warning):
        points = ", ".join(f"{row.point:g}" for row in rows if row.warning == warning)
        yield f"{subject} at {points} is NOT RELIABLE (? in a table or plot): {warning}."
