"""The Viterbi algorithm in plain float64, for any trellis, with an exact search for tail-biting."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from seqdec_kernels.common.budget cimport affords, poll_signals, spend
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED
from seqdec_kernels.common.registers cimport Shape, dense_index, label_of, next_subset, write_inputs
from seqdec_kernels.common.trellis_search cimport label_cost


cdef int64_t cheapest(const double* metrics, int64_t count) noexcept nogil:
    cdef int64_t state, best = 0
    for state in range(count):
        if metrics[state] < metrics[best]:
            best = state
    return best


cdef class Viterbi(TrellisSearch):
    """`pass_effort` is the number of branches in the trellis. There are at most 8 inputs."""

    def __init__(self, registers, max_effort, max_bytes, pass_effort):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        self.states, self.pass_effort = 1LL << self.shape.total_memory, pass_effort
        self.ends = <double*>self.allocate(self.states * sizeof(double))
        if self.shape.tail_biting:
            self.lower_bounds = <double*>self.allocate(self.states * sizeof(double))

    cdef int prepare(self) except -1:
        cdef const Shape* shape = &self.shape
        cdef int64_t index, count = self.states << shape.inputs
        cdef uint64_t state = 0, dropped = 0
        self.spare = <double*>self.allocate(self.states * sizeof(double))
        self.branches = <uint64_t*>self.allocate(count * sizeof(uint64_t))
        self.labels = <uint64_t*>self.allocate(count * sizeof(uint64_t))
        self.sources = <uint32_t*>self.allocate(count * sizeof(uint32_t))
        self.survivors = <uint8_t*>self.allocate(shape.steps * self.states)
        for index in range(count):
            self.branches[index] = state << 1 | dropped
            self.labels[index] = label_of(shape, self.branches[index])
            self.sources[index] = dense_index(shape, self.branches[index] & shape.state_mask)
            dropped = next_subset(dropped, shape.oldest)
            if not dropped:
                state = next_subset(state, shape.state_mask)
        return 0

    cdef int forward_pass(self, const double* llr, int64_t start) except -1 nogil:
        """Find the best path into every state, from `start` or from ANY_STATE."""
        cdef const Shape* shape = &self.shape
        cdef int64_t state, index
        cdef int step, choice, best
        cdef uint64_t forbidden
        cdef double metric, least
        if not self.survivors:
            with gil:
                self.prepare()
        self.set_discrepancy_penalties(llr)
        for state in range(self.states):
            self.ends[state] = 0 if start == ANY_STATE or state == start else INFINITY
        for step in range(shape.steps):
            forbidden = shape.newest if step >= shape.message_steps else 0
            for state in range(self.states):
                least, best = INFINITY, 0
                for choice in range(1 << shape.inputs):
                    index = (state << shape.inputs) + choice
                    if not self.branches[index] & forbidden:
                        metric = self.ends[self.sources[index]]
                        metric += label_cost(self.penalties, shape.outputs, step, self.labels[index])
                        best = choice if metric < least else best
                        least = min(metric, least)
                self.spare[state], self.survivors[step * self.states + state] = least, best
            self.ends, self.spare = self.spare, self.ends
            if self.states >= 1 << 12:
                poll_signals()
        return 0

    cdef int64_t trace(self, int64_t state, uint8_t* message) noexcept nogil:
        """Write the inputs of the best path into this end state, and return the state where it began."""
        cdef int64_t index
        cdef int step
        for step in range(self.shape.steps - 1, -1, -1):
            index = (state << self.shape.inputs) + self.survivors[step * self.states + state]
            write_inputs(&self.shape, message, step, self.branches[index])
            state = self.sources[index]
        return state

    cdef int find_path(self, Frame* frame, double* metric) except -1 nogil:
        """Write the best message, and its metric as the passes computed it."""
        self.forward_pass(frame.llr, ANY_STATE if self.shape.tail_biting else 0)
        spend(&self.budget, self.pass_effort)
        cdef int64_t state = cheapest(self.ends, self.states) if self.shape.tail_biting else 0
        metric[0] = self.ends[state]
        if self.trace(state, frame.message) == state or not self.shape.tail_biting:
            return CERTIFIED

        # The best path into a state bounds the best one that also began there. Try states in that order.
        memcpy(self.lower_bounds, self.ends, self.states * sizeof(double))
        metric[0] = INFINITY
        while self.lower_bounds[state] < metric[0]:
            if not affords(&self.budget, self.pass_effort, 0):
                return EXHAUSTED
            self.forward_pass(frame.llr, state)
            spend(&self.budget, self.pass_effort)
            if self.ends[state] < metric[0]:
                metric[0] = self.ends[state]
                self.trace(state, frame.message)
            self.lower_bounds[state] = INFINITY
            state = cheapest(self.lower_bounds, self.states)
        return CERTIFIED

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef double metric
        cdef int outcome = self.find_path(frame, &metric)
        self.finish(frame)
        return outcome
