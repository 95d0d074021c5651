"""Undecided bits become zeros, which pass every check, so a decoder that trusts checks looks for them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.structure.parents import parent_of

_WORD_BITS = 64


class TieFinder:
    """Finds the frames in whose erasures a nonzero codeword lies, so that words tie.

    That is so if the erased columns of the parity-check matrix are dependent. Past the length of a block
    code, only a frame with more erasures than checks is found out.
    """

    def __init__(self, code: Code) -> None:
        self.code = code

    def are_tied(self, erased: NDArray[np.bool_]) -> NDArray[np.bool_]:
        frames, places = np.divmod(np.flatnonzero(erased), self.code.codeword_bits)
        counts = np.bincount(frames, minlength=len(erased))
        tied = counts > self.code.codeword_bits - self.code.message_bits
        if self.code.codeword_bits <= MAX_LENGTH and (doubtful := (counts > 0) & ~tied).any():
            for frame in np.flatnonzero(doubtful & ~self._have_independent_digests(frames, places, counts)):
                tied[frame] = len(gf2.row_reduce(self.code.parity_check.T[erased[frame]])[1]) < counts[frame]
        return tied

    @cached_property
    def _digests(self) -> NDArray[np.uint64]:
        """A linear map of each column to one word. Columns whose words are independent are so too."""
        checks = self.code.parity_check
        words = np.random.PCG64(0).random_raw(len(checks))
        return np.array([np.bitwise_xor.reduce(words[column > 0]) for column in checks.T], np.uint64)

    def _have_independent_digests(
        self, frames: NDArray, places: NDArray, counts: NDArray
    ) -> NDArray[np.bool_]:
        """An elimination in all frames at once, which clears those with the few zeros of quantised LLRs."""
        ranks = np.arange(len(frames)) - (counts.cumsum() - counts)[frames]
        words, kept = np.zeros((min(counts.max(), _WORD_BITS), len(counts)), np.uint64), ranks < _WORD_BITS
        words[ranks[kept], frames[kept]] = self._digests[places[kept]]
        for rank, pivot in enumerate(words):
            later = words[rank + 1 :]
            later ^= pivot * (later & (pivot & -pivot) != 0)
        return np.count_nonzero(words, axis=0) == counts


class CheckingDecoder(CompiledDecoder):
    """A decoder that accepts a word which passes its checks, unless erasures leave several that tie."""

    @property
    def declines_ties(self) -> bool:
        return not self.exact

    @cached_property
    def _ties(self) -> TieFinder:
        return TieFinder(self.code)

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self._without_ties(self.find(llr), llr)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return self._without_ties(self.find(llr, limits if self.exact else None), llr)

    def _without_ties(self, found: KernelDecision, llr: NDArray[np.float64]) -> KernelDecision:
        if not self.declines_ties or not (erased := llr == 0).any():
            return found
        if self.on_trellis:
            erased = erased.compress(self._searched.trellis.sent, axis=1)  # type: ignore[union-attr]
        if self.on_parent and (parent := parent_of(self.code)):
            erased = erased.take(parent.positions, axis=1)
        return found.updated(failed=np.logical_or(found.failed, self._ties.are_tied(erased)))
