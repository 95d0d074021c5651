"""The results of runs as rows and plots, with the comparison of codes and the agreement with references."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.console import RenderableType

from seqdec.cli.common.output import Format, console, say, show, show_data
from seqdec.reports.agreement import agreement_report, agreement_rows
from seqdec.reports.comparison import CSV_NAME, comparison_report, write_comparison
from seqdec.reports.latex import as_latex
from seqdec.reports.rows import write_csv
from seqdec.results.collection import result_files
from seqdec.results.model import StoredResults
from seqdec.user_results import Results, load_results


def load_runs(folders: list[Path]) -> list[Results]:
    """The results in these folders. A folder of result folders stands for all of them."""
    return [load_results(path) for folder in folders for path in result_files(folder) or [folder]]


def show_tables(report: RenderableType, format: str) -> bool:
    """Print a report if this format is one of tables, and return whether it is."""
    if format == "latex":
        print(as_latex(report))
    elif format == Format.table:
        show(report)
    return format in ("latex", Format.table)


def show_rows(runs: list[Results], format: Format, single: bool, rate: float | None = None) -> None:
    documents = [results.rows() for results in runs]
    for results, document in zip(runs, documents, strict=True):
        document.setdefault("estimates", [])
        if rate is not None:
            document["comparison"] = results.at_error_rate(rate)
    rows = [
        {"kind": kind.rstrip("s"), **row}
        for document in documents
        for kind, part in document.items()
        for row in part
    ]
    show_data(format, documents[0] if single else documents, rows)


def draw_plots(runs: Sequence[StoredResults], folder: Path, pgfplots: bool = False) -> str:
    from seqdec.reports.plots import write_plots

    kinds = write_plots(runs, folder, pgfplots)
    return f", plots ({', '.join(kinds)})" if kinds else ""


def report_comparison(
    runs: Sequence[Results],
    folder: Path | None,
    format: str,
    plots: bool,
    rate: float | None = None,
    pgfplots: bool = False,
) -> None:
    rows = [row for results in runs for row in results.at_error_rate(rate)]
    show_tables(comparison_report(runs, rows), format)
    if folder:
        write_comparison(rows, folder)
        drawn = _draw_overview(runs, folder, "comparison", pgfplots) if plots else ""
        say(f"Saved in {folder}: {CSV_NAME}{drawn}")


def report_agreement(
    runs: Sequence[Results], folder: Path | None, format: str, plots: bool, pgfplots: bool = False
) -> None:
    runs = [results for results in runs if not results.comparison]  # Theirs may be of any of the codes.
    if rows := agreement_rows(runs):
        if not show_tables(report := agreement_report(rows), format):
            console(stderr=True).print(report)
        if folder:
            write_csv(rows, folder / "agreement.csv")
            drawn = _draw_overview(runs, folder, "agreement", pgfplots) if plots else ""
            say(f"Saved in {folder}: agreement.csv{drawn}")


def _draw_overview(runs: Sequence[Results], folder: Path, kind: str, pgfplots: bool) -> str:
    from seqdec.reports.plots import overview, write_plot

    written = write_plot(partial(overview, runs, kind), folder, kind, pgfplots)
    return f", {kind}.png, {kind}.pdf" + f", {kind}.tex" * pgfplots if written else ""
