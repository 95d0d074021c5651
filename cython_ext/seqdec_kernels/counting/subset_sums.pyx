"""How many subsets of a frame's weights have a sum below a limit, counted on a grid without listing them.

1. The grid runs from 0 to the limit, and starts empty. One subset, the frame's own, is kept off it. Its sum
   is often the limit itself, where a grid would count half of it.
2. Each weight doubles the subsets: the counts are shifted by it, and added to themselves.
3. The subset that first differs from the frame's own at this weight joins them.

With magnitudes of LLRs as weights, a subset is an error pattern, and the frame's own is the channel's.
"""

import numpy as np

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from seqdec_kernels.counting.grid cimport add_shifted, cost_at

cdef double LARGE = 1e200  # Counts are divided by this when they pass it, so that none overflows.
cdef int MAX_ZOOMS = 8  # Each narrows the grid up to `cells` times.


@cython.final
cdef class SubsetSums:
    """Each frame is a row of `weights`, which are finite and not negative, and a row of `own` flags.

    Subsets that lie within the first `skipped` weights are left out of the count of all weights.
    """

    cdef const double[:, ::1] weights
    cdef const uint8_t[:, ::1] own
    cdef double[::1] counts, before, left_out
    cdef int cells, skipped
    cdef double log_scale, of_prefixes

    def __init__(self, weights, own, int cells, int skipped=0):
        if weights.shape != own.shape or cells < 2 or not (np.isfinite(weights) & (weights >= 0)).all():
            raise ValueError("expected finite weights of at least 0, a flag for each, and 2 or more cells")
        self.weights, self.own, self.cells, self.skipped = weights, own, cells, skipped
        self.counts, self.before, self.left_out = np.zeros((3, cells))

    def log_counts(self, const double[::1] limits):
        """The logs of two counts of other subsets below each limit: of all weights, and summed over the
        proper prefixes of the weights. The second counts the inner nodes of a tree."""
        cdef Py_ssize_t frame
        cdef double[:, ::1] logs = np.empty((2, self.frames(limits)))
        for frame in range(limits.shape[0]):
            self.fill(frame, limits[frame])
            logs[0, frame] = log(self.counts[self.cells - 1]) + self.log_scale
            logs[1, frame] = log(self.of_prefixes) + self.log_scale
        return np.asarray(logs)

    def sums_at(self, const double[::1] log_counts, const double[::1] limits):
        """The sum below which each frame has so many other subsets, or its limit if that is less."""
        cdef Py_ssize_t frame
        cdef double limit, count, cell
        cdef double[::1] sums = np.empty(min(self.frames(limits), self.frames(log_counts)))
        for frame in range(limits.shape[0]):
            limit = limits[frame]
            for _ in range(MAX_ZOOMS):
                self.fill(frame, limit)
                sums[frame], count = limit, exp(log_counts[frame] - self.log_scale)
                if self.counts[self.cells - 1] <= count:
                    break
                cell = cost_at(&self.counts[0], self.cells, count)
                sums[frame] = limit * cell / (self.cells - 0.5)
                if 4 * cell > self.cells:
                    break
                limit *= (2 * cell + 2) / self.cells
        return np.asarray(sums)

    cdef Py_ssize_t frames(self, const double[::1] values) except -1:
        if values.shape[0] != self.weights.shape[0]:
            raise ValueError("expected one value for each frame")
        return values.shape[0]

    cdef void fill(self, Py_ssize_t frame, double limit) noexcept nogil:
        cdef int position, cell, whole, cells = self.cells
        cdef double* counts = &self.counts[0]
        cdef double weight, cost, own_sum = 0, one = 1
        # Step 1.
        memset(counts, 0, cells * sizeof(double))
        self.log_scale = self.of_prefixes = 0
        if not limit > 0:
            return
        for position in range(self.weights.shape[1]):
            self.of_prefixes += counts[cells - 1]
            if position == self.skipped:
                memcpy(&self.left_out[0], counts, cells * sizeof(double))
            weight = self.weights[frame, position] / limit * (cells - 0.5)
            # Step 2.
            if weight < cells:
                memcpy(&self.before[0], counts, (cells - <int>weight) * sizeof(double))
                add_shifted(counts, &self.before[0], cells, weight)
            # Step 3.
            cost = own_sum if self.own[frame, position] else own_sum + weight
            if cost < cells:
                whole = <int>cost
                counts[whole] += one * (1 - (cost - whole))
                for cell in range(whole + 1, cells):
                    counts[cell] += one
            if self.own[frame, position]:
                own_sum += weight
            if counts[cells - 1] > LARGE:
                for cell in range(cells):
                    counts[cell] /= LARGE
                    self.left_out[cell] /= LARGE
                one, self.of_prefixes = one / LARGE, self.of_prefixes / LARGE
                self.log_scale += log(LARGE)
        for cell in range(cells):
            counts[cell] = max(0.0, counts[cell] - self.left_out[cell])


def first_independent(const uint64_t[:, ::1] columns, const int64_t[:, ::1] orders, int rank):
    """For each order of the packed columns, the first `rank` that are independent: an information set."""
    if np.size(orders) and not 0 <= np.min(orders) <= np.max(orders) < columns.shape[0]:
        raise ValueError("an order names a column that is not there")
    cdef int words = columns.shape[1], found, place, row, word
    cdef Py_ssize_t frame
    cdef uint64_t has_pivot
    cdef int64_t[:, ::1] chosen = np.zeros((orders.shape[0], rank), np.int64)
    cdef uint64_t[:, ::1] reduced = np.zeros((rank, words), np.uint64)
    cdef uint64_t[::1] pivot_bits = np.zeros(rank, np.uint64)
    cdef int64_t[::1] pivot_words = np.zeros(rank, np.int64)
    for frame in range(orders.shape[0]):
        found = 0
        for place in range(orders.shape[1]):
            if found == rank:
                break
            reduced[found, :] = columns[orders[frame, place], :]
            for row in range(found):
                has_pivot = -<uint64_t>(reduced[found, pivot_words[row]] & pivot_bits[row] != 0)
                for word in range(pivot_words[row], words):
                    reduced[found, word] ^= reduced[row, word] & has_pivot
            for word in range(words):
                if reduced[found, word]:
                    pivot_words[found], pivot_bits[found] = word, reduced[found, word] & -reduced[found, word]
                    chosen[frame, found] = orders[frame, place]
                    found += 1
                    break
    return np.asarray(chosen)
