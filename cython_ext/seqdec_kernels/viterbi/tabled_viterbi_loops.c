/* The float32 recursion of float32_recursion.h for any number of inputs and outputs, with a frame in each lane. */
#include "tabled_viterbi_loops.h"

#include "common/lanes.h"

#include "common/frames_in_lanes.h"
#include "float32_recursion.h"

enum { MOST_OUTPUTS = 64, MOST_CHOICES = 16, PART = 4 };

/* Four outputs at a time, since there may be far fewer labels than 2^outputs. */
INLINE void set_costs(const Tables *code, const floats *symbols, floats *costs) {
    floats part[1 << PART];
    for (int first = 0; first < code->outputs; first += PART) {
        label_costs(symbols + first, code->outputs - first < PART ? code->outputs - first : PART, part);
        for (int i = 0; i < code->label_count; i++) {
            floats cost = part[code->labels[i] >> first & ((1 << PART) - 1)];
            if (first)
                cost += costs[i];
            costs[i] = cost;
        }
    }
    costs[code->label_count] = broadcast(INFINITY);
}

/* A state's decision number c - 1 marks the lanes in which choice c beats all before it. */
INLINE void advance_step(const Tables *code, int choices, int siblings, const float **places, const floats *before,
                         floats *after, volatile uint16_t *decisions) {
    const uint32_t *sources = code->sources;
    for (const floats *end = after + code->states; after < end; sources += siblings * choices) {
        floats from[MOST_CHOICES];
#pragma GCC unroll 8
        for (int choice = 0; choice < choices; choice++)
            from[choice] = before[sources[choice]];
#pragma GCC unroll 4
        for (int sibling = 0; sibling < siblings; sibling++, places += choices, decisions += choices - 1) {
            floats least = from[0] + *(const floats *)places[0];
#pragma GCC unroll 8
            for (int choice = 1; choice < choices; choice++) {
                floats metric = from[choice] + *(const floats *)places[choice];
                decisions[choice - 1] = less_bits(metric, least);
                least = minimum(metric, least);
            }
            *after++ = least;
        }
    }
}

ROUTINE void advance(const Tables *code, TabledGroup *group, int first) {
    const int choices = 1 << code->inputs, states = code->states, siblings = code->siblings;
    const int end = first + TABLED_STEPS < code->steps ? first + TABLED_STEPS : code->steps;
    floats *before = (floats *)group->metrics, *after = before + states, symbols[MOST_OUTPUTS];
    const void *frames[LANES];
    for (int lane = 0; lane < LANES; lane++)
        frames[lane] = group->llr + (ptrdiff_t)(lane < group->count ? lane : 0) * code->steps * code->outputs;

    if (first == 0) {
        for (int state = 0; state < states; state++)
            before[state] = broadcast(state ? INFINITY : 0);
        memset(group->lower_bounds, 0, sizeof group->lower_bounds);
    } else if (first % (4 * TABLED_STEPS) == 0) { /* Small metrics have small rounding errors. */
        floats least = broadcast(1e30f);
        for (int state = 0; state < states; state++)
            least = minimum(before[state], least);
        for (int state = 0; state < states; state++)
            before[state] -= least;
        for (int lane = 0; lane < LANES; lane++)
            group->lower_bounds[lane] += least[lane];
    }
    for (int step = first, loaded = 0, used = 0; step < end; step++, used += code->outputs) {
        if (used == loaded) {
            int fitting = MOST_OUTPUTS / code->outputs;
            used = 0, loaded = (end - step < fitting ? end - step : fitting) * code->outputs;
            load_symbols(frames, 0, (ptrdiff_t)step * code->outputs, loaded, symbols);
        }
        set_costs(code, symbols + used, (floats *)code->costs);
        const float **places = step < code->message_steps ? code->places : code->tail_places;
        uint16_t *decisions = group->decisions + (ptrdiff_t)step * states * (choices - 1);
        if (choices == 2 && siblings == 2) /* The loops unroll. */
            advance_step(code, 2, 2, places, before, after, decisions);
        else if (choices == 4 && siblings == 4)
            advance_step(code, 4, 4, places, before, after, decisions);
        else if (choices == 8)
            advance_step(code, 8, siblings, places, before, after, decisions);
        else
            advance_step(code, choices, siblings, places, before, after, decisions);
        floats *spare = before;
        before = after, after = spare;
    }
    for (int lane = 0; lane < LANES && end == code->steps; lane++)
        group->lower_bounds[lane] += before[0][lane];
}

INLINE void trace_lanes(const Tables *code, int inputs, TabledGroup *group) {
    const int marks = (1 << inputs) - 1, count = group->count;
    const uint32_t *sources = code->sources;
    uint32_t states[LANES] = {0};
    for (ptrdiff_t step = code->steps - 1; step >= 0; step--) {
        const uint16_t *decisions = group->decisions + step * code->states * marks;
        for (int lane = 0; lane < count; lane++) {
            uint32_t winners = 1;
            for (int mark = 0; mark < marks; mark++)
                winners |= (decisions[states[lane] * marks + mark] >> lane & 1) << (mark + 1);
            uint32_t branch = states[lane] << inputs | (31 - __builtin_clz(winners));
            group->paths[step * LANES + lane] = branch, states[lane] = sources[branch];
        }
    }
}

ROUTINE void trace(const Tables *code, TabledGroup *group) {
    if (code->inputs == 2)
        trace_lanes(code, 2, group);
    else
        trace_lanes(code, code->inputs, group);
}

#include "tabled_integers.h"

const TabledRoutines VERSION(tabled_routines) = {advance, trace, decode_rounded, FRAMES};
