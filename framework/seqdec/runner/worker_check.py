"""What a cluster's worker must reproduce before its counts are taken."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from seqdec.errors import SeqdecError
from seqdec.results.tally import Digests, Tally, add_tallies
from seqdec.runner.digests import answers_to, frame_digests
from seqdec.runner.frames import checkpoint_after
from seqdec.runner.jobs import SimulationJob
from seqdec.runner.recipes import Recipe, judged_by_behaviour
from seqdec.runner.tasks import Chunk

_SAMPLE_SECONDS = 2.0
_MOST_SAMPLE_FRAMES = 2048


@dataclass(frozen=True)
class WorkerCheck:
    recipes: Sequence[Recipe]
    samples: Sequence[tuple[Chunk, Digests]]
    """For each point, some frames and their answers. An empty answer is not compared."""

    def __call__(self) -> str:
        """Runs on the worker, and returns why it must be left out, or nothing."""
        trusted = {recipe.key for chunk, _ in self.samples for recipe in (chunk.code, chunk.channel)}
        trusted |= {chunk.plugin.key for chunk, digests in self.samples if _answered(digests)}
        judged_by_behaviour.update(trusted)
        try:
            for recipe in self.recipes:
                recipe.find_class()
            return next(filter(None, (_difference(*sample) for sample in self.samples)), "")
        except (Exception, SystemExit) as error:
            return str(error) if isinstance(error, SeqdecError) else f"it raised {error!r}"


def _answered(digests: Digests) -> bool:
    return all(answer for _, answer in digests.values())


def _difference(chunk: Chunk, digests: Digests) -> str:
    source = chunk.source()
    if frame_digests(source, digests) != {frame: digest for frame, (digest, _) in digests.items()}:
        return "it makes other frames from the same seed"
    if _answered(digests):
        answers = answers_to(source, chunk.plugin.build(source.code), digests)
        if any(answers[frame].digest != digest for frame, (_, digest) in digests.items()):
            return f"its {chunk.plugin.name} answers or counts differently"
    return ""


class WorkerCheckBuilder:
    """Builds checks from frames counted on this machine, and from the hardest that the run has met so far."""

    def __init__(self, recipes: Sequence[Recipe], jobs: Sequence[SimulationJob]) -> None:
        self.recipes = recipes
        unfinished = [job for job in jobs if not job.done]
        self.samples = [(job, _sample(job, _SAMPLE_SECONDS / len(unfinished))) for job in unfinished]

    def build(self) -> WorkerCheck:
        samples = [
            (job.chunk(range(0)), job.record.digests | sample if _answered(sample) else sample)
            for job, sample in self.samples
            if sample
        ]
        return WorkerCheck(self.recipes, samples)


def _sample(job: SimulationJob, seconds: float) -> Digests:
    """Easy frames hide most differences, so count for a moment, and keep the failed and the costliest."""
    chunk, tally, deadline = job.chunk(range(0)), Tally(), time.monotonic() + seconds
    most = min(_MOST_SAMPLE_FRAMES, job.stop.max_frames)
    while not tally.frames or (tally.frames < most and time.monotonic() < deadline):
        outcome = replace(chunk, frames=range(tally.frames, min(checkpoint_after(tally.frames), most)))()
        if outcome.error:  # The workers will report it, if it is theirs too.
            return tally.digests
        tally = add_tallies(tally, *outcome.tallies)
    source = chunk.source()
    decoder = chunk.plugin.build(source.code)
    answers = answers_to(source, decoder, tally.digests)
    repeated = all(answers[frame].digest == digest for frame, (_, digest) in tally.digests.items())
    return {frame: (digest, answer * repeated) for frame, (digest, answer) in tally.digests.items()}
