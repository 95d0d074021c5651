"""Each of an experiment's bounds is evaluated once at each point."""

import hashlib
import json
import time
from dataclasses import dataclass, replace

from seqdec.bound import is_proved, kind_of, quantity_of
from seqdec.experiment.described_decoder import described_decoder
from seqdec.experiment.model import Experiment
from seqdec.plugin import definition_of, label_of
from seqdec.results.model import BoundValue, StoredResults
from seqdec.runner.engine.job import Outcome, Task
from seqdec.runner.recipes import Recipe, blame
from seqdec.runner.resuming.records import defines
from seqdec.runner.work import Recipes, Work


@dataclass(frozen=True)
class Evaluation:
    """The task that evaluates one bound at one point."""

    code: Recipe
    plugin: Recipe
    ebn0_db: float

    def __call__(self) -> Outcome:
        began = time.perf_counter()
        try:
            value = self.plugin.build().evaluate(self.code.build(), self.ebn0_db)
        except (Exception, SystemExit) as error:
            return Outcome(error=blame(error, self.plugin, self.code))
        return Outcome(value, seconds=time.perf_counter() - began)


class BoundJob:
    """The job for one bound at one point, which has a single task."""

    def __init__(self, record: BoundValue, task: Evaluation) -> None:
        self.record, self.task = replace(record, error=None), task
        self.planned, self.seconds = 0, 0.0

    @property
    def done(self) -> bool:
        return self.record.value is not None or self.record.error is not None

    def seconds_left(self) -> float | None:
        return None

    def next_task(self, seconds: float) -> Task | None:
        if self.done or self.planned:
            return None
        self.planned = 1
        return self.task

    def accept(self, task: Task, outcome: Outcome) -> None:
        self.record, self.seconds = (
            replace(self.record, value=outcome.found, error=outcome.error),
            outcome.seconds,
        )


class Bounds(Work):
    """The bounds of an experiment. They are cheap beside simulation, so a stale one is computed again."""

    jobs: list[BoundJob]

    def __init__(self, experiment: Experiment, recipes: Recipes, stored: StoredResults) -> None:
        self.jobs, self.others = [], list(stored.bounds)
        code = experiment.code
        spectrum = hashlib.sha256(json.dumps(definition_of(code).get("spectrum")).encode()).hexdigest()
        for bound, recipe in zip(experiment.bounds, recipes.bounds, strict=True):
            described = described_decoder(bound, code)
            known = {
                value.point: value
                for value in self.others
                if value.point in experiment.points and defines(value.definition, bound)
            }
            self.others = [value for value in self.others if known.get(value.point) is not value]
            for point in experiment.points:
                ebn0_db = experiment.ebn0_db(point)
                assert ebn0_db is not None
                value = BoundValue(
                    bound=label_of(bound),
                    point=point,
                    ebn0_db=ebn0_db,
                    definition=definition_of(bound),
                    revision=recipe.revision + f" spectrum {spectrum[:8]}" * bool(code.options.spectrum),
                    quantity=quantity_of(bound),
                    proved=is_proved(bound, code),
                    kind=kind_of(bound),
                    **described,
                )
                if point in known and known[point].revision == value.revision:
                    value = replace(value, value=known[point].value)
                self.jobs.append(BoundJob(value, Evaluation(recipes.code, recipe, ebn0_db)))

    def add_records(self, results: StoredResults) -> None:
        results.bounds = [job.record for job in self.jobs]

    def add_other_records(self, results: StoredResults) -> None:
        results.bounds += self.others
