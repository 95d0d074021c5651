/* The layout for quasi-cyclic codes: one frame at a time, with the rows of a layer side by side. Those rows
 * share no bit, so the result is that of taking them in turn.
 *
 * Each block of Z columns has a track, which holds its values rotated: from the column at its `origin` on.
 * A layer repeats the first values after the last, reads from the column of its shift on, and writes from the
 * track's start. So each loop is a plain run of vectors, and its stores are aligned. The lanes past the layer's
 * last row work on values that nothing needs, or if it has fewer than Z rows, on values that are then put back.
 */
#pragma once
#include "answers.h"
#include "channel_values.h"
#include "check_nodes.h"
#include "pass.h"
typedef struct {
    const Graph *graph;
    char *start;
    int track_bytes, period; /* Origins and the period Z are in bytes too. */
    int32_t *origins, *reads, *writes;
    char *missing; /* Two periods that are all ones at the columns that the short block lacks. */
    ints *following;
} Tracks;

INLINE int layer_bytes(const Graph *graph, Arithmetic kind, int layer) { return graph->layer_rows[layer] * value_bytes(kind); }

/* The vectors that all messages take. */
INLINE size_t edge_vectors(const Graph *graph, Arithmetic kind) {
    size_t count = 0;
    for (int layer = 0; layer < graph->layers; layer++)
        count += vectors_for(layer_bytes(graph, kind, layer)) * (graph->layer_starts[layer + 1] - graph->layer_starts[layer]);
    return count;
}

/* All ones in the lanes of a layer's last vector that have a row. */
INLINE ints last_rows(int bytes) {
    static const int64_t ones_then_zeros[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
    return load((const char *)ones_then_zeros + 63 - (bytes - 1) % VECTOR_BYTES);
}

INLINE char *track_of(const Tracks *tracks, int block) { return tracks->start + block * tracks->track_bytes; }

/* It may copy up to a vector more. */
INLINE void copy_vectors(char *to, const char *from, int bytes) {
    for (int at = 0; at < bytes; at += VECTOR_BYTES)
        store(to + at, load(from + at));
}

/* It returns where in the track a whole period starts with this column. */
INLINE int unroll(const Tracks *tracks, int block, int column) {
    const int ahead = column - tracks->origins[block], at = ahead + (ahead < 0 ? tracks->period : 0);
    copy_vectors(track_of(tracks, block) + tracks->period, track_of(tracks, block), at);
    return at;
}

/* It sets `reads` to where the layer's first row finds each of its bits, and returns their number. */
INLINE int find_layer(const Tracks *tracks, Arithmetic kind, int layer, int will_write) {
    const Graph *graph = tracks->graph;
    const int first = graph->layer_starts[layer], weight = graph->layer_starts[layer + 1] - first;
    for (int i = 0; i < weight; i++) {
        const int block = graph->edge_blocks[first + i], column = graph->edge_shifts[first + i] * value_bytes(kind);
        tracks->reads[i] = block * tracks->track_bytes + unroll(tracks, block, column);
        if (will_write)
            tracks->writes[i] = block * tracks->track_bytes, tracks->origins[block] = column;
    }
    return weight;
}

/* A missing column must tell the check that it is a certain 0, which is as if it were not there. */
INLINE void fix_missing(const Tracks *tracks, Arithmetic kind, int vectors, int weight, int edge, ints *messages) {
    const ints certain = kind == INTEGER_MIN_SUM ? (ints)((shorts){0} + INTEGER_LIMIT) : (ints)broadcast(KNOWN_BIT);
    const char *const missing = tracks->missing + tracks->origins[tracks->graph->short_block];
    char *const values = tracks->start + tracks->reads[edge];
    for (int vector = 0; vector < vectors; vector++) {
        const ints mask = load(missing + vector * VECTOR_BYTES);
        store(values + vector * VECTOR_BYTES, (load(values + vector * VECTOR_BYTES) & ~mask) | (certain & mask));
        messages[vector * weight + edge] &= ~mask;
    }
}

/* One iteration. It returns whether the integers overflowed. */
INLINE int update_layers(const Tracks *tracks, Arithmetic kind, Checks checks) {
    const Graph *graph = tracks->graph;
    ints sizes = {0};
    for (int layer = 0; layer < graph->layers; layer++) {
        const int weight = find_layer(tracks, kind, layer, 1), bytes = layer_bytes(graph, kind, layer);
        checks.weight = weight, checks.count = vectors_for(bytes), checks.last_lanes = last_rows(bytes);
        for (int i = 0; graph->short_block >= 0 && i < weight; i++)
            if (graph->edge_blocks[graph->layer_starts[layer] + i] == graph->short_block)
                fix_missing(tracks, kind, checks.count, weight, i, checks.messages);
        /* A partial layer would leave some values unrotated, so all are rotated first. */
        for (int i = 0; bytes < tracks->period && i < weight; i++) {
            copy_vectors(tracks->start + tracks->writes[i], tracks->start + tracks->reads[i], tracks->period);
            tracks->reads[i] = tracks->writes[i];
            tracks->following[i] = load(tracks->start + tracks->writes[i] + bytes);
        }
        sizes |= update_checks(kind, ALONG_BLOCKS, checks);
        for (int i = 0; bytes < tracks->period && i < weight; i++)
            store(tracks->start + tracks->writes[i] + bytes, tracks->following[i]);
        checks.messages += checks.count * weight;
    }
    return overflows(kind, sizes) != 0;
}

INLINE int layers_hold(const Tracks *tracks, Arithmetic kind) {
    for (int layer = 0; layer < tracks->graph->layers; layer++) {
        const int weight = find_layer(tracks, kind, layer, 0), bytes = layer_bytes(tracks->graph, kind, layer);
        ints failures = {0}, latest = {0};
        for (int at = 0; at < bytes; at += VECTOR_BYTES)
            failures |= latest, latest = parity_of(tracks->start + at, tracks->reads, weight);
        if (negative_lanes(kind, failures | (latest & last_rows(bytes))))
            return 0;
    }
    return 1;
}

INLINE int with_row_per_lane(Pass *pass, Arithmetic kind) {
    const Graph *graph = pass->graph;
    const int32_t *starts = graph->block_starts;
    const int bytes = value_bytes(kind), period = graph->lifting * bytes;
    const int blocks = graph->blocks, track_vectors = 2 * vectors_for(period) + 1;
    const size_t edges = edge_vectors(graph, kind), weight = graph->most_weight + 1;
    const size_t state = edges + (size_t)(blocks + 1) * track_vectors;
    const size_t value_vectors = vectors_for((size_t)graph->columns * bytes) + 1;
    ints *const messages = allocate_vectors(state + 4 * weight + value_vectors + vectors_for(4 * (blocks + 2 * weight)));
    if (!messages)
        return NO_MEMORY;
    memset(messages + edges, 0, (state - edges + 4 * weight + value_vectors) * VECTOR_BYTES);
    char *const values = (char *)(messages + state + 4 * weight);
    int32_t *const origins = (int32_t *)(values + value_vectors * VECTOR_BYTES);
    Tracks tracks = {graph, (char *)(messages + edges), track_vectors * VECTOR_BYTES, period, origins};
    tracks.reads = origins + blocks, tracks.writes = tracks.reads + weight;
    tracks.missing = track_of(&tracks, blocks);
    tracks.following = messages + state + 3 * weight;
    for (int lap = 0; graph->short_block >= 0 && lap < 2; lap++) {
        const int present = (starts[graph->short_block + 1] - starts[graph->short_block]) * bytes;
        memset(tracks.missing + lap * period + present, 255, period - present);
    }
    Checks checks = {.source = tracks.start, .target = tracks.start, .reads = tracks.reads, .writes = tracks.writes,
                     .messages = messages, .kept = ~(ints){0}, .scale = scale_in(kind, pass->settings->scale),
                     .scratch = (floats *)(messages + state)};

    int outcome = DONE;
    for (int64_t frame; outcome == DONE && (frame = take_frame(pass, kind, values)) >= 0;) {
        memset(messages, 0, edges * VECTOR_BYTES);
        for (int block = 0; block < blocks; block++) {
            copy_vectors(track_of(&tracks, block), values + starts[block] * bytes, (starts[block + 1] - starts[block]) * bytes);
            origins[block] = 0;
        }
        for (int64_t iteration = 1; outcome == DONE; iteration++) {
            if (interrupted(pass, edges + value_vectors))
                outcome = INTERRUPTED;
            if (update_layers(&tracks, kind, checks)) {
                defer(pass, frame);
                break;
            }
            const int checks_hold = layers_hold(&tracks, kind);
            if (!checks_hold && iteration < pass->settings->iterations)
                continue;
            for (int block = 0; block < blocks; block++) {
                const char *const in_order = track_of(&tracks, block) + unroll(&tracks, block, 0);
                copy_vectors(values + starts[block] * bytes, in_order, (starts[block + 1] - starts[block]) * bytes);
            }
            const int is_decided = decide(kind, values, graph->columns, codeword_of(pass, frame));
            if (answer(pass, kind, frame, values, iteration, is_decided && checks_hold))
                break;
        }
    }
    free(messages);
    return outcome;
}
