/* Maps and demaps square QAM. Each lane holds one axis of a symbol.
 *
 * 1. Every level of the axis gets its cost, -ln of its likelihood.
 * 2. The first bit's LLR compares the mass of the labels that start with 0 with that of the others.
 * 3. Adding those two halves, label by label, leaves the masses of the remaining bits. Go to 2.
 */
#include "qam_loops.h"

#include "logarithm.h"

enum { TILE = 128 }; /* So many symbols stay in the first cache. */

#define UNROLLED _Pragma("GCC unroll 16")

/* A sum of likelihoods, as factor * exp(-cost). The factor lies between 1 and 16, so nothing underflows. */
typedef struct {
    floats cost, factor;
} Mass;

/* exp(-x) = 2^-n exp(r) for x >= 0, where r is within ln 2 / 2 of zero. */
INLINE floats decay(floats x) {
    const float rounder = 0x1.8p23f; /* Adding it leaves the nearest whole number in the low bits. */
    x = minimum(x, broadcast(40));   /* Beside a factor of 1, exp(-40) is lost in rounding. */
    floats n = x * 1.44269504f + rounder, r = (n - rounder) * 0.69314718f - x;
    floats series = 1 + r * (1 + r * (1 / 2.f + r * (1 / 6.f + r * (1 / 24.f + r * (1 / 120.f + r * (1 / 720.f))))));
    return (floats)((uints)series - ((uints)n << 23));
}

INLINE Mass add(Mass a, Mass b) {
    ints first = a.cost < b.cost;
    floats cost = minimum(a.cost, b.cost), share = decay(maximum(a.cost, b.cost) - cost);
    return (Mass){cost, blend(first, a.factor, b.factor) + blend(first, b.factor, a.factor) * share};
}

INLINE Mass total(const Mass *masses, int count) {
    Mass sum = masses[0];
    UNROLLED for (int i = 1; i < count; i++) sum = add(sum, masses[i]);
    return sum;
}

/* Without `exact`, the compiler drops the factors, which leaves max-log. */
INLINE void demap_axes(int axis_bits, int exact, floats value, floats amplitude, floats (*llr)[2 * TILE / LANES],
                       int at) {
    Mass masses[MAX_LEVELS];
    int levels = 1 << axis_bits;
    floats power = amplitude * amplitude, match = 2 * amplitude * value;
    UNROLLED for (int label = 0; label < levels; label++) { /* Step 1, less what all levels share. */
        float level = level_of(label, axis_bits);
        masses[label] = (Mass){power * (level * level - 1) - match * level, broadcast(1)};
    }
    UNROLLED for (int bit = 0; bit < axis_bits; bit++) {
        int half = 1 << (axis_bits - 1 - bit);
        Mass zero = total(masses, half), one = total(masses + half, half); /* Step 2 */
        llr[bit][at] = one.cost - zero.cost;
        if (exact && axis_bits > 1)
            llr[bit][at] += logarithm(zero.factor / one.factor);
        UNROLLED for (int i = 0; i < half; i++) masses[i] = add(masses[i], masses[half + i]); /* Step 3 */
    }
}

INLINE void demap_tiles(int axis_bits, int64_t symbols, const double *amplitudes, int step,
                        const double *restrict axes, int exact, double *restrict out) {
    floats values[2 * TILE / LANES] = {0}, gains[2 * TILE / LANES] = {0}, llr[MAX_AXIS_BITS][2 * TILE / LANES];
    float *value = (float *)values, *gain = (float *)gains;
    for (int i = 0; i < 2 * TILE; i++)
        gain[i] = amplitudes[0];
    for (int64_t start = 0; start < symbols; start += TILE) {
        int size = symbols - start < TILE ? (int)(symbols - start) : TILE;
        for (int i = 0; i < 2 * size; i++)
            value[i] = axes[2 * start + i];
        for (int i = 0; step && i < size; i++)
            gain[2 * i] = gain[2 * i + 1] = amplitudes[start + i];
        for (int at = 0; at * LANES < 2 * size; at++)
            if (exact)
                demap_axes(axis_bits, 1, values[at], gains[at], llr, at);
            else
                demap_axes(axis_bits, 0, values[at], gains[at], llr, at);
        for (int i = 0; i < size; i++)
            UNROLLED for (int bit = 0; bit < 2 * axis_bits; bit++)
                out[(start + i) * 2 * axis_bits + bit] = ((const float *)llr[bit / 2])[2 * i + bit % 2];
    }
}

INLINE void add_tiles(int axis_bits, int64_t symbols, const double *amplitudes, int step,
                      const uint8_t *restrict bits, double *restrict axes) {
    int8_t levels[2 * TILE];
    for (int64_t start = 0; start < symbols; start += TILE) {
        int size = symbols - start < TILE ? (int)(symbols - start) : TILE;
        for (int i = 0; i < size; i++)
            UNROLLED for (int axis = 0; axis < 2; axis++) {
                int8_t level = 0; /* As in level_of. */
                UNROLLED for (int place = 0; place < axis_bits; place++) {
                    int8_t distance = (1 << place) - level;
                    level = bits[2 * ((start + i + 1) * axis_bits - 1 - place) + axis] ? -distance : distance;
                }
                levels[2 * i + axis] = level;
            }
        if (step)
            for (int i = 0; i < 2 * size; i++)
                axes[2 * start + i] += amplitudes[start + i / 2] * levels[i];
        else
            for (int i = 0; i < 2 * size; i++)
                axes[2 * start + i] += amplitudes[0] * levels[i];
    }
}

/* Each constellation gets loops of its own, whose masses stay in registers. */
#define BY_SIZE(loops, ...)                   \
    (axis_bits == 1   ? loops(1, __VA_ARGS__) \
     : axis_bits == 2 ? loops(2, __VA_ARGS__) \
     : axis_bits == 3 ? loops(3, __VA_ARGS__) \
                      : loops(4, __VA_ARGS__))

ROUTINE void add_symbols(int axis_bits, int64_t symbols, const double *amplitudes, int step, const uint8_t *bits,
                         double *axes) {
    BY_SIZE(add_tiles, symbols, amplitudes, step, bits, axes);
}

ROUTINE void demap(int axis_bits, int64_t symbols, const double *amplitudes, int step, const double *axes, int exact,
                   double *llr) {
    BY_SIZE(demap_tiles, symbols, amplitudes, step, axes, exact, llr);
}

const QamRoutines VERSION(qam_routines) = {add_symbols, demap};
