"""The loop over a batch of frames, shared by all decoders."""

import numpy as np

from seqdec_kernels.structures.budget cimport spend
from seqdec_kernels.vector.simd cimport routines


cdef class Search:
    """A decoder with its working memory. Make one for each batch, so that threads share nothing."""

    def __init__(self, length, message_length, max_effort, max_bytes):
        self.length, self.message_length = length, message_length
        self.budget = Budget(effort=0, max_effort=max_effort, max_bytes=max_bytes, next_poll=1 << 18)
        self.vector = routines()
        self.buffers = []

    cdef void* allocate(self, size_t size) except NULL:
        """Zeroed memory, aligned for vectors, that lives as long as this object."""
        cdef bytearray buffer = bytearray(size + 63)
        self.buffers.append(buffer)
        return <void*>((<size_t><char*>buffer + 63) & ~<size_t>63)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        """Fill in the message, the codeword and its discrepancy, and return an Outcome."""
        with gil:
            raise NotImplementedError

    def decode(self, const double[:, ::1] llr):
        """The message, codeword, discrepancy, effort, and whether certified or exhausted, of each row."""
        cdef Py_ssize_t row, count = llr.shape[0]
        if llr.shape[1] != self.length:
            raise ValueError(f"expected frames of {self.length} values, got {llr.shape[1]}")
        arrays = (
            np.empty((count, self.message_length), np.uint8),
            np.empty((count, self.length), np.uint8),
            np.empty(count),
            np.empty(count, np.int64),
            np.empty(count, bool),
            np.empty(count, bool),
        )
        cdef uint8_t[:, ::1] messages = arrays[0], codewords = arrays[1]
        cdef double[::1] discrepancies = arrays[2]
        cdef int64_t[::1] efforts = arrays[3]
        cdef uint8_t[::1] certified = arrays[4], exhausted = arrays[5]
        cdef int outcome
        cdef Frame frame
        with nogil:
            for row in range(count):
                frame.llr, frame.codeword, frame.remaining = &llr[row, 0], &codewords[row, 0], count - row
                frame.message = &messages[row, 0] if self.message_length else NULL
                outcome = self.decode_frame(&frame)
                if frame.discrepancy == 0:  # Nothing beats the hard decision, however it was found.
                    outcome = CERTIFIED
                certified[row], exhausted[row] = outcome == CERTIFIED, outcome == EXHAUSTED
                discrepancies[row], efforts[row] = frame.discrepancy, self.budget.effort
                # Work that effort does not count also brings the next look for signals nearer.
                self.budget.next_poll -= self.budget.effort + self.length * (1 + self.length // 256)
                self.budget.effort = 0
                spend(&self.budget, 0)
        return arrays
