"""The Dask pool runs tasks on those of a cluster's workers that behave as this machine does."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from typing import Any

from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.runner.engine.job import Outcome, Task
from seqdec.runner.engine.pool import Check, Pool

_LOOK_SECONDS = 1.0  # Each look at the workers is a round trip to the scheduler.
_FIRST_CHECK_SECONDS = 30.0  # A worker that takes longer over its check joins the run late.


class DaskPool(Pool):
    chunk_seconds = 2.0

    def __init__(self, scheduler: Any) -> None:
        self.cleanup = ExitStack()
        self.client = (
            self.cleanup.enter_context(_connected(scheduler)) if isinstance(scheduler, str) else scheduler
        )
        if not hasattr(self.client, "get_executor"):
            raise SeqdecError("expected a Dask client, or a scheduler's address", key="scheduler")
        self.threads: dict[str, int] = {}
        self.checks: dict[str, Future[str]] = {}
        self.verdicts: dict[str, str] = {}
        """Why each worker is left out; nothing for one that passed."""
        self.running: dict[Future[Any], set[str]] = {}
        """Which workers each task may run on."""
        self.looked = -float("inf")

    def prepare(self, make_check: Callable[[], Check]) -> None:
        self.make_check = make_check
        self.checks, self.verdicts, self.looked = {}, {}, -float("inf")
        self.tend()
        deadline = time.monotonic() + _FIRST_CHECK_SECONDS
        while self.checks and time.monotonic() < deadline:
            time.sleep(0.02)
            self.tend()

    def tend(self) -> None:
        with self._reaching_scheduler():
            if time.monotonic() - self.looked > _LOOK_SECONDS:
                self._follow_workers()
        self._check_new_workers()
        for worker in [worker for worker, check in self.checks.items() if check.done()]:
            check = self.checks.pop(worker)
            if not check.cancelled():
                error = check.exception()
                self.verdicts[worker] = f"it cannot run seqdec: {error!r}" if error else check.result()
                if reason := self.verdicts[worker]:
                    warnings.warn(f"the worker {worker} is left out: {reason}", SeqdecWarning, stacklevel=2)
        if self.threads and all(map(self.verdicts.get, self.threads)):
            lines = [f"  {worker}: {reason}" for worker, reason in sorted(self.verdicts.items())]
            raise SeqdecError("\n".join(["no worker can run this experiment:", *lines]))

    def _follow_workers(self) -> None:
        self.threads, self.looked = self.client.nthreads(), time.monotonic()
        self.verdicts = {worker: said for worker, said in self.verdicts.items() if worker in self.threads}
        self.running = {future: workers for future, workers in self.running.items() if not future.done()}
        for future, workers in self.running.items():
            if workers.isdisjoint(self.threads):  # It would wait for ever.
                future.cancel()

    def _check_new_workers(self) -> None:
        if new := self.threads.keys() - self.verdicts.keys() - self.checks.keys():
            arguments = metadata.version("seqdec"), pickle.dumps(self.make_check())
            with self._reaching_scheduler():
                self.checks |= {worker: self._send({worker}, _check_runner(), *arguments) for worker in new}

    def _admitted(self) -> set[str]:
        return {worker for worker in self.threads if self.verdicts.get(worker) == ""}

    def slots(self) -> int:
        return 2 * sum(self.threads[worker] for worker in self._admitted())

    def submit(self, task: Task) -> Future[Outcome]:
        with self._reaching_scheduler():
            return self._send(self._admitted(), _perform, task)

    def _send(self, workers: set[str], function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future = self.client.get_executor(pure=False, workers=sorted(workers)).submit(function, *arguments)
        self.running[future] = workers
        return future

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        try:
            if self.client.status != "running":
                raise ConnectionError
            yield
        except Exception as error:  # Which one Dask raises depends on the moment.
            raise SeqdecError(
                "lost the connection to the scheduler. Start it again, and the same command resumes "
                "from what was saved"
            ) from error

    def close(self) -> None:
        with suppress(Exception), self.cleanup:
            if self.client.status == "running":
                for future in self.running:
                    future.cancel()


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise SeqdecError("a scheduler needs Dask: install seqdec with the extra 'cluster'") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SeqdecError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    # Dask logs a traceback when it cannot reconnect to a dead scheduler.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield client
    finally:
        try:
            client.close()
        finally:
            log.setLevel(level)


def _perform(task: Task) -> Outcome:
    return task()


def _check_runner() -> Callable[[str, bytes], str]:
    """A local function travels whole, so it runs on a worker with any seqdec, or none."""

    def run_check(wanted: str, check: bytes) -> str:
        try:
            found = metadata.version("seqdec")
        except metadata.PackageNotFoundError:
            return "it lacks seqdec"
        return pickle.loads(check)() if found == wanted else f"it has seqdec {found}, not {wanted}"

    return run_check
