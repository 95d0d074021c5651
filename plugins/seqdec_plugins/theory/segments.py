"""A proved bound on the MLSDA's effort, over the last segments of the paths into each node.

With A(d) segments of weight d into a node, and w the sum of max(-X, 0) over the symbols still to come,

    Pr{node extended} <= E_w[min(1, sum over d of A(d) Phi((w - d r) / sqrt d))].

The summand rises with w, so every grid below rounds w up. Counts are kept as A(d) exp(-gamma d).
"""

import math
from functools import cache

import numpy as np
from scipy import fft
from scipy.special import log_ndtr, ndtr

from seqdec import Trellis
from seqdec_kernels.counting import weights
from seqdec_plugins.structure.registers import registers_of, sent_masks
from seqdec_plugins.theory.terms import Floats, log_clipped_mgf

MAX_MEMORY = 22
MAX_LEVELS = 20_000
_MAX_COUNTS = 2**26  # Two such tables make one gigabyte.
_FEW_STATES = 2**12  # Up to here wider tables cost little, and gain a percent near the cutoff rate.
_CUTS, _BINS_PER_CUT = 128, 16
_BINS = _CUTS * _BINS_PER_CUT
_ROUNDING = 1e-12  # More than the transforms can lose.


def segment_effort(trellis: Trellis, gamma: float) -> float:
    r, states, masks = math.sqrt(2 * gamma), 1 << sum(trellis.memories), sent_masks(trellis)
    symbols = [mask.bit_count() for mask in masks]
    top = _grid_top(sum(symbols), r, states)
    futures = _future_sums(symbols, r, top)

    # Heavier segments matter less as the SNR rises. Those past the last column are bounded together.
    reach = 100 if states <= _FEW_STATES else 50
    width = min(128, 16 + int(reach / gamma), sum(symbols) + 8, _MAX_COUNTS // states) // 8 * 8
    terms = _union_terms(np.arange(_BINS + 1) * top / _BINS, width, r)
    union_at = terms[np.maximum(np.arange(_CUTS + 1) * _BINS_PER_CUT - _BINS_PER_CUT // 2, 0)]
    blocks = terms[1:].reshape(_CUTS, _BINS_PER_CUT, width)

    counts, spare = np.zeros((2, states, width))
    cuts, nodes = np.zeros(states, np.uint16), 0.0
    for level in range(trellis.message_steps):
        at_zero, rest = futures[level][0], futures[level][1:].reshape(_CUTS, _BINS_PER_CUT)
        below = np.vstack([at_zero * terms[0], np.einsum("cb,cbd->cd", rest, blocks)]).cumsum(axis=0)
        above = 1 + _ROUNDING - np.append(at_zero, rest.sum(axis=1)).cumsum()
        nodes += 1  # The zero state.
        if level and states > 1:
            nodes += weights.sum_capped_unions(counts[1:], union_at, below, above, cuts[1:])
        counts[0] = 0
        counts[0, 0] = 1  # A segment may start at any level.
        weights.step_counts(registers_of(trellis), counts, spare, masks[level], discount=math.exp(-gamma))
        counts, spare = spare, counts
    reachable = (1 << sum(min(level, m) for m in trellis.memories) for level in range(trellis.message_steps))
    return float(min(nodes, sum(reachable)) * 2**trellis.inputs)


def _grid_top(symbols: int, r: float, states: int) -> float:
    """A value that w seldom passes. Where it does, every node is counted."""
    theta = -r * np.linspace(0.02, 2, 100) - 0.01
    rare = np.min((symbols * log_clipped_mgf(theta, r) + math.log(1e7 * states)) / -theta)
    return float(min(rare, 200, 600 / r))


def _union_terms(w: Floats, width: int, r: float) -> Floats:
    """exp(gamma d) Phi((w - d r) / sqrt d) for each w and d; then exp(w r), which bounds it for any d."""
    d = np.arange(1, width - 1)
    middle = np.exp(d * r * r / 2 + log_ndtr((w[:, np.newaxis] - d * r) / np.sqrt(d)))
    return np.column_stack([np.ones(len(w)), middle, np.exp(w * r)])


def _future_sums(symbols: list[int], r: float, top: float) -> list[Floats]:
    """For each level, Pr{w = 0} and the chance of each bin up to `top`. What is missing lies above."""
    # Every symbol is rounded up, so the sum is taken on a finer grid than it is used on.
    refinement = 16 if len(symbols) < 1000 else 4
    size = _BINS * refinement
    length = fft.next_fast_len(2 * size + 1, real=True)

    def add(left: Floats, transform: np.ndarray) -> Floats:
        return np.maximum(fft.irfft(fft.rfft(left, length) * transform, length)[: size + 1], 0)

    one_symbol = -np.diff(ndtr(-r - np.arange(size + 1) * top / size), prepend=1)
    nothing = np.eye(1, size + 1)[0]

    @cache
    def transform_of(count: int) -> np.ndarray:
        return fft.rfft(add(one_symbol, transform_of(count - 1)) if count else nothing, length)

    chances, levels = nothing, []
    for count in reversed(symbols):
        if chances.sum() > _ROUNDING:
            chances = add(chances, transform_of(count))
            binned = np.append(chances[0], chances[1:].reshape(_BINS, refinement).sum(axis=1))
        else:
            binned = np.zeros(_BINS + 1)
        levels.append(binned)
    return levels[::-1]
