"""Finds the decoder to recommend, by asking the installed ones about the code in hand."""

import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, Literal

import numpy as np

from seqdec.code.base import Code

DEFAULT_DECODER = "ml"

Need = Literal["decoding", "lists", "soft output", "streams"]

installed_decoders: Callable[[], Iterable[Any]] = tuple
"""Gives the decoder classes, the default first. The registry, which stands on the contracts, sets it."""

# A trial takes about a second at most. A decoder that needs more for a clean frame is no good advice.
_TRIAL_EFFORT = {"lists": 2 * 10**7, "soft output": 3 * 10**8, "streams": 3 * 10**8}
_asking = ContextVar("asking", default=False)


def advice(code: Code, need: Need) -> str:
    """Returns a sentence that names a decoder which meets this need for this code, or "" if there is none."""
    name = decoder_for(code, need)
    if name is None:
        return ""
    offer = {"decoding": "takes", "streams": "decodes streams of"}.get(need, f"gives {need} for")
    return f"The decoder {name} {offer} this code"


def decoder_for(code: Code, need: Need) -> str | None:
    """Returns the name of the first decoder that passes a trial."""
    if _asking.get():  # A refusal in the course of a trial needs no advice of its own.
        return None
    token = _asking.set(True)
    try:
        with warnings.catch_warnings(action="ignore"):
            return next((kind.name for kind in installed_decoders() if _serves(kind, code, need)), None)
    finally:
        _asking.reset(token)


def _serves(kind: Any, code: Code, need: Need) -> bool:
    try:
        if need == "decoding":
            kind(code)
            return True
        budget, most = kind.Options.model_fields.get("max_effort"), _TRIAL_EFFORT[need]
        limited = {"max_effort": most} if budget and budget.default > most else {}
        decoder = kind(code, **limited)
        clean = 4.0 - 8.0 * code.encode(np.zeros(code.message_bits, np.uint8))
        if need == "lists":
            return not decoder.decode_list(clean, 2).exhausted
        _ = decoder.stream() if need == "streams" else decoder.soft(clean)
    except Exception:  # Whether it refuses or is broken, it is no advice.
        return False
    return True
