/* The layout for quasi-cyclic codes: one frame at a time, with the rows of a layer side by side. Those rows
 * share no bit, so the result is that of taking them in turn.
 *
 * Each block of Z columns has a track of 2 Z values, with a vector's margin at both ends. Z of them are
 * current, from the block's `origin` on, and place p stands for column p mod Z. A layer first moves the origin
 * of each of its blocks to its shift there, and then needs no rotation. The lanes past its last row work on the
 * values that follow. Those are not current, or if the layer has fewer than Z rows, they are put back.
 */
typedef struct {
    const Graph *graph;
    char *tracks;
    int track_bytes;
    int32_t *origins, *places;
    char *missing; /* A track that is all ones at the columns that the short block lacks. */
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

INLINE char *track_of(const Tracks *tracks, int block) { return tracks->tracks + (ptrdiff_t)block * tracks->track_bytes; }

/* Origins are in bytes. */
INLINE void move_origin(const Tracks *tracks, int block, int period, int to) {
    char *const track = track_of(tracks, block);
    const int from = tracks->origins[block];
    tracks->origins[block] = to;
    for (int at = from; at < to; at += VECTOR_BYTES)
        store(track + at + period, load(track + at));
    for (int at = from; at > to; at -= VECTOR_BYTES)
        store(track + at - VECTOR_BYTES, load(track + at - VECTOR_BYTES + period));
}

/* It sets `places` to where the layer's first row finds each of its bits, and returns their number. */
INLINE int align_layer(const Tracks *tracks, Arithmetic kind, int layer) {
    const Graph *graph = tracks->graph;
    const int first = graph->layer_starts[layer], weight = graph->layer_starts[layer + 1] - first;
    const int period = graph->lifting * value_bytes(kind);
    for (int i = 0; i < weight; i++) {
        const int block = graph->edge_blocks[first + i], origin = graph->edge_shifts[first + i] * value_bytes(kind);
        move_origin(tracks, block, period, origin);
        tracks->places[i] = block * tracks->track_bytes + origin;
    }
    return weight;
}

/* A missing column must tell the check that it is a certain 0, which is as if it were not there. */
INLINE void fix_missing(const Tracks *tracks, Arithmetic kind, int vectors, int weight, int edge, ints *messages) {
    const ints certain = kind == INTEGER_MIN_SUM ? (ints)((shorts){0} + INTEGER_LIMIT) : (ints)broadcast(KNOWN_BIT);
    const char *const missing = tracks->missing + tracks->origins[tracks->graph->short_block];
    char *const values = tracks->tracks + tracks->places[edge];
    for (int vector = 0; vector < vectors; vector++) {
        const ints mask = load(missing + vector * VECTOR_BYTES);
        store(values + vector * VECTOR_BYTES, (load(values + vector * VECTOR_BYTES) & ~mask) | (certain & mask));
        messages[vector * weight + edge] &= ~mask;
    }
}

/* One iteration. It returns whether the integers overflowed. */
INLINE int update_layers(const Tracks *tracks, Arithmetic kind, Checks checks, ints *messages) {
    const Graph *graph = tracks->graph;
    const int32_t *const places = tracks->places;
    ints sizes = {0};
    for (int layer = 0; layer < graph->layers; layer++) {
        const int weight = align_layer(tracks, kind, layer);
        const int bytes = layer_bytes(graph, kind, layer), vectors = vectors_for(bytes);
        for (int i = 0; graph->short_block >= 0 && i < weight; i++)
            if (graph->edge_blocks[graph->layer_starts[layer] + i] == graph->short_block)
                fix_missing(tracks, kind, vectors, weight, i, messages);
        const int is_partial = graph->layer_rows[layer] < graph->lifting;
        for (int i = 0; is_partial && i < weight; i++)
            tracks->following[i] = load(tracks->tracks + places[i] + bytes);
        ints latest = {0};
        checks.posteriors = tracks->tracks;
        for (int vector = 0; vector < vectors; vector++, messages += weight, checks.posteriors += VECTOR_BYTES)
            sizes |= latest, latest = update_check(kind, checks, places, weight, messages);
        sizes |= latest & last_rows(bytes);
        for (int i = 0; is_partial && i < weight; i++)
            store(tracks->tracks + places[i] + bytes, tracks->following[i]);
    }
    return overflows(kind, sizes) != 0;
}

INLINE int layers_hold(const Tracks *tracks, Arithmetic kind) {
    const Graph *graph = tracks->graph;
    for (int layer = 0; layer < graph->layers; layer++) {
        const int weight = align_layer(tracks, kind, layer);
        const int bytes = layer_bytes(graph, kind, layer), vectors = vectors_for(bytes);
        ints failures = {0}, latest = {0};
        for (int vector = 0; vector < vectors; vector++)
            failures |= latest, latest = parity_of(tracks->tracks + vector * VECTOR_BYTES, 1, tracks->places, weight);
        if (negative_lanes(kind, failures | (latest & last_rows(bytes))))
            return 0;
    }
    return 1;
}

/* It may copy up to a vector more. */
INLINE void copy_vectors(char *to, const char *from, int bytes) {
    for (int at = 0; at < bytes; at += VECTOR_BYTES)
        store(to + at, load(from + at));
}

INLINE int with_row_per_lane(Pass *pass, Arithmetic kind) {
    const Graph *graph = pass->graph;
    const int32_t *starts = graph->block_starts;
    const int bytes = value_bytes(kind), period = graph->lifting * bytes;
    const int blocks = graph->blocks, track_vectors = 2 * vectors_for(period) + 2;
    const size_t edges = edge_vectors(graph, kind), weight = graph->most_weight + 1;
    const size_t state = edges + (size_t)(blocks + 1) * track_vectors;
    const size_t value_vectors = vectors_for((size_t)graph->columns * bytes) + 1;
    ints *const messages = allocate_vectors(state + 4 * weight + value_vectors + vectors_for(4 * (blocks + weight)));
    if (!messages)
        return NO_MEMORY;
    memset(messages, 0, (state + 4 * weight + value_vectors) * VECTOR_BYTES);
    char *const values = (char *)(messages + state + 4 * weight);
    int32_t *const origins = (int32_t *)(values + value_vectors * VECTOR_BYTES);
    Tracks tracks = {graph, (char *)(messages + edges + 1), track_vectors * VECTOR_BYTES, origins, origins + blocks};
    tracks.missing = track_of(&tracks, blocks);
    tracks.following = messages + state + 3 * weight;
    for (int lap = 0; graph->short_block >= 0 && lap < 2; lap++) {
        const int present = (starts[graph->short_block + 1] - starts[graph->short_block]) * bytes;
        memset(tracks.missing + lap * period + present, 255, period - present);
    }
    Checks checks = {.stride = 1, .scale = scale_in(kind, pass->settings->scale), .scratch = (floats *)(messages + state)};

    int outcome = DONE;
    for (int64_t frame; outcome == DONE && (frame = take_frame(pass, kind, values)) >= 0;) {
        for (int block = 0; block < blocks; block++) {
            copy_vectors(track_of(&tracks, block), values + starts[block] * bytes, (starts[block + 1] - starts[block]) * bytes);
            origins[block] = 0;
        }
        for (int64_t iteration = 1; outcome == DONE; iteration++) {
            if (interrupted(pass, edges + value_vectors))
                outcome = INTERRUPTED;
            checks.kept = (ints){0} - (iteration > 1);
            if (update_layers(&tracks, kind, checks, messages)) {
                defer(pass, frame);
                break;
            }
            const int checks_hold = layers_hold(&tracks, kind);
            if (!checks_hold && iteration < pass->settings->iterations)
                continue;
            for (int block = 0; block < blocks; block++) {
                move_origin(&tracks, block, period, 0);
                copy_vectors(values + starts[block] * bytes, track_of(&tracks, block), (starts[block + 1] - starts[block]) * bytes);
            }
            if (answer(pass, kind, frame, values, iteration, checks_hold))
                break;
        }
    }
    free(messages);
    return outcome;
}
