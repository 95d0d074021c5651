from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "common/routines.h" nogil:
    enum:
        MAX_LANES
        MAX_VECTOR_OUTPUTS
        MAX_STATES_SIDE_BY_SIDE

    ctypedef struct Butterflies:
        int memory, outputs, message_steps, steps
        const uint8_t* labels

    ctypedef struct Routines:
        const char* name
        int lanes
        void viterbi_frames(
            const Butterflies*, const double*, int, float*, uint16_t*, uint32_t*, double*
        ) nogil
        double viterbi_states(const Butterflies*, const double*, int, int, float*, uint16_t*) nogil
        void rank(const int64_t*, int, int64_t*) nogil
        void eliminate(uint64_t*, int, int, int, int*) nogil
        void relax(const float*, float*, int, uint32_t, float) nogil
        void unpack(const uint8_t*, int64_t, uint8_t*) nogil
        double discrepancy(const double*, const uint8_t*, int64_t) nogil
        void bit_costs(const double*, int64_t, double*) nogil
        void add_noise(const uint32_t*, const uint8_t*, int64_t, double, double, double*) nogil


cdef const Routines* routines() noexcept nogil
