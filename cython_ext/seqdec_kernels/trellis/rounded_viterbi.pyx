"""The Viterbi algorithm in 16-bit integers, for batches. It proves most answers, and marks the rest."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.structures.budget cimport poll_signals
from seqdec_kernels.structures.search cimport Search
from seqdec_kernels.trellis.registers cimport Registers, label_of
from seqdec_kernels.vector.simd cimport MAX_STATES_SIDE_BY_SIDE, MAX_VECTOR_OUTPUTS, Butterflies, Routines


cdef extern from "vector/rounded_viterbi_loops.h" nogil:
    ctypedef struct RoundedGroup:
        const void* llr
        int count, single
        uint8_t* messages
        uint8_t* codewords
        uint8_t* proved
        double* discrepancies

    ctypedef struct RoundedRoutines:
        void decode(const Butterflies*, const RoundedGroup*, void*, const Routines*) nogil

    int64_t rounded_vectors(const Butterflies*)
    const RoundedRoutines* rounded_routines(int lanes)


# On longer frames, rounding takes more than most margins, and the gaps outgrow the caches.
cdef enum:
    MOST_BITS = 2400
    MOST_GAPS = 1 << 16


def rounds_well(Registers registers not None):
    shape = &registers.shape
    if shape.inputs > 1 or shape.outputs > MAX_VECTOR_OUTPUTS or shape.tail_biting:
        return False
    if not 8 <= 1LL << min(shape.memory, 32) <= MAX_STATES_SIDE_BY_SIDE:
        return False
    brief = shape.steps * shape.outputs <= MOST_BITS and shape.steps << (shape.memory - 1) <= MOST_GAPS
    return brief and shape.newest_label + 1 == shape.oldest_label + 1 == 1ULL << shape.outputs


cdef class RoundedViterbi(Search):
    cdef Butterflies code
    cdef void* memory

    def __init__(self, Registers registers not None):
        if not rounds_well(registers):
            raise ValueError("this trellis cannot be decoded in integers")
        shape = &registers.shape
        Search.__init__(self, shape.steps * shape.outputs, shape.message_steps, 0, 0)
        cdef uint8_t* labels = <uint8_t*>self.allocate(2 << shape.memory)
        cdef int branch
        for branch in range(2 << shape.memory):
            labels[branch] = label_of(shape, branch)
        self.code = Butterflies(shape.memory, shape.outputs, shape.message_steps, shape.steps, labels)
        self.memory = self.allocate(rounded_vectors(&self.code) * 4 * self.vector.lanes)

    def attempt(self, llr):
        """The message, codeword and discrepancy of each row, and whether those are proved.

        The rows are float32 or float64. One that has NaN is not proved.
        """
        if llr.dtype not in (np.float32, np.float64) or llr.shape[1] != self.length:
            raise ValueError(f"expected frames of {self.length} floats")
        cdef const uint8_t[:, ::1] rows = llr.view(np.uint8)
        cdef Py_ssize_t first = 0, unproved = 0, lane, count = rows.shape[0], width = 2 * self.vector.lanes
        arrays = (
            np.empty((count, self.message_length), np.uint8),
            np.empty((count, self.length), np.uint8),
            np.empty(count),
            np.zeros(count, bool),
        )
        cdef uint8_t[:, ::1] messages = arrays[0], codewords = arrays[1]
        cdef double[::1] discrepancies = arrays[2]
        cdef uint8_t[::1] proved = arrays[3]
        cdef RoundedGroup group
        group.single = llr.dtype == np.float32
        with nogil:
            # Where most frames fail, as with known bits or many ties, the rest of the batch does without.
            while first < count and 2 * unproved < first + width:
                group.llr, group.count = &rows[first, 0], min(width, count - first)
                group.messages, group.codewords = &messages[first, 0], &codewords[first, 0]
                group.proved, group.discrepancies = &proved[first], &discrepancies[first]
                rounded_routines(self.vector.lanes).decode(&self.code, &group, self.memory, self.vector)
                for lane in range(group.count):
                    unproved += not group.proved[lane]
                first += width
                if first % 4096 == 0:
                    poll_signals()
        return arrays
