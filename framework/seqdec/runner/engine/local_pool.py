"""The local pool runs tasks in worker processes on this machine."""

import os
import signal
import threading
import time
from concurrent.futures import Future
from typing import Any

from seqdec.runner.engine.job import Outcome, Task
from seqdec.runner.engine.pool import Pool

# Each worker has one core, so the numerical libraries must not start threads of their own.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class LocalPool(Pool):
    """A pool of fresh processes that never import the user's main module, so scripts need no guard."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.executor: Any = None

    def slots(self) -> int:
        return 2 * self.workers

    def submit(self, task: Task) -> Future[Outcome]:
        import loky

        if self.executor is None:
            _start_resource_trackers()
            self.executor = loky.ProcessPoolExecutor(
                self.workers, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        # Workers inherit this mask, and so leave Ctrl-C to the parent from their first moment.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return self.executor.submit(task)
        except loky.BrokenProcessPool:
            self.close()
            return self.submit(task)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def close(self) -> None:
        if self.executor is not None:
            self.executor.shutdown(kill_workers=True)
            self.executor = None
            # If Python exits while this thread is tidying up, loky reports a leak that is none.
            for thread in threading.enumerate():
                if thread.name == "QueueFeederThread":
                    thread.join(0.2)


def _start_resource_trackers() -> None:
    """Start the trackers now: doing so unblocks SIGINT, which must stay blocked while workers start."""
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    resource_tracker.ensure_running()
    loky_tracker.ensure_running()


def _follow_parent(parent: int) -> None:
    """A worker ends when the run does, even if that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
