"""The generalized Dijkstra's algorithm (GDA): best-first search of a block code's tree.

The numbered steps are those of the paper's simplified GDA:

1. The stack starts with the root alone, whose evaluation function is zero.
2. The top path leaves the stack, and each of its successors is evaluated.
3. The successors enter the stack, which keeps the least value on top.
4. A top path that has reached a goal node is the answer. Any other goes back to step 2.

The GDA proper takes the same steps after sorting the positions by reliability.

The evaluation function of a path is, up to a constant and a factor, its discrepancy so far. So the branch
that agrees with the hard decision costs nothing and stays on top of the stack: the search follows those
branches down to level k at once, and stacks the other branch, a flip, at each level. From level k a path has
one way on, which leads to its goal node in one step here. Only the best goal node is kept, beside the stack.
None of these shortcuts changes which nodes are extended.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free

from seqdec_kernels.common.block_search cimport Basis, BlockSearch, flip, parity_cost
from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.nodes cimport Node, Nodes, append, clear, reserve
from seqdec_kernels.common.open_stack cimport (
    OpenStack, clear_stack, pop, push, release_stack, reserve_stack, stack_bytes,
)
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Frame
from seqdec_kernels.sequential.history cimport history_of


@cython.final
cdef class Gda(BlockSearch):
    cdef readonly bint by_reliability
    cdef OpenStack stack
    cdef Nodes extended  # Both hold only nodes that end in a flip. Their parent is the flip before.
    cdef int* flips
    cdef uint64_t* syndrome

    def __init__(self, columns, checks, max_effort, max_bytes, by_reliability):
        BlockSearch.__init__(self, columns, checks, max_effort, max_bytes)
        self.by_reliability = by_reliability
        self.flips = <int*>self.allocate(self.basis.size * sizeof(int))
        self.syndrome = <uint64_t*>self.allocate(self.basis.words * sizeof(uint64_t))

    def __dealloc__(self):
        release_stack(&self.stack)
        free(self.extended.items)

    def information_set(self):
        """The position at each level of the last frame's tree."""
        return [self.basis.positions[index] for index in reversed(range(self.basis.size))]

    def history(self, most):
        """The nodes that the last frame extended: see history.pxd."""
        return history_of(&self.extended, self.basis.size, most)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef int level, index, depth = self.basis.size, outcome = CERTIFIED
        cdef Node top
        cdef double cost
        cdef int64_t held
        self.decide_hard(frame)
        self.choose_basis(frame.llr, self.by_reliability)
        self.best = min(self.best, frame.limit)

        # Step 1. The top path is held outside the stack.
        clear_stack(&self.stack)
        clear(&self.extended)
        top = Node(cost=0, state=0, level=0, parent=-1)
        while True:
            held = stack_bytes(&self.stack) + self.extended.size * sizeof(Node)
            if not affords(&self.budget, 2 * (depth - top.level), held):
                outcome = EXHAUSTED
                break
            spend(&self.budget, 2 * (depth - top.level))
            self.budget.next_poll -= 1  # A node at level k is work too, though not effort.
            reserve_stack(&self.stack, depth)
            reserve(&self.extended, 1)

            # Step 2, at every level from the top path's to k, and then on to the goal node.
            self.reach_goal(top)
            index = append(&self.extended, top) if top.level < depth else -1
            for level in range(top.level, depth):
                cost = top.cost + self.basis.weights[depth - 1 - level]
                # Step 3. A path that costs no less than the best goal node would never come to the top.
                if cost < self.best:
                    push(&self.stack, Node(cost=cost, state=0, level=level + 1, parent=index))

            # Step 4. The best goal node is on top once no path in the stack costs less.
            top = pop(&self.stack)
            if top.cost >= self.best:
                break
        self.finish(frame)
        return outcome

    cdef inline void reach_goal(self, Node node) noexcept nogil:
        """Weigh the codeword that has this node's flips and no others."""
        cdef const Basis* basis = &self.basis
        cdef const uint64_t* syndrome = basis.syndrome
        cdef double cost = node.cost
        cdef int count = 0
        while node.parent >= 0:
            self.flips[count] = basis.size - node.level
            flip(basis, self.flips[count], syndrome, self.syndrome)
            syndrome, count, node = self.syndrome, count + 1, self.extended.items[node.parent]
        cost += parity_cost(basis, syndrome)
        if cost < self.best:
            self.keep(cost, self.flips, count, syndrome)
