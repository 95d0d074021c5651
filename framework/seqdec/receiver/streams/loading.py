"""This module loads the decoder of a stream, whose code need not name a frame."""

from collections.abc import Callable

from seqdec.code.base import Code
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError
from seqdec.receiver.streams.lane import Period

# A frame that any number of inputs divides, for a code that names none.
_ANY_FRAME = ["message_bits=840", "termination=zero"]


def load_period(
    open_code: Callable[[list[str]], Code],
    build: Callable[[Code], Decoder],
    depunctured: bool,
    changes: list[str],
) -> Period:
    """Return the period of the code with these changes, each a KEY=VALUE that `open_code` takes."""
    period = Period(build(_with_any_frame(open_code, changes)))
    if not depunctured:
        return period
    if not (erased := float((~period.code.sent).mean())):
        raise SeqdecError("--depunctured is for a punctured code, and this one sends every bit")
    # With erasures for fillers, it is a stream of the whole code.
    return Period(build(_with_any_frame(open_code, [*changes, "puncture=null"])), erased)


def _with_any_frame(open_code: Callable[[list[str]], Code], changes: list[str]) -> Code:
    try:
        return open_code(changes)
    except SeqdecError as error:
        if error.key != "message_bits":
            raise
        try:
            return open_code([*changes, *_ANY_FRAME])
        except SeqdecError as other:
            raise (error if other.key == "termination" else other) from None
