/* The fused pass in 16-bit integers, with twice the states in a vector, for the usual codes of rate 1/2.
 *
 * The magnitudes are rounded down and sums saturate, so a path's metric is a lower bound on its discrepancy.
 * Every other path merges into the best one somewhere, and so costs at least the least lead at a merge more.
 */
enum { SHORT_LANES = 16, FULL = 65535 };
typedef uint16_t StepCosts[4];

INLINE uint32_t saturated(uint32_t metric) { return metric < FULL ? metric : FULL; }

/* Lane l of metrics[i] is row[BLOCK * l + i]. */
INLINE void load_short_block(const uint16_t *row, __m256i *metrics) {
    __m256i a[BLOCK], b[BLOCK];
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK; i++)
        a[i] = _mm256_loadu2_m128i((const __m128i *)row + BLOCK + i, (const __m128i *)row + i);
#pragma GCC unroll 4
    for (int i = 0; i < BLOCK; i += 2)
        b[i] = _mm256_unpacklo_epi16(a[i], a[i + 1]), b[i + 1] = _mm256_unpackhi_epi16(a[i], a[i + 1]);
#pragma GCC unroll 4
    for (int i = 0; i < BLOCK; i += 2) {
        const int from = (i & 4) + (i >> 1 & 1);
        a[i] = _mm256_unpacklo_epi32(b[from], b[from + 2]), a[i + 1] = _mm256_unpackhi_epi32(b[from], b[from + 2]);
    }
#pragma GCC unroll 4
    for (int i = 0; i < BLOCK / 2; i++)
        metrics[2 * i] = _mm256_unpacklo_epi64(a[i], a[i + 4]), metrics[2 * i + 1] = _mm256_unpackhi_epi64(a[i], a[i + 4]);
}

ROUTINE void advance_shorts(const Butterflies *code, const StepCosts *costs, int left, const uint16_t *before,
                            uint16_t *after) {
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory, needed = left < code->memory ? (ptrdiff_t)1 << left : states;
    const uint8_t *labels = code->labels;
    /* By the label of a block: for each butterfly, the costs of its straight and of its crossing branches. */
    uint16_t wings[FUSED][4][BLOCK][SHORT_LANES] __attribute__((aligned(32))), lanes[4][SHORT_LANES];
    for (int step = 0; step < FUSED; step++) {
        for (int label = 0; label < 4; label++)
            for (int lane = 0; lane < SHORT_LANES; lane++)
                lanes[label][lane] = costs[step][label ^ labels[BLOCK * lane >> step]];
        for (int label = 0; label < 4; label++)
            for (int wing = 0; wing < BLOCK; wing++)
                memcpy(wings[step][label][wing], lanes[label ^ fused_label(code, 0, step, wing / 2) ^ 3 * (wing & 1)], 32);
    }
    for (ptrdiff_t state = 0; state < needed; state += BLOCK * SHORT_LANES, after += SHORT_LANES) {
        __m256i metrics[BLOCK];
        load_short_block(before + state, metrics);
#pragma GCC unroll 3
        for (int step = 0; step < FUSED; step++) {
            const __m256i *wing = (const __m256i *)wings[step][labels[state >> step]];
#pragma GCC unroll 4
            for (int pair = 0; pair < BLOCK / 2; pair++, wing += 2) {
                const int low = pair + (pair >> step << step), high = low + (1 << step);
                const __m256i even = metrics[low], odd = metrics[high];
                metrics[low] = _mm256_min_epu16(_mm256_adds_epu16(even, wing[0]), _mm256_adds_epu16(odd, wing[1]));
                metrics[high] = _mm256_min_epu16(_mm256_adds_epu16(even, wing[1]), _mm256_adds_epu16(odd, wing[0]));
            }
        }
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            *(__m256i *)(after + i * (states / BLOCK)) = metrics[i];
    }
}

/* As `retrace`. It also lowers `lead` to the least by which the path wins a merge. */
INLINE uint32_t retrace_shorts(const Butterflies *code, const StepCosts *costs, int span, const uint16_t *row,
                               uint32_t state, int32_t *lead) {
    const uint32_t mask = (1u << code->memory) - 1;
    uint16_t metrics[1 << LONGEST_SPAN];
    int32_t leads[1 << LONGEST_SPAN];
    row += state << span & mask;
    for (int depth = span; depth > 0; depth--, costs++, row = metrics) {
        const uint8_t *labels = code->labels + (state << depth & (2 * mask + 1));
        for (int i = 0, half = 1 << (depth - 1); i < half; i++) {
            const int32_t even = saturated(row[2 * i] + (*costs)[labels[2 * i]]);
            const int32_t odd = saturated(row[2 * i + 1] + (*costs)[labels[2 * i + 1]]);
            metrics[i] = odd < even ? odd : even, leads[half + i] = odd - even;
        }
    }
    uint32_t path = 1;
    for (int depth = 0; depth < span; depth++) {
        *lead = abs(leads[path]) < *lead ? abs(leads[path]) : *lead;
        path = 2 * path + (leads[path] < 0);
    }
    return path - (1u << span);
}

/* The scale lets a discrepancy reach a quarter of all the magnitudes, which is twice that of noise. */
INLINE double round_costs(const Butterflies *code, const double *llr, StepCosts *costs) {
    double total = 0;
    for (int bit = 0; bit < 2 * code->steps; bit++)
        total += fabs(llr[bit]);
    if (!(total > 1e-280 && total < 1e280))
        return 0;
    const double scale = 4 * FULL / total;
    for (int step = 0; step < code->steps; step++, llr += 2)
        for (int label = 0; label < 4; label++) {
            const double first = (label & 1) != (llr[0] < 0) ? fabs(llr[0]) : 0;
            costs[step][label] = saturated((first + (label >> 1 != (llr[1] < 0) ? fabs(llr[1]) : 0)) * scale);
        }
    return scale;
}

ROUTINE double try_integers(const Butterflies *code, const double *llr, int first, int span, void *memory,
                            uint8_t *message) {
    StepCosts costs[MOST_INTEGER_STEPS];
    const double scale = is_usual(code) && code->steps <= MOST_INTEGER_STEPS ? round_costs(code, llr, costs) : 0;
    if (!scale)
        return 0;
    const ptrdiff_t states = (ptrdiff_t)1 << code->memory;
    uint16_t *spare = memory, *row = memset(spare + 2 * states, 255, states * sizeof *row);
    int step = 0;
    for (row[0] = 0; step < first; step++) /* As in `start`. */
        for (ptrdiff_t place = 0, lag = first - step; place < states >> lag; place += states >> first) {
            row[place + (states >> lag)] = saturated(row[place] + costs[step][code->labels[(place << lag) + states]]);
            row[place] = saturated(row[place] + costs[step][code->labels[place << lag]]);
        }
    for (; step < code->steps; step += span, row += states) {
        const int end = step + span < code->steps ? step + span : code->steps;
        for (int at = step, turn = 0; at < end; at += FUSED, turn ^= 1) {
            uint16_t *after = at + FUSED == end ? row + states : spare + turn * states;
            advance_shorts(code, costs + at, code->steps - at, at == step ? row : spare + !turn * states, after);
        }
    }
    const int32_t best = row[0];
    int32_t lead = FULL;
    for (uint64_t history = 0; step > first;) {
        step -= span, row -= states;
        const int steps = span < code->steps - step ? span : code->steps - step;
        history = history << steps | retrace_shorts(code, costs + step, steps, row, history & (states - 1), &lead);
        for (int back = code->memory > step ? code->memory - step : 0; back < steps; back++)
            message[step - code->memory + back] = history >> back & 1;
    }
    return (best + lead) / scale;
}
