"""A plan holds an experiment's work of every kind, starting from whatever its folder already holds."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from seqdec.experiment.model import Experiment
from seqdec.plugin import label_of, summary_of
from seqdec.results.model import StoredResults, Subject
from seqdec.results.store import FILE_NAME, read_results
from seqdec.runner.engine.job import Job
from seqdec.runner.recipes import Recipe
from seqdec.runner.resuming.records import resumable
from seqdec.runner.work import Recipes, Work
from seqdec.runner.worker_check import WorkerCheck


class Plan:
    """The jobs of one experiment on one code, and the results that they have reached."""

    def __init__(self, experiment: Experiment, folder: Path | None, kinds: Sequence[type[Work]]) -> None:
        self.recipes = recipes = Recipes(experiment)
        self.blank = stored = _blank_results(experiment, recipes.code, recipes.channel, folder)
        if folder and (folder / FILE_NAME).exists():
            stored = resumable(read_results(folder), experiment)
        self.work = [kind(experiment, recipes, stored) for kind in kinds]
        self.jobs: list[Job] = [job for work in self.work for job in work.jobs]

    def results(self) -> StoredResults:
        """Return the results that this experiment asks for."""
        results = replace(self.blank)
        for work in self.work:
            work.add_records(results)
        return results

    def results_to_keep(self) -> StoredResults:
        """Return those results, and the points and decoders that the folder held besides."""
        results = self.results()
        for work in self.work:
            work.add_other_records(results)
        return results

    def worker_check(self) -> WorkerCheck:
        return WorkerCheck(self.recipes.all, [sample for work in self.work for sample in work.samples()])


def _blank_results(
    experiment: Experiment, code: Recipe, channel: Recipe, folder: Path | None
) -> StoredResults:
    versions = {name: metadata.version(name) for name in ("seqdec", "numpy", "scipy")}
    return StoredResults(
        name=experiment.name,
        experiment=experiment.resolved(),
        software={**versions, "python": platform.python_version(), "machine": platform.machine()},
        code=Subject(label_of(experiment.code), code.revision, experiment.code.describe()),
        channel=Subject(
            label_of(experiment.channel), channel.revision, {"channel": summary_of(experiment.channel)}
        ),
        message_bits=experiment.code.message_bits,
        codeword_bits=experiment.code.codeword_bits,
        axis=experiment.axis,
        simulations=[],
        bounds=[],
        references=experiment.references,
        comparison=experiment.comparison,
        skipped=experiment.skipped,
        labels=experiment.labels,
        folder=folder,
    )
