"""An experiment with `rare_events` estimates each decoder's curve, and its effort's tail at each point."""

import math

from seqdec.experiment.model import Experiment
from seqdec.plugin import definition_of, label_of
from seqdec.results.model import StoredResults
from seqdec.results.reliability import estimates_of, tail_of
from seqdec.results.repetitions import Series
from seqdec.runner.estimation.jobs import EstimationJob, first_particles
from seqdec.runner.estimation.tasks import Estimation
from seqdec.runner.work import Recipes, Work


class Estimations(Work):
    """The estimations of an experiment. Their estimates are checked against the simulations' counts."""

    jobs: list[EstimationJob]

    def __init__(self, experiment: Experiment, recipes: Recipes, stored: StoredResults) -> None:
        self.jobs, self.stored = [], stored
        if not (keys := experiment.rare_events):
            return
        offset = 10 * math.log10(experiment.code.rate) if experiment.axis == "ebn0_db" else 0.0
        wanted: list[tuple[list[float], float | None]] = [(sorted(experiment.points), None)]
        wanted += [([point], keys.overflow) for point in experiment.points if keys.overflow]
        for points, overflow in wanted:
            for decoder, recipe in zip(experiment.decoders, recipes.decoders, strict=True):
                blank = Series(
                    decoder=label_of(decoder),
                    definition=definition_of(decoder),
                    points=points,
                    overflow=overflow,
                    first_particles=first_particles(keys),
                )
                record = next((series for series in stored.series if _same_series(series, blank)), blank)
                esn0_db = tuple(point + offset for point in points)
                task = Estimation(recipes.code, recipe, experiment.seed, esn0_db, overflow, keys.max_frames)
                self.jobs.append(EstimationJob(record, keys, task, experiment.code.codeword_bits))

    def add_records(self, results: StoredResults) -> None:
        results.series = [job.record for job in self.jobs]
        results.estimates, results.effort_tails = [], []
        for job in self.jobs:
            if job.record.overflow is None:
                results.estimates += estimates_of(job.record, results, job.keys.precision)
            else:
                results.effort_tails.append(tail_of(job.record, results, job.keys.precision))

    def add_other_records(self, results: StoredResults) -> None:
        results.series += [
            old for old in self.stored.series if not any(_same_series(old, new) for new in results.series)
        ]
        for name in ("estimates", "effort_tails"):
            rows = getattr(results, name)
            places = {(row.decoder, row.point) for row in rows}
            rows += [row for row in getattr(self.stored, name) if (row.decoder, row.point) not in places]


def _same_series(one: Series, other: Series) -> bool:
    names = ("decoder", "points", "overflow", "first_particles")
    return all(getattr(one, name) == getattr(other, name) for name in names)
