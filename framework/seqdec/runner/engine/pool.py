"""A pool is where tasks run."""

from collections.abc import Callable
from concurrent.futures import Future

from seqdec.runner.engine.job import Outcome, Task

# A check is sent to a worker, and returns why that worker must be left out, or nothing.
Check = Callable[[], str]


class Pool:
    """The plain pool runs one task at a time, in this process, where a debugger can follow it."""

    chunk_seconds = 0.25

    def slots(self) -> int:
        """Return how many tasks to keep under way."""
        return 1

    def prepare(self, make_check: Callable[[], Check]) -> None:
        """Get ready for new jobs. A pool of other machines admits only the workers that pass a check."""

    def tend(self) -> None:
        """Raise if the work cannot go on. The dispatcher calls this several times a second."""

    def submit(self, task: Task) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        future.set_result(task())
        return future

    def close(self) -> None:
        pass
