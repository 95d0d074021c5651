/* The recursion by tables in 16-bit integers, with the proof of rounded_viterbi_loops.c.
 *
 * Costs are rounded down and sums saturate, so each metric is a lower bound. All metrics are kept, and give the
 * traceback its decisions and their margins. Wider vectors would only make them outgrow the cache.
 */
enum { FRAMES = LANES == 4 ? 8 : MOST_ROUNDED_FRAMES };
typedef VECTOR(int16_t, FRAMES) shorts;
typedef VECTOR(int16_t, LANES) narrowed;

#if LANES > 4
INLINE shorts capped_sum(shorts a, shorts b) { return (shorts)_mm256_adds_epi16((__m256i)a, (__m256i)b); }
INLINE shorts lesser(shorts a, shorts b) { return (shorts)_mm256_min_epi16((__m256i)a, (__m256i)b); }
#else
INLINE shorts lesser(shorts a, shorts b) { return b ^ ((a ^ b) & (a < b)); }
INLINE shorts capped_sum(shorts a, shorts b) { return a + lesser(b, INT16_MAX - a); }
#endif

/* Rounds LANES frames, so that a quarter of their total size would just fit. The factor is 0 for a frame whose
 * values are all tiny, or that has a huge one or NaN. */
INLINE floats round_frames(const void *const *frames, int single, int length, floats *values, narrowed *symbols) {
    if (single)
        load_symbols(frames, 1, 0, length, values);
    else
        load_symbols(frames, 0, 0, length, values);
    floats total = {0};
    for (int i = 0; i < length; i++)
        total += (floats)((ints)values[i] & INT32_MAX);
    const ints usable = (total > 1e-25f) & (total < 1e30f);
    const floats scale = (floats)((ints)(4.0f * INT16_MAX / total) & usable);
    for (int i = 0; i < length; i++, symbols += FRAMES / LANES) {
        floats value = (floats)((ints)values[i] & usable) * scale;
        value = maximum(minimum(value, broadcast(INT16_MAX)), broadcast(-INT16_MAX));
        *symbols = __builtin_convertvector(__builtin_convertvector(value, ints), narrowed);
    }
    return scale;
}

INLINE void set_rounded_costs(const Tables *code, const shorts *symbols, shorts *costs) {
    const shorts zero = {0};
    const int labels = code->label_count, outputs = code->outputs;
    for (int i = 0; i < labels; i++)
        costs[i] = zero;
    for (int first = 0; first < outputs; first += PART) {
        shorts part[1 << PART];
        part[0] = zero;
        for (int output = 0; output < PART && first + output < outputs; output++) {
            shorts symbol = symbols[first + output], of_zero = -lesser(symbol, zero), of_one = symbol + of_zero;
            for (int label = 0; label < 1 << output; label++) {
                part[label + (1 << output)] = capped_sum(part[label], of_one);
                part[label] = capped_sum(part[label], of_zero);
            }
        }
        for (int i = 0; i < labels; i++)
            costs[i] = capped_sum(costs[i], part[code->labels[i] >> first & ((1 << PART) - 1)]);
    }
    costs[labels] = zero + INT16_MAX;
    for (int i = 0; i <= labels; i++)
        *(shorts *)(code->costs + i * LANES) = costs[i];
}

INLINE void advance_rounded(const Tables *code, int choices, int siblings, const float **places,
                            const shorts *before, shorts *after) {
    const uint32_t *sources = code->sources;
    for (const shorts *end = after + code->states; after < end; sources += siblings * choices) {
        shorts from[MOST_CHOICES];
#pragma GCC unroll 8
        for (int choice = 0; choice < choices; choice++)
            from[choice] = before[sources[choice]];
#pragma GCC unroll 4
        for (int sibling = 0; sibling < siblings; sibling++, places += choices) {
            shorts least = capped_sum(from[0], *(const shorts *)places[0]);
#pragma GCC unroll 8
            for (int choice = 1; choice < choices; choice++)
                least = lesser(least, capped_sum(from[choice], *(const shorts *)places[choice]));
            *after++ = least;
        }
    }
}

/* Leaves each lane's branches, and the least margin by which they won. */
INLINE void trace_rounded(const Tables *code, int inputs, int count, const shorts *rows, uint16_t *paths,
                          int *margins) {
    const ptrdiff_t states = code->states, width = states + code->label_count + 1;
    const uint32_t *sources = code->sources;
    uint32_t at[FRAMES] = {0};
    for (int lane = 0; lane < FRAMES; lane++)
        margins[lane] = INT16_MAX;
    for (ptrdiff_t step = code->steps - 1; step >= 0; step--) {
        const uint16_t *ranks = step < code->message_steps ? code->ranks : code->tail_ranks;
        const int16_t *metrics = (const int16_t *)(rows + step * width), *costs = metrics + states * FRAMES;
        for (int lane = 0; lane < count; lane++, metrics++, costs++) {
            const ptrdiff_t first = (ptrdiff_t)at[lane] << inputs;
            int best = INT32_MAX, second = INT32_MAX;
#pragma GCC unroll 4
            for (int choice = 0; choice < 1 << inputs; choice++) {
                int metric = metrics[(size_t)sources[first + choice] * FRAMES] + costs[ranks[first + choice] * FRAMES];
                int key = metric * MOST_CHOICES + choice, loser = key < best ? best : key;
                best = key < best ? key : best, second = loser < second ? loser : second;
            }
            const int margin = (second >> 4) - (best >> 4), branch = first + (best & (MOST_CHOICES - 1));
            margins[lane] = margin < margins[lane] ? margin : margins[lane];
            paths[step * FRAMES + lane] = branch, at[lane] = sources[branch];
        }
    }
}

/* Both words need 8 bytes to spare, and the message also room for the tail. */
INLINE void write_words(const Tables *code, const uint16_t *path, uint8_t *message, uint8_t *codeword) {
    const Tables own = *code; /* A copy that the stores cannot change. */
    for (ptrdiff_t step = 0; step < own.steps; step++, path += FRAMES) {
        memcpy(message + step * own.inputs, own.entries + *path, sizeof *own.entries);
        uint64_t label = own.labels[own.ranks[*path]];
        for (int output = 0; output < own.outputs; output += 8, label >>= 8) {
            const uint64_t ones = 0x0101010101010101, apart = (label & 255) * ones & 0x8040201008040201;
            const uint64_t bytes = (apart + 127 * ones) >> 7 & ones;
            memcpy(codeword + step * own.outputs + output, &bytes, 8);
        }
    }
}

ROUTINE void decode_rounded(const Tables *code, const RoundedGroup *group, void *memory, const Routines *shared) {
    const int choices = 1 << code->inputs, siblings = code->siblings, steps = code->steps, states = code->states;
    const ptrdiff_t length = steps * code->outputs, message_length = code->message_steps * code->inputs;
    const ptrdiff_t width = states + code->label_count + 1;
    const ptrdiff_t frame_bytes = length * (group->single ? sizeof(float) : sizeof(double));
    floats *values = memory, scales[FRAMES / LANES];
    shorts *symbols = (shorts *)(values + length), *rows = symbols + length, *row = rows;
    uint16_t *paths = (uint16_t *)(rows + (steps + 1) * width);
    uint8_t *message = (uint8_t *)(paths + steps * FRAMES), *codeword = message + steps * code->inputs + 8;
    const void *frames[FRAMES];
    int margins[FRAMES];

    for (int lane = 0; lane < FRAMES; lane++)
        frames[lane] = (const char *)group->llr + (lane < group->count ? lane : 0) * frame_bytes;
    for (int part = 0; part < FRAMES / LANES; part++)
        scales[part] = round_frames(frames + part * LANES, group->single, length, values, (narrowed *)symbols + part);
    for (int state = 0; state < states; state++)
        row[state] = (shorts){0} + (int16_t)(state ? INT16_MAX : 0);
    uintptr_t upcoming = (uintptr_t)group->llr + FRAMES * frame_bytes;
    for (int step = 0; step < steps; step++, row += width) {
        for (int line = 0; line < code->outputs * 2 && group->count == FRAMES; line++, upcoming += 64)
            __builtin_prefetch((const void *)upcoming, 0, 2);
        set_rounded_costs(code, symbols + step * code->outputs, row + states);
        const float **places = step < code->message_steps ? code->places : code->tail_places;
        if (choices == 2 && siblings == 2) /* The loops unroll. */
            advance_rounded(code, 2, 2, places, row, row + width);
        else if (choices == 4 && siblings == 4)
            advance_rounded(code, 4, 4, places, row, row + width);
        else if (choices == 8)
            advance_rounded(code, 8, siblings, places, row, row + width);
        else
            advance_rounded(code, choices, siblings, places, row, row + width);
    }
    if (code->inputs == 2)
        trace_rounded(code, 2, group->count, rows, paths, margins);
    else
        trace_rounded(code, code->inputs, group->count, rows, paths, margins);

    for (int lane = 0; lane < group->count; lane++) {
        const double *llr = frames[lane], scale = scales[lane / LANES][lane % LANES];
        if (group->single) {
            for (ptrdiff_t i = 0; i < length; i++)
                ((double *)memory)[i] = ((const float *)frames[lane])[i];
            llr = memory;
        }
        write_words(code, paths + lane, message, codeword);
        memcpy(group->messages + lane * message_length, message, message_length);
        memcpy(group->codewords + lane * length, codeword, length);
        const double cost = group->discrepancies[lane] = shared->discrepancy(llr, codeword, length);
        /* The lead must also exceed what float32 could overlook, so that this never changes an answer. */
        const int least = row[0][lane];
        group->proved[lane] = scale && least < INT16_MAX && least + margins[lane] > scale * cost * (1 + 1e-5) + 3;
    }
}
