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
# A magnitude counts as at most this many times those that decide the bound. That keeps the bound true.
_SPAN = 1e12
# A product of so many factors from 1 to 2 fits a float.
_FACTORS = 1000
_NEWTON_STEPS, _SETTLED = 5, 1e-3
# A search is given no radius outside this range, where it would rescale the frame.
_SAFE_LIMITS = 1e-280, 1e280
_LN2 = math.log(2)


def false_alarm(code: Code, llr: ArrayLike, codeword: ArrayLike, *, log10: bool = False) -> Floats:
    """For each frame, a bound on the chance that noise fits some codeword as well as `codeword` fits `llr`.

    At most a share q of the frames of noise get a value of q or less, whatever the decoder and the scale.
    The value is never below 1e-300. With `log10` it is the logarithm, which has no such limit.

    Examples
    --------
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
    logs = log_chance_of_fit(code.message_bits, frames, words)
    chances = logs / math.log(10) if log10 else as_chances(logs)
    return chances[0] if single else chances


def as_chances(logs: Floats) -> Floats:
    return np.exp(logs).clip(_LEAST)


def log_chance_of_fit(message_bits: int, llr: NDArray, codewords: Bits) -> Floats:
    """The natural logarithm of `false_alarm`, for rows that are already validated."""
    logs = np.empty(len(llr))
    for rows in _blocks(llr):
        # A column for each frame, since NumPy sums short rows slowly.
        values, words = (np.ascontiguousarray(array[rows].T) for array in (llr, codewords))
        sizes, against = np.abs(values, dtype=np.float64), (values < 0) != words.view(bool)
        with np.errstate(all="ignore"):
            logs[rows] = _log_bound(sizes, against) + _LN2 * message_bits
    return np.minimum(logs, 0)


def _log_bound(sizes: Floats, against: NDArray[np.bool_]) -> Floats:
    """For one codeword. The largest magnitude that is against it sets the scale."""
    counted = sizes != 0
    unit = np.where(against, sizes, 0).max(axis=0)
    logs = np.where(unit == 0, -_LN2 * counted.sum(axis=0), np.inf)
    between = (unit > 0) & (unit < np.inf)
    sizes, against = np.compress(between, sizes, axis=1), np.compress(between, against, axis=1)
    known = np.isinf(sizes)
    sizes /= unit[between]
    np.minimum(sizes, _SPAN, out=sizes)
    if known.any():
        sizes[known] = 0
    cost = _column_sums(sizes * against)
    s = _best_tilt(sizes, cost)
    sizes *= -s
    factors = np.exp(sizes, out=sizes)
    factors += 1
    products = sum(
        np.log(factors[at : at + _FACTORS].prod(axis=0)) for at in range(0, len(factors), _FACTORS)
    )
    logs[between] = s * cost + products - _LN2 * (len(factors) + known.sum(axis=0))
    return logs


def _column_sums(values: NDArray) -> NDArray:
    """Adds from the top down, which is the same in any batch. NumPy would add a lone column in pairs."""
    return values.cumsum(axis=0)[-1] if values.shape[1] == 1 else values.sum(axis=0)


def _best_tilt(sizes: Floats, cost: Floats) -> Floats:
    """The s at which the tilted mean discrepancy is `cost`; zero where that is no better than chance.

    A few steps in single precision settle most frames. The bound is flat at its least, so that is enough.
    """
    narrow, wanted = sizes.astype(np.float32), cost.astype(np.float32)
    total = _column_sums(narrow)
    s = np.log(total / wanted - 1) * (total / _column_sums(narrow * narrow)) * 1.2
    found, live = np.zeros(len(cost)), 2 * cost < _column_sums(sizes)
    for _ in range(_NEWTON_STEPS):
        terms = np.exp(np.minimum(narrow * s, 80))
        terms += 1
        np.divide(narrow, terms, out=terms)
        mean = _column_sums(terms)
        variance = _column_sums(terms * (narrow - terms))
        change = np.log(mean / wanted) * mean / variance
        s = np.maximum(s + change, s / 4)
        settled = live & (np.abs(change) < _SETTLED * s)
        found[settled], live = s[settled], live & ~settled
        if not live.any():
            return found

    def excess(tilted: Floats, wrong: Floats, s: Floats, rows: NDArray) -> Floats:
        mean = (tilted * wrong).sum(axis=1)
        return mean * np.log(s * cost[live][rows] / mean)

    found[live] = _root(excess, np.ascontiguousarray(sizes.T[live]), live[live])
    return found


def discrepancy_limits(message_bits: int, llr: Floats, chance: float) -> Floats:
    """For each frame, a discrepancy that every codeword with at most this false-alarm chance stays below."""
    limits = np.empty(len(llr))
    for rows in _blocks(llr):
        sizes = np.abs(llr[rows], dtype=np.float64)
        known = np.isinf(sizes)
        sizes[known] = 0
        needed = _LN2 * (message_bits - known.sum(axis=1)) - math.log(chance)
        unit = _unit(sizes, needed)
        sizes = np.minimum(sizes, unit[:, np.newaxis]) / np.where(unit, unit, 1)[:, np.newaxis]
        sizes[sizes < 1e-290] = 0  # Too small to weigh, so taken as erased, whatever their signs.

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


def _unit(sizes: Floats, needed: Floats) -> Floats:
    """The largest magnitude, unless it dwarfs those without which there would be too little evidence."""
    largest = sizes.max(axis=1)
    if (rows := np.flatnonzero((sizes < largest[:, np.newaxis] / _SPAN).any(axis=1, where=sizes > 0))).size:
        places = np.clip(np.ceil(needed[rows] / _LN2), 1, sizes.shape[1]).astype(int)
        deciding = np.sort(sizes[rows], axis=1)[np.arange(len(rows)), -places]
        largest[rows] = np.minimum(largest[rows] / _SPAN, deciding) * _SPAN
    return largest


def _blocks(llr: NDArray) -> Iterator[slice]:
    step = max(1, _BLOCK_VALUES // llr.shape[1])
    return (slice(start, start + step) for start in range(0, len(llr), step))


def _log_product(tilted: Floats) -> Floats:
    return np.log1p(np.expm1(-tilted) / 2).sum(axis=1)


def _root(excess: Callable[..., Floats], sizes: Floats, wanted: NDArray[np.bool_]) -> Floats:
    """The s at which `excess` is zero, by Newton's method on ln s, kept within a bracket.

    Near the root both of its uses rise with ln s at the same rate: the variance of the tilted discrepancy.
    """
    live = np.flatnonzero(wanted)
    guess, low, high = np.zeros(len(sizes)), np.full(len(sizes), -60.0), np.full(len(sizes), 680.0)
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
