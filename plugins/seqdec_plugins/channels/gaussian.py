"""BPSK in Gaussian noise."""

import inspect
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from seqdec import Channel, Code, SeqdecError
from seqdec_kernels.noise.noise import SEED_WORDS, add_noise


def _receive(
    codewords: NDArray[np.uint8], mean: float, deviation: float, rng: np.random.Generator
) -> NDArray:
    seed = rng.integers(2**32, size=SEED_WORDS, dtype=np.uint32)
    return add_noise(seed, codewords, mean, deviation)


def gaussian_noise(shape: tuple[int, int], deviation: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """Returns independent normal values of mean zero."""
    return _receive(np.zeros(shape, np.uint8), 0, deviation, rng)


def unfilled_blocks(symbols: int, blocks: int | None) -> str | None:
    """Returns the objection to a frame of so many symbols, if the blocks cannot share them equally."""
    if blocks and (symbols % blocks or not symbols):
        return f"a frame's {symbols} symbols do not divide into {blocks} equal blocks"
    return None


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
    """BPSK with Rayleigh fading of each bit or of blocks, known to the receiver; the SNR is the mean."""

    name = "rayleigh"
    llr_is_sufficient = True

    class Options(Channel.Options):
        blocks: int | None = Field(None, ge=1)
        """The number of independent gains in a frame, each for an equal run of bits. By default every bit
        has its own."""

        @model_serializer(mode="wrap")
        def _without_unset_blocks(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
            """Leaves the definition as stored runs have it, so that they resume."""
            return {key: value for key, value in dump(self).items() if (key, value) != ("blocks", None)}

    def objection(self, code: Code) -> str | None:
        return unfilled_blocks(code.codeword_bits, _blocks_of(self))

    def send(
        self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        (frames, length), blocks = codewords.shape, _blocks_of(self)
        if reason := unfilled_blocks(length, blocks):
            raise SeqdecError(reason, key="blocks")
        snr = 10 ** (value / 10) * rng.standard_exponential((frames, blocks or length))
        if blocks:
            snr = snr.repeat(length // blocks, axis=1)
        return (4.0 - 8.0 * codewords) * snr + np.sqrt(8 * snr) * _receive(codewords, 0, 1, rng)


def _blocks_of(channel: Rayleigh) -> int | None:
    """Returns the option `blocks`. A subclass may lack it, or mean something of its own by that name."""
    schemas = type(getattr(channel, "options", None)).__mro__
    owner = next((schema for schema in schemas if "blocks" in inspect.get_annotations(schema)), None)
    return channel.options.blocks if owner is Rayleigh.Options else None
