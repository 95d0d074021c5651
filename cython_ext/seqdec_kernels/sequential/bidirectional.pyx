"""Exact search from both ends of a zero-terminated trellis.

Two best-first searches take turns, and each branch that joins them gives a codeword. A better codeword
would have to pass through an open node of both, so the search ends when their two cheapest open nodes
together cost as much as the best codeword. Each side thus reaches only about half that cost.

For a list, the backward search grows alone, and its costs guide a depth-first search from the start.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.sequential.node_table cimport (
    NodeTable, close, find, release, reserve_slots, reset, table_bytes,
)
from seqdec_kernels.common.nodes cimport Node, Nodes, append, reserve
from seqdec_kernels.common.open_stack cimport (
    OpenStack, clear_stack, pop, release_stack, reserve_stack, stack_bytes,
)
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Frame
from seqdec_kernels.sequential.depth_first cimport (
    NODES_PER_STEP, WINDOW, DepthFirst, impulse_response, settle,
)
from seqdec_kernels.common.registers cimport Shape, as_usual, is_usual, next_subset, write_inputs
from seqdec_kernels.common.trellis_search cimport (
    TURN, TrellisSearch, branch_cost, extend, successor, write_path,
)

cdef double NOT_A_TIE = 1 - 1e-12


cdef struct Side:
    Node top        # The cheapest open node, kept off the stack.
    OpenStack open
    NodeTable closed
    int depth       # How far from its own end it has closed a node.
    Node meeting    # Where the best codeword leaves this side.


cdef inline int64_t side_bytes(const Side* side) noexcept nogil:
    return stack_bytes(&side.open) + table_bytes(&side.closed)


@cython.final
cdef class Bidirectional(TrellisSearch):
    cdef Side forward, backward
    cdef double best
    cdef DepthFirst shortcut
    cdef Nodes waiting

    def __init__(self, registers, max_effort, max_bytes, shortcut):
        """With `shortcut`, a frame first gets the depth-first search, if that takes its code."""
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        cdef int64_t nodes = NODES_PER_STEP * self.shape.steps
        if shortcut and is_usual(&self.shape) and self.shape.steps <= 1000 and 4 * nodes <= max_effort:
            self.shortcut = DepthFirst(
                response=impulse_response(&self.shape),
                waiting=<Node*>self.allocate((2 * nodes + 1) * sizeof(Node)),
                parents=<int32_t*>self.allocate(nodes * sizeof(int32_t)),
                costs=<double*>self.allocate((self.shape.steps + WINDOW) * sizeof(double)),
            )

    def __dealloc__(self):
        release_stack(&self.forward.open)
        release_stack(&self.backward.open)
        release(&self.forward.closed)
        release(&self.backward.closed)
        free(self.waiting.items)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef int64_t nodes = NODES_PER_STEP * self.shape.steps
        self.set_discrepancy_penalties(frame.llr)
        if self.shortcut.waiting:
            settled = settle(self.shortcut, self.shape, self.penalties, frame.message, &nodes)
            spend(&self.budget, 2 * nodes)
            if settled:
                self.finish(frame)
                return CERTIFIED
        if is_usual(&self.shape):
            return self.search(as_usual(self.shape), frame)
        return self.search(self.shape, frame)

    cdef inline int search(self, Shape shape, Frame* frame) except -1 nogil:
        cdef int64_t turn, held
        cdef int outcome = CERTIFIED
        self.start(&self.forward, 0)
        self.start(&self.backward, shape.steps)
        self.best = frame.limit
        while self.forward.top.cost + self.backward.top.cost < self.best:
            # The first turns close just the two ends, since every meeting needs a closed node on each side.
            turn = TURN if self.forward.depth >= 0 else 1
            turn = min(turn, (self.budget.max_effort - self.budget.effort) >> (shape.inputs + 1))
            held = side_bytes(&self.forward) + side_bytes(&self.backward)
            if not turn or not affords(&self.budget, 0, held):
                outcome = EXHAUSTED
                break
            self.advance(&shape, &self.forward, &self.backward, turn, False)
            self.advance(&shape, &self.backward, &self.forward, turn, True)
        if self.best < frame.limit:
            write_path(&shape, &self.forward.closed.nodes, self.forward.meeting, False, frame.message)
            write_path(&shape, &self.backward.closed.nodes, self.backward.meeting, True, frame.message)
        else:
            self.guess(frame.message)
        self.finish(frame)
        return outcome

    cdef int start(self, Side* side, int level) except -1 nogil:
        clear_stack(&side.open)
        side.top, side.depth = Node(cost=0, state=0, level=level, parent=-1), -1
        return reset(&side.closed, self.shape.state_mask)

    cdef inline int advance(
        self, const Shape* shape, Side* side, Side* other, int turn, bint backward
    ) except -1 nogil:
        """Close and extend this side's cheapest nodes."""
        cdef Node top = side.top
        cdef int index, depth
        cdef int64_t before = side.closed.nodes.size
        reserve_stack(&side.open, TURN << shape.inputs)
        reserve_slots(&side.closed, TURN)
        while turn and top.cost + other.top.cost < self.best:
            turn -= 1
            index = close(&side.closed, top)
            if index < 0:
                top = pop(&side.open)
                continue
            depth = shape.steps - top.level if backward else top.level
            side.depth = max(side.depth, depth)
            if depth == shape.steps:
                top = pop(&side.open)
                continue
            if depth + 1 + other.depth >= shape.steps:
                self.look_across(side, other, index, backward)
            top = extend(shape, self.penalties, &side.open, top, index, backward, self.best - other.top.cost)
        side.top = top
        return spend(&self.budget, (side.closed.nodes.size - before) << shape.inputs)

    cdef void look_across(self, Side* side, Side* other, int index, bint backward) noexcept nogil:
        """Where a branch from this node ends in one that the other side has closed, there is a codeword."""
        cdef const Shape* shape = &self.shape
        cdef Node node = side.closed.nodes.items[index], child, partner
        cdef int found, step = node.level - backward
        cdef uint64_t branch, choice = 0
        while True:
            branch = (node.state & shape.state_mask) << backward | choice
            child = successor(shape, node, index, branch, 0, backward)
            found = find(&other.closed, child.state, child.level, -1)
            if found >= 0:
                child.cost += branch_cost(shape, self.penalties, step, branch)
                partner = other.closed.nodes.items[found]
                if child.cost + partner.cost < self.best:
                    self.best, side.meeting, other.meeting = child.cost + partner.cost, child, partner
            choice = next_subset(choice, shape.leaving[step] if backward else shape.entering[step])
            if not choice:
                return

    cdef void guess(self, uint8_t* message) noexcept nogil:
        """With no meeting, continue from the deepest forward node."""
        cdef Node last = Node(cost=0, state=0, level=0, parent=-1)
        cdef const Nodes* extended = &self.forward.closed.nodes
        cdef int64_t index
        for index in range(extended.size):
            if extended.items[index].level > last.level:
                last = extended.items[index]
        write_path(&self.shape, extended, last, False, message)
        self.complete_greedily(message, last.state, last.level)

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef Side* side = &self.backward
        cdef int64_t size = 64
        cdef int outcome = CERTIFIED
        self.set_discrepancy_penalties(llr)
        self.start(&self.forward, 0)
        self.start(side, self.shape.steps)
        self.best = INFINITY
        while outcome == CERTIFIED:
            size *= 2
            while side.closed.nodes.size < size and 2 * side.top.cost < self.found.limit:
                if not affords(&self.budget, TURN << self.shape.inputs, side_bytes(side)):
                    return self.offer_guess()
                self.advance(&self.shape, side, &self.forward, TURN, True)
            if 2 * side.top.cost >= self.found.limit or not self.found.tally:
                outcome = self.enumerate(2 * side.top.cost)
                if outcome == CERTIFIED and 2 * side.top.cost >= self.found.limit:
                    return CERTIFIED
        return self.offer_guess()

    cdef int enumerate(self, double reach) except -1 nogil:
        """Offer the words that cost less than `reach`. From a node that the backward search has not closed,
        the rest costs at least as much as its cheapest open node."""
        cdef const Shape* shape = &self.shape
        cdef const Side* side = &self.backward
        cdef Nodes* waiting = &self.waiting
        cdef Node node, child
        cdef uint64_t branch, choice
        cdef int64_t first
        cdef int index
        cdef double bound, least
        waiting.size = 0
        reserve(waiting, 1)
        append(waiting, Node(cost=0, state=0, level=0, parent=-1))
        while waiting.size:
            waiting.size -= 1
            node, first, choice, least = waiting.items[waiting.size], waiting.size, 0, INFINITY
            if node.level:
                write_inputs(shape, self.draft.message, node.level - 1, node.state)
            if node.level == shape.steps:
                self.finish(&self.draft)
                self.offer()
                continue
            if not affords(&self.budget, 1 << shape.inputs, 0):
                return EXHAUSTED
            spend(&self.budget, 1 << shape.inputs)
            reserve(waiting, 1 << shape.inputs)
            while True:
                branch = node.state & shape.state_mask | choice
                child = successor(shape, node, 0, branch, 0, False)
                child.cost += branch_cost(shape, self.penalties, node.level, branch)
                index = -1
                if child.level + side.depth >= shape.steps:
                    index = find(&side.closed, child.state, child.level, -1)
                bound = child.cost + (side.closed.nodes.items[index].cost if index >= 0 else side.top.cost)
                if bound < min(reach, self.found.limit * NOT_A_TIE):
                    index = append(waiting, child)
                    if index > first and bound > least:  # The most promising child stays on top.
                        waiting.items[index], waiting.items[index - 1] = waiting.items[index - 1], child
                    least = min(least, bound)
                choice = next_subset(choice, shape.entering[node.level])
                if not choice:
                    break
        return CERTIFIED

    cdef int offer_guess(self) noexcept nogil:
        if not self.found.tally:
            self.complete_greedily(self.draft.message, 0, 0)
            self.finish(&self.draft)
            self.offer()
        return EXHAUSTED
