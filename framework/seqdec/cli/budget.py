"""`seqdec budget`: the effort budget that saved results suggest."""

from typing import Annotated

import typer

from seqdec.cli.common.options import Folders, FormatOption
from seqdec.cli.common.output import Format, show, show_data


def command(
    folders: Folders,
    overflow: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of frames that may overflow.")
    ] = 1e-3,
    format: FormatOption = Format.table,
) -> None:
    """Find the max_effort that only a chosen share of frames would exhaust."""
    from seqdec.cli.common.run_reports import load_runs
    from seqdec.reports.budget import budget_rows, budget_table

    runs = load_runs(folders)
    if format == Format.table:
        for results in runs:
            show(budget_table(results, overflow))
    else:
        rows = [row for results in runs for row in budget_rows(results, overflow)]
        show_data(format, rows, rows)
