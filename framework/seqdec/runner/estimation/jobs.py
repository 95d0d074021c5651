"""An estimation's job hands out repetitions until their pooled estimate is precise enough."""

from dataclasses import replace

from seqdec.experiment.keys import RareEvents
from seqdec.results.estimates import LEAST_REPETITIONS, pooled
from seqdec.results.repetitions import Repetition, Series
from seqdec.runner.engine.job import InOrder, Outcome, Task
from seqdec.runner.estimation.tasks import SURVEY, Estimation

# Few particles make a repetition skewed, and many make it slow to come back.
_FIRST_PARTICLES, _LEAST_PARTICLES, _DOUBLINGS = 128, 16, 3
_MOST_VALUES = 2**21  # The particles' noise then takes 16 MiB.
_FRAMES_A_PARTICLE = 600  # What a particle is taken to cost, so that the first repetitions fit max_frames.
_CHECKPOINT = 4  # The precision is judged after every so many repetitions, which can run side by side.


def first_particles(keys: RareEvents) -> int:
    """Return how many particles the first repetitions can afford."""
    affordable = keys.max_frames // (LEAST_REPETITIONS * _FRAMES_A_PARTICLE)
    return min(max(affordable, _LEAST_PARTICLES), _FIRST_PARTICLES)


class EstimationJob:
    """The job for one series of repetitions, which it adds in the order of their numbers."""

    def __init__(self, record: Series, keys: RareEvents, task: Estimation, codeword_bits: int) -> None:
        self.keys, self.task = keys, task
        self.most_particles = max(_LEAST_PARTICLES, _MOST_VALUES // codeword_bits)
        self.surveyed, self.planned = record.overflow is not None, 0
        self.next_number = len(record.repetitions)
        self.waiting = InOrder(self.next_number)
        self.wanted = LEAST_REPETITIONS
        self.seconds = sum(one.seconds for one in record.repetitions)
        self.record = self._judged(replace(record, status="unfinished", reason=None))

    def particles(self, number: int) -> int:
        """Return the size of a repetition. Later ones are larger, which makes them less skewed."""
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
            for ready in self.waiting.release(range(task.number, task.number + 1), outcome):
                if not self.done and not self._ends(ready):
                    self._add(ready.found)
        elif not self._ends(outcome):
            survey, words = outcome.found
            self.task = replace(self.task, survey=survey, packed_words=words)
            self.record, self.surveyed = replace(self.record, survey=survey), True

    def _add(self, repetition: Repetition) -> None:
        record = replace(self.record, repetitions=[*self.record.repetitions, repetition])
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
