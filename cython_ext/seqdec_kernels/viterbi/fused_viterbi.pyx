"""The Viterbi algorithm for one input and a large memory. It keeps a row of metrics every few steps."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from seqdec_kernels.common.budget cimport poll_signals
from seqdec_kernels.common.search cimport Frame
from seqdec_kernels.viterbi.bounded_viterbi cimport FE_TOWARDZERO, BoundedViterbi, fegetround, fesetround
from seqdec_kernels.common.registers cimport Registers, Shape
from seqdec_kernels.viterbi.butterflies cimport MAX_VECTOR_OUTPUTS, Butterflies, butterflies_of


cdef extern from "viterbi/fused_viterbi_loops.h" nogil:
    enum:
        STAGE_STEPS
        LONGEST_SPAN

    ctypedef struct FusedRoutines:
        void advance(const Butterflies*, const double*, int, int, const float*, float*, float*) nogil
        uint32_t retrace(const Butterflies*, const double*, int, int, const float*, uint32_t) nogil
        void start(const Butterflies*, const double*, int, float*) nogil
        float rescale(const Butterflies*, float*) nogil
        double (*try_integers)(const Butterflies*, const double*, int, int, void*, uint8_t*) noexcept nogil

    const FusedRoutines* fused_routines(int lanes)


cdef enum:
    LEAST_MEMORY = 11
    RESCALE_STEPS = 144
    MOST_DOUBT = 16


cdef int span_of(const Shape* shape) noexcept:
    """Longer spans keep fewer rows, but the traceback looks at 2^span states in each."""
    return LONGEST_SPAN if shape.memory >= 15 else 6 if shape.memory >= 12 or shape.steps > 150 else 3


cdef int64_t count_rows(const Shape* shape) noexcept:
    """Two spare ones come first."""
    return shape.steps // span_of(shape) + 4


def takes(Registers registers not None, max_bytes):
    shape = &registers.shape
    if shape.inputs > 1 or shape.outputs > MAX_VECTOR_OUTPUTS or shape.tail_biting:
        return False
    return LEAST_MEMORY <= shape.memory <= 26 and (4 * count_rows(shape) + 2) << shape.memory <= max_bytes


cdef class FusedViterbi(BoundedViterbi):
    cdef Butterflies code
    cdef const FusedRoutines* loops
    cdef float* rows
    cdef int first, span
    cdef int doubt  # It grows where integers prove little, as on hard bits. They are then seldom tried.

    def __init__(self, registers, max_effort, max_bytes, pass_effort):
        if not takes(registers, max_bytes):
            raise ValueError("this trellis needs another decoder")
        BoundedViterbi.__init__(self, registers, max_effort, max_bytes, pass_effort)
        cdef const Shape* shape = &self.shape
        self.code = butterflies_of(shape, self.allocate(2 << shape.memory))
        self.loops, self.span = fused_routines(self.vector.lanes), span_of(shape)
        self.rows = <float*>self.allocate(count_rows(shape) * sizeof(float) << shape.memory)
        # The pass begins once a fair share of the states can be reached, and whole stages are left.
        self.first = shape.memory - 7 + (shape.message_steps + 7) % STAGE_STEPS

    cdef bint proved_in_integers(self, Frame* frame) noexcept nogil:
        self.doubt = max(0, self.doubt - 1)
        if not self.loops.try_integers or self.doubt > MOST_DOUBT:
            return False
        others = self.loops.try_integers(
            &self.code, frame.llr, self.first, self.span, self.rows, frame.message
        )
        if others:
            self.finish(frame)
            if frame.discrepancy * (1 + 1e-5) < others:
                self.doubt = max(0, self.doubt - MOST_DOUBT // 2)
                return True
        self.doubt += MOST_DOUBT
        return False

    cdef int find_path(self, Frame* frame, double* lower_bound) except -1 nogil:
        cdef const Butterflies* code = &self.code
        cdef int64_t states = 1 << code.memory
        cdef int step = self.first, span, back, rounding = fegetround()
        cdef float* row = self.rows + 2 * states
        cdef uint64_t history = 0, decisions
        if self.proved_in_integers(frame):
            lower_bound[0] = frame.discrepancy
            return 0
        lower_bound[0] = 0
        fesetround(FE_TOWARDZERO)
        self.loops.start(code, frame.llr, step, row)
        while step < code.steps:
            if self.first < step < code.message_steps and (step - self.first) % RESCALE_STEPS == 0:
                lower_bound[0] += self.loops.rescale(code, row)
                fesetround(rounding)
                poll_signals()
                fesetround(FE_TOWARDZERO)
            span = min(self.span, code.steps - step)
            self.loops.advance(code, frame.llr, step, span, row, row + states, self.rows)
            step, row = step + self.span, row + states
        lower_bound[0] += row[0]

        # Bit 0 of the history is the input from `memory` steps before `step`.
        while step > self.first:
            step, row = step - self.span, row - states
            span = min(self.span, code.steps - step)
            decisions = self.loops.retrace(code, frame.llr, step, span, row, history & (states - 1))
            history = history << span | decisions
            for back in range(max(0, code.memory - step), span):
                frame.message[step - code.memory + back] = history >> back & 1
        fesetround(rounding)
        return 0
