from seqdec_kernels.common.search cimport Frame
from seqdec_kernels.common.trellis_search cimport TrellisSearch
from seqdec_kernels.viterbi.viterbi cimport Viterbi


cdef extern from "<fenv.h>" nogil:
    enum:
        FE_TOWARDZERO
    int fegetround()
    int fesetround(int)


cdef class BoundedViterbi(TrellisSearch):
    cdef Viterbi plain
    cdef long long pass_effort

    cdef int find_path(self, Frame* frame, double* lower_bound) except -1 nogil
