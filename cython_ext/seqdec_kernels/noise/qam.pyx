"""Square Gray QAM, as two axes whose levels are the odd numbers.

`axes` has the real and the imaginary part of each symbol in turn, with the gain's phase removed and with
complex noise of variance 1. A level l arrives there as amplitude * l. `amplitudes` has one value for each
symbol, or one for all. A symbol's bits go to the two axes in turn.
"""

import numpy as np

from libc.stdint cimport int64_t, uint8_t

from seqdec_kernels.common.simd cimport routines


cdef extern from "noise/qam_loops.h" nogil:
    enum:
        MAX_AXIS_BITS
        MAX_LEVELS

    ctypedef struct QamRoutines:
        void add_symbols(int, int64_t, const double*, int, const uint8_t*, double*) nogil
        void demap(int, int64_t, const double*, int, const double*, int, double*) nogil

    const QamRoutines* qam_routines(int lanes)
    int level_of(int label, int axis_bits)


cdef int64_t count_symbols(int axis_bits, const double[::1] axes, const double[::1] amplitudes) except -1:
    if not 1 <= axis_bits <= MAX_AXIS_BITS:
        raise ValueError("no such constellation")
    if axes.shape[0] % 2 or amplitudes.shape[0] not in (1, axes.shape[0] // 2):
        raise ValueError("the axes and the amplitudes do not match")
    return axes.shape[0] // 2


def add_symbols(int axis_bits, double[::1] axes, const double[::1] amplitudes, const uint8_t[::1] bits):
    """Adds the symbols of these bits to the axes."""
    cdef int64_t symbols = count_symbols(axis_bits, axes, amplitudes)
    if bits.shape[0] != 2 * axis_bits * symbols:
        raise ValueError("the bits do not fill the symbols")
    if symbols:
        with nogil:
            qam_routines(routines().lanes).add_symbols(
                axis_bits, symbols, &amplitudes[0], amplitudes.shape[0] > 1, &bits[0], &axes[0]
            )


def demap(int axis_bits, const double[::1] axes, const double[::1] amplitudes, bint exact):
    """Returns the LLRs of all bits, in float32 precision: exact ones, or else max-log."""
    cdef int64_t symbols = count_symbols(axis_bits, axes, amplitudes)
    result = np.empty(2 * axis_bits * symbols)
    cdef double[::1] llr = result
    if symbols:
        with nogil:
            qam_routines(routines().lanes).demap(
                axis_bits, symbols, &amplitudes[0], amplitudes.shape[0] > 1, &axes[0], exact, &llr[0]
            )
    return result


def distances(int axis_bits, const double[::1] axes, const double[::1] amplitudes):
    """Returns each symbol's squared distance to each point, whose first bit is highest in its index."""
    cdef int64_t symbol, symbols = count_symbols(axis_bits, axes, amplitudes)
    cdef int label, other, place, levels = 1 << axis_bits
    cdef int[MAX_LEVELS] spread  # A label's bits, with a gap after each for those of the other axis.
    cdef double[MAX_LEVELS] level, real, imaginary
    cdef double amplitude
    result = np.empty((symbols, levels * levels))
    cdef double[:, ::1] out = result
    with nogil:
        for label in range(levels):
            level[label], spread[label] = level_of(label, axis_bits), 0
            for place in range(axis_bits):
                spread[label] |= (label >> place & 1) << 2 * place
        for symbol in range(symbols):
            amplitude = amplitudes[symbol if amplitudes.shape[0] > 1 else 0]
            for label in range(levels):
                real[label] = axes[2 * symbol] - amplitude * level[label]
                imaginary[label] = axes[2 * symbol + 1] - amplitude * level[label]
            for label in range(levels):
                for other in range(levels):
                    out[symbol, 2 * spread[label] + spread[other]] = (
                        real[label] * real[label] + imaginary[other] * imaginary[other]
                    )
    return result
