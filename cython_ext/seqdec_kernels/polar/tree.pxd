from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "polar/tree_search_loops.h" nogil:
    ctypedef struct PolarLeaf:
        int32_t tags[256]
        uint8_t choice_of[256]
        int32_t heads[16]
        int32_t varying
        uint32_t valid
        int32_t choices, record

    ctypedef struct PolarTree:
        int64_t count, state_bytes
        const PolarLeaf* leaves
        const uint8_t* steps


cdef class Tree:
    cdef PolarTree tree
    cdef readonly int64_t length, message_length
    cdef int64_t output_words
    cdef const uint64_t* outputs  # As the tree's steps, for the packed message and codeword.
    cdef const double[::1] profile
    cdef list buffers

    cdef void* aligned(self, array) except NULL
