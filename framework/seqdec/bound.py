"""Theory to set beside simulation."""

import math
from abc import abstractmethod
from typing import ClassVar

from seqdec.applicable import Applicable, require_code
from seqdec.arrays import as_number
from seqdec.channel import DECIBEL_RANGE
from seqdec.code.base import Code
from seqdec.errors import SeqdecError


class Bound(Applicable):
    channels: ClassVar[tuple[str, ...] | None] = ("awgn",)

    @abstractmethod
    def compute(self, code: Code, ebn0_db: float) -> float:
        """The bound, for a code that it has no objection to."""

    @abstractmethod
    def decoder(self, code: Code) -> str:
        """The name of the decoder that it describes."""

    @abstractmethod
    def proved(self, code: Code) -> bool:
        """True if the value is proved, False if it is an estimate."""

    def evaluate(self, code: Code, ebn0_db: float) -> float:
        """The bound for this code, at this SNR per message bit."""
        require_code(self, code)
        value = float(self.compute(code, as_number(ebn0_db, "ebn0_db", *DECIBEL_RANGE)))
        if not 0 <= value < math.inf:
            raise SeqdecError(f"the bound {self.name} came out as {value} at {ebn0_db} dB")
        return value


class ComplexityBound(Bound):
    """An upper bound on a decoder's mean effort for one frame."""


class ErrorBound(Bound):
    """A bound on a decoder's frame error rate; by default, an upper bound on that of ML decoding."""

    kind: ClassVar[str] = "upper"
    """upper: this code does no worse. floor: no code of its size does better. achievable: some code of
    its size does as well. estimate: near what the best code of its size does, on either side."""

    def decoder(self, code: Code) -> str:
        return "ml"


def kind_of(bound: Bound) -> str:
    """A plugin may have a `kind` of its own, which means something else."""
    kind = getattr(type(bound), "kind", None) if isinstance(bound, ErrorBound) else None
    return kind if isinstance(kind, str) and kind in ("floor", "achievable", "estimate") else "upper"


def quantity_of(bound: Bound) -> str:
    return "effort" if isinstance(bound, ComplexityBound) else "frame_error_rate"
