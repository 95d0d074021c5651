"""A run carries out the plans of experiments on a pool, and saves their results as they come."""

import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path
from typing import Any

from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.experiment.loading import Source, load_experiments
from seqdec.experiment.model import Comparison, Experiment
from seqdec.reports.comparison import write_comparison
from seqdec.reports.rows import write_csv_files
from seqdec.results.model import StoredResults
from seqdec.results.store import save_results
from seqdec.runner.bounds import Bounds
from seqdec.runner.engine.dask_pool import DaskPool
from seqdec.runner.engine.dispatch import dispatch, seconds_of_work
from seqdec.runner.engine.local_pool import LocalPool
from seqdec.runner.engine.pool import Pool
from seqdec.runner.estimation.work import Estimations
from seqdec.runner.folders import folder_names, take_folders
from seqdec.runner.plan import Plan
from seqdec.runner.simulation.work import Simulations
from seqdec.runner.work import Work
from seqdec.user_results import Results

# The kinds of work. A kind's jobs start after those of the kinds before it, and it may read their records.
KINDS: list[type[Work]] = [Simulations, Bounds, Estimations]

_SAVE_SECONDS = 1.0  # A run that is killed loses about this much work.

# A watcher takes the results so far, the core-seconds spent, and those estimated to be left.
Watcher = Callable[[StoredResults, float, float], None]


def run(
    experiment: Source,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
) -> Results | Any:  # Any stands for a list, which no type checker can foresee.
    """Run an experiment, given by name, file or mapping, and return its Results.

    A suite, and an experiment with `codes`, give a list of them.
    With `out`, results are saved to that folder as they come, and a later call resumes from them.
    All cores work, unless `workers` says how many. `scheduler` is a Dask client or a scheduler's address.
    A plugin that fails causes a warning, and is named in `Results.failures`.

    Examples
    --------
    >>> results = run({"code": "golay24", "ebn0_db": 3, "stop": {"max_frames": 1000}}, workers=1)
    >>> [(point.decoder, point.ebn0_db, point.frames) for point in results.simulations]
    [('ml', 3.0, 1000)]
    """
    loaded = load_experiments(experiment, {})
    experiments = loaded if isinstance(loaded, list) else [loaded]
    folders: list[Path | None] = [None] * len(experiments)
    if out is not None:
        folders = (
            [Path(out) / name for name in folder_names(experiments)]
            if isinstance(loaded, list)
            else [Path(out)]
        )
    with ExitStack() as stack:
        pool = stack.enter_context(closing(open_pool(workers, scheduler)))
        plans = [open_plans(*pair, stack) for pair in zip(experiments, folders, strict=True)]
        finished = []
        for item, folder, own in zip(experiments, folders, plans, strict=True):
            runs = [carry_out(plan, pool) for plan in own]
            if folder and isinstance(item, Comparison):
                write_comparison([row for results in runs for row in results.at_error_rate()], folder)
            finished += runs
    for results in finished:
        for failure in results.failures:
            warnings.warn(failure, SeqdecWarning, stacklevel=2)
    return finished[0] if isinstance(loaded, Experiment) else finished


def open_plans(experiment: Experiment | Comparison, folder: Path | None, stack: ExitStack) -> list[Plan]:
    """Return a plan for each code. The folder must fit the experiment, and is held until `stack` closes."""
    if folder is None:
        members = experiment.members if isinstance(experiment, Comparison) else [experiment]
        return [Plan(member, None, KINDS) for member in members]
    with ExitStack() as attempt:
        plans = [Plan(member, place, KINDS) for member, place in take_folders(experiment, folder, attempt)]
        if isinstance(experiment, Comparison):
            for plan in plans:  # So that an interrupted comparison is reported whole.
                assert plan.blank.folder
                save_results(plan.results_to_keep(), plan.blank.folder)
        stack.push(attempt.pop_all())
    return plans


def open_pool(workers: int | None, scheduler: Any) -> Pool:
    """Return the pool that these arguments of `run` ask for."""
    if scheduler is not None:
        if workers is not None:
            raise SeqdecError("give workers or a scheduler, not both: a cluster brings its own workers")
        return DaskPool(scheduler)
    if workers is None:
        import loky

        workers = loky.cpu_count()
    if isinstance(workers, bool) or not isinstance(workers, int) or not 1 <= workers <= 4096:
        raise SeqdecError(f"expected a whole number from 1 to 4096, got {workers!r}", key="workers")
    return LocalPool(workers) if workers > 1 else Pool()


def carry_out(plan: Plan, pool: Pool, watcher: Watcher | None = None) -> Results:
    """Do a plan's jobs, and return its results. They are saved even if the run is interrupted."""
    folder, jobs = plan.blank.folder, plan.jobs
    next_save = next_look = 0.0
    if not all(job.done for job in jobs):
        pool.prepare(plan.worker_check)
    try:
        for _ in dispatch(jobs, pool):
            now = time.monotonic()
            if folder and now >= next_save:
                save_results(plan.results_to_keep(), folder)
                next_save = now + max(_SAVE_SECONDS, 50 * (time.monotonic() - now))
            if watcher and now >= next_look:
                watcher(plan.results(), *seconds_of_work(jobs))
                next_look = now + max(0.5, 10 * (time.monotonic() - now))
    finally:
        if folder:
            save_results(plan.results_to_keep(), folder)
            write_csv_files(plan.results_to_keep(), folder)
    return Results(**vars(plan.results()))
