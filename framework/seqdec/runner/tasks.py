"""The work that is sent out. Only tallies and numbers come back."""

import time
import traceback
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from seqdec.errors import SeqdecError
from seqdec.results.tally import Tally
from seqdec.runner.frames import FrameSource, is_checkpoint
from seqdec.runner.recipes import Recipe
from seqdec.runner.simulation import Decoded, Listed, count_stretches, decode_batches


@dataclass(frozen=True)
class Outcome:
    tallies: tuple[Tally, ...] = ()
    """One for each stretch between checkpoints."""
    value: float | None = None
    error: str | None = None
    seconds: float = 0.0
    found: Any = None
    """What a task of another kind brings back."""


class Task(Protocol):
    @property
    def plugin(self) -> Recipe:
        """The one to blame if its worker dies."""

    def __call__(self) -> Outcome: ...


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
        batches: list[Decoded] = []
        keep_freed_memory()
        try:
            source = self.source()
            decoder = self.plugin.build(source.code)
            listed, began = Listed(self.failures_before, self.efforts_before), time.perf_counter()
            for batch in decode_batches(source, decoder, self.frames, listed):
                batches.append(batch)
        except (Exception, SystemExit) as error:
            while batches and not is_checkpoint(batches[-1].frames.stop):
                batches.pop()
            return Outcome(count_stretches(batches), error=blame(error, self.plugin, self.channel, self.code))
        return Outcome(count_stretches(batches), seconds=time.perf_counter() - began)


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
            return Outcome(error=blame(error, self.plugin, self.code))
        return Outcome(value=value, seconds=time.perf_counter() - began)


@cache
def keep_freed_memory() -> None:
    """Once glibc has seen so large a block freed, it reuses a batch's memory and does not map it anew."""
    np.empty(30 * 2**20, np.uint8)


def blame(error: BaseException, *suspects: Recipe) -> str:
    """Names the first plugin on the way to the error, which is the one that the runner called."""
    callees = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
    recipe = next(
        (suspect for callee in callees for suspect in suspects if suspect.stands_for(callee)), suspects[0]
    )
    if isinstance(error, SeqdecError):
        return f"{recipe} failed: {error}"
    where = traceback.extract_tb(error.__traceback__)[-1]
    return f"{recipe} raised {error!r} at {Path(where.filename).name}, line {where.lineno}"
