"""The loop over a batch of frames, shared by all decoders."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from seqdec_kernels.common.budget cimport spend
from seqdec_kernels.common.shortlist cimport shortlist, word_at
from seqdec_kernels.common.simd cimport routines

# Beyond these, sums of costs overflow, or costs are subnormal and lose the bits that order them.
cdef double TINY = 1e-290, HUGE = 1e300


# NumPy's C interface makes and reads the arrays. np.empty and memoryviews take longer than an easy frame.
cnp.import_array()


cdef object new_vector(cnp.npy_intp count, int kind):
    return cnp.PyArray_SimpleNew(1, &count, kind)


cdef object new_words(cnp.npy_intp count, cnp.npy_intp bits):
    cdef cnp.npy_intp[2] shape = [count, bits]
    return cnp.PyArray_SimpleNew(2, shape, cnp.NPY_UINT8)


cdef void* data(array) noexcept:
    return cnp.PyArray_DATA(<cnp.ndarray>array)


cdef cnp.ndarray as_doubles(array, int axes):
    """The array itself, if it is contiguous and of float64, and otherwise a copy that is."""
    return cnp.PyArray_FROMANY(array, cnp.NPY_DOUBLE, axes, axes, cnp.NPY_ARRAY_CARRAY_RO)


def without_nan(frames):
    """The frames as contiguous float64. For a few frames this is quicker than NumPy's search for NaN."""
    cdef cnp.ndarray llr = as_doubles(frames, 2)
    cdef const double* values = <double*>data(llr)
    cdef Py_ssize_t place
    for place in range(cnp.PyArray_SIZE(llr)):
        if values[place] != values[place]:
            raise FloatingPointError("llr has NaN")
    return llr


cdef class Search:
    """A decoder with its working memory. Only one thread may use it at a time.

    A search implements `gather`, and then gives the best word, lists and counts. One that can only give the
    best word implements `decode_frame` instead.
    """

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
        self.held_bytes += size
        return <void*>((<size_t><char*>buffer + 63) & ~<size_t>63)

    def is_light(self):
        """Whether it holds so little memory that it may be kept for the next batch."""
        return self.held_bytes < 1 << 21 and self.most_effort < 1 << 16

    cdef int make_room(self, int size) except -1:
        """A search whose `decode_frame` is the one below calls this once, for one word."""
        cdef int64_t width = self.message_length + self.length
        self.found.size, self.found.width = size, width
        self.found.costs = <double*>self.allocate(size * sizeof(double))
        self.found.places = <int32_t*>self.allocate(size * sizeof(int32_t))
        self.found.words = <uint8_t*>self.allocate((size + 1) * width)
        self.draft.message = self.found.words + size * width
        self.draft.codeword = self.draft.message + self.message_length
        return 0

    cdef int gather(self, const double* llr) except -1 nogil:
        """Offer every word that costs less than `found.limit`, which falls as they come.

        Returns CERTIFIED if none was missed, and otherwise EXHAUSTED. With `found.tally` a word must come
        only once, and only its discrepancy need be written.
        """
        with gil:
            raise NotImplementedError

    cdef void offer(self) noexcept nogil:
        shortlist(&self.found, self.draft.discrepancy, self.draft.message)

    cdef int fill_list(self, const double* llr, double limit) except -1 nogil:
        self.found.count, self.found.limit, self.draft.llr = 0, limit, llr
        return self.gather(llr)

    cdef void hand_out(self, int rank, Frame* frame) noexcept nogil:
        """Past the words that were found, this gives the zero word."""
        if rank < self.found.count:
            memcpy(frame.message, word_at(&self.found, rank), self.message_length)
            memcpy(frame.codeword, word_at(&self.found, rank) + self.message_length, self.length)
            frame.discrepancy = self.found.costs[rank]
        else:
            memset(frame.message, 0, self.message_length)
            memset(frame.codeword, 0, self.length)
            frame.discrepancy = self.vector.discrepancy(frame.llr, frame.codeword, self.length)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        """Fill in the message, the codeword and its discrepancy, and return an Outcome."""
        cdef int outcome = self.fill_list(frame.llr, frame.limit)
        self.hand_out(0, frame)
        return outcome

    def decode(self, frames, limits=None, int size=0):
        """The message, codeword, discrepancy, effort, and whether certified or exhausted, of each row.

        A row's search may stop once it knows that no word costs less than its entry in `limits`.
        With a `size`, the first three have that many rows for each frame, best first. Those that the search
        did not find have an infinite discrepancy.
        """
        cdef cnp.ndarray llr = as_doubles(frames, 2)
        if limits is not None:
            limits = as_doubles(limits, 1)
        if llr.shape[1] != self.length or size < 0 or (limits is not None and len(limits) != llr.shape[0]):
            raise ValueError(f"expected frames of {self.length} values, and a limit for each")
        if size:
            self.make_room(size)
        arrays = self.decode_rows(llr, limits, size)
        if self.extremes and not self.needs_true_scale:
            self.decode_rescaled(llr, limits, size, arrays)
        return arrays

    def decode_rescaled(self, llr, limits, size, arrays):
        """Decode the extreme rows again, times a power of two that makes their discrepancy ordinary.

        What then overflows or underflows is too far from that discrepancy to matter.
        """
        last = arrays[2].reshape(len(llr), -1)[:, max(size, 1) - 1]
        tiny, unlimited = (last > 0) & (last < TINY), limits is None or np.isinf(limits)
        rows = np.flatnonzero(tiny | (last > HUGE) & unlimited)  # A guess past its limit is as good as any.
        magnitudes = np.abs(llr[rows])
        rows = rows[tiny[rows] | ((magnitudes > 1 / TINY) & (magnitudes < np.inf)).any(axis=1)]
        if not rows.size:
            return
        scales = np.where(tiny[rows], 2.0**600, 2.0**-64)[:, np.newaxis]
        with np.errstate(over="ignore", under="ignore"):
            for whole, part in zip(arrays, self.decode_rows(as_doubles(llr[rows] * scales, 2), None, size)):
                width = whole.size // len(llr)
                whole.reshape(len(llr), width)[rows] = part.reshape(len(rows), width)
            arrays[2].reshape(len(llr), -1)[rows] /= scales

    cdef tuple decode_rows(self, llr, limits, int size):
        cdef Py_ssize_t row, rank, count = len(llr), words = max(size, 1)
        arrays = (
            new_words(count * words, self.message_length),
            new_words(count * words, self.length),
            new_vector(count * words, cnp.NPY_DOUBLE),
            new_vector(count, cnp.NPY_INT64),
            new_vector(count, cnp.NPY_BOOL),
            new_vector(count, cnp.NPY_BOOL),
        )
        cdef uint8_t* messages = <uint8_t*>data(arrays[0])
        cdef uint8_t* codewords = <uint8_t*>data(arrays[1])
        cdef double* discrepancies = <double*>data(arrays[2])
        cdef int64_t* efforts = <int64_t*>data(arrays[3])
        cdef uint8_t* certified = <uint8_t*>data(arrays[4])
        cdef uint8_t* exhausted = <uint8_t*>data(arrays[5])
        cdef const double* rows = <double*>data(llr)
        cdef const double* row_limits = NULL if limits is None else <double*>data(limits)
        cdef int outcome
        cdef Frame frame
        self.extremes = False
        with nogil:
            for row in range(count):
                frame.llr, frame.remaining = rows + row * self.length, count - row
                frame.limit = row_limits[row] if row_limits else INFINITY
                if size:
                    outcome = self.fill_list(frame.llr, frame.limit)
                for rank in range(words):
                    frame.message = messages + (row * words + rank) * self.message_length
                    frame.codeword = codewords + (row * words + rank) * self.length
                    if size:
                        self.hand_out(rank, &frame)
                        frame.discrepancy = frame.discrepancy if rank < self.found.count else INFINITY
                    else:
                        outcome = self.decode_frame(&frame)
                    discrepancies[row * words + rank] = frame.discrepancy
                self.extremes |= frame.discrepancy > HUGE or 0 < frame.discrepancy < TINY
                if frame.discrepancy == 0:  # Nothing beats the hard decision, however it was found.
                    outcome = CERTIFIED
                elif outcome == CERTIFIED and frame.limit < INFINITY and frame.discrepancy >= frame.limit:
                    outcome = UNPROVED
                certified[row], exhausted[row] = outcome == CERTIFIED, outcome == EXHAUSTED
                efforts[row] = self.budget.effort
                self.most_effort = max(self.most_effort, self.budget.effort)
                # Work that effort does not count also brings the next look for signals nearer.
                self.budget.next_poll -= self.budget.effort + self.length * (1 + self.length // 256)
                self.budget.effort = 0
                spend(&self.budget, 0)
        return arrays

    def count(self, const double[::1] weights, int up_to):
        """How many words have each weight up to this one, or None if the budget ran out; and the effort.

        `weights` has a whole number for each position: how often it is sent.
        """
        if weights.shape[0] != self.length or up_to < 0 or (np.asarray(weights) < 0).any():
            raise ValueError(f"expected {self.length} weights")
        self.make_room(1)
        counts = np.zeros(up_to + 1, np.int64)
        cdef int64_t[::1] tally = counts
        self.found.tally, self.budget.effort, self.budget.next_poll = &tally[0], 0, 0
        try:
            with nogil:
                outcome = self.fill_list(&weights[0], up_to + 0.5)
        finally:
            self.found.tally = NULL
        return None if outcome == EXHAUSTED else counts, self.budget.effort
