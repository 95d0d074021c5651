"""Guessing codeword decoding (GCD)."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import gf2
from seqdec_kernels.common import matrix
from seqdec_kernels.common.search import Search
from seqdec_kernels.guessing import by_likelihood
from seqdec_plugins.decoders.base.guessing import GuessingDecoder


class Gcd(GuessingDecoder):
    """Guessing codeword decoding: it guesses the errors of an information set, and encodes each guess.

    The guesses come in order of likelihood, and end when one alone costs as much as the best codeword, which
    is then ML (arXiv:2405.03252). The information set is the code's first, for every frame, so no frame needs
    an elimination. Its effort counts queries, and each holds 36 bytes until the frame ends. At
    `max_effort` or `max_memory_mb` it gives the best codeword so far.
    """

    name = "gcd"
    exact = lists = True

    @cached_property
    def systematic_checks(self) -> tuple[NDArray[np.uint64], list[int]]:
        """The packed columns of a parity-check matrix, and the positions where it has an identity."""
        reduced, pivots = gf2.row_reduce(self.code.parity_check[:, ::-1])
        return matrix.pack(reduced[:, ::-1].T), (self.code.codeword_bits - 1 - pivots).tolist()

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        columns, parity_positions = self.systematic_checks
        return by_likelihood.Gcd(columns, max_effort, max_bytes, parity_positions)
