# Brings LLRs of any sizes into the range of single precision, and the results back.
#
# Each LLR is multiplied by a power of two that depends on its exponent. Where the frame's exponents have a
# gap wider than a float's precision, the gap shrinks, which no sum of floats can tell. Only if they are
# then still too far apart are all drawn together.
from libc.float cimport DBL_MAX
from libc.math cimport copysign, fabs, fmin, frexp, isinf, ldexp
from libc.stdint cimport int16_t, int64_t
from libc.string cimport memset


cdef enum:
    BIAS = 1100         # Added to a double's exponent, it gives an index below twice itself.
    WIDEST_GAP = 32
    REACH = 78          # New exponents lie within this of zero.
    FLOAT_BIAS = 160


cdef struct Rescaling:
    int16_t back[2 * FLOAT_BIAS]  # For each exponent of a result, the power of two that restores it.


cdef inline int exponent_of(double value) noexcept nogil:
    cdef int exponent
    frexp(value, &exponent)
    return exponent


cdef inline void rescale(
    const double* llr, int64_t count, bint true_scale, double* rescaled, Rescaling* rescaling
) noexcept nogil:
    """With `true_scale`, LLRs of everyday sizes stay as they are."""
    cdef int[2 * BIAS] shifts, present, places
    cdef int index, level, anchor = 0, levels = 0
    cdef int64_t bit
    memset(shifts, 0, sizeof(shifts))
    shifts[BIAS] = true_scale
    for bit in range(count):
        if llr[bit] != 0 and not isinf(llr[bit]):
            shifts[BIAS + exponent_of(llr[bit])] = True
    for index in range(2 * BIAS):
        if shifts[index]:
            present[levels] = index - BIAS
            places[levels] = 0
            if levels:
                places[levels] = places[levels - 1] + min(present[levels] - present[levels - 1], WIDEST_GAP)
            anchor = places[levels] if index == BIAS else anchor
            levels += 1

    anchor = anchor if true_scale else places[levels - 1] // 2
    cdef int span = max(anchor, places[levels - 1] - anchor, REACH)
    for level in range(levels):
        places[level] = (places[level] - anchor) * REACH // span
        shifts[BIAS + present[level]] = places[level] - present[level]
    for bit in range(count):
        rescaled[bit] = llr[bit]
        if not isinf(llr[bit]):
            rescaled[bit] = ldexp(llr[bit], shifts[BIAS + exponent_of(llr[bit])])

    level = 0
    for index in range(2 * FLOAT_BIAS):  # A result goes back as the nearest of the frame's LLRs does.
        while level + 1 < levels and places[level] + places[level + 1] < 2 * (index - FLOAT_BIAS):
            level += 1
        rescaling.back[index] = present[level] - places[level]


cdef inline double restore(double result, const Rescaling* rescaling) noexcept nogil:
    cdef double size = ldexp(fabs(result), rescaling.back[FLOAT_BIAS + exponent_of(result)])
    return copysign(fmin(size, DBL_MAX), result)
