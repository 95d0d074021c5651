from libc.stdint cimport uint8_t

from seqdec_kernels.common.search cimport Search


cdef extern from "viterbi/rounded_group.h" nogil:
    ctypedef struct RoundedGroup:
        const void* llr
        int count, single
        uint8_t* messages
        uint8_t* codewords
        uint8_t* proved
        double* discrepancies


ctypedef void (*GroupDecoder)(Search kernel, const RoundedGroup* group) noexcept nogil

cdef tuple attempt_in_groups(Search kernel, llr, Py_ssize_t width, GroupDecoder decode)
