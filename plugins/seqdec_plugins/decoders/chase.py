"""Chase decoding of BCH codes."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Decision, Decoder
from seqdec_plugins.decoders.berlekamp_massey import BerlekampMassey

# The work doubles with each position, and 65,536 decodings of a long code already take seconds.
_MOST_POSITIONS = 16


class Chase(BerlekampMassey):
    """Chase's second algorithm for BCH codes. Not ML.

    It flips the least reliable bits in every way, corrects each test pattern by the Berlekamp-Massey
    algorithm, and returns the likeliest result that passes any CRC. An extension bit is not flipped but
    computed afresh. It declines a frame if no pattern gives a codeword, or if the erasures reach the
    designed distance. It stops, and certifies the frame, once that distance proves a codeword the likeliest.
    Its effort counts the runs of the Berlekamp-Massey algorithm. Erasures add one run, with all flipped.
    """

    name = "chase"

    class Options(Decoder.Options):
        positions: int = Field(4, ge=0, le=_MOST_POSITIONS)
        """How many of the least reliable bits to flip, in 2^positions test patterns."""

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self._corrected(llr, self.options.positions)
