"""A proved bound on the chance that noise fits some codeword as well as a given one fits a frame.

Given the magnitudes a of a frame of noise, its signs are independent and fair. A codeword's discrepancy is
then a sum of the a, each taken with chance 1/2. By the union bound and Chernoff's, for every s > 0,

    P(some codeword has a discrepancy of at most D)  <=  2^k exp(s D) prod (1 + exp(-s a)) / 2.

Any s gives a true bound, so the search for the best one needs no care to be safe.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.arrays import Bits, Floats, as_bits, as_llr, require_numbers
from seqdec.code.base import Code
from seqdec.errors import SeqdecError

_BLOCK_VALUES = 2**15
_LEAST = 1e-300
# A search is given no limit outside this range, where it would rescale the frame.
_SAFE_LIMITS = 1e-280, 1e280
_LN2 = math.log(2)


def false_alarm(code: Code, llr: ArrayLike, codeword: ArrayLike) -> Floats:
    """For each frame, a bound on the chance that noise fits some codeword as well as `codeword` fits `llr`.

    At most a share q of the frames of noise get a value of q or less, whatever the decoder and the scale.

    >>> import seqdec
    >>> code = seqdec.load_code("golay24")
    >>> float(seqdec.false_alarm(code, [1.0] * 24, [0] * 24).round(9)) == round(2**-12, 9)
    True
    """
    if not isinstance(code, Code):
        raise SeqdecError(f"expected a code from seqdec.load_code, got {type(code).__name__}", key="code")
    frames, single = as_llr(llr, "llr", code.codeword_bits)
    words = as_bits(codeword, "codeword", code.codeword_bits)[0]
    if len(words) != len(frames):
        raise SeqdecError(f"there are {len(frames)} frames of llr, and {len(words)} codewords")
    require_numbers(frames, "llr")
    plain = words if code.inversion is None else words ^ code.inversion
    for row in np.flatnonzero((code.multiply(code.solve(plain)) != plain).any(axis=1))[:1]:
        raise SeqdecError(f"row {row} is not a codeword, so the bound would not hold", key="codeword")
    chances = chance_of_fit(code.message_bits, frames, words)
    return chances[0] if single else chances


def chance_of_fit(message_bits: int, llr: NDArray, codewords: Bits) -> Floats:
    """As `false_alarm`, for rows that are already validated."""
    chances = np.empty(len(llr))
    for rows, sizes, _, known in _blocks(llr):
        against = (llr[rows] < 0) != codewords[rows]
        cost = (sizes * against).sum(axis=1)

        def excess(tilted: Floats, wrong: Floats, s: Floats, live: NDArray, cost: Floats = cost) -> Floats:
            mean = (tilted * wrong).sum(axis=1)
            return mean * np.log(s * cost[live] / mean)

        # Where the cost is zero the best s is infinite, and where it is no better than chance, zero.
        between = (cost > 0) & (2 * cost < sizes.sum(axis=1))
        s = _root(excess, sizes, between)
        logs = np.where(between, s * cost + _log_product(sizes * s[:, np.newaxis]), 0)
        logs -= _LN2 * np.count_nonzero(sizes, axis=1) * (cost == 0)
        logs += _LN2 * (message_bits - known)
        logs[(against & np.isinf(llr[rows])).any(axis=1)] = 0
        chances[rows] = np.exp(np.minimum(logs, 0)).clip(_LEAST)
    return chances


def discrepancy_limits(message_bits: int, llr: Floats, chance: float) -> Floats:
    """For each frame, a discrepancy that every codeword with at most this false-alarm chance stays below."""
    limits = np.empty(len(llr))
    for rows, sizes, unit, known in _blocks(llr):
        needed = _LN2 * (message_bits - known) - math.log(chance)

        def excess(
            tilted: Floats, wrong: Floats, _: Floats, live: NDArray, needed: Floats = needed
        ) -> Floats:
            return -(tilted * wrong).sum(axis=1) - _log_product(tilted) - needed[live]

        between = (needed > 0) & (needed < _LN2 * np.count_nonzero(sizes, axis=1))
        s = _root(excess, sizes, between)
        found = np.where(between, -(needed + _log_product(sizes * s[:, np.newaxis])) / s, 0)
        with np.errstate(over="ignore"):
            found = np.maximum(found * 1.0001 * unit, _SAFE_LIMITS[0])
        limits[rows] = np.where((needed <= 0) | (found > _SAFE_LIMITS[1]) | (chance >= 1), np.inf, found)
    return limits


def _blocks(llr: NDArray) -> Iterator[tuple[slice, Floats, Floats, NDArray]]:
    """Some rows, their finite magnitudes in units of the largest, that unit, and how many are infinite."""
    step = max(1, _BLOCK_VALUES // llr.shape[1])
    for start in range(0, len(llr), step):
        rows = slice(start, start + step)
        sizes = np.abs(llr[rows].astype(np.float64))
        known = np.isinf(sizes)
        sizes[known] = 0
        unit = sizes.max(axis=1)
        sizes /= np.where(unit, unit, 1)[:, np.newaxis]
        sizes[sizes < 1e-290] = 0  # Too small to weigh, so taken as erased, whatever their signs.
        yield rows, sizes, unit, known.sum(axis=1)


def _log_product(tilted: Floats) -> Floats:
    return np.log1p(np.expm1(-tilted) / 2).sum(axis=1)


def _root(excess: Callable[..., Floats], sizes: Floats, wanted: NDArray[np.bool_]) -> Floats:
    """The s at which `excess` is zero, by Newton's method on ln s, kept within a bracket.

    Near the root both of its uses rise with ln s at the same rate: the variance of the tilted discrepancy.
    """
    live = np.flatnonzero(wanted)
    guess, low, high = np.zeros(len(sizes)), np.full(len(sizes), -30.0), np.full(len(sizes), 680.0)
    guess[live] = np.log(2 * sizes.shape[1] / sizes[live].sum(axis=1))
    for _ in range(100):
        if not live.size:
            break
        now = guess[live]
        tilted = sizes[live] * np.exp(now)[:, np.newaxis]
        with np.errstate(all="ignore"):
            wrong = 1 / (1 + np.exp(tilted))
            value = excess(tilted, wrong, np.exp(now), live)
            following = now - value / (tilted * wrong * tilted * (1 - wrong)).sum(axis=1)
        below = value < 0
        low[live], high[live] = np.where(below, now, low[live]), np.where(below, high[live], now)
        inside = (following >= low[live]) & (following <= high[live])
        guess[live] = np.where(inside, following, (low[live] + high[live]) / 2)
        live = live[np.abs(guess[live] - now) > 1e-4]
    return np.exp(guess)
