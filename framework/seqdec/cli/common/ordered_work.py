"""Work on slices of frames in several threads, with the results in order. The kernels release the GIL."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from queue import SimpleQueue
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Result = TypeVar("Result")
# It takes the number of a slice's first frame, and the slice.
Work = Callable[[int, "NDArray"], Result]

_FIRST_FRAMES, _GROWTH = 32, 8
_SLICE_SECONDS, _SECONDS_ALONE = 0.05, 0.05
_SLICES_A_THREAD = 16


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class OrderedWork(Generic[Result]):
    """Each thread gets its own work from `make_work`. None starts until the input has proved long enough."""

    def __init__(self, make_work: Callable[[], Work[Result]], workers: int, most_frames: int) -> None:
        self.make_work, self.workers, self.most_frames = make_work, workers, most_frames
        self.tasks: SimpleQueue[tuple[Future[Result], int, NDArray] | None] = SimpleQueue()
        self.pending: deque[Future[Result]] = deque()
        self.threads = self.frames = 0
        self.seconds = 0.0
        self.error: Exception | None = None

    def results(self, blocks: Iterable["NDArray"], is_live: bool) -> Iterator[Result]:
        """What came before bad input is still given out. So is each block of a live pipe, before the next."""
        work, first = self.make_work(), 0
        try:
            for block in self._until_error(blocks):
                while len(block):
                    part, block = block[: (size := self._slice_frames())], block[size:]
                    if self.workers == 1 or self.seconds < _SECONDS_ALONE:
                        yield self._timed(work, first, part)
                    else:
                        self._submit(first, part)
                    first += len(part)
                    yield from self._finished(_SLICES_A_THREAD * self.workers)
                yield from self._finished(0) if is_live else ()
            yield from self._finished(0)
            if self.error:
                raise self.error
        finally:
            for future in self.pending:
                future.cancel()
            for _ in range(self.threads):
                self.tasks.put(None)

    def _until_error(self, blocks: Iterable["NDArray"]) -> Iterator["NDArray"]:
        try:
            yield from blocks
        except Exception as error:
            self.error = error

    def _slice_frames(self) -> int:
        if self.workers == 1:
            return self.most_frames
        timely = int(_SLICE_SECONDS * self.frames / self.seconds) if self.seconds else _FIRST_FRAMES
        return max(1, min(timely, max(_FIRST_FRAMES, _GROWTH * self.frames), self.most_frames))

    def _timed(self, work: Work[Result], first: int, part: "NDArray") -> Result:
        began = time.thread_time()
        result = work(first, part)
        self.frames, self.seconds = self.frames + len(part), self.seconds + time.thread_time() - began
        return result

    def _submit(self, first: int, part: "NDArray") -> None:
        if self.threads < min(self.workers, len(self.pending) + 1):
            # Only the main thread hears Ctrl-C, so the process must not wait for a search in another.
            threading.Thread(target=self._serve, args=[self.make_work()], daemon=True).start()
            self.threads += 1
        self.pending.append(Future())
        self.tasks.put((self.pending[-1], first, part))

    def _serve(self, work: Work[Result]) -> None:
        while task := self.tasks.get():
            future, first, part = task
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._timed(work, first, part))
                except BaseException as error:
                    future.set_exception(error)

    def _finished(self, most_pending: int) -> Iterator[Result]:
        while self.pending and (len(self.pending) > most_pending or self.pending[0].done()):
            yield self.pending.popleft().result()
