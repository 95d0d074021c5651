"""Where tasks run."""

from concurrent.futures import Future

from seqdec.runner.plan import Plan
from seqdec.runner.tasks import Outcome, Task


class Pool:
    """One task at a time, in this process, where a debugger can follow it."""

    chunk_seconds = 0.25

    def slots(self) -> int:
        """How many tasks to keep under way."""
        return 1

    def prepare(self, plan: Plan) -> None:
        """Called before a plan's first task."""

    def tend(self) -> None:
        """Called several times a second. Raises if the work cannot go on."""

    def submit(self, task: Task) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        future.set_result(task())
        return future

    def close(self) -> None:
        pass
