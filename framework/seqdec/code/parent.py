"""How a code is cut from a plainer one, whose structure a decoder can search."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats

Code = TypeVar("Code", bound=Any)  # base.py defines the class, and imports this module.


@dataclass(frozen=True, eq=False)
class Parent(Generic[Code]):
    """The words of `code` whose messages pass `checks`, sent in the order of `positions`.

    It tells the linear part only. A CRC's start value and final XOR are in the child's `inversion`.
    """

    code: Code
    """It has no parent itself."""
    checks: Bits
    """Shape (checks, code.message_bits), with independent rows; there may be none."""
    message_positions: NDArray[np.intp]
    """Where each bit of the child's message lies in the parent's."""
    positions: NDArray[np.intp]
    """Which bit of the parent's codeword each sent bit is. Some may be left out, and some repeated."""

    @cached_property
    def repeats(self) -> bool:
        return len(np.unique(self.positions)) < len(self.positions)

    @cached_property
    def _turns(self) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """The sent bits in groups within which no position repeats: pairs of positions and sent bits."""
        turns, left = [], np.arange(len(self.positions))
        while left.size:
            positions, first = np.unique(self.positions[left], return_index=True)
            turns.append((positions, left[first]))
            left = np.delete(left, first)
        return turns

    @cached_property
    def _sources(self) -> NDArray[np.intp]:
        """Where each of the parent's bits is first sent, or -1."""
        sources = np.full(self.code.codeword_bits, -1, np.intp)
        sources[self._turns[0][0]] = self._turns[0][1]
        return sources

    @cached_property
    def _in_order(self) -> bool:
        return np.array_equal(self.positions, np.arange(self.code.codeword_bits))

    def gather(self, llr: Floats) -> Floats:
        """The LLRs of the parent's bits: zero for one that was not sent, and the sum for one that repeats."""
        if self._in_order:
            return llr
        summed = self._add(llr)
        if self.repeats and not np.isfinite(summed).all():
            # An overflow must not pass for a known bit. Known bits that contradict each other tell nothing.
            overflowed = np.isinf(self._add(np.where(np.isinf(llr), 0, llr))).any(axis=1)
            summed[overflowed] = self._add(llr[overflowed] * 2.0**-32)
            summed[np.isnan(summed)] = 0
        return summed

    def _add(self, llr: Floats) -> Floats:
        (positions, _), *others = self._turns
        summed = llr.take(self._sources, axis=1)
        if len(positions) < len(self._sources):
            summed[:, self._sources < 0] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            for positions, sent in others:
                summed[:, positions] += llr.take(sent, axis=1)
        return summed

    def select(self, messages: Bits, codewords: Bits) -> tuple[Bits, Bits]:
        """The child's messages and codewords, from the parent's."""
        sent = codewords if self._in_order else codewords.take(self.positions, axis=-1)
        return messages.take(self.message_positions, axis=-1), sent
