/* Vector types of LANES floats, and the few operations that C cannot spell portably. */
#include <fenv.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "routines.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif
#if LANES == 16
#define NAME "avx512"
#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2")))
#elif LANES == 8
#define NAME "avx2"
#define TARGET __attribute__((target("avx2,bmi,bmi2")))
#else
#define NAME "portable"
#define TARGET
#endif

#define INLINE static inline __attribute__((always_inline)) TARGET
#define ROUTINE static __attribute__((noinline)) TARGET
#define VECTOR(type, count) type __attribute__((vector_size(sizeof(type) * (count)), may_alias))

typedef VECTOR(float, LANES) floats;
typedef VECTOR(int32_t, LANES) ints;
typedef VECTOR(uint32_t, LANES) uints;

enum { WIDE_LANES = LANES / 2 };
typedef VECTOR(double, WIDE_LANES) doubles;
typedef VECTOR(int64_t, WIDE_LANES) longs;
typedef VECTOR(uint64_t, WIDE_LANES) ulongs;

#if LANES == 16
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), f(15)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#endif

/* Lane i of the result is lane source(i) of a and b, laid end to end. */
#ifdef __clang__
#define SHUFFLE(a, b, source) __builtin_shufflevector(a, b, EACH_LANE(source))
#else
#define SHUFFLE(a, b, source) __builtin_shuffle(a, b, (ints){EACH_LANE(source)})
#endif
#define SAME(i) (i)
#define EVENS(i) (2 * (i))
#define ODDS(i) (2 * (i) + 1)
/* These interleave within each group of four lanes, which is cheap at every width. */
#define ZIP_LOW(i) ((i) / 4 * 4 + (i) % 4 / 2 + (i) % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW(i) + 2)
#define LANE_NUMBERS ((ints){EACH_LANE(SAME)})

INLINE floats broadcast(float x) { return x - (floats){0}; }
INLINE floats blend(ints mask, floats a, floats b) { return (floats)(((ints)a & mask) | ((ints)b & ~mask)); }

#if LANES == 16
INLINE floats minimum(floats a, floats b) { return _mm512_min_ps(a, b); }
INLINE floats maximum(floats a, floats b) { return _mm512_max_ps(a, b); }
INLINE floats square_root(floats a) { return _mm512_sqrt_ps(a); }
INLINE floats permute(floats a, ints from) { return _mm512_permutexvar_ps((__m512i)from, a); }
INLINE uint16_t less_bits(floats a, floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
/* Four values from every fourth row. */
INLINE floats narrow(const double *const *rows, ptrdiff_t at) {
    __m256 halves[2];
    for (int i = 0; i < 2; i++, rows += 8) {
        __m512d low = _mm512_castpd256_pd512(_mm256_loadu_pd(rows[0] + at));
        halves[i] = _mm512_cvtpd_ps(_mm512_insertf64x4(low, _mm256_loadu_pd(rows[4] + at), 1));
    }
    return _mm512_insertf32x8(_mm512_castps256_ps512(halves[0]), halves[1], 1);
}
/* The low half of each lane is table[at]. Up to 64 entries past the table may be read. */
INLINE uints look_up(const uint16_t *table, uint32_t size, uints at) {
    if (size <= 64)
        return (uints)_mm512_permutex2var_epi16(_mm512_loadu_si512(table), (__m512i)at, _mm512_loadu_si512(table + 32));
    return (uints)_mm512_i32gather_epi32((__m512i)at, table, 2);
}

#elif LANES == 8
INLINE floats minimum(floats a, floats b) { return _mm256_min_ps(a, b); }
INLINE floats maximum(floats a, floats b) { return _mm256_max_ps(a, b); }
INLINE floats square_root(floats a) { return _mm256_sqrt_ps(a); }
INLINE floats permute(floats a, ints from) { return _mm256_permutevar8x32_ps(a, (__m256i)from); }
INLINE uint16_t less_bits(floats a, floats b) { return _mm256_movemask_ps((floats)(a < b)); }
INLINE floats narrow(const double *const *rows, ptrdiff_t at) {
    __m128 low = _mm256_cvtpd_ps(_mm256_loadu_pd(rows[0] + at));
    return _mm256_set_m128(_mm256_cvtpd_ps(_mm256_loadu_pd(rows[4] + at)), low);
}
INLINE uints look_up(const uint16_t *from, uint32_t size, uints at) {
    return (uints)_mm256_i32gather_epi32((const int *)from, (__m256i)at, 2);
}

#else
INLINE floats minimum(floats a, floats b) { return blend(a < b, a, b); }
INLINE floats maximum(floats a, floats b) { return blend(a > b, a, b); }
INLINE floats square_root(floats a) { return (floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])}; }
INLINE floats permute(floats a, ints from) { return (floats){a[from[0]], a[from[1]], a[from[2]], a[from[3]]}; }
INLINE uint16_t less_bits(floats a, floats b) {
    ints bits = (a < b) & (ints){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
INLINE floats narrow(const double *const *rows, ptrdiff_t at) {
    return (floats){rows[0][at], rows[0][at + 1], rows[0][at + 2], rows[0][at + 3]};
}
INLINE uints look_up(const uint16_t *from, uint32_t size, uints at) {
    return (uints){from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
}
#endif
