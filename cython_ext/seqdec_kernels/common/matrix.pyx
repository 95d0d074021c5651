"""Packed matrices over GF(2): products, and the weights of sums of rows."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t

from seqdec_kernels.common.bits cimport popcount
from seqdec_kernels.common.budget cimport poll_signals
from seqdec_kernels.common.simd cimport routines


def pack(bits):
    """Each row of bits as words, transposed: [w, i] is word w of row i."""
    padded = np.zeros((len(bits), max(1, (bits.shape[1] + 63) // 64) * 64), np.uint8)
    padded[:, : bits.shape[1]] = bits
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little").view(np.uint64).T)


def multiply(const uint8_t[:, ::1] bits, const uint64_t[:, ::1] packed, Py_ssize_t width):
    """bits @ matrix, for a matrix of `width` columns that went through `pack`."""
    if bits.shape[1] != packed.shape[1] or not 0 < width <= 64 * packed.shape[0]:
        raise ValueError("the shapes do not match")
    result = np.empty((bits.shape[0], width), np.uint8)
    cdef uint8_t[:, ::1] product = result
    cdef uint64_t[::1] sums = np.empty(packed.shape[0], np.uint64)
    cdef Py_ssize_t frame, word, row
    cdef uint64_t total
    with nogil:
        for frame in range(bits.shape[0]):
            for word in range(packed.shape[0]):
                total = 0
                for row in range(bits.shape[1]):
                    total ^= packed[word, row] & -<uint64_t>bits[frame, row]
                sums[word] = total
            routines().unpack(<uint8_t*>&sums[0], width, &product[frame, 0])
    return result


def count_sums(const uint64_t[:, ::1] left, const uint64_t[:, ::1] right, int64_t[::1] counts):
    """Count the weight of left[i] ^ right[j], for all i and j. The rows are packed words."""
    cdef Py_ssize_t i, j, word, words = left.shape[1]
    cdef int weight
    if right.shape[1] != words or counts.shape[0] <= 64 * words:
        raise ValueError("the shapes do not match")
    with nogil:
        for i in range(left.shape[0]):
            for j in range(right.shape[0]):
                weight = 0
                for word in range(words):
                    weight += popcount(left[i, word] ^ right[j, word])
                counts[weight] += 1
            if i % 256 == 255:
                poll_signals()
