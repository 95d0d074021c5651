/* A logarithm from operations that IEEE 754 defines exactly, so that every instruction set gives the same bits. */
#pragma once
#include "common/lanes.h"

INLINE floats to_floats(ints x) { return __builtin_convertvector(x, floats); }

/* With x = 2^e m and m near 1, ln x = e ln 2 + 2 atanh((m - 1) / (m + 1)). */
INLINE floats logarithm(floats x) {
    ints exponent = ((ints)x - (ints)broadcast(0.70710678f)) >> 23;
    floats m = (floats)((uints)x - ((uints)exponent << 23));
    floats s = (m - 1) / (m + 1), s2 = s * s;
    floats series = 2 + s2 * (2 / 3.f + s2 * (2 / 5.f + s2 * (2 / 7.f + s2 * (2 / 9.f))));
    return to_floats(exponent) * 0.69314718f + s * series;
}
