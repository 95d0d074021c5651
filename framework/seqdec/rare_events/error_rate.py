"""The frame error rate, as the sum of two parts.

Importance sampling gives the errors in which a listed codeword of low weight beats the sent word. Splitting
gives all others. It starts from failing frames where those are common, and lowers the noise in steps. At each
step a frame is weighted by how much likelier its received values have become, and is split or dropped by that
weight. The mean weights multiply to the error rate.

The received values stay as they are, so a failing frame keeps failing. Scaling the noise down instead would
lose the frames that fail only at the higher SNR, and for belief propagation that errs low by half.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from seqdec.arrays import Floats
from seqdec.rare_events.listed_words import ListedWords
from seqdec.rare_events.particles import BATCH_VALUES, Particles, Sampler, Score, Unreachable, deviation_at
from seqdec.results.repetitions import ErrorSample, Survey

# Splitting starts at the highest SNR where so many of so many frames fail.
_PROBE_FAILURES, _PROBE_FRAMES = 10, 2000
_SCALE_FAILURES = 32
_LOWEST_ESN0_DB = -60
_ROUNDS = 2
_LEAST_RATE = 1e-40
_WRONG, _WRONG_AND_EXHAUSTED = 1.0, 2.0


def _errors(
    sampler: Sampler, esn0_db: float, particles: Particles, assumed_db: float | None = None
) -> Floats:
    """A score that is zero for a frame that is decoded rightly."""
    found = sampler.decode(particles, esn0_db, assumed_db)
    wrong = found.failed | (found.message != particles.messages).any(axis=1)
    return wrong * np.where(found.exhausted, _WRONG_AND_EXHAUSTED, _WRONG)


def _failures(sampler: Sampler, errors: Score, count: int, most: float = math.inf) -> tuple[Particles, int]:
    """The first `count` failing frames of a plain simulation of up to `most`, and the frames that it took."""
    parts: list[Particles] = []
    drawn = found = 0
    while found < count and drawn < most:
        likely = max(16, min(drawn, (count - found) * drawn // (found + 1)))
        batch = sampler.draw(int(min(likely, most - drawn, 1 + BATCH_VALUES // sampler.code.codeword_bits)))
        batch.scores = errors(batch)
        rows = np.flatnonzero(batch.scores)[: count - found]
        parts.append(batch[rows])
        found += len(rows)
        drawn += len(batch) if found < count else int(rows[-1]) + 1
    particles = Particles.joined(parts)
    particles.ancestors = np.arange(len(particles))
    return particles, drawn


def find_start(sampler: Sampler, highest: float) -> float:
    """The Es/N0 from which to split. The higher it is, the more kinds of error the first particles show."""

    def is_common(esn0_db: float) -> bool:
        failures = _failures(sampler, partial(_errors, sampler, esn0_db), _PROBE_FAILURES, _PROBE_FRAMES)[0]
        return len(failures) == _PROBE_FAILURES

    level, fall = highest, 1.0
    while not is_common(level):
        if level < _LOWEST_ESN0_DB:
            raise Unreachable("the decoder makes no errors even on noise")
        fall = 1.0 if highest - level < 4 else 2.0
        level -= fall
    while level < highest and fall > 0.15:
        fall /= 2
        level += fall * is_common(level + fall)
    return level


def ignores_scale(sampler: Sampler, start: float, highest: float) -> bool:
    """Whether the decoder fails on the same frames if their LLRs have the scale of a higher SNR."""
    for assumed, other in [(start, highest), (highest, start)] * (start < highest):
        errors = partial(_errors, sampler, start, assumed_db=assumed)
        failures = _failures(sampler, errors, _SCALE_FAILURES, _SCALE_FAILURES * _PROBE_FRAMES // 4)[0]
        if len(failures) < _SCALE_FAILURES or not _errors(sampler, start, failures, other).all():
            return False
    return True


def _split(
    sampler: Sampler, start: float, points: Sequence[float], count: int
) -> Iterator[tuple[Particles, float]]:
    """For each of the rising `points`: failing frames, and the error rate that they stand for.

    The LLRs have the scale of the last point throughout.
    """
    errors = partial(_errors, sampler, assumed_db=points[-1])
    particles, frames = _failures(sampler, partial(errors, start), count)
    sampler.require_same_scores(particles, partial(errors, start))
    rate = (count - 1) / (frames - 1)  # This is unbiased where the failures are fixed in number.
    level, bits = start, sampler.code.codeword_bits
    step = 10 / math.log(10) / math.sqrt(bits + 32)  # The logarithms of the weights then vary by about 0.7.
    for point in points:
        for higher in np.linspace(level, point, 1 + math.ceil((point - level) / step))[1:].tolist():
            if rate < _LEAST_RATE:
                rate = 0.0
                break
            gain = deviation_at(level) / deviation_at(higher)
            weights = np.exp(bits * math.log(gain) - (gain**2 - 1) / 2 * particles.energies)
            particles, level, rate = (
                sampler.resample(particles, weights, count),
                higher,
                rate * weights.mean(),
            )
            particles.noise *= gain
            sampler.move(particles, partial(errors, level), 0, _ROUNDS)
        yield particles, rate


def repeat_curve(
    sampler: Sampler, words: ListedWords, survey: Survey, points: Sequence[float], count: int
) -> list[ErrorSample]:
    """One repetition with `count` particles, at each of these rising values of Es/N0."""
    start = survey.start_esn0_db
    shared = [point for point in points if point > start and survey.ignores_scale]
    together = _split(sampler, start, shared, count)
    samples = []
    for point in points:
        particles, rate = next(
            together if point in shared else _split(sampler, min(start, point), [point], count)
        )
        unlisted = words.winners(particles.noise, point) == 0
        others = rate * np.count_nonzero(unlisted) / count
        exhausted = rate * np.count_nonzero(unlisted & (particles.scores == _WRONG_AND_EXHAUSTED)) / count
        listed = 0.0
        if len(words.words):
            frames, weights = words.draw(sampler, point, 2 * count)
            scores = _errors(sampler, point, frames)
            listed, exhausted = weights[scores > 0].sum(), exhausted + weights[scores > _WRONG].sum()
        ancestors = len(np.unique(particles.ancestors))
        samples.append(ErrorSample(float(listed), float(others), float(rate), float(exhausted), ancestors))
    return samples
