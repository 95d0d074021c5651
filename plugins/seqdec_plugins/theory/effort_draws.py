"""Weighted draws of a model's effort on the AWGN channel, by importance sampling.

A count of the patterns that cost less than the sent word is at most a product over the received values x:
of exp(s max(-x, 0)), and of 1 + exp(-s |x|) where the search branches. So the frames that carry the mean look
like noise whose density is tilted by such factors. Frames come from a mixture of tilts, whose shares two
pilots adapt.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_plugins.theory.tree_model import Floats

_NOISE, _BIN = np.linspace(-14, 7, 384, retstep=True)  # In standard deviations; a tilt only lowers values.
_SLOPES = np.linspace(0.1, 1.5, 15)  # Values of s over the signal's amplitude. At 1, s x is half the LLR.
_BRANCHING = (0, 0.5, 1)  # Powers of the second factor.
_PLAIN_SHARE = 0.25  # Of untilted frames, so that no weight is much above 4.
_EVEN_SHARE = 0.1  # Spread over all tilts, in case the pilots missed one.
_WORK = 1.2e9  # In updates of a cell: under a second. A count, unlike a clock, is repeatable.
_MIN_DRAWS, _MAX_DRAWS = 64, 40_000


class Model(Protocol):
    code: Code

    def work(self, llr: Floats) -> float: ...
    def efforts(self, llr: Floats, rng: np.random.Generator) -> Floats: ...


class _Tilts:
    """Densities of a received value that are constant in each bin. The first is the channel's own."""

    def __init__(self, amplitude: float, length: int, rng: np.random.Generator) -> None:
        self.values, self.length, self.rng = amplitude + _NOISE, length, rng
        slopes = amplitude * _SLOPES[:, None]
        errors, branches = slopes * np.maximum(-self.values, 0), np.exp(-slopes * np.abs(self.values))
        tilts = np.vstack([0 * _NOISE, *(errors + power * np.log1p(branches) for power in _BRANCHING)])
        logs = tilts - _NOISE**2 / 2
        self.logs = logs - np.logaddexp.reduce(logs, axis=1, keepdims=True)

    def draw(self, counts: NDArray[np.int64]) -> tuple[Floats, Floats]:
        """Returns so many frames of each tilt, and for each frame the probability that each tilt made it."""
        bins = np.vstack(
            [
                self.rng.choice(len(_NOISE), (count, self.length), p=np.exp(logs))
                for count, logs in zip(counts, self.logs, strict=True)
            ]
        )
        origins, by_bin = np.zeros((len(bins), len(counts))), self.logs.T.copy()
        for position in bins.T:
            origins += by_bin[position]
        origins[:, counts == 0] = -np.inf
        origins = counts * np.exp(origins - origins.max(axis=1, keepdims=True))
        values = self.values[bins] + _BIN * (self.rng.random(bins.shape) - 0.5)
        return values, origins / origins.sum(axis=1, keepdims=True)


def draw_efforts(model: Model, ebn0_db: float, seed: int) -> tuple[Floats, Floats]:
    """Returns efforts, and their weights, which average 1."""
    rng, code = np.random.default_rng(seed), model.code
    tilts = _Tilts(np.sqrt(2 * code.rate * 10 ** (ebn0_db / 10)), code.codeword_bits, rng)
    even = np.full(len(tilts.logs), 1 / len(tilts.logs))
    shares = even
    draws = np.clip(_WORK / model.work(tilts.draw(np.ones(len(even), int))[0]), _MIN_DRAWS, _MAX_DRAWS)
    for part in (0.1, 0.1, 0.8):
        mixture = (1 - _PLAIN_SHARE - _EVEN_SHARE) * shares + _EVEN_SHARE * even
        mixture[0] += _PLAIN_SHARE
        counts = np.diff(np.ceil(np.cumsum(mixture) * part * draws), prepend=0).astype(int)
        llr, origins = tilts.draw(counts)
        efforts, weights = model.efforts(llr, rng), origins[:, 0] / origins[:, 0].mean()
        carried = ((efforts - efforts.min()) / efforts.max() * weights) @ origins
        shares = carried / carried.sum() if carried.any() else even
    return efforts, weights
