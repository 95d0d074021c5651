"""Lets a stage follow one that sees a frame differently: as the code's own bits, or in the view."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Decision, Decoder
from seqdec_kernels.common import matrix
from seqdec_plugins.decoders.base.compiled import KernelDecision, discrepancy_of
from seqdec_plugins.decoders.ml.view import Bits, Floats, View


class Adapter(Decoder):
    """Stands for `decoder`, whose name and options it has."""

    lists: bool

    def __init__(self, decoder: Any, view: View) -> None:
        self.decoder, self.view = decoder, view
        shared = "name", "code", "options", "exact", "lists", "effort_unit", "step_unit"
        vars(self).update({key: getattr(decoder, key) for key in shared if hasattr(decoder, key)})

    def search(self, llr: Floats) -> Decision:
        return self.find(llr)

    def find(self, llr: Floats, limits: Floats | None = None, size: int = 0) -> KernelDecision:
        return self._answers(self.decoder.find(self._frames(llr), limits, size), llr)

    def find_from(self, llr: Floats, limits: Floats | None, start: Bits) -> KernelDecision:
        return self._answers(self.decoder.find_from(self._frames(llr), limits, self._words(start)), llr)

    def _frames(self, llr: Floats) -> Floats:
        raise NotImplementedError

    def _words(self, words: Bits) -> Bits:
        raise NotImplementedError

    def _answers(self, found: KernelDecision, llr: Floats) -> KernelDecision:
        raise NotImplementedError


class InView(Adapter):
    """A decoder of the code's own bits, among stages that search the view."""

    def __init__(self, decoder: Any, view: View) -> None:
        super().__init__(decoder, view)
        self.on_parent, self.on_trellis = True, view.trellis is not None

    def _frames(self, llr: Floats) -> Floats:
        """The view has the sum of a bit's copies. The first copy gets all of it, so no cost is rounded."""
        sent = llr.take(self.view.places, axis=1)
        sent[:, self._later_copies] = 0
        return sent

    def _words(self, words: Bits) -> Bits:
        return words.take(self.view.places, axis=1)

    def _answers(self, found: KernelDecision, llr: Floats) -> KernelDecision:
        message, codeword = (matrix.multiply(found.message, *packed) for packed in self._generators)
        return found.updated(message=message, codeword=codeword)

    @cached_property
    def _later_copies(self) -> NDArray[np.intp]:
        places = self.view.places
        return np.setdiff1d(np.arange(len(places)), np.unique(places, return_index=True)[1])

    @cached_property
    def _generators(self) -> list[tuple[NDArray[np.uint64], int]]:
        rows = self.view.embed(np.eye(self.code.message_bits, dtype=np.uint8))
        return [(matrix.pack(part), part.shape[1]) for part in rows]


class OutOfView(Adapter):
    """A decoder that searches the view, among stages that get the code's own bits."""

    def _frames(self, llr: Floats) -> Floats:
        return self.view.spread(llr)

    def _words(self, words: Bits) -> Bits:
        return self.view.embed(self.code.solve(words))[1]

    def _answers(self, found: KernelDecision, llr: Floats) -> KernelDecision:
        """Where the copies of a bit disagree, every word has a cost that the view does not show."""
        codeword = found.codeword.take(self.view.places, axis=1)
        if self.view.parent and self.view.parent.repeats:
            costs = discrepancy_of(llr.repeat(len(codeword) // len(llr), axis=0), codeword)
            found.updated(discrepancy=np.where(np.isinf(found.discrepancy), np.inf, costs))
        return found.updated(message=self.code.solve(codeword), codeword=codeword)
