"""The code that a decoder searches, and the maps between it and the user's code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.code.base import Code, parent_of
from seqdec.code.trellis import message_of

_FLOATS = np.dtype(np.float64), np.dtype(np.float32)


class SearchedCode:
    """The user's code without its inversion, or its parent, or the whole trellis of either."""

    def __init__(self, decoder: Any) -> None:
        code: Code = decoder.code
        self.decoder_name, self.code, self.sent_bits = decoder.name, code, code.codeword_bits
        self.signs = None if code.inversion is None else 1.0 - 2.0 * code.inversion
        self.parent = parent_of(code) if decoder.on_parent else None
        self.inner = self.parent.code if self.parent else code
        self.trellis = self.inner.trellis if decoder.on_trellis else None
        self.sent = None if self.trellis is None or self.trellis.sends_all else self.trellis.sent
        self.width = self.inner.codeword_bits if self.sent is None else len(self.sent)
        self.message_bits = self.inner.message_bits
        self.is_inner = self.sent is None and (self.trellis is None or self.trellis.feedback is None)
        self.has_repeats = self.parent is not None and self.parent.repeats
        needs_copy = not (self.signs is None and self.parent is None and self.sent is None)
        self.counted: dict[bool, set[str]] = {}
        """The counters of the first batch, which every later one must have too; for lists, and otherwise."""
        self._takes_any_floats = decoder.search_finds_nan is True and not needs_copy

    def takes_as_given(self, frames: NDArray) -> bool:
        """Whether the search may have these frames with no pass over them first."""
        return (
            self._takes_any_floats
            and frames.dtype in _FLOATS
            and frames.flags.c_contiguous
            and frames.size > 0
        )

    def uninverted(self, llr: Floats) -> Floats:
        return llr if self.signs is None else llr * self.signs

    def inward(self, llr: Floats) -> Floats:
        searched = llr if self.signs is None else llr * self.signs
        if self.parent:
            searched = self.parent.gather(searched)
        if self.sent is not None:
            searched, sent = np.zeros((len(llr), self.width)), searched
            searched[:, self.sent] = sent
        searched = searched.view()
        searched.setflags(write=False)
        return searched

    def inward_limits(self, limits: Floats, llr: Floats) -> Floats:
        """Where the copies of a bit disagree, every codeword pays, unseen by the search."""
        if not (self.parent and self.parent.repeats):
            return limits
        with np.errstate(over="ignore", invalid="ignore"):
            total, seen = (
                np.abs(llr).sum(axis=1),
                np.abs(self.parent.gather(self.uninverted(llr))).sum(axis=1),
            )
            unseen = (total - seen) / 2 - 1e-12 * total
        return np.where(np.isfinite(unseen), np.maximum(limits - unseen, np.minimum(limits, 1e-280)), limits)

    def to_inner(self, message: Bits | None, codeword: Bits | None) -> tuple[Bits | None, Bits | None]:
        """From what enters and leaves the registers, to the message and the codeword of `inner`."""
        if self.trellis and message is not None:
            message = message_of(self.trellis, message)
        if self.sent is not None and codeword is not None:
            codeword = codeword.compress(self.sent, axis=1)
        return message, codeword

    def outward(self, message: Bits, codeword: Bits) -> tuple[Bits, Bits]:
        """The user's message and codeword, from those of `inner`."""
        if self.parent:
            message, codeword = self.parent.select(message, codeword)
        return message, codeword if self.code.inversion is None else codeword ^ self.code.inversion


def searched_code(decoder: Any) -> SearchedCode:
    """Returns the decoder's SearchedCode, made at first use, since `__init__` may yet change the search."""
    known = decoder.__dict__.get("_seqdec_searched_code")
    if known is None or known.code is not decoder.code:
        known = vars(decoder)["_seqdec_searched_code"] = SearchedCode(decoder)
    return known
