"""Hamming weights of trellis paths. A call is one short step, so Ctrl-C gets through."""

from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memset

from seqdec_kernels.common.bits cimport popcount
from seqdec_kernels.common.registers cimport Registers, Shape, dense_index, label_of, next_subset

UNREACHED = 0xFFFF


cdef const Shape* checked(Registers registers, Py_ssize_t before, Py_ssize_t after) except NULL:
    if not before == after == 1LL << registers.shape.total_memory:
        raise ValueError("expected a row for each state")
    return &registers.shape


def step_lightest(Registers registers not None, const uint16_t[::1] before, uint16_t[::1] after):
    """From the least weight of a path into each state, or UNREACHED, to the same one level on."""
    cdef const Shape* shape = checked(registers, before.shape[0], after.shape[0])
    cdef uint64_t branch, state = 0, dropped = 0
    cdef Py_ssize_t index, source
    cdef int least
    with nogil:
        for index in range(after.shape[0]):
            least = 0xFFFF
            while True:
                branch = state << 1 | dropped
                source = dense_index(shape, branch & shape.state_mask)
                least = min(least, before[source] + popcount(label_of(shape, branch)))
                dropped = next_subset(dropped, shape.oldest)
                if not dropped:
                    break
            after[index] = least
            state = next_subset(state, shape.state_mask)


def step_counts(
    Registers registers not None, const double[:, ::1] before, double[:, ::1] after, uint64_t sent,
    bint tail=False, double discount=1,
):
    """From counts[state, weight] of paths to the same one level on. Only `sent` outputs have weight.

    A path counts as discount^weight. The last column gathers all the weights from there up.
    In the `tail`, every input is zero.
    """
    cdef const Shape* shape = checked(registers, before.shape[0], after.shape[0])
    cdef uint64_t branch, state = 0, dropped = 0
    cdef Py_ssize_t index, last = after.shape[1] - 1
    cdef int weight, added
    cdef const double* source
    cdef double* target
    cdef double[65] factors = [discount**added for added in range(65)]
    cdef double factor
    if before.shape[1] != after.shape[1] or last < 0:
        raise ValueError("the shapes do not match")
    with nogil:
        for index in range(after.shape[0]):
            target = &after[index, 0]
            memset(target, 0, (last + 1) * sizeof(double))
            while True:
                branch = state << 1 | dropped
                if not (tail and branch & shape.newest):
                    source = &before[dense_index(shape, branch & shape.state_mask), 0]
                    added = popcount(label_of(shape, branch) & sent)
                    factor = factors[added]
                    for weight in range(last - added):
                        target[weight + added] += factor * source[weight]
                    for weight in range(max(0, last - added), last + 1):
                        target[last] += factor * source[weight]
                dropped = next_subset(dropped, shape.oldest)
                if not dropped:
                    break
            state = next_subset(state, shape.state_mask)


cdef inline double dot(const double* left, const double* right, Py_ssize_t count) noexcept nogil:
    cdef double[8] sums = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef Py_ssize_t block, lane
    for block in range(count // 8):
        for lane in range(8):
            sums[lane] += left[8 * block + lane] * right[8 * block + lane]
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]


def sum_capped_unions(
    const double[:, ::1] counts, const double[:, ::1] union_at, const double[:, ::1] union_below,
    const double[::1] chance_above, uint16_t[::1] cuts,
):
    """The sum, over the rows of `counts`, of an upper bound on E[min(1, union(W))].

    For any cut c, the bound is counts . union_below[c] + chance_above[c]. It is least where the union,
    counts . union_at[c], reaches 1. `cuts` holds a first guess for each row, and is updated.
    """
    cdef Py_ssize_t row, cut, width = counts.shape[1], last = union_at.shape[0] - 1
    cdef const double* paths
    cdef double bound, total = 0
    if width % 8 or not (
        width == union_at.shape[1] == union_below.shape[1]
        and last + 1 == union_below.shape[0] == chance_above.shape[0]
        and cuts.shape[0] == counts.shape[0]
    ):
        raise ValueError("the shapes do not match")
    with nogil:
        for row in range(counts.shape[0]):
            paths, cut = &counts[row, 0], min(cuts[row], last)
            while cut < last and dot(paths, &union_at[cut + 1, 0], width) <= 1:
                cut += 1
            if cut <= cuts[row]:
                while cut and not dot(paths, &union_at[cut, 0], width) <= 1:
                    cut -= 1
            cuts[row] = cut
            bound = dot(paths, &union_below[cut, 0], width) + chance_above[cut]
            total += bound if bound < 1 else 1  # Counts that overflowed end here too.
    return total
