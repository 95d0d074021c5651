"""Low weights of a code with no structure, by Brouwer and Zimmermann's disjoint information sets.

A low-weight word has few ones in one of the sets. So it is a sum of few rows of the generator that is
systematic there.
"""

from functools import cached_property
from math import comb

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.common import matrix
from seqdec_kernels.counting.low_weight_sums import LowWeightSums

MAX_LENGTH, _MAX_SETS, _MAX_TABLE, _TRIES, _SAMPLES = 1024, 16, 2**16, 16, 256


class InformationSets:
    def __init__(self, code: Code) -> None:
        self.code = code

    @cached_property
    def _sets(self) -> list[tuple[NDArray[np.intp], int]]:
        """Each set, and how many of its positions it had to borrow from those before it."""
        length, dimension = self.code.codeword_bits, self.code.message_bits
        shuffler = np.random.RandomState(0)  # Seeded, so that the effort is the same each time.
        tries = [self._partition(shuffler.permutation(length))]
        while len(tries) < _TRIES and length <= 256 and len(tries[-1]) > 1:
            (first, _), (second, borrowed), *_ = tries[-1]
            if borrowed <= max(0, 2 * dimension - length):
                break
            # Positions that were of no use to the second set go to the first, which gives up others.
            ranks = np.zeros(length)
            ranks[second], ranks[first] = 2, 1
            tries.append(self._partition(np.argsort(ranks + shuffler.random_sample(length))))
        return min(tries, key=lambda sets: [borrowed for _, borrowed in sets] + [dimension])

    def _partition(self, order: NDArray[np.intp]) -> list[tuple[NDArray[np.intp], int]]:
        sets: list[tuple[NDArray[np.intp], int]] = []
        used = np.zeros(len(order), bool)
        while len(sets) < _MAX_SETS and not used.all():
            order = order[np.argsort(used[order], kind="stable")]
            positions = order[gf2.row_reduce(self.code.generator[:, order])[1]]
            if used[positions].all():
                break
            sets.append((positions, int(used[positions].sum())))
            used[positions] = True
        return sets

    def _depths(self, up_to: int) -> list[int]:
        """The most rows to add in each set, so that a word which all of them miss is heavier than `up_to`.

        Such a word has more than `depth` ones in a set, of which all but the borrowed are the set's own.
        """
        depths, least = [-1] * len(self._sets), 0
        for depth in range(self.code.message_bits):
            for index, (_, borrowed) in enumerate(self._sets):
                if depth >= borrowed:
                    depths[index], least = depth, least + 1
                if least > up_to:
                    return depths
        return [self.code.message_bits] + [-1] * (len(depths) - 1)

    @cached_property
    def _packed(self) -> list[tuple[NDArray[np.uint64], NDArray[np.uint64]]]:
        """For each set, the rows that are systematic there, and the masks of the sets before it."""
        generator, packed = self.code.generator, []
        members = np.array([np.isin(np.arange(generator.shape[1]), positions) for positions, _ in self._sets])
        for index, inside in enumerate(members):
            systematic = gf2.multiply(gf2.right_inverse(generator[:, inside]), generator)
            packed.append((_checks_first(systematic, inside), _checks_first(members[:index], inside)))
        return packed

    @cached_property
    def _samples(self) -> NDArray[np.intp]:
        """Some orders of the rows."""
        return np.random.RandomState(0).random_sample((_SAMPLES, self.code.message_bits)).argsort(axis=1)

    def price(self, up_to: int) -> float:
        """The kernel looks at 64 checks of a sum, and at the rest only if those have few ones. How often they
        are depends on the code, so a sample tells."""
        if self.code.codeword_bits > MAX_LENGTH:
            return float("inf")
        total = 0
        for depth, (rows, masks) in zip(self._depths(up_to), self._packed, strict=True):
            heads = np.bitwise_xor.reduce(rows[self._samples[:, : max(depth, 0)], 0], axis=1)
            passing = int(np.sum(np.bitwise_count(heads).astype(int) + depth <= up_to))
            sums = sum(comb(len(rows), flips) for flips in range(depth + 1))
            total += sums + sums * passing * (15 + 3 * (rows.shape[1] + masks.size)) // _SAMPLES
        return total

    def count(self, up_to: int) -> list[int]:
        counts, depths = np.zeros(up_to + 1, np.int64), np.array(self._depths(up_to), np.int64)
        for index, (rows, masks) in enumerate(self._packed):
            table, ends, tabled = np.zeros_like(rows[:1]), np.ones(len(rows) + 1, np.int64), 0
            for flips in range(depths[index] + 1):
                if flips == tabled + 1 and comb(len(rows), flips) <= _MAX_TABLE:
                    table = np.vstack([table[:end] ^ row for row, end in zip(rows, ends, strict=False)])
                    ends, tabled = np.cumsum(ends) - ends, flips
                LowWeightSums(rows, table, ends, masks, depths[:index]).count(flips - tabled, flips, counts)
        return counts.tolist()


def _checks_first(words: NDArray[np.generic], inside: NDArray[np.bool_]) -> NDArray[np.uint64]:
    parts = [matrix.pack(words[:, chosen].astype(np.uint8)) for chosen in (~inside, inside)]
    return np.ascontiguousarray(np.vstack(parts).T)
