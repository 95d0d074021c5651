"""A cluster's worker must reproduce a sample of frames and answers before its counts are taken."""

import time
from dataclasses import dataclass, replace
from functools import reduce

from seqdec.results.tally import CountersDiffer, Digests, Tally, add_tallies
from seqdec.runner.digests import answers_to, frame_digests
from seqdec.runner.frames import checkpoint_after
from seqdec.runner.recipes import Recipe
from seqdec.runner.simulation.tasks import Chunk

_MOST_SAMPLE_FRAMES = 2048  # A quick decoder then need not use up the time that a sample may take.


@dataclass(frozen=True)
class FrameSample:
    """Some frames of one decoder at one point, and its answers to them."""

    chunk: Chunk
    digests: Digests
    counter_names: frozenset[str]
    repeatable: bool = True
    """Whether the decoder gave the same answers twice. If not, only the frames are compared."""

    @property
    def vouches_for(self) -> list[Recipe]:
        return [self.chunk.code, self.chunk.channel, *[self.chunk.plugin] * self.repeatable]

    def joined(self, digests: Digests) -> "FrameSample":
        return replace(self, digests=digests | self.digests) if self.repeatable else self

    def difference(self) -> str:
        source, digests = self.chunk.source(), self.digests
        if frame_digests(source, digests) != {frame: digest for frame, (digest, _) in digests.items()}:
            return "it makes other frames from the same seed"
        if self.repeatable and not self.same_answers():
            return f"its {self.chunk.plugin.name} answers or counts differently"
        return ""

    def same_answers(self) -> bool:
        source = self.chunk.source()
        answers = answers_to(source, self.chunk.plugin.build(source.code), self.digests)
        return all(
            answers[frame].matches(digest) and answers[frame].counter_names == self.counter_names
            for frame, (_, digest) in self.digests.items()
        )


def count_sample(chunk: Chunk, max_frames: int, seconds: float) -> FrameSample:
    """Count for a moment, and keep the failed and the costliest frames, as easy ones hide differences."""
    tally, deadline, most = Tally(), time.monotonic() + seconds, min(_MOST_SAMPLE_FRAMES, max_frames)
    while not tally.frames or (tally.frames < most and time.monotonic() < deadline):
        outcome = replace(chunk, frames=range(tally.frames, min(checkpoint_after(tally.frames), most)))()
        try:
            longer = reduce(add_tallies, outcome.found, tally)
        except CountersDiffer:
            longer = None
        if outcome.error or longer is None:  # The run will report it, if it is the workers' too.
            return FrameSample(chunk, tally.digests, frozenset(tally.counters))
        tally = longer
    sample = FrameSample(chunk, tally.digests, frozenset(tally.counters))
    return replace(sample, repeatable=sample.same_answers())
