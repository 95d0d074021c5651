"""A code laid on the successive-cancellation tree, and what a search there is likely to meet."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.noise.noise import SEED_WORDS, add_noise
from seqdec_kernels.polar.tree import MAX_LENGTH, MIN_LENGTH, Tree, transform
from seqdec_plugins.structure.parents import inner_code, parent_of

_PILOT_VALUES = 2**16
_FRAMES_AT_ONCE = 16
_LEAST_CHECKS = 22


class BuiltOnTree:
    """Marks a family whose codewords are uF by definition."""


class IndexedByField(ABC):
    """Marks a family whose positions stand for the elements of a field, as a BCH code's do."""

    @abstractmethod
    def field_elements(self) -> list[int]:
        """The element that each position stands for, before any extension."""


def tree_length(code: Code) -> int:
    inner = inner_code(code)
    last = len(inner.field_elements()) if isinstance(inner, IndexedByField) else inner.codeword_bits - 1
    return max(MIN_LENGTH, 1 << last.bit_length())


def has_low_rate(code: Code) -> bool:
    return code.rate <= 0.5 and code.codeword_bits >= 0.75 * tree_length(code)


def suits_tree(code: Code) -> bool:
    """A tree must carry its doubts from free bits to the checks that settle them. It wins where those come
    soon, and where there are too many checks for the guide of `guided-osd`."""
    inner = inner_code(code)
    if isinstance(inner, BuiltOnTree):
        return True
    if code.codeword_bits - code.message_bits < _LEAST_CHECKS:
        return False
    return has_low_rate(code) if isinstance(inner, IndexedByField) else is_polar_in_form(inner)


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
        if isinstance(inner, IndexedByField):
            # By its field elements an extended BCH code lies within a Reed-Muller code.
            self.places = np.array([*inner.field_elements(), 0])[: inner.codeword_bits]
            self.generator[:, 0] = np.bitwise_xor.reduce(words, axis=1)
        self.generator[:, self.places] = words
        self.turns = isinstance(code, IndexedByField) and len(code.field_elements()) == self.length - 1
        """Whether every cyclic shift of the first length - 1 bits maps the code to itself."""
        self._sources = np.full(self.length, -1)
        self._sources[self.places] = np.arange(len(self.places))
        self.known = ~self.generator.any(axis=0)
        self.in_order = np.array_equal(self.places, np.arange(self.length))

        reduced = gf2.row_reduce(np.hstack([transform(self.generator), messages]))[0]
        self.rows, self.messages = np.hsplit(reduced, [self.length])
        # How often each place is sent.
        sent = self.places[parent.positions] if parent else self.places
        self.copies = np.bincount(sent, minlength=self.length)
        self._empty = np.flatnonzero(self._sources < 0)
        self._unsent = np.flatnonzero(self.known & (self.copies == 0))

    def spread(self, llr: NDArray[np.float64]) -> NDArray[np.float64]:
        """The LLRs of all places. A bit that is zero in every word is known, unless it was sent."""
        if self.in_order and not self._unsent.size:
            return llr
        spread = llr.take(self._sources, axis=1)
        if self._empty.size:
            spread[:, self._empty] = 0
        if self._unsent.size:
            spread[:, self._unsent] = np.inf
        return spread

    def easiest_order(self, llr: NDArray[np.float64]) -> NDArray[np.intp]:
        """For each frame, the cyclic shift of its positions under which weak values meet each other in the
        first two stages. The LLRs that the search starts on are then the strongest."""
        cycle, orders = self.length - 1, np.tile(np.arange(llr.shape[1]), (len(llr), 1))
        for start in range(0, len(llr), _FRAMES_AT_ONCE):
            rows = slice(start, start + _FRAMES_AT_ONCE)
            ranks = np.abs(llr[rows]).argsort(kind="stable").argsort().astype(np.int16)
            shifted = np.empty((len(ranks), self.length, cycle), np.int16)
            shifted[:, self.places[:cycle]] = sliding_window_view(
                np.tile(ranks[:, :cycle], 2)[:, :-1], cycle, 1
            )
            shifted[:, 0] = ranks[:, cycle:].sum(axis=1, keepdims=True)
            pairs = np.minimum(*np.split(shifted, 2, axis=1))
            fours = np.minimum(*np.split(pairs, 2, axis=1))
            shifts = (pairs.sum(axis=1, dtype=np.int32) + 2 * fours.sum(axis=1, dtype=np.int32)).argmax(
                axis=1
            )
            orders[rows, :cycle] = (np.arange(cycle) + shifts[:, np.newaxis]) % cycle
        return orders

    def _pilot(self) -> tuple[NDArray[np.float64], float]:
        """The LLR of each u along the sent path, for some fixed frames at the SNR whose cutoff rate is the
        code's rate; and the mean sum of a frame's magnitudes."""
        rate = min(len(self.rows) / self.copies.sum(), 0.95)
        snr = -math.log(2 ** (1 - rate) - 1) * self.copies
        seed = np.arange(1, SEED_WORDS + 1, dtype=np.uint32) * np.uint32(0x9E3779B1)
        noise = add_noise(seed, np.zeros((_PILOT_VALUES // self.length, self.length), np.uint8), 0, 1)
        llr = 4 * snr + np.sqrt(8 * snr) * noise
        total = math.fsum(np.abs(llr).ravel().tolist()) / len(llr)
        llr[:, self._unsent] = 1e6
        nodes = llr[:, np.newaxis]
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
