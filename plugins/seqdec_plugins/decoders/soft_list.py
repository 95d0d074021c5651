"""Soft output from a list of the likeliest codewords."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, SeqdecError, SoftResult
from seqdec_plugins.codes.linear import Linear
from seqdec_plugins.decoders.base.list_votes import ListVotes, with_finite_sums
from seqdec_plugins.decoders.ml.candidates import BLIND_REACH, is_short
from seqdec_plugins.decoders.ml.decoder import Ml
from seqdec_plugins.structure.parents import BuiltOnTwoTrellises, inner_code

# The generator shows which bits are systematic. The limit on its size is bcjr's.
_MAX_GENERATOR_ENTRIES = 2**24
# The lists of so many bits, and the floats made from them, stay within the cache.
_BITS_AT_ONCE = 2**17
# A list of the (128,64) LDPC code already takes an effort near 1e8, and bp and turbo serve longer codes.
_ITERATIVE_REACH = 64


class SoftList(Ml):
    """Approximate a-posteriori LLRs and a confidence, from the list of ml. Its hard decisions are ml's.

    A listed codeword has the mass exp(-discrepancy). The unlisted ones get the mass that they would have in
    a random code: $2^{k-n}$ times that of all error patterns that cost more than the last on the list. On an
    even code, only patterns of the right parity count. A bit's LLR compares the masses for its two values,
    and `confidence` is the first codeword's share. A list that holds the whole code is exact. On a long
    convolutional frame, which is unlike a random code, the output is too confident.

    A list that is not certified rules out no other codeword, so all patterns then count. A poor list thus
    gives a low confidence, and LLRs near the channel's.

    A prior on a bit of the codeword is added to its LLR. Priors on other message bits make those bits part
    of a longer code, which is listed without its structure, and so more slowly.

    The outputs are always finite, and a known bit gets the largest float, 1.8e308. If known bits contradict
    the code, the codewords that disagree with the fewest of them count. It refuses a block code with more
    than 128 of both message bits and checks, or 64 for an LDPC or turbo code, since such lists are out of
    reach.
    """

    name = "soft-list"

    class Options(Ml.Options):
        list_size: int = Field(8, ge=1, le=2**16)
        """How many codewords to list. More are slower, and nearer to exact."""

    def objection(self, code: Code) -> str | None:
        inner = inner_code(code)
        if not inner.trellis:
            is_iterative = isinstance(inner, BuiltOnTwoTrellises) or inner.sparse_checks is not None
            reach = _ITERATIVE_REACH if is_iterative else BLIND_REACH
            if min(code.message_bits, code.codeword_bits - code.message_bits) > reach:
                return f"its lists are out of reach past {reach} of both message bits and checks"
        if code.message_bits * code.codeword_bits > _MAX_GENERATOR_ENTRIES:
            return f"it takes a generator matrix of up to {_MAX_GENERATOR_ENTRIES:,} entries"
        return super().objection(code)

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        places, sent = self._plain.places, llr.shape[1]
        message_llr, codeword_llr, confidence = np.empty_like(prior), np.empty_like(llr), np.empty(len(llr))
        size = min(self.options.list_size, 2**self.code.message_bits)
        step = max(1, _BITS_AT_ONCE // (size * sent))
        # A frame is listed in the longer code only if its own priors need that.
        needs_more = prior[:, places < 0].any(axis=1)
        for is_longer in np.unique(needs_more):
            votes = self._longer if is_longer else self._plain
            frames = np.flatnonzero(needs_more == is_longer)
            for rows in np.split(frames, range(step, len(frames), step)):
                values, priors, certain = with_finite_sums(llr[rows], prior[rows])
                try:
                    message, codeword, confidence[rows] = votes.posteriors(values, priors, size)
                except SeqdecError as error:
                    error.key = "list_size" if error.key == "size" else error.key
                    raise
                for whole, part in ((message_llr, message), (codeword_llr, codeword)):
                    whole[rows] = np.copysign(np.finfo(float).max, part, part, where=np.abs(part) > certain)
        result = SoftResult(message_llr=message_llr, codeword_llr=codeword_llr, confidence=confidence)
        return result.marked(approximate=size < 2**self.code.message_bits)

    @cached_property
    def _plain(self) -> ListVotes:
        return ListVotes(Ml(self.code, **self._limits))

    @cached_property
    def _longer(self) -> ListVotes:
        """The votes of the code that also sends the message bits which this one does not."""
        unsent = np.eye(self.code.message_bits, dtype=np.uint8)[:, self._plain.places < 0]
        longer = Linear(generator=np.hstack([self.code.generator, unsent]))
        if not is_short(longer):
            raise SeqdecError(
                f"with priors on message bits that are not sent, {self.name} takes up to {BLIND_REACH} "
                f"message bits, not {longer.message_bits}",
                key="prior",
            )
        return ListVotes(Ml(longer, **self._limits))
