"""The Viterbi algorithm on a stream without end, from an unknown state.

A step's bits are released once all survivors share it, so they lie on the ML path whatever follows. Metrics
are discrepancies in double precision. They are reduced, and overdue bits are forced out, at fixed steps of
the stream, so how it is cut into chunks changes nothing.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from seqdec_kernels.vector.simd cimport routines

import numpy as np


cdef extern from "vector/stream_viterbi_loops.h" nogil:
    enum:
        STREAM_RUN
        STREAM_LEAST_MEMORY
        STREAM_MOST_OUTPUTS

    ctypedef struct StreamButterflies:
        int memory, outputs
        const uint64_t* labels

    ctypedef struct StreamRoutines:
        void advance(const StreamButterflies*, const double*, int, double*, double*, uint8_t*) nogil
        void clamp(const double*, int, double, double, double*) nogil
        double subtract_least(double*, int64_t) nogil
        double sum_magnitudes(const double*, int) nogil

    const StreamRoutines* stream_routines(int lanes)


cdef enum:
    DEPTH = 4096  # Survivors that have not merged this many steps back are not waited for.
    BLOCK = 1024  # The steps between two looks at the survivors.

# Finite values are scaled to under 2^1000, and an infinite one counts as 2^1010. No metric then overflows.
cdef double SHRINK = 2.0 ** -24, CERTAIN = 2.0 ** 1010, TINY = 1e-250

RUN = STREAM_RUN


def bytes_needed(memory, inputs):
    """For the decisions, the metrics, and the tables of branches while they are made."""
    return (DEPTH + BLOCK) * inputs * max(8, (1 << memory) // 8) + (32 + (64 << inputs) << memory)


@cython.final
cdef class StreamViterbi:
    """A branch is its new state << inputs | a choice. The tables give its old state, outputs and message.

    With one input, the old state must be the branch without its top bit.
    """

    cdef const StreamRoutines* loops
    cdef StreamButterflies code
    cdef const uint32_t[::1] sources
    cdef const uint64_t[::1] labels
    cdef const uint8_t[::1] messages
    cdef double[:, ::1] metrics  # Those of the even steps, and of the odd ones.
    cdef double[::1] run  # The LLRs since the metrics were last reduced.
    cdef uint64_t[:, ::1] decisions  # For each step that is held, and each bit of the choice, a bit a state.
    cdef uint32_t[::1] survivors
    cdef uint8_t[::1] seen
    cdef int inputs
    cdef int64_t states, words, steps, held
    cdef double scale, reduced
    cdef bint scaled
    cdef uint8_t* out
    cdef readonly int64_t uncertified

    def __init__(self, sources, labels, messages, int inputs, int outputs):
        self.sources, self.labels, self.messages, self.inputs = sources, labels, messages, inputs
        self.states = len(labels) >> inputs
        self.words = (self.states + 63) // 64
        self.code = StreamButterflies(int(self.states).bit_length() - 1, outputs, &self.labels[0])
        self.loops = stream_routines(routines().lanes)
        width = max(8, self.states)
        space = np.full(2 * width + 8, INFINITY)
        metrics = space[-space.ctypes.data % 64 // 8:][:2 * width].reshape(2, width)
        metrics[0, :self.states] = 0
        self.metrics, self.run, self.scale = metrics, np.empty(STREAM_RUN * outputs), 1
        self.decisions = np.empty((DEPTH + BLOCK, inputs * self.words), np.uint64)
        self.survivors, self.seen = np.empty(self.states, np.uint32), np.zeros(self.states, np.uint8)

    @property
    def discrepancy(self):
        return (self.reduced + self.metrics[self.steps & 1, self.best_state()]) / self.scale

    def feed(self, const double[::1] llr):
        """Takes whole steps, free of NaN. Gives the bits released, and the misfit of each run ended."""
        cdef int outputs = self.code.outputs, count, at
        cdef int64_t done = 0, runs = 0, steps = len(llr) // outputs
        cdef double growth, total
        bits = np.empty((self.held + steps) * self.inputs + 1, np.uint8)
        misfits = np.empty((self.steps % STREAM_RUN + steps) // STREAM_RUN)
        cdef uint8_t[::1] released = bits
        cdef double[::1] misfit = misfits
        self.out = &released[0]
        with nogil:
            self.choose_scale(llr)
            while done < steps:
                at = self.steps % STREAM_RUN
                count = min(STREAM_RUN - at, steps - done)
                self.loops.clamp(
                    &llr[done * outputs], count * outputs, self.scale, CERTAIN, &self.run[at * outputs]
                )
                self.advance(&self.run[at * outputs], count)
                done += count
                if self.steps % STREAM_RUN == 0:
                    growth = self.loops.subtract_least(&self.metrics[0, 0], self.states)
                    total = self.loops.sum_magnitudes(&self.run[0], STREAM_RUN * outputs)
                    self.reduced += growth
                    misfit[runs] = min(growth / total, 1) if total else 0
                    runs += 1
                if self.steps % BLOCK == 0:
                    self.release_shared()
                    self.release_overdue()
            self.release_shared()
        return bits[:self.out - &released[0]], misfits

    def finish(self):
        """The rest of the best path."""
        bits = np.empty(self.held * self.inputs + 1, np.uint8)
        cdef uint8_t[::1] released = bits
        self.out = &released[0]
        self.release(self.held, self.best_state())
        return bits[:self.out - &released[0]]

    cdef void choose_scale(self, const double[::1] llr) noexcept nogil:
        """By the first value that has a scale. Tiny ones would lose digits if they were shrunk."""
        cdef int64_t i = 0
        while not self.scaled and i < llr.shape[0]:
            if 0 < fabs(llr[i]) < INFINITY:
                self.scale, self.scaled = 1 if fabs(llr[i]) < TINY else SHRINK, True
            i += 1

    cdef void advance(self, const double* llr, int count) noexcept nogil:
        cdef int step, now = self.steps & 1, outputs = self.code.outputs
        if self.inputs == 1 and self.code.memory >= STREAM_LEAST_MEMORY and outputs <= STREAM_MOST_OUTPUTS:
            self.loops.advance(
                &self.code, llr, count, &self.metrics[now, 0], &self.metrics[now ^ 1, 0],
                <uint8_t*>&self.decisions[self.held, 0],
            )
        else:
            for step in range(count):
                self.plain_step(llr + step * outputs, now ^ step & 1, &self.decisions[self.held + step, 0])
        self.steps += count
        self.held += count

    cdef void plain_step(self, const double* llr, int now, uint64_t* decisions) noexcept nogil:
        cdef double[64][2] costs
        cdef double metric, least
        cdef int64_t state, branch
        cdef uint64_t choice
        cdef int i
        for i in range(self.code.outputs):
            costs[i][0], costs[i][1] = max(-llr[i], 0.0), max(llr[i], 0.0)
        memset(decisions, 0, 8 * self.inputs * self.words)
        for state in range(self.states):
            least, choice = INFINITY, 0
            for branch in range(state << self.inputs, state + 1 << self.inputs):
                metric = self.metrics[now, self.sources[branch]]
                for i in range(self.code.outputs):
                    metric += costs[i][self.labels[branch] >> i & 1]
                choice = branch if metric < least else choice
                least = min(metric, least)
            self.metrics[now ^ 1, state] = least
            for i in range(self.inputs):
                decisions[i * self.words + (state >> 6)] |= (choice >> i & 1) << (state & 63)

    cdef inline uint64_t branch_into(self, int64_t step, uint64_t state) noexcept nogil:
        cdef uint64_t branch = state << self.inputs
        cdef int i
        for i in range(self.inputs):
            branch |= (self.decisions[step, i * self.words + (state >> 6)] >> (state & 63) & 1) << i
        return branch

    cdef int64_t best_state(self) noexcept nogil:
        cdef const double* metrics = &self.metrics[self.steps & 1, 0]
        cdef int64_t state, best = 0
        for state in range(self.states):
            if metrics[state] < metrics[best]:
                best = state
        return best

    cdef void release_shared(self) noexcept nogil:
        """Follow all survivors back until they are one."""
        cdef uint32_t* survivors = &self.survivors[0]
        cdef uint8_t* seen = &self.seen[0]
        cdef int64_t i, kept, count = self.states, step = self.held
        cdef uint32_t state
        for i in range(count):
            survivors[i] = i
        while count > 1 and step > 0:
            step, kept = step - 1, 0
            for i in range(count):
                state = self.sources[self.branch_into(step, survivors[i])]
                survivors[kept] = state
                kept += 1 - seen[state]
                seen[state] = 1
            count = kept
            for i in range(count):
                seen[survivors[i]] = 0
        self.release(step, survivors[0])

    cdef void release_overdue(self) noexcept nogil:
        cdef int64_t step, state, overdue = self.held - DEPTH
        if overdue > 0:
            state = self.best_state()
            for step in range(self.held - 1, overdue - 1, -1):
                state = self.sources[self.branch_into(step, state)]
            self.uncertified += overdue * self.inputs
            self.release(overdue, state)

    cdef void release(self, int64_t count, uint64_t state) noexcept nogil:
        """The oldest `count` steps of the path that is in `state` after them."""
        cdef uint64_t* decisions = &self.decisions[0, 0]
        cdef const uint8_t* messages = &self.messages[0]
        cdef uint8_t* out = self.out
        cdef int64_t step, row = self.inputs * self.words
        cdef uint64_t branch, last = self.states - 1
        cdef int i
        if not count:
            return
        if row == 1:  # No load waits for the state.
            for step in range(count - 1, -1, -1):
                branch = 2 * state + (decisions[step] >> state & 1)
                out[step], state = messages[branch], branch & last
        else:
            for step in range(count - 1, -1, -1):
                branch = self.branch_into(step, state)
                state = self.sources[branch]
                for i in range(self.inputs):
                    out[step * self.inputs + i] = messages[branch] >> i & 1
        self.out += count * self.inputs
        self.held -= count
        memmove(decisions, decisions + count * row, 8 * self.held * row)
