"""A code laid on the successive-cancellation tree, and what a search there is likely to meet."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.polar.tree import MAX_LENGTH, MIN_LENGTH, Tree, transform
from seqdec_kernels.vector.noise import SEED_WORDS, add_noise
from seqdec_plugins.codes.cyclic import Bch
from seqdec_plugins.parents import inner_code, parent_of

_PILOT_VALUES = 2**16


def tree_length(code: Code) -> int:
    inner = inner_code(code)
    last = inner.options.codeword_bits if isinstance(inner, Bch) else inner.codeword_bits - 1
    return max(MIN_LENGTH, 1 << last.bit_length())


def is_polar_in_form(code: Code) -> bool:
    """Whether only heavy rows of F are free, as in a Reed-Muller code, or a polar code given as a matrix."""
    if code.codeword_bits.bit_count() != 1 or code.codeword_bits > MAX_LENGTH:
        return False
    free = gf2.row_reduce(transform(code.generator))[1]
    return bool(np.bitwise_count(free).min() >= 3)


class PolarTree:
    """The parent's bits keep their order, but for a BCH code's. Places that are left over hold zeros."""

    def __init__(self, code: Code) -> None:
        inner = inner_code(code)
        parent, self.length = parent_of(code), tree_length(code)
        messages = np.eye(inner.message_bits, dtype=np.uint8)
        if parent and len(parent.checks):
            messages = gf2.null_space(parent.checks)
        words = inner.multiply(messages)

        self.places = np.arange(inner.codeword_bits)
        self.generator = np.zeros((len(words), self.length), np.uint8)
        if isinstance(inner, Bch):
            # By its field elements an extended BCH code lies within a Reed-Muller code.
            self.places = np.array([*inner.field_elements(), 0])[: inner.codeword_bits]
            self.generator[:, 0] = np.bitwise_xor.reduce(words, axis=1)
        self.generator[:, self.places] = words
        self.known = ~self.generator.any(axis=0)
        self.in_order = np.array_equal(self.places, np.arange(self.length))

        reduced = gf2.row_reduce(np.hstack([transform(self.generator), messages]))[0]
        self.rows, self.messages = np.hsplit(reduced, [self.length])
        # How often each place is sent.
        sent = self.places[parent.positions] if parent else self.places
        self.copies = np.bincount(sent, minlength=self.length)

    def spread(self, llr: NDArray[np.float64]) -> NDArray[np.float64]:
        """The LLRs of all places. A bit that is zero in every word is known, unless it was sent."""
        unsent = self.known & (self.copies == 0)
        if self.in_order and not unsent.any():
            return llr
        spread = np.zeros((len(llr), self.length))
        spread[:, self.places] = llr
        spread[:, unsent] = np.inf
        return spread

    def _pilot(self) -> tuple[NDArray[np.float64], float]:
        """The LLR of each u along the sent path, for some fixed frames at the SNR whose cutoff rate is the
        code's rate; and the mean sum of a frame's magnitudes."""
        rate = min(len(self.rows) / self.copies.sum(), 0.95)
        snr = -math.log(2 ** (1 - rate) - 1) * self.copies
        seed = np.arange(1, SEED_WORDS + 1, dtype=np.uint32) * np.uint32(0x9E3779B1)
        noise = add_noise(seed, np.zeros((_PILOT_VALUES // self.length, self.length), np.uint8), 0, 1)
        llr = 4 * snr + np.sqrt(8 * snr) * noise
        total = math.fsum(np.abs(llr).ravel().tolist()) / len(llr)
        nodes = np.where(self.known & (self.copies == 0), 1e6, llr)[:, np.newaxis]
        while nodes.shape[2] > 1:
            a, b = np.split(nodes, 2, axis=2)
            left = np.maximum(np.minimum(a, b), -np.maximum(a, b))
            nodes = np.stack([left, a + b], axis=2).reshape(len(llr), -1, a.shape[2])
        return nodes[:, :, 0], total

    def __getstate__(self) -> dict[str, object]:
        """Compiled tables cannot be pickled, and are made again."""
        return {key: value for key, value in vars(self).items() if key != "compiled"}

    @cached_property
    def compiled(self) -> Tree:
        llr, total = self._pilot()
        metrics = np.maximum(-llr, 0).cumsum(axis=0)[-1].cumsum() / len(llr)  # In one order on any machine.
        return Tree(self.rows, self.messages, metrics[7::8] / total + 1e-9)
