"""BPSK in Gaussian noise."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint32_t

from seqdec_kernels.common.simd cimport routines


cdef extern from "noise/noise_loops.h" nogil:
    ctypedef struct NoiseRoutines:
        void add_noise(const uint32_t*, const uint8_t*, int64_t, double, double, double*) nogil

    const NoiseRoutines* noise_routines(int lanes)


SEED_WORDS = 64


def add_noise(const uint32_t[::1] seed, const uint8_t[:, ::1] bits, double mean, double deviation):
    """+mean for a 0 and -mean for a 1, plus noise of this standard deviation."""
    if seed.shape[0] != SEED_WORDS:
        raise ValueError("wrong seed length")
    result = np.empty((bits.shape[0], bits.shape[1]))
    cdef double[:, ::1] out = result
    if result.size:
        with nogil:
            noise_routines(routines().lanes).add_noise(
                &seed[0], &bits[0, 0], bits.shape[0] * bits.shape[1], mean, deviation, &out[0, 0]
            )
    return result
