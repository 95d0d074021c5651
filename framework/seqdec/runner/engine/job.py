"""A job hands out tasks, and a worker turns each task into an outcome."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Outcome:
    """What comes back from a task. One that fails may still bring what it had found by then."""

    found: Any = None
    error: str | None = None
    seconds: float = 0.0


class Task(Protocol):
    """A picklable piece of work, which catches its own errors."""

    @property
    def plugin(self) -> object:
        """What is named, by its `str`, if the task kills its worker."""

    def __call__(self) -> Outcome: ...


class Job(Protocol):
    """What remains to be done for one record of the results."""

    planned: int
    """It is above zero once the job has given out a task."""
    seconds: float
    """The core-seconds that its tasks have taken."""

    @property
    def done(self) -> bool: ...

    def seconds_left(self) -> float | None:
        """Return the core-seconds that it is likely to need yet, or None if it has not been timed."""

    def next_task(self, seconds: float) -> Task | None:
        """Return a task of about this duration, or None if there is none to give out just now."""

    def accept(self, task: Task, outcome: Outcome) -> None:
        """Take in the outcome of one of its tasks. They come in any order."""


class InOrder:
    """A queue that releases outcomes in the order of their places, so that workers change no number."""

    def __init__(self, first: int) -> None:
        self.next = first
        self.waiting: dict[int, tuple[int, Outcome]] = {}

    def __len__(self) -> int:
        return len(self.waiting)

    def release(self, places: range, outcome: Outcome) -> Iterator[Outcome]:
        """Add the outcome that covers these places, and yield each that no longer waits for another."""
        self.waiting[places.start] = places.stop, outcome
        while self.next in self.waiting:
            self.next, ready = self.waiting.pop(self.next)
            yield ready
