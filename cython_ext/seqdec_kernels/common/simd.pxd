from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef extern from "common/routines.h" nogil:
    enum:
        MAX_LANES

    ctypedef struct Routines:
        const char* name
        int lanes
        void rank(const int64_t*, int, int64_t*) nogil
        void eliminate(uint64_t*, int, int, int, int*) nogil
        void unpack(const uint8_t*, int64_t, uint8_t*) nogil
        double discrepancy(const double*, const uint8_t*, int64_t) nogil
        void bit_costs(const double*, int64_t, double*) nogil


cdef const Routines* routines() noexcept nogil
