"""A channel, from code bits to log-likelihood ratios."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from seqdec.arrays import Bits, Floats, as_bits, as_number
from seqdec.errors import SeqdecError
from seqdec.plugin import Plugin

DECIBEL_RANGE = (-100.0, 100.0)


class Channel(Plugin):
    """A channel is set by Eb/N0, by Es/N0, or by a parameter of its own that follows from Es/N0."""

    parameter: ClassVar[str] = "esn0_db"
    """The name of what `send` takes."""
    parameter_range: ClassVar[tuple[float, float]] = DECIBEL_RANGE

    @abstractmethod
    def send(self, codewords: Bits, value: float, rng: np.random.Generator) -> Floats:
        """The LLRs of (frames, bits) at this value of the parameter. All randomness must come from `rng`."""

    def parameter_at(self, esn0_db: float) -> float:
        """The parameter's value at this SNR per code bit."""
        if self.parameter != "esn0_db":
            raise SeqdecError(f"the channel {self.name} has no SNR; set it by {self.parameter}")
        return esn0_db

    def transmit(
        self, codewords: ArrayLike, *, rng: np.random.Generator, rate: float | None = None, **setting: float
    ) -> Floats:
        """LLRs, ln P(r|0)/P(r|1). Give `ebn0_db` with `rate`, or `esn0_db`, or the channel's parameter."""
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
