"""The loop over a batch of frames, shared by all decoders."""

import numpy as np

from seqdec_kernels.structures.budget cimport spend
from seqdec_kernels.vector.simd cimport routines

# Beyond these, sums of costs overflow, or costs are subnormal and lose the bits that order them.
cdef double TINY = 1e-290, HUGE = 1e300


cdef class Search:
    """A decoder with its working memory. Make one for each batch, so that threads share nothing."""

    def __init__(self, length, message_length, max_effort, max_bytes):
        self.length, self.message_length = length, message_length
        self.budget = Budget(effort=0, max_effort=max_effort, max_bytes=max_bytes, next_poll=1 << 18)
        self.vector = routines()
        self.buffers = []
        self.needs_true_scale = False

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
        if llr.shape[1] != self.length:
            raise ValueError(f"expected frames of {self.length} values, got {llr.shape[1]}")
        arrays = self.decode_rows(llr)
        cdef const double[::1] found = arrays[2]
        cdef Py_ssize_t row
        extreme = [row for row in range(llr.shape[0]) if found[row] > HUGE or 0 < found[row] < TINY]
        if extreme and not self.needs_true_scale:
            self.decode_rescaled(np.asarray(llr), np.array(extreme), arrays)
        return arrays

    def decode_rescaled(self, llr, rows, arrays):
        """Decode these rows again, times a power of two that brings their discrepancy into the safe range.

        What then overflows or underflows is too far from that discrepancy to matter.
        """
        magnitudes, tiny = np.abs(llr[rows]), arrays[2][rows] < TINY
        helps = tiny | ((magnitudes > TINY ** -1) & (magnitudes < np.inf)).any(axis=1)
        rows, scales = rows[helps], np.where(tiny[helps], 2.0**600, 2.0**-64)
        with np.errstate(over="ignore", under="ignore"):
            for whole, part in zip(arrays, self.decode_rows(llr[rows] * scales[:, np.newaxis])):
                whole[rows] = part
            arrays[2][rows] /= scales

    cdef tuple decode_rows(self, const double[:, ::1] llr):
        cdef Py_ssize_t row, count = llr.shape[0]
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
