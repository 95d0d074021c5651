"""The Viterbi algorithm in vectors, for codes with one input.

The passes (see float32_recursion.h) round down, so they give a lower bound on the best discrepancy. An
answer is certified only if its float64 discrepancy meets that bound. The rare frame that does not is decoded
again in plain float64.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.budget cimport poll_signals, spend
from seqdec_kernels.common.search cimport CERTIFIED, Frame
from seqdec_kernels.common.registers cimport Registers
from seqdec_kernels.viterbi.viterbi cimport ANY_STATE, Viterbi
from seqdec_kernels.common.simd cimport MAX_LANES
from seqdec_kernels.viterbi.butterflies cimport MAX_VECTOR_OUTPUTS, Butterflies, butterflies_of


cdef extern from "viterbi/vector_viterbi_loops.h" nogil:
    enum:
        MAX_STATES_SIDE_BY_SIDE
        WORD_MEMORY

    ctypedef struct VectorRoutines:
        void viterbi_frames(
            const Butterflies*, const double*, int, float*, uint16_t*, uint32_t*, double*
        ) nogil
        double viterbi_states(const Butterflies*, const double*, int, int, float*, uint16_t*) nogil

    const VectorRoutines* vector_routines(int lanes)


cdef double TOLERANCE = 5e-6
cdef enum:
    # With a state in each lane, a butterfly fills two vectors.
    LEAST_STATES = 2 * MAX_LANES
    # With a frame in each lane, the decisions should stay in the caches.
    MOST_NODES_SIDE_BY_SIDE = 1 << 22


def vectorises(Registers registers not None):
    shape = &registers.shape
    enough_states = 1LL << shape.memory >= LEAST_STATES or side_by_side(registers)
    return shape.inputs == 1 and shape.outputs <= MAX_VECTOR_OUTPUTS and shape.memory > 0 and enough_states


cdef bint side_by_side(Registers registers):
    cdef int64_t states = 1LL << registers.shape.memory
    if registers.shape.tail_biting or states > MAX_STATES_SIDE_BY_SIDE:
        return False
    return states * registers.shape.steps <= MOST_NODES_SIDE_BY_SIDE or states < LEAST_STATES


cdef int64_t trace_words(
    const Butterflies* code, const uint64_t* decisions, uint64_t history, uint8_t* message
) noexcept nogil:
    """The traceback of 64 states, in which no load waits for the state: the low six bits of `history`."""
    cdef int step, message_steps = code.message_steps
    for step in range(code.steps - 1, -1, -1):
        if step < message_steps:
            message[step] = history >> 5 & 1
        history = 2 * history + (decisions[step] >> (history & 63) & 1)
    return history & 63


cdef class VectorViterbi(Viterbi):
    cdef Viterbi plain
    cdef Butterflies code
    cdef const VectorRoutines* loops
    cdef float* metrics
    cdef uint16_t* decisions
    cdef bint groups_frames
    cdef int lane, lanes_filled     # The frame to hand out next, of those decoded side by side.
    cdef uint32_t* paths
    cdef uint32_t* path
    cdef double lane_bounds[MAX_LANES]

    def __init__(self, registers, max_effort, max_bytes, pass_effort):
        if not vectorises(registers):
            raise ValueError("this trellis needs the plain decoder")
        Viterbi.__init__(self, registers, max_effort, max_bytes, pass_effort)
        self.groups_frames = side_by_side(registers)
        cdef int lanes = self.vector.lanes, width = lanes if self.groups_frames else 1
        cdef int64_t words = self.shape.message_steps // 32 + 2
        self.loops = vector_routines(lanes)
        self.code = butterflies_of(&self.shape, self.allocate(2 * self.states))
        self.metrics = <float*>self.allocate(2 * self.states * width * sizeof(float))
        self.decisions = <uint16_t*>self.allocate(2 * (self.shape.steps * self.states * width // lanes + 64))
        self.paths = <uint32_t*>self.allocate(words * lanes * sizeof(uint32_t))
        self.path = <uint32_t*>self.allocate(words * sizeof(uint32_t))

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef double lower_bound
        cdef int outcome = CERTIFIED
        if self.lane == self.lanes_filled and self.groups_frames:
            if frame.remaining > 3 or self.states < LEAST_STATES:
                self.lane, self.lanes_filled = 0, min(frame.remaining, self.vector.lanes)
                self.loops.viterbi_frames(
                    &self.code, frame.llr, self.lanes_filled, self.metrics, self.decisions, self.paths,
                    self.lane_bounds,
                )
        if self.lane < self.lanes_filled:
            lower_bound = self.take_lane(frame.message)
        else:
            outcome = self.find_path(frame, &lower_bound)
        self.finish(frame)
        if outcome == CERTIFIED and not frame.discrepancy <= lower_bound * (1 + TOLERANCE):
            return self.decode_plainly(frame)
        return outcome

    cdef inline double take_lane(self, uint8_t* message) noexcept nogil:
        cdef int word
        for word in range((self.shape.message_steps + 31) // 32):
            self.path[word] = self.paths[word * self.vector.lanes + self.lane]
        self.take_path(message)
        self.lane += 1
        return self.lane_bounds[self.lane - 1]

    cdef inline void take_path(self, uint8_t* message) noexcept nogil:
        self.vector.unpack(<uint8_t*>self.path, self.shape.message_steps, message)
        self.budget.effort = self.pass_effort
        self.budget.next_poll += self.pass_effort - (self.pass_effort >> 6)  # These branches are cheap.

    cdef int decode_plainly(self, Frame* frame) except -1 nogil:
        if self.plain is None:
            with gil:
                self.plain = Viterbi(self.registers, self.budget.max_effort, 0, self.pass_effort)
        self.plain.budget.effort = self.plain.budget.next_poll = 0
        cdef int outcome = self.plain.decode_frame(frame)
        self.budget.effort = 0  # The float32 attempt is not counted, so effort does not depend on rounding.
        spend(&self.budget, self.plain.budget.effort)
        return outcome

    cdef int forward_pass(self, const double* llr, int64_t start) except -1 nogil:
        cdef int64_t state
        cdef int step = 0, end, steps = self.shape.steps
        cdef double subtracted = 0
        cdef float initial = 0 if start == ANY_STATE else INFINITY
        for state in range(self.states):
            self.metrics[state] = initial
        if start != ANY_STATE:
            self.metrics[start] = 0
        while step < steps:
            if step:
                poll_signals()
            end = min(steps, step + 1 + ((1 << 24) >> self.shape.memory))
            subtracted += self.loops.viterbi_states(&self.code, llr, step, end, self.metrics, self.decisions)
            step = end
        # Rescaling makes NaN of a frame that no path fits.
        cdef const float* last = self.metrics + steps % 2 * self.states
        for state in range(self.states if self.shape.tail_biting else 1):
            self.ends[state] = subtracted + last[state] if subtracted < INFINITY else INFINITY
        return 0

    cdef int64_t trace(self, int64_t state, uint8_t* message) noexcept nogil:
        cdef int step, memory = self.shape.memory, lanes = self.vector.lanes
        cdef int lane_bits = lowest_bit(lanes)
        cdef const uint16_t* decisions = self.decisions
        cdef int64_t node
        if memory == WORD_MEMORY:
            return trace_words(&self.code, <const uint64_t*>decisions, state, message)
        for step in range(self.shape.steps - 1, -1, -1):
            if step < self.shape.message_steps:
                message[step] = state >> (memory - 1)
            node = (<int64_t>step << memory) + state
            state = state << 1 & (self.states - 1) | decisions[node >> lane_bits] >> (node & (lanes - 1)) & 1
        return state
