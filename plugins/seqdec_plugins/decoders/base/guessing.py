"""What the decoders that guess error patterns share."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec_plugins.decoders.base.block import BlockDecoder
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.decoders.base.erasures import CheckingDecoder


class GuessingDecoder(BlockDecoder):
    """A decoder whose effort counts the error patterns that it queries. The hard decision is the first."""

    effort_unit = "queries"

    class Options(CompiledDecoder.Options):
        max_effort: int = Field(10**7, ge=1, le=2**60)
        """The most queries for one frame."""


class GrandDecoder(CheckingDecoder, GuessingDecoder):
    """A decoder that guesses the errors of the whole word, and declines a frame if it finds no codeword."""

    class Options(GuessingDecoder.Options):
        skip_parity: bool = False
        """If every codeword has even weight, neither try nor count the patterns of the wrong parity."""

    @cached_property
    def skips_parity(self) -> bool:
        return self.options.skip_parity and not np.bitwise_xor.reduce(self.code.generator, axis=1).any()

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        found = super().find(llr, limits, size)
        best = slice(None, None, max(size, 1))
        unanswered = np.isinf(found.discrepancy[best])
        if size:  # A list that has some words is an answer, though not a certified one.
            return found.updated(failed=found.exhausted & unanswered)
        if not self.exact and unanswered.any():  # The patterns ran out, unless a cost only overflowed.
            unanswered = (np.isinf(llr) & ((llr < 0) != found.codeword)).any(axis=1)
            return found.updated(failed=found.exhausted | unanswered)
        return found.updated(failed=found.exhausted.copy())
