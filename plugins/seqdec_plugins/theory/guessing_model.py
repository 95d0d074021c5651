"""A model of the decoders that guess the noise: a frame's queries, from a count of its error patterns.

LLRs here are positive where they agree with the sent word.
"""

import numpy as np

from seqdec import Code
from seqdec_plugins.theory.tree_model import (
    Floats,
    grid_cells,
    log_patterns_per_codeword,
    patterns_of,
    sent_cost,
)


class GuessingModel:
    """The queries of `sgrand`, or of basic `orbgrand` if a bit's rank stands for its magnitude."""

    def __init__(self, code: Code, by_rank: bool) -> None:
        self.code, self.by_rank = code, by_rank

    def work(self, llr: Floats) -> float:
        """Returns the rough cost of one draw, in updates of a cell."""
        return self.code.codeword_bits * (2 * grid_cells(self.code.codeword_bits) + 150)

    def efforts(self, llr: Floats, rng: np.random.Generator) -> Floats:
        """Returns the queries up to the channel's own pattern, or an earlier one that leaves a codeword."""
        if self.by_rank:
            llr = np.copysign(1.0 + np.abs(llr).argsort().argsort(), llr)
        before_own = patterns_of(llr).log_counts(sent_cost(llr))[0]
        # Each pattern leaves a wrong codeword by chance, as in a random code, so the wait is geometric.
        spacing = log_patterns_per_codeword(self.code)
        wait = spacing - rng.gumbel(size=len(llr))
        before_rival = np.floor(np.exp(np.minimum(wait, 700)))
        return 1 + np.minimum(np.exp(np.minimum(before_own, 700)), before_rival)
