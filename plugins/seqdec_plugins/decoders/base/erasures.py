"""Undecided bits become zeros, which pass every check, so a decoder that trusts checks looks for them."""

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.structure.parents import parent_of


def are_ambiguous(code: Code, erased: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Returns for each frame whether a nonzero codeword lies wholly in its erasures, so that words tie.

    Past the length of a block code, only a frame with more erasures than checks is found out.
    """
    counts = np.count_nonzero(erased, axis=1)
    ambiguous = counts > code.codeword_bits - code.message_bits
    if code.codeword_bits <= MAX_LENGTH:
        for frame in np.flatnonzero((counts > 0) & ~ambiguous):
            ambiguous[frame] = not _are_independent(code.parity_check[:, erased[frame]].T)
    return ambiguous


def _are_independent(rows: NDArray[np.uint8]) -> bool:
    return len(gf2.row_reduce(rows)[1]) == len(rows)


class CheckingDecoder(CompiledDecoder):
    """A decoder that accepts a word which passes its checks, unless erasures leave several that tie."""

    @property
    def declines_ties(self) -> bool:
        return not self.exact

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self._without_ties(self.find(llr), llr)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return self._without_ties(self.find(llr, limits if self.exact else None), llr)

    def _without_ties(self, found: KernelDecision, llr: NDArray[np.float64]) -> KernelDecision:
        if not self.declines_ties or not (erased := llr == 0).any():
            return found
        if self.on_trellis:
            erased = erased[:, self._searched.trellis.sent]  # type: ignore[union-attr]
        if self.on_parent and (parent := parent_of(self.code)):
            erased = erased[:, parent.positions]
        return found.updated(failed=np.logical_or(found.failed, are_ambiguous(self.code, erased)))
