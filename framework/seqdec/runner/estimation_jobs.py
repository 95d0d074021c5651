"""Which repetitions an estimate of a rare event still needs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from seqdec.experiment.keys import RareEvents
from seqdec.experiment.model import Experiment
from seqdec.plugin import definition_of, label_of
from seqdec.results.estimates import LEAST_REPETITIONS, pooled
from seqdec.results.repetitions import Series
from seqdec.runner.estimation_tasks import SURVEY, Estimation
from seqdec.runner.recipes import Recipe
from seqdec.runner.tasks import Outcome, Task

_FIRST_PARTICLES, _LEAST_PARTICLES, _DOUBLINGS = 128, 16, 3
_MOST_VALUES = 2**21
_FRAMES_A_PARTICLE = 600
_CHECKPOINT = 4


class EstimationJob:
    """Repetitions may come back in any order. They are added in their own, so workers change no number."""

    def __init__(self, record: Series, keys: RareEvents, task: Estimation, codeword_bits: int) -> None:
        self.keys, self.task = keys, task
        self.most_particles = max(_LEAST_PARTICLES, _MOST_VALUES // codeword_bits)
        self.surveyed, self.planned = record.overflow is not None, 0
        self.next_number = len(record.repetitions)
        self.waiting: dict[int, Outcome] = {}
        self.wanted = LEAST_REPETITIONS
        self.seconds = sum(one.seconds for one in record.repetitions)
        self.record = self._judged(replace(record, status="unfinished", reason=None))

    def particles(self, number: int) -> int:
        """Later repetitions are larger, which makes them less skewed."""
        return min(
            self.record.first_particles << min(number // LEAST_REPETITIONS, _DOUBLINGS), self.most_particles
        )

    def _judged(self, record: Series) -> Series:
        count = len(record.repetitions)
        if count < LEAST_REPETITIONS or count % _CHECKPOINT:
            self.wanted = max(self.wanted, count + -count % _CHECKPOINT)
            return record
        points = [point for point in pooled(record) if point.mean.value]
        if not any(any(point.shortcomings(self.keys.precision)) for point in points):
            return replace(record, status="targets met")
        worst = min(max(point.relative_error for point in points) / self.keys.precision, 100)
        self.wanted = count + _CHECKPOINT * max(1, int(count * (worst**2 - 1) / 2 / _CHECKPOINT))
        return record

    @property
    def done(self) -> bool:
        return self.record.status != "unfinished"

    def seconds_left(self) -> float | None:
        if not (done := self.record.repetitions):
            return None
        left = (self.wanted - len(done)) * done[-1].seconds
        return min(left, (self.keys.max_frames - self.record.frames) * done[-1].seconds / done[-1].frames)

    def next_task(self, seconds: float) -> Task | None:
        if self.done or (self.planned and not self.surveyed):
            return None
        self.planned = 1
        if not self.surveyed:
            return self.task
        count = len(self.record.repetitions)
        if self.next_number >= min(self.wanted, max(LEAST_REPETITIONS, 2 * count)):
            return None
        self.next_number += 1
        return replace(self.task, number=self.next_number - 1, particles=self.particles(self.next_number - 1))

    def accept(self, task: Task, outcome: Outcome) -> None:
        assert isinstance(task, Estimation)
        self.seconds += outcome.seconds
        if task.number != SURVEY:
            self.waiting[task.number] = outcome
        elif not self._ends(outcome):
            survey, words = outcome.found
            self.task = replace(self.task, survey=survey, packed_words=words)
            self.record, self.surveyed = replace(self.record, survey=survey), True
        while not self.done and (count := len(self.record.repetitions)) in self.waiting:
            if not self._ends(outcome := self.waiting.pop(count)):
                record = replace(self.record, repetitions=[*self.record.repetitions, outcome.found])
                if record.frames <= self.keys.max_frames:
                    self.record = self._judged(record)
                else:
                    self._ends(Outcome(found=f"it stopped at max_frames, {self.keys.max_frames:,}"))

    def _ends(self, outcome: Outcome) -> bool:
        if outcome.error:
            self.record = replace(self.record, status="failed", reason=outcome.error)
        elif isinstance(outcome.found, str):
            self.record = replace(self.record, status="limit reached", reason=outcome.found)
        return self.done


def estimation_jobs(
    experiment: Experiment, code: Recipe, decoders: Sequence[Recipe], stored: Sequence[Series]
) -> Iterator[EstimationJob]:
    """For each decoder its curve, and then the tail of its effort at each point."""
    if not (keys := experiment.rare_events):
        return
    affordable = keys.max_frames // (LEAST_REPETITIONS * _FRAMES_A_PARTICLE)
    particles = min(max(affordable, _LEAST_PARTICLES), _FIRST_PARTICLES)
    offset = 10 * math.log10(experiment.code.rate) if experiment.axis == "ebn0_db" else 0.0
    wanted: list[tuple[list[float], float | None]] = [(sorted(experiment.points), None)]
    wanted += [([point], keys.overflow) for point in experiment.points if keys.overflow]
    for points, overflow in wanted:
        for decoder, recipe in zip(experiment.decoders, decoders, strict=True):
            blank = Series(
                decoder=label_of(decoder),
                definition=definition_of(decoder),
                points=points,
                overflow=overflow,
                first_particles=particles,
            )
            record = next((series for series in stored if same_series(series, blank)), blank)
            esn0_db = tuple(point + offset for point in points)
            task = Estimation(code, recipe, experiment.seed, esn0_db, overflow, keys.max_frames)
            yield EstimationJob(record, keys, task, experiment.code.codeword_bits)


def same_series(one: Series, other: Series) -> bool:
    names = ("decoder", "points", "overflow", "first_particles")
    return all(getattr(one, name) == getattr(other, name) for name in names)
