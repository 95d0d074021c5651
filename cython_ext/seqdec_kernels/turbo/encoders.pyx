"""The two encoders of a turbo code.

A state holds the last `memory` bits that entered the register, with the newest lowest. Branch number
2 * state + entering bit leads to the state that is its own lowest `memory` bits. Bit d of a polynomial
is the coefficient of D^d, so it selects the taps from a branch's number.
"""

import numpy as np

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from seqdec_kernels.common.budget cimport poll_signals

MAX_MEMORY = 8

# For each of the three streams and each byte of it, its bits in their places among the 24 of eight steps.
cdef uint64_t SPREAD[3][256][3]
for _stream in range(3):
    for _byte in range(256):
        for _bit in range(8):
            (<uint8_t*>SPREAD[_stream][_byte])[3 * _bit + _stream] = _byte >> _bit & 1


cdef class Encoders:
    def __init__(self, int feedback, int forward, interleaver, systematic, parity):
        """The last two have a row for each encoder, with the position of each step's bit in the codeword."""
        self.feedback, self.forward = feedback, forward
        self.memory = max(feedback, forward).bit_length() - 1
        self.states, self.message_bits = 1 << self.memory, len(interleaver)
        self.steps, self.length = self.message_bits + self.memory, 3 * self.message_bits + 4 * self.memory
        if not (1 <= self.memory <= MAX_MEMORY and feedback & 1 and forward > 0):
            raise ValueError("bad polynomials")
        for branch in range(2 * self.states):
            bit, check = (int(branch & taps).bit_count() & 1 for taps in (feedback, forward))
            self.labels[branch] = 2 * bit + check
            self.moves[branch & ~1 | bit], self.parities[branch & ~1 | bit] = branch % self.states, check
        for start in range(self.states):
            self.leaps[0][start] = self.leap(start, 0)
        for byte in range(256):
            self.leaps[1][byte] = self.leap(0, byte)

        order = np.concatenate([interleaver, np.arange(self.message_bits, self.steps)])
        self.tables = np.array([[np.argsort(order), order], systematic, parity], np.int32)
        if self.tables.min() < 0 or self.tables.max() >= self.length or order.max() >= self.steps:
            raise ValueError("a position is out of range")
        cdef const int32_t[:, :, ::1] tables = self.tables
        for side in range(2):
            self.partners[side] = &tables[0, side, 0]
            self.systematic[side], self.parity[side] = &tables[1, side, 0], &tables[2, side, 0]

    cdef uint16_t leap(self, int state, int byte) noexcept:
        cdef int step, move, parities = 0
        for step in range(8):
            move = 2 * state + (byte >> step & 1)
            state, parities = self.moves[move], parities | self.parities[move] << step
        return state << 8 | parities

    cdef void encode_one(self, const uint8_t* message, uint8_t* codeword) noexcept nogil:
        cdef const int32_t* interleaver = self.partners[1]
        cdef int64_t step, side, count = self.message_bits
        cdef size_t first = 0, second = 0, state, plain, mixed, bit, part
        cdef uint64_t word
        for step in range(0, count - 7, 8):
            plain = mixed = 0
            for bit in range(8):
                plain = 2 * plain + (message[step + 7 - bit] & 1)
                mixed = 2 * mixed + (message[interleaver[step + 7 - bit]] & 1)
            first = self.leaps[0][first] ^ self.leaps[1][plain]
            second = self.leaps[0][second] ^ self.leaps[1][mixed]
            for part in range(3):
                word = SPREAD[0][plain][part] | SPREAD[1][first & 255][part] | SPREAD[2][second & 255][part]
                memcpy(codeword + 3 * step + 8 * part, &word, 8)
            first, second = first >> 8, second >> 8
        for step in range(count - count % 8, count):
            first, second = 2 * first + (message[step] & 1), 2 * second + (message[interleaver[step]] & 1)
            codeword[3 * step] = message[step]
            codeword[3 * step + 1], codeword[3 * step + 2] = self.parities[first], self.parities[second]
            first, second = self.moves[first], self.moves[second]
        for side in range(2):
            state = second if side else first
            for step in range(count, self.steps):  # In the tail, zeros enter the register.
                codeword[self.systematic[side][step]] = self.labels[2 * state] >> 1
                codeword[self.parity[side][step]] = self.labels[2 * state] & 1
                state = 2 * state & self.states - 1

    def encode(self, const uint8_t[:, ::1] messages):
        if messages.shape[1] != self.message_bits:
            raise ValueError(f"expected messages of {self.message_bits} bits")
        result = np.empty((messages.shape[0], self.length), np.uint8)
        cdef uint8_t[:, ::1] codewords = result
        cdef Py_ssize_t row
        with nogil:
            for row in range(messages.shape[0]):
                self.encode_one(&messages[row, 0], &codewords[row, 0])
                if row % 1024 == 1023:
                    poll_signals()
        return result
