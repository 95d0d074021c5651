"""This module finds what would make a number of values fit a code."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from seqdec.code.base import Code, parent_of, trellis_within
from seqdec.errors import SeqdecError, WrongLength
from seqdec.files.options import given_options

# More values than this are hardly one frame.
_LONGEST_FRAME = 20_000


@contextmanager
def hinting(code: Code) -> Iterator[None]:
    """Add to an error of length, raised within, the keys that would fit."""
    try:
        yield
    except WrongLength as error:
        hint = length_hint(code, error.values)
        raise SeqdecError(
            f"{str(error).removesuffix('.')}. Note that {hint}" if hint else str(error)
        ) from None


def length_hint(code: Code, values: int) -> str:
    """Return the keys that would make whole frames of so many values, as a clause; "" if none is known."""
    if values <= 0 or values % code.codeword_bits == 0:
        return ""
    hints = [
        hint for keys, hint in _usual_slips(code) if (size := _length(code, keys)) and values % size == 0
    ]
    return "; or ".join(hints) or _as_one_frame(code, values)


def _usual_slips(code: Code) -> Iterator[tuple[dict[str, Any], str]]:
    if (parent := parent_of(code)) and getattr(code.options, "crc", None):
        bits = code.message_bits - len(parent.checks)
        yield {"message_bits": bits}, f"message_bits: {bits} would fit, since the CRC is not counted"
    if (trellis := trellis_within(code)) and trellis.memory:
        if trellis.termination == "zero":
            bits = code.message_bits - trellis.memory * trellis.inputs
            yield {"message_bits": bits}, f"message_bits: {bits} would fit, since the tail is not counted"
            yield (
                {"termination": "truncated"},
                "termination: truncated or tail-biting would fit, with no tail",
            )
        else:
            yield {"termination": "zero"}, "termination: zero would fit, if a tail is sent"
    if getattr(code.options, "puncture", None) is not None:
        yield {"puncture": None}, "the code without puncture would fit, if the punctured places are filled"
    if (extended := getattr(code.options, "extended", None)) is not None:
        yield {"extended": not extended}, f"extended: {str(not extended).lower()} would fit"


def _as_one_frame(code: Code, values: int) -> str:
    if not (trellis := trellis_within(code)) or values > _LONGEST_FRAME:
        return ""
    # Bisect on the number of steps. What cannot be built is taken as too short.
    low, high = 1, values
    while low <= high:
        steps = (low + high) // 2
        size = _length(code, {"message_bits": steps * trellis.inputs})
        if size == values:
            return f"message_bits: {steps * trellis.inputs} would fit, as one frame"
        low, high = (steps + 1, high) if size < values else (low, steps - 1)
    return ""


def _length(code: Code, keys: dict[str, Any]) -> int:
    """Return the length of the code with these keys changed, or 0 if there is no such code."""
    options = given_options(code.options)
    try:
        with warnings.catch_warnings(action="ignore"):
            return type(code)(**options | keys).codeword_bits
    except SeqdecError:
        return 0
