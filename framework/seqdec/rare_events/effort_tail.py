"""The tail of the effort at one SNR, by splitting on levels of the effort itself."""

from functools import partial

import numpy as np

from seqdec.arrays import Floats
from seqdec.rare_events.particles import BATCH_VALUES, Particles, Sampler, deviation_at
from seqdec.results.repetitions import TailSample
from seqdec.results.tally import EFFORT_BINS

_ROUNDS, _SURVIVAL = 2, 0.25
_FIRST_SHARE = 0.01
# A frame that ran out of budget needs more than any effort.
_EXHAUSTED = 2.0**44


def _efforts(sampler: Sampler, esn0_db: float, particles: Particles) -> Floats:
    """Efforts are whole numbers that often tie. A fraction that grows with the noise sets those in order."""
    found = sampler.decode(particles, esn0_db)
    discrepancy = np.maximum(-1 / deviation_at(esn0_db) - particles.noise, -1).mean(axis=1)
    effort = np.where(found.exhausted, _EXHAUSTED, np.minimum(found.effort, _EXHAUSTED - 1))
    return effort + 0.9 * (discrepancy + 1) / (discrepancy + 2)


def repeat_tail(sampler: Sampler, esn0_db: float, overflow: float, count: int) -> TailSample:
    """One repetition with `count` particles, which follows the tail to about this share of the frames."""
    score, frames = partial(_efforts, sampler, esn0_db), round(count / _FIRST_SHARE)
    batch_size = 1 + BATCH_VALUES // sampler.code.codeword_bits
    particles, all_scores = sampler.draw(0), []
    for start in range(0, frames, batch_size):
        batch = sampler.draw(min(batch_size, frames - start))
        batch.scores, batch.ancestors = score(batch), batch.ancestors + start
        all_scores.append(batch.scores)
        particles = Particles.joined([particles, batch])
        particles = particles[np.argsort(-particles.scores, kind="stable")[: count + 1]]
    sampler.require_same_scores(particles, score)

    scores, share, threshold = np.concatenate(all_scores), 1.0, particles.scores[-1]
    shares = _shares_above(scores)
    while share * _SURVIVAL > overflow and threshold < _EXHAUSTED and (scores > threshold).any():
        share *= np.count_nonzero(scores > threshold) / len(scores)
        particles = sampler.resample(particles, 1.0 * (particles.scores > threshold), count)
        sampler.move(particles, score, threshold, _ROUNDS)
        scores, within = particles.scores, np.floor(threshold) <= EFFORT_BINS
        shares[within] = share * _shares_above(scores)[within]
        threshold = np.sort(scores)[-round(_SURVIVAL * count) - 1]
    changes = np.flatnonzero(np.diff(shares, prepend=1.0))
    steps = dict(zip(EFFORT_BINS[changes].tolist(), shares[changes].tolist(), strict=True))
    return TailSample(steps, len(np.unique(particles.ancestors)))


def _shares_above(scores: Floats) -> Floats:
    """For each effort that reports use."""
    efforts = np.sort(np.where(scores >= _EXHAUSTED, np.inf, np.floor(scores)))
    return 1 - np.searchsorted(efforts, EFFORT_BINS, "right") / len(efforts)
