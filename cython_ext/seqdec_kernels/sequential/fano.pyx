"""The Fano algorithm: one path, moved forward and back under a running threshold."""

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport int64_t, uint64_t

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.search cimport EXHAUSTED, UNPROVED, Frame
from seqdec_kernels.common.registers cimport Shape, next_subset, state_after, write_inputs
from seqdec_kernels.common.trellis_search cimport TrellisSearch, branch_cost, counted_branches

# The threshold moves in steps, so it could never get past an infinite penalty.
cdef double MOST_PENALTY = 1000


cdef struct Step:
    double metric       # Of the node that this step leaves.
    uint64_t state
    uint64_t inputs     # The branch now tried from that node,
    double cost         # and its cost: minus infinity before the first.


@cython.final
cdef class Fano(TrellisSearch):
    cdef const double[::1] bias
    cdef double spacing
    cdef Step* path

    def __init__(self, registers, max_effort, max_bytes, bias, spacing):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        self.bias, self.spacing, self.needs_true_scale = bias, spacing, True
        self.path = <Step*>self.allocate((self.shape.steps + 1) * sizeof(Step))

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef const Shape* shape = &self.shape
        cdef Step* path = self.path
        cdef int step, level = 0
        cdef int64_t threshold = 0  # In units of the spacing, so that it never drifts.
        cdef double ahead, spacing = self.spacing
        self.set_fano_penalties(frame.llr, &self.bias[0], MOST_PENALTY)
        path[0] = Step(metric=0, state=0, inputs=0, cost=-INFINITY)

        while level < shape.steps and affords(&self.budget, counted_branches(shape, level), 0):
            if path[level].cost == -INFINITY:
                spend(&self.budget, counted_branches(shape, level))
            self.try_next_branch(level)
            ahead = path[level].metric - path[level].cost / spacing
            if ahead >= threshold:
                if path[level].metric < threshold + 1:  # The first visit under this threshold: tighten it.
                    threshold = <int64_t>floor(ahead)
                path[level + 1] = Step(
                    metric=ahead,
                    state=state_after(shape, path[level].state | path[level].inputs),
                    inputs=0,
                    cost=-INFINITY,
                )
                level += 1
            elif level and path[level - 1].metric >= threshold:
                level -= 1
            else:
                threshold -= 1
                path[level].cost = -INFINITY

        for step in range(level):
            write_inputs(shape, frame.message, step, path[step].inputs)
        self.complete_greedily(frame.message, path[level].state, level)
        self.finish(frame)
        return UNPROVED if level == shape.steps else EXHAUSTED

    cdef inline void try_next_branch(self, int level) noexcept nogil:
        """Move to the best branch that is worse than the one tried. Its cost is infinite if there is none."""
        cdef Step* step = self.path + level
        cdef uint64_t inputs = 0, best = 0
        cdef double cost, least = INFINITY
        while True:
            cost = branch_cost(&self.shape, self.penalties, level, step.state | inputs)
            if cost < least and (cost > step.cost or cost == step.cost and inputs > step.inputs):
                least, best = cost, inputs
            inputs = next_subset(inputs, self.shape.entering[level])
            if not inputs:
                break
        step.cost, step.inputs = least, best
