# The trellis of a code with one input, as the vector passes read it.
from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.common.registers cimport Shape, label_of


cdef extern from "viterbi/butterflies.h" nogil:
    enum:
        MAX_VECTOR_OUTPUTS

    ctypedef struct Butterflies:
        int memory, outputs, message_steps, steps
        const uint8_t* labels


cdef inline Butterflies butterflies_of(const Shape* shape, void* space) noexcept:
    """`space` receives the labels, and has two bytes for each state."""
    cdef uint8_t* labels = <uint8_t*>space
    cdef int64_t branch
    for branch in range(2LL << shape.memory):
        labels[branch] = label_of(shape, branch)
    return Butterflies(shape.memory, shape.outputs, shape.message_steps, shape.steps, labels)
