"""Channels with two or three outputs."""

import math

import numpy as np
from numpy.typing import NDArray

from seqdec import Channel


class Bsc(Channel):
    """The binary symmetric channel: hard-decided BPSK, with crossover Q(sqrt(2 Es/N0))."""

    name = "bsc"
    llr_is_sufficient = True
    parameter = "crossover"
    parameter_range = (0, 0.5)

    def parameter_at(self, esn0_db: float) -> float:
        return math.erfc(10 ** (esn0_db / 20)) / 2

    def send(
        self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        reliability = math.log1p(-value) - math.log(value) if value else math.inf
        received = codewords ^ (rng.random(codewords.shape) < value)
        return np.array([reliability, -reliability])[received]


class Bec(Channel):
    """The binary erasure channel; an SNR stands for the erasure probability exp(-Es/N0)."""

    name = "bec"
    llr_is_sufficient = True
    parameter = "erasure"
    parameter_range = (0, 1)

    def parameter_at(self, esn0_db: float) -> float:
        """The erasure channel with the Bhattacharyya parameter of BPSK at this SNR."""
        return math.exp(-(10 ** (esn0_db / 10)))

    def send(
        self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        return np.where(rng.random(codewords.shape) < value, 0.0, np.array([math.inf, -math.inf])[codewords])
