from libc.stdint cimport int64_t, uint8_t, uint64_t

from seqdec_kernels.common.nodes cimport Node, Nodes
from seqdec_kernels.common.open_stack cimport OpenStack, pop, push
from seqdec_kernels.common.search cimport Frame, Search
from seqdec_kernels.common.registers cimport (
    Registers, Shape, label_of, next_subset, state_after, write_inputs,
)

cdef enum:
    # A search looks at its budget, and makes room, once for this many nodes.
    TURN = 16
    # A tail-biting path must end in the state where it began, so its nodes carry that state up here.
    ORIGIN_SHIFT = 32


cdef class TrellisSearch(Search):
    cdef Registers registers
    cdef Shape shape
    cdef double* penalties  # penalties[2 * position + bit]: what it costs to send that bit there.

    cdef void set_discrepancy_penalties(self, const double* llr) noexcept nogil
    cdef void set_fano_penalties(self, const double* llr, const double* bias, double most) noexcept nogil
    cdef void complete_greedily(self, uint8_t* message, uint64_t state, int level) noexcept nogil
    cdef void finish(self, Frame* frame) noexcept nogil


cdef inline double label_cost(const double* penalties, int outputs, int step, uint64_t label) noexcept nogil:
    cdef double cost = 0
    cdef int output
    penalties += 2 * <int64_t>outputs * step
    if outputs == 2:
        return penalties[label & 1] + penalties[2 + (label >> 1)]
    for output in range(outputs):
        cost += penalties[2 * output + (label >> output & 1)]
    return cost


cdef inline double branch_cost(
    const Shape* shape, const double* penalties, int step, uint64_t branch
) noexcept nogil:
    return label_cost(penalties, shape.outputs, step, label_of(shape, branch))


cdef inline int64_t counted_branches(const Shape* shape, int step) noexcept nogil:
    """The paper's effort for extending a node: 2^k below level L, and nothing in the tail."""
    return 1LL << shape.inputs if step < shape.message_steps else 0


cdef inline Node successor(
    const Shape* shape, Node node, int index, uint64_t branch, double cost, bint backward
) noexcept nogil:
    """A node keeps the inputs of the branch that reached it, in the newest bits of its state."""
    return Node(
        cost=node.cost + cost,
        state=branch if backward else state_after(shape, branch) | branch & shape.newest,
        level=node.level - 1 if backward else node.level + 1,
        parent=index,
    )


cdef inline Node extend(
    const Shape* shape, const double* penalties, OpenStack* open, Node node, int index, bint backward,
    double ceiling,
) noexcept nogil:
    """Put the successors of closed node number `index` on the open stack, and take its new top.

    Those that cost more than `ceiling` may be dropped.
    """
    cdef int step = node.level - backward
    cdef uint64_t choices = shape.leaving[step] if backward else shape.entering[step]
    cdef uint64_t first = (node.state & shape.state_mask) << backward, origin = 0
    if not backward and shape.tail_biting:
        origin = node.state >> ORIGIN_SHIFT << ORIGIN_SHIFT
        if choices != shape.newest:
            first |= node.state >> ORIGIN_SHIFT << (shape.steps - step) & shape.newest & ~choices

    cdef uint64_t label = label_of(shape, first), best = first, choice = choices & -choices, change, swap
    cdef double cost, least = label_cost(penalties, shape.outputs, step, label)
    cdef Node child
    while choice:
        change = shape.oldest_label if backward else shape.newest_label
        if shape.inputs > 1:
            change = label_of(shape, choice)
        cost = label_cost(penalties, shape.outputs, step, label ^ change)
        # The better branch is held back, by arithmetic, since a jump on it could not be predicted.
        swap = (best ^ (first | choice)) & -<uint64_t>(cost < least)
        child = successor(shape, node, index, (first | choice) ^ swap, max(cost, least), backward)
        child.state |= origin
        if child.cost <= ceiling:
            push(open, child)
        best, least = best ^ swap, min(cost, least)
        choice = next_subset(choice, choices) if shape.inputs > 1 else 0
    child = successor(shape, node, index, best, least, backward)
    child.state |= origin
    if least <= 0:  # No costlier than the node that was on top, so it takes its place.
        return child
    push(open, child)
    return pop(open)


cdef inline void write_path(
    const Shape* shape, const Nodes* extended, Node node, bint backward, uint8_t* message
) noexcept nogil:
    """Write the inputs from `node` to its root."""
    while node.parent >= 0:
        write_inputs(shape, message, node.level if backward else node.level - 1, node.state)
        node = extended.items[node.parent]
