"""A simulation's task is a chunk of frames. Only their tallies come back."""

import time
from dataclasses import dataclass

from seqdec.runner.engine.job import Outcome
from seqdec.runner.engine.memory import keep_freed_memory
from seqdec.runner.frames import FrameSource, is_checkpoint
from seqdec.runner.recipes import Recipe, blame
from seqdec.runner.simulation.counting import Decoded, Listed, count_stretches, decode_batches


@dataclass(frozen=True)
class Chunk:
    """Some consecutive frames, for one decoder at one point. It finds a tally for each stretch of them."""

    code: Recipe
    channel: Recipe
    plugin: Recipe
    axis: str
    point: float
    seed: int
    frames: range
    failures_before: int = 0
    efforts_before: tuple[int, ...] = ()
    """The efforts of the costliest earlier frames."""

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
