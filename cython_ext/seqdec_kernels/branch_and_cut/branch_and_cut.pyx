"""Exact ML by branch and cut, for a code given by its checks."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free, malloc

from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Frame, Search
from seqdec_kernels.common.simd cimport routines


cdef extern from "branch_and_cut/branch_and_cut_loops.h" nogil:
    enum:
        MOST_BITS
        MOST_CHECKS
        INTERRUPTED
        PROVED

    ctypedef struct Graph:
        int bits, checks
        const int32_t* row_starts
        const int32_t* row_bits
        const int32_t* column_starts
        const int32_t* column_checks

    ctypedef struct Job:
        const double* llr
        const uint8_t* start
        double limit
        int64_t max_effort
        int (*interrupted)() noexcept nogil
        uint8_t* codeword
        int64_t effort

    ctypedef struct BranchAndCutRoutines:
        size_t prepare(const Graph*, void*, size_t) nogil
        int solve(void*, Job*) nogil

    const BranchAndCutRoutines* branch_and_cut_routines(int lanes)

cdef extern from "Python.h":
    int signals_raise "PyErr_CheckSignals"()

MAX_BITS, MAX_CHECKS = MOST_BITS, MOST_CHECKS
# The saved bases and the cuts along one path of the tree. Only the part that is used takes up memory.
cdef int64_t MOST_STACK_BYTES = 1 << 28


def bytes_needed(int bits, int checks):
    """Before any branching."""
    cdef Graph graph = Graph(bits, checks, NULL, NULL, NULL, NULL)
    return branch_and_cut_routines(routines().lanes).prepare(&graph, NULL, 0)


cdef int interrupted() noexcept nogil:
    """The exception stays set, for `decode_frame` to pass on."""
    with gil:
        return signals_raise()


cdef class BranchAndCut(Search):
    """Check rows[i] has the bit columns[i]. No pair may come twice."""

    cdef const BranchAndCutRoutines* loops
    cdef char* memory
    cdef void* solver
    cdef const uint8_t[:, ::1] starts
    cdef int64_t frames_to_start

    def __init__(self, rows, columns, int checks, int bits, max_effort, max_bytes):
        rows, columns = np.asarray(rows, np.int32), np.asarray(columns, np.int32)
        inside = ((rows >= 0) & (rows < checks) & (columns >= 0) & (columns < bits)).all()
        if not (0 < bits <= MOST_BITS and 0 <= checks <= MOST_CHECKS and inside):
            raise ValueError("the checks have the wrong shape")
        Search.__init__(self, bits, 0, max_effort, max_bytes)
        cdef Graph graph = Graph(
            bits,
            checks,
            self.keep(np.append(0, np.bincount(rows, minlength=checks).cumsum())),
            self.keep(columns[np.argsort(rows, kind="stable")]),
            self.keep(np.append(0, np.bincount(columns, minlength=bits).cumsum())),
            self.keep(rows[np.argsort(columns, kind="stable")]),
        )
        self.loops = branch_and_cut_routines(self.vector.lanes)
        cdef int64_t needed = self.loops.prepare(&graph, NULL, 0)
        cdef int64_t size = needed + min(max(max_bytes - needed, 0), MOST_STACK_BYTES)
        self.memory = <char*>malloc(size + 63)
        if not self.memory:
            raise MemoryError
        self.solver = <void*>((<size_t>self.memory + 63) & ~<size_t>63)
        self.loops.prepare(&graph, self.solver, size)

    def __dealloc__(self):
        free(self.memory)

    cdef const int32_t* keep(self, values) except NULL:
        cdef const int32_t[::1] kept = np.append(values, 0).astype(np.int32)
        self.buffers.append(kept)
        return &kept[0]

    def is_light(self):
        return self.most_effort < 1 << 24

    def decode_from(self, llr, limits, const uint8_t[:, ::1] starts):
        """As `decode`, with a word to start from for each frame."""
        if starts is None or (starts.shape[0], starts.shape[1]) != llr.shape:
            raise ValueError("expected a word for each frame")
        self.starts, self.frames_to_start = starts, len(llr)
        try:
            return self.decode(llr, limits)
        finally:
            self.starts, self.frames_to_start = None, 0

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef Job job
        job.llr, job.limit, job.codeword, job.start = frame.llr, frame.limit, frame.codeword, NULL
        job.max_effort, job.interrupted = self.budget.max_effort, interrupted
        if self.frames_to_start:  # The frames that are rescaled and decoded again come after these.
            job.start = &self.starts[self.starts.shape[0] - self.frames_to_start, 0]
            self.frames_to_start -= 1
        cdef int outcome = self.loops.solve(self.solver, &job)
        if outcome == INTERRUPTED:
            return -1
        self.budget.effort = min(job.effort, self.budget.max_effort)
        frame.discrepancy = self.vector.discrepancy(frame.llr, frame.codeword, self.length)
        return CERTIFIED if outcome == PROVED else EXHAUSTED
