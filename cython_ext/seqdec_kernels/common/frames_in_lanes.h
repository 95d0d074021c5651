/* Transposes LLRs for the decoders that have a frame in each lane. */

/* Four values from every fourth row. */
INLINE floats four_each(const float *const *rows, ptrdiff_t at) {
#if LANES == 16
    floats all = _mm512_broadcast_f32x4(_mm_loadu_ps(rows[0] + at));
    for (int i = 1; i < 4; i++)
        all = _mm512_mask_broadcast_f32x4(all, 15 << 4 * i, _mm_loadu_ps(rows[4 * i] + at));
    return all;
#elif LANES == 8
    return _mm256_set_m128(_mm_loadu_ps(rows[4] + at), _mm_loadu_ps(rows[0] + at));
#else
    return (floats){rows[0][at], rows[0][at + 1], rows[0][at + 2], rows[0][at + 3]};
#endif
}

/* The larger size. They are compared as integers, so that NaN is the largest. */
INLINE floats larger_size(floats most, floats value) {
    const ints size = (ints)value & INT32_MAX;
#if LANES == 16
    return (floats)_mm512_max_epi32((__m512i)most, (__m512i)size);
#elif LANES == 8
    return (floats)_mm256_max_epi32((__m256i)most, (__m256i)size);
#else
    return blend((ints)most > size, most, (floats)size);
#endif
}

/* symbols[i] holds LLR number first + i of every frame. The frames are of doubles, or if `single`, of floats.
 * It returns the largest size in each. */
INLINE floats load_symbols(const void *const *frames, int single, ptrdiff_t first, int count, floats *symbols) {
    const double *wide[LANES]; /* Copies that the stores below cannot change stay in registers. */
    const float *slim[LANES];
    for (int lane = 0; lane < LANES; lane++)
        wide[lane] = frames[lane], slim[lane] = frames[lane];
    floats most = {0};
    ptrdiff_t done = 0;
    for (; done + 4 <= count; done += 4) {
        floats rows[4];
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++)
            rows[i] = single ? four_each(slim + i, first + done) : narrow(wide + i, first + done);
        floats low02 = SHUFFLE(rows[0], rows[2], ZIP_LOW), high02 = SHUFFLE(rows[0], rows[2], ZIP_HIGH);
        floats low13 = SHUFFLE(rows[1], rows[3], ZIP_LOW), high13 = SHUFFLE(rows[1], rows[3], ZIP_HIGH);
        const floats columns[4] = {SHUFFLE(low02, low13, ZIP_LOW), SHUFFLE(low02, low13, ZIP_HIGH),
                                   SHUFFLE(high02, high13, ZIP_LOW), SHUFFLE(high02, high13, ZIP_HIGH)};
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++)
            most = larger_size(most, symbols[done + i] = columns[i]);
    }
    for (; done < count; done++) {
        for (int lane = 0; lane < LANES; lane++)
            symbols[done][lane] = single ? slim[lane][first + done] : (float)wide[lane][first + done];
        most = larger_size(most, symbols[done]);
    }
    return most;
}
