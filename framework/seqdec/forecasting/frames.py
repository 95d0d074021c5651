"""The frames of a forecast, drawn so that the rare and costly ones are among them."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Floats
from seqdec.channel import Channel, parameter_value
from seqdec.code.base import Code
from seqdec.registry.discovery import registry

# Each is a power rho, and the length of the burst that it acts on (None for the whole frame). Frames that
# carry the mean of count^rho have LLRs of density p(l) (1 + exp(-l / (1 + rho)))^rho. Negative powers give
# quiet frames, which a pilot can finish, and bursts are what makes a search of a trellis costly.
_TILTS = (
    *[(0.0, None)] * 4,
    *[(rho, None) for rho in (-0.6, -0.4, -0.2, 0.15, 0.3, 0.5, 0.75, 1.0)],
    *[(1.0, 24), (1.0, 64)],
)
_GRID = np.linspace(-9, 9, 2048)  # In standard deviations of an LLR.
_MOST_VALUES = 2**23  # They take 64 MB.
_MOST_FRAMES = 2**16
_BANDS = 24  # Across one, the effort grows by a small factor, and a slow decoder can still visit each.


@dataclass(frozen=True)
class Frames:
    """Frames in random order. Averages under `weights` are those of the channel."""

    llr: Floats
    weights: Floats
    log_counts: Floats | None
    """The log of each frame's count of paths, if the channel and the code have one."""

    @cached_property
    def bands(self) -> NDArray[np.intp]:
        """The number of each frame's band. Bands are equally wide in the log count, and none is empty."""
        if self.log_counts is None:
            return np.zeros(len(self.llr), np.intp)
        edges = np.linspace(self.log_counts.min(), self.log_counts.max(), _BANDS + 1)[1:-1]
        return np.unique(np.digitize(self.log_counts, edges), return_inverse=True)[1]


def has_counts(channel: Channel) -> bool:
    """Returns whether efforts are known to follow the counts on this channel."""
    return channel.name == "awgn"


def draw_frames(
    code: Code, channel: Channel, ebn0_db: float, seed: int, deadline: float, most: int = _MOST_FRAMES
) -> Frames:
    """Returns `most` frames, or as many as memory and the deadline allow."""
    rng, bits = np.random.default_rng(seed), code.codeword_bits
    value = parameter_value(channel, "ebn0_db", ebn0_db, code.rate)
    left, size, parts = min(most, max(_MOST_VALUES // bits, 1)), 16, []
    while left:
        size, start = min(size, left), time.monotonic()
        sent = code.encode(rng.integers(0, 2, (size, code.message_bits), np.uint8))
        if has_counts(channel):
            agreeing, weights = _tilted(10 ** (value / 10), size, bits, rng)
            counts = registry().ask("count_paths", code=code, llr=agreeing)
            parts.append((np.where(sent, -agreeing, agreeing), weights, counts))
        else:
            parts.append(
                (channel.transmit(sent, rng=rng, rate=code.rate, ebn0_db=ebn0_db), np.ones(size), None)
            )
        left -= size
        now = time.monotonic()
        # The first part pays for imports, so it says nothing of the speed.
        fitting = size * (deadline - now) / max(now - start, 1e-9) if len(parts) > 1 else size
        if (size := int(min(2 * size, 2048, fitting))) < 1:
            break
    llr, all_weights, all_counts = zip(*parts, strict=True)
    weights = np.concatenate(all_weights)
    log_counts = None if all_counts[0] is None else np.maximum(np.concatenate(all_counts), 0)
    return Frames(np.concatenate(llr), weights / weights.sum(), log_counts)


def _tilted(esn0: float, size: int, bits: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Returns Gaussian LLRs of the zero word from the mixture of `_TILTS`, and their likelihood ratios."""
    values = 4 * esn0 + np.sqrt(8 * esn0) * _GRID
    log_plain = -(_GRID**2) / 2 - np.logaddexp.reduce(-(_GRID**2) / 2)

    def log_ratio(rho: float) -> Floats:
        tilt = rho * np.logaddexp(0, -values / (1 + rho))
        return tilt - np.logaddexp.reduce(log_plain + tilt)

    def draw(rho: float, shape: tuple[int, int]) -> NDArray[np.intp]:
        chances = np.exp(log_plain + log_ratio(rho))
        drawn = np.repeat(
            np.arange(len(values)), rng.multinomial(shape[0] * shape[1], chances / chances.sum())
        )
        return rng.permutation(drawn).reshape(shape)

    cells, chosen = np.empty((size, bits), np.intp), rng.integers(len(_TILTS), size=size)
    for index, (rho, burst) in enumerate(_TILTS):
        rows, length = np.flatnonzero(chosen == index), min(burst or bits, bits)
        if length == bits:
            cells[rows] = draw(rho, (len(rows), bits))
        else:
            cells[rows] = draw(0, (len(rows), bits))
            places = (rng.integers(bits, size=(len(rows), 1)) + np.arange(length)) % bits
            cells[rows[:, None], places] = draw(rho, places.shape)

    mixture = np.zeros(size)
    with np.errstate(over="ignore"):  # Such a frame has no weight.
        for rho, burst in _TILTS:
            ratios = log_ratio(rho)[cells]
            if burst is None or burst >= bits:
                mixture += np.exp(ratios.sum(axis=1))
            else:
                sums = np.cumsum(np.hstack([ratios, ratios[:, :burst]]), axis=1)
                mixture += np.exp(sums[:, burst:] - sums[:, :-burst]).mean(axis=1)
    within_cell = (values[1] - values[0]) * (rng.random(cells.shape) - 0.5)
    return values[cells] + within_cell, len(_TILTS) / mixture + 1e-300
