/* The Viterbi recursion on LLRs rounded to 16-bit integers, with a proof that its path is the best.
 *
 * A vector holds 2 LANES frames. Every output taps the newest and the oldest input, and sending a 1 costs the
 * LLR. Metrics wrap around, which is harmless, since only the gap between the odd and the even state of a
 * butterfly is ever looked at. The gaps are kept, and give the way back its decisions and the margin of each.
 *
 * Any other path joins the best one at some decision, so it costs at least the least margin more. Values are
 * rounded toward zero, so no path's true discrepancy is below its rounded one. The best path's own is known,
 * and what is left of the margin after that path's rounding is its proved lead.
 */
#include "rounded_viterbi_loops.h"

#include "lanes.h"

#include "side_by_side.h"

typedef VECTOR(uint16_t, 2 * LANES) words;
typedef VECTOR(int16_t, 2 * LANES) shorts;

/* Paths may start anywhere, but those that do not start at 0 pay this many times the largest LLR. */
enum { START_PENALTY = 3, AHEAD = 8 };

INLINE words least_signed(words a, words b) {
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

INLINE ints larger(ints a, ints b) {
#if LANES == 16
    return (ints)_mm512_max_epi32((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (ints)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
    return b ^ ((a ^ b) & (a > b));
#endif
}

/* Flipping one input maps the paths into an even state onto those into the odd one. So a gap plus a branch
 * is at most the start penalty plus one LLR for each 1 of the impulse response, and that must fit. */
INLINE int largest_llr(const Butterflies *code) {
    int weight = 0;
    for (int delay = 0; delay <= code->memory; delay++)
        weight += __builtin_popcount(code->labels[1 << delay]);
    return INT16_MAX / (START_PENALTY + weight);
}

/* Loads LANES frames, and returns the factors that scale them to +-largest. That is 0 for a frame whose values
 * are all tiny, or that has a huge one or NaN. */
INLINE floats load_frames(const void *const *frames, int single, int count, int largest, floats *values) {
    load_symbols(frames, single, 0, count, values);
    ints most = {0};
    for (ptrdiff_t i = 0; i < count; i++) { /* As integers, so that NaN is the largest. */
        ints size = (ints)values[i] & INT32_MAX;
        most = larger(most, size);
    }
    ints usable = ((floats)most > 1e-30f) & ((floats)most < 1e30f);
    if (less_bits((floats){0}, blend(usable, (floats){0}, broadcast(1))))
        for (ptrdiff_t i = 0; i < count; i++)
            values[i] = (floats)((ints)values[i] & usable);
    return (floats)((ints)((float)largest / (floats)most) & usable);
}

/* Even frames go to the low halves of the lanes, and odd ones to the high halves. */
ROUTINE void round_symbols(const void *frames[2][LANES], int single, int count, int largest, floats *scratch,
                           words *symbols, floats *scales) {
    for (int half = 0; half < 2; half++)
        scales[half] = single ? load_frames(frames[half], 1, count, largest, scratch + half * count)
                              : load_frames(frames[half], 0, count, largest, scratch + half * count);
    const floats even = scales[0], odd = scales[1];
    for (ptrdiff_t i = 0; i < count; i++) {
        uints low = (uints)__builtin_convertvector(scratch[i] * even, ints);
        uints high = (uints)__builtin_convertvector(scratch[count + i] * odd, ints);
        symbols[i] = (words)((low & 0xFFFF) | high << 16);
    }
}

INLINE void advance_gap_block(const words *before, const words *const *plan, words *after, words *gaps,
                              ptrdiff_t states) {
    words metrics[BLOCK];
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        metrics[i] = before[i];
#pragma GCC unroll 3
    for (int step = 0; step < FUSED; step++, gaps += states / 2)
#pragma GCC unroll 4
        for (int pair = 0; pair < BLOCK / 2; pair++, plan++) {
            int even = pair + (pair >> step << step), odd = even + (1 << step);
            words base = metrics[even], gap = metrics[odd] - base, same = (*plan)[0], other = (*plan)[1];
            gaps[pair] = gap;
            if (pair * sizeof(words) % 64 == 0) /* Stores would wait, one by one, for their lines. */
                __builtin_prefetch(gaps + pair + AHEAD, 1, 3);
            metrics[even] = base + least_signed(same, gap + other);
            metrics[odd] = base + least_signed(other, gap + same);
        }
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++, after += states / BLOCK)
        *after = metrics[i];
}

INLINE void advance_gaps(const Butterflies *code, int outputs, const words *symbols, words *metrics, words *gaps,
                         const char *upcoming, ptrdiff_t upcoming_bytes) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory, labels = 1 << outputs;
    const ptrdiff_t lines = upcoming_bytes / 64 * BLOCK * FUSED / (states * code->steps) + 1;
    words *before = metrics, *after = metrics + states, costs[FUSED][1 << MAX_VECTOR_OUTPUTS][2];
    const words *plan[MAX_STATES_SIDE_BY_SIDE / 2 * FUSED], **planned = plan;
    for (int block = 0; block < states / BLOCK; block++)
        for (int step = 0; step < FUSED; step++)
            for (int pair = 0; pair < BLOCK / 2; pair++)
                *planned++ = costs[step][fused_label(code, block, step, pair)];

    for (int left = code->steps; left > 0; left -= FUSED, gaps += FUSED * states / 2) {
#pragma GCC unroll 3
        for (int step = 0; step < FUSED; step++, symbols += outputs) {
            words of_label[1 << MAX_VECTOR_OUTPUTS];
            of_label[0] = (words){0};
            for (int output = 0; output < outputs; output++)
                for (int label = 0; label < 1 << output; label++)
                    of_label[label + (1 << output)] = of_label[label] + symbols[output];
            for (int label = 0; label < labels; label++)
                costs[step][label][0] = of_label[label], costs[step][label][1] = of_label[labels - 1 - label];
        }
        ptrdiff_t needed = left < code->memory ? (ptrdiff_t)1 << left : states;
        for (ptrdiff_t block = 0; block * BLOCK < needed; block++) {
            for (ptrdiff_t line = 0; line < lines; line++, upcoming = (const char *)((uintptr_t)upcoming + 64))
                __builtin_prefetch(upcoming, 0, 2);
            advance_gap_block(before + block * BLOCK, plan + block * FUSED * BLOCK / 2, after + block,
                              gaps + block * BLOCK / 2, states);
        }
        words *spare = before;
        before = after, after = spare;
    }
}

/* Each lane from its own row. */
INLINE words gather(const words *rows, words row) {
#if LANES == 16
    uints even = ((uints)row & 0xFFFF) * LANES + (uints)LANE_NUMBERS;
    uints odd = ((uints)row >> 16) * LANES + (uints)LANE_NUMBERS;
    return (words)(((uints)_mm512_i32gather_epi32((__m512i)even, rows, 4) & 0xFFFF) |
                   ((uints)_mm512_i32gather_epi32((__m512i)odd, rows, 4) & 0xFFFF0000));
#else
    words found = {0};
#pragma GCC unroll 16
    for (int lane = 0; lane < 2 * LANES; lane++)
        found[lane] = rows[row[lane]][lane];
    return found;
#endif
}

typedef struct {
    words *message, *codeword; /* Word w has bits 16 w to 16 w + 15. */
    words margin;              /* The least on the way, or 0 if the path did not start at state 0. */
    words cost;                /* Its rounded discrepancy, modulo 2^16. */
} Paths;

INLINE void trace_gaps(const Butterflies *code, int outputs, const words *symbols, const words *gaps, Paths *paths) {
    const int memory = code->memory;
    const uint16_t half = 1 << (memory - 1);
    /* Bit d of labels[output] is what the history so far adds to that output, d steps further back. */
    uint16_t taps[MAX_VECTOR_OUTPUTS] = {0};
    for (int bit = memory; bit > 0; bit--)
        for (int output = 0; output < outputs; output++)
            taps[output] = taps[output] << 1 | (code->labels[1 << bit] >> output & 1);
    words history = {0}, sent = {0}, cost = {0}, labels[MAX_VECTOR_OUTPUTS] = {{0}}, margin = history + INT16_MAX;
    for (int step = code->steps - 1; step >= 0; step--) {
        int rotation = step % FUSED;
        words pair = history & (uint16_t)(half - 1);
        words row = (pair << rotation | pair >> (memory - 1 - rotation)) & (uint16_t)(half - 1);
        words lead = gather(gaps + (ptrdiff_t)step * half, row), change = {0};
        for (int output = 0; output < outputs; output++) {
            words ones = -(labels[output] & 1);
            change += (symbols[outputs * step + output] ^ ones) - ones;
        }
        lead += change;
        words odd = (words)((shorts)lead >> 15);
        margin = least_signed(margin, (lead ^ odd) - odd);
        history = history + history - odd;
        for (int output = outputs - 1; output >= 0; output--) {
            unsigned position = outputs * step + output;
            words ones = -(labels[output] & 1) ^ odd;
            cost -= least_signed((symbols[position] ^ ones) - ones, (words){0});
            sent = sent + sent - ones;
            paths->codeword[position / 16] = sent;
            labels[output] = labels[output] >> 1 ^ (odd & taps[output]);
        }
        if (step >= memory)
            paths->message[(step - memory) / 16] = history;
    }
    paths->margin = margin & (words)((history & (uint16_t)(2 * half - 1)) == 0), paths->cost = cost;
}

ROUTINE void find_paths(const Butterflies *code, const words *symbols, words *metrics, words *gaps, Paths *paths,
                        const char *upcoming, ptrdiff_t upcoming_bytes) {
    if (code->outputs == 2) { /* The loops over the outputs unroll. */
        advance_gaps(code, 2, symbols, metrics, gaps, upcoming, upcoming_bytes);
        trace_gaps(code, 2, symbols, gaps, paths);
    } else {
        advance_gaps(code, code->outputs, symbols, metrics, gaps, upcoming, upcoming_bytes);
        trace_gaps(code, code->outputs, symbols, gaps, paths);
    }
}

/* As `discrepancy` in bits.h, to the last bit, for a packed codeword. */
INLINE double packed_discrepancy(const void *llr, int single, const uint8_t *codeword, ptrdiff_t count) {
    enum { PARTS = 8 / WIDE_LANES };
    doubles parts[PARTS] = {0}, values;
    ptrdiff_t done = 0;
    for (; done + 8 <= count; done += 8) {
#if LANES == 16
        values = single ? _mm512_cvtps_pd(_mm256_loadu_ps((const float *)llr + done))
                        : _mm512_loadu_pd((const double *)llr + done);
        values = _mm512_mask_xor_pd(values, codeword[done / 8], values, _mm512_set1_pd(-0.0));
        parts[0] -= _mm512_min_pd(values, _mm512_setzero_pd());
#else
        static const uint64_t to_sign[8] __attribute__((aligned(64))) = {63, 62, 61, 60, 59, 58, 57, 56};
#pragma GCC unroll 4
        for (int part = 0; part < PARTS; part++) {
            ptrdiff_t at = done + part * WIDE_LANES;
#if LANES == 8
            values = single ? _mm256_cvtps_pd(_mm_loadu_ps((const float *)llr + at)) : _mm256_loadu_pd((const double *)llr + at);
#else
            for (int lane = 0; lane < WIDE_LANES; lane++)
                values[lane] = single ? ((const float *)llr)[at + lane] : ((const double *)llr)[at + lane];
#endif
            ulongs bits = ((uint64_t)codeword[done / 8] + (ulongs){0}) << ((const ulongs *)to_sign)[part];
            parts[part] += (doubles)((longs)values & INT64_MAX & ((longs)((ulongs)values ^ bits) < 0));
        }
#endif
    }
    double sums[8];
    memcpy(sums, parts, sizeof sums);
    double total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (; done < count; done++) {
        double value = single ? ((const float *)llr)[done] : ((const double *)llr)[done];
        double choices[2] = {0, fabs(value)};
        total += choices[(value < 0) ^ (codeword[done / 8] >> done % 8 & 1)];
    }
    return total;
}

ROUTINE void decode_rounded(const Butterflies *code, const RoundedGroup *group, void *memory, const Routines *shared) {
    const int length = code->outputs * code->steps, states = 1 << code->memory, largest = largest_llr(code);
    const ptrdiff_t frame_bytes = (ptrdiff_t)length * (group->single ? sizeof(float) : sizeof(double));
    const int path_words = length / 16 + 4;
    const char *llr = group->llr;
    const void *frames[2][LANES];
    for (int frame = 0; frame < 2 * LANES; frame++)
        frames[frame % 2][frame / 2] = llr + (frame < group->count ? frame : 0) * frame_bytes;
    words *symbols = memory, *metrics = symbols + length + FUSED * code->outputs;
    Paths paths = {metrics + 2 * states, metrics + 2 * states + path_words};
    words *gaps = paths.codeword + path_words;
    floats scales[2];
    round_symbols(frames, group->single, length, largest, (floats *)gaps, symbols, scales);
    for (int state = 0; state < states; state++)
        metrics[state] = (words){0} + (uint16_t)(state ? START_PENALTY * largest : 0);
    find_paths(code, symbols, metrics, gaps, &paths, llr + group->count * frame_bytes, 2 * LANES * frame_bytes);

    /* Each frame's bits together, in the place of the gaps. */
    uint16_t *packed = (uint16_t *)gaps;
    for (int frame = 0; frame < group->count; frame++) {
        for (int word = 0; word * 16 < length; word++)
            packed[2 * frame * path_words + word] = paths.codeword[word][frame];
        for (int word = 0; word * 16 < code->message_steps; word++)
            packed[(2 * frame + 1) * path_words + word] = paths.message[word][frame];
    }
    for (ptrdiff_t frame = 0; frame < group->count; frame++, llr += frame_bytes) {
        const uint8_t *codeword = (const uint8_t *)(packed + 2 * frame * path_words);
        shared->unpack(codeword, length, group->codewords + frame * length);
        shared->unpack(codeword + 2 * path_words, code->message_steps, group->messages + frame * code->message_steps);
        double cost = group->single ? packed_discrepancy(llr, 1, codeword, length) : packed_discrepancy(llr, 0, codeword, length);
        double scale = scales[frame % 2][frame / 2], scaled = scale ? scale * cost : 0;
        /* The lead must also exceed what float32 could overlook, so that this never changes an answer. */
        int lost = (uint16_t)((int64_t)(scaled * (1 + 1e-5)) + 3 - paths.cost[frame]);
        group->discrepancies[frame] = cost;
        group->proved[frame] = scale && paths.margin[frame] > lost;
    }
}

const RoundedRoutines VERSION(rounded_routines) = {decode_rounded};
