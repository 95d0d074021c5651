"""The mass of the error patterns that cost more than a limit, where a pattern's mass is exp(-cost).

It is the count of subset_sums.pyx from the other side. Let U(x) be exp(x) times the mass beyond the cost x.
Nothing is subtracted from the total, so a clean frame keeps its digits.

1. U starts at zero, on a grid from 0 to the limit. Below 0, it is exp(x) times the mass of all patterns.
   A cell holds the mean of U over its width.
2. Each weight w doubles the patterns: U(x - w) is added to U(x). If parity counts, there is a grid for
   each parity, and each gains from the other.
3. The patterns beyond the limit flip a bit with the odds of about U(limit - w) to U(limit).
"""

import numpy as np

cimport cython
from libc.math cimport exp, expm1, log
from libc.stdint cimport uint8_t
from libc.string cimport memset

from seqdec_kernels.counting.grid cimport add_shifted

cdef enum:
    CELLS = 32  # A list ends at a cost of some tens, so a cell spans about one unit of cost.

cdef double LARGE = 1e200  # Masses are divided by this when they pass it, so that none overflows.


cdef double mean_cost(const double* weights, Py_ssize_t count) noexcept nogil:
    """Returns the mean cost of a pattern, by mass. Up to it U grows as exp(x), and then more slowly."""
    cdef Py_ssize_t position
    cdef double mass, total = 0
    for position in range(count):
        mass = exp(-weights[position])
        total += weights[position] * mass / (1 + mass)
    return total


@cython.final
cdef class Tail:
    cdef double[2][CELLS] grids
    cdef double[2] totals
    cdef double log_scale, width
    cdef int by_parity

    cdef void fill(self, const double* weights, Py_ssize_t count) noexcept nogil:
        cdef double[2][CELLS] before
        cdef double[CELLS] decay
        cdef double[2] totals
        cdef double mass, shift, far, entering, ratio = exp(-self.width)
        cdef double first_below = -expm1(-self.width) / self.width if self.width > 0 else 1
        cdef double unbend, bend = min(self.width, mean_cost(weights, count) / CELLS) ** 2 / 2
        cdef int cell, side, other, whole
        cdef Py_ssize_t position
        # Step 1.
        memset(self.grids, 0, sizeof(before))
        self.totals[0], self.totals[1], self.log_scale = 1, 0, 0
        for cell in range(CELLS):
            decay[cell] = exp((cell + 1 - CELLS) * self.width)
        # Step 2.
        for position in range(count):
            mass = exp(-weights[position])
            if weights[position] < CELLS * self.width:
                shift = min(weights[position] / self.width, CELLS - 1e-9)
                whole = <int>shift
                far = shift - whole
                entering = first_below * (1 - far + far * ratio)
            else:
                shift, whole, far = CELLS, CELLS, 0
                entering = first_below * exp(CELLS * self.width - weights[position])
            # A line between two cells lies above a U that grows exponentially.
            unbend = 1 / (1 + far * (1 - far) * bend)
            entering, far = entering * unbend, far * unbend
            for side in range(2):
                totals[side] = self.totals[side]
                for cell in range(CELLS):
                    before[side][cell] = unbend * self.grids[side][cell]
            for side in range(1 + self.by_parity):
                other = side ^ self.by_parity
                add_shifted(self.grids[side], before[other], CELLS, shift)
                # The cells below 0 move onto the grid.
                for cell in range(whole):
                    self.grids[side][cell] += totals[other] * entering * decay[CELLS - whole + cell]
                if far:
                    self.grids[side][whole] += totals[other] * first_below * far
                self.totals[side] += mass * totals[other]
            if self.totals[0] + self.grids[0][CELLS - 1] > LARGE:
                self.shrink()

    cdef void shrink(self) noexcept nogil:
        cdef int side, cell
        for side in range(2):
            self.totals[side] /= LARGE
            for cell in range(CELLS):
                self.grids[side][cell] /= LARGE
        self.log_scale += log(LARGE)

    cdef double log_at(self, int side, double cost) noexcept nogil:
        """Returns ln U, less `log_scale`. At least one pattern counts, which a coarse grid may miss."""
        if cost <= 0 or self.width == 0:
            return cost + log(max(self.totals[side], 1 / LARGE))
        cdef double place = min(max(cost / self.width - 0.5, 0.0), CELLS - 1.0)
        cdef int cell = min(<int>place, CELLS - 2)
        cdef const double* grid = self.grids[side]
        return log(max(grid[cell] + (place - cell) * (grid[cell + 1] - grid[cell]), 1.0))


def log_tails(const double[:, ::1] weights, const double[::1] limits, const uint8_t[::1] odd=None):
    """Returns the log of each frame's mass beyond its limit, and the log odds that such patterns flip a bit.

    A limit of 0 leaves out no pattern. With `odd`, only those count that have this parity.
    """
    cdef Py_ssize_t frame, position, frames = weights.shape[0], count = weights.shape[1]
    if limits.shape[0] != frames or (odd is not None and odd.shape[0] != frames) or not count:
        raise ValueError("expected weights, a limit and any parity for each frame")
    for values in (np.asarray(weights), np.asarray(limits)):
        if not 0 <= np.min(values, initial=0) <= np.max(values, initial=0) < np.inf:
            raise ValueError("expected finite weights and limits of at least 0")
    cdef double[::1] masses = np.empty(frames)
    cdef double[:, ::1] odds = np.empty((frames, count))
    cdef Tail tail = Tail()
    cdef double at_limit
    cdef int side
    tail.by_parity = odd is not None
    with nogil:
        for frame in range(frames):
            tail.width, side = limits[frame] / (CELLS - 0.5), tail.by_parity and odd[frame] != 0
            tail.fill(&weights[frame, 0], count)
            at_limit = tail.log_at(side, limits[frame])
            masses[frame] = at_limit + tail.log_scale - limits[frame]
            # Step 3.
            for position in range(count):
                odds[frame, position] = (
                    tail.log_at(side ^ tail.by_parity, limits[frame] - weights[frame, position]) - at_limit
                )
    return np.asarray(masses), np.asarray(odds)
