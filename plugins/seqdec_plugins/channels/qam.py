"""Square Gray QAM in Gaussian noise, with or without fading."""

import math
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from seqdec import Channel, Code, SeqdecError
from seqdec_kernels.noise import qam
from seqdec_plugins.channels.gaussian import gaussian_noise, unfilled_blocks

Floats = NDArray[np.float64]

# The demapper multiplies two such ratios to the noise's deviation, and by up to 225, within float32.
_LARGEST_RATIO = 1e17


class Qam(Channel):
    """Gray QAM as in TS 38.211; by default 16-QAM, without fading.

    A symbol has consecutive code bits, and the receiver knows its gain. The SNR is the mean, for each code
    bit. Noise and LLRs have float32 precision. Beyond QPSK the LLRs do not say all, so true ML needs a
    decoder's option `joint`, or `decode_symbols`.
    """

    name = "qam"

    class Options(Channel.Options):
        bits_per_symbol: Literal[2, 4, 6, 8] = 4
        """QPSK, 16-QAM, 64-QAM or 256-QAM."""
        demapper: Literal["exact", "max-log"] = "exact"
        """An LLR sums over all points, or compares the nearest point for each value of the bit."""
        fading: Literal["none", "rayleigh", "rician"] = "none"
        """The law of the gains, whose mean power is 1."""
        k_factor: float | None = Field(None, ge=0, le=1e10)
        """For Rician fading, the power of the direct path over that of the others. It is not in dB."""
        blocks: int | None = Field(None, ge=1)
        """The number of independent gains in a frame, each for an equal run of symbols. By default every
        symbol has its own."""

        @model_validator(mode="after")
        def _fit_the_fading(self) -> Self:
            if self.fading == "rician" and self.k_factor is None:
                raise ValueError("rician fading needs a k_factor")
            if self.fading != "rician" and self.k_factor is not None:
                raise ValueError("k_factor needs fading: rician")
            if self.fading == "none" and self.blocks is not None:
                raise ValueError("blocks needs fading: rayleigh or rician")
            return self

    @property
    def llr_is_sufficient(self) -> bool:  # type: ignore[override]
        """Only in QPSK does each bit have an axis to itself."""
        return bool(self.options.bits_per_symbol == 2)

    def objection(self, code: Code) -> str | None:
        return self._misfit(code.codeword_bits, self.options.blocks)

    def send(self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator) -> Floats:
        return self._llr(*self._arrive(codewords, value, rng)).reshape(codewords.shape)

    def send_symbols(self, codewords: NDArray[np.uint8], value: float, rng: np.random.Generator) -> Floats:
        costs = qam.distances(self._axis_bits, *self._arrive(codewords, value, rng))
        costs += math.log(math.pi * self._n0(value))
        return costs.reshape(
            len(codewords), codewords.shape[1] // self.options.bits_per_symbol, costs.shape[1]
        )

    def modulate(self, bits: ArrayLike) -> NDArray[np.complex128]:
        """Returns the symbols, of mean energy 1, of one frame or of each row of (frames, bits)."""
        frames = _as_frames(bits, "bits", "biuf")
        if ((frames != 0) & (frames != 1)).any():
            raise SeqdecError("expected only 0 and 1", key="bits")
        if reason := self._misfit(frames.shape[-1], None):
            raise SeqdecError(reason, key="bits")
        symbols = np.zeros((*frames.shape[:-1], frames.shape[-1] // self.options.bits_per_symbol), complex)
        axes = symbols.reshape(-1).view(np.float64)
        qam.add_symbols(self._axis_bits, axes, np.array([self._unit]), frames.astype(np.uint8).ravel())
        return symbols

    def demap(self, received: ArrayLike, n0: ArrayLike, gain: ArrayLike = 1) -> Floats:
        """Returns the LLRs of the bits, where received = gain x symbol + noise.

        Parameters
        ----------
        received : array of complex, shape (frames, symbols) or (symbols,)
        n0 : float or array
            The variance of the complex noise, of which each axis has half.
        gain : complex or array
            A gain of 0 erases its symbol. Like `n0`, it broadcasts to the shape of `received`.
        """
        shape, axes, amplitudes, _ = self._align(received, n0, gain)
        return self._llr(axes, amplitudes).reshape(*shape[:-1], shape[-1] * self.options.bits_per_symbol)

    def symbol_costs(self, received: ArrayLike, n0: ArrayLike, gain: ArrayLike = 1) -> Floats:
        """Returns -ln p(r|s) for each point s, as `decode_symbols` takes it. The arguments are `demap`'s.

        The result has one more axis than `received`, in whose index a symbol's first bit is highest.
        """
        shape, axes, amplitudes, variance = self._align(received, n0, gain)
        costs = qam.distances(self._axis_bits, axes, amplitudes).reshape(*shape, 4**self._axis_bits)
        costs += (math.log(math.pi) + np.log(variance))[..., np.newaxis]
        return costs

    @property
    def _axis_bits(self) -> int:
        return int(self.options.bits_per_symbol // 2)

    @property
    def _unit(self) -> float:
        """The lowest level of an axis, if the mean energy is 1."""
        return math.sqrt(1.5 / (4**self._axis_bits - 1))

    def _n0(self, esn0_db: float) -> float:
        """A symbol's energy of 1 is shared by its bits."""
        return float(1 / (self.options.bits_per_symbol * 10 ** (esn0_db / 10)))

    def _misfit(self, length: int, blocks: int | None) -> str | None:
        width = self.options.bits_per_symbol
        if length % width:
            return f"a frame's {length} bits do not fill symbols of {width} bits"
        return unfilled_blocks(length // width, blocks)

    def _llr(self, axes: Floats, amplitudes: Floats) -> Floats:
        return qam.demap(self._axis_bits, axes, amplitudes, self.options.demapper == "exact")

    def _arrive(
        self, codewords: NDArray[np.uint8], esn0_db: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Draws the kernel's axes and amplitudes. A known phase changes nothing, so none is drawn."""
        frames, length = codewords.shape
        if reason := self._misfit(length, self.options.blocks):
            raise SeqdecError(reason, key="codewords")
        symbols = length // self.options.bits_per_symbol
        axes = gaussian_noise((frames, 2 * symbols), math.sqrt(0.5), rng).ravel()
        amplitudes = np.sqrt(self._powers(frames, symbols, rng))
        amplitudes *= self._unit / math.sqrt(self._n0(esn0_db))
        qam.add_symbols(self._axis_bits, axes, amplitudes, codewords.ravel())
        return axes, amplitudes

    def _powers(self, frames: int, symbols: int, rng: np.random.Generator) -> Floats:
        """Draws the squared gain of each symbol, or returns one for all."""
        if self.options.fading == "none":
            return np.ones(1)
        blocks, k_factor = self.options.blocks, self.options.k_factor
        count = frames * (blocks or symbols)
        if self.options.fading == "rayleigh":
            powers = rng.standard_exponential(count)
        else:
            real, imaginary = gaussian_noise((2, count), math.sqrt(0.5), rng)
            powers = (np.square(real + math.sqrt(k_factor)) + np.square(imaginary)) / (k_factor + 1)
        return powers.repeat(symbols // blocks) if blocks else powers

    def _align(
        self, received: ArrayLike, n0: ArrayLike, gain: ArrayLike
    ) -> tuple[tuple[int, ...], Floats, Floats, Floats]:
        """Checks a user's arguments, and returns their shape, the kernel's axes and amplitudes, and N0."""
        symbols = _as_frames(received, "received", "iufc")
        variance = _for_each(symbols, n0, "n0", "iuf").astype(np.float64)
        gains = _for_each(symbols, gain, "gain", "iufc").astype(complex)
        if (variance <= 0).any():
            raise SeqdecError(f"expected a variance above 0, got {variance.min():g}", key="n0")
        with np.errstate(over="ignore", invalid="ignore", under="ignore"):
            deviation = np.sqrt(variance)
            turned = symbols.astype(complex) * (np.exp(-1j * np.angle(gains)) / deviation)
            amplitudes = np.broadcast_to(np.abs(gains) * self._unit / deviation, symbols.shape).ravel()
        axes = turned.ravel().view(np.float64)
        if not ((np.abs(axes) < _LARGEST_RATIO).all() and (amplitudes < _LARGEST_RATIO).all()):
            raise SeqdecError("it is some 340 dB or more below the symbols or their gain", key="n0")
        return symbols.shape, axes, amplitudes, variance


def _as_finite(values: ArrayLike, key: str, kinds: str) -> NDArray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise SeqdecError("its rows differ in length", key=key) from None
    if array.dtype.kind not in kinds:
        raise SeqdecError(f"expected {'' if 'c' in kinds else 'real '}numbers, not {array.dtype}", key=key)
    if not np.isfinite(array).all():
        raise SeqdecError("expected finite numbers, but got NaN or infinity", key=key)
    return array


def _as_frames(values: ArrayLike, key: str, kinds: str) -> NDArray:
    array = _as_finite(values, key, kinds)
    if array.ndim not in (1, 2):
        raise SeqdecError(f"expected one frame, or a row for each, but got the shape {array.shape}", key=key)
    return array


def _for_each(symbols: NDArray, values: ArrayLike, key: str, kinds: str) -> NDArray:
    """Returns values that broadcast to the symbols."""
    array = _as_finite(values, key, kinds)
    try:
        np.broadcast_to(array, symbols.shape)
    except ValueError:
        raise SeqdecError(
            f"its shape {array.shape} does not broadcast to that of the symbols, {symbols.shape}", key=key
        ) from None
    return array
