/* The layout for any code. Each lane has its own frame, and takes the next as soon as that is finished. */

INLINE void copy_values(Arithmetic kind, char *restrict to, int to_stride, const char *restrict from,
                        int from_stride, int count) {
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, from + i * from_stride, value_bytes(kind));
}

/* Which of these lanes fail a check. */
INLINE uint32_t failing_lanes(const Graph *graph, Arithmetic kind, const ints *posteriors, uint32_t lanes) {
    const int32_t *starts = graph->row_starts;
    ints failures = {0};
    for (int row = 0; row < graph->rows; row++) {
        const int weight = starts[row + 1] - starts[row];
        failures |= parity_of((const char *)posteriors, VECTOR_BYTES, graph->edge_columns + starts[row], weight);
        if (row % 32 == 31 && !(lanes & ~negative_lanes(kind, failures)))
            break;
    }
    return lanes & negative_lanes(kind, failures);
}

INLINE int with_frame_per_lane(Pass *pass, Arithmetic kind, int flooding) {
    const Graph *graph = pass->graph;
    const int32_t *starts = graph->row_starts;
    const int bytes = value_bytes(kind), columns = graph->columns, edges = starts[graph->rows];
    const size_t state = (size_t)edges + (flooding ? 3 : 1) * (size_t)columns;
    ints *const messages = allocate_vectors(state + 3 * (size_t)graph->most_weight + vectors_for((size_t)columns * bytes));
    if (!messages)
        return NO_MEMORY;
    memset(messages, 0, state * VECTOR_BYTES);
    ints *posteriors = messages + edges, *previous = posteriors + flooding * columns;
    ints *const channel = previous + flooding * columns, *const scratch = messages + state;
    char *const values = (char *)(scratch + 3 * (size_t)graph->most_weight);
    const ints scale = scale_in(kind, pass->settings->scale);

    int64_t frames[2 * LANES], iterations[2 * LANES];
    const uint32_t all_lanes = (uint32_t)((1ULL << lanes_of(kind)) - 1);
    uint32_t busy = 0;
    int outcome = DONE;
    while (outcome == DONE) {
        ints kept = ~(ints){0};
        for (uint32_t idle = all_lanes & ~busy; idle; idle &= idle - 1) {
            const int lane = __builtin_ctz(idle);
            memset((char *)&kept + lane * bytes, 0, bytes);
            if ((frames[lane] = take_frame(pass, kind, values)) < 0)
                continue;
            copy_values(kind, (char *)posteriors + lane * bytes, VECTOR_BYTES, values, bytes, columns);
            if (flooding)
                copy_values(kind, (char *)channel + lane * bytes, VECTOR_BYTES, values, bytes, columns);
            busy |= 1U << lane, iterations[lane] = 0;
        }
        if (!busy)
            break;

        if (flooding) {
            ints *const latest = posteriors;
            posteriors = memcpy(previous, channel, (size_t)columns * VECTOR_BYTES), previous = latest;
        }
        const Checks checks = {(char *)posteriors, (char *)previous, VECTOR_BYTES, flooding, kept, scale, (floats *)scratch};
        const int32_t *const edge_columns = graph->edge_columns;
        ints sizes = {0};
        for (int row = 0, rows = graph->rows; row < rows; row++)
            sizes |= update_check(kind, checks, edge_columns + starts[row], starts[row + 1] - starts[row], messages + starts[row]);

        const uint32_t overflowed = overflows(kind, sizes), failing = failing_lanes(graph, kind, posteriors, busy);
        uint32_t ripe = (~failing | overflowed) & busy;
        for (int lane = 0; lane < lanes_of(kind); lane++)
            if (busy >> lane & 1)
                ripe |= (uint32_t)(++iterations[lane] == pass->settings->iterations) << lane;
        for (; ripe; ripe &= ripe - 1) {
            const int lane = __builtin_ctz(ripe);
            if (overflowed >> lane & 1)
                defer(pass, frames[lane]);
            else {
                copy_values(kind, values, bytes, (char *)posteriors + lane * bytes, VECTOR_BYTES, columns);
                if (!answer(pass, kind, frames[lane], values, iterations[lane], !(failing >> lane & 1)))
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
