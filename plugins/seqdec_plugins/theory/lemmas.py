"""Lemmas 1 and 2 of the paper, as printed, in forms that stay finite."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from seqdec import SeqdecError
from seqdec_plugins.theory.terms import ROOT_2PI, Floats, checked, clipped_mean, log_clipped_mgf, scaled_tail

SHIGANOV = 0.7655
"""The Berry-Esseen constant that the paper uses."""
SHEVTSOVA = 0.4690
"""The constant that Shevtsova proved in 2013, for identically distributed terms."""


def sum_tail_bound(
    n: ArrayLike,
    alpha: ArrayLike,
    theta: ArrayLike,
    *,
    mgf: ArrayLike,
    mean: ArrayLike,
    variance: ArrayLike,
    third_moment: ArrayLike,
    constant: float = SHIGANOV,
) -> Floats:
    """Lemma 1: Pr{X_1 + ... + X_n <= -n alpha} <= A exp(theta alpha n) mgf^n, for any theta < 0.

    `mgf` is E[exp(theta X)]. The mean, variance and absolute third central moment are those of X twisted by
    theta. For 100 standard normal terms, where the truth is 2.9e-7:

    Examples
    --------
    >>> bound = sum_tail_bound(100, 0.5, -0.5, mgf=np.exp(0.125), mean=-0.5, variance=1, third_moment=1.596)
    >>> print(f"{bound:.1e}")
    1.2e-06
    """
    n, alpha, theta, mgf, mean, variance, third_moment = (
        np.asarray(value, np.float64) for value in (n, alpha, theta, mgf, mean, variance, third_moment)
    )
    if not np.all(theta < 0) or not all(np.all(value > 0) for value in (n, mgf, variance, third_moment)):
        raise SeqdecError("theta must be negative, and n, mgf, variance and third_moment positive")
    gap = mean + alpha - theta * variance
    with np.errstate(all="ignore"):
        normal_part = np.where(
            gap > 0,
            np.sqrt(variance / n) / (ROOT_2PI * gap) * np.exp(-((mean + alpha) ** 2) * n / (2 * variance)),
            np.exp(theta * (theta * variance - 2 * (mean + alpha)) * n / 2),
        )
        factor = np.minimum(normal_part + 2 * constant * third_moment / (variance**1.5 * np.sqrt(n)), 1)
        return factor * np.exp(n * (theta * alpha + np.log(mgf)))


class Twist(NamedTuple):
    """The root lambda of Lemma 2, and the moments of min(X, 0) twisted by it."""

    root: Floats
    mean: Floats
    variance: Floats
    third_moment: Floats


def twist(d: Floats, f: Floats, gamma: Floats) -> Twist:
    n, shrink = d + f, np.exp(-gamma)
    # The root is about exp(-gamma), so solve for x = root * exp(gamma). The equation's left side is concave
    # and rising, so Newton's method climbs to the root from below.
    slope, target = d / n * ndtr(np.sqrt(2 * gamma)), f / (n * ROOT_2PI)
    x = target / (shrink / 2 + slope)
    for _ in range(100):
        root = x * shrink
        tail = scaled_tail(root)
        step = (target - root * tail - slope * x) / (
            shrink * (tail + root * (root * tail - 1 / ROOT_2PI)) + slope
        )
        x = x + step
        if np.all(np.abs(step) <= 1e-12 * x):
            break

    # By the root's equation, 1 + sqrt(2 pi) root exp(gamma) Phi(sqrt(2 gamma)) = (1 - q) n / d.
    # In terms of q the printed variance has nothing to cancel.
    root = x * shrink
    q = ROOT_2PI * root * scaled_tail(root)
    far = n / f * root
    decay = np.exp((root**2 - far**2) / 2)
    braces = (
        1
        - d * (n + d) / f**2 * root**2
        + 2 * (far**2 + 2) * decay
        - ((n + d) / f * root**2 + 3) * (1 - n / f * q)
        - 2 * (far**2 + 3) * ROOT_2PI * far * decay * scaled_tail(far)
    )
    variance = d / f * (q / (1 - q) - n / f * root**2)
    return Twist(root, -d / f * root, variance, d / f * root / (1 - q) * braces)


def factor_for(a: Floats, f: Floats, twisted: Twist, constant: float) -> Floats:
    with np.errstate(all="ignore"):
        deviation = np.sqrt(twisted.variance)
        factor = (deviation / (a * ROOT_2PI) + 2 * constant * twisted.third_moment / deviation**3) / np.sqrt(
            f
        )
        return np.where((a > 0) & (factor > 0) & (factor < 1), factor, 1.0)


def _printed_a(r: Floats, twisted: Twist) -> Floats:
    return -clipped_mean(r) + (r - twisted.root) * twisted.variance + twisted.mean


def _has_root(d: Floats, f: Floats, gamma: Floats) -> np.ndarray:
    r = np.sqrt(2 * gamma)
    return (d > 0) & (f > 0) & (d * r + f * clipped_mean(r) > 0)


def berry_esseen_factor(
    d: ArrayLike, f: ArrayLike, gamma: ArrayLike, *, constant: float = SHIGANOV
) -> Floats:
    """What Lemma 2 gains over the Chernoff bound: its factor A-tilde, at most 1.

    Examples
    --------
    >>> print(f"{berry_esseen_factor(60, 140, 1.0):.3f}")
    0.711
    """
    d, f, gamma = checked(d, f, gamma)
    factor, inside = np.ones(d.shape), _has_root(d, f, gamma)
    d, f, gamma = d[inside], f[inside], gamma[inside]
    twisted = twist(d, f, gamma)
    factor[inside] = factor_for(_printed_a(np.sqrt(2 * gamma), twisted), f, twisted, constant)
    return factor[()]


def extension_bound(
    d: ArrayLike, f: ArrayLike, gamma: ArrayLike, *, constant: float | None = SHIGANOV, log: bool = False
) -> Floats:
    """Lemma 2: the bound B(d, f, gamma) on Pr{Y <= 0}, or its logarithm.

    With `constant=None` the Berry-Esseen factor is 1, which gives the Chernoff form.

    Examples
    --------
    >>> print(f"{extension_bound(5, 20, 0.5):.6f}")
    0.351949
    """
    d, f, gamma = checked(d, f, gamma)
    result = np.where((d > 0) & (f == 0), log_ndtr(-np.sqrt(2 * gamma * d)), 0.0)
    inside = _has_root(d, f, gamma)
    d, f, gamma = d[inside], f[inside], gamma[inside]
    r, twisted = np.sqrt(2 * gamma), twist(d, f, gamma)
    future, root = f * clipped_mean(r), twisted.root
    chernoff = f * log_clipped_mgf(root - r, r) + d * (root**2 / 2 - gamma)
    chernoff += log_ndtr((future + root * d) / np.sqrt(d))
    if constant is not None:
        chernoff += np.log(factor_for(_printed_a(r, twisted), f, twisted, constant))
    result[inside] = np.minimum(np.logaddexp(log_ndtr(-(future + d * r) / np.sqrt(d)), chernoff), 0)
    return (result if log else np.exp(result))[()]
