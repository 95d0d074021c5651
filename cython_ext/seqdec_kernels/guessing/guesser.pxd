from libc.stdint cimport uint8_t, uint64_t

from seqdec_kernels.common.search cimport Search


cdef class Guesser(Search):
    cdef int words
    cdef object parity_check
    cdef const uint64_t* columns
    cdef uint64_t* digests          # By position: the XOR of a column's words, so the column if it has one.
    cdef uint8_t* is_guessed        # By position: whether a pattern may flip it.
    cdef bint skips_parity
    # The rest is of one frame.
    cdef uint8_t* hard
    cdef uint64_t* hard_syndrome
    cdef uint64_t hard_digest
    cdef int hard_parity
    cdef int flippable, ranked      # How many positions have a rank, and how many of these are sorted yet.
    cdef int leaves
    cdef uint64_t* keys             # A tournament, which yields the positions from the least reliable on.
    cdef int* winners
    cdef int* positions             # By rank, from 0:
    cdef double* weights            # what a flip costs,
    cdef uint64_t* ranked_digests   # and what it adds to the digest of the syndrome.
    cdef int* flips                 # The ranks of the pattern in hand,
    cdef uint64_t* syndrome         # and the syndrome that it leaves.

    cdef void decide_hard(self, const double* llr) noexcept nogil
    cdef void start_ranking(self, const double* llr, bint by_reliability) noexcept nogil
    cdef void rank_up_to(self, int count) noexcept nogil
    cdef bint leaves_codeword(self, int count) noexcept nogil
    cdef void draft_word(self, int count, double cost) noexcept nogil
