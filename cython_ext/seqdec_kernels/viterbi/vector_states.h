/* The Viterbi recursion in float32 with a state in each lane, for single frames and for large memories. */

#define LOW_HALVES(i) ((i) + (i) / 4 * 4)
#define HIGH_HALVES(i) (LOW_HALVES(i) + 4)
#define EVENS_OF_FOURS(i) ((i) / 4 * 4 + (i) % 2 * 2 + (i) % 4 / 2 * LANES)
#define ODDS_OF_FOURS(i) (EVENS_OF_FOURS(i) + 1)

/* Separates the even and the odd states of two neighbouring vectors. */
INLINE void unzip(floats low, floats high, floats *even, floats *odd) {
#if LANES == 8 /* AVX2 moves whole halves, and lanes within a half, far faster than any lane to any other. */
    floats first = SHUFFLE(low, high, LOW_HALVES), second = SHUFFLE(low, high, HIGH_HALVES);
    *even = SHUFFLE(first, second, EVENS_OF_FOURS), *odd = SHUFFLE(first, second, ODDS_OF_FOURS);
#else
    *even = SHUFFLE(low, high, EVENS), *odd = SHUFFLE(low, high, ODDS);
#endif
}

/* Labels are linear in the state, so a lane's share of the label is a change of sign. */
INLINE void lane_signs(const Butterflies *code, floats *signs) {
    for (int output = 0; output < code->outputs; output++)
        for (int lane = 0; lane < LANES; lane++)
            signs[output][lane] = code->labels[2 * lane] >> output & 1 ? -1 : 1;
}

INLINE void step_costs(const Butterflies *code, int usual, const floats *signs, const double *llr, ptrdiff_t step,
                       Wings *wings) {
    const int outputs = usual ? 2 : code->outputs;
    floats symbols[MAX_VECTOR_OUTPUTS];
    symbols[0] = signs[0] * (float)llr[step * outputs];
    for (int output = 1; output < outputs; output++)
        symbols[output] = signs[output] * (float)llr[step * outputs + output];
    wing_costs(code, usual, symbols, wings);
}

INLINE float subtract_least(floats *metrics, ptrdiff_t vectors) {
    floats least = metrics[0];
    for (ptrdiff_t j = 1; j < vectors; j++)
        least = minimum(metrics[j], least);
    for (int distance = 1; distance < LANES; distance *= 2)
        least = minimum(permute(least, LANE_NUMBERS ^ distance), least);
    for (ptrdiff_t j = 0; j < vectors; j++)
        metrics[j] -= least;
    return least[0];
}

/* Any number of states. Each vector of them has one entry of `decisions` a step. */
INLINE double advance_states(const Butterflies *code, int usual, const double *llr, int step, int end_step,
                             floats *metrics, uint16_t *decisions) {
    const ptrdiff_t vectors = ((ptrdiff_t)1 << code->memory) / LANES, half = vectors / 2;
    const uint8_t *labels = code->labels;
    floats signs[MAX_VECTOR_OUTPUTS], even, odd;
    Wings wings[1 << MAX_VECTOR_OUTPUTS];
    double subtracted = 0;

    lane_signs(code, signs);
    for (decisions += step * vectors; step < end_step; step++, decisions += vectors) {
        floats *before = metrics + step % 2 * vectors, *after = metrics + (step + 1) % 2 * vectors;
        if (rescale_before(code, step))
            subtracted += subtract_least(before, vectors);
        step_costs(code, usual, signs, llr, step, wings);
        for (ptrdiff_t j = 0; j < half; j++) {
            unzip(before[2 * j], before[2 * j + 1], &even, &odd);
            butterfly(usual, even, odd, wings + labels[2 * LANES * j], after + j, after + j + half, decisions + j,
                      decisions + j + half);
        }
    }
    return subtracted;
}

/* The same for 64 states, whose metrics stay in registers, and whose decisions fill one 64-bit word a step. */
INLINE double advance_word(const Butterflies *code, int usual, const double *llr, int step, int end_step,
                           floats *metrics, uint64_t *decisions) {
    enum { VECTORS = 64 / LANES, HALF = VECTORS / 2 };
    floats signs[MAX_VECTOR_OUTPUTS], now[VECTORS], even[HALF], odd[HALF];
    Wings wings[1 << MAX_VECTOR_OUTPUTS];
    const Wings *own[HALF];
    double subtracted = 0;

    lane_signs(code, signs);
    for (int j = 0; j < HALF; j++)
        own[j] = wings + code->labels[2 * LANES * j];
    while (step < end_step) {
        const int next_rescale = step - step % RESCALE_STEPS + RESCALE_STEPS;
        const int end = next_rescale < end_step ? next_rescale : end_step;
        if (rescale_before(code, step))
            subtracted += subtract_least(metrics + step % 2 * VECTORS, VECTORS);
#pragma GCC unroll 16
        for (int j = 0; j < VECTORS; j++)
            now[j] = metrics[step % 2 * VECTORS + j];
        for (; step < end; step++) {
            uint64_t word = 0;
            step_costs(code, usual, signs, llr, step, wings);
#pragma GCC unroll 8
            for (int j = 0; j < HALF; j++)
                unzip(now[2 * j], now[2 * j + 1], even + j, odd + j);
#pragma GCC unroll 8
            for (int j = 0; j < HALF; j++) {
                Decisions odd_wins = add_compare_select(usual, even[j], odd[j], own[j], now + j, now + j + HALF);
                word |= (odd_wins.on0 | (uint64_t)odd_wins.on1 << 32) << LANES * j;
            }
            decisions[step] = word;
        }
#pragma GCC unroll 16
        for (int j = 0; j < VECTORS; j++)
            metrics[step % 2 * VECTORS + j] = now[j];
    }
    return subtracted;
}

ROUTINE double run_states(const Butterflies *code, const double *llr, int step, int end_step, floats *metrics,
                          uint16_t *decisions) {
    if (code->memory == WORD_MEMORY)
        return is_usual(code) ? advance_word(code, 1, llr, step, end_step, metrics, (uint64_t *)decisions)
                              : advance_word(code, 0, llr, step, end_step, metrics, (uint64_t *)decisions);
    return is_usual(code) ? advance_states(code, 1, llr, step, end_step, metrics, decisions)
                          : advance_states(code, 0, llr, step, end_step, metrics, decisions);
}

/* Advance one frame, of at least 2 * LANES states, over some steps. Step t reads row t % 2 of the metrics.
 * Returns what rescaling took from them. */
ROUTINE double viterbi_states(const Butterflies *code, const double *llr, int first_step, int end_step,
                              float *metrics, uint16_t *decisions) {
    int rounding = fegetround();
    fesetround(FE_TOWARDZERO);
    double subtracted = run_states(code, llr, first_step, end_step, (floats *)metrics, decisions);
    fesetround(rounding);
    return subtracted;
}
