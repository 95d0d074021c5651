"""A bound on a decoder's error rate or effort, to set beside simulation."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from seqdec.applicable import Applicable, require_code
from seqdec.arrays import as_number
from seqdec.channel import DECIBEL_RANGE
from seqdec.code.base import Code
from seqdec.compat.names import bound_kind
from seqdec.errors import SeqdecError


class Bound(Applicable):
    """What `ErrorBound`, `BitErrorBound` and `ComplexityBound` share. Subclass one of those.

    A bound needs a `name`, `compute` and `proved`. It may refuse a code by `objection`.
    """

    channels: ClassVar[tuple[str, ...] | None] = ("awgn",)
    """The names of the channels that it holds for; None for all."""

    @abstractmethod
    def compute(self, code: Code, ebn0_db: float) -> float:
        """The value of the bound.

        Parameters
        ----------
        code : Code
            A code to which the bound has no objection.
        ebn0_db : float
            The SNR per message bit. Per code bit, it is ``code.rate * 10 ** (ebn0_db / 10)``.

        Returns
        -------
        float
            A frame or bit error rate, or a mean effort for one frame. It is finite and not negative.
        """

    @abstractmethod
    def decoder(self, code: Code) -> str | Mapping[str, Any]:
        """The decoder that it describes.

        Returns
        -------
        str or mapping
            A name such as "osd" stands for that decoder with any options. With "osd(order=1)", or
            {"name": "osd", "order": 1}, the bound is set only against an osd that has those values.
        """

    @abstractmethod
    def proved(self, code: Code) -> bool:
        """True if the value is proved for this code. Reports call any other an estimate."""

    def evaluate(self, code: Code, ebn0_db: float) -> float:
        """What users call: `compute`, with its arguments and its result checked."""
        require_code(self, code)
        value = float(self.compute(code, as_number(ebn0_db, "ebn0_db", *DECIBEL_RANGE)))
        if not 0 <= value < math.inf:
            raise SeqdecError(f"the bound {self.name} came out as {value} at {ebn0_db} dB")
        return value


class ComplexityBound(Bound):
    """An upper bound on a decoder's mean effort for one frame, in that decoder's `effort_unit`.

    It also needs `decoder`.
    """


class ErrorBound(Bound):
    """A bound on a decoder's frame error rate; by default, an upper bound on that of ML decoding.

    Examples
    --------
    The union bound, with every other codeword taken to lie at the minimum distance:

    >>> import seqdec
    >>> class Nearest(ErrorBound):
    ...     name = "nearest"
    ...
    ...     def proved(self, code):
    ...         return True
    ...
    ...     def compute(self, code, ebn0_db):
    ...         snr = code.designed_distance * code.rate * 10 ** (ebn0_db / 10)
    ...         return (2**code.message_bits - 1) * math.erfc(math.sqrt(snr)) / 2
    >>> print(f"{Nearest().evaluate(seqdec.load_code('hamming7'), 6):.2g}")
    0.0017
    """

    kind: ClassVar[str] = "upper"
    """upper: this code does no worse. floor: no code of its size does better. achievable: some code of
    its size does as well. estimate: near what the best code of its size does, on either side."""

    def decoder(self, code: Code) -> str | Mapping[str, Any]:
        return "ml"


class BitErrorBound(Bound):
    """An upper bound on a decoder's error rate for a message bit; by default, on that of ML decoding."""

    def decoder(self, code: Code) -> str | Mapping[str, Any]:
        return "ml"


def kind_of(bound: Bound) -> str:
    return bound_kind(bound) if isinstance(bound, ErrorBound) else "upper"


def is_proved(bound: Bound, code: Code) -> bool:
    if not callable(bound.proved):
        raise SeqdecError(f"`proved` of the bound {bound.name} must be a method: def proved(self, code)")
    return bool(bound.proved(code))


def quantity_of(bound: Bound) -> str:
    if isinstance(bound, BitErrorBound):
        return "bit_error_rate"
    return "effort" if isinstance(bound, ComplexityBound) else "frame_error_rate"
