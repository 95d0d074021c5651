/* Between the values of single frames, and vectors that have a frame in each lane. */
#pragma once
#include "check_nodes.h"
#include "pass.h"

/* Shuffles are cheap within a part of 16 bytes, so new frames enter in groups: as many as a part has values. */
enum { PART_BYTES = 16, LARGEST_GROUP = PART_BYTES / 2 };
INLINE int group_size(Arithmetic kind) { return PART_BYTES / value_bytes(kind); }

typedef struct {
    int count, lanes[LARGEST_GROUP];
    ints *values; /* Those of each frame take `stride` vectors. */
    size_t stride;
} Group;

INLINE void copy_values(Arithmetic kind, char *restrict to, int to_stride, const char *restrict from,
                        int from_stride, int count) {
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, from + i * from_stride, value_bytes(kind));
}

#if LANES > 4
/* It transposes a square in each part: value j of rows[i] becomes value i of rows[j]. */
INLINE void transpose_parts(Arithmetic kind, ints *rows) {
    const int half = group_size(kind) / 2;
    UNROLLED for (int step = 1; step <= half; step *= 2) {
        ints zipped[LARGEST_GROUP];
        UNROLLED for (int i = 0; i < half; i++) {
            const ints a = rows[i], b = rows[half + i];
            zipped[2 * i] = kind == INTEGER_MIN_SUM ? (ints)ON_SHORTS(unpacklo, RAW(a), RAW(b)) : SHUFFLE(a, b, ZIP_LOW);
            zipped[2 * i + 1] = kind == INTEGER_MIN_SUM ? (ints)ON_SHORTS(unpackhi, RAW(a), RAW(b)) : SHUFFLE(a, b, ZIP_HIGH);
        }
        UNROLLED for (int i = 0; i < 2 * half; i++)
            rows[i] = zipped[i];
    }
}

/* Byte i becomes byte sources[i] of the part, or stays if that is negative. */
INLINE ints with_part(ints old, const char *part, ints sources) {
    const __m128i bytes = _mm_loadu_si128((const __m128i *)part);
#if LANES == 16
    const __mmask64 changed = ~_mm512_movepi8_mask(RAW(sources));
    return (ints)_mm512_mask_shuffle_epi8(RAW(old), changed, _mm512_broadcast_i32x4(bytes), RAW(sources));
#else
    const ints stays = (ints)_mm256_cmpgt_epi8(_mm256_setzero_si256(), RAW(sources));
    return (old & stays) | (ints)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), RAW(sources));
#endif
}

INLINE void enter_together(Arithmetic kind, const Group *group, int columns, ints *vectors) {
    const int bytes = value_bytes(kind), size = group_size(kind);
    int8_t places[VECTOR_BYTES];
    memset(places, -1, sizeof places);
    for (int i = 0; i < group->count * bytes; i++)
        places[group->lanes[i / bytes] * bytes + i % bytes] = i;
    const ints sources = load(places), *values = group->values;
    const size_t stride = group->stride;
    for (int done = 0; done < columns; values++) {
        ints rows[LARGEST_GROUP], turned[LARGEST_GROUP];
        UNROLLED for (int i = 0; i < size; i++)
            rows[i] = values[i * stride];
        transpose_parts(kind, rows);
        UNROLLED for (int i = 0; i < size; i++)
            turned[i] = rows[i];
        for (int at = 0; at < VECTOR_BYTES && done < columns; at += PART_BYTES, done += size)
            UNROLLED for (int i = 0; i < size; i++)
                vectors[done + i] = with_part(vectors[done + i], (const char *)(turned + i) + at, sources);
    }
}
#endif

/* It puts each frame of the group into its lane. It may write to as many vectors as `padded` says. */
INLINE void enter(Arithmetic kind, const Group *group, int columns, ints *vectors) {
#if LANES > 4
    enter_together(kind, group, columns, vectors);
#else
    const int bytes = value_bytes(kind);
    for (int i = 0; i < group->count; i++)
        copy_values(kind, (char *)vectors + group->lanes[i] * bytes, VECTOR_BYTES,
                    (const char *)(group->values + i * group->stride), bytes, columns);
#endif
}

INLINE size_t padded(size_t columns) { return (columns + LARGEST_GROUP - 1) / LARGEST_GROUP * LARGEST_GROUP; }

/* Only the signs of integers leave their lanes: a word for each column, with a bit for each lane. It returns the
 * lanes that have an erasure. */
INLINE uint32_t collect_signs(const ints *restrict vectors, int columns, uint32_t *restrict signs) {
    shorts least = (shorts){0} + 1;
#pragma GCC unroll 4
    for (int i = 0; i < columns; i++) {
        signs[i] = negative_lanes(INTEGER_MIN_SUM, vectors[i]);
        least = smaller(least, size_of((shorts)vectors[i]));
    }
    return negative_lanes(INTEGER_MIN_SUM, (ints)(least == 0));
}

INLINE void signs_of_lane(const uint32_t *restrict signs, int columns, int lane, uint8_t *restrict bits) {
    for (int i = 0; i < columns; i++)
        bits[i] = signs[i] >> lane & 1;
}
