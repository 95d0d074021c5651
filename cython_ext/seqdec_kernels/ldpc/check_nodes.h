/* The update of one check in each lane. Each bit tells the check its a-posteriori value less the check's last
 * message, and the check answers each bit from what the other bits told it. */
#pragma once
#include "channel_values.h"
#include "pass.h"

#if LANES == 16
#define ON_SHORTS(operation, ...) (shorts) _mm512_##operation##_epi16(__VA_ARGS__)
#define RAW(a) (__m512i)(a)
#elif LANES == 8
#define ON_SHORTS(operation, ...) (shorts) _mm256_##operation##_epi16(__VA_ARGS__)
#define RAW(a) (__m256i)(a)
#endif

/* Sums wrap around, in the lanes that are idle or about to be given up. */
typedef VECTOR(uint16_t, 2 * LANES) ushorts;
INLINE shorts plus(shorts a, shorts b) { return (shorts)((ushorts)a + (ushorts)b); }
INLINE shorts minus(shorts a, shorts b) { return (shorts)((ushorts)a - (ushorts)b); }

#if LANES > 4
INLINE shorts smaller(shorts a, shorts b) { return ON_SHORTS(min, RAW(a), RAW(b)); }
INLINE shorts larger(shorts a, shorts b) { return ON_SHORTS(max, RAW(a), RAW(b)); }
INLINE shorts size_of(shorts a) { return ON_SHORTS(abs, RAW(a)); }
INLINE shorts share_of(shorts a, shorts share) { return ON_SHORTS(mulhrs, RAW(a), RAW(share)); }
#else
/* Compilers turn these loops into single instructions. */
#define LANE_BY_LANE(value)                \
    shorts result;                         \
    for (int i = 0; i < 2 * LANES; i++)    \
        result[i] = (int16_t)(value);      \
    return result
INLINE shorts smaller(shorts a, shorts b) { LANE_BY_LANE(a[i] < b[i] ? a[i] : b[i]); }
INLINE shorts larger(shorts a, shorts b) { LANE_BY_LANE(a[i] > b[i] ? a[i] : b[i]); }
INLINE shorts size_of(shorts a) { return larger(a, minus((shorts){0}, a)); }
INLINE shorts share_of(shorts a, shorts share) { LANE_BY_LANE((a[i] * share[i] + 0x4000) >> 15); }
#endif

INLINE shorts negated_where_negative(shorts a, shorts sign) {
#if LANES == 8
    return ON_SHORTS(sign, RAW(a), RAW(sign | 1));
#else
    return minus(a ^ (sign >> 15), sign >> 15);
#endif
}

/* Some checks of equal weight, which are updated in turn. Edge i of a check reads its bit at
 * source + reads[i], and writes it at target + writes[i]. */
typedef struct {
    int count, weight;
    const char *source;
    char *target;
    const int32_t *reads, *writes;
    ints *messages;
    ints kept;       /* Zero in the lanes of new frames, whose old messages do not count. */
    ints scale;      /* Of min-sum. For integers it is the share to take off, in units of 2^-15. */
    ints last_lanes; /* All ones in the lanes of the last check that matter. */
    floats *scratch; /* Three vectors for each edge of a check. */
    uintptr_t ahead, enough; /* From and to where the LLRs of frames to come are fetched meanwhile. */
} Checks;

/* The next check has the next offsets, or with ALONG_BLOCKS the next vector at the same offsets.
 * With FLOODING its answers are added to the target, which is then not the source. */
typedef enum { ALONG_ROWS, ALONG_BLOCKS, FLOODING } Walk;

/* A cache line for every two edges keeps up with frames that take two or three iterations. */
enum { LINE_BYTES = 64, FETCHED_AN_EDGE = LINE_BYTES / 2 };

INLINE void fetch(uintptr_t start, int bytes) {
    for (int at = 0; at < bytes; at += LINE_BYTES)
        __builtin_prefetch((const void *)(start + at), 0, 2);
}

INLINE void advance(Checks *checks, Walk walk, int weight) {
    checks->messages += weight;
    if (walk == ALONG_BLOCKS)
        checks->source += VECTOR_BYTES, checks->target += VECTOR_BYTES;
    else {
        checks->writes = checks->reads += weight;
        if (checks->ahead < checks->enough)
            fetch(checks->ahead, weight * FETCHED_AN_EDGE), checks->ahead += weight * FETCHED_AN_EDGE;
    }
}

INLINE ints scale_in(Arithmetic kind, double scale) {
    if (kind == INTEGER_MIN_SUM)
        return (ints)((shorts){0} + (int16_t)fmin(32767, (1 - scale) * 32768 + 0.5));
    return (ints)broadcast((float)scale);
}

#define UNROLLED _Pragma("GCC unroll 10")
/* Left alone, a compiler turns the unrolled chains into trees, and runs out of registers. */
#if defined(__x86_64__)
#define IN_ORDER(a, b, c) __asm__("" : "+v"(a), "+v"(b), "+v"(c))
#else
#define IN_ORDER(a, b, c)
#endif

/* It returns all the sizes that it met, ORed. Nothing has overflowed if those are within INTEGER_LIMIT. */
INLINE ints update_integers(Checks checks, int weight, shorts *told) {
    shorts *const messages = (shorts *)checks.messages;
    shorts least = (shorts){0} + INTEGER_LIMIT, second = least, parity = {0}, sizes = {0};
    UNROLLED for (int i = 0; i < weight; i++) {
        const shorts value = minus((shorts)load(checks.source + checks.reads[i]), messages[i] & (shorts)checks.kept);
        const shorts size = size_of(value);
        told[i] = value, parity ^= value, sizes |= size;
        second = smaller(second, larger(least, size)), least = smaller(least, size);
        IN_ORDER(parity, sizes, second);
    }
    shorts answers[2] = {least, second};
    for (int i = 0; i < 2; i++) {
        const shorts scaled = minus(answers[i], share_of(answers[i], (shorts)checks.scale));
        answers[i] = negated_where_negative(larger(scaled, smaller(answers[i], (shorts){0} + 1)), parity);
    }
    UNROLLED for (int i = 0; i < weight; i++) {
        const shorts value = told[i];
        const shorts size = (shorts)blend((ints)(size_of(value) == least), (floats)answers[1], (floats)answers[0]);
        const shorts answer = messages[i] = negated_where_negative(size, value);
        store(checks.target + checks.writes[i], (ints)plus(value, answer));
    }
    return (ints)sizes;
}

/* An LLR of size a has the odds e^-a of being wrong. Odds that are NEGLIGIBLE nats below others are lost in
 * a float's rounding. */
#define NEGLIGIBLE 20.0f

/* e^-size, to 3 parts in a million; exactly 1 at 0, and exactly 0 from 2 NEGLIGIBLE. */
INLINE floats odds_of(floats size) {
    const floats octaves = minimum(size, broadcast(2 * NEGLIGIBLE)) * 1.44269504f;
    const floats whole = octaves + 0x1.8p23f, x = (whole - 0x1.8p23f) - octaves, square = x * x;
    const floats power = (1 + x * 0.693147181f) + square * ((0.240226507f + x * 0.0555041087f) +
                                                            square * (0.00966f + x * 0.00133335581f));
    return (floats)((ints)((uints)power - ((uints)whole << 23)) & (size < 2 * NEGLIGIBLE));
}

/* ln(a / b), as 2 artanh((a - b) / (a + b)) once b has about the exponent of a. */
INLINE floats log_ratio(floats a, floats b) {
    const ints exponent = ((ints)a - (ints)b + (1 << 22)) & -(1 << 23);
    const floats near = (floats)((ints)b + exponent), x = (a - near) / (a + near), square = x * x;
    return __builtin_convertvector(exponent, floats) * (0.693147181f * 0x1p-23f) +
           x * (2 + square * (0.66655f + square * 0.4175f));
}

/* The chances that some bits have an odd and an even number of errors, up to a common factor. Unlike a product
 * of hyperbolic tangents, these sums of positive terms keep their precision for reliable bits. */
typedef struct {
    floats odd, even;
} Parity;

INLINE Parity with_bit(Parity bits, floats odds, int is_long) {
    Parity more = {bits.odd + odds * bits.even, bits.even + odds * bits.odd};
    if (is_long) { /* Each bit may double them. */
        const floats factor = (floats)((254 << 23) - ((ints)more.even & (255 << 23)));
        more.odd *= factor, more.even *= factor;
    }
    return more;
}

INLINE floats float_size(floats a) { return (floats)((ints)a & INT32_MAX); }

INLINE void update_floats(Arithmetic kind, Walk walk, Checks checks, int weight) {
    floats *const messages = (floats *)checks.messages;
    const floats smallest = broadcast(SMALLEST_MESSAGE), zero = {0};
    floats least = broadcast(LARGEST_MESSAGE), second = least;
    ints parity = {0};
    for (int i = 0; i < weight; i++) {
        const floats posterior = (floats)load(checks.source + checks.reads[i]);
        const floats told = posterior - (floats)((ints)messages[i] & checks.kept), size = float_size(told);
        messages[i] = told, parity ^= (ints)told;
        second = minimum(second, maximum(least, size)), least = minimum(least, size);
    }

    /* Sum-product on large sizes commutes with a shift, which keeps the odds within the range of floats. If
     * the least size is below the shift, then min-sum's answer is the right one for the other bits. */
    const floats shift = maximum(second - NEGLIGIBLE, zero);
    floats *odds = checks.scratch;
    Parity *before = (Parity *)(odds + weight), running = {zero, zero + 1};
    floats answers[2] = {least, second};
    if (kind == SUM_PRODUCT) {
        for (int i = 0; i < weight; i++)
            odds[i] = odds_of(maximum(float_size(messages[i]) - shift, zero));
        for (int i = 0; i < weight; i++)
            before[i] = running, running = with_bit(running, odds[i], weight > 64);
        running = (Parity){zero, zero + 1};
        for (int i = weight - 1; i >= 0; i--) {
            before[i] = (Parity){before[i].odd * running.even + before[i].even * running.odd,
                                 before[i].even * running.even + before[i].odd * running.odd};
            running = with_bit(running, odds[i], weight > 64);
        }
    } else
        for (int i = 0; i < 2; i++)
            answers[i] = minimum(answers[i], maximum(answers[i] * (floats)checks.scale, smallest));

    for (int i = 0; i < weight; i++) {
        const floats told = messages[i];
        floats size = blend(float_size(told) == least, answers[1], answers[0]);
        if (kind == SUM_PRODUCT)
            size = minimum(size, maximum(shift + log_ratio(before[i].even, before[i].odd), smallest));
        const floats answer = messages[i] = (floats)((ints)size | ((parity ^ (ints)told) & INT32_MIN));
        char *posterior = checks.target + checks.writes[i];
        store(posterior, (ints)((walk == FLOODING ? (floats)load(posterior) : told) + answer));
    }
}

enum { FEW_EDGES = 10 };

INLINE ints update_each(Arithmetic kind, Walk walk, Checks checks, int weight, int in_registers) {
    shorts told[FEW_EDGES];
    ints sizes = {0}, latest = {0};
    if (walk != ALONG_BLOCKS)
        checks.writes = checks.reads;
    for (int check = 0; check < checks.count; check++, advance(&checks, walk, weight))
        if (kind == INTEGER_MIN_SUM)
            sizes |= latest, latest = update_integers(checks, weight, in_registers ? told : (shorts *)checks.messages);
        else
            update_floats(kind, walk, checks, weight);
    return sizes | (latest & checks.last_lanes);
}

/* It returns the sizes that `overflows` looks at. Each small weight has its own code, without loops. */
INLINE ints update_checks(Arithmetic kind, Walk walk, Checks checks) {
#define WITH_WEIGHT(weight) \
    case weight:            \
        return update_each(kind, walk, checks, weight, 1);
    if (kind == INTEGER_MIN_SUM)
        switch (checks.weight) {
            WITH_WEIGHT(3) WITH_WEIGHT(4) WITH_WEIGHT(5) WITH_WEIGHT(6)
            WITH_WEIGHT(7) WITH_WEIGHT(8) WITH_WEIGHT(9) WITH_WEIGHT(FEW_EDGES)
        }
    return update_each(kind, walk, checks, checks.weight, 0);
}

/* The sign bit is set in the lanes where this check fails. */
INLINE ints parity_of(const char *source, const int32_t *reads, int weight) {
    ints parity = {0};
#pragma GCC unroll 4
    for (int i = 0; i < weight; i++)
        parity ^= load(source + reads[i]);
    return parity;
}

/* A bit for each lane: its sign. */
INLINE uint32_t negative_lanes(Arithmetic kind, ints values) {
#if LANES == 16
    return kind == INTEGER_MIN_SUM ? _mm512_movepi16_mask(RAW(values)) : _mm512_movepi32_mask(RAW(values));
#elif LANES == 8
    if (kind != INTEGER_MIN_SUM)
        return _mm256_movemask_ps((floats)values);
    return _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(RAW(values)), _mm256_extracti128_si256(RAW(values), 1)));
#else
    if (kind != INTEGER_MIN_SUM)
        return (values[0] < 0) | (values[1] < 0) << 1 | (values[2] < 0) << 2 | (values[3] < 0) << 3;
    const ulongs bits = (ulongs)((shorts)values >> 15 & (shorts){1, 2, 4, 8, 16, 32, 64, 128});
    return (bits[0] | bits[1]) * 0x0001000100010001 >> 48; /* The product adds the four quarters. */
#endif
}

INLINE uint32_t overflows(Arithmetic kind, ints sizes) {
    return kind == INTEGER_MIN_SUM ? negative_lanes(kind, (ints)(((shorts)sizes & ~INTEGER_LIMIT) != 0)) : 0;
}
