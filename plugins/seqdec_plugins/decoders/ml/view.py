"""The one form in which all stages of `ml` get a frame: the bits of the parent code, or of its trellis."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.decoders.base.compiled import KernelDecision, discrepancy_of
from seqdec_plugins.structure.parents import inner_code, parent_of, passing_checks
from seqdec_plugins.structure.registers import on_register_inputs, registers_of

Bits = NDArray[np.uint8]
Floats = NDArray[np.float64]


class View:
    """Relates a code to the bits that a decoder sees with `on_parent`, and `on_trellis` if there is one."""

    def __init__(self, code: Code) -> None:
        self.code, self.parent, self.inner = code, parent_of(code), inner_code(code)
        self.trellis = trellis = self.inner.trellis
        self.width = len(trellis.sent) if trellis else self.inner.codeword_bits
        self.is_recursive = trellis is not None and trellis.feedback is not None
        self.is_the_code = not self.parent and self.width == code.codeword_bits and not self.is_recursive

    @cached_property
    def places(self) -> NDArray[np.intp]:
        """Where each bit of the code lies in the view."""
        places = np.flatnonzero(self.trellis.sent) if self.trellis else np.arange(self.width)
        return places[self.parent.positions] if self.parent else places

    @cached_property
    def copies(self) -> NDArray[np.intp]:
        """How often each bit of the view is sent."""
        return np.bincount(self.places, minlength=self.width)

    @property
    def has_known_start(self) -> bool:
        return self.trellis is not None and self.trellis.termination != "tail-biting"

    @property
    def can_embed(self) -> bool:
        """A recursive encoder is inverted as a matrix, which must be small enough."""
        return not self.is_recursive or self.inner.message_bits <= MAX_LENGTH

    def embed(self, messages: Bits) -> tuple[Bits, Bits]:
        """Returns the view's messages and words for these messages of the code."""
        if self.parent:
            placed = np.zeros((len(messages), self.inner.message_bits), np.uint8)
            placed[:, self.parent.message_positions] = self.parent.masked(messages)
            messages = passing_checks(self.code, placed)
        if not self.trellis:
            return messages, self.inner.multiply(messages)
        inputs = gf2.multiply(messages, self._to_inputs) if self.is_recursive else messages
        return inputs, registers_of(self.trellis).encode(np.ascontiguousarray(inputs))

    @cached_property
    def _to_inputs(self) -> Bits:
        assert self.trellis
        identity = np.eye(self.inner.message_bits, dtype=np.uint8)
        return gf2.right_inverse(on_register_inputs(self.trellis, identity).T)

    def spread(self, llr: Floats) -> Floats:
        """Returns the view's LLRs for those of the code."""
        llr = self.parent.gather(llr) if self.parent else llr
        if not self.trellis or self.trellis.sends_all:
            return llr
        spread = np.zeros((len(llr), self.width))
        spread[:, self.trellis.sent] = llr
        return spread

    def by_signs(self, llr: Floats) -> KernelDecision:
        """Certifies the frames whose signs form a codeword. Others get the zero word, and are exhausted."""
        signs = (llr < 0).take(self.places, axis=1).view(np.uint8)
        messages = self.code.solve(signs)
        clean = (self.code.multiply(messages) == signs).all(axis=1) & self.can_embed
        message = np.zeros((len(llr), self.inner.message_bits), np.uint8)
        codeword = np.zeros(llr.shape, np.uint8)
        if clean.any():
            message[clean], codeword[clean] = self.embed(messages[clean])
        effort = np.zeros(len(llr), np.int64)
        return KernelDecision((message, codeword, discrepancy_of(llr, codeword), effort, clean, ~clean))
