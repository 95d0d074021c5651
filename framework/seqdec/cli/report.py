"""`seqdec report`: the tables and plots of saved results."""

from pathlib import Path
from typing import Annotated

import typer

from seqdec.cli.common.options import Folders, FormatOption
from seqdec.cli.common.output import Format, say, show
from seqdec.errors import SeqdecError


def command(
    folders: Folders,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to draw; by default the folder itself, or results/overlay."),
    ] = None,
    plots: Annotated[bool, typer.Option(help="Draw the plots.")] = True,
    format: FormatOption = Format.table,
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
    )
    from seqdec.reports import tables
    from seqdec.results.collection import in_comparisons, is_comparison
    from seqdec.results.store import FILE_NAME

    rate = target_error_rate
    if rate is not None and not 0 < rate < 1:
        raise SeqdecError(f"expected a rate between 0 and 1, got {rate}", key="--target-error-rate")
    groups = sorted(in_comparisons(load_runs(folders)), key=is_comparison)
    runs = [results for group in groups for results in group]
    compared = [group for group in groups if is_comparison(group)]
    if format == Format.table:
        for results in runs:
            show(tables.report(results))
    else:
        show_rows(runs, format, len(runs) == 1 and not compared, rate)
    overlaid = len(folders) > 1 or (out and len(runs) > 1)
    for group in ([runs] if overlaid else [[results] for results in runs]) if plots else []:
        folder = out or (Path("results/overlay") if overlaid else group[0].folder)
        assert folder is not None
        if overlaid and (folder / FILE_NAME).exists():
            raise SeqdecError(
                f"{folder} holds a run, whose plots an overlay would replace; choose another --out"
            )
        folder.mkdir(parents=True, exist_ok=True)
        say(f"Saved in {folder}: {draw_plots(group, folder).lstrip(', ') or 'nothing to plot'}")
    for group in compared or ([runs] if rate else []):
        # An overlay has drawn them already.
        home = group[0].folder.parent if compared and plots and not overlaid and group[0].folder else None
        report_comparison(group, home and (out or home), format, plots, rate)
    if len(groups) > 1:
        home = out or folders[0] if plots and len(folders) == 1 else None
        report_agreement(runs, home, format, plots)
