"""Limits on all codes of a size, for BPSK in Gaussian noise, from the information density.

None is proved: two are saddle-point approximations, and one is normal. See docs/bounds.md.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import erfcx, expit, gammaln, log_ndtr, ndtr

_LOG_2 = math.log(2)


class _Tilted(NamedTuple):
    """One symbol's information density at s = 1 / (1 + rho), under the tilt rho. In nats."""

    exponent: float
    """Gallager's E0(rho)."""
    mean: float
    """Its slope: the rate whose saddle point is rho."""
    variance: float
    rival_variance: float
    """Of a random rival's log-likelihood, given the received value."""


def _tilted(rho: float, gamma: float) -> _Tilted:
    amplitude, s = math.sqrt(2 * gamma), 1 / (1 + rho)
    # The trapezoid rule is exact to rounding at this spacing, which follows the poles of the integrand.
    received = np.arange(-amplitude - 10, amplitude + 10, 0.25 / max(1, s * amplitude))
    llr = 2 * amplitude * received
    loss = np.logaddexp(0, -s * llr)
    log_density = -((received - amplitude) ** 2) / 2
    log_weights = log_density + rho * loss
    weights = np.exp(log_weights - log_weights.max())
    exponent = rho * _LOG_2 - log_weights.max() - math.log(weights.sum() / np.exp(log_density).sum())
    weights /= weights.sum()
    mean_loss = (weights * loss).sum()
    return _Tilted(
        exponent,
        _LOG_2 - mean_loss,
        (weights * (loss - mean_loss) ** 2).sum(),
        (weights * llr**2 * expit(s * llr) * expit(-s * llr)).sum(),
    )


def _saddle_point(rate: float, gamma: float) -> float:
    """The rho at which E0 has this slope: 0 at capacity, and 1 at the critical rate."""

    def excess(log_scale: float) -> float:
        return _tilted(math.expm1(log_scale), gamma).mean - rate

    # The root is sought in log(1 + rho), as far down as the quadrature stays cheap.
    below_capacity = excess(0) > 0
    end = 9.0 if below_capacity else math.log(min(2 * gamma, 1)) / 2 - 4
    if (excess(end) > 0) == below_capacity:
        return math.expm1(end)
    return math.expm1(brentq(excess, 0, end, xtol=1e-14))


def _psi(z: float) -> float:
    """Q(|z|) exp(z^2 / 2), with the sign of z. Its jump of 1 at 0 offsets the pole that is crossed there."""
    return float(erfcx(abs(z) / math.sqrt(2))) / (2 if z >= 0 else -2)


def normal_approximation(length: int, message_bits: int, gamma: float) -> float:
    """Q((n C - k + log2(n) / 2) / sqrt(n V))."""
    symbol = _tilted(0, gamma)
    # Were the last term to outweigh k, the error rate would fall to 0 with the SNR.
    margin = length * symbol.mean - max(message_bits * _LOG_2 - math.log(length) / 2, 0)
    return float(ndtr(-margin / math.sqrt(length * symbol.variance))) if symbol.variance else 0.0


def meta_converse(length: int, message_bits: int, gamma: float) -> float:
    """The saddle-point approximation, at the best of the output distributions that achieve an exponent."""
    rate = message_bits * _LOG_2 / length

    def floor(rho: float) -> float:
        symbol = _tilted(rho, gamma)
        spread = math.sqrt(length * max(1 + rho, 1) * symbol.variance)
        share = math.exp(min(length * (symbol.mean - rate), 1))
        scale = math.exp(-length * (symbol.exponent - rho * symbol.mean))
        return (rho < 0) + scale * (_psi(rho * spread) + _psi(spread) - share)

    def rho_at(backoff: float) -> float:
        return _saddle_point(rate - backoff / length, gamma)

    # The best rho belongs to a rate that is a few nats a frame below the code's.
    low, high = rho_at(0), rho_at(min(math.log(length) + 6, 0.99 * rate * length))
    best = minimize_scalar(
        lambda log_scale: -floor(math.expm1(log_scale)),
        bounds=(math.log1p(low), math.log1p(high)),
        options={"xatol": 1e-9},
    )
    return min(max(-float(best.fun), 0.0), 1.0)


def random_coding_union(length: int, message_bits: int, gamma: float) -> float:
    """The saddle-point approximation, tied to the plain union bound, which it tends to at high SNR."""
    log_rivals = message_bits * _LOG_2 + math.log1p(-(0.5**message_bits))
    # A rival may be the sent word over again, and then wins half of the time, whatever the SNR.
    ties = math.exp(log_rivals - length * _LOG_2) / 2
    log_union = log_rivals + _log_pairwise_error(length, gamma) - math.log1p(-ties)
    others = math.exp(min(log_union, 0))
    if message_bits > 1:  # With one rival, the union bound is exact.
        others = min(others, _capped_union(length, log_rivals, log_union, gamma))
    return ties + (1 - ties) * others


def _capped_union(length: int, log_rivals: float, log_union: float, gamma: float) -> float:
    """The mean over received words of the union bound for each, capped at 1."""

    def log_term(rho: float, symbol: _Tilted) -> float:
        chernoff = rho * log_rivals - length * symbol.exponent
        if rho <= 0:
            return chernoff
        # A rival wins with this fraction of Chernoff's bound. At great SNR the formula for it overshoots.
        fraction = 1 / max(math.sqrt(2 * math.pi * length * symbol.rival_variance) / (1 + rho), 2)
        return chernoff + rho * math.log(fraction) - math.log1p(rho) / 2

    rho = _saddle_point(log_rivals / length, gamma)
    symbol = _tilted(rho, gamma)
    spread = math.sqrt(length * symbol.variance)
    # The term at rho = 1 stands for the union bound. Scale it to be that, so that the pieces meet.
    log_scale = log_term(rho, symbol) + min(max(rho, 0), 1) * (log_union - log_term(1, _tilted(1, gamma)))
    pole = 1 if rho < 0 else math.exp(log_union) if rho > 1 else 0
    return pole + math.exp(log_scale) * (_psi(rho * spread) + _psi((1 - rho) * spread))


def _log_pairwise_error(length: int, gamma: float) -> float:
    """The chance that a random word differs from the sent one, and is preferred to it."""
    distances = np.arange(1, length + 1)
    log_counts = gammaln(length + 1) - gammaln(distances + 1) - gammaln(length - distances + 1)
    return (
        float(np.logaddexp.reduce(log_counts + log_ndtr(-np.sqrt(2 * gamma * distances)))) - length * _LOG_2
    )
