from libc.stdint cimport int64_t, uint8_t, uint64_t

from seqdec_kernels.common.search cimport Frame, Search


cdef struct Basis:
    # A frame seen from an information set. A codeword is the hard decision with some information bits
    # flipped; its syndrome then says which parity bits must be flipped too.
    int size, checks, words
    int* positions          # Of the information bits, from the last level of the code tree to the first,
    double* weights         # what it costs to flip each,
    uint64_t* columns       # and the words that a flip adds to the syndrome.
    uint64_t* syndrome      # With no flips.
    int* parity_rows        # The syndrome bits, from the least reliable parity bit to the most.
    int* parity_positions   # By syndrome bit.
    double* parity_weights
    double* nibble_costs    # 16 sums of weights for every four syndrome bits.


cdef class BlockSearch(Search):
    cdef Basis basis
    cdef object parity_check
    cdef const uint64_t* check_columns
    cdef int stride
    cdef int64_t* keys
    cdef int64_t* ranks
    cdef int* order
    cdef int* pivot_rows
    cdef uint64_t* matrix
    cdef double best            # Only codewords that cost less are still wanted.
    cdef double kept_cost       # The best codeword so far:
    cdef int* best_flips
    cdef int best_count
    cdef uint64_t* best_syndrome

    cdef bint decide_hard(self, Frame* frame) noexcept nogil
    cdef void choose_basis(self, const double* llr, bint by_reliability) noexcept nogil
    cdef void keep(self, double cost, const int* flips, int count, const uint64_t* syndrome) noexcept nogil
    cdef void finish(self, Frame* frame) noexcept nogil


cdef inline double parity_cost(const Basis* basis, const uint64_t* syndrome) noexcept nogil:
    cdef const uint8_t* syndrome_bytes = <const uint8_t*>syndrome
    cdef double low = 0, high = 0
    cdef int byte
    for byte in range((basis.checks + 7) >> 3):
        low += basis.nibble_costs[32 * byte + (syndrome_bytes[byte] & 15)]
        high += basis.nibble_costs[32 * byte + 16 + (syndrome_bytes[byte] >> 4)]
    return low + high


cdef inline void flip(const Basis* basis, int index, const uint64_t* before, uint64_t* after) noexcept nogil:
    cdef int word
    if basis.words == 1:
        after[0] = before[0] ^ basis.columns[index]
        return
    for word in range(basis.words):
        after[word] = before[word] ^ basis.columns[index * basis.words + word]


cdef inline bint bit_of(const uint64_t* words, int bit) noexcept nogil:
    return words[bit >> 6] >> (bit & 63) & 1
