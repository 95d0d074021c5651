"""A convolutional encoder: its tables for the searches, and encoding itself."""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from seqdec_kernels.common.bits cimport parity
from seqdec_kernels.common.simd cimport routines


cdef class Registers:
    """taps[i, j, d] feeds input i, d steps old, to output j. The registers must fit 64 bits."""

    def __init__(self, taps, memories, int message_steps, bint tail_biting):
        cdef Shape* shape = &self.shape
        shape.inputs, shape.outputs = taps.shape[:2]
        shape.memory, shape.total_memory = max(memories), sum(memories)
        width = shape.total_memory + shape.inputs
        if shape.inputs > MAX_INPUTS or shape.outputs > 64 or width > 64:
            raise ValueError("the encoder does not fit the kernels' words")
        self.total_memory = shape.total_memory
        shape.message_steps, shape.tail_biting = message_steps, tail_biting
        shape.steps = message_steps + (0 if tail_biting else shape.memory)
        shape.wide, shape.top = width > 32, self.top

        bit_labels = []
        entering, leaving = np.zeros((2, shape.steps), np.uint64)
        for i, memory in enumerate(memories):
            oldest, newest = 1 << len(bit_labels), 1 << len(bit_labels) + memory
            self.top[i] = len(bit_labels) + memory
            shape.oldest |= oldest
            shape.newest |= newest
            entering[: message_steps - memory * tail_biting] |= np.uint64(newest)
            leaving[memory : message_steps + memory] |= np.uint64(oldest)
            for delay in range(memory, -1, -1):
                bit_labels.append(sum([int(tap) << j for j, tap in enumerate(taps[i, :, delay])]))
        shape.state_mask = (1 << width) - 1 - shape.newest

        labels = np.zeros((8, 256), np.uint64)
        for bit, label in enumerate(bit_labels):
            labels[bit // 8, np.arange(256) >> bit % 8 & 1 == 1] ^= np.uint64(label)
        self.tables = labels, entering, leaving
        shape.labels, shape.entering, shape.leaving = words(labels.ravel()), words(entering), words(leaving)
        shape.newest_label, shape.oldest_label = label_of(shape, shape.newest), label_of(shape, shape.oldest)

        # What eight message bits add to the codeword, where that fits a word.
        self.encodes_bytes = shape.inputs == 1 and not tail_biting and (8 + shape.memory) * shape.outputs < 64
        if self.encodes_bytes:
            impulse = sum([label << delay * shape.outputs for delay, label in enumerate(bit_labels[::-1])])
            for bit in range(8):
                for byte in range(1 << bit):
                    self.responses[byte + (1 << bit)] = self.responses[byte] ^ impulse << bit * shape.outputs

    cdef uint64_t wrapped_state(self, const uint8_t* message) noexcept nogil:
        """The state in which a tail-biting encoder ends, and so starts."""
        cdef const Shape* shape = &self.shape
        cdef uint64_t state = 0
        cdef int step
        for step in range(max(0, shape.steps - shape.memory), shape.steps):
            state = state_after(shape, state | read_inputs(shape, message, step))
        return state

    cdef void encode_frame(self, const uint8_t* message, uint8_t* codeword) noexcept nogil:
        if self.encodes_bytes:
            self.encode_bytes(message, codeword)
            return
        cdef Shape shape = self.shape
        cdef uint64_t branch, label, state = self.wrapped_state(message) if shape.tail_biting else 0
        cdef int step, output
        for step in range(shape.steps):
            branch = state | read_inputs(&shape, message, step)
            label = label_of(&shape, branch)
            for output in range(shape.outputs):
                codeword[step * shape.outputs + output] = label >> output & 1
            state = state_after(&shape, branch)

    cdef void encode_bytes(self, const uint8_t* message, uint8_t* codeword) noexcept nogil:
        """The same, eight steps at a time."""
        cdef int outputs = self.shape.outputs, length = self.shape.message_steps, steps = self.shape.steps
        cdef uint8_t packed[256]
        cdef uint64_t eight, pending = 0
        cdef int step, first, end, late
        for first in range(0, steps, 256):
            end = min(first + 256, steps)
            for step in range(first, end, 8):
                eight = 0
                if step + 8 <= length:
                    memcpy(&eight, message + step, 8)
                else:
                    for late in range(step, length):
                        eight |= <uint64_t>message[late] << 8 * (late - step)
                # The product gathers the low bit of each byte into the top byte.
                pending ^= self.responses[eight * 0x0102040810204080ULL >> 56]
                memcpy(packed + ((step - first) >> 3) * outputs, &pending, 8)
                pending >>= 8 * outputs
            routines().unpack(packed, (end - first) * outputs, codeword + <int64_t>first * outputs)

    def encode(self, const uint8_t[:, ::1] messages):
        """Every bit of the trellis, for each row of register inputs."""
        if messages.shape[1] != self.shape.message_steps * self.shape.inputs:
            raise ValueError("wrong message length")
        result = np.empty((messages.shape[0], self.shape.steps * self.shape.outputs), np.uint8)
        cdef uint8_t[:, ::1] codewords = result
        cdef Py_ssize_t row
        with nogil:
            for row in range(messages.shape[0]):
                self.encode_frame(&messages[row, 0], &codewords[row, 0])
        return result


cdef const uint64_t* words(const uint64_t[::1] array):
    return &array[0]


def feed_back(uint8_t[:, :] bits, uint64_t feedback, uint64_t[::1] histories):
    """Turn each row of message bits, in place, into the bits that enter a recursive register.

    Bit d of `feedback`, and of a row's history, stands for a delay of d + 1. The histories are advanced.
    """
    cdef Py_ssize_t row, step
    cdef uint64_t history
    with nogil:
        for row in range(bits.shape[0]):
            history = histories[row]
            for step in range(bits.shape[1]):
                bits[row, step] ^= parity(history & feedback)
                history = history << 1 | bits[row, step]
            histories[row] = history
