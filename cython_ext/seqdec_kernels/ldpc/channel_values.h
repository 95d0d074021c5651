/* From a frame's LLRs to the values that the decoder works on. Every step treats both signs alike, and only a
 * zero becomes zero. */
#pragma once
#include <float.h>

#include "pass.h"

/* The largest LLR of a frame becomes INTEGER_PEAK, which leaves the messages room to grow 32 times. */
enum { INTEGER_PEAK = 511, INTEGER_LIMIT = 16383 };

/* Finite LLRs stay below all the messages that known bits send, and no sum of those outweighs a known bit. */
#define KNOWN_BIT 0x1p120f
#define LARGEST_MESSAGE 0x1p100f
#define SMALLEST_MESSAGE 0x1p-120f
enum { WIDEST_EXPONENT = 90, WIDEST_GAP = 32, EXPONENTS = 2200, EXPONENT_OF_ONE = EXPONENTS / 2 };

INLINE doubles larger_doubles(doubles a, doubles b) {
#if LANES == 16
    return _mm512_max_pd(a, b);
#elif LANES == 8
    return _mm256_max_pd(a, b);
#else
    return (doubles)(((longs)a & (a > b)) | ((longs)b & ~(a > b)));
#endif
}

INLINE double largest_size(const double *llr, int count, int *zeros) {
    doubles most[4] = {0};
    longs erased = {0};
    int done = 0;
    for (; done + 4 * WIDE_LANES <= count; done += 4 * WIDE_LANES)
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            const doubles size = (doubles)((longs)load(llr + done + i * WIDE_LANES) & INT64_MAX);
            most[i] = larger_doubles(most[i], size);
            erased -= size == 0;
        }
    most[0] = larger_doubles(larger_doubles(most[0], most[1]), larger_doubles(most[2], most[3]));
    double largest = 0;
    *zeros = 0;
    for (int lane = 0; lane < WIDE_LANES; lane++)
        largest = most[0][lane] > largest ? most[0][lane] : largest, *zeros += erased[lane];
    for (; done < count; done++)
        largest = fabs(llr[done]) > largest ? fabs(llr[done]) : largest, *zeros += llr[done] == 0;
    return largest;
}

/* Of the sizes in a frame, in steps: how many are below 4, and how many are below 2^-15 or NaN. */
typedef struct {
    ints coarse, lost;
} Small;

INLINE ints rounded(const double *llr, double factor, Small *small) {
#if LANES == 8
    const __m128 low = _mm256_cvtpd_ps(_mm256_loadu_pd(llr) * factor);
    const floats scaled = _mm256_set_m128(_mm256_cvtpd_ps(_mm256_loadu_pd(llr + 4) * factor), low);
#else
    VECTOR(double, LANES) wide;
    memcpy(&wide, llr, sizeof wide);
    const floats scaled = __builtin_convertvector(wide * factor, floats);
#endif
    const floats size = (floats)((ints)scaled & INT32_MAX);
    small->coarse -= size < 4, small->lost -= ~(size >= 0x1p-15f);
    /* Evenly spaced LLRs often fall on a half. They must round alike at any scale. */
    const floats raised = (floats)((ints)maximum(size + 0.501f, broadcast(1)) & (size > 0));
    return __builtin_convertvector((floats)((ints)raised | ((ints)scaled & INT32_MIN)), ints);
}

INLINE shorts packed(ints low, ints high) {
#if LANES == 8
    return (shorts)_mm256_permute4x64_epi64(_mm256_packs_epi32((__m256i)low, (__m256i)high), 0xD8);
#else
    const VECTOR(int16_t, LANES) halves[2] = {__builtin_convertvector(low, VECTOR(int16_t, LANES)),
                                              __builtin_convertvector(high, VECTOR(int16_t, LANES))};
    return (shorts)load(halves);
#endif
}

/* It fills whole vectors, and returns whether integers do the frame justice: few LLRs are within four steps of
 * zero, and none is NaN or 2^24 times smaller than the largest. */
ROUTINE int to_integers(const double *llr, int count, shorts *values) {
    int zeros, coarse = 0, lost = 0;
    const double largest = largest_size(llr, count, &zeros), factor = INTEGER_PEAK / largest;
    if (!(largest > 1e-305 && largest < INFINITY))
        return 0;
    Small small = {{0}, {0}};
    double rest[2 * LANES];
    for (int done = 0; done < count; done += 2 * LANES) {
        const double *next = llr + done;
        if (count - done < 2 * LANES) {
            for (int i = 0; i < 2 * LANES; i++)
                rest[i] = done + i < count ? next[i] : largest;
            next = rest;
        }
        __builtin_prefetch((const void *)((uintptr_t)(llr + done) + 8 * (size_t)count), 0, 2); /* The next frame. */
        __builtin_prefetch((const void *)((uintptr_t)(llr + done) + 8 * (size_t)count + 64), 0, 2);
        const ints low = rounded(next, factor, &small);
        *values++ = packed(low, rounded(next + LANES, factor, &small));
    }
    for (int lane = 0; lane < LANES; lane++)
        coarse += small.coarse[lane], lost += small.lost[lane];
    return lost == zeros && coarse - zeros <= 2 + count / 32;
}

/* Whether every LLR is zero, infinite, or within WIDEST_GAP octaves of 1. */
ROUTINE int is_ordinary(const double *llr, int count) {
    int64_t extreme = 0;
    for (int i = 0; i < count; i++) {
        const double size = fabs(llr[i]);
        extreme |= -(int64_t)((!(size <= 0x1p32) & (size != INFINITY)) | ((size < 0x1p-32) & (size > 0)));
    }
    return !extreme;
}

/* Floats have too few exponents for LLRs of any size. But of two values that are WIDEST_GAP octaves apart, the
 * smaller vanishes in a sum, so a wider gap between the sizes in a frame can be narrowed to that. The gaps are
 * counted outwards from 1, where the sum-product rule depends on the scale.
 *
 * moved[EXPONENT_OF_ONE + e] becomes the exponent that takes the place of e, or INT16_MIN if no LLR has e. */
ROUTINE void narrow_gaps(const double *llr, int count, int16_t *moved) {
    for (int i = 0; i < EXPONENTS; i++)
        moved[i] = INT16_MIN;
    for (int i = 0; i < count; i++)
        if (llr[i] != 0 && isfinite(llr[i]))
            moved[EXPONENT_OF_ONE + ilogb(llr[i])] = 0;
    for (int way = -1; way <= 1; way += 2)
        for (int distance = 1, last = 0, place = 0; distance < EXPONENT_OF_ONE; distance++)
            if (moved[EXPONENT_OF_ONE + way * distance] == 0) {
                place += distance - last < WIDEST_GAP ? distance - last : WIDEST_GAP;
                moved[EXPONENT_OF_ONE + way * distance] = way * (place < WIDEST_EXPONENT ? place : WIDEST_EXPONENT);
                last = distance;
            }
}

/* It returns whether the frame is free of NaN. */
ROUTINE int to_floats(const double *restrict llr, int count, float *restrict values) {
    if (is_ordinary(llr, count)) {
        for (int i = 0; i < count; i++) {
            const float value = (float)llr[i], size = fabsf(value);
            values[i] = copysignf(size < KNOWN_BIT ? size : KNOWN_BIT, value);
        }
        return 1;
    }
    for (int i = 0; i < count; i++)
        if (isnan(llr[i]))
            return 0;
    int16_t moved[EXPONENTS];
    narrow_gaps(llr, count, moved);
    for (int i = 0; i < count; i++)
        if (llr[i] == 0 || isinf(llr[i]))
            values[i] = llr[i] == 0 ? 0 : llr[i] > 0 ? KNOWN_BIT : -KNOWN_BIT;
        else
            values[i] = (float)scalbn(llr[i], moved[EXPONENT_OF_ONE + ilogb(llr[i])] - ilogb(llr[i]));
    return 1;
}

/* The next frame of the queue that suits this arithmetic, with its values; or -1 if there is none. */
INLINE int64_t take_frame(Pass *pass, Arithmetic kind, void *values) {
    while (pass->taken < pass->queued) {
        const int64_t frame = pass->queue[pass->taken++];
        const int count = pass->graph->columns;
        const double *llr = pass->batch->llr + frame * count;
        if (kind == INTEGER_MIN_SUM ? to_integers(llr, count, values) : to_floats(llr, count, values))
            return frame;
        defer(pass, frame);
    }
    return -1;
}
