"""Completes words from their given bits, by back substitution in triangular checks.

A 64-bit word holds one position of 64 frames, so each edge of the Tanner graph costs one XOR for them all.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset


def complete(
    const uint8_t[:, ::1] given,
    const int32_t[::1] given_bits,
    triangle,
    const int32_t[::1] solved_bits,
    gap_checks,
    const int32_t[::1] gap_bits,
    const uint8_t[:, ::1] gap_inverse,
):
    """The words that have `given` at `given_bits`, and satisfy the checks.

    Row i of `triangle` gives solved_bits[i]. Bit j of gap_inverse[b, i] says whether a failure of row i
    of `gap_checks` flips gap_bits[8 * b + j].
    """
    cdef Py_ssize_t length = triangle.shape[1], frames = given.shape[0], first, count, check
    if given.shape[1] != given_bits.shape[0]:
        raise ValueError(f"expected rows of {given_bits.shape[0]} bits, got {given.shape[1]}")
    cdef const int32_t[::1] starts = triangle.indptr, bits = triangle.indices
    cdef const int32_t[::1] gap_starts = gap_checks.indptr, gap_edges = gap_checks.indices
    result = np.empty((frames, length), np.uint8)
    cdef uint8_t[:, ::1] words = result
    cdef uint64_t[::1] slices = np.empty(length, np.uint64), failures = np.empty(length, np.uint64)
    cdef uint8_t[::1] plane = np.empty(length, np.uint8)
    for first in range(0, frames, 64):
        PyErr_CheckSignals()
        count = min(64, frames - first)
        with nogil:
            memset(&slices[0], 0, 8 * length)
            slice_frames(given[first:first + count], given_bits, &plane[0], <uint8_t*>&slices[0])
            substitute(starts, bits, solved_bits, &slices[0])
            if gap_bits.shape[0]:
                for check in range(gap_bits.shape[0]):
                    failures[check] = parity(gap_starts, gap_edges, check, &slices[0])
                close_gap(gap_inverse, gap_bits, &failures[0], &slices[0])
                substitute(starts, bits, solved_bits, &slices[0])
            unslice_frames(<uint8_t*>&slices[0], &plane[0], words[first:first + count])
    return result


cdef inline uint64_t parity(
    const int32_t[::1] starts, const int32_t[::1] bits, Py_ssize_t check, const uint64_t* slices
) noexcept nogil:
    cdef uint64_t total = 0
    cdef Py_ssize_t edge
    for edge in range(starts[check], starts[check + 1]):
        total ^= slices[bits[edge]]
    return total


cdef void substitute(
    const int32_t[::1] starts, const int32_t[::1] bits, const int32_t[::1] solved_bits, uint64_t* slices
) noexcept nogil:
    cdef Py_ssize_t check
    for check in range(solved_bits.shape[0]):
        slices[solved_bits[check]] ^= parity(starts, bits, check, slices)


cdef void close_gap(
    const uint8_t[:, ::1] inverse, const int32_t[::1] gap_bits, const uint64_t* failures, uint64_t* slices
) noexcept nogil:
    """The dense product, eight bits at a time: failures that flip the same ones are summed first."""
    cdef uint64_t sums[256]
    cdef Py_ssize_t group, check, bit, pattern
    for group in range(inverse.shape[0]):
        memset(sums, 0, sizeof(sums))
        for check in range(inverse.shape[1]):
            sums[inverse[group, check]] ^= failures[check]
        for bit in reversed(range(min(8, gap_bits.shape[0] - 8 * group))):
            for pattern in range(1 << bit):
                slices[gap_bits[8 * group + bit]] ^= sums[(1 << bit) + pattern]
                sums[pattern] ^= sums[(1 << bit) + pattern]


cdef void slice_frames(
    const uint8_t[:, ::1] frames, const int32_t[::1] positions, uint8_t* plane, uint8_t* slices
) noexcept nogil:
    """Eight frames meet in a plane of bytes first, in a loop that the compiler vectorises."""
    cdef Py_ssize_t width = frames.shape[1], group, frame, bit
    cdef const uint8_t* row
    cdef uint8_t mask
    for group in range((frames.shape[0] + 7) // 8 if width else 0):
        memset(plane, 0, width)
        for frame in range(8 * group, min(8 * group + 8, frames.shape[0])):
            row, mask = &frames[frame, 0], 1 << (frame % 8)
            for bit in range(width):
                plane[bit] |= mask if row[bit] else 0
        for bit in range(width):
            slices[8 * positions[bit] + group] = plane[bit]


cdef void unslice_frames(const uint8_t* slices, uint8_t* plane, uint8_t[:, ::1] frames) noexcept nogil:
    cdef Py_ssize_t width = frames.shape[1], group, frame, bit
    cdef uint8_t* row
    cdef uint8_t mask
    for group in range((frames.shape[0] + 7) // 8):
        for bit in range(width):
            plane[bit] = slices[8 * bit + group]
        for frame in range(8 * group, min(8 * group + 8, frames.shape[0])):
            row, mask = &frames[frame, 0], 1 << (frame % 8)
            for bit in range(width):
                row[bit] = (plane[bit] & mask) != 0
