/* The Viterbi recursion in float32 with a frame in each lane.
 *
 * Within a fused stage, the decision for a state s steps in is stored at that state's number rotated left by s,
 * which keeps each block's decisions together.
 */
enum { LOADED_STEPS = FUSED * 16 };

/* The steps from here on are not fused. */
INLINE int fused_steps(const Butterflies *code) { return code->memory < FUSED ? 0 : code->steps / FUSED * FUSED; }

/* For each block and fused step, where the costs of its butterflies will be. */
INLINE void plan_stage(const Butterflies *code, const Wings *wings, const Wings **plan) {
    for (int block = 0; block < 1 << code->memory >> FUSED; block++)
        for (int step = 0; step < FUSED; step++)
            for (int pair = 0; pair < BLOCK / 2; pair++)
                *plan++ = wings + (step << code->outputs) + fused_label(code, block, step, pair);
}

INLINE void advance_block(int usual, const floats *before, const Wings *const *plan, floats *after, uint16_t *decisions,
                          ptrdiff_t states) {
    floats metrics[FUSED + 1][BLOCK];
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        metrics[0][i] = before[i];
#pragma GCC unroll 3
    for (int step = 0; step < FUSED; step++, decisions += states)
#pragma GCC unroll 4
        for (int pair = 0; pair < BLOCK / 2; pair++) {
            int even = pair + (pair >> step << step), odd = even + (1 << step);
            butterfly(usual, metrics[step][even], metrics[step][odd], *plan++, &metrics[step + 1][even],
                      &metrics[step + 1][odd], decisions + even, decisions + odd);
        }
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++, after += states / BLOCK)
        *after = metrics[FUSED][i];
}

INLINE void rescale(floats *metrics, ptrdiff_t states, double *lower_bounds) {
    floats least = metrics[0];
    for (ptrdiff_t state = 1; state < states; state++)
        least = minimum(metrics[state], least);
    for (ptrdiff_t state = 0; state < states; state++)
        metrics[state] -= least;
    for (int lane = 0; lane < LANES; lane++)
        lower_bounds[lane] += least[lane];
}

INLINE void advance_frames(const Butterflies *code, int usual, const void *const *frames, floats *metrics,
                           uint16_t *decisions, double *lower_bounds) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory, half = states / 2;
    const int outputs = usual ? 2 : code->outputs, fused_end = fused_steps(code);
    floats *before = metrics, *after = metrics + states, symbols[LOADED_STEPS * MAX_VECTOR_OUTPUTS];
    Wings wings[FUSED << MAX_VECTOR_OUTPUTS];
    const Wings *plan[MAX_STATES_SIDE_BY_SIDE / 2 * FUSED];
    /* The next frames are fetched from memory while these are decoded. */
    uintptr_t upcoming = (uintptr_t)frames[0] + LANES * sizeof(double) * code->steps * outputs;

    plan_stage(code, wings, plan);
    for (ptrdiff_t state = 0; state < 2 * states; state++)
        metrics[state] = broadcast(state ? INFINITY : 0);
    for (int step = 0, count; step < code->steps; step += count, decisions += count * states) {
        int left = code->steps - step;
        if (step % LOADED_STEPS == 0)
            load_symbols(frames, 0, (ptrdiff_t)step * outputs, (left < LOADED_STEPS ? left : LOADED_STEPS) * outputs,
                         symbols);
        if (rescale_before(code, step))
            rescale(before, states, lower_bounds);
        count = step < fused_end ? FUSED : 1;
        for (int i = 0; i < count; i++)
            wing_costs(code, usual, symbols + (step % LOADED_STEPS + i) * outputs, wings + (i << outputs));

        /* At the start only state 0 can be reached, and near the end only the lowest states lead to the goal. */
        ptrdiff_t needed = step == 0 ? 1 : left < code->memory ? (ptrdiff_t)1 << left : states;
        if (count == FUSED)
            for (ptrdiff_t block = 0; block * BLOCK < needed; block++) {
                for (int line = 0; line < 2; line++, upcoming += 48)
                    __builtin_prefetch((const void *)upcoming, 0, 2);
                advance_block(usual, before + block * BLOCK, plan + block * FUSED * BLOCK / 2, after + block,
                              decisions + block * BLOCK, states);
            }
        else
            for (ptrdiff_t j = 0; 2 * j < needed; j++)
                butterfly(usual, before[2 * j], before[2 * j + 1], wings + code->labels[2 * j], after + j,
                          after + j + half, decisions + 2 * j, decisions + 2 * j + 1);
        floats *spare = before;
        before = after, after = spare;
    }
    for (int lane = 0; lane < LANES; lane++)
        lower_bounds[lane] += before[0][lane];
}

ROUTINE void run_frames(const Butterflies *code, const void *const *frames, floats *metrics,
                        uint16_t *decisions, double *lower_bounds) {
    if (is_usual(code))
        advance_frames(code, 1, frames, metrics, decisions, lower_bounds);
    else
        advance_frames(code, 0, frames, metrics, decisions, lower_bounds);
}

/* Word w of a lane's path, paths[w * LANES + lane], holds its inputs 32 w to 32 w + 31. */
INLINE void trace_frames(const Butterflies *code, const uint16_t *decisions, uint32_t *paths) {
    const int memory = code->memory, fused_end = fused_steps(code);
    const uint32_t states = 1u << memory;
    uints history = {0};
    for (int step = code->steps - 1; step >= memory; step--) {
        int rotation = step < fused_end ? step % FUSED + 1 : 1;
        uints state = history & (states - 1);
        uints place = (state << rotation | state >> (memory - rotation)) & (states - 1);
        uints chosen = look_up(decisions + (ptrdiff_t)step * states, states, place);
        history = history << 1 | (chosen >> (uints)LANE_NUMBERS & 1);
        if ((step - memory) % 32 == 0)
            memcpy(paths + (step - memory) / 32 * LANES, &history, sizeof history);
    }
}

/* Decode up to LANES zero-terminated frames. */
ROUTINE void viterbi_frames(const Butterflies *code, const double *llr, int count, float *metrics,
                            uint16_t *decisions, uint32_t *paths, double *lower_bounds) {
    const void *frames[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        frames[lane] = llr + (ptrdiff_t)(lane < count ? lane : 0) * code->steps * code->outputs;
        lower_bounds[lane] = 0;
    }
    int rounding = fegetround();
    fesetround(FE_TOWARDZERO);
    run_frames(code, frames, (floats *)metrics, decisions, lower_bounds);
    fesetround(rounding);
    trace_frames(code, decisions, paths);
}
