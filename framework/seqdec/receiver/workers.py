"""This module works on slices of frames in several threads, since the kernels release the GIL."""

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

# Slices start small, since a frame may be slow, and grow as their time becomes known.
_FIRST_FRAMES, _GROWTH = 32, 8
# So much work outweighs the cost of handing a slice over, or of starting threads.
_SLICE_SECONDS, _SECONDS_ALONE = 0.05, 0.05
# So many may wait, so that one slow slice leaves no thread idle.
_SLICES_A_THREAD = 16


def count_cores() -> int:
    """Return the cores that this process may use, within a container's quota, as a run counts them."""
    import loky

    return loky.cpu_count()


class OrderedWork(Generic[Result]):
    """A pool in which each thread gets its own work from `make_work`.

    No thread starts until the input has proved long enough. If `workers` is None the cores are counted only
    then, since the import that counts them takes longer than a short input.
    """

    def __init__(self, make_work: Callable[[], Work[Result]], workers: int | None, most_frames: int) -> None:
        self.make_work, self.workers, self.most_frames = make_work, workers, most_frames
        self.tasks: SimpleQueue[tuple[Future[Result], int, NDArray] | None] = SimpleQueue()
        self.pending: deque[Future[Result]] = deque()
        self.threads = self.frames = 0
        self.seconds = 0.0
        self.error: Exception | None = None

    def results(self, blocks: Iterable["NDArray"], is_live: bool) -> Iterator[Result]:
        """Yield the results in order, also those before bad input, and a live pipe's before it reads on."""
        work, first = self.make_work(), 0
        try:
            for block in self._until_error(blocks):
                while len(block):
                    part, block = block[: (size := self._slice_frames())], block[size:]
                    if self.workers is None and self.seconds >= _SECONDS_ALONE:
                        self.workers = count_cores()
                    if self.workers == 1 or self.seconds < _SECONDS_ALONE:
                        yield self._timed(work, first, part)
                    else:
                        self._submit(first, part)
                    first += len(part)
                    yield from self._finished(_SLICES_A_THREAD * (self.workers or 1))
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
        if self.threads < min(self.workers or 1, len(self.pending) + 1):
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
