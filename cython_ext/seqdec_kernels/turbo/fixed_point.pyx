"""Max-log decoding of a turbo code in 16 bits. A long frame fills a vector alone, and short ones share it."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t

from seqdec_kernels.common.budget cimport Budget, spend
from seqdec_kernels.common.simd cimport Routines, routines
from seqdec_kernels.turbo.encoders cimport Encoders


cdef extern from "turbo/fixed_point_loops.h" nogil:
    enum:
        ROW
        MOST_STATES

    ctypedef struct Row:
        pass

    ctypedef struct Blocks:
        int memory, feedback, forward, scale, blocks, used
        const uint8_t* labels
        int64_t window, run_in, least_sent
        const int32_t* source_rows[2]
        const Row* source_lanes[2]
        int16_t* lines
        Row* received
        Row* interleaved
        Row* inputs
        Row* outputs
        Row* votes
        Row* decisions
        Row* metrics
        Row* tails
        Row* restarts

    ctypedef struct FixedPointRoutines:
        int64_t take(const Blocks*, int, const double*) nogil
        void start(const Blocks*) nogil
        void iterate(const Blocks*, int) nogil
        uint32_t failing(const Blocks*, const Row*) nogil
        void line_up(const Blocks*) nogil
        void message(const Blocks*, int, uint8_t*) nogil

    const FixedPointRoutines* fixed_point_routines(int lanes)


# A run-in covers so many parity bits that were sent: eight times the memory, by when the paths have merged.
RUN_IN = 24
# The working memory for a block of so many steps is about 16 MiB.
LONGEST = 2**14

cnp.import_array()


cdef struct Answers:
    uint8_t* messages
    uint8_t* codewords
    double* discrepancies
    int64_t* iterations
    uint8_t* failed


def suits(Encoders encoders not None, double scale):
    """Whether 16 bits can hold this trellis's metrics, and the scale rounds no extrinsic LLR to zero."""
    return 2 <= encoders.memory <= 3 and encoders.message_bits <= LONGEST and 0.67 <= scale <= 1


def _most_blocks(interleaver, run_in):
    """The interleaver must take the same step of all blocks to one step, as LTE's does for any divisor."""
    for blocks in (32, 16, 8, 4, 2):
        window, rest = divmod(len(interleaver), blocks)
        if not rest and window >= 2 * run_in:
            steps = interleaver.reshape(blocks, window) % window
            if (steps == steps[0]).all():
                return blocks
    return 1


cdef class FixedPoint:
    """A decoder with its working memory. Only one thread may use it at a time."""

    cdef Encoders encoders
    cdef Blocks group
    cdef Budget budget
    cdef int64_t iterations, check_words
    cdef const Row* checks
    cdef int64_t frames[ROW]
    cdef list buffers
    cdef readonly int64_t held_bytes
    cdef readonly int blocks

    def __init__(self, Encoders encoders not None, checks, double scale, int64_t iterations, int64_t unsent):
        """A frame stops when its message passes the `checks`, if any. Puncturing zeroes `unsent` LLRs."""
        size = int(encoders.message_bits)
        if checks.shape[1] != size or iterations < 1 or unsent < 0 or not suits(encoders, scale):
            raise ValueError("the checks or the settings do not fit the code")
        self.encoders, self.iterations, self.buffers = encoders, iterations, []
        cdef Blocks* group = &self.group
        group.memory, group.feedback, group.forward = encoders.memory, encoders.feedback, encoders.forward
        group.labels, group.scale = encoders.labels, round(scale * 2**15)

        parities = max(2 * size - unsent, 1)
        run_in = RUN_IN * size // parities * 2
        partners = encoders.tables[0, :, :size]
        group.blocks = self.blocks = blocks = _most_blocks(partners[1], run_in)
        group.window = window = size // blocks
        if blocks > 1:
            group.run_in, group.least_sent = run_in, size + 2 * parities // 3
        lanes = np.arange(ROW)
        bits = np.arange(window)[:, None] + lanes % blocks * window
        for side in range(2):
            block, step = np.divmod(partners[side][bits], window)
            group.source_rows[side] = <int32_t*>self.hold(step[:, 0].astype(np.int32))
            group.source_lanes[side] = <Row*>self.hold((lanes - lanes % blocks + block).astype(np.int16))

        self.check_words = (len(checks) + 15) // 16
        words = np.zeros((self.check_words, size), np.uint16)
        for index, check in enumerate(checks):
            words[index // 16] |= check.astype(np.uint16) << index % 16
        self.checks = <Row*>self.hold(words[:, bits])

        spare = 8  # Transposing goes by eights.
        group.lines, group.received = <int16_t*>self.rows(3 * window + spare), self.rows(3 * window + spare)
        group.inputs, group.outputs = self.rows(window), self.rows(window)
        group.interleaved = self.rows(window)
        group.votes, group.decisions = self.rows(window), self.rows(window + spare)
        group.metrics = self.rows((window + 1) // 2 * (encoders.states - 1))
        group.tails, group.restarts = self.rows(2 * MOST_STATES), self.rows(4 * MOST_STATES)

    cdef Row* rows(self, int64_t count) except NULL:
        return <Row*>self.hold(np.zeros((count, ROW), np.int16))

    cdef void* hold(self, values) except NULL:
        """A copy that is aligned for vectors."""
        buffer = np.empty(values.nbytes + 64, np.uint8)
        cdef size_t offset = -<size_t>cnp.PyArray_DATA(buffer) & 63
        buffer[offset:offset + values.nbytes] = values.ravel().view(np.uint8)
        self.buffers.append(buffer)
        self.held_bytes += values.nbytes
        return <char*>cnp.PyArray_DATA(buffer) + offset

    def decode(self, const double[:, ::1] llr):
        """Each row's message, codeword, discrepancy and iterations, whether it fails, and its zeros.

        The count of zeros is -1 for a frame whose LLRs do not suit 16 bits, which gets no answer.
        """
        cdef int64_t frame, count = llr.shape[0], length = self.encoders.length
        if llr.shape[1] != length or not count:
            raise ValueError(f"expected frames of {length} values")
        arrays = (
            np.empty((count, self.encoders.message_bits), np.uint8),
            np.empty((count, length), np.uint8),
            np.empty(count),
            np.empty(count, np.int64),
            np.empty(count, np.bool_),
            np.empty(count, np.int64),
        )
        cdef int64_t* zeros = <int64_t*>cnp.PyArray_DATA(arrays[5])
        cdef Answers answers = Answers(
            <uint8_t*>cnp.PyArray_DATA(arrays[0]),
            <uint8_t*>cnp.PyArray_DATA(arrays[1]),
            <double*>cnp.PyArray_DATA(arrays[2]),
            <int64_t*>cnp.PyArray_DATA(arrays[3]),
            <uint8_t*>cnp.PyArray_DATA(arrays[4]),
        )
        cdef const Routines* vector = routines()
        cdef int taken = 0
        with nogil:
            for frame in range(count):
                self.frames[taken] = frame
                zeros[frame] = fixed_point_routines(vector.lanes).take(&self.group, taken, &llr[frame, 0])
                taken += zeros[frame] >= 0
                if taken * self.blocks == ROW or taken and frame == count - 1:
                    self.decode_group(vector, &llr[0, 0], taken, &answers)
                    taken = 0
        return arrays

    cdef int decode_group(
        self, const Routines* vector, const double* llr, int count, Answers* answers
    ) except -1 nogil:
        cdef const FixedPointRoutines* loops = fixed_point_routines(vector.lanes)
        cdef int64_t word, frame, iteration = 0, length = self.encoders.length
        cdef uint32_t failing, passing, finished, running = <uint32_t>0xFFFFFFFFU >> (ROW - count)
        cdef uint8_t* message
        cdef uint8_t* codeword
        cdef int place
        self.group.used = count * self.blocks
        loops.start(&self.group)
        while running:
            iteration += 1
            loops.iterate(&self.group, self.check_words > 0 or iteration == self.iterations)
            spend(&self.budget, self.group.window << self.group.memory)
            failing = 0
            for word in range(self.check_words):
                failing |= loops.failing(&self.group, self.checks + word * self.group.window)
            passing = ~failing if self.check_words else 0
            finished = running if iteration == self.iterations else running & passing
            if not finished:
                continue
            running &= ~finished
            loops.line_up(&self.group)
            for place in range(count):
                if finished >> place & 1:
                    frame = self.frames[place]
                    message = answers.messages + frame * self.encoders.message_bits
                    codeword = answers.codewords + frame * length
                    loops.message(&self.group, place, message)
                    self.encoders.encode_one(message, codeword)
                    answers.discrepancies[frame] = vector.discrepancy(llr + frame * length, codeword, length)
                    answers.iterations[frame], answers.failed[frame] = iteration, failing >> place & 1
        return 0
