"""The forward-backward algorithm, on the minimal trellis of a linear code.

Frames go side by side through a pass on scaled probabilities, which bounds its own error. Those that are out
of its range go through the same steps again, on weights that have no limit of range.
"""

import numpy as np

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, exp, fabs, frexp, ldexp
from libc.stdint cimport int64_t, uint64_t

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.budget cimport Budget, spend
from seqdec_kernels.bcjr.wide_weight cimport (
    MOST_WORDS,
    NEGLIGIBLE,
    Cell,
    log_ratio,
    merge,
    multiply,
    set_cost,
    set_mass,
)
from seqdec_kernels.common.simd cimport routines


cdef extern from "bcjr/bcjr_loops.h" nogil:
    enum:
        LABEL_BITS
        LABELS

    ctypedef struct Side:
        int64_t states, first_step, twin

    ctypedef struct Section:
        int64_t first_bit, bits, varying, stored
        Side left, right

    ctypedef struct Passes:
        const Section* sections
        const int64_t* steps
        const int64_t* columns
        int64_t count, length, widest
        double* bits
        double* forward
        double* rolling
        double* scale
        double* least_total
        double* least_share
        double* confidence

    ctypedef struct BcjrRoutines:
        void load(const Passes*, const double**) nogil
        void forward(const Passes*, int64_t, int64_t) nogil
        void backward(const Passes*, int64_t, int64_t) nogil
        void store(const Passes*, double**) nogil

    const BcjrRoutines* bcjr_routines(int lanes)


MAX_LABEL_BITS = LABEL_BITS

# Above these, the offset of the scaled pass is lost in rounding.
cdef double LEAST_WEIGHT = 1e-275, LEAST_TOTAL = 1e-200
cdef enum:
    STATES_PER_TURN = 1 << 18
    MOST_FRAMES = 8
    ROOMY = MOST_WORDS + 1

cdef double decay[NEGLIGIBLE + 1]
decay[:] = [exp(-cost) for cost in range(NEGLIGIBLE)] + [0]


class TooWide(Exception):
    """A frame's exact sums do not fit the memory. The argument is the bytes that they need."""


def bytes_needed(states, widest, length, cells=3):
    """Three cells for each weight serve every frame whose finite values are below 1e20."""
    return 8 * cells * (states + 2 * widest + 2 * length + 4)


@cython.final
cdef class Bcjr:
    """Make one for each batch. `sections` has a row for each Section."""

    cdef Passes passes
    cdef Budget budget
    cdef int64_t states, width
    cdef object tables, memory
    cdef Cell weights[LABELS * ROOMY]
    cdef Cell through[LABELS * ROOMY]

    def __init__(
        self, const int64_t[:, ::1] sections, const int64_t[::1] steps, const int64_t[::1] columns, max_bytes
    ):
        if sections.shape[1] * sizeof(int64_t) != sizeof(Section) or not sections.shape[0]:
            raise ValueError("expected a row for each section")
        self.tables, self.width = (sections, steps, columns), np.max(columns) + 1
        self.budget = Budget(effort=0, max_effort=0, max_bytes=max_bytes, next_poll=STATES_PER_TURN)
        self.passes.sections, self.passes.count = <const Section*>&sections[0, 0], sections.shape[0]
        self.passes.steps, self.passes.columns, self.passes.length = &steps[0], &columns[0], columns.shape[0]
        self.states = self.passes.widest = 1
        cdef int64_t at
        for at in range(self.passes.count):
            self.states += self.passes.sections[at].left.states
            self.passes.widest = max(self.passes.widest, self.passes.sections[at].left.states)

    cdef int64_t size(self, int cells) except -1:
        return bytes_needed(self.states, self.passes.widest, self.passes.length, cells)

    cdef int lay_out(self, int cells) except -1:
        """Make room for so many doubles at each state."""
        cdef int64_t size = self.size(cells)
        if size > self.budget.max_bytes:
            raise TooWide(size)
        if self.memory is None or len(self.memory) < size + 63:
            self.memory = None
            self.memory = np.empty(size + 63, np.uint8)
        cdef unsigned char[::1] memory = self.memory
        cdef Passes* passes = &self.passes
        passes.scale = <double*>((<size_t>&memory[0] + 63) & ~<size_t>63)
        passes.least_total, passes.least_share = passes.scale + cells, passes.scale + 2 * cells
        passes.confidence, passes.bits = passes.scale + 3 * cells, passes.scale + 4 * cells
        passes.rolling = passes.bits + 2 * passes.length * cells
        passes.forward = passes.rolling + 2 * passes.widest * cells
        return 0

    def posteriors(self, const double[:, ::1] llr, double[:, ::1] out):
        """Write the a-posteriori LLRs of the trellis's columns. Returns each row's confidence."""
        cdef int64_t row, count = llr.shape[0]
        if out.shape[0] != count or min(llr.shape[1], out.shape[1]) < self.width:
            raise ValueError(f"expected two arrays of equally many rows of {self.width} values")
        cdef int lanes = routines().lanes // 2
        while lanes > 2 and (lanes >= 2 * count or self.size(lanes) > self.budget.max_bytes):
            lanes //= 2
        self.lay_out(lanes)
        result = np.empty(count)
        cdef double[::1] confidence = result
        with nogil:
            row = 0
            while row < count:
                self.scaled_pass(llr, out, &confidence[0], row, lanes)
                row += lanes
        for row in np.flatnonzero(result < 0):
            confidence[row] = self.wide_frame(&llr[row, 0], &out[row, 0])
        return result

    cdef int scaled_pass(
        self, const double[:, ::1] llr, double[:, ::1] out, double* confidence, int64_t row, int lanes
    ) except -1 nogil:
        """A frame that is out of range gets a confidence of -1."""
        cdef const BcjrRoutines* vector = bcjr_routines(2 * lanes)
        cdef const double* frames[MOST_FRAMES]
        cdef double* outputs[MOST_FRAMES]
        cdef Passes* passes = &self.passes
        cdef int64_t lane, turn, filled = min(lanes, llr.shape[0] - row)
        cdef int64_t stride = max(STATES_PER_TURN // passes.widest, 1)
        cdef int64_t turns = (passes.count - 1) // stride + 1
        for lane in range(lanes):
            frames[lane], outputs[lane] = &llr[row + lane % filled, 0], &out[row + lane % filled, 0]
        vector.load(passes, frames)
        for turn in range(turns):
            vector.forward(passes, turn * stride, min((turn + 1) * stride, passes.count))
            spend(&self.budget, self.states // turns)
        for turn in range(turns - 1, -1, -1):
            vector.backward(passes, turn * stride, min((turn + 1) * stride, passes.count))
            spend(&self.budget, self.states // turns)
        vector.store(passes, outputs)
        cdef double total
        cdef bint sound
        for lane in range(filled):
            total = passes.least_total[lane]
            sound = total > LEAST_TOTAL and total * passes.least_share[lane] > LEAST_WEIGHT
            confidence[row + lane] = min(passes.confidence[lane], 1.0) if sound else -1
        return 0

    cdef double wide_frame(self, const double* llr, double* out) except -1:
        """An infinite LLR costs 2^known, which is more than all the finite ones together."""
        cdef double size, largest = 256, confidence
        cdef int64_t bit
        cdef int known, count_bits, words
        cdef bint infinite = False
        for bit in range(self.passes.length):
            size = fabs(llr[self.passes.columns[bit]])
            infinite |= size == INFINITY
            largest = largest if size == INFINITY else max(largest, size)
        frexp(self.passes.length, &count_bits)
        frexp(largest, &known)
        known += count_bits + 2
        words = (known + infinite * count_bits) // 64 + 1
        self.lay_out(words + 1)
        with nogil:
            self.weigh_bits(llr, known, words)
            if words == 1:  # The usual case gets code of its own.
                confidence = self.wide_forward(1)
                self.wide_backward(out, ldexp(0.5, known), 1)
            else:
                confidence = self.wide_forward(words)
                self.wide_backward(out, ldexp(0.5, known), words)
        return confidence

    cdef void weigh_bits(self, const double* llr, int known, int words) noexcept nogil:
        cdef Cell* bits = <Cell*>self.passes.bits
        cdef Cell* doubt
        cdef int64_t bit
        cdef double value
        for bit in range(self.passes.length):
            value = llr[self.passes.columns[bit]]
            set_mass(bits + (2 * bit + (value < 0)) * (words + 1), 1, words)
            doubt = bits + (2 * bit + (value >= 0)) * (words + 1)
            if fabs(value) < INFINITY:
                set_cost(doubt, fabs(value), words)
            else:
                set_mass(doubt, 1, words)
                doubt[1 + known // 64].word = 1ULL << known % 64

    cdef inline void weigh_labels(self, const Section* section, int words) noexcept nogil:
        cdef int64_t bit, label, cells = words + 1
        cdef const Cell* bits = <Cell*>self.passes.bits + 2 * section.first_bit * cells
        cdef Cell* weight
        set_mass(self.weights, 1, words)
        for bit in range(section.bits):
            for label in range(1 << bit):
                weight = &self.weights[label * cells]
                multiply(weight + (cells << bit), weight, bits + (2 * bit + 1) * cells, words)
                multiply(weight, weight, bits + 2 * bit * cells, words)

    cdef inline Cell* rolling_row(self, int64_t boundary, int words) noexcept nogil:
        return <Cell*>self.passes.rolling + boundary % 2 * self.passes.widest * (words + 1)

    cdef inline void extend(self, Cell* path, const Cell* far, uint64_t branch, int words) noexcept nogil:
        cdef int64_t cells = words + 1
        multiply(path, far + (branch >> LABEL_BITS) * cells, &self.weights[branch % LABELS * cells], words)

    cdef inline void arrive(
        self, const Side* side, const Cell* before, Cell* after, bint adds, int words
    ) noexcept nogil:
        cdef Cell path[ROOMY]
        cdef uint64_t branch = 0
        cdef int64_t state
        for state in range(side.states):
            self.extend(after + state * (words + 1), before, branch, words)
            if side.twin:
                self.extend(path, before, branch ^ side.twin, words)
                merge(after + state * (words + 1), path, adds, decay, words)
            branch ^= self.passes.steps[side.first_step + lowest_bit(state + 1)]

    cdef inline double wide_forward(self, int words) except -1 nogil:
        """Returns the best path's share of all."""
        cdef Cell* sums = <Cell*>self.passes.forward
        cdef Cell* best = self.rolling_row(0, words)
        cdef const Section* section
        cdef int64_t at
        set_mass(sums, 1, words)
        set_mass(best, 1, words)
        for at in range(self.passes.count):
            section = self.passes.sections + at
            self.weigh_labels(section, words)
            self.arrive(&section.right, sums, sums + section.left.states * (words + 1), True, words)
            self.arrive(&section.right, best, self.rolling_row(at + 1, words), False, words)
            sums, best = sums + section.left.states * (words + 1), self.rolling_row(at + 1, words)
            spend(&self.budget, section.right.states * words)
        return min(exp(log_ratio(best, sums, words)), 1.0)

    cdef inline int wide_backward(self, double* out, double certain, int words) except -1 nogil:
        cdef Cell onward[ROOMY]
        cdef Cell path[ROOMY]
        cdef Cell* before
        cdef const Cell* reaching
        cdef const Cell* after
        cdef const Section* section
        cdef int64_t at, state, label, _, cells = words + 1
        cdef uint64_t branch
        set_mass(self.rolling_row(self.passes.count, words), 1, words)
        for at in range(self.passes.count - 1, -1, -1):
            section = self.passes.sections + at
            self.weigh_labels(section, words)
            for label in range(1 << section.bits):
                set_mass(&self.through[label * cells], 0, words)
            before, after = self.rolling_row(at, words), self.rolling_row(at + 1, words)
            reaching, branch = <Cell*>self.passes.forward + section.stored * cells, 0
            for state in range(section.left.states):
                set_mass(before + state * cells, 0, words)
                for _ in range(2 if section.left.twin else 1):
                    self.extend(onward, after, branch, words)
                    merge(before + state * cells, onward, True, decay, words)
                    multiply(path, onward, reaching + state * cells, words)
                    merge(&self.through[branch % LABELS * cells], path, True, decay, words)
                    branch ^= section.left.twin
                branch ^= self.passes.steps[section.left.first_step + lowest_bit(state + 1)]
            self.write_bits(section, out, certain, words)
            spend(&self.budget, section.left.states * words)
        return 0

    cdef void write_bits(self, const Section* section, double* out, double certain, int words) noexcept nogil:
        cdef Cell sums[2][ROOMY]
        cdef int64_t bit, label
        cdef double llr
        for bit in range(section.bits):
            set_mass(sums[0], 0, words)
            set_mass(sums[1], 0, words)
            for label in range(1 << section.bits):
                if self.through[label * (words + 1)].mass:
                    merge(sums[label >> bit & 1], &self.through[label * (words + 1)], True, decay, words)
            llr = log_ratio(sums[0], sums[1], words) if sums[1][0].mass else INFINITY
            if fabs(llr) >= certain:
                llr = DBL_MAX if llr > 0 else -DBL_MAX
            out[self.passes.columns[section.first_bit + bit]] = llr
