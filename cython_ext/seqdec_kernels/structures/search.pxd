from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.structures.budget cimport Budget
from seqdec_kernels.vector.simd cimport Routines


cdef enum Outcome:
    UNPROVED
    CERTIFIED
    EXHAUSTED


cdef struct Frame:
    const double* llr
    uint8_t* message
    uint8_t* codeword
    double discrepancy
    int64_t remaining  # How many frames of the batch are left, this one included.


cdef class Search:
    cdef int64_t length, message_length
    cdef Budget budget
    cdef const Routines* vector
    cdef list buffers
    cdef bint needs_true_scale

    cdef void* allocate(self, size_t size) except NULL
    cdef tuple decode_rows(self, const double[:, ::1] llr)
    cdef int decode_frame(self, Frame* frame) except -1 nogil
