"""What closes the report of several runs: the comparison of codes, and the agreement with references."""

from collections.abc import Sequence
from pathlib import Path

from seqdec.cli.output import Format, console, say, show
from seqdec.reports.agreement import agreement_report, agreement_rows
from seqdec.reports.comparison import CSV_NAME, comparison_report, write_comparison
from seqdec.reports.rows import to_csv
from seqdec.results.store import write_whole
from seqdec.user_results import Results


def conclude_comparison(
    runs: Sequence[Results], folder: Path | None, format: Format, plots: bool, rate: float | None = None
) -> None:
    rows = [row for results in runs for row in results.at_error_rate(rate)]
    if format == Format.table:
        show(comparison_report(runs, rows))
    if folder:
        write_comparison(rows, folder)
        say(f"Saved in {folder}: {CSV_NAME}{_draw(runs, folder, 'comparison') if plots else ''}")


def conclude_suite(runs: Sequence[Results], folder: Path | None, format: Format, plots: bool) -> None:
    runs = [results for results in runs if not results.comparison]  # Theirs may be of any of the codes.
    if rows := agreement_rows(runs):
        (show if format == Format.table else console(stderr=True).print)(agreement_report(rows))
        if folder:
            write_whole(folder / "agreement.csv", to_csv(rows).encode(errors="replace"))
            say(f"Saved in {folder}: agreement.csv{_draw(runs, folder, 'agreement') if plots else ''}")


def _draw(runs: Sequence[Results], folder: Path, kind: str) -> str:
    from seqdec.reports.plots import overview, write_plot

    return f", {kind}.png, {kind}.pdf" if write_plot(overview(runs, kind), folder, kind) else ""
