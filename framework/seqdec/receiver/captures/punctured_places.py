"""This module finds the places that a depunctured capture fills in."""

import numpy as np
from numpy.typing import NDArray

from seqdec import gf2
from seqdec.code.base import Code, parent_of
from seqdec.code.parent import Parent


def keep_mask(code: Code) -> NDArray | None:
    """Return which places of a depunctured frame were sent, or None if the code reorders its bits."""
    parent = parent_of(code)
    inner = parent.code if parent else code
    sent = np.ones(inner.codeword_bits, bool)
    if trellis := inner.trellis:
        steps = trellis.message_steps if trellis.termination == "truncated" else trellis.steps
        sent = trellis.sent[: steps * trellis.outputs].copy()
    if parent:
        if (np.diff(parent.positions) <= 0).any():
            return None
        places = np.flatnonzero(sent)
        sent[np.delete(places, parent.positions)] = False
        if not trellis:  # A shortened bit has no place in the frame.
            sent = sent[sent | _ever_set(parent)]
    return sent


def _ever_set(parent: Parent) -> NDArray:
    return parent.code.multiply(gf2.null_space(parent.checks)).max(axis=0) > 0
