from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.common.budget cimport Budget
from seqdec_kernels.common.shortlist cimport Shortlist
from seqdec_kernels.common.simd cimport Routines


cdef enum Outcome:
    UNPROVED
    CERTIFIED
    EXHAUSTED


cdef struct Frame:
    const double* llr
    uint8_t* message
    uint8_t* codeword
    double discrepancy
    double limit       # A search may give up, UNPROVED, once it knows that no word costs less.
    int64_t remaining  # How many frames of the batch are left, this one included.


cdef class Search:
    cdef int64_t length, message_length
    cdef Budget budget
    cdef const Routines* vector
    cdef list buffers
    cdef int64_t held_bytes, most_effort
    cdef bint needs_true_scale, extremes
    cdef Shortlist found
    cdef Frame draft   # Where `gather` writes a word before it offers it.

    cdef void* allocate(self, size_t size) except NULL
    cdef int make_room(self, int size) except -1
    cdef int gather(self, const double* llr) except -1 nogil
    cdef void offer(self) noexcept nogil
    cdef int fill_list(self, const double* llr, double limit) except -1 nogil
    cdef void hand_out(self, int rank, Frame* frame) noexcept nogil
    cdef int decode_frame(self, Frame* frame) except -1 nogil
    cdef tuple decode_rows(self, llr, limits, int size)
