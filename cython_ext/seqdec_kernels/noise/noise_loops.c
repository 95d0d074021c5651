/* Gaussian noise: the Box-Muller transform of 16 xoshiro128++ streams (Blackman and Vigna's generator).
 *
 * There are always 16 streams, and only operations that IEEE 754 defines exactly, so every instruction set
 * gives the same samples. The radius comes from 62 random bits, which carries the tails past 9 sigma.
 */
#include "noise_loops.h"

#include "logarithm.h"

enum { STREAMS = 16, TILE = 1024 };

INLINE uints rotate(uints x, int by) { return x << by | x >> (32 - by); }

INLINE uints draw(uints *state) {
    uints result = rotate(state[0] + state[3], 7) + state[0], shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result;
}

INLINE floats uniform(uints *state) {
    floats coarse = to_floats((ints)(draw(state) >> 1));
    floats fine = to_floats((ints)(draw(state) >> 1 | 1));
    return (coarse + fine * 0x1p-31f) * 0x1p-31f;
}

INLINE void turn(floats radius, uints bits, floats *first, floats *second) {
    /* An angle within 45 degrees of zero; its two spare bits mirror it into the other quadrants. */
    floats x = to_floats((ints)((bits & ~3u) | 2)) * (0.78539816f * 0x1p-31f), x2 = x * x;
    floats sine = x * (1 + x2 * (-1 / 6.f + x2 * (1 / 120.f + x2 * (-1 / 5040.f + x2 * (1 / 362880.f)))));
    floats cosine = 1 + x2 * (-1 / 2.f + x2 * (1 / 24.f + x2 * (-1 / 720.f + x2 * (1 / 40320.f))));
    radius = (floats)((uints)radius ^ bits << 31);
    ints swap = (bits & 2) != 0;
    *first = radius * blend(swap, sine, cosine);
    *second = radius * blend(swap, cosine, sine);
}

/* Fetches a quarter of the place for a pair of vectors. In one burst, the fetches would wait for each other. */
INLINE void make_room(double *out, int pair, int quarter) {
    if (quarter * 4 * LANES % 64 == 0)
        __builtin_prefetch((const void *)((uintptr_t)out + (4 * pair + quarter) * 4 * LANES), 1, 2);
}

ROUTINE void add_noise(const uint32_t *seed, const uint8_t *restrict bits, int64_t count, double mean,
                       double deviation, double *restrict out) {
    enum { PARTS = STREAMS / LANES };
    uints state[PARTS][4];
    floats noise[TILE / LANES], radii[TILE / LANES / 2];
    uints angles[TILE / LANES / 2];
    for (int part = 0; part < PARTS; part++)
        for (int word = 0; word < 4; word++)
            memcpy(&state[part][word], seed + word * STREAMS + part * LANES, sizeof(uints));

    for (; count > 0; count -= TILE, bits += TILE, out += TILE) {
        /* Short loops, one after another, let the processor overlap their long chains of arithmetic. */
        int size = count < TILE ? (int)count : TILE, pairs = (size + 2 * STREAMS - 1) / (2 * STREAMS) * PARTS;
        for (int j = 0; j < pairs; j++) {
            radii[j] = uniform(state[j % PARTS]);
            angles[j] = draw(state[j % PARTS]);
            make_room(out, j, 0), make_room(out, j, 1);
        }
        for (int j = 0; j < pairs; j++) {
            radii[j] = -2 * logarithm(radii[j]);
            make_room(out, j, 2);
        }
        for (int j = 0; j < pairs; j++) {
            turn(square_root(radii[j]), angles[j], noise + 2 * j - j % PARTS, noise + 2 * j - j % PARTS + PARTS);
            make_room(out, j, 3);
        }
        for (int i = 0; i < size; i++)
            out[i] = (bits[i] ? -mean : mean) + deviation * ((const float *)noise)[i];
    }
}

const NoiseRoutines VERSION(noise_routines) = {add_noise};
