"""The low-weight codewords among all sums of so many rows of a systematic generator."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t

from seqdec_kernels.common.bits cimport popcount
from seqdec_kernels.common.budget cimport Budget, spend


cdef extern from * nogil:
    """
    #define NEXT_NEAR(name) \\
    static int64_t name(const uint64_t *words, int64_t at, int64_t end, uint64_t word, int reach) { \\
        _Pragma("GCC unroll 4") for (; at < end; at++) \\
            if (__builtin_popcountll(words[at] ^ word) <= reach) break; \\
        return at; \\
    }
    NEXT_NEAR(plain_next_near)
    #ifdef __x86_64__
    __attribute__((target("popcnt"))) NEXT_NEAR(quick_next_near)
    #define next_near (__builtin_cpu_supports("popcnt") ? quick_next_near : plain_next_near)
    #else
    #define next_near plain_next_near
    #endif
    """
    # The first of words[at:end] that differs from `word` in at most `reach` bits, or else `end`.
    int64_t next_near(const uint64_t* words, int64_t at, int64_t end, uint64_t word, int reach)


@cython.final
cdef class LowWeightSums:
    """Words are packed, and the first 64 bits of each lie outside the information set, or are zero.

    The last few rows of a sum come from `table`: its first ends[i] entries are the sums of rows below i.
    A word is left out if it has at most depths[j] ones under masks[j], since another set has counted it.
    """

    cdef const uint64_t[:, ::1] rows, table, masks
    cdef const uint64_t[::1] heads
    cdef const int64_t[::1] ends, depths
    cdef uint64_t[:, ::1] sums
    cdef int64_t[::1] counts
    cdef int reach
    cdef Budget budget

    def __init__(self, rows, table, ends, masks, depths):
        if not (
            rows.shape[1] == table.shape[1] == masks.shape[1] > 0 and len(masks) == len(depths)
            and len(ends) == len(rows) + 1 and ends.max() <= len(table)
        ):
            raise ValueError("the shapes do not match")
        self.rows, self.table, self.ends, self.masks, self.depths = rows, table, ends, masks, depths
        self.heads = np.ascontiguousarray(table[:, 0])

    def count(self, int more_rows, int flips, int64_t[::1] counts not None):
        """Add the words that are an entry of the table and `more_rows` later rows, `flips` rows in all."""
        if more_rows < 0:
            raise ValueError("expected 0 or more rows")
        self.sums = np.zeros((more_rows + 1, self.rows.shape[1]), np.uint64)
        self.counts, self.reach = counts, counts.shape[0] - 1 - flips
        with nogil:
            self.extend(more_rows, self.rows.shape[0])

    cdef int extend(self, int left, Py_ssize_t below) except -1 nogil:
        cdef Py_ssize_t row, word
        cdef int64_t entry = -1, end = self.ends[below]
        if not end:
            return 0
        if left:
            for row in range(left - 1, below):
                for word in range(self.rows.shape[1]):
                    self.sums[left - 1, word] = self.sums[left, word] ^ self.rows[row, word]
                self.extend(left - 1, row)
            return 0
        while (entry := next_near(&self.heads[0], entry + 1, end, self.sums[0, 0], self.reach)) < end:
            self.tally(&self.sums[0, 0], &self.table[entry, 0])
        return spend(&self.budget, end // 16 + 1)

    cdef void tally(self, const uint64_t* left, const uint64_t* right) noexcept nogil:
        cdef Py_ssize_t word, earlier, words = self.rows.shape[1]
        cdef int ones, weight = 0
        for word in range(words):
            weight += popcount(left[word] ^ right[word])
        if weight >= self.counts.shape[0]:
            return
        for earlier in range(self.masks.shape[0]):
            ones = 0
            for word in range(words):
                ones += popcount((left[word] ^ right[word]) & self.masks[earlier, word])
            if ones <= self.depths[earlier]:
                return
        self.counts[weight] += 1
