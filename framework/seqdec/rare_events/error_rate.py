"""The frame error rate, as the sum of two parts.

Importance sampling gives the errors in which a listed codeword of low weight beats the sent word. Splitting
gives all others: it follows failing frames as the SNR rises, and multiplies the shares that still fail.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from seqdec.arrays import Floats
from seqdec.rare_events.listed_words import ListedWords
from seqdec.rare_events.particles import BATCH_VALUES, Particles, Sampler, Unreachable
from seqdec.results.repetitions import ErrorSample

# Splitting starts at the highest SNR where so many of so many frames fail.
_PROBE_FAILURES, _PROBE_FRAMES = 10, 2000
_LOWEST_ESN0_DB = -60
_MOVES, _SURVIVAL = 8, 0.35
_FIRST_STEP_DB, _LEAST_STEP_DB, _LARGEST_STEP_DB = 0.15, 0.002, 1.0
_LEAST_RATE = 1e-40
_WRONG, _WRONG_AND_EXHAUSTED = 1.0, 2.0


def _errors(sampler: Sampler, esn0_db: float, particles: Particles) -> Floats:
    """A score that is zero for a frame that is decoded rightly."""
    found = sampler.decode(particles, esn0_db)
    wrong = found.failed | (found.message != particles.messages).any(axis=1)
    return wrong * np.where(found.exhausted, _WRONG_AND_EXHAUSTED, _WRONG)


def _failures(sampler: Sampler, esn0_db: float, count: int, most: float = math.inf) -> tuple[Particles, int]:
    """The first `count` failing frames of a plain simulation of up to `most`, and the frames that it took."""
    parts: list[Particles] = []
    drawn = found = 0
    while found < count and drawn < most:
        likely = max(16, min(drawn, (count - found) * drawn // (found + 1)))
        batch = sampler.draw(int(min(likely, most - drawn, 1 + BATCH_VALUES // sampler.code.codeword_bits)))
        batch.scores = _errors(sampler, esn0_db, batch)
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
        return len(_failures(sampler, esn0_db, _PROBE_FAILURES, _PROBE_FRAMES)[0]) == _PROBE_FAILURES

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


def _plainly(sampler: Sampler, esn0_db: float, count: int) -> tuple[Particles, float]:
    particles, frames = _failures(sampler, esn0_db, count)
    sampler.require_same_scores(particles, partial(_errors, sampler, esn0_db))
    return particles, (count - 1) / (frames - 1)  # This is unbiased when the failures are fixed in number.


def _split(
    sampler: Sampler, start: float, points: Sequence[float], count: int
) -> Iterator[tuple[Particles, float]]:
    """For each of the rising `points`: failing frames, and the error rate that they stand for."""
    particles, rate = _plainly(sampler, start, count)
    level, step = start, _FIRST_STEP_DB
    for point in points:
        while level < point and rate:
            higher = point if level + 1.3 * step > point else level + step
            errors = partial(_errors, sampler, higher)
            scores = errors(particles)
            forward = np.count_nonzero(scores) / count
            if forward < _SURVIVAL / 4 and higher - level > _LEAST_STEP_DB:
                step = (higher - level) / 3
                continue
            if not forward or rate < _LEAST_RATE:
                particles, rate = particles[:0], 0.0
                break
            particles.scores = scores
            particles = sampler.resample(particles[scores > 0], count)
            sampler.move(particles, errors, 0, _MOVES)
            # A frame may fail at the higher SNR alone, and the share that fail at both corrects for those.
            backward = (np.count_nonzero(_errors(sampler, level, particles)) + 1) / (count + 1)
            aimed = (higher - level) * math.log(_SURVIVAL) / math.log(min(forward, 0.9))
            level, rate, step = (
                higher,
                rate * forward / backward,
                min(math.sqrt(step * aimed), _LARGEST_STEP_DB),
            )
        yield particles, rate


def repeat_curve(
    sampler: Sampler, words: ListedWords, start: float, points: Sequence[float], count: int
) -> list[ErrorSample]:
    """One repetition with `count` particles, at each of these rising values of Es/N0."""
    above = _split(sampler, start, [point for point in points if point > start], count)
    samples = []
    for point in points:
        particles, rate = next(above) if point > start else _plainly(sampler, point, count)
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
