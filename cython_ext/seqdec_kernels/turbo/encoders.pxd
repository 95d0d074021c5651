from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t


cdef class Encoders:
    cdef readonly int memory, states, feedback, forward
    cdef readonly int64_t message_bits, steps, length
    cdef uint8_t labels[512]        # For each branch, twice its systematic bit plus its parity bit.
    cdef uint8_t moves[512]         # For twice a state plus a message bit, the next state,
    cdef uint8_t parities[512]      # and the parity bit.
    # For eight steps, the parity byte and above it the next state: a state's share, and a message byte's.
    cdef uint16_t leaps[2][256]
    cdef const int32_t* partners[2]  # For each encoder's step, the other's step with the same message bit.
    cdef const int32_t* systematic[2]  # For each encoder's step, where its two bits lie in the codeword.
    cdef const int32_t* parity[2]
    cdef object tables

    cdef uint16_t leap(self, int state, int byte) noexcept
    cdef void encode_one(self, const uint8_t* message, uint8_t* codeword) noexcept nogil
