"""The maximum-likelihood sequential decoding algorithm (MLSDA): best-first search of a trellis.

The numbered steps are those of the paper:

1. The open stack starts with the start node alone, whose metric is zero.
2. The top path leaves the open stack, the state and level where it ends go on the closed stack, and its
   successors get their metrics.
3. A successor is dropped if its node is closed. Of two open paths into one node, the worse is dropped.
4. The other successors enter the open stack, which keeps the least metric on top.
5. A top path that has reached the goal node is the answer. Any other goes back to step 2.

A path's metric is its discrepancy. No branch lowers it, so the first path to come to the top at any node is
the best into that node. Step 3 can therefore wait: a path is dropped when it comes to the top and finds its
node closed. The same nodes are extended, and the open stack is never searched.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.sequential.history cimport history_of
from seqdec_kernels.sequential.node_table cimport NodeTable, close, release, reserve_slots, reset, table_bytes
from seqdec_kernels.common.nodes cimport Node, append, reserve
from seqdec_kernels.common.open_stack cimport (
    OpenStack, clear_stack, pop, push, release_stack, reserve_stack, stack_bytes,
)
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Frame
from seqdec_kernels.common.registers cimport Shape, as_usual, is_usual, next_subset
from seqdec_kernels.common.trellis_search cimport (
    ORIGIN_SHIFT, TURN, TrellisSearch, counted_branches, extend, write_path,
)


cdef inline uint64_t place_of(const Shape* shape, Node node) noexcept nogil:
    return node.level * (shape.state_mask + 1) + (node.state & shape.state_mask)


cdef class Mlsda(TrellisSearch):
    cdef OpenStack open
    cdef NodeTable closed
    cdef uint64_t* marks    # A bit for each node of a small trellis, which is faster than the table's index.

    def __init__(self, registers, max_effort, max_bytes):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        places = <object>self.shape.steps * (<object>self.shape.state_mask + 1)
        if places <= min(1 << 24, max_bytes) and not self.shape.tail_biting:
            self.marks = <uint64_t*>self.allocate(places // 8 + 8)

    def __dealloc__(self):
        release_stack(&self.open)
        release(&self.closed)

    def history(self, most):
        """The nodes that the last frame extended: see history.pxd."""
        return history_of(&self.closed.nodes, self.shape.steps, most)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef Shape usual = as_usual(self.shape)
        self.set_discrepancy_penalties(frame.llr)
        if is_usual(&self.shape):
            return self.search(&usual, frame)
        return self.search(&self.shape, frame)

    cdef inline int search(self, const Shape* shape, Frame* frame) except -1 nogil:
        cdef Node top = Node(cost=0, state=0, level=0, parent=-1)
        cdef uint64_t origin = next_subset(0, shape.state_mask) if shape.tail_biting else 0
        cdef int index
        cdef int64_t effort, allowed

        # Step 1. The top path is held outside the stack. A tail-biting code has a start node for every state.
        clear_stack(&self.open)
        reset(&self.closed, ~shape.newest)
        while origin and self.can_spend(0):
            reserve_stack(&self.open, 1)
            push(&self.open, Node(cost=0, state=origin << ORIGIN_SHIFT | origin, level=0, parent=-1))
            origin = next_subset(origin, shape.state_mask)

        while top.level < shape.steps and self.can_spend(counted_branches(shape, top.level)):
            if top.cost > frame.limit:
                break
            reserve_stack(&self.open, TURN << shape.inputs)
            reserve(&self.closed.nodes, TURN)
            if not self.marks:
                reserve_slots(&self.closed, TURN)
            effort, allowed = 0, self.budget.max_effort - self.budget.effort
            for _ in range(TURN):
                # Step 2 closes the top path's node.
                index = self.close_once(shape, top)
                if index < 0:
                    # Step 3: a better path has closed that node already.
                    top = pop(&self.open)
                else:
                    # Steps 2 and 4: the successors get their metrics, and enter the open stack.
                    effort += counted_branches(shape, top.level)
                    top = extend(shape, self.penalties, &self.open, top, index, False, INFINITY)
                # Step 5 stops at the goal node. The search also stops where its budget does.
                if top.level == shape.steps or effort + counted_branches(shape, top.level) > allowed:
                    break
            spend(&self.budget, effort)

        if self.marks:
            for index in range(self.closed.nodes.size):
                self.marks[place_of(shape, self.closed.nodes.items[index]) >> 6] = 0
        write_path(shape, &self.closed.nodes, top, False, frame.message)
        self.complete_greedily(frame.message, top.state, top.level)
        self.finish(frame)
        return CERTIFIED if top.level == shape.steps or top.cost > frame.limit else EXHAUSTED

    cdef bint can_spend(self, int64_t effort) noexcept nogil:
        return affords(&self.budget, effort, stack_bytes(&self.open) + table_bytes(&self.closed))

    cdef inline int close_once(self, const Shape* shape, Node node) noexcept nogil:
        """The node's index on the closed stack, or -1 if its state and level are there already."""
        if not self.marks:
            return close(&self.closed, node)
        cdef uint64_t place = place_of(shape, node)
        if self.marks[place >> 6] >> (place & 63) & 1:
            return -1
        self.marks[place >> 6] |= 1ULL << (place & 63)
        return append(&self.closed.nodes, node)
