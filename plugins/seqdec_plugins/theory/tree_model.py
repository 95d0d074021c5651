"""A model of the searches of a block code's tree: a frame's effort, from a count of its error patterns.

LLRs here are positive where they agree with the sent word.
"""

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.common import matrix
from seqdec_kernels.counting.subset_sums import SubsetSums, first_independent

Floats = NDArray[np.float64]


def grid_cells(length: int) -> int:
    """Splitting weights between cells inflates a count, and the more so the more flips a pattern has."""
    return min(max(128, 2 * length), 2048)


def patterns_of(llr: Floats, skipped: int = 0) -> SubsetSums:
    llr = np.ascontiguousarray(llr)
    return SubsetSums(np.abs(llr), (llr < 0).view(np.uint8), grid_cells(llr.shape[1]), skipped)


def sent_cost(llr: Floats) -> Floats:
    """Returns the discrepancy of the sent word in each frame."""
    return np.maximum(-llr, 0).sum(axis=1)


def log_patterns_per_codeword(code: Code) -> float:
    return (code.codeword_bits - code.message_bits) * float(np.log(2))


def log_patterns(code: Code, llr: Floats) -> Floats:
    """Returns the log of the mean number of error patterns up to the first that leaves a codeword."""
    wrong, spacing = patterns_of(llr).log_counts(sent_cost(llr))[0], log_patterns_per_codeword(code)
    # With x rivals expected among them, a share (1 - exp(-x)) / x comes first. That is 1 or 1 / x far out.
    rivals = np.exp(np.clip(wrong - spacing, -40, 40))
    return np.logaddexp(0, np.minimum(wrong, spacing + 40) + np.log(-np.expm1(-rivals) / rivals))


class TreeModel:
    """The effort of `gda`, or of `simplified-gda` if the levels are not taken by reliability."""

    def __init__(self, code: Code, by_reliability: bool) -> None:
        self.code, self.by_reliability = code, by_reliability
        self._columns = np.ascontiguousarray(matrix.pack(code.generator.T).T)

    def work(self, llr: Floats) -> float:
        """Returns the rough cost of one draw, in updates of a cell."""
        length, levels = self.code.codeword_bits, self.code.message_bits
        elimination = self.by_reliability * levels * min(length, 2 * levels) * (2 + levels // 64)
        return (2 * length + levels) * grid_cells(length) + elimination + 150 * length

    def _levels_and_best(self, llr: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Returns the LLRs of the information set, and the ML cost, with rivals drawn as in a random code."""
        code = self.code
        orders = np.argsort(-np.abs(llr)) if self.by_reliability else np.arange(code.codeword_bits)[None]
        basis = first_independent(self._columns, orders, code.message_bits)
        is_parity = np.ones(llr.shape, bool)
        np.put_along_axis(is_parity, basis, False, axis=1)
        levels, parity = np.take_along_axis(llr, basis, axis=1), llr[is_parity].reshape(len(llr), -1)

        # Exactly one codeword agrees with the levels' signs. If it is not the sent one, its parity is random.
        first = (np.abs(parity) * rng.integers(0, 2, parity.shape)).sum(axis=1)
        best = np.minimum(sent_cost(llr), np.where((levels < 0).any(axis=1), first, np.inf))
        # Each pattern that flips a level leaves a codeword by chance, so the wait for one is exponential.
        before_rival = log_patterns_per_codeword(code) - rng.gumbel(size=len(llr))
        rivals = patterns_of(np.hstack([parity, levels]), skipped=parity.shape[1])
        return levels, rivals.sums_at(before_rival, best)

    def efforts(self, llr: Floats, rng: np.random.Generator) -> Floats:
        """Returns an effort for each frame."""
        levels, best = self._levels_and_best(llr, rng)
        # The sent path is extended until it costs more than that. Rounding must not cut it short at a tie.
        sent = 1 + (np.maximum(-levels[:, :-1], 0).cumsum(axis=1) <= best[:, None] * (1 + 1e-9)).sum(axis=1)
        return 2 * (sent + np.exp(patterns_of(levels).log_counts(best)[1]))


class GcdModel(TreeModel):
    """The queries of `gcd`, which are the patterns on an information set that cost less than the ML word."""

    def __init__(self, code: Code) -> None:
        super().__init__(code, by_reliability=False)

    def efforts(self, llr: Floats, rng: np.random.Generator) -> Floats:
        levels, best = self._levels_and_best(llr, rng)
        own = sent_cost(levels) <= best * (1 + 1e-9)
        return np.maximum(own + np.exp(patterns_of(levels).log_counts(best)[0]), 1)
