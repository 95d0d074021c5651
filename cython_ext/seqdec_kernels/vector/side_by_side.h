/* What the Viterbi decoders with a frame in each lane share.
 *
 * Eight neighbouring states lead to eight others three steps on, so three steps are fused and their metrics
 * stay in registers. Within such a stage, the decision for a state s steps in is stored at that state's
 * number rotated left by s, which keeps each block's decisions together.
 */
enum { FUSED = 3, BLOCK = 1 << FUSED };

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

/* symbols[i] holds LLR number first + i of every frame. The frames are of doubles, or if `single`, of floats. */
INLINE void load_symbols(const void *const *frames, int single, ptrdiff_t first, int count, floats *symbols) {
    const double *wide[LANES]; /* Copies that the stores below cannot change stay in registers. */
    const float *slim[LANES];
    for (int lane = 0; lane < LANES; lane++)
        wide[lane] = frames[lane], slim[lane] = frames[lane];
    ptrdiff_t done = 0;
    for (; done + 4 <= count; done += 4) {
        floats rows[4];
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++)
            rows[i] = single ? four_each(slim + i, first + done) : narrow(wide + i, first + done);
        floats low02 = SHUFFLE(rows[0], rows[2], ZIP_LOW), high02 = SHUFFLE(rows[0], rows[2], ZIP_HIGH);
        floats low13 = SHUFFLE(rows[1], rows[3], ZIP_LOW), high13 = SHUFFLE(rows[1], rows[3], ZIP_HIGH);
        symbols[done] = SHUFFLE(low02, low13, ZIP_LOW), symbols[done + 1] = SHUFFLE(low02, low13, ZIP_HIGH);
        symbols[done + 2] = SHUFFLE(high02, high13, ZIP_LOW), symbols[done + 3] = SHUFFLE(high02, high13, ZIP_HIGH);
    }
    for (; done < count; done++)
        for (int lane = 0; lane < LANES; lane++)
            symbols[done][lane] = single ? slim[lane][first + done] : (float)wide[lane][first + done];
}

/* The label of the first branch of a block's butterfly number `pair`, `step` steps into a stage. */
INLINE int fused_label(const Butterflies *code, int block, int step, int pair) {
    int inputs = pair & ((1 << step) - 1), rest = pair >> step;
    return code->labels[inputs << (code->memory - step) | block << (FUSED - step) | rest << 1];
}
