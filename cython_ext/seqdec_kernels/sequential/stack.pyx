"""The stack algorithm: best-first search of the code tree, in which paths never merge.

The Fano metric rewards depth, which makes the search fast and no longer exact.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.nodes cimport Node, Nodes, append, clear, reserve
from seqdec_kernels.common.open_stack cimport (
    OpenStack, clear_stack, release_stack, reserve_stack, stack_bytes,
)
from seqdec_kernels.common.registers cimport Shape, as_usual, is_usual
from seqdec_kernels.common.search cimport EXHAUSTED, UNPROVED, Frame
from seqdec_kernels.common.trellis_search cimport TURN, TrellisSearch, counted_branches, extend, write_path
from seqdec_kernels.sequential.history cimport history_of

cdef enum:
    OVERHEAD_BYTES = 4096  # Counted against the memory budget, beside the nodes.


cdef class Stack(TrellisSearch):
    cdef OpenStack open
    cdef Nodes extended
    cdef const double[::1] bias

    def __init__(self, registers, max_effort, max_bytes, bias):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        self.bias, self.needs_true_scale = bias, True

    def __dealloc__(self):
        release_stack(&self.open)
        free(self.extended.items)

    def history(self, most):
        """The nodes that the last frame extended: see history.pxd."""
        return history_of(&self.extended, self.shape.steps, most)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef Shape usual = as_usual(self.shape)
        self.set_fano_penalties(frame.llr, &self.bias[0], INFINITY)
        if is_usual(&self.shape):
            return self.search(&usual, frame)
        return self.search(&self.shape, frame)

    cdef inline int search(self, const Shape* shape, Frame* frame) except -1 nogil:
        cdef Node top = Node(cost=0, state=0, level=0, parent=-1)
        cdef int index
        cdef int64_t effort, allowed
        clear_stack(&self.open)
        clear(&self.extended)
        while top.level < shape.steps and self.can_spend(counted_branches(shape, top.level)):
            reserve_stack(&self.open, TURN << shape.inputs)
            reserve(&self.extended, TURN)
            effort, allowed = 0, self.budget.max_effort - self.budget.effort
            for _ in range(TURN):
                effort += counted_branches(shape, top.level)
                index = append(&self.extended, top)
                top = extend(shape, self.penalties, &self.open, top, index, False, INFINITY)
                if top.level == shape.steps or effort + counted_branches(shape, top.level) > allowed:
                    break
            spend(&self.budget, effort)

        write_path(shape, &self.extended, top, False, frame.message)
        self.complete_greedily(frame.message, top.state, top.level)
        self.finish(frame)
        return UNPROVED if top.level == shape.steps else EXHAUSTED

    cdef bint can_spend(self, int64_t effort) noexcept nogil:
        cdef int64_t held = stack_bytes(&self.open) + self.extended.size * sizeof(Node) + OVERHEAD_BYTES
        return affords(&self.budget, effort, held)
