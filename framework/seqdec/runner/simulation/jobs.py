"""A simulation's job hands out chunks of frames, and adds up their tallies until the stop rule holds."""

from collections.abc import Callable
from dataclasses import replace

from seqdec.experiment.keys import Stop
from seqdec.results.model import Simulation
from seqdec.results.tally import Tally, add_tallies
from seqdec.runner.digests import without_counters
from seqdec.runner.engine.job import InOrder, Outcome, Task
from seqdec.runner.frames import batch_of, checkpoint_after, is_checkpoint
from seqdec.runner.recipes import Recipe
from seqdec.runner.simulation.tasks import Chunk

_MOST_CHUNK_FRAMES = 2**20  # A worker holds a few numbers for each frame of its chunk.
_MOST_WAITING = 4096  # Outcomes pile up in memory behind a slow chunk.


class SimulationJob:
    """The job for one decoder at one point. It adds chunks in the order of their frames.

    `record` is only ever replaced whole, so it is consistent wherever Ctrl-C lands.
    """

    def __init__(
        self, record: Simulation, stop: Stop, codeword_bits: int, chunk: Callable[[range], Chunk]
    ) -> None:
        self.stop, self.codeword_bits, self.chunk = stop, codeword_bits, chunk
        self.record = self._judged(replace(record, error=None))
        self.planned = record.frames
        self.waiting = InOrder(record.frames)
        self.timed_frames, self.seconds = record.frames, record.seconds
        self.counter_names = sorted(record.counters) or None
        """The names that every tally must have. If the record has none, the next tally sets them."""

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
        """Return a chunk of about this duration, if more frames are likely to be needed."""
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
        for ready in self.waiting.release(task.frames, outcome):
            for tally in ready.found or ():
                if not self.done:
                    self.record = self._with(tally, task.plugin)
            if ready.error and not self.done:
                self.record = replace(self.record, status="failed", error=ready.error)

    def _with(self, tally: Tally, decoder: Recipe) -> Simulation:
        """Return the record with this tally added. A counter's sum covers all its frames, or is left out."""
        record, names = self.record, sorted(tally.counters)
        if self.counter_names is None:
            self.counter_names = names
        if names != self.counter_names:
            error = (
                f"{decoder} failed: its counters were {self.counter_names}, and from frame {record.frames} "
                f"they are {names}. Every batch must have the same names, so give 0 where nothing happened"
            )
            return replace(record, status="failed", error=error)
        if names and record.frames and not record.counters:  # The decoder gained them after the row began.
            digests = {frame: (sent, without_counters(got)) for frame, (sent, got) in tally.digests.items()}
            tally = replace(tally, counters={}, digests=digests)
        return self._judged(add_tallies(record, tally))
