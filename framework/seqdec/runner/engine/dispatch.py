"""The dispatcher keeps a pool busy until every job is done."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import NamedTuple

from seqdec.runner.engine.job import Job, Outcome, Task
from seqdec.runner.engine.pool import Pool

_MOST_ATTEMPTS = 3  # A task may die once beside a guilty one, and once by ill luck.


class Attempt(NamedTuple):
    job: Job
    task: Task
    number: int = 1


def dispatch(jobs: Sequence[Job], pool: Pool) -> Iterator[None]:
    """Carry out the jobs, and yield several times a second for the caller to save and to show progress."""
    running: dict[Future[Outcome], Attempt] = {}
    lost: list[Attempt] = []
    while unfinished := [job for job in jobs if not job.done]:
        pool.tend()
        if lost:
            # A worker's death can take innocent tasks with it. Each is tried alone, to find the cause.
            if not running and pool.slots():
                attempt = lost.pop()
                running[pool.submit(attempt.task)] = attempt
        elif all(attempt.number == 1 for attempt in running.values()):
            # Every job gets a first task early, which times it; after that the table fills from the top.
            for job in sorted(unfinished, key=lambda job: job.planned > 0):
                while len(running) < pool.slots() and (task := job.next_task(pool.chunk_seconds)):
                    running[pool.submit(task)] = Attempt(job, task)

        if not running:  # There is no worker yet.
            time.sleep(0.2)
        for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
            job, task, number = running.pop(future)
            try:
                outcome = future.result()
            except (Exception, CancelledError) as error:  # Tasks catch their own, so this is the worker's.
                if number < _MOST_ATTEMPTS:
                    lost.append(Attempt(job, task, number + 1))
                    continue
                outcome = Outcome(
                    error=f"{task.plugin} crashed its worker {number} times ({type(error).__name__})"
                )
            job.accept(task, outcome)
        yield


def seconds_of_work(jobs: Sequence[Job]) -> tuple[float, float]:
    """Return the core-seconds spent, and those likely left. An untimed job counts as its kind's mean."""
    left = 0.0
    for kind in {type(job) for job in jobs}:
        known = [(job, 0.0 if job.done else job.seconds_left()) for job in jobs if type(job) is kind]
        totals = [job.seconds + seconds for job, seconds in known if seconds is not None]
        typical = sum(totals) / len(totals) if totals else 0.1
        left += sum(typical if seconds is None else seconds for _, seconds in known)
    return sum(job.seconds for job in jobs), left
