/* A quick bound around the best word so far, with no simplex step.
 *
 * Count each bit's cost as that of changing it from the best word, so a bit that was received wrongly has a
 * negative cost. A codeword that changes one bit of a check changes another too. So a check may add any
 * amount to one bit's cost if it takes as much from each of its others, and no codeword's cost rises. Once no
 * cost is negative, the best word is proved. These amounts are a solution of the relaxation's dual.
 */
#pragma once
#include "solver.h"

enum { ASCENT_PASSES = 24 };

/* Lifts the check's cheapest bit toward `margin`, but not above its second cheapest. */
INLINE void lift(Solver *s, int check, int64_t margin) {
    const int32_t *first = s->graph.row_bits + s->graph.row_starts[check];
    const int32_t *end = s->graph.row_bits + s->graph.row_starts[check + 1];
    int64_t *excess = s->excess, least = INT64_MAX, second = INT64_MAX;
    const int64_t before = s->pushes[check];
    if (before)
        excess[s->receivers[check]] -= 2 * before;
    for (const int32_t *bit = first; bit < end; bit++) {
        const int64_t key = excess[*bit] * MOST_BITS + *bit, larger = key < least ? least : key;
        least = key < least ? key : least;
        second = larger < second ? larger : second;
    }
    const int receiver = least & (MOST_BITS - 1);
    least >>= 12, second >>= 12;
    int64_t amount = (second - least) / 2;
    if (amount > margin - least - before)
        amount = margin - least - before;
    amount = amount < 0 ? 0 : amount > MOST_COST ? MOST_COST : amount;
    if (amount != before)
        for (const int32_t *bit = first; bit < end; bit++)
            excess[*bit] += before - amount;
    excess[receiver] += 2 * amount;
    s->pushes[check] = amount, s->receivers[check] = receiver;
}

/* Sets the exact bound. */
ROUTINE void ascend(Solver *s) {
    const Graph *graph = &s->graph;
    int64_t *excess = s->excess, cost = 0, deficit = 0, wrong = 0, steps = 2 * s->bits;
    for (int bit = 0; bit < s->bits; bit++) {
        excess[bit] = s->best[bit] ? -s->cost[bit] : s->cost[bit];
        cost += s->best[bit] ? s->cost[bit] : 0, wrong += s->best[bit];
    }
    memset(s->pushes, 0, graph->checks * sizeof *s->pushes);
    const int64_t margin = cost / (wrong + 1) / 4;
    for (int pass = 0, negative = 1; negative && pass < ASCENT_PASSES; pass++) {
        negative = 0, steps += s->bits;
        for (int bit = 0; bit < s->bits; bit++) {
            if (excess[bit] >= 0)
                continue;
            negative = 1;
            for (int at = graph->column_starts[bit]; at < graph->column_starts[bit + 1]; at++) {
                const int check = graph->column_checks[at];
                lift(s, check, margin);
                steps += 2 * (graph->row_starts[check + 1] - graph->row_starts[check]);
            }
        }
    }
    for (int bit = 0; bit < s->bits; bit++) {
        deficit += excess[bit] < 0 ? excess[bit] : 0;
        excess[bit] = s->best[bit] ? -excess[bit] : excess[bit];
    }
    s->bound = cost + deficit;
    spend(s, steps);
}
