"""The minimal trellis of a linear code, for a given order of its bits.

It comes from a basis in which no two rows start at one place, and no two end at one. A state then tells which
of the rows that have started, and not yet ended, are in the word.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from operator import xor
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec_kernels.bcjr.bcjr import MAX_LABEL_BITS, bytes_needed


class Row(NamedTuple):
    """A word from its first 1 on, so that the rows of a long convolutional code stay small."""

    start: int
    bits: int

    @classmethod
    def trimmed(cls, start: int, bits: int) -> "Row":
        zeros = (bits & -bits).bit_length() - 1 if bits else 0
        return cls(start + zeros, bits >> zeros)

    @property
    def stop(self) -> int:
        return self.start + self.bits.bit_length()

    def plus(self, other: "Row") -> "Row":
        if not (self.bits and other.bits):
            return self if self.bits else other
        first, second = sorted((self, other))
        return Row.trimmed(first.start, first.bits ^ second.bits << second.start - first.start)

    def window(self, start: int, width: int) -> int:
        shift = start - self.start
        return (self.bits >> shift if shift >= 0 else self.bits << -shift) & (1 << width) - 1


def rows_of(matrix: NDArray[np.uint8]) -> list[Row]:
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return [Row.trimmed(0, int.from_bytes(row.tobytes(), "little")) for row in packed]


def matrix_of(rows: list[Row], length: int) -> NDArray[np.uint8]:
    packed = b"".join((row.bits << row.start).to_bytes(-(-length // 8), "little") for row in rows)
    table = np.frombuffer(packed, np.uint8).reshape(len(rows), -1)
    return np.unpackbits(table, axis=1, count=length, bitorder="little")


def shortest_basis(rows: Iterable[Row]) -> list[Row]:
    """The same code, with distinct starts and distinct ends. The rows must be independent."""
    by_start: dict[int, Row] = {}
    for row in sorted(rows, key=lambda row: row.stop):
        while row.start in by_start:
            row = row.plus(by_start[row.start])
        by_start[row.start] = row
    by_stop: dict[int, Row] = {}
    for row in sorted(by_start.values(), reverse=True):
        while row.stop in by_stop:
            row = row.plus(by_stop[row.stop])
        by_stop[row.stop] = row
    return sorted(by_stop.values())


class Cut(NamedTuple):
    """Some bits in a row, within which at most one row starts and one ends."""

    first: int
    width: int
    depth: int
    """The states before it number 2^depth."""


class MinimalTrellis:
    """Bit i of the rows stands for column `columns[i]` of a frame."""

    def __init__(self, rows: Iterable[Row], columns: ArrayLike) -> None:
        self.rows, self.columns = shortest_basis(rows), np.array(columns, np.int64)
        self._starting = {row.start: row for row in self.rows}
        self._ending = {row.stop - 1: row for row in self.rows}
        self._cuts = self._cut()
        self.depth = max(cut.depth for cut in self._cuts)
        self.states = 1 + sum(1 << cut.depth for cut in self._cuts)
        self.bytes_needed = bytes_needed(self.states, 1 << self.depth, len(self.columns))

    def _cut(self) -> list[Cut]:
        cuts, first, depth, starts, ends = [], 0, 0, 0, 0
        for bit in range(len(self.columns)):
            start, end = bit in self._starting, bit in self._ending
            # More labels than states would cost more than another section does.
            if starts + start > 1 or ends + end > 1 or bit - first == min(max(depth, 3), MAX_LABEL_BITS):
                cuts.append(Cut(first, bit - first, depth))
                first, depth, starts, ends = bit, depth + starts - ends, 0, 0
            starts, ends = starts + start, ends + end
        return [*cuts, Cut(first, len(self.columns) - first, depth)]

    @cached_property
    def tables(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """The sections, steps and columns, as bcjr/bcjr_loops.h describes them."""
        sections, stored = [], 0
        steps: list[int] = []
        left: list[Row] = []
        for first, width, depth in self._cuts:
            bits = range(first, first + width)
            started = [self._starting[bit] for bit in bits if bit in self._starting]
            ended = [self._ending[bit] for bit in bits if bit in self._ending]
            labels = {row.start: row.window(first, width) for row in left + started}
            right = [row for row in left + started if row not in ended]
            varying = 0
            for label in labels.values():
                varying |= label
            section = [first, width, varying, stored]
            for near, far, twins in ((left, right, started), (right, left, ended)):
                states = {row.start: 1 << MAX_LABEL_BITS + place for place, row in enumerate(far)}
                branches = {start: states.get(start, 0) | label for start, label in labels.items()}
                section += [1 << len(near), len(steps), branches[twins[0].start] if twins else 0]
                steps += [*accumulate((branches[row.start] for row in near), xor), 0]
            sections.append(section)
            left, stored = right, stored + (1 << depth)
        return np.array(sections, np.int64), np.array(steps, np.int64), self.columns
