/* The backward Viterbi recursion in exact integers, with a state in each lane. It keeps every metric.
 *
 * A state has its newest bit lowest, so states j and j + states / 2 both lead to 2 j and 2 j + 1.
 */
#include "list_viterbi_loops.h"

#include "lanes.h"

#if LANES == 16
INLINE uints lower(uints a, uints b) { return (uints)_mm512_min_epu32((__m512i)a, (__m512i)b); }
#elif LANES == 8
INLINE uints lower(uints a, uints b) { return (uints)_mm256_min_epu32((__m256i)a, (__m256i)b); }
#else
INLINE uints lower(uints a, uints b) { return b ^ ((a ^ b) & (uints)(a < b)); }
#endif

INLINE void sweep_rows(const Continuations *trellis, int outputs, int first, int end) {
    const ptrdiff_t vectors = trellis->states / LANES, half = vectors / 2, planes = trellis->planes;
    const uint64_t *labels = trellis->labels, *syndromes = trellis->syndromes;
    const uint64_t input_label = trellis->choice_labels[1], oldest_label = labels[trellis->states / 2];
    const uint32_t *penalties = (const uint32_t *)trellis->penalties;
    uints *metrics = (uints *)trellis->metrics;
    const uints cap = METRIC_CAP + (uints){0};
    uints flipped[SWEEP_OUTPUTS], costs[1 << SWEEP_OUTPUTS];

    /* Labels are linear in the state, so a lane's share of the label swaps the two penalties. */
    for (int output = 0; output < outputs; output++)
        for (int lane = 0; lane < LANES; lane++)
            flipped[output][lane] = -(uint32_t)(labels[lane] >> output & 1);
    for (ptrdiff_t step = end - 1; step >= first; step--) {
        const uint32_t *pair = penalties + 2 * outputs * step;
        costs[0] = (uints){0};
        for (int output = 0; output < outputs; output++, pair += 2) {
            uints swap = flipped[output] & (pair[0] ^ pair[1]);
            for (int label = 0; label < 1 << output; label++) {
                costs[label + (1 << output)] = costs[label] + (swap ^ pair[1]);
                costs[label] += swap ^ pair[0];
            }
        }
        uints *row = metrics + step * planes * vectors;
        const uints *after = row + planes * vectors;
        const ptrdiff_t turn = syndromes[2 * step + 1] & (planes - 1);
        for (ptrdiff_t plane = 0; plane < planes; plane++, row += vectors) {
            const uints *same = after + plane * vectors, *turned = after + (plane ^ turn) * vectors;
            for (ptrdiff_t j = 0; j < half; j++) {
                uints zero = SHUFFLE(same[2 * j], same[2 * j + 1], EVENS);
                uints one = SHUFFLE(turned[2 * j], turned[2 * j + 1], ODDS);
                uint64_t low = labels[LANES * j], high = low ^ oldest_label;
                row[j] = lower(lower(zero + costs[low], one + costs[low ^ input_label]), cap);
                row[j + half] = lower(lower(zero + costs[high], one + costs[high ^ input_label]), cap);
            }
        }
    }
}

ROUTINE void sweep(const Continuations *trellis, int first, int end) {
    if (trellis->outputs == 2)
        sweep_rows(trellis, 2, first, end);
    else if (trellis->outputs == 3)
        sweep_rows(trellis, 3, first, end);
    else
        sweep_rows(trellis, trellis->outputs, first, end);
}

ROUTINE void quantise(const double *llr, int64_t count, double scale, int32_t *penalties) {
    for (int64_t i = 0; i < count; i++) {
        double value = llr[i] * scale;
        value = value < METRIC_CAP ? value : METRIC_CAP;
        int32_t whole = (int32_t)(value > -METRIC_CAP ? value : -METRIC_CAP);
        penalties[2 * i] = whole < 0 ? -whole : 0;
        penalties[2 * i + 1] = whole > 0 ? whole : 0;
    }
}

/* Always in eight parts, so that every instruction set rounds alike. */
ROUTINE double sum_finite(const double *llr, int64_t count) {
    enum { PARTS = 8 / WIDE_LANES };
    doubles parts[PARTS] = {0};
    int64_t done = 0;
    for (; done + 8 <= count; done += 8)
        for (int part = 0; part < PARTS; part++) {
            longs bits;
            memcpy(&bits, llr + done + part * WIDE_LANES, sizeof bits);
            bits &= INT64_MAX;
            parts[part] += (doubles)(bits & ((doubles)bits < (double)INFINITY));
        }
    double sums[8], total = 0;
    memcpy(sums, parts, sizeof sums);
    for (int i = 0; i < 8; i++)
        total += sums[i];
    for (; done < count; done++)
        total += isinf(llr[done]) ? 0 : fabs(llr[done]);
    return total;
}

ROUTINE int32_t least(const int32_t *metrics, int64_t count) {
    int32_t found = METRIC_CAP;
    for (int64_t i = 0; i < count; i++)
        found = metrics[i] < found ? metrics[i] : found;
    return found;
}

const SweepRoutines VERSION(sweep_routines) = {sweep, quantise, sum_finite, least};
