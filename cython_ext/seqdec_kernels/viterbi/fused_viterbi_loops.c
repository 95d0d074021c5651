/* The float32 recursion of float32_recursion.h for large memories: a state in each lane, three steps at a time in
 * registers, and no decisions. The traceback works out the few that it needs from the rows that were kept.
 */
#include "fused_viterbi_loops.h"

#include <stdlib.h>

#include "common/lanes.h"

#include "common/frames_in_lanes.h"
#include "float32_recursion.h"

/* Lane l of metrics[i] is row[BLOCK * l + i]. */
INLINE void load_block(const float *row, floats *metrics) {
#if LANES == 8
    const void *rows[LANES];
    for (int lane = 0; lane < LANES; lane++)
        rows[lane] = row + BLOCK * lane;
    load_symbols(rows, 1, 0, BLOCK, metrics);
#else
    floats stages[FUSED + 1][BLOCK];
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        stages[0][i] = ((const floats *)row)[i];
#pragma GCC unroll 3
    for (int stage = 0; stage < FUSED; stage++)
#pragma GCC unroll 4
        for (int i = 0; i < BLOCK / 2; i++) {
            floats low = stages[stage][2 * i], high = stages[stage][2 * i + 1];
            stages[stage + 1][i] = SHUFFLE(low, high, EVENS);
            stages[stage + 1][i + BLOCK / 2] = SHUFFLE(low, high, ODDS);
        }
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        metrics[i] = stages[FUSED][i];
#endif
}

INLINE void advance_stage(const Butterflies *code, int usual, const double *llr, int first, const float *before,
                          float *after) {
    const int outputs = usual ? 2 : code->outputs, left = code->steps - first;
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory;
    const uint8_t *labels = code->labels;
    Wings wings[FUSED][1 << MAX_VECTOR_OUTPUTS];
    uint32_t offsets[FUSED][BLOCK / 2];

    /* Labels are linear in the state, so a lane's share of the label is a change of sign. */
    for (int step = 0; step < FUSED; step++) {
        floats symbols[MAX_VECTOR_OUTPUTS] = {{0}};
        uints shares = {0};
        for (int bit = 0; 1 << bit < LANES; bit++)
            shares ^= -((uints)LANE_NUMBERS >> bit & 1) & labels[BLOCK << bit >> step];
        for (int output = 0; output < outputs; output++) {
            floats value = broadcast((float)llr[(ptrdiff_t)(first + step) * outputs + output]);
            symbols[output] = (floats)((uints)value ^ shares >> output << 31);
        }
        wing_costs(code, usual, symbols, wings[step]);
        for (int pair = 0; pair < BLOCK / 2; pair++)
            offsets[step][pair] = fused_label(code, 0, step, pair) * sizeof(Wings);
    }

    /* Near the end only the lowest states lead to the goal. */
    const ptrdiff_t needed = left < code->memory ? (ptrdiff_t)1 << left : states;
    for (ptrdiff_t state = 0; state < needed; state += BLOCK * LANES, after += LANES) {
        floats metrics[BLOCK];
        load_block(before + state, metrics);
#pragma GCC unroll 3
        for (int step = 0; step < FUSED; step++) {
            uint32_t shared = labels[state >> step] * sizeof(Wings);
#pragma GCC unroll 4
            for (int pair = 0; pair < BLOCK / 2; pair++) {
                const Wings *costs = (const Wings *)((const char *)wings[step] + (shared ^ (pair ? offsets[step][pair] : 0)));
                int low = pair + (pair >> step << step), high = low + (1 << step);
                floats even = metrics[low], odd = metrics[high];
                metrics[low] = minimum(odd + costs->odd0, even + costs->even0);
                metrics[high] = minimum(odd + (usual ? costs->even0 : costs->odd1), even + (usual ? costs->odd0 : costs->even1));
            }
        }
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            *(floats *)(after + i * (states / BLOCK)) = metrics[i];
    }
}

ROUTINE void advance(const Butterflies *code, const double *llr, int step, int span, const float *row, float *next,
                     float *spare) {
    for (int stage = 0; span > 0; stage++, step += FUSED, span -= FUSED) {
        float *after = span == FUSED ? next : spare + ((ptrdiff_t)(stage % 2) << code->memory);
        if (is_usual(code))
            advance_stage(code, 1, llr, step, row, after);
        else
            advance_stage(code, 0, llr, step, row, after);
        row = after;
    }
}

/* Every lane of costs[label] is the same. */
INLINE void step_costs(const Butterflies *code, const double *llr, ptrdiff_t step, floats *costs) {
    floats symbols[MAX_VECTOR_OUTPUTS] = {{0}};
    for (int output = 0; output < code->outputs; output++)
        symbols[output] = broadcast((float)llr[step * code->outputs + output]);
    label_costs(symbols, code->outputs, costs);
}

/* The paths into one state form a tree, whose 2^depth states at each depth are neighbours. */
ROUTINE uint32_t retrace(const Butterflies *code, const double *llr, int step, int span, const float *row,
                         uint32_t state) {
    const uint32_t mask = (1u << code->memory) - 1;
    float metrics[1 << LONGEST_SPAN];
    uint8_t decisions[1 << LONGEST_SPAN];
    floats costs[1 << MAX_VECTOR_OUTPUTS];
    row += state << span & mask;
    for (int depth = span; depth > 0; depth--, step++, row = metrics) {
        const uint8_t *labels = code->labels + (state << depth & (2 * mask + 1));
        const int half = 1 << (depth - 1);
        step_costs(code, llr, step, costs);
        for (int i = 0; i < half; i++) {
            float even = row[2 * i] + costs[labels[2 * i]][0], odd = row[2 * i + 1] + costs[labels[2 * i + 1]][0];
            metrics[i] = odd < even ? odd : even, decisions[half + i] = odd < even;
        }
    }
    uint32_t path = 1;
    for (int depth = 0; depth < span; depth++)
        path = 2 * path + decisions[path];
    return path - (1u << span);
}

ROUTINE void start(const Butterflies *code, const double *llr, int steps, float *row) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory;
    floats costs[1 << MAX_VECTOR_OUTPUTS];
    for (ptrdiff_t j = 0; j < states / LANES; j++)
        ((floats *)row)[j] = broadcast(INFINITY);
    row[0] = 0;
    /* A path's metric lies at the state to which zeros would take it after the last of these steps. */
    for (int step = 0; step < steps; step++) {
        const int lag = steps - step;
        step_costs(code, llr, step, costs);
        for (ptrdiff_t place = 0; place < states >> lag; place += states >> steps) {
            row[place + (states >> lag)] = row[place] + costs[code->labels[(place << lag) + states]][0];
            row[place] += costs[code->labels[place << lag]][0];
        }
    }
}

ROUTINE float rescale(const Butterflies *code, float *row) {
    const ptrdiff_t vectors = ((ptrdiff_t)1 << code->memory) / LANES;
    floats *metrics = (floats *)row, least = metrics[0];
    for (ptrdiff_t j = 1; j < vectors; j++)
        least = minimum(metrics[j], least);
    for (int distance = 1; distance < LANES; distance *= 2)
        least = minimum(permute(least, LANE_NUMBERS ^ distance), least);
    for (ptrdiff_t j = 0; j < vectors && least[0] < INFINITY; j++)
        metrics[j] -= least;
    return least[0];
}

#if LANES > 4
#include "fused_integers.h"
const FusedRoutines VERSION(fused_routines) = {advance, retrace, start, rescale, try_integers};
#else
const FusedRoutines VERSION(fused_routines) = {advance, retrace, start, rescale};
#endif
