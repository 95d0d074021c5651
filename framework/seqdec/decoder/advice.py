"""Finds the decoder to recommend, by asking the installed ones about the code in hand."""

import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, Literal

import numpy as np

from seqdec.code.base import Code

DEFAULT_DECODER = "ml"

Need = Literal["decoding", "lists", "certified lists", "soft output", "streams"]

installed_decoders: Callable[[], Iterable[Any]] = tuple
"""Gives the decoder classes, the default first. The registry, which stands on the contracts, sets it."""

# A trial takes about a second at most. A decoder that needs more for a clean frame is no good advice.
_LIST_EFFORT, _OTHER_EFFORT = 2 * 10**7, 3 * 10**8
# A decoder with a small budget of its own has costly steps, so its list gets only this part of that.
_LIST_SHARE, _LEAST_EFFORT = 500, 10**5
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


def _trial_budget(kind: Any, need: Need) -> dict[str, int]:
    if not (budget := kind.Options.model_fields.get("max_effort")):
        return {}
    if need in ("lists", "certified lists"):
        return {
            "max_effort": int(
                min(_LIST_EFFORT, budget.default, max(budget.default // _LIST_SHARE, _LEAST_EFFORT))
            )
        }
    return {"max_effort": _OTHER_EFFORT} if budget.default > _OTHER_EFFORT else {}


def _serves(kind: Any, code: Code, need: Need) -> bool:
    try:
        if need == "decoding":
            kind(code)
            return True
        if need == "certified lists" and not kind.exact:
            return False
        decoder = kind(code, **_trial_budget(kind, need))
        clean = 4.0 - 8.0 * code.encode(np.zeros(code.message_bits, np.uint8))
        if need in ("lists", "certified lists"):
            listed = decoder.decode_list(clean, 2)
            return bool(listed.certified) or (need == "lists" and not (listed.exhausted or listed.failed))
        _ = decoder.stream() if need == "streams" else decoder.soft(clean)
    except Exception:  # Whether it refuses or is broken, it is no advice.
        return False
    return True
