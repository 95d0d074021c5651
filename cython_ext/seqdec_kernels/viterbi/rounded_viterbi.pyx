"""The Viterbi algorithm in 16-bit integers, for batches. It proves most answers, and marks the rest."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.common.budget cimport poll_signals
from seqdec_kernels.common.search cimport Search
from seqdec_kernels.common.registers cimport Registers
from seqdec_kernels.common.simd cimport MAX_LANES
from seqdec_kernels.viterbi.butterflies cimport MAX_VECTOR_OUTPUTS, Butterflies, butterflies_of


cdef extern from "viterbi/rounded_viterbi_loops.h" nogil:
    enum:
        MOST_ROUNDED_MEMORY

    ctypedef struct RoundedRoutines:
        void decode(const Butterflies*, const RoundedGroup*, void*) nogil

    int64_t rounded_vectors(const Butterflies*)
    const RoundedRoutines* rounded_routines(int lanes)


# On longer frames, rounding takes more than most margins, and the metrics outgrow the caches.
cdef enum:
    MOST_BITS = 2400
    MOST_NODES = 1 << 18


def rounds_well(Registers registers not None, max_bytes=None):
    shape = &registers.shape
    if shape.inputs > 1 or shape.outputs > MAX_VECTOR_OUTPUTS or shape.tail_biting:
        return False
    if not 3 <= shape.memory <= MOST_ROUNDED_MEMORY:
        return False
    cdef Butterflies code = Butterflies(shape.memory, shape.outputs, shape.message_steps, shape.steps, NULL)
    if max_bytes is not None and rounded_vectors(&code) * 4 * MAX_LANES > max_bytes:
        return False
    brief = shape.steps * shape.outputs <= MOST_BITS and shape.steps << shape.memory <= MOST_NODES
    return brief and shape.newest_label + 1 == shape.oldest_label + 1 == 1ULL << shape.outputs


cdef class RoundedViterbi(Search):
    cdef Butterflies code
    cdef void* memory

    def __init__(self, Registers registers not None):
        if not rounds_well(registers):
            raise ValueError("this trellis cannot be decoded in integers")
        shape = &registers.shape
        Search.__init__(self, shape.steps * shape.outputs, shape.message_steps, 0, 0)
        self.code = butterflies_of(shape, self.allocate(2 << shape.memory))
        self.memory = self.allocate(rounded_vectors(&self.code) * 4 * self.vector.lanes)

    def attempt(self, llr):
        return attempt_in_groups(self, llr, 2 * self.vector.lanes, decode_group)


cdef void decode_group(Search kernel, const RoundedGroup* group) noexcept nogil:
    rounded_routines(kernel.vector.lanes).decode(
        &(<RoundedViterbi>kernel).code, group, (<RoundedViterbi>kernel).memory
    )


cdef tuple attempt_in_groups(Search kernel, llr, Py_ssize_t width, GroupDecoder decode):
    """The message, codeword and discrepancy of each row, and whether those are proved.

    The rows are float32 or float64. One that has NaN is not proved, and without `decode` none is.
    """
    if llr.dtype not in (np.float32, np.float64) or llr.shape[1] != kernel.length:
        raise ValueError(f"expected frames of {kernel.length} floats")
    cdef const uint8_t[:, ::1] rows = llr.view(np.uint8)
    cdef Py_ssize_t first = 0, unproved = 0, lane, count = rows.shape[0]
    arrays = (
        np.empty((count, kernel.message_length), np.uint8),
        np.empty((count, kernel.length), np.uint8),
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
        while decode and first < count and 2 * unproved < first + width:
            group.llr, group.count = &rows[first, 0], min(width, count - first)
            group.messages, group.codewords = &messages[first, 0], &codewords[first, 0]
            group.proved, group.discrepancies = &proved[first], &discrepancies[first]
            decode(kernel, &group)
            for lane in range(group.count):
                unproved += not group.proved[lane]
            first += width
            if first % 1024 == 0:
                poll_signals()
    return arrays
