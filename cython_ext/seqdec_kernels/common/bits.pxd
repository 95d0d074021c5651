# Bits in words.
from libc.stdint cimport uint64_t


cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t)
    int parity "__builtin_parityll"(uint64_t)


cdef inline int popcount(uint64_t word) noexcept nogil:
    # The builtin is a slow library call unless the build assumes an instruction that not every x86-64 has.
    word -= word >> 1 & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56
