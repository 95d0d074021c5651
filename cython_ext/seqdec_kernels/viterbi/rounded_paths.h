/* The Viterbi recursion in 16-bit integers, with a frame in each lane. Sending a 1 costs the LLR.
 *
 * No decisions are stored, only a row of metrics for each stage of FUSED steps. A path stays within one block
 * through a stage, so the traceback picks that block's metrics and makes its seven decisions again. That also
 * gives the margin by which each was won.
 */
typedef struct {
    words *message, *codeword; /* The low byte of entry i has bits 8 i to 8 i + 7. */
    words margin;              /* The least on the way. */
    words cost;                /* The rounded discrepancy, modulo 2^16. */
    words history, sent;       /* The inputs and the outputs so far, with the earliest in the lowest bit. */
    words pending[MAX_VECTOR_OUTPUTS]; /* Bit d is what the history adds to that output, d steps further back. */
} Paths;

/* Each stage starts by subtracting the metric of state 0. Any state can be reached from any other in `memory`
 * steps, so with symbols up to this size no metric overflows. */
INLINE int largest_symbol(const Butterflies *code) { return INT16_MAX / (code->outputs * (code->memory + FUSED)); }

INLINE words least(words a, words b) {
#if LANES == 16
    return (words)_mm512_min_epi16((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (words)_mm256_min_epi16((__m256i)a, (__m256i)b);
#elif defined(__SSE2__)
    return (words)_mm_min_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (words)((shorts)a < (shorts)b));
#endif
}

INLINE words negative(words a) { return (words)((shorts)a >> 15); }
INLINE words negated_where(words mask, words a) { return (a ^ mask) - mask; }

INLINE void cost_labels(const words *symbols, int outputs, words offset, words *costs) {
    costs[0] = offset;
    for (int output = 0; output < outputs; output++)
        for (int label = 0; label < 1 << output; label++)
            costs[label + (1 << output)] = costs[label] + symbols[output];
}

/* The first row, `memory` steps in, where one path leads to each state. The second row serves as a spare. */
INLINE void fan_out(const Butterflies *code, int outputs, const words *symbols, words *rows) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory;
    words *before = rows + code->memory % 2 * states, costs[1 << MAX_VECTOR_OUTPUTS];
    before[0] = (words){0};
    for (int left = code->memory; left > 0; left--, symbols += outputs) {
        words *after = rows + (left - 1) % 2 * states;
        cost_labels(symbols, outputs, (words){0}, costs);
        for (ptrdiff_t state = 0; state < states; state += 1 << left) {
            after[state / 2] = before[state] + costs[code->labels[state]];
            after[(states + state) / 2] = before[state] + costs[code->labels[states + state]];
        }
        before = after;
    }
}

/* Every output taps the newest and the oldest input, so a butterfly has only a label and its complement. */
INLINE void advance_block(const words *before, const words *const *plan, words *after, ptrdiff_t stride) {
    words metrics[BLOCK];
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        metrics[i] = before[i];
#pragma GCC unroll 3
    for (int step = 0; step < FUSED; step++)
#pragma GCC unroll 4
        for (int pair = 0; pair < BLOCK / 2; pair++, plan++) {
            int even = pair + (pair >> step << step), odd = even + (1 << step);
            words low = metrics[even], high = metrics[odd], same = (*plan)[0], other = (*plan)[1];
            metrics[even] = least(low + same, high + other);
            metrics[odd] = least(low + other, high + same);
        }
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        after[i * stride] = metrics[i];
}

/* Fills the row at the start of each stage. Meanwhile the next frames are fetched from memory. */
INLINE void advance_rows(const Butterflies *code, int outputs, const words *symbols, words *row, uintptr_t upcoming,
                         ptrdiff_t upcoming_bytes) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory, blocks = states / BLOCK, labels = 1 << outputs;
    enum { FETCHES = 2 }; /* For each block. The processor fills in the lines between. */
    const ptrdiff_t hop = upcoming_bytes * FUSED / (FETCHES * blocks * code->message_steps);
    words costs[FUSED][1 << MAX_VECTOR_OUTPUTS][2];
    const words *plan[FUSED << (MOST_ROUNDED_MEMORY - 1)], **planned = plan;
    for (int block = 0; block < blocks; block++)
        for (int step = 0; step < FUSED; step++)
            for (int pair = 0; pair < BLOCK / 2; pair++)
                *planned++ = costs[step][fused_label(code, block, step, pair)];

    fan_out(code, outputs, symbols, row);
    symbols += code->memory * outputs;
    for (int left = code->message_steps; left > FUSED; left -= FUSED, row += states) {
#pragma GCC unroll 3
        for (int step = 0; step < FUSED; step++, symbols += outputs) {
            words of_label[1 << MAX_VECTOR_OUTPUTS];
            cost_labels(symbols, outputs, step ? (words){0} : -row[0], of_label);
            for (int label = 0; label < labels; label++)
                costs[step][label][0] = of_label[label], costs[step][label][1] = of_label[labels - 1 - label];
        }
        /* Near the end, only the lowest states lead to the goal. */
        const ptrdiff_t needed = left < code->memory ? (ptrdiff_t)1 << (left - FUSED) : blocks;
        for (ptrdiff_t block = 0; block < needed; block++) {
            for (int fetch = 0; fetch < FETCHES; fetch++, upcoming += hop)
                __builtin_prefetch((const void *)upcoming, 0, 2);
            advance_block(row + block * BLOCK, plan + block * FUSED * BLOCK / 2, row + states + block, blocks);
        }
    }
}

/* The metrics of each lane's own block. Reading them all is quicker than gathering. */
INLINE void pick_block(const words *row, ptrdiff_t blocks, words own, words *metrics) {
    for (int i = 0; i < BLOCK; i++)
        metrics[i] = (words){0};
    for (const words *end = row + blocks * BLOCK; row < end; row += BLOCK, own -= 1)
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            metrics[i] |= row[i] & (words)(own == 0);
}

/* The knock-out among a block's states for the state where the path leaves it. A lead is the odd state's
 * metric less the even one's. With the signs that the history gives the symbols, every block is like block 0. */
INLINE void replay_block(const Butterflies *code, int outputs, const words *symbols, const words *pending,
                         words *metrics, words leads[FUSED][BLOCK / 2]) {
#pragma GCC unroll 3
    for (int step = 0; step < FUSED; step++, symbols += outputs) {
        words turned[MAX_VECTOR_OUTPUTS], costs[1 << MAX_VECTOR_OUTPUTS];
        for (int output = 0; output < outputs; output++)
            turned[output] = negated_where(negative(pending[output] << (16 - FUSED + step)), symbols[output]);
        cost_labels(turned, outputs, (words){0}, costs);
#pragma GCC unroll 4
        for (int pair = 0; pair < BLOCK / 2 >> step; pair++) {
            const int label = pair ? code->labels[2 * pair] : 0;
            const words even = metrics[2 * pair] + costs[label];
            leads[step][pair] = metrics[2 * pair + 1] + costs[(1 << outputs) - 1 - label] - even;
            metrics[pair] = even + least(leads[step][pair], (words){0});
        }
    }
}

/* Goes back over one step, to the odd state in the lanes of that mask. */
INLINE void step_back(Paths *paths, int outputs, int memory, const words *taps, const words *symbols, size_t step,
                      words odd) {
    paths->history += paths->history - odd;
    for (int output = outputs - 1; output >= 0; output--) {
        const size_t position = outputs * step + output;
        const words ones = -(paths->pending[output] & 1) ^ odd;
        paths->cost -= least(negated_where(ones, symbols[position]), (words){0});
        paths->codeword[position / 8] = paths->sent += paths->sent - ones;
        paths->pending[output] = paths->pending[output] >> 1 ^ (odd & taps[output]);
    }
    if (step >= (size_t)memory)
        paths->message[(step - memory) / 8] = paths->history;
}

INLINE void trace_rows(const Butterflies *code, int outputs, const words *symbols, const words *rows, Paths *found) {
    const int memory = code->memory, steps = code->steps, blocks = (1 << memory) / BLOCK;
    Paths paths = {found->message, found->codeword, (words){0} + INT16_MAX};
    words taps[MAX_VECTOR_OUTPUTS] = {{0}}, metrics[BLOCK], leads[FUSED][BLOCK / 2];
    for (int bit = memory; bit > 0; bit--)
        for (int output = 0; output < outputs; output++)
            taps[output] = taps[output] << 1 | (uint16_t)(code->labels[1 << bit] >> output & 1);

    for (ptrdiff_t stage = (code->message_steps - 1) / FUSED; stage >= 0; stage--) {
        const ptrdiff_t first = memory + FUSED * stage;
        pick_block(rows + (stage << memory), blocks, paths.history & (uint16_t)(blocks - 1), metrics);
        replay_block(code, outputs, symbols + first * outputs, paths.pending, metrics, leads);
#pragma GCC unroll 3
        for (int step = FUSED - 1; step >= 0; step--) {
            if (first + step >= steps) /* Past the end, the path stays in state 0. */
                continue;
            const words odd = negative(leads[step][0]);
            paths.margin = least(paths.margin, negated_where(odd, leads[step][0]));
            step_back(&paths, outputs, memory, taps, symbols, first + step, odd);
#pragma GCC unroll 2
            for (int earlier = 0; earlier < step; earlier++) /* Only the winner's half still counts. */
#pragma GCC unroll 2
                for (int pair = 0, half = 1 << (step - 1 - earlier); pair < half; pair++)
                    leads[earlier][pair] ^= (leads[earlier][pair] ^ leads[earlier][half + pair]) & odd;
        }
    }
    for (int step = memory - 1; step >= 0; step--)
        step_back(&paths, outputs, memory, taps, symbols, step, (words){0});
    found->margin = paths.margin, found->cost = paths.cost;
}

ROUTINE void find_paths(const Butterflies *code, const words *symbols, words *rows, Paths *paths, uintptr_t upcoming,
                        ptrdiff_t upcoming_bytes) {
    if (code->outputs == 2) { /* The loops over the outputs unroll. */
        advance_rows(code, 2, symbols, rows, upcoming, upcoming_bytes);
        trace_rows(code, 2, symbols, rows, paths);
    } else if (code->outputs == 3) {
        advance_rows(code, 3, symbols, rows, upcoming, upcoming_bytes);
        trace_rows(code, 3, symbols, rows, paths);
    } else {
        advance_rows(code, code->outputs, symbols, rows, upcoming, upcoming_bytes);
        trace_rows(code, code->outputs, symbols, rows, paths);
    }
}
