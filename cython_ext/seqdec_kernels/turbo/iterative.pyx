"""Iterative decoding of a turbo code, in groups of as many frames as a vector has lanes."""

import numpy as np

cimport numpy as cnp
from libc.math cimport isinf
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from seqdec_kernels.common.budget cimport Budget, spend
from seqdec_kernels.common.simd cimport MAX_LANES, Routines, routines
from seqdec_kernels.turbo.encoders cimport Encoders
from seqdec_kernels.turbo.float_range cimport Rescaling, rescale, restore


cdef extern from "turbo/iterative_loops.h" nogil:
    ctypedef struct Group:
        int memory, feedback, forward, log_map
        float scale
        int64_t message_bits, steps, length, window
        const uint8_t* labels
        const int32_t* partners[2]
        const int32_t* slots
        float* received
        float* posteriors
        float* inputs
        float* metrics
        float* checkpoints
        uint16_t* decisions

    ctypedef struct IterativeRoutines:
        int is_ordinary(const double*, int64_t) nogil
        void load(const Group*, const double**) nogil
        void iterate(const Group*, int) nogil

    const IterativeRoutines* iterative_routines(int lanes)


# The most forward metrics to keep. A longer trellis is cut into windows, whose metrics are computed twice.
KEPT_METRICS = 2**16

cnp.import_array()


cdef struct Answers:
    uint8_t* messages
    uint8_t* codewords
    double* discrepancies
    int64_t* iterations
    uint8_t* failed
    double* posteriors


cdef class Iterative:
    """A decoder with its working memory. Only one thread may use it at a time."""

    cdef Encoders encoders
    cdef Group group
    cdef Budget budget
    cdef int64_t iterations
    cdef const uint16_t[:, ::1] checks
    cdef float* posteriors
    cdef double* rescaled
    cdef const double* frames[MAX_LANES]
    cdef Rescaling rescalings[MAX_LANES]
    cdef list buffers
    cdef readonly int64_t held_bytes

    def __init__(self, Encoders encoders not None, checks, bint log_map, float scale, int64_t iterations):
        """A frame stops when its message passes the `checks`, if there are any."""
        if checks.shape[1] != encoders.message_bits or iterations < 1:
            raise ValueError("the checks do not fit the code, or there are no iterations")
        self.encoders, self.iterations, self.buffers = encoders, iterations, []
        self.checks = np.ascontiguousarray(checks, np.uint16) * np.uint16(0xFFFF)
        cdef Group* group = &self.group
        cdef int64_t step, steps = encoders.steps, states = encoders.states
        cdef int64_t vector = MAX_LANES * sizeof(float)
        group.memory, group.feedback, group.forward = encoders.memory, encoders.feedback, encoders.forward
        group.log_map, group.scale, group.labels = log_map, scale, encoders.labels
        group.message_bits, group.steps, group.length = encoders.message_bits, steps, encoders.length
        group.window = min(steps, KEPT_METRICS // states)
        group.received = <float*>self.allocate(4 * steps * vector)
        self.posteriors = <float*>self.allocate(4 * steps * vector)
        group.inputs = <float*>self.allocate(2 * steps * vector)
        group.metrics = <float*>self.allocate(group.window * states * vector)
        group.checkpoints = <float*>self.allocate((steps // group.window + 2) * states * vector)
        group.decisions = <uint16_t*>self.allocate(steps * sizeof(uint16_t))
        self.rescaled = <double*>self.allocate(MAX_LANES * group.length * sizeof(double))
        cdef int32_t* slots = <int32_t*>self.allocate(group.length * sizeof(int32_t))
        for side in range(2):
            group.partners[side] = encoders.partners[side]
            for step in range(steps):
                slots[encoders.systematic[side][step]] = side * steps + step
                slots[encoders.parity[side][step]] = (2 + side) * steps + step
        group.slots = slots

    cdef void* allocate(self, size_t size) except NULL:
        """It is aligned for vectors and not cleared, so a part that is never used takes no memory."""
        buffer = np.empty(size + 63, np.uint8)
        self.buffers.append(buffer)
        self.held_bytes += size
        return <void*>((<size_t>cnp.PyArray_DATA(buffer) + 63) & ~<size_t>63)

    def decode(self, const double[:, ::1] llr, bint soft=False):
        """Each row's message, codeword, discrepancy and iterations, whether it fails the checks, and with
        `soft` the a-posteriori LLRs of its codeword."""
        cdef int64_t first = 0, count = llr.shape[0], length = self.group.length
        if llr.shape[1] != length or not count:
            raise ValueError(f"expected frames of {length} values")
        arrays = (
            np.empty((count, self.group.message_bits), np.uint8),
            np.empty((count, length), np.uint8),
            np.empty(count),
            np.empty(count, np.int64),
            np.empty(count, np.bool_),
            np.empty((count, length if soft else 0)),
        )
        cdef Answers answers
        answers.messages = <uint8_t*>cnp.PyArray_DATA(arrays[0])
        answers.codewords = <uint8_t*>cnp.PyArray_DATA(arrays[1])
        answers.discrepancies = <double*>cnp.PyArray_DATA(arrays[2])
        answers.iterations = <int64_t*>cnp.PyArray_DATA(arrays[3])
        answers.failed = <uint8_t*>cnp.PyArray_DATA(arrays[4])
        answers.posteriors = <double*>cnp.PyArray_DATA(arrays[5])
        self.group.posteriors = self.posteriors if soft else NULL
        cdef const Routines* vector = routines()
        with nogil:
            while first < count:
                self.decode_group(vector, &llr[0, 0], first, min(vector.lanes, count - first), &answers)
                first += vector.lanes
        return arrays

    cdef int decode_group(
        self, const Routines* vector, const double* llr, int64_t first, int count, Answers* answers
    ) except -1 nogil:
        cdef const IterativeRoutines* loops = iterative_routines(vector.lanes)
        cdef int64_t iteration = 0, length = self.group.length
        cdef int lane, failing, passing, finished, running = (1 << count) - 1
        for lane in range(vector.lanes):
            self.frames[lane] = llr + (first + lane) * length if lane < count else self.frames[0]
            if lane < count and not loops.is_ordinary(self.frames[lane], length):
                rescale(
                    self.frames[lane], length, self.group.log_map, self.rescaled + lane * length,
                    &self.rescalings[lane],
                )
                self.frames[lane] = self.rescaled + lane * length
        loops.load(&self.group, self.frames)
        while running:
            iteration += 1
            loops.iterate(&self.group, self.checks.shape[0] > 0 or iteration == self.iterations)
            spend(&self.budget, self.group.steps << self.group.memory)
            failing = self.failing_lanes()
            passing = ~failing if self.checks.shape[0] else 0
            finished = running if iteration == self.iterations else running & passing
            running &= ~finished
            for lane in range(count):
                if finished >> lane & 1:
                    answers.iterations[first + lane] = iteration
                    answers.failed[first + lane] = failing >> lane & 1
                    self.hand_out(vector, lane, llr + (first + lane) * length, first + lane, answers)
        return 0

    cdef int failing_lanes(self) noexcept nogil:
        cdef const uint16_t* decisions = self.group.decisions
        cdef const uint16_t* check
        cdef uint16_t syndrome, failing = 0
        cdef int64_t row, bit
        for row in range(self.checks.shape[0]):
            check, syndrome = &self.checks[row, 0], 0
            for bit in range(self.group.message_bits):
                syndrome ^= decisions[bit] & check[bit]
            failing |= syndrome
        return failing

    cdef void hand_out(
        self, const Routines* vector, int lane, const double* llr, int64_t row, Answers* answers
    ) noexcept nogil:
        cdef int64_t bit, length = self.group.length, message_bits = self.group.message_bits
        cdef const uint16_t* decisions = self.group.decisions
        cdef uint16_t own = 1 << lane
        cdef uint8_t* message = answers.messages + row * message_bits
        cdef uint8_t* codeword = answers.codewords + row * length
        cdef double value
        for bit in range(message_bits):
            message[bit] = <uint16_t>(decisions[bit] & own) != 0
        self.encoders.encode_one(message, codeword)
        answers.discrepancies[row] = vector.discrepancy(llr, codeword, length)
        if self.group.posteriors:
            for bit in range(length):
                value = self.posteriors[<int64_t>self.group.slots[bit] * vector.lanes + lane]
                if self.frames[lane] != llr:
                    value = restore(value, &self.rescalings[lane])
                answers.posteriors[row * length + bit] = llr[bit] if isinf(llr[bit]) else value
