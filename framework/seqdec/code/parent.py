"""How a code is cut from a plainer one, whose structure a decoder can search."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqdec import gf2
from seqdec.arrays import Bits, Floats

Code = TypeVar("Code", bound=Any)  # base.py defines the class, and imports this module.

Indices = NDArray[np.intp]
# Copying a run of so many values takes less time than picking them one by one.
_LONG_RUN = 32


def _runs(sources: Indices) -> list[tuple[slice, slice]] | None:
    """Places and their sources, as runs that rise by 1; or None if they are short. A source of -1 is none."""
    offsets = np.where(sources < 0, -len(sources), sources - np.arange(len(sources)))
    starts = np.flatnonzero(np.diff(offsets, prepend=-len(sources) - 1)).tolist()
    if len(starts) * _LONG_RUN > len(sources):
        return None
    return [
        (slice(start, stop), slice(sources[start], sources[start] + stop - start))
        for start, stop in itertools.pairwise([*starts, len(sources)])
    ]


class _Picker:
    """Takes these columns of an array, with zeros for those of -1."""

    def __init__(self, sources: Indices) -> None:
        self._sources, self._absent, self._runs = sources, np.flatnonzero(sources < 0), _runs(sources)

    def __call__(self, rows: NDArray) -> NDArray:
        if self._runs is None:
            picked = rows.take(self._sources, axis=-1)
            if self._absent.size:
                picked[..., self._absent] = 0
            return picked
        picked = np.empty((*rows.shape[:-1], len(self._sources)), rows.dtype)
        for places, sources in self._runs:
            picked[..., places] = 0 if sources.start < 0 else rows[..., sources]
        return picked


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
    remainders: Bits | None = None
    """For a CRC with an unknown mask, which ends the child's message: shape (payload bits, mask bits).

    The parent has the masked CRC in the mask's places, so the mask is that plus payload @ remainders.
    """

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
    def _first_copies(self) -> _Picker:
        """From the sent bits to the parent's, each where it is first sent."""
        sources = np.full(self.code.codeword_bits, -1, np.intp)
        sources[self._turns[0][0]] = self._turns[0][1]
        return _Picker(sources)

    @cached_property
    def _selections(self) -> tuple[_Picker, _Picker]:
        message, codeword = np.arange(self.code.message_bits), np.arange(self.code.codeword_bits)
        return _Picker(message[self.message_positions]), _Picker(codeword[self.positions])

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
        summed = self._first_copies(llr)
        with np.errstate(over="ignore", invalid="ignore"):
            for positions, sent in self._turns[1:]:
                summed[:, positions] += llr.take(sent, axis=1)
        return summed

    def select(self, messages: Bits, codewords: Bits) -> tuple[Bits, Bits]:
        """The child's messages and codewords, from the parent's."""
        of_message, of_codeword = self._selections
        return self.masked(of_message(messages)), codewords if self._in_order else of_codeword(codewords)

    def masked(self, messages: Bits) -> Bits:
        """Turns an unknown mask into the masked CRC, or back."""
        if self.remainders is None:
            return messages
        payloads, masks = np.split(messages, [len(self.remainders)], axis=-1)
        return np.concatenate([payloads, masks ^ gf2.multiply(payloads, self.remainders)], axis=-1)
