"""Particles are frames as points in the space of the noise, which Metropolis moves keep within an event.

A move changes a frame's noise a little, which no `Channel` offers. So the LLRs are made here, by the law of
the default channel, and an experiment on any other is refused.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.errors import SeqdecError

BATCH_VALUES = 2**20  # A batch's noise then takes 8 MiB.
_ACCEPTANCE = 1 / 3  # Steps are tuned to this share: smaller ones go nowhere, and larger ones are refused.
_STRETCH = 1.0  # A stretch then changes the noise's energy by about as much as that varies.


class Unreachable(SeqdecError):
    """There can be no estimate, for the reason given."""


@dataclass
class Particles:
    """Some frames, with a row for each. A bit is received as its sign times 1 + sigma * noise."""

    messages: Bits
    noise: Floats
    scores: Floats
    ancestors: NDArray[np.intp]
    """Which of the first particles each descends from."""

    def __len__(self) -> int:
        return len(self.noise)

    @property
    def energies(self) -> Floats:
        return np.square(self.noise).sum(axis=1)

    def __getitem__(self, rows: NDArray | slice) -> "Particles":
        return Particles(*(array[rows] for array in vars(self).values()))

    def __setitem__(self, rows: NDArray, others: "Particles") -> None:
        for name, array in vars(self).items():
            array[rows] = getattr(others, name)

    @staticmethod
    def joined(parts: "list[Particles]") -> "Particles":
        return Particles(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


Score = Callable[[Particles], Floats]


def deviation_at(esn0_db: float) -> float:
    return math.sqrt(0.5 / 10 ** (esn0_db / 10))


class Sampler:
    """A sampler draws, decodes and moves particles, and counts the frames that this takes."""

    def __init__(self, decoder: Decoder, rng: np.random.Generator, max_frames: int) -> None:
        self.decoder, self.code, self.rng = decoder, decoder.code, rng
        self.frames, self.max_frames = 0, max_frames
        self.step = 0.4
        """The share of new noise in a move."""

    def draw(self, count: int) -> Particles:
        noise = self.rng.standard_normal((count, self.code.codeword_bits))
        return Particles(self._messages(count), noise, np.zeros(count), np.arange(count))

    def _messages(self, count: int) -> Bits:
        size = self.code.message_bits
        return np.unpackbits(self.rng.integers(0, 256, (count, -(-size // 8)), np.uint8), axis=1, count=size)

    def decode(self, particles: Particles, esn0_db: float, assumed_db: float | None = None) -> DecodeResult:
        """Decode the particles' LLRs. They have the scale of `assumed_db`, by default the true one."""
        if self.frames + len(particles) > self.max_frames:
            raise Unreachable("max_frames is too small for this curve")
        self.frames += len(particles)
        scale = 2 / deviation_at(esn0_db if assumed_db is None else assumed_db) ** 2
        llr = particles.noise * (scale * deviation_at(esn0_db))
        llr += scale
        llr *= 1 - 2 * self.code.encode(particles.messages).view(np.int8)
        return self.decoder.decode(llr)

    def require_same_scores(self, particles: Particles, score: Score) -> None:
        """An event must be a set of frames, so the answer to a frame may not change."""
        if not np.array_equal(score(particles[::-1])[::-1], particles.scores):
            raise Unreachable(
                "the decoder gave two answers to one frame, so it draws random numbers or depends on the "
                "rest of its batch. Derive its randomness from the frame's LLRs"
            )

    def resample(self, particles: Particles, weights: Floats, count: int) -> Particles:
        """Return copies of each particle in proportion to its weight, to within one."""
        marks = (np.arange(count) + self.rng.random()) / count * weights.sum()
        return particles[np.searchsorted(weights.cumsum()[:-1], marks, "right")]

    def move(self, particles: Particles, score: Score, threshold: float, rounds: int) -> None:
        """Make Metropolis moves under the Gaussian law, among the frames that score above `threshold`."""
        for _ in range(rounds):
            # New messages matter to a decoder that treats codewords unequally.
            for messages in (particles.messages, self._messages(len(particles))):
                noise = self.rng.standard_normal(particles.noise.shape)
                noise *= self.step
                noise += math.sqrt(1 - self.step**2) * particles.noise
                proposed = Particles(messages, noise, particles.scores, particles.ancestors)
                accepted = _accept(particles, np.arange(len(particles)), proposed, score, threshold)
                if messages is particles.messages:
                    self.step = min(1.0, self.step * math.exp(accepted - _ACCEPTANCE))
                self._stretch(particles, score, threshold)

    def _stretch(self, particles: Particles, score: Score, threshold: float) -> None:
        """Move the energy of the noise, which small steps change only slowly."""
        bits = self.code.codeword_bits
        logs = self.rng.normal(0, _STRETCH / math.sqrt(bits + 32), len(particles))
        log_ratios = bits * logs - np.expm1(2 * logs) * particles.energies / 2
        if (rows := np.flatnonzero(-self.rng.standard_exponential(len(particles)) < log_ratios)).size:
            proposed = particles[rows]
            proposed.noise *= np.exp(logs[rows, np.newaxis])
            _accept(particles, rows, proposed, score, threshold)


def _accept(
    particles: Particles, rows: NDArray, proposed: Particles, score: Score, threshold: float
) -> float:
    """Accept the proposals that score above `threshold`, and return their share."""
    proposed.scores = score(proposed)
    accepted = proposed.scores > threshold
    particles[rows[accepted]] = proposed[accepted]
    return float(accepted.mean())
