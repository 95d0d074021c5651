"""`seqdec report`: the tables and plots of saved results."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seqdec.cli.common.options import Folders
from seqdec.cli.common.output import Format, say
from seqdec.errors import SeqdecError


class ReportFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    latex = "latex"


def command(
    folders: Folders,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to draw; by default the folder itself, or results/overlay."),
    ] = None,
    plots: Annotated[bool, typer.Option(help="Draw the plots.")] = True,
    pgfplots: Annotated[
        bool, typer.Option("--pgfplots", help="Also write each plot as a .tex file for pgfplots.")
    ] = False,
    format: Annotated[
        ReportFormat, typer.Option("--format", case_sensitive=False, help="How to print the result.")
    ] = ReportFormat.table,
    target_error_rate: Annotated[
        float | None, typer.Option(metavar="FER", help="Compare the codes at this frame error rate.")
    ] = None,
) -> None:
    """Show saved results again. The plots of several are overlaid."""
    from seqdec.cli.common.run_reports import (
        draw_plots,
        load_runs,
        report_agreement,
        report_comparison,
        show_rows,
        show_tables,
    )
    from seqdec.reports import tables
    from seqdec.results.collection import in_comparisons, is_comparison
    from seqdec.results.store import FILE_NAME

    rate = target_error_rate
    if rate is not None and not 0 < rate < 1:
        raise SeqdecError(f"expected a rate between 0 and 1, got {rate}", key="--target-error-rate")
    if pgfplots and not plots:
        raise SeqdecError("it writes plots, which --no-plots forbids", key="--pgfplots")
    groups = sorted(in_comparisons(load_runs(folders)), key=is_comparison)
    runs = [results for group in groups for results in group]
    compared = [group for group in groups if is_comparison(group)]
    if format in (ReportFormat.table, ReportFormat.latex):
        for results in runs:
            show_tables(tables.report(results), format)
    else:
        show_rows(runs, Format(format), len(runs) == 1 and not compared, rate)
    overlaid = len(folders) > 1 or (out and len(runs) > 1)
    for group in ([runs] if overlaid else [[results] for results in runs]) if plots else []:
        folder = out or (Path("results/overlay") if overlaid else group[0].folder)
        assert folder is not None
        if overlaid and (folder / FILE_NAME).exists():
            raise SeqdecError(
                f"{folder} holds a run, whose plots an overlay would replace; choose another --out"
            )
        folder.mkdir(parents=True, exist_ok=True)
        say(f"Saved in {folder}: {draw_plots(group, folder, pgfplots).lstrip(', ') or 'nothing to plot'}")
    for group in compared or ([runs] if rate else []):
        # An overlay has drawn them already.
        home = group[0].folder.parent if compared and plots and not overlaid and group[0].folder else None
        report_comparison(group, home and (out or home), format, plots, rate, pgfplots)
    if len(groups) > 1:
        home = out or folders[0] if plots and len(folders) == 1 else None
        report_agreement(runs, home, format, plots, pgfplots)
