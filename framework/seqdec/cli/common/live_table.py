"""Progress of a run, on standard error."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from seqdec.cli.common.output import console, say
from seqdec.reports.tables import live_table
from seqdec.results.model import StoredResults
from seqdec.runner.run import Watcher

_LOG_SECONDS = 30


@contextmanager
def watching() -> Iterator[Watcher]:
    """A watcher that shows a table filling in on a terminal, and in a log a line now and then."""
    screen = console(stderr=True)
    began = logged = time.monotonic()
    first_spent = None

    def watch(results: StoredResults, spent: float, left: float) -> None:
        nonlocal logged, first_spent
        now = time.monotonic()
        first_spent = spent if first_spent is None else first_spent
        rows: list[Any] = [*results.simulations, *results.estimates, *results.effort_tails]
        done = sum(row.status != "unfinished" for row in rows)
        done += sum(value.value is not None for value in results.bounds)
        status = f"{done}/{len(rows) + len(results.bounds)} points, {_clock(now - began)} elapsed"
        if spent > first_spent:
            status += f", about {_clock(left * (now - began) / (spent - first_spent))} left"
        if screen.is_terminal:
            footer = Table.grid(padding=(0, 1))
            footer.add_row(ProgressBar(spent + left or 1, spent, width=20), status)
            live.update(Group(live_table(results, max(3, screen.height - 6)), footer), refresh=True)
        elif now - logged > _LOG_SECONDS:
            logged = now
            say(f"{results.name}: {status}")

    live = Live(console=screen, transient=True, auto_refresh=False, redirect_stdout=False)
    if screen.is_terminal:
        live.start()
    try:
        yield watch
    finally:
        live.stop()


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e11))))
