"""The Viterbi algorithm on a stream without end, from an unknown state.

A step's bits are released once all survivors share it, so they lie on the ML path whatever follows. Metrics
are discrepancies in double precision. They are reduced, and overdue bits are forced out, at fixed steps of
the stream, so how it is cut into chunks changes nothing.

A state that all survivors passed through is an anchor: the search can start afresh from there. For the usual
64-state codes, each block is first tried from its anchor in 16-bit integers (see stream_integers.h).
Double precision then runs only where that proves nothing.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int16_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from seqdec_kernels.common.simd cimport routines

import numpy as np


cdef extern from "viterbi/stream_viterbi_loops.h" nogil:
    enum:
        STREAM_LEAST_MEMORY
        STREAM_MOST_OUTPUTS
        STREAM_MOST_QUICK

    ctypedef struct StreamButterflies:
        int memory, outputs
        const uint64_t* labels

    ctypedef struct StreamRoutines:
        void advance(const StreamButterflies*, const double*, int, double*, double*, uint8_t*) nogil
        void clamp(const void*, int, int, double, double, double*) nogil
        void subtract_least(double*, int64_t) nogil
        void tally(const StreamButterflies*, const uint32_t*, const double*, int, double*) nogil
        int prove_path(const StreamButterflies*, const double*, int, int, void*, uint32_t*) nogil

    const StreamRoutines* stream_routines(int lanes)


ctypedef fused number:
    double
    float
    int16_t

cdef enum:
    DEPTH = 4096  # Survivors that have not merged this many steps back are not waited for.
    BLOCK = 1024  # The steps between two looks at the survivors.
    QUICK_BLOCK = 384  # The same in integers, whose rounding errors add up.
    RUN_STEPS = 16  # The steps between two reductions of the metrics, and of one discrepancy.

# Finite values are scaled to under 2^1000, and an infinite one counts as 2^1010. No metric then overflows.
cdef double SHRINK = 2.0 ** -24, CERTAIN = 2.0 ** 1010, TINY = 1e-250

RUN = RUN_STEPS


def bytes_needed(memory, inputs):
    """For the decisions, the metrics, and the tables of branches while they are made."""
    return (DEPTH + BLOCK) * inputs * max(8, (1 << memory) // 8) + (32 + (64 << inputs) << memory)


def _aligned(count, value):
    space = np.full(count + 8, value, np.float64)
    return space[-space.ctypes.data % 64 // 8:][:count]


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
    cdef double[::1] llr, space
    cdef uint64_t[:, ::1] decisions  # For each step that is held, and each bit of the choice, a bit a state.
    cdef uint32_t[::1] survivors, path
    cdef uint8_t[::1] seen
    cdef int inputs, failures
    cdef int64_t states, words, anchor, block_end
    # The steps from `first` on are held. Of those, so many are there, have decisions, and are released.
    cdef int64_t first, held, decided, given
    cdef double scale, past
    cdef double[4] sums  # Of the run that is being released.
    cdef bint scaled, feedforward, usual, quick
    cdef uint8_t* out
    cdef double* misfit
    cdef readonly int64_t uncertified

    def __init__(self, sources, labels, messages, int inputs, int outputs):
        self.sources, self.labels, self.messages, self.inputs = sources, labels, messages, inputs
        self.states = len(labels) >> inputs
        self.words = (self.states + 63) // 64
        self.code = StreamButterflies(int(self.states).bit_length() - 1, outputs, &self.labels[0])
        self.loops = stream_routines(routines().lanes)
        metrics = _aligned(2 * max(8, self.states), INFINITY).reshape(2, -1)
        metrics[0, :self.states] = 0
        self.metrics, self.llr = metrics, _aligned((DEPTH + BLOCK) * outputs + 16, 0)
        self.decisions = np.empty((DEPTH + BLOCK, inputs * self.words), np.uint64)
        self.survivors, self.seen = np.empty(self.states, np.uint32), np.zeros(self.states, np.uint8)
        self.path, self.scale, self.anchor = np.empty(DEPTH + BLOCK, np.uint32), 1, -1
        self.feedforward = inputs == 1 and not messages[:self.states].any()
        self.usual = (inputs, outputs, self.states) == (1, 2, 64) and labels[1] == labels[64] == labels[0] ^ 3
        self.space = _aligned(18 * STREAM_MOST_QUICK + 16 if self.usual else 1, 0)
        self.block_end = QUICK_BLOCK if self.usual else BLOCK

    @property
    def discrepancy(self):
        cdef double[4] sums = self.sums
        self.decide()
        self.trace(self.held, self.best_state())
        self.tally(self.given, self.held, sums)
        return (self.past + sums[0] + sums[1]) / self.scale

    def feed(self, const number[::1] llr, bint last=False):
        """Takes whole steps without NaN. Gives the released bits, and each run's normalised discrepancy."""
        cdef int outputs = self.code.outputs
        cdef int64_t count, looked = 0, done = 0, steps = len(llr) // outputs
        bits = np.empty((self.held + steps) * self.inputs + 1, np.uint8)
        misfits = np.empty((self.held + steps) // RUN_STEPS + 1)
        cdef uint8_t[::1] released = bits
        cdef double[::1] misfit = misfits
        self.out, self.misfit = &released[0], &misfit[0]
        with nogil:
            while not self.scaled and looked < llr.shape[0]:
                self.choose_scale(fabs(llr[looked]))
                looked += 1
            while done < steps:
                count = min(self.block_end - self.first - self.held, steps - done)
                self.loops.clamp(
                    &llr[done * outputs], sizeof(number), count * outputs, self.scale, CERTAIN,
                    &self.llr[self.held * outputs],
                )
                done += count
                self.held += count
                if self.first + self.held == self.block_end:
                    self.end_block()
            if last:
                self.decide()
                self.trace(self.held, self.best_state())
                self.release(self.held)
            elif self.quick and self.anchor >= 0:
                self.release(self.prove())  # Doubles might round a tie otherwise from the next anchor.
            else:
                self.release_shared()
        return bits[:self.out - &released[0]], misfits[:self.misfit - &misfit[0]]

    cdef void end_block(self) noexcept nogil:
        cdef int64_t state, count = self.prove() if self.quick else 0
        self.failures = 0 if count else (self.failures + 1 if self.failures < 3 else 2)
        if count:
            self.release(count)
            self.drop(count, self.path[count - 1] >> 1)
            for state in range(self.states):
                self.metrics[self.first & 1, state] = 0 if state == self.anchor else INFINITY
            self.decided = 0
        else:
            count = self.release_shared()
            if count:
                self.drop(count, self.survivors[0])
            if self.held > DEPTH:
                count = self.held - DEPTH
                self.uncertified += (count - self.given) * self.inputs
                self.trace(self.held, self.best_state())
                self.release(count)
                self.drop(count, -1)
        # In noise the integers seldom prove anything, so after some failures they rest every other block.
        self.quick = self.usual and self.failures != 3
        self.block_end += QUICK_BLOCK if self.quick else BLOCK

    cdef int64_t prove(self) noexcept nogil:
        if self.anchor < 0 or self.held > STREAM_MOST_QUICK:
            return 0
        memset(&self.llr[2 * self.held], 0, 16 * sizeof(double))
        return self.loops.prove_path(
            &self.code, &self.llr[0], self.held, self.anchor, &self.space[0], &self.path[0]
        )

    cdef void drop(self, int64_t count, int64_t anchor) noexcept nogil:
        cdef int64_t row = self.inputs * self.words, outputs = self.code.outputs
        self.first, self.held, self.given = self.first + count, self.held - count, self.given - count
        self.anchor, self.decided = anchor, max(0, self.decided - count)
        memmove(&self.decisions[0, 0], &self.decisions[0, 0] + count * row, 8 * self.decided * row)
        memmove(&self.llr[0], &self.llr[count * outputs], 8 * self.held * outputs)

    cdef void choose_scale(self, double size) noexcept nogil:
        """By the first value that has a scale. Tiny ones would lose digits if they were shrunk."""
        if 0 < size < INFINITY:
            self.scale, self.scaled = 1 if size < TINY else SHRINK, True

    cdef void decide(self) noexcept nogil:
        """Bring the decisions and the metrics up to the last step."""
        cdef int step, now, count, outputs = self.code.outputs
        cdef bint vectorised = (
            self.inputs == 1 and self.code.memory >= STREAM_LEAST_MEMORY and outputs <= STREAM_MOST_OUTPUTS
        )
        while self.decided < self.held:
            now = self.first + self.decided & 1
            count = min(RUN_STEPS - (self.first + self.decided) % RUN_STEPS, self.held - self.decided)
            if vectorised:
                self.loops.advance(
                    &self.code, &self.llr[self.decided * outputs], count, &self.metrics[now, 0],
                    &self.metrics[now ^ 1, 0], <uint8_t*>&self.decisions[self.decided, 0],
                )
            else:
                for step in range(self.decided, self.decided + count):
                    now = self.first + step & 1
                    self.plain_step(&self.llr[step * outputs], now, &self.decisions[step, 0])
            self.decided += count
            if (self.first + self.decided) % RUN_STEPS == 0:
                self.loops.subtract_least(&self.metrics[0, 0], self.states)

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
        cdef const double* metrics = &self.metrics[self.first + self.held & 1, 0]
        cdef int64_t state, best = 0
        for state in range(self.states):
            if metrics[state] < metrics[best]:
                best = state
        return best

    cdef int64_t release_shared(self) noexcept nogil:
        """Follow all survivors back until they are one. Returns the number of steps that they share."""
        cdef uint32_t* survivors = &self.survivors[0]
        cdef uint8_t* seen = &self.seen[0]
        cdef int64_t i, kept, count = self.states, step = self.held
        cdef uint32_t state
        self.decide()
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
        self.trace(step, survivors[0])
        self.release(step)
        return step

    cdef void trace(self, int64_t count, uint64_t state) noexcept nogil:
        """The branches, not yet released, of the path that is in `state` after `count` steps."""
        cdef int64_t step
        for step in range(count - 1, self.given - 1, -1):
            self.path[step] = self.branch_into(step, state)
            state = self.sources[self.path[step]]

    cdef void tally(self, int64_t start, int64_t end, double* sums) noexcept nogil:
        self.loops.tally(
            &self.code, &self.path[0] + start, &self.llr[start * self.code.outputs], end - start, sums
        )

    cdef void release(self, int64_t count) noexcept nogil:
        """The path's bits up to this step."""
        cdef const uint8_t* messages = &self.messages[0]
        cdef const uint32_t* path = &self.path[0]
        cdef uint8_t* out = self.out
        cdef int64_t step, end, given = self.given
        cdef int i, inputs = self.inputs, memory = self.code.memory
        cdef double cost, total
        if self.feedforward:  # The message is the branch's top bit.
            for step in range(count - given):
                out[step] = path[given + step] >> memory
        else:
            for step in range(count - given):
                for i in range(inputs):
                    out[step * inputs + i] = messages[path[given + step]] >> i & 1
        self.out += max(0, count - given) * inputs
        while self.given < count:
            end = min(count, self.given + RUN_STEPS - (self.first + self.given) % RUN_STEPS)
            self.tally(self.given, end, self.sums)
            self.given = end
            if (self.first + end) % RUN_STEPS == 0:
                cost, total = self.sums[0] + self.sums[1], self.sums[2] + self.sums[3]
                self.misfit[0] = cost / total if total else 0
                self.misfit += 1
                self.past += cost
                memset(self.sums, 0, sizeof(self.sums))
