"""Commands that make and read results."""

import itertools
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seqdec.cli.output import Format, FormatOption, SetOption, console, say, settings, show, show_data
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.experiment.model import Comparison, Experiment
    from seqdec.results.model import StoredResults
    from seqdec.runner.plan import Plan
    from seqdec.runner.pool import Pool
    from seqdec.user_results import Results

Folders = Annotated[list[Path], typer.Argument(metavar="DIR...", help="Folders that seqdec run wrote.")]


def run(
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
    """Run experiments, or carry on where they stopped."""
    from seqdec.cli.concluding import conclude_comparison, conclude_suite
    from seqdec.experiment.loading import load_experiments
    from seqdec.experiment.model import Comparison, Experiment
    from seqdec.reports.agreement import summary
    from seqdec.runner.folders import folder_names, open_plans
    from seqdec.runner.local_pool import open_pool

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
                conclude_comparison(runs, folder := folder.parent, format, plots)
            alone = runs[0] if isinstance(member, Experiment) else None
            places.append((member.name, alone, f"{'plots' if plots else 'results'} in {folder}"))
            finished += runs
    if format != Format.table:
        _show_rows(finished, format, isinstance(loaded[0], Experiment) and single)
    if not single:
        (show if format == Format.table else console(stderr=True).print)(summary(places))
        conclude_suite(finished, base, format, plots)
    if failures := [failure for results in finished for failure in results.failures]:
        raise SeqdecError("\n".join([*failures, "The other results are complete and saved."]))


def _carry_out(plan: "Plan", pool: "Pool", format: Format, plots: bool) -> "Results":
    from seqdec.cli.live import watching
    from seqdec.reports.tables import report
    from seqdec.runner.run import carry_out

    folder = plan.blank.folder
    assert folder is not None
    try:
        with watching() as watcher:
            results = carry_out(plan, pool, watcher)
    except KeyboardInterrupt:
        place = folder.parent if plan.blank.comparison else folder
        say(f"Interrupted. The counts so far are in {place}; the same command carries on.", "yellow")
        raise typer.Exit(130) from None
    if format == Format.table:
        show(report(results))
    drawn = _draw([plan.results_to_keep()], folder) if plots else ""
    say(f"Saved in {folder}: results.json, CSV{drawn}\n")
    return results


def _open_free(experiment: "Experiment | Comparison", folder: Path, stack: ExitStack) -> list["Plan"]:
    """The first of NAME, NAME-2, ... that is new or holds this same experiment."""
    from seqdec.results.store import FolderTaken
    from seqdec.runner.folders import open_plans

    for number in itertools.count(1):
        try:
            return open_plans(
                experiment, folder.with_name(f"{folder.name}-{number}") if number > 1 else folder, stack
            )
        except FolderTaken as taken:
            if number == 1:
                say(f"{taken.difference}, so this run uses another folder.", "yellow")
    raise AssertionError("unreachable")


def _draw(runs: Sequence["StoredResults"], folder: Path) -> str:
    from seqdec.reports.plots import write_plots

    kinds = write_plots(runs, folder)
    return f", plots ({', '.join(kinds)})" if kinds else ""


def _show_rows(runs: list["Results"], format: Format, single: bool, rate: float | None = None) -> None:
    documents = [
        results.rows() | ({} if rate is None else {"comparison": results.at_error_rate(rate)})
        for results in runs
    ]
    rows = [
        {"kind": kind.rstrip("s"), **row}
        for document in documents
        for kind, part in document.items()
        for row in part
    ]
    show_data(format, documents[0] if single else documents, rows)


def _load(folders: list[Path]) -> list["Results"]:
    """A folder of result folders stands for all of them."""
    from seqdec.results.collection import result_files
    from seqdec.user_results import load_results

    return [load_results(path) for folder in folders for path in result_files(folder) or [folder]]


def report(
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
    from seqdec.cli.concluding import conclude_comparison, conclude_suite
    from seqdec.reports import tables
    from seqdec.results.collection import in_comparisons, is_comparison
    from seqdec.results.store import FILE_NAME

    rate = target_error_rate
    if rate is not None and not 0 < rate < 1:
        raise SeqdecError(f"expected a rate between 0 and 1, got {rate}", key="--target-error-rate")
    groups = sorted(in_comparisons(_load(folders)), key=is_comparison)
    runs = [results for group in groups for results in group]
    compared = [group for group in groups if is_comparison(group)]
    if format == Format.table:
        for results in runs:
            show(tables.report(results))
    else:
        _show_rows(runs, format, len(runs) == 1 and not compared, rate)
    overlaid = len(folders) > 1 or (out and len(runs) > 1)
    for group in ([runs] if overlaid else [[results] for results in runs]) if plots else []:
        folder = out or (Path("results/overlay") if overlaid else group[0].folder)
        assert folder is not None
        if overlaid and (folder / FILE_NAME).exists():
            raise SeqdecError(
                f"{folder} holds a run, whose plots an overlay would replace; choose another --out"
            )
        folder.mkdir(parents=True, exist_ok=True)
        say(f"Saved in {folder}: {_draw(group, folder).lstrip(', ') or 'nothing to plot'}")
    for group in compared or ([runs] if rate else []):
        # An overlay has drawn them already.
        home = group[0].folder.parent if compared and plots and not overlaid and group[0].folder else None
        conclude_comparison(group, home and (out or home), format, plots, rate)
    if len(groups) > 1:
        home = out or folders[0] if plots and len(folders) == 1 else None
        conclude_suite(runs, home, format, plots)


def budget(
    folders: Folders,
    overflow: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of frames that may overflow.")
    ] = 1e-3,
    format: FormatOption = Format.table,
) -> None:
    """Find the max_effort that only a chosen share of frames would exhaust."""
    from seqdec.reports.budget import budget_rows, budget_table

    runs = _load(folders)
    if format == Format.table:
        for results in runs:
            show(budget_table(results, overflow))
    else:
        rows = [row for results in runs for row in budget_rows(results, overflow)]
        show_data(format, rows, rows)


def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that seqdec run wrote.")],
    decoder: Annotated[str | None, typer.Option(metavar="NAME", help="As the report names it.")] = None,
    point: Annotated[float | None, typer.Option(metavar="VALUE", help="The point of the sweep.")] = None,
    frame: Annotated[
        int | None, typer.Option(metavar="N", help="The frame with this number, from 0.")
    ] = None,
    failed: Annotated[
        int | None, typer.Option(metavar="N", help="The N-th frame that failed, from 1.")
    ] = None,
    costliest: Annotated[
        int | None, typer.Option(metavar="N", help="The N-th costliest frame, from 1.")
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write its LLRs to a new .npy or text file, for seqdec decode."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Decode one frame of a run again, and export it."""
    import numpy as np

    from seqdec.arrays import discrepancy
    from seqdec.cli.frame_rows import bit_strings, json_number
    from seqdec.reports.text import facts
    from seqdec.runner import replay as replaying

    again = replaying.replay(
        folder, decoder=decoder, point=point, frame=frame, failed=failed, costliest=costliest
    )
    sent, decoded = bit_strings(np.array([again.message, again.result.message]), hexadecimal=False)
    row = {
        "frame": again.frame,
        "sent_message": sent,
        "message": decoded,
        "bit_errors": int(np.count_nonzero(again.message != again.result.message)),
        "sent_discrepancy": json_number(float(discrepancy(again.llr, again.codeword))),
        "discrepancy": json_number(float(again.result.discrepancy)),
        "effort": int(again.result.effort),
        "certified": bool(again.result.certified),
        "failed": bool(again.result.failed),
    }
    if export:
        if export.exists() or export.suffix.lower() not in (".npy", ".txt", ".csv"):
            raise SeqdecError(f"cannot export to {export}: give a new file that ends in .npy, .txt or .csv")
        with export.open("xb") as file:
            if export.suffix.lower() == ".npy":
                np.save(file, again.llr[np.newaxis])
            else:
                np.savetxt(file, again.llr[np.newaxis], "%.17g", ",")
    if format == Format.table:
        show(facts((key.replace("_", " "), value) for key, value in row.items()))
    else:
        show_data(format, row, [row])
