"""Counts by cost on a grid. Cell i holds how many things cost at most i + 1/2, in units of one cell.

A cost between two cells is split between them, which keeps its mean.
"""


cdef inline void add_shifted(
    double* target, const double* source, int cells, double cost
) noexcept nogil:
    """Add the things of `source`, each dearer by `cost`. The arrays do not overlap."""
    if not cost < cells:
        return
    cdef int cell, whole = <int>cost
    cdef double far = cost - whole, near = 1 - far
    target += whole
    target[0] += near * source[0]
    for cell in range(1, cells - whole):
        target[cell] += near * source[cell] + far * source[cell - 1]


cdef inline void mark(double* steps, int cells, double cost, double amount) noexcept nogil:
    """Enter one thing among the differences of a grid, which have one cell to spare."""
    if cost < cells:
        steps[<int>cost] += amount * (1 - (cost - <int>cost))
        steps[<int>cost + 1] += amount * (cost - <int>cost)


cdef inline double cost_at(const double* counts, int cells, double count) noexcept nogil:
    """The cost at which the counts pass `count`, which the last cell must exceed."""
    cdef int cell = 0
    while cell < cells - 1 and counts[cell] <= count:
        cell += 1
    if cell == 0:
        return 0.5 * count / counts[0]
    return cell - 0.5 + (count - counts[cell - 1]) / (counts[cell] - counts[cell - 1])
