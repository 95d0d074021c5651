"""Belief propagation on a Tanner graph."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint8_t

from seqdec_kernels.common.budget cimport poll_signals
from seqdec_kernels.common.simd cimport routines

cnp.import_array()


cdef extern from "ldpc/belief_propagation_loops.h" nogil:
    ctypedef struct Graph:
        int columns, rows, least_weight, most_weight
        const int32_t* row_starts
        const int32_t* edge_columns
        const int32_t* rows_alike
        int lifting, layers, blocks, short_block
        const int32_t* layer_rows
        const int32_t* layer_starts
        const int32_t* edge_blocks
        const int32_t* edge_shifts
        const int32_t* block_starts
        int message_length, runs
        const int32_t* message_runs

    ctypedef struct Settings:
        bint sum_product, flooding
        int64_t iterations
        double scale

    ctypedef struct Batch:
        int64_t frames
        const double* llr
        uint8_t* messages
        uint8_t* codewords
        uint8_t* failed
        double* discrepancies
        int64_t* iterations
        double* posteriors
        int layout
        int (*poll)() except -1 nogil
        double (*discrepancy)(const double*, const uint8_t*, int64_t) noexcept nogil

    enum:
        NO_MEMORY
        MET_NAN

    ctypedef struct PropagationRoutines:
        int decode(const Graph*, const Settings*, const Batch*) except -1 nogil

    const PropagationRoutines* propagation_routines(int lanes)


LAYOUTS = ("fastest", "frame per lane", "row per lane")

# Floats become doubles so many at a time, which bounds the memory that the copy takes.
cdef Py_ssize_t SLICE_VALUES = 2**20


cdef void* data(array) noexcept:
    return cnp.PyArray_DATA(<cnp.ndarray>array)


cdef void* row(array, Py_ssize_t number) noexcept:
    return cnp.PyArray_GETPTR1(<cnp.ndarray>array, number)


cdef object new_array(int axes, cnp.npy_intp count, cnp.npy_intp width, int kind):
    cdef cnp.npy_intp[2] shape = [count, width]
    return cnp.PyArray_SimpleNew(axes, shape, kind)


def are_starts(starts, total):
    steps = np.diff(starts)
    return starts[0] == 0 and steps.sum() == total and (steps >= 0).all()


def are_below(values, limit):
    return ((values >= 0) & (values < limit)).all()


cdef class BeliefPropagation:
    """It keeps nothing from one call to the next, so threads may share it.

    `graph` is a TannerGraph, and the message is the bits at `message_positions`. Every layout gives the same
    answers; the choice is there for tests and benchmarks.
    """

    cdef Graph graph
    cdef Settings settings
    cdef int layout
    cdef list tables

    def __init__(self, graph, message_positions, sum_product, flooding, iterations, scale, layout="fastest"):
        cdef Graph* own = &self.graph
        positions, weights = np.asarray(message_positions), np.diff(graph.row_starts)
        if not (
            iterations > 0 and 0 < scale <= 1 and 0 < graph.columns < 2**24
            and len(graph.edge_columns) < 2**31 and are_starts(graph.row_starts, len(graph.edge_columns))
            and are_below(graph.edge_columns, graph.columns) and are_below(positions, graph.columns)
        ):
            raise ValueError("the graph's tables or the settings are inconsistent")
        self.tables = []
        own.columns, own.rows = graph.columns, len(weights)
        own.least_weight, own.most_weight = weights.min(initial=2), weights.max(initial=0)
        own.row_starts, own.edge_columns = self.keep(graph.row_starts), self.keep(graph.edge_columns)
        rows, ends = np.arange(own.rows), np.flatnonzero(np.diff(weights, append=-1)) + 1
        own.rows_alike = self.keep(ends[np.searchsorted(ends, rows, "right")] - rows)
        if graph.circulants:
            self.keep_circulants(graph.circulants)
        firsts = np.flatnonzero(np.diff(positions, prepend=-2) != 1)
        own.message_length, own.runs = len(positions), len(firsts)
        counts = np.diff(firsts, append=len(positions))
        own.message_runs = self.keep(np.column_stack([positions[firsts], counts]))
        self.settings = Settings(sum_product, flooding, iterations, scale)
        self.layout = LAYOUTS.index(layout)

    cdef keep_circulants(self, form):
        cdef Graph* own = &self.graph
        sizes, weights = np.diff(form.block_starts), np.diff(form.layer_starts)
        if not (
            form.lifting > 0 and len(sizes) * (form.lifting + 32) < 2**27
            and -1 <= form.short_block < len(sizes)
            and are_starts(form.block_starts, own.columns) and are_below(sizes - 1, form.lifting)
            and are_starts(form.layer_starts, len(form.edge_blocks))
            and are_below(weights, own.most_weight + 2)
            and len(form.layer_rows) == len(weights) and are_below(form.layer_rows - 1, form.lifting)
            and len(form.edge_shifts) == len(form.edge_blocks)
            and are_below(form.edge_shifts, form.lifting) and are_below(form.edge_blocks, len(sizes))
        ):
            raise ValueError("the graph's circulants are inconsistent")
        own.lifting, own.short_block = form.lifting, form.short_block
        own.layers, own.blocks = len(weights), len(sizes)
        own.layer_rows, own.layer_starts = self.keep(form.layer_rows), self.keep(form.layer_starts)
        own.edge_blocks, own.edge_shifts = self.keep(form.edge_blocks), self.keep(form.edge_shifts)
        own.block_starts = self.keep(form.block_starts)

    cdef const int32_t* keep(self, values) except? NULL:
        table = np.array(values, np.int32, order="C")
        self.tables.append(table)
        return <const int32_t*>data(table)

    def decode(self, frames, bint soft=False):
        """The message, hard decision, discrepancy and iterations of each row, and whether it failed.

        The last is None, or with `soft` the a-posteriori LLRs. A NaN raises FloatingPointError.
        """
        cdef cnp.ndarray given = cnp.PyArray_FROM_O(frames)
        if given.ndim != 2 or given.shape[1] != self.graph.columns:
            raise ValueError(f"expected frames of {self.graph.columns} values")
        cdef Py_ssize_t count = given.shape[0], start = 0, step = max(32, SLICE_VALUES // self.graph.columns)
        arrays = (
            new_array(2, count, self.graph.message_length, cnp.NPY_UINT8),
            new_array(2, count, self.graph.columns, cnp.NPY_UINT8),
            new_array(1, count, 0, cnp.NPY_DOUBLE),
            new_array(1, count, 0, cnp.NPY_INT64),
            new_array(1, count, 0, cnp.NPY_BOOL),
            new_array(2, count, self.graph.columns, cnp.NPY_DOUBLE) if soft else None,
        )
        if count <= step or cnp.PyArray_TYPE(given) == cnp.NPY_DOUBLE:
            self.fill(arrays, 0, given)
        else:
            for start in range(0, count, step):
                self.fill(arrays, start, given[start:start + step])
        return arrays

    cdef fill(self, tuple arrays, Py_ssize_t start, frames):
        """It writes the answers to these frames into the arrays, from the row `start` on."""
        cdef cnp.ndarray llr = cnp.PyArray_FROMANY(frames, cnp.NPY_DOUBLE, 2, 2, cnp.NPY_ARRAY_CARRAY_RO)
        cdef Batch batch
        batch.frames, batch.llr, batch.layout = llr.shape[0], <double*>data(llr), self.layout
        batch.messages, batch.codewords = <uint8_t*>row(arrays[0], start), <uint8_t*>row(arrays[1], start)
        batch.discrepancies = <double*>row(arrays[2], start)
        batch.iterations, batch.failed = <int64_t*>row(arrays[3], start), <uint8_t*>row(arrays[4], start)
        batch.posteriors = NULL if arrays[5] is None else <double*>row(arrays[5], start)
        batch.poll, batch.discrepancy = poll_signals, routines().discrepancy
        cdef int outcome = 0
        if batch.frames:
            with nogil:
                outcome = propagation_routines(routines().lanes).decode(&self.graph, &self.settings, &batch)
        if outcome == NO_MEMORY:
            raise MemoryError
        if outcome == MET_NAN:
            raise FloatingPointError("an LLR is NaN")
