"""A channel, from code bits to log-likelihood ratios."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from seqdec.arrays import Bits, Floats, as_bits, as_number
from seqdec.code.base import Code
from seqdec.errors import SeqdecError
from seqdec.plugin import Plugin

DECIBEL_RANGE = (-100.0, 100.0)


class Channel(Plugin):
    """Turns code bits into log-likelihood ratios. A channel needs a `name` and `send`.

    An experiment sweeps it by Eb/N0, by Es/N0, or by a parameter of its own. Es is always the energy of
    one **code bit**, so Es/N0 = rate x Eb/N0, and a symbol that carries m bits has m times that energy.

    Examples
    --------
    QPSK carries two bits in a symbol. With symbols of energy 1, N0 is therefore 1 / (2 Es/N0).

    >>> class Qpsk(Channel):
    ...     name = "qpsk"
    ...
    ...     def objection(self, code):
    ...         return "it needs an even number of bits" if code.codeword_bits % 2 else None
    ...
    ...     def send(self, codewords, value, rng):
    ...         n0 = 1 / (2 * 10 ** (value / 10))
    ...         received = rng.normal((1.0 - 2.0 * codewords) / np.sqrt(2), np.sqrt(n0 / 2))  # I, Q, I, ...
    ...         return np.sqrt(8) * received / n0
    >>> llr = Qpsk().transmit(np.zeros((1000, 100), int), esn0_db=0, rng=np.random.default_rng(1))
    >>> print(f"{(llr < 0).mean():.2f}")  # Q(sqrt 2), as for BPSK
    0.08
    """

    parameter: ClassVar[str] = "esn0_db"
    """The name of the `value` that `send` takes, such as "crossover". Experiments can sweep it."""
    parameter_range: ClassVar[tuple[float, float]] = DECIBEL_RANGE
    """The least and the greatest `value`."""

    llr_is_sufficient: bool = False
    """True if a word's likelihood is the product of its bits', as their LLRs give them. Only then is ML on
    the LLRs true ML, and reports call it so. That holds for BPSK and Gray QPSK, but not for 16-QAM."""

    @abstractmethod
    def send(self, codewords: Bits, value: float, rng: "np.random.Generator") -> Floats:
        """Modulate, add noise and demodulate.

        Parameters
        ----------
        codewords : ndarray of uint8, shape (frames, bits)
            They must not be changed.
        value : float
            Es/N0 in dB **per code bit**, not per symbol, unless `parameter` names something else.
        rng : numpy.random.Generator
            The source of all randomness, so that a seed gives the same frames again.

        Returns
        -------
        ndarray of float, shape (frames, bits)
            ln P(r|0)/P(r|1) for each bit: zero for an erasure, and infinite for a known bit.
        """

    def send_symbols(self, codewords: Bits, value: float, rng: "np.random.Generator") -> Floats:
        """Optional, for `joint` decoding: as `send`, with the same draws from `rng`, but giving costs.

        Returns
        -------
        ndarray of float, shape (frames, symbols, 2^m)
            -ln p(r|s) for each point s, as `Decoder.decode_symbols` takes them.
        """
        raise NotImplementedError

    def objection(self, code: Code) -> str | None:
        """Why it cannot carry this code, as a clause ("it needs ..."), or None if it can.

        Experiments ask before any work starts. The argument must keep the name `code`.
        """
        return None

    def parameter_at(self, esn0_db: float) -> float:
        """The `value` at this SNR per code bit. With it, a `parameter` of your own can be swept by SNR."""
        if self.parameter != "esn0_db":
            raise SeqdecError(f"the channel {self.name} has no SNR; set it by {self.parameter}")
        return esn0_db

    def transmit(
        self, codewords: ArrayLike, *, rng: "np.random.Generator", rate: float | None = None, **setting: float
    ) -> Floats:
        """What users call: the LLRs of one codeword, or of each row of (frames, bits).

        Give `ebn0_db` with the code's `rate`, or `esn0_db`, or the channel's own parameter.
        """
        frames, single = as_bits(codewords, "codewords", None)
        if not isinstance(rng, np.random.Generator):
            raise SeqdecError("expected a NumPy generator, such as np.random.default_rng(1)", key="rng")
        if len(setting) != 1 or not setting.keys() <= set(axes_of(self)):
            found = ", ".join(setting) or "none"
            raise SeqdecError(f"{self.name} takes one of {', '.join(axes_of(self))}; got {found}")
        [(axis, point)] = setting.items()
        llr = np.asarray(self.send(frames, parameter_value(self, axis, point, rate), rng), np.float64)
        if llr.shape != frames.shape:
            raise SeqdecError(f"the channel {self.name} turned shape {frames.shape} into {llr.shape}")
        return llr[0] if single else llr


def has_sufficient_llr(channel: Channel) -> bool:
    """Returns `llr_is_sufficient`. What a class says of its own `send` does not hold for a subclass's."""
    for base in type(channel).__mro__:
        if "llr_is_sufficient" in vars(base) or "llr_is_sufficient" in vars(channel):
            return channel.llr_is_sufficient is True
        if vars(base).keys() & {"send", "transmit"}:
            break
    return False


def axes_of(channel: Channel | type[Channel]) -> list[str]:
    """The keys that can set it."""
    return list(dict.fromkeys(["ebn0_db", "esn0_db", channel.parameter]))


def parameter_value(channel: Channel, axis: str, point: float, rate: float | None) -> float:
    if axis == channel.parameter:
        return as_number(point, axis, *channel.parameter_range)
    esn0_db = as_number(point, axis, *DECIBEL_RANGE)
    if axis == "ebn0_db":
        if rate is None:
            raise SeqdecError("Eb/N0 needs the code's rate: pass rate=code.rate")
        esn0_db += 10 * math.log10(as_number(rate, "rate", 1e-9, 1))
    return channel.parameter_at(esn0_db)
