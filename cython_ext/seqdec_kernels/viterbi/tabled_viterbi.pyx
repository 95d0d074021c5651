"""The Viterbi algorithm with a frame in each lane, for codes with several inputs or many outputs."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from seqdec_kernels.common.budget cimport poll_signals
from seqdec_kernels.common.search cimport Frame, Search
from seqdec_kernels.viterbi.bounded_viterbi cimport FE_TOWARDZERO, BoundedViterbi, fegetround, fesetround
from seqdec_kernels.common.registers cimport (
    Registers, Shape, dense_index, label_of, next_subset, state_after, write_inputs,
)
from seqdec_kernels.viterbi.rounded_viterbi cimport RoundedGroup, attempt_in_groups
from seqdec_kernels.common.simd cimport MAX_LANES, Routines


cdef extern from "viterbi/tabled_viterbi_loops.h" nogil:
    enum:
        TABLED_STEPS

    ctypedef struct Tables:
        int inputs, outputs, message_steps, steps, states, siblings, label_count
        const uint64_t* labels
        const uint32_t* sources
        const uint32_t* entries
        const uint16_t* ranks
        const uint16_t* tail_ranks
        const float** places
        const float** tail_places
        float* costs

    ctypedef struct TabledGroup:
        const double* llr
        int count
        float* metrics
        uint16_t* decisions
        uint32_t* paths
        double lower_bounds[MAX_LANES]

    ctypedef struct TabledRoutines:
        void advance(const Tables*, TabledGroup*, int) nogil
        void trace(const Tables*, TabledGroup*) nogil
        void decode_rounded(const Tables*, const RoundedGroup*, void*, const Routines*) nogil
        int rounded_frames

    int64_t rounded_table_bytes(const Tables*)
    const TabledRoutines* tabled_routines(int lanes)


# On longer frames, rounding takes more than most margins. Larger rows of metrics outgrow the caches.
cdef enum:
    MOST_ROUNDED_BITS = 1600
    MOST_ROUNDED_BYTES = 1 << 22


def takes(Registers registers not None, max_bytes):
    """With more branches, a lone frame would take longer than in the plain decoder."""
    shape = &registers.shape
    if shape.tail_biting or shape.inputs > 4 or shape.total_memory + shape.inputs > 15:
        return False
    cdef int64_t branches = 1 << (shape.total_memory + shape.inputs)
    needed = branches * (2 * shape.steps + 8 * MAX_LANES + 128) + 4LL * MAX_LANES * shape.steps
    return needed + MOST_ROUNDED_BYTES <= max_bytes


cdef class TabledViterbi(BoundedViterbi):
    cdef Tables code
    cdef TabledGroup group
    cdef const TabledRoutines* loops
    cdef uint64_t[::1] branches
    cdef object tables
    cdef void* rounded_memory
    cdef int lane  # The frame of the group to hand out next.

    def __init__(self, registers, max_effort, max_bytes, pass_effort):
        if not takes(registers, max_bytes):
            raise ValueError("this trellis needs another decoder")
        BoundedViterbi.__init__(self, registers, max_effort, max_bytes, pass_effort)
        self.make_tables()
        cdef int64_t vector_bytes = self.vector.lanes * sizeof(float), states = self.code.states
        self.loops = tabled_routines(self.vector.lanes)
        self.group.metrics = <float*>self.allocate(2 * states * vector_bytes)
        marks = states * self.code.steps * ((1 << self.code.inputs) - 1)
        self.group.decisions = <uint16_t*>self.allocate(marks * sizeof(uint16_t))
        self.group.paths = <uint32_t*>self.allocate(self.code.steps * vector_bytes)

    cdef int make_tables(self) except -1:
        cdef const Shape* shape = &self.shape
        cdef int index, states = 1 << shape.total_memory, count = states << shape.inputs, siblings = 0
        cdef uint64_t middle = 0, new = 0, old = 0
        self.branches = np.empty(count, np.uint64)
        cdef uint64_t[::1] labels = np.empty(count, np.uint64)
        cdef uint32_t[::1] numbers = np.empty(states, np.uint32), sources = np.empty(count, np.uint32)
        cdef uint8_t[:, ::1] entries = np.zeros((count, 4), np.uint8)
        for index in range(count):
            self.branches[index], labels[index] = middle | new | old, label_of(shape, middle | new | old)
            numbers[dense_index(shape, state_after(shape, middle | new))] = index >> shape.inputs
            old = next_subset(old, shape.oldest)
            if not old:
                siblings += not middle
                new = next_subset(new, shape.newest & ~shape.oldest)
                if not new:
                    middle = next_subset(middle, shape.state_mask & ~shape.oldest)
        for index in range(count):
            sources[index] = numbers[dense_index(shape, self.branches[index] & shape.state_mask)]
            write_inputs(shape, &entries[index, 0], 0, self.branches[index])

        different, found = np.unique(labels, return_inverse=True)
        in_tail = np.where(np.asarray(self.branches) & np.uint64(shape.newest), len(different), found)
        cdef uint16_t[::1] ranks = np.concatenate([found, in_tail]).astype(np.uint16)
        cdef float* costs = <float*>self.allocate((len(different) + 1) * self.vector.lanes * sizeof(float))
        cdef const float** places = <const float**>self.allocate(2 * count * sizeof(float*))
        for index in range(2 * count):
            places[index] = costs + ranks[index] * self.vector.lanes
        labels = different
        self.tables = labels, sources, entries, ranks
        self.code = Tables(
            shape.inputs, shape.outputs, shape.message_steps, shape.steps, states, siblings, len(different),
            &labels[0], &sources[0], <uint32_t*>&entries[0, 0], &ranks[0], &ranks[count],
            places, places + count, costs,
        )
        return 0

    cdef int find_path(self, Frame* frame, double* lower_bound) except -1 nogil:
        cdef Shape shape = self.shape
        cdef int64_t step, lanes = self.vector.lanes
        if self.lane == self.group.count:
            self.decode_group(frame)
        cdef const uint32_t* path = self.group.paths + self.lane
        cdef const uint64_t* branches = &self.branches[0]
        for step in range(shape.message_steps):
            write_inputs(&shape, frame.message, step, branches[path[step * lanes]])
        lower_bound[0] = self.group.lower_bounds[self.lane]
        self.lane += 1
        return 0

    cdef int decode_group(self, const Frame* frame) except -1 nogil:
        cdef int first = 0, rounding = fegetround()
        self.lane, self.group.llr, self.group.count = 0, frame.llr, min(frame.remaining, self.vector.lanes)
        while first < self.code.steps:
            fesetround(FE_TOWARDZERO)
            self.loops.advance(&self.code, &self.group, first)
            fesetround(rounding)
            first += TABLED_STEPS
            if first % 1024 == 0:
                poll_signals()
        self.loops.trace(&self.code, &self.group)
        return 0

    def attempt(self, llr):
        """As in `RoundedViterbi`: words and discrepancies found in 16-bit integers, and which are proved."""
        if self.length > MOST_ROUNDED_BITS or rounded_table_bytes(&self.code) > MOST_ROUNDED_BYTES:
            return attempt_in_groups(self, llr, 0, NULL)
        if not self.rounded_memory:
            self.rounded_memory = self.allocate(rounded_table_bytes(&self.code))
        return attempt_in_groups(self, llr, self.loops.rounded_frames, decode_rounded)


cdef void decode_rounded(Search kernel, const RoundedGroup* group) noexcept nogil:
    (<TabledViterbi>kernel).loops.decode_rounded(
        &(<TabledViterbi>kernel).code, group, (<TabledViterbi>kernel).rounded_memory, kernel.vector
    )
