"""The work that is sent out. Only tallies and numbers come back."""

import time
import traceback
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError
from seqdec.interfaces.arrays import discrepancy
from seqdec.interfaces.decoder import Decoder
from seqdec.results.tally import (
    KEPT_COSTLIEST,
    KEPT_FAILURES,
    KEPT_FIRST,
    Digests,
    Tally,
    costliest,
    count_frames,
)
from seqdec.runner.digests import answer_digest, frame_digest
from seqdec.runner.frames import FrameSource, batch_of, checkpoint_after
from seqdec.runner.recipes import Recipe


@dataclass(frozen=True)
class Outcome:
    tallies: tuple[Tally, ...] = ()
    """One for each stretch between checkpoints."""
    value: float | None = None
    error: str | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Chunk:
    """Some consecutive frames, for one decoder at one point."""

    code: Recipe
    channel: Recipe
    plugin: Recipe
    axis: str
    point: float
    seed: int
    frames: range
    failures_before: int = 0
    efforts_before: tuple[int, ...] = ()
    """Of the costliest earlier frames."""

    def source(self) -> FrameSource:
        return FrameSource(self.code.build(), self.channel.build(), self.axis, self.point, self.seed)

    def __call__(self) -> Outcome:
        tallies = []
        _keep_freed_memory()
        try:
            source = self.source()
            decoder = self.plugin.build(source.code)
            listed = _Listed(self.failures_before, self.efforts_before)
            began, start = time.perf_counter(), self.frames.start
            while start < self.frames.stop:
                stretch = range(start, start := min(checkpoint_after(start), self.frames.stop))
                tallies.append(_simulate(source, decoder, stretch, listed))
        except (Exception, SystemExit) as error:
            return Outcome(tuple(tallies), error=_blame(error, self.plugin, self.channel, self.code))
        return Outcome(tuple(tallies), seconds=time.perf_counter() - began)


@dataclass(frozen=True)
class Evaluation:
    """One bound at one point."""

    code: Recipe
    plugin: Recipe
    ebn0_db: float

    def __call__(self) -> Outcome:
        began = time.perf_counter()
        try:
            value = self.plugin.build().evaluate(self.code.build(), self.ebn0_db)
        except (Exception, SystemExit) as error:
            return Outcome(error=_blame(error, self.plugin, self.code))
        return Outcome(value=value, seconds=time.perf_counter() - began)


Task = Chunk | Evaluation


@cache
def _keep_freed_memory() -> None:
    """Once glibc has seen so large a block freed, it reuses a batch's memory and does not map it anew."""
    np.empty(30 * 2**20, np.uint8)


def _blame(error: BaseException, *suspects: Recipe) -> str:
    """Names the first plugin on the way to the error, which is the one that the runner called."""
    callees = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
    recipe = next(
        (suspect for callee in callees for suspect in suspects if suspect.stands_for(callee)), suspects[0]
    )
    if isinstance(error, SeqdecError):
        return f"{recipe} failed: {error}"
    where = traceback.extract_tb(error.__traceback__)[-1]
    return f"{recipe} raised {error!r} at {Path(where.filename).name}, line {where.lineno}"


class _Listed:
    """Which frames of a chunk the run's tally might come to list. Among equals it lists the earliest."""

    def __init__(self, failures: int, efforts: tuple[int, ...]) -> None:
        self.failures = failures
        self.efforts = sorted([*efforts, *[-1] * KEPT_COSTLIEST])[-KEPT_COSTLIEST:]

    def rows(self, batch: range, wrong: NDArray[np.intp], effort: NDArray[np.int64]) -> set[int]:
        rows = {
            *range(min(KEPT_FIRST - batch.start, len(batch))),
            *wrong[: max(0, KEPT_FAILURES - self.failures)],
        }
        self.failures += len(wrong)
        if effort.max() > self.efforts[0]:
            costly = [row for row in costliest(effort) if effort[row] > self.efforts[0]]
            self.efforts = sorted([*self.efforts, *effort[costly]])[-KEPT_COSTLIEST:]
            rows.update(costly)
        return rows


def _simulate(source: FrameSource, decoder: Decoder, frames: range, listed: _Listed) -> Tally:
    batches, start = [], frames.start
    digests: Digests = {}
    while start < frames.stop:
        batch = range(start, start := min(batch_of(start, source.code.codeword_bits).stop, frames.stop))
        messages, codewords, llr = source.draw(batch)
        began = time.perf_counter()
        result = decoder.decode(llr)
        seconds = time.perf_counter() - began

        wrong_bits = np.flatnonzero(result.message != messages)
        bit_errors = np.bincount(wrong_bits // source.code.message_bits, minlength=len(batch))
        wrong = np.flatnonzero((bit_errors > 0) | result.failed)
        answered = wrong[~result.failed[wrong]]
        # A tie is no proof that ML fails, and rounding must not make it look like one.
        likelier = result.discrepancy[answered] < discrepancy(llr[answered], codewords[answered]) * (1 - 1e-9)
        flags = result.certified, result.exhausted, result.failed
        batches.append((bit_errors, result.effort, *flags, int(likelier.sum()), seconds))

        for row in listed.rows(batch, wrong, result.effort):
            sent = frame_digest(messages[row], codewords[row], llr[row])
            digests[batch[row]] = sent, answer_digest(result, row)
    *per_frame, ml_errors, times = zip(*batches, strict=True)
    bit_errors, effort, certified, exhausted, declined = map(np.concatenate, per_frame)
    tally = count_frames(
        frames.start, bit_errors, sum(ml_errors), effort, certified, exhausted, sum(times), declined
    )
    return replace(tally, digests=digests)
