"""Bounds on the ML error rates for BPSK in Gaussian noise, from a weight spectrum."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, gammaincc, gammaln, log_ndtr, logsumexp, ndtr

from seqdec_plugins.theory.terms import ROOT_2PI, Floats

_ANGLES = 1000


def union_bound(counts: Mapping[int, int], gamma: float, divisor: int = 1) -> float:
    """The sum over d of A(d) Q(sqrt(2 gamma d)) / divisor, up to 1."""
    log_counts = np.array([math.log(count) for count in counts.values()]) - math.log(divisor)
    return math.exp(min(0, logsumexp(log_counts + log_ndtr(-np.sqrt(2 * gamma * np.array(list(counts)))))))


def tangential_sphere_bound(counts: Mapping[int, int], length: int, gamma: float) -> float:
    """Poltyrev's bound, as E[min(1, union bound given the angle between the sent and received vectors)]."""
    union = union_bound(counts, gamma)
    weights = np.array([weight for weight in counts if weight < length])
    if length < 3 or not weights.size:
        return union
    log_counts = np.array([math.log(counts[weight]) for weight in weights])
    slopes_squared = weights / (length - weights)

    def given_angle(angle: Floats | float) -> Floats:
        """Each other codeword wins on a cap of the sphere of directions that have this angle."""
        sines_squared = np.maximum(1 - np.multiply.outer(np.tan(angle) ** -2.0, slopes_squared), 0)
        with np.errstate(divide="ignore"):
            log_caps = np.log(betainc((length - 2) / 2, 0.5, sines_squared) / 2)
        return np.exp(np.minimum(log_counts + log_caps, 1)).sum(axis=-1)

    first, last = math.atan(math.sqrt(slopes_squared.min())), math.pi / 2
    if given_angle(last) > 1:
        last = brentq(lambda angle: given_angle(angle) - 1, first, last)
    # By parts, the mean is the integral of Pr{angle > a} against the growth of the conditional bound.
    edges = first + (last - first) * np.linspace(0, 1, _ANGLES + 1) ** 2
    growth = np.diff(np.minimum(given_angle(edges[1:]), 1), prepend=0, append=1)
    beyond = _angle_tail(np.append((edges[:-1] + edges[1:]) / 2, last), length, math.sqrt(2 * gamma * length))
    return min(float(growth @ beyond), union)


def _angle_tail(angles: Floats, length: int, radius: float) -> Floats:
    """Pr{the received vector is further than this angle from the sent one}.

    The noise has a part along the sent vector and a part across. The integral is over the one that leaves
    a smooth integrand.
    """
    slopes, spacing = np.tan(angles)[:, np.newaxis], 0.2
    narrow, grid = slopes[:, 0] < 1, np.arange(-10, 40, spacing)
    tails = np.empty(len(angles))
    escapes = gammaincc((length - 1) / 2, (np.maximum(radius - grid, 0) * slopes[narrow]) ** 2 / 2)
    tails[narrow] = escapes @ np.exp(-(grid**2) / 2) / ROOT_2PI

    across = max(math.sqrt(length) - 10, 0) + grid + 10 + spacing / 2
    degrees = length - 1
    log_density = (degrees - 1) * np.log(across) - across**2 / 2 - gammaln(degrees / 2)
    density = np.exp(log_density - (degrees / 2 - 1) * math.log(2))
    tails[~narrow] = ndtr(across / slopes[~narrow] - radius) @ density
    return tails * spacing
