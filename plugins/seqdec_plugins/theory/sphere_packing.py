"""Shannon's sphere-packing bound of 1959, a lower bound for every code whose words have equal energy."""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_expit, log_ndtr, logsumexp, ndtr

_SPACING = 0.1


def sphere_packing_bound(length: int, message_bits: int, gamma: float) -> float:
    """Pr{noise carries the sent word out of a cone that holds one part in 2^k of all directions}."""
    radius = math.sqrt(2 * gamma * length)
    if message_bits == 1:  # The cone is a half space.
        return float(ndtr(-radius))

    # The noise has a normal part along the sent word, and a part across it with a chi distribution.
    # Softplus stretches the latter's edge at 0 out of the trapezoid rule's way.
    grid = np.arange(-40, math.sqrt(length) + radius / 2 + 40, _SPACING)
    across = np.logaddexp(0, grid)
    log_weights = (length - 2) * np.log(across) - across**2 / 2 + log_expit(grid)
    log_weights -= logsumexp(log_weights)

    def log_mean(margins: np.ndarray) -> float:
        return float(logsumexp(log_weights + log_ndtr(margins)))

    # Noise alone points every way alike, so it falls in the cone with chance 2^-k.
    cotangent = brentq(lambda c: log_mean(-c * across) + message_bits * math.log(2), 0, 4, xtol=1e-14)
    margins = cotangent * across - radius
    outside = math.exp(log_mean(margins))
    return outside if outside < 0.5 else -math.expm1(log_mean(-margins))
