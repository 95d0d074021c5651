/* The Viterbi recursion in double precision, with the states of one register side by side. */
#include "stream_viterbi_loops.h"

#include "common/lanes.h"

#if LANES == 16
INLINE doubles lesser(doubles a, doubles b) { return _mm512_min_pd(a, b); }
INLINE doubles positive_part(doubles a) { return _mm512_max_pd(a, (doubles){0}); }
INLINE unsigned below(doubles a, doubles b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE void unzip(const doubles *from, doubles *even, doubles *odd) {
    const longs evens = {0, 2, 4, 6, 8, 10, 12, 14};
    *even = _mm512_permutex2var_pd(from[0], (__m512i)evens, from[1]);
    *odd = _mm512_permutex2var_pd(from[0], (__m512i)(evens + 1), from[1]);
}
#elif LANES == 8
INLINE doubles lesser(doubles a, doubles b) { return _mm256_min_pd(a, b); }
INLINE doubles positive_part(doubles a) { return _mm256_max_pd(a, (doubles){0}); }
INLINE unsigned below(doubles a, doubles b) { return _mm256_movemask_pd((doubles)(a < b)); }
INLINE void unzip(const doubles *from, doubles *even, doubles *odd) {
    doubles low = _mm256_permute2f128_pd(from[0], from[1], 0x20), high = _mm256_permute2f128_pd(from[0], from[1], 0x31);
    *even = _mm256_unpacklo_pd(low, high), *odd = _mm256_unpackhi_pd(low, high);
}
#else
#ifdef __SSE2__
INLINE doubles lesser(doubles a, doubles b) { return _mm_min_pd(a, b); }
INLINE unsigned below(doubles a, doubles b) { return _mm_movemask_pd((doubles)(a < b)); }
#else
INLINE doubles lesser(doubles a, doubles b) { return (doubles)((longs)b ^ (((longs)a ^ (longs)b) & (longs)(a < b))); }
INLINE unsigned below(doubles a, doubles b) { return (a[0] < b[0]) | (a[1] < b[1]) << 1; }
#endif
INLINE doubles positive_part(doubles a) { return (doubles)((longs)a & (longs)(a > 0)); }
INLINE void unzip(const doubles *from, doubles *even, doubles *odd) {
    *even = (doubles){from[0][0], from[1][0]}, *odd = (doubles){from[0][1], from[1][1]};
}
#endif

enum { VECTORS_IN_BYTE = 8 / WIDE_LANES };

/* Lane i of costs[label] is the discrepancy of that label, with the outputs changed that `flips` marks for i. */
INLINE void label_costs(const double *llr, int outputs, const ulongs *flips, doubles *costs) {
    for (int output = 0; output < outputs; output++) {
        doubles value = (doubles)((ulongs)(llr[output] - (doubles){0}) ^ flips[output]);
        doubles one = positive_part(value), zero = one - value;
        if (output == 0)
            costs[0] = zero, costs[1] = one;
        else
            for (int label = 0; label < 1 << output; label++)
                costs[label | 1 << output] = costs[label] + one, costs[label] += zero;
    }
}

/* Labels are linear in the branch, so those of a vector's first lane tell all. In a symmetric code, the bit
 * that enters the register changes the same outputs as the bit that leaves it. */
INLINE void advance_as(const uint64_t *labels, int memory, int outputs, int symmetric, const double *llr, int steps,
                       doubles *before, doubles *after, uint8_t *decisions) {
    const ptrdiff_t states = (ptrdiff_t)1 << memory, half = states / 2 / WIDE_LANES;
    doubles costs[1 << STREAM_MOST_OUTPUTS];
    ulongs flips[STREAM_MOST_OUTPUTS], changes;
    for (int lane = 0; lane < WIDE_LANES; lane++)
        changes[lane] = labels[2 * lane] ^ labels[0];
    for (int output = 0; output < outputs; output++)
        flips[output] = changes >> output << 63;

    for (; steps > 0; steps--, llr += outputs, decisions += states < 64 ? 8 : states / 8) {
        label_costs(llr, outputs, flips, costs);
#pragma GCC unroll 4
        for (ptrdiff_t byte = 0; byte < states / 16; byte++) {
            unsigned low = 0, high = 0;
#pragma GCC unroll 4
            for (int part = 0; part < VECTORS_IN_BYTE; part++) {
                const ptrdiff_t at = byte * VECTORS_IN_BYTE + part;
                const uint64_t *label = labels + 2 * WIDE_LANES * at;
                doubles even, odd, first = costs[label[0]], second = costs[label[1]];
                unzip(before + 2 * at, &even, &odd);
                doubles low_even = even + first, low_odd = odd + second;
                doubles high_even = even + (symmetric ? second : costs[label[states]]);
                doubles high_odd = odd + (symmetric ? first : costs[label[states + 1]]);
                low |= below(low_odd, low_even) << part * WIDE_LANES;
                high |= below(high_odd, high_even) << part * WIDE_LANES;
                after[at] = lesser(low_odd, low_even), after[at + half] = lesser(high_odd, high_even);
            }
            decisions[byte] = low, decisions[byte + states / 16] = high;
        }
        doubles *spare = before;
        before = after, after = spare;
    }
}

/* The two arrays of metrics trade places at each step. A step's decisions fill whole 64-bit words. */
ROUTINE void advance(const StreamButterflies *code, const double *llr, int steps, double *before, double *after,
                     uint8_t *decisions) {
    const uint64_t *labels = code->labels;
    const int memory = code->memory, usual = code->outputs == 2 && labels[1] == labels[(ptrdiff_t)1 << memory];
    if (usual && memory == 6)
        advance_as(labels, 6, 2, 1, llr, steps, (doubles *)before, (doubles *)after, decisions);
    else if (usual)
        advance_as(labels, memory, 2, 1, llr, steps, (doubles *)before, (doubles *)after, decisions);
    else
        advance_as(labels, memory, code->outputs, 0, llr, steps, (doubles *)before, (doubles *)after, decisions);
}

INLINE double clamped(double value, double most) {
    value = value < most ? value : most;
    return value > -most ? value : -most;
}

/* The values are doubles, floats or 16-bit integers, by their `size`. */
ROUTINE void clamp(const void *restrict llr, int size, int count, double scale, double most, double *restrict out) {
    for (int i = 0; size == sizeof(double) && i < count; i++)
        out[i] = clamped(((const double *)llr)[i] * scale, most);
    for (int i = 0; size == sizeof(float) && i < count; i++)
        out[i] = clamped(((const float *)llr)[i] * scale, most);
    for (int i = 0; size == sizeof(int16_t) && i < count; i++)
        out[i] = ((const int16_t *)llr)[i] * scale;
}

ROUTINE void subtract_least(double *metrics, int64_t states) {
    doubles *vectors = (doubles *)metrics, low = vectors[0], high = low;
    const ptrdiff_t count = (states + WIDE_LANES - 1) / WIDE_LANES;
    for (ptrdiff_t i = 0; i < (count + 1) / 2; i++)
        low = lesser(low, vectors[i]), high = lesser(high, vectors[count / 2 + i]);
    low = lesser(low, high);
    double least = low[0];
    for (int lane = 1; lane < WIDE_LANES; lane++)
        least = low[lane] < least ? low[lane] : least;
    for (ptrdiff_t i = 0; i < count; i++)
        vectors[i] -= least;
}

/* Adds a path's discrepancy to sums[0] and sums[1], and the magnitudes to sums[2] and sums[3]. */
ROUTINE void tally(const StreamButterflies *code, const uint32_t *path, const double *llr, int steps, double *sums) {
    typedef VECTOR(double, 2) pair;
    typedef VECTOR(uint64_t, 2) bits;
    static const bits zeros[4] = {{1ull << 63, 1ull << 63}, {0, 1ull << 63}, {1ull << 63, 0}, {0, 0}};
    if (code->outputs == 2) {
        pair against = {sums[0], sums[1]}, all = {sums[2], sums[3]}, value;
#pragma GCC unroll 4
        for (ptrdiff_t step = 0; step < steps; step++) {
            memcpy(&value, llr + 2 * step, sizeof value);
            value = (pair)((bits)value ^ zeros[code->labels[path[step]]]);
            against += (pair)((bits)value & (bits)(value > 0)), all += (pair)((bits)value & INT64_MAX);
        }
        sums[0] = against[0], sums[1] = against[1], sums[2] = all[0], sums[3] = all[1];
        return;
    }
    for (int step = 0; step < steps; step++)
        for (int output = 0; output < code->outputs; output++, llr++) {
            double value = *llr * ((int)(code->labels[path[step]] >> output & 1) * 2 - 1);
            sums[0] += (value + fabs(value)) / 2, sums[2] += fabs(value);
        }
}

#include "stream_integers.h"

const StreamRoutines VERSION(stream_routines) = {advance, clamp, subtract_least, tally, prove_path};
