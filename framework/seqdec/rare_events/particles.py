"""Frames as points in the space of the noise, and Metropolis moves that keep them within an event."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.errors import SeqdecError

BATCH_VALUES = 2**20
_ACCEPTANCE = 1 / 3


class Unreachable(SeqdecError):
    """Why there can be no estimate."""


@dataclass
class Particles:
    """A row for each frame. A bit is received as its sign times 1 + sigma * noise."""

    messages: Bits
    noise: Floats
    scores: Floats
    ancestors: NDArray[np.intp]
    """Which of the first particles each descends from."""

    def __len__(self) -> int:
        return len(self.noise)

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
    """Draws, decodes and moves particles, and counts the frames that this takes."""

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

    def decode(self, particles: Particles, esn0_db: float) -> DecodeResult:
        if self.frames + len(particles) > self.max_frames:
            raise Unreachable("max_frames is too small for this curve")
        self.frames += len(particles)
        sigma = deviation_at(esn0_db)
        llr = particles.noise * (2 / sigma)
        llr += 2 / sigma**2
        llr *= 1 - 2 * self.code.encode(particles.messages).view(np.int8)
        return self.decoder.decode(llr)

    def require_same_scores(self, particles: Particles, score: Score) -> None:
        """An event must be a set of frames, so the answer to a frame may not change."""
        if not np.array_equal(score(particles[::-1])[::-1], particles.scores):
            raise Unreachable(
                "the decoder gave two answers to one frame, so it draws random numbers or depends on the "
                "rest of its batch. Derive its randomness from the frame's LLRs"
            )

    def resample(self, survivors: Particles, count: int) -> Particles:
        """Each gets as many copies as any other, or one more."""
        return survivors[np.resize(self.rng.permutation(len(survivors)), count)]

    def move(self, particles: Particles, score: Score, threshold: float, moves: int) -> None:
        """The proposal leaves the Gaussian law unchanged, so any score above `threshold` is accepted.

        Every other move also draws a new message, for a decoder that treats codewords unequally.
        """
        for number in range(moves):
            noise = self.rng.standard_normal(particles.noise.shape)
            noise *= self.step
            noise += math.sqrt(1 - self.step**2) * particles.noise
            messages = self._messages(len(particles)) if number % 2 else particles.messages
            proposed = Particles(messages, noise, particles.scores, particles.ancestors)
            proposed.scores = score(proposed)
            accepted = proposed.scores > threshold
            particles[accepted] = proposed[accepted]
            if number % 2 == 0:
                self.step = min(1.0, self.step * math.exp(accepted.mean() - _ACCEPTANCE))
