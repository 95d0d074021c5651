"""An estimation's task is one repetition, or the survey that comes before those of a curve."""

import struct
import time
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from seqdec.arrays import Bits
from seqdec.code.base import Code
from seqdec.rare_events.particles import Sampler, Unreachable
from seqdec.registry.discovery import registry
from seqdec.results.repetitions import Repetition, Survey
from seqdec.runner.engine.job import Outcome
from seqdec.runner.engine.memory import keep_freed_memory
from seqdec.runner.recipes import Recipe, blame

SURVEY = -1


@dataclass(frozen=True)
class Estimation:
    """A repetition or a survey, whose result depends on these fields alone."""

    code: Recipe
    plugin: Recipe
    seed: int
    esn0_db: tuple[float, ...]
    overflow: float | None
    max_frames: int
    number: int = SURVEY
    particles: int = 0
    survey: Survey | None = None
    packed_words: Bits | None = None

    def __call__(self) -> Outcome:
        began = time.perf_counter()
        keep_freed_memory()
        try:
            sampler = Sampler(self.plugin.build(self.code.build()), self._generator(), self.max_frames)
            found: Any = self._survey(sampler) if self.number == SURVEY else self._repeat(sampler, began)
        except Unreachable as reason:
            found = str(reason)
        except (Exception, SystemExit) as error:
            return Outcome(error=blame(error, self.plugin, self.code))
        return Outcome(found=found, seconds=time.perf_counter() - began)

    def _generator(self) -> np.random.Generator:
        """Return a generator whose key is longer than those of a simulation's frames, and so independent."""
        place = (0, 0.0) if self.overflow is None else (1, self.esn0_db[0])
        key = np.frombuffer(struct.pack("<QqQd", self.seed, self.number, *place), "<u4")
        return np.random.Generator(np.random.PCG64(np.random.SeedSequence([*key.tolist(), 1])))

    def _survey(self, sampler: Sampler) -> tuple[Survey, Bits]:
        from seqdec.rare_events.error_rate import find_start, ignores_scale

        start = find_start(sampler, self.esn0_db[-1])
        words, thorough = _low_weight_words(sampler.code)
        least = int(words.sum(axis=1).min()) if len(words) else 0
        survey = Survey(
            start_esn0_db=start,
            ignores_scale=ignores_scale(sampler, start, self.esn0_db[-1]),
            frames=sampler.frames,
            words=len(words),
            least_weight=least,
            thorough=thorough,
        )
        return survey, np.packbits(words, axis=1)

    def _repeat(self, sampler: Sampler, began: float) -> Repetition:
        # These bring SciPy with them, which a run without rare events need not load.
        from seqdec.rare_events.effort_tail import repeat_tail
        from seqdec.rare_events.error_rate import repeat_curve
        from seqdec.rare_events.listed_words import ListedWords

        found = Repetition(particles=self.particles, frames=0, seconds=0)
        if self.overflow is None:
            assert self.survey and self.packed_words is not None
            words = ListedWords(np.unpackbits(self.packed_words, axis=1, count=sampler.code.codeword_bits))
            errors = repeat_curve(sampler, words, self.survey, self.esn0_db, self.particles)
            found = replace(found, errors=errors)
        else:
            found = replace(found, tail=repeat_tail(sampler, self.esn0_db[0], self.overflow, self.particles))
        return replace(found, frames=sampler.frames, seconds=time.perf_counter() - began)


@lru_cache(1)
def _low_weight_words(code: Code) -> tuple[Bits, bool]:
    return registry().ask("low_weight_words", code=code)
