"""BPSK in Gaussian noise."""

import math

import numpy as np
from numpy.typing import NDArray

from seqdec import Channel
from seqdec_kernels.noise.noise import SEED_WORDS, add_noise


def _receive(
    codewords: NDArray[np.uint8], mean: float, deviation: float, rng: np.random.Generator
) -> NDArray:
    seed = rng.integers(2**32, size=SEED_WORDS, dtype=np.uint32)
    return add_noise(seed, codewords, mean, deviation)


class Awgn(Channel):
    """BPSK (0 is +1) in white Gaussian noise.

    The noise has float32 precision, and tails out to 9 standard deviations.
    """

    name = "awgn"
    llr_is_sufficient = True

    def send(
        self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        snr = 10 ** (value / 10)
        return _receive(codewords, 4 * snr, math.sqrt(8 * snr), rng)


class Rayleigh(Channel):
    """BPSK with independent Rayleigh fading of each bit, known to the receiver; the SNR is the mean."""

    name = "rayleigh"
    llr_is_sufficient = True

    def send(
        self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        snr = 10 ** (value / 10) * rng.standard_exponential(codewords.shape)
        return (4.0 - 8.0 * codewords) * snr + np.sqrt(8 * snr) * _receive(codewords, 0, 1, rng)
