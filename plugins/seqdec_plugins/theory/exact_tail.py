"""The probability that Lemma 2 only bounds, by inverting its moment generating function."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, wofz

from seqdec_plugins.theory.terms import ROOT_2PI, Floats, checked, log_clipped_mgf

_BLOCK, _BATCH = 32, 4096
_LOG_TOLERANCE = -28


def extension_probability(d: ArrayLike, f: ArrayLike, gamma: ArrayLike, *, log: bool = False) -> Floats:
    """P(d, f, gamma) = Pr{Y <= 0}, or its logarithm.

    With M the moment generating function of Y, P is 1 / pi times the integral over t >= 0 of
    Re[M(z) / -z] at z = theta + i t, for any theta < 0.

    Examples
    --------
    >>> print(f"{extension_probability(5, 20, 0.5):.6f}")
    0.094575
    """
    d, f, gamma = checked(d, f, gamma)
    result = np.where(d > 0, log_ndtr(-np.sqrt(2 * gamma * d)), 0.0).ravel()
    inside = np.flatnonzero((d > 0) & (f > 0))
    for start in range(0, len(inside), _BATCH):
        part = inside[start : start + _BATCH]
        result[part] = _log_integral(d.flat[part], f.flat[part], np.sqrt(2 * gamma.flat[part]))
    logarithm = np.minimum(result, 0).reshape(d.shape)
    return (logarithm if log else np.exp(logarithm))[()]


def _log_mgf(theta: Floats, d: Floats, f: Floats, r: Floats) -> Floats:
    return d * theta * (r + theta / 2) + f * log_clipped_mgf(theta, r)


def _saddle(d: Floats, f: Floats, r: Floats) -> Floats:
    """The theta that minimises M(theta) / -theta. There the integrand neither oscillates nor cancels."""
    low, high = np.full(d.shape, -30.0), np.log(r + 2)
    for _ in range(24):
        middle = (low + high) / 2
        theta = -np.exp(middle)
        log_mgf = log_clipped_mgf(theta, r)
        negative = -np.expm1(log_ndtr(r) - log_mgf)
        twisted_mean = (r + theta) * negative - np.exp(-r * r / 2 - log_mgf) / ROOT_2PI
        too_near_zero = d * (r + theta) + f * twisted_mean - 1 / theta > 0
        low, high = np.where(too_near_zero, middle, low), np.where(too_near_zero, high, middle)
    return -np.exp(low)


def _log_integral(d: Floats, f: Floats, r: Floats) -> Floats:
    theta = _saddle(d, f, r)
    peak = _log_mgf(theta, d, f, r)
    # The trapezoid rule with step 2 pi / span adds the terms exp(theta j span) Pr{Y <= j span}, for j != 0.
    # They are positive, so it errs upward, and Chernoff's bound at 0 and at 2 theta says by how little.
    log_estimate = peak - np.log1p(-theta * ROOT_2PI * np.sqrt(d + f))
    span = (np.maximum(_log_mgf(2 * theta, d, f, r), 0) - log_estimate - _LOG_TOLERANCE) / -theta
    step = 2 * np.pi / span

    total = 0.5 / -theta
    active, first = np.arange(len(d)), 1
    while active.size:
        on = (active, np.newaxis)
        z = theta[on] + 1j * step[on] * np.arange(first, first + _BLOCK)
        clipped = ndtr(r[on]) + np.exp(-(r[on] ** 2) / 2) * wofz(1j * (r[on] + z) / np.sqrt(2)) / 2
        terms = np.exp(d[on] * z * (r[on] + z / 2) + f[on] * np.log(clipped) - peak[on]) / -z
        total[active] += terms.real.sum(axis=1)
        first += _BLOCK
        active = active[np.abs(terms).max(axis=1) * first > np.exp(_LOG_TOLERANCE) * total[active]]
    return peak + np.log(total * step / np.pi)
