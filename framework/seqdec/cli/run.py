"""`seqdec run`: simulate experiments, and save their results."""

import itertools
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seqdec.cli.common.options import FormatOption, SetOption, settings
from seqdec.cli.common.output import Format, console, say, show
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.experiment.model import Comparison, Experiment
    from seqdec.results.model import StoredResults
    from seqdec.runner.engine.pool import Pool
    from seqdec.runner.plan import Plan
    from seqdec.user_results import Results


def command(
    experiments: Annotated[list[str], typer.Argument(metavar="EXPERIMENT...", help="Names or YAML files.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to save; by default results/NAME. Several get a subfolder each."
        ),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use; by default all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    plots: Annotated[bool, typer.Option(help="Draw the plots.")] = True,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
) -> None:
    """Run experiments, or resume where they stopped."""
    from seqdec.cli.common.run_reports import report_agreement, report_comparison, show_rows
    from seqdec.experiment.loading import load_experiments
    from seqdec.experiment.model import Comparison, Experiment
    from seqdec.reports.agreement import summary
    from seqdec.runner.folders import folder_names
    from seqdec.runner.run import open_plans, open_pool

    loaded = [load_experiments(name, settings(overrides)) for name in experiments]
    members = [member for found in loaded for member in (found if isinstance(found, list) else [found])]
    single = len(loaded) == 1 and not isinstance(loaded[0], list)
    # A suite keeps its folders apart from those of its members, which have other stop rules.
    base = out or Path("results", Path(experiments[0]).stem if len(loaded) == 1 and not single else "")

    finished: list[Results] = []
    places: list[tuple[str, StoredResults | None, str]] = []
    with ExitStack() as stack:
        pool = stack.enter_context(closing(open_pool(workers, scheduler)))
        plans = [
            open_plans(member, out if single else out / name, stack)
            if out
            else _open_free(member, base / name, stack)
            for member, name in zip(members, folder_names(members), strict=True)
        ]
        for member, own in zip(members, plans, strict=True):
            runs = [_carry_out(plan, pool, format, plots) for plan in own]
            folder = runs[0].folder
            assert folder is not None
            if isinstance(member, Comparison):
                report_comparison(runs, folder := folder.parent, format, plots)
            alone = runs[0] if isinstance(member, Experiment) else None
            places.append((member.name, alone, f"{'plots' if plots else 'results'} in {folder}"))
            finished += runs
    if format != Format.table:
        show_rows(finished, format, isinstance(loaded[0], Experiment) and single)
    if not single:
        (show if format == Format.table else console(stderr=True).print)(summary(places))
        report_agreement(finished, base, format, plots)
    if failures := [failure for results in finished for failure in results.failures]:
        raise SeqdecError("\n".join([*failures, "The other results are complete and saved."]))


def _carry_out(plan: "Plan", pool: "Pool", format: Format, plots: bool) -> "Results":
    from seqdec.cli.common.live_table import watching
    from seqdec.cli.common.run_reports import draw_plots
    from seqdec.reports.tables import report
    from seqdec.runner.run import carry_out

    folder = plan.blank.folder
    assert folder is not None
    try:
        with watching() as watcher:
            results = carry_out(plan, pool, watcher)
    except KeyboardInterrupt:
        place = folder.parent if plan.blank.comparison else folder
        say(f"Interrupted. The counts so far are in {place}; the same command resumes.", "yellow")
        raise typer.Exit(130) from None
    if format == Format.table:
        show(report(results))
    drawn = draw_plots([plan.results_to_keep()], folder) if plots else ""
    say(f"Saved in {folder}: results.json, CSV{drawn}\n")
    return results


def _open_free(experiment: "Experiment | Comparison", folder: Path, stack: ExitStack) -> list["Plan"]:
    """The first of NAME, NAME-2, ... that is new or holds this same experiment."""
    from seqdec.results.store import FolderTaken
    from seqdec.runner.run import open_plans

    for number in itertools.count(1):
        try:
            return open_plans(
                experiment, folder.with_name(f"{folder.name}-{number}") if number > 1 else folder, stack
            )
        except FolderTaken as taken:
            if number == 1:
                say(f"{taken.difference}, so this run uses another folder.", "yellow")
    raise AssertionError("unreachable")
