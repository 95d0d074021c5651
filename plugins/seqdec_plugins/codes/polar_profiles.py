"""Which positions of a polar code carry the message, in the ways that tools write that down."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from seqdec import SeqdecError, SeqdecWarning

Indices = NDArray[np.intp]

# The constants of AFF3CT's fit: ln phi(m) is A m^2 - B m below the pivot, and BETA - ALPHA m^GAMMA above.
_A, _B, _PIVOT = 0.0564, 0.4856, 0.867861
_ALPHA, _BETA, _GAMMA = 0.4527, 0.0218, 0.86


def gaussian_order(length: int, esn0_db: float) -> Indices:
    """All positions, least reliable first, by density evolution with Gaussian LLRs.

    >>> gaussian_order(8, 0).tolist()
    [0, 1, 2, 4, 3, 5, 6, 7]
    """
    means = [4 * 10 ** (esn0_db / 10)]
    while len(means) < length:
        means = [child for mean in means for child in (_through_check(mean), 2 * mean)]
    return np.argsort(means, kind="stable")


def _through_check(mean: float) -> float:
    """The mean whose phi is 1 - (1 - phi)^2, in logarithms so that no mean is too large or too small."""
    log_phi = mean * (_A * mean - _B) if mean < _PIVOT else _BETA - _ALPHA * mean**_GAMMA
    small = log_phi < -1
    log_phi = log_phi + math.log(2 - math.exp(log_phi)) if small else math.log1p(-(math.expm1(log_phi) ** 2))
    if log_phi > _PIVOT * (_A * _PIVOT - _B):
        return -2 * log_phi / (_B + math.sqrt(_B**2 + 4 * _A * log_phi))
    return ((_BETA - log_phi) / _ALPHA) ** (1 / _GAMMA)


def most_reliable(order: Indices, length: int, size: int) -> Indices:
    """A longer order is cut to the positions that the code has."""
    return np.sort(order[order < length][-size:])


def checked_order(positions: list[int], length: int) -> Indices:
    order = np.array(positions, np.intp)
    if len(order) < length or not np.array_equal(np.sort(order), np.arange(len(order))):
        raise SeqdecError(
            f"it must have each position from 0 to at least {length - 1} once{_from_one(order, len(order))}",
            key="reliability",
        )
    weights = np.bitwise_count(order[order < length]).astype(int)
    if weights[0] == weights.max() and weights[-1] == 0:
        raise SeqdecError(
            "it starts with the most reliable position, as AFF3CT's files do. Reverse it", key="reliability"
        )
    return order


def listed(positions: list[int], length: int, key: str) -> Indices:
    """Positions within the code, each once, in rising order."""
    rising = np.sort(positions)
    if rising[-1] >= length:
        is_order = key == "profile" and np.array_equal(rising, np.arange(len(rising)))
        hint = ". For a whole order of reliability, use the key 'reliability'" * is_order
        hint += _from_one(rising, length)
        raise SeqdecError(
            f"{rising[-1]} is past the end: positions run from 0 to {length - 1}{hint}",
            key=key,
        )
    if (repeated := rising[1:][np.diff(rising) == 0]).size:
        advice = (
            f"A mask needs {length} bits"
            if key == "frozen"
            else "Give positions, not a mask, or use 'frozen'"
        )
        raise SeqdecError(f"{repeated[0]} is listed twice. {advice}", key=key)
    return rising


def _from_one(positions: Indices, length: int) -> str:
    return ". If these count from 1, subtract 1" * bool(positions.min() > 0 and positions.max() == length)


def warn_of_misread_profile(positions: list[int], length: int) -> None:
    rising = np.sort(positions)
    if len(rising) == length and positions != rising.tolist():
        _warn("profile lists every position, which gives a code of rate 1. For an order, use 'reliability'")
    elif _is_like_a_frozen_set(rising, length) or _is_like_a_frozen_set(rising - 1, length):
        _warn(
            "profile lists the information positions, but these are the least reliable. Use the key 'frozen'"
        )


def warn_of_misread_frozen_set(frozen: Indices, length: int) -> None:
    if _is_like_a_frozen_set(np.setdiff1d(np.arange(length), frozen), length):
        _warn("frozen holds the most reliable positions. A mask has 1 for frozen; or use 'profile'")
    elif _is_like_a_frozen_set(frozen - 1, length):
        _warn("frozen leaves out position 0, the least reliable. If its positions count from 1, subtract 1")


def _is_like_a_frozen_set(positions: Indices, length: int) -> bool:
    """In every design, clearing a binary digit of a frozen position gives another."""
    if not 1 < len(positions) < length or positions.min() != 0:
        return False
    return all(np.isin(positions & ~(1 << digit), positions).all() for digit in range(length.bit_length()))


def _warn(message: str) -> None:
    warnings.warn(message, SeqdecWarning, stacklevel=3)
