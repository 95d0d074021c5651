"""What remains to be done for one record of the results, and how outcomes change it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from seqdec.experiment.keys import Stop
from seqdec.results.model import BoundValue, Simulation
from seqdec.results.tally import add_tallies
from seqdec.runner.frames import batch_of, checkpoint_after, is_checkpoint
from seqdec.runner.tasks import Chunk, Evaluation, Outcome, Task

_MOST_CHUNK_FRAMES = 2**20  # A worker holds a few numbers for each frame of its chunk.
_MOST_WAITING = 4096


class Job(Protocol):
    planned: int
    """Above zero once it has given out a task."""
    seconds: float

    @property
    def done(self) -> bool: ...

    def seconds_left(self) -> float | None: ...

    def next_task(self, seconds: float) -> Task | None: ...

    def accept(self, task: Task, outcome: Outcome) -> None: ...


class SimulationJob:
    """Chunks may come back in any order, and are added in the order of their frames.

    `record` is only ever replaced whole, so it is consistent wherever Ctrl-C lands.
    """

    def __init__(
        self, record: Simulation, stop: Stop, codeword_bits: int, chunk: Callable[[range], Chunk]
    ) -> None:
        self.stop, self.codeword_bits, self.chunk = stop, codeword_bits, chunk
        self.record = self._judged(replace(record, error=None))
        self.planned = record.frames
        self.waiting: dict[int, Outcome] = {}
        self.timed_frames, self.seconds = record.frames, record.seconds

    def _judged(self, record: Simulation) -> Simulation:
        status = "unfinished"
        if is_checkpoint(record.frames) or record.frames >= self.stop.max_frames:
            if record.frames >= self.stop.frames_needed(record):
                status = "targets met"
            elif record.frames >= self.stop.frames_allowed(record):
                status = "limit reached"
        return record if record.status == status else replace(record, status=status)

    @property
    def done(self) -> bool:
        return self.record.status != "unfinished"

    @property
    def frames_wanted(self) -> int:
        wanted = min(self.stop.frames_needed(self.record), self.stop.frames_allowed(self.record))
        return int(max(wanted, self.record.frames + 1))

    def seconds_left(self) -> float | None:
        if not self.timed_frames:
            return None
        return (self.frames_wanted - self.record.frames) * self.seconds / self.timed_frames

    def next_task(self, seconds: float) -> Task | None:
        """A chunk of about this duration, if more frames are likely to be needed."""
        horizon = min(self.frames_wanted, 8 * self.record.frames)
        horizon = min(checkpoint_after(max(horizon - 1, self.record.frames)), self.stop.max_frames)
        if self.done or self.planned >= horizon or len(self.waiting) > _MOST_WAITING:
            return None
        size = int(min(seconds * self.timed_frames / self.seconds, _MOST_CHUNK_FRAMES)) if self.seconds else 0
        start = self.planned
        self.planned = min(batch_of(start + size, self.codeword_bits).stop, horizon)
        efforts = tuple(effort for _, effort in self.record.costliest_frames)
        chunk = self.chunk(range(start, self.planned))
        return replace(chunk, failures_before=self.record.frame_errors, efforts_before=efforts)

    def accept(self, task: Task, outcome: Outcome) -> None:
        assert isinstance(task, Chunk)
        if not outcome.error:
            self.timed_frames, self.seconds = (
                self.timed_frames + len(task.frames),
                self.seconds + outcome.seconds,
            )
        self.waiting[task.frames.start] = outcome
        while not self.done and self.record.frames in self.waiting:
            outcome = self.waiting.pop(self.record.frames)
            for tally in outcome.tallies:
                if not self.done:
                    self.record = self._judged(add_tallies(self.record, tally))
            if outcome.error and not self.done:
                self.record = replace(self.record, status="failed", error=outcome.error)


class BoundJob:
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
            replace(self.record, value=outcome.value, error=outcome.error),
            outcome.seconds,
        )
