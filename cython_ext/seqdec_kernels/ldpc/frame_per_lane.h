/* The layout for any code. Each lane has its own frame, and takes the next as soon as that is finished. */
#pragma once
#include "answers.h"
#include "channel_values.h"
#include "check_nodes.h"
#include "pass.h"
#include "transposition.h"

/* Which of these lanes fail a check. */
INLINE uint32_t failing_lanes(const Graph *graph, Arithmetic kind, const ints *posteriors, const int32_t *offsets,
                              uint32_t lanes) {
    const int32_t *starts = graph->row_starts;
    ints failures = {0};
    for (int row = 0; row < graph->rows; row++) {
        const int weight = starts[row + 1] - starts[row];
        failures |= parity_of((const char *)posteriors, offsets + starts[row], weight);
        if (row % 32 == 31 && !(lanes & ~negative_lanes(kind, failures)))
            break;
    }
    return lanes & negative_lanes(kind, failures);
}

/* One iteration. It returns the sizes that `overflows` looks at. */
INLINE ints update_rows(const Graph *graph, Arithmetic kind, Walk walk, Checks checks) {
    const int32_t *const starts = graph->row_starts;
    ints sizes = {0};
    for (int row = 0; row < graph->rows; row += checks.count) {
        checks.weight = starts[row + 1] - starts[row], checks.count = graph->rows_alike[row];
        sizes |= update_checks(kind, walk, checks);
        checks.reads += checks.count * checks.weight, checks.messages += checks.count * checks.weight;
        checks.ahead += (size_t)checks.count * checks.weight * FETCHED_AN_EDGE;
    }
    return sizes;
}

INLINE int with_frame_per_lane(Pass *pass, Arithmetic kind, Walk walk) {
    const Graph *graph = pass->graph;
    const int bytes = value_bytes(kind), columns = graph->columns, edges = graph->row_starts[graph->rows];
    const int flooding = walk == FLOODING;
    const size_t state = (size_t)edges + (flooding ? 3 : 1) * padded(columns);
    const size_t scratch_vectors = 3 * (size_t)graph->most_weight, stride = vectors_for(columns * bytes);
    const size_t value_vectors = group_size(kind) * stride, words = (size_t)edges + columns;
    ints *const messages = allocate_vectors(state + scratch_vectors + value_vectors + vectors_for(4 * words));
    if (!messages)
        return NO_MEMORY;
    memset(messages, 0, (state + scratch_vectors + value_vectors) * VECTOR_BYTES);
    ints *posteriors = messages + edges, *previous = posteriors + flooding * padded(columns);
    ints *const channel = previous + flooding * padded(columns), *const scratch = messages + state;
    ints *const values = scratch + scratch_vectors;
    int32_t *const offsets = (int32_t *)(values + value_vectors);
    uint32_t *const signs = (uint32_t *)(offsets + edges);
    for (int edge = 0; edge < edges; edge++)
        offsets[edge] = graph->edge_columns[edge] * VECTOR_BYTES;
    const ints scale = scale_in(kind, pass->settings->scale);

    int64_t frames[2 * LANES], iterations[2 * LANES];
    const uint32_t all_lanes = (uint32_t)((1ULL << lanes_of(kind)) - 1);
    uint32_t busy = 0;
    int outcome = DONE;
    while (outcome == DONE) {
        /* About as many frames will enter after this iteration as before it. */
        const size_t wanted = __builtin_popcount(all_lanes & ~busy) * sizeof(double) * columns;
        ints kept = ~(ints){0};
        for (uint32_t idle = all_lanes & ~busy; idle;) {
            Group group = {.values = values, .stride = stride};
            for (; idle && group.count < group_size(kind); idle &= idle - 1) {
                const int lane = __builtin_ctz(idle);
                memset((char *)&kept + lane * bytes, 0, bytes);
                if ((frames[lane] = take_frame(pass, kind, values + group.count * stride)) >= 0)
                    group.lanes[group.count++] = lane, busy |= 1U << lane, iterations[lane] = 0;
            }
            if (group.count)
                enter(kind, &group, columns, posteriors);
            if (group.count && flooding)
                enter(kind, &group, columns, channel);
        }
        if (!busy)
            break;

        if (flooding) {
            ints *const latest = posteriors;
            posteriors = memcpy(previous, channel, (size_t)columns * VECTOR_BYTES), previous = latest;
        }
        const uintptr_t ahead = (uintptr_t)next_llr(pass);
        const Checks checks = {.source = (char *)previous, .target = (char *)posteriors, .reads = offsets,
                               .messages = messages, .kept = kept, .scale = scale, .last_lanes = ~(ints){0},
                               .scratch = (floats *)scratch, .ahead = ahead, .enough = ahead + wanted};
        const uint32_t overflowed = overflows(kind, update_rows(graph, kind, walk, checks));
        const uint32_t failing = failing_lanes(graph, kind, posteriors, offsets, busy);
        uint32_t ripe = (~failing | overflowed) & busy;
        for (int lane = 0; lane < lanes_of(kind); lane++)
            if (busy >> lane & 1)
                ripe |= (uint32_t)(++iterations[lane] == pass->settings->iterations) << lane;
        const uint32_t erased = kind == INTEGER_MIN_SUM && ripe ? collect_signs(posteriors, columns, signs) : 0;
        for (; ripe; ripe &= ripe - 1) {
            const int lane = __builtin_ctz(ripe);
            if (overflowed >> lane & 1)
                defer(pass, frames[lane]);
            else {
                uint8_t *const codeword = codeword_of(pass, frames[lane]);
                int found = !((failing | erased) >> lane & 1);
                if (kind == INTEGER_MIN_SUM)
                    signs_of_lane(signs, columns, lane, codeword);
                else {
                    copy_values(kind, (char *)values, bytes, (char *)posteriors + lane * bytes, VECTOR_BYTES, columns);
                    found &= decide(kind, values, columns, codeword);
                }
                if (!answer(pass, kind, frames[lane], values, iterations[lane], found))
                    continue;
            }
            busy &= ~(1U << lane);
        }
        if (interrupted(pass, (int64_t)edges + columns))
            outcome = INTERRUPTED;
    }
    free(messages);
    return outcome;
}
