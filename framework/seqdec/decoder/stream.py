"""This module has the contract of a stream, which `Decoder.stream` returns, and the guard that holds it."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from seqdec.arrays import Bits, Floats
from seqdec.errors import SeqdecError, quote


class Stream(Protocol):
    """A decoder of one endless convolutional codeword, which starts in an unknown state.

    Any object with `feed` and `finish` is a stream. It may also have `uncertified`, the number of bits so far
    that it released without proof that they are ML.

    The bits of all calls, joined, are the message: `Trellis.inputs` bits for each step, in order. They must
    not depend on how the LLRs were cut into chunks.
    """

    def feed(self, llr: Floats) -> ArrayLike:
        """Take the next LLRs, and return the message bits that are newly decided, which may be none.

        Parameters
        ----------
        llr : ndarray of float64, shape (values,)
            ln P(r|0)/P(r|1) of the bits as they were sent: punctured bits are absent, and no inversion is
            undone. The first value of a stream starts a period of the puncturing, but a chunk may end
            anywhere. The array is read-only. There may be zeros and infinities, but no NaN.
        """

    def finish(self) -> ArrayLike:
        """Return the remaining bits. Those of a last step that is not complete may be left out."""


class BrokenStream(SeqdecError):
    """The error of a plugin whose stream does not keep the contract."""

    def __init__(self, name: str, fault: str) -> None:
        super().__init__(f"the stream of the decoder {name} {fault}")


def start_stream(name: str, start: Callable[[], Stream]) -> Stream:
    """Return a new stream from `start`, which is the method `stream` of the decoder with this name."""
    stream = _call(name, "stream()", start)
    for method in ("feed", "finish"):
        if not callable(getattr(stream, method, None)):
            raise BrokenStream(name, f"has no method `{method}`: stream() returned {quote(stream)}")
    return stream


class GuardedStream:
    """A plugin's stream, each of whose answers is checked.

    `bits_due` gives, for a number of values, the least and the most bits that they decode to.
    """

    def __init__(
        self, name: str, start: Callable[[], Stream], bits_due: Callable[[int], tuple[int, int]]
    ) -> None:
        self._name, self._bits_due, self._values, self._bits = name, bits_due, 0, 0
        self._stream = start_stream(name, start)

    @property
    def uncertified(self) -> int | None:
        """The plugin's count, or None if it keeps none."""
        if (count := _call(self._name, "`uncertified`", getattr, self._stream, "uncertified", None)) is None:
            return None
        if not isinstance(count, Integral) or int(count) < 0:
            raise BrokenStream(self._name, f"has `uncertified` = {quote(count)}, which is no count of bits")
        return int(count)

    def feed(self, llr: Floats) -> Bits:
        llr = llr.view()
        llr.flags.writeable = False
        self._values += len(llr)
        return self._checked("feed", _call(self._name, "`feed`", self._stream.feed, llr))

    def finish(self) -> Bits:
        return self._checked("finish", _call(self._name, "`finish`", self._stream.finish))

    def _checked(self, method: str, answer: Any) -> Bits:
        if (bits := _as_bits(answer)) is None:
            raise BrokenStream(
                self._name, f"returned {quote(answer)} from `{method}`, and not one row of zeros and ones"
            )
        self._bits += len(bits)
        least, most = self._bits_due(self._values)
        if self._bits > most or (method == "finish" and self._bits < least):
            raise BrokenStream(
                self._name,
                f"has returned {self._bits:,} bits after `{method}`, but its {self._values:,} LLRs hold "
                f"{least:,}. It must return each message bit once, and it gets no LLR for a punctured bit",
            )
        return bits


def _call(name: str, what: str, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (SeqdecError, MemoryError):
        raise
    except Exception as error:
        raise BrokenStream(name, f"raised {error!r} in {what}") from error


def _as_bits(answer: Any) -> Bits | None:
    """Return a copy, since the plugin may use its array again, or None if this is no row of bits."""
    try:
        bits = np.asarray(answer)
    except ValueError:
        return None
    if bits.ndim != 1 or bits.dtype.kind not in "buif":
        return None
    are_bits = bits.max(initial=0) <= 1 if bits.dtype.kind in "bu" else ((bits == 0) | (bits == 1)).all()
    return bits.astype(np.uint8) if are_bits else None
