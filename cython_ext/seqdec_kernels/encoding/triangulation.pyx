"""Brings sparse checks into triangular form, but for a small dense gap.

The matrices are SciPy's compressed rows, with 32-bit indices. Dense vectors are rows of 64-bit words.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint8_t, uint64_t

from seqdec_kernels.common.bits cimport lowest_bit


def triangulate(checks, transposed, unknown):
    """Checks in an order in which each has one unknown bit left, those bits, and the bits set aside.

    Where no check has a single unknown bit, one bit of a check with the fewest is set aside, as if known.
    """
    cdef const int32_t[::1] starts = checks.indptr, bits = checks.indices
    cdef const int32_t[::1] bit_starts = transposed.indptr, bit_checks = transposed.indices
    cdef uint8_t[::1] is_open = np.array(unknown, np.uint8)
    cdef int32_t[::1] degrees = checks @ np.asarray(unknown, np.int32)
    cdef int32_t check, bit, edge, other, fewest, weight, heaviest
    ready = np.flatnonzero(np.asarray(degrees) == 1).tolist()
    ordered_checks, solved_bits, set_aside = [], [], []
    while True:
        if ready:
            check = ready.pop()
            if degrees[check] != 1:
                continue
        else:
            PyErr_CheckSignals()
            check, fewest = -1, is_open.shape[0] + 1
            for other in range(degrees.shape[0]):
                if 0 < degrees[other] < fewest:
                    check, fewest = other, degrees[other]
                    if fewest == 2:
                        break
            if check < 0:
                break
        bit, heaviest = 0, 0
        for edge in range(starts[check], starts[check + 1]):
            weight = bit_starts[bits[edge] + 1] - bit_starts[bits[edge]]
            if is_open[bits[edge]] and weight > heaviest:
                bit, heaviest = bits[edge], weight
        if degrees[check] == 1:
            ordered_checks.append(check)
            solved_bits.append(bit)
        else:
            set_aside.append(bit)
        is_open[bit] = False
        for edge in range(bit_starts[bit], bit_starts[bit + 1]):
            other = bit_checks[edge]
            degrees[other] -= 1
            if degrees[other] == 1:
                ready.append(other)
    set_aside += np.flatnonzero(is_open).tolist()  # These are in no check.
    return np.array(ordered_checks, np.int32), np.array(solved_bits, np.int32), np.array(set_aside, np.int32)


def syndromes(triangle, const int32_t[::1] solved_bits, unused):
    """For each bit outside the triangle: the unused checks that it flips, directly or through it."""
    cdef Py_ssize_t words = (unused.shape[0] + 63) // 64, check, edge
    result = np.zeros((unused.shape[1], words), np.uint64)
    if not words:
        return result
    cdef uint64_t[:, ::1] flips = result
    cdef const int32_t[::1] starts = unused.indptr, bits = unused.indices
    for check in range(starts.shape[0] - 1):
        for edge in range(starts[check], starts[check + 1]):
            flips[bits[edge], check // 64] |= <uint64_t>1 << (check % 64)
    starts, bits = triangle.indptr, triangle.indices
    for check in reversed(range(solved_bits.shape[0])):
        for edge in range(starts[check], starts[check + 1]):
            if bits[edge] != solved_bits[check]:
                add(&flips[bits[edge], 0], &flips[solved_bits[check], 0], words)
    return result


def eliminate(uint64_t[:, ::1] rows, Py_ssize_t rank_limit):
    """Gauss-Jordan elimination in place: the rows that are independent of earlier ones, and their pivots.

    A pivot is a row's lowest bit. It stops once it has found `rank_limit` rows.
    """
    cdef Py_ssize_t words = rows.shape[1], rank = 0, row, earlier, word, first
    cdef Py_ssize_t[::1] chosen = np.empty(rank_limit, np.intp), pivots = np.empty(rank_limit, np.intp)
    for row in range(rows.shape[0]):
        if rank == rank_limit:
            break
        PyErr_CheckSignals()
        for earlier in range(rank):
            first = pivots[earlier] // 64
            if rows[row, first] >> (pivots[earlier] % 64) & 1:
                add(&rows[row, first], &rows[chosen[earlier], first], words - first)
        word = 0
        while word < words and not rows[row, word]:
            word += 1
        if word == words:
            continue
        chosen[rank], pivots[rank] = row, 64 * word + lowest_bit(rows[row, word])
        for earlier in range(rank):
            if rows[chosen[earlier], word] >> (pivots[rank] % 64) & 1:
                add(&rows[chosen[earlier], word], &rows[row, word], words - word)
        rank += 1
    return np.asarray(chosen)[:rank], np.asarray(pivots)[:rank]


cdef inline void add(uint64_t* target, const uint64_t* source, Py_ssize_t words) noexcept nogil:
    cdef Py_ssize_t word
    for word in range(words):
        target[word] ^= source[word]
