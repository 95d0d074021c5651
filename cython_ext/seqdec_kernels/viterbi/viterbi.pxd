from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from seqdec_kernels.common.search cimport Frame
from seqdec_kernels.common.trellis_search cimport TrellisSearch

cdef enum:
    ANY_STATE = -1


cdef class Viterbi(TrellisSearch):
    cdef int64_t states, pass_effort
    cdef double* ends           # After a pass: the metric of each end state.
    cdef double* lower_bounds   # For tail-biting: on the codewords through each start state.
    cdef double* spare
    cdef uint64_t* branches     # The 2^k branches into each state,
    cdef uint64_t* labels       # their outputs,
    cdef uint32_t* sources      # and the states that they leave.
    cdef uint8_t* survivors

    cdef int prepare(self) except -1
    cdef int forward_pass(self, const double* llr, int64_t start) except -1 nogil
    cdef int64_t trace(self, int64_t state, uint8_t* message) noexcept nogil
    cdef int find_path(self, Frame* frame, double* metric) except -1 nogil
