/* The Viterbi recursion with a state in each lane, for single frames and for large memories. */

INLINE double advance_states(const Butterflies *code, int usual, const double *llr, int step, int end_step,
                             floats *metrics, uint16_t *decisions) {
    const ptrdiff_t vectors = ((ptrdiff_t)1 << code->memory) / LANES, half = vectors / 2;
    const int outputs = usual ? 2 : code->outputs;
    const uint8_t *labels = code->labels;
    floats signs[MAX_VECTOR_OUTPUTS], symbols[MAX_VECTOR_OUTPUTS];
    Wings wings[1 << MAX_VECTOR_OUTPUTS];
    double subtracted = 0;

    /* Labels are linear in the state, so a lane's share of the label is a change of sign. */
    for (int output = 0; output < outputs; output++)
        for (int lane = 0; lane < LANES; lane++)
            signs[output][lane] = labels[2 * lane] >> output & 1 ? -1 : 1;
    for (decisions += step * vectors; step < end_step; step++, decisions += vectors) {
        floats *before = metrics + step % 2 * vectors, *after = metrics + (step + 1) % 2 * vectors;
        if (rescale_before(code, step)) {
            floats least = before[0];
            for (ptrdiff_t j = 1; j < vectors; j++)
                least = minimum(before[j], least);
            for (int distance = 1; distance < LANES; distance *= 2)
                least = minimum(permute(least, LANE_NUMBERS ^ distance), least);
            for (ptrdiff_t j = 0; j < vectors; j++)
                before[j] -= least;
            subtracted += least[0];
        }
        for (int output = 0; output < outputs; output++)
            symbols[output] = signs[output] * (float)llr[(ptrdiff_t)step * outputs + output];
        wing_costs(code, usual, symbols, wings);
        for (ptrdiff_t j = 0; j < half; j++) {
            floats low = before[2 * j], high = before[2 * j + 1];
            butterfly(usual, SHUFFLE(low, high, EVENS), SHUFFLE(low, high, ODDS), wings + labels[2 * LANES * j],
                      after + j, after + j + half, decisions + j, decisions + j + half);
        }
    }
    return subtracted;
}

ROUTINE double run_states(const Butterflies *code, const double *llr, int step, int end_step, floats *metrics,
                          uint16_t *decisions) {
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
