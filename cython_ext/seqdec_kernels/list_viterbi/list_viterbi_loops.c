/* The backward Viterbi recursion in exact integers, with a state in each lane; and the growth of paths, with a
 * path in each lane.
 *
 * A state has its newest bit lowest, so states j and j + states / 2 both lead to 2 j and 2 j + 1.
 */
#include "list_viterbi_loops.h"

#include "common/lanes.h"

#if LANES == 16
INLINE uints lower(uints a, uints b) { return (uints)_mm512_min_epu32((__m512i)a, (__m512i)b); }
INLINE uints compress(uints a, uint32_t kept) { return (uints)_mm512_maskz_compress_epi32(kept, (__m512i)a); }
#define GATHER(table, at) (ints) _mm512_i32gather_epi32((__m512i)(at), table, sizeof *(table))
INLINE uint32_t bits_of(ints mask) { return _mm512_movepi32_mask((__m512i)mask); }
#elif LANES == 8
INLINE uints lower(uints a, uints b) { return (uints)_mm256_min_epu32((__m256i)a, (__m256i)b); }
INLINE uints compress(uints a, uint32_t kept) {
    uint64_t lanes = _pext_u64(0x0706050403020100, _pdep_u64(kept, 0x0101010101010101) * 255);
    return (uints)permute((floats)a, (ints)_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(lanes)));
}
#define GATHER(table, at) (ints) _mm256_i32gather_epi32((const int *)(table), (__m256i)(at), sizeof *(table))
INLINE uint32_t bits_of(ints mask) { return _mm256_movemask_ps((floats)mask); }
#else
INLINE uints lower(uints a, uints b) { return b ^ ((a ^ b) & (uints)(a < b)); }
INLINE uints compress(uints a, uint32_t kept) {
    static const ints lanes[16] = {{0}, {0}, {1}, {0, 1}, {2}, {0, 2}, {1, 2}, {0, 1, 2},
                                   {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    return (uints)permute((floats)a, lanes[kept]);
}
INLINE uint32_t bits_of(ints mask) { return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8); }
#endif

typedef uints unaligned __attribute__((aligned(4)));

/* What each label costs at a step. Labels are linear in the state, so each lane adds its share to them. */
INLINE void label_costs(const Continuations *trellis, int outputs, ptrdiff_t step, ints shares, uints *costs) {
    if (LANES > 4 && 1 << outputs <= LANES) {
        floats table = (floats)*(const unaligned *)(trellis->label_costs + (step << outputs));
        for (int label = 0; label < 1 << outputs; label++)
            costs[label] = (uints)permute(table, shares ^ label);
        return;
    }
    const uint32_t *pair = (const uint32_t *)trellis->penalties + 2 * outputs * step;
    costs[0] = (uints){0};
    for (int output = 0; output < outputs; output++, pair += 2) {
        uints swap = -(uints)(shares >> output & 1) & (pair[0] ^ pair[1]);
        for (int label = 0; label < 1 << output; label++) {
            costs[label + (1 << output)] = costs[label] + (swap ^ pair[1]);
            costs[label] += swap ^ pair[0];
        }
    }
}

INLINE void recursion_rows(const Continuations *trellis, ptrdiff_t states, int outputs, int first, int end) {
    const ptrdiff_t vectors = states / LANES, half = vectors / 2, planes = trellis->planes;
    const uint64_t *labels = trellis->labels, *syndromes = trellis->syndromes;
    const uint64_t input_label = trellis->choice_labels[1], oldest_label = labels[states / 2];
    const uints cap = METRIC_CAP + (uints){0};
    uints *metrics = (uints *)trellis->metrics, costs[1 << RECURSION_OUTPUTS];
    ints shares;
    for (int lane = 0; lane < LANES; lane++)
        shares[lane] = labels[lane];
    for (ptrdiff_t step = end - 1; step >= first; step--) {
        label_costs(trellis, outputs, step, shares, costs);
        uints *row = metrics + step * planes * vectors;
        const uints *after = row + planes * vectors;
        const ptrdiff_t turn = syndromes[2 * step + 1] & (planes - 1);
        for (ptrdiff_t plane = 0; plane < planes; plane++, row += vectors) {
            const uints *same = after + plane * vectors, *turned = after + (plane ^ turn) * vectors;
            for (ptrdiff_t j = 0; j < half; j++) {
                uints zero = SHUFFLE(same[2 * j], same[2 * j + 1], EVENS);
                uints one = SHUFFLE(turned[2 * j], turned[2 * j + 1], ODDS);
                uint64_t low = j ? labels[LANES * j] : 0, high = low ^ oldest_label;
                row[j] = lower(lower(zero + costs[low], one + costs[low ^ input_label]), cap);
                row[j + half] = lower(lower(zero + costs[high], one + costs[high ^ input_label]), cap);
            }
        }
    }
}

ROUTINE void recursion(const Continuations *trellis, int first, int end) {
    if (trellis->outputs == 2 && trellis->states == 64)
        recursion_rows(trellis, 64, 2, first, end);
    else if (trellis->outputs == 2)
        recursion_rows(trellis, trellis->states, 2, first, end);
    else if (trellis->outputs == 3)
        recursion_rows(trellis, trellis->states, 3, first, end);
    else
        recursion_rows(trellis, trellis->states, trellis->outputs, first, end);
}

enum Way { BEST, DETOUR, FORCED };

typedef struct {
    int64_t first, count;
    uint32_t place, last_state, turn;
    uint64_t due, syndrome;
    const int32_t *gaps; /* How much more the input 1 costs than 0. */
} Parents;

INLINE uints shifted(uints nodes, uint32_t last_state) { return (nodes & ~last_state) | (2 * nodes & last_state); }

INLINE int64_t add_children(Stack *stack, Parents of, enum Way way, int64_t end) {
    uint32_t *fields[] = {stack->low, stack->high, stack->nodes, stack->excesses, stack->links};
    for (int64_t i = 0; i < of.count; i += LANES) {
        uints low = *(unaligned *)(fields[0] + of.first + i), high = *(unaligned *)(fields[1] + of.first + i);
        uints nodes = *(unaligned *)(fields[2] + of.first + i), excess = *(unaligned *)(fields[3] + of.first + i);
        ints gap = *(const ints *)(of.gaps + i), valid = LANE_NUMBERS < (int32_t)(of.count - i);
        uints one = (uints)(way == BEST ? gap < 0 : gap >= 0);
        if (way == FORCED)
            one = (uints)(((low & (uint32_t)of.due) | (high & (uint32_t)(of.due >> 32))) != 0);
        if (way != BEST) {
            uints extra = ((uints)gap ^ ~one) - ~one;
            if (way == FORCED)
                extra &= (uints)((ints)extra > 0);
            excess += extra;
        }
        ints lives = (excess < (uint32_t)stack->bound) & valid;
        if (way != BEST)
            *(unaligned *)stack->dropped = lower(*(unaligned *)stack->dropped, excess | (uints)(lives | ~valid));
        uints children[] = {
            low ^ (one & (uint32_t)of.syndrome), high ^ (one & (uint32_t)(of.syndrome >> 32)),
            shifted(nodes, of.last_state) ^ (one & of.turn), excess,
            (((uints)LANE_NUMBERS + (uint32_t)(of.place + i)) << 8) - one,
        };
        uint32_t kept = bits_of(lives);
        int all = way == BEST && kept == bits_of(valid);
        for (int field = 0; field < 5 && !all; field++)
            children[field] = compress(children[field], kept);
        for (int field = 0; field < 5; field++)
            *(unaligned *)(fields[field] + end) = children[field];
        end += __builtin_popcount(kept);
    }
    return end;
}

ROUTINE int64_t branch_out(const Continuations *trellis, Stack *stack, int64_t step, uint64_t due, int64_t first,
                           int64_t count, uint32_t place, int64_t end) {
    const int32_t *costs = trellis->label_costs + (step << trellis->outputs);
    const int32_t *after = trellis->metrics + (step + 1) * trellis->planes * trellis->states;
    const uint64_t syndrome = trellis->syndromes[2 * step + 1], input_label = trellis->choice_labels[1];
    const uint32_t last_state = trellis->states - 1, turn = (syndrome & (trellis->planes - 1)) * trellis->states + 1;
    int32_t gaps[MAX_WIDTH / 2] __attribute__((aligned(64)));
    int64_t i = 0;
#if LANES > 4
    for (; count - i > 3 && 1 << trellis->outputs <= LANES; i += LANES) {
        uints nodes = *(unaligned *)(stack->nodes + first + i) & (uints)(LANE_NUMBERS < (int32_t)(count - i));
        uints zero = shifted(nodes, last_state);
        ints label = GATHER(trellis->labels, nodes & last_state);
        floats table = (floats)*(const unaligned *)costs;
        *(ints *)(gaps + i) = (ints)permute(table, label ^ (int32_t)input_label) + GATHER(after, zero ^ turn) -
                              (ints)permute(table, label) - GATHER(after, zero);
    }
#endif
    for (; i < count; i++) {
        uint32_t node = stack->nodes[first + i], zero = (node & ~last_state) | (2 * node & last_state);
        uint64_t label = trellis->labels[node & last_state];
        gaps[i] = costs[label ^ input_label] + after[zero ^ turn] - costs[label] - after[zero];
    }
    Parents of = {first, count, place, last_state, turn, due, syndrome, gaps};
    if (due)
        return add_children(stack, of, FORCED, end);
    return add_children(stack, of, DETOUR, add_children(stack, of, BEST, end));
}

INLINE void tabulate(int64_t steps, int outputs, const int32_t *restrict penalties, int32_t *restrict costs) {
    for (int64_t step = 0; step < steps; step++)
        for (int label = 0; label < 1 << outputs; label++) {
            uint32_t cost = 0;
            for (int output = 0; output < outputs; output++)
                cost += penalties[2 * (step * outputs + output) + (label >> output & 1)];
            costs[(step << outputs) + label] = cost < METRIC_CAP ? cost : METRIC_CAP;
        }
}

ROUTINE void set_costs(const Continuations *trellis, const double *llr, double scale) {
    const int64_t steps = trellis->steps, count = steps * trellis->outputs;
    int32_t *penalties = trellis->penalties;
    for (int64_t i = 0; i < count; i++) {
        double value = llr[i] * scale;
        value = value < METRIC_CAP ? value : METRIC_CAP;
        int32_t whole = (int32_t)(value > -METRIC_CAP ? value : -METRIC_CAP);
        penalties[2 * i] = whole < 0 ? -whole : 0;
        penalties[2 * i + 1] = whole > 0 ? whole : 0;
    }
    if (trellis->outputs == 2)
        tabulate(steps, 2, penalties, trellis->label_costs);
    else if (trellis->outputs == 3)
        tabulate(steps, 3, penalties, trellis->label_costs);
    else if (trellis->outputs <= TABLED_OUTPUTS)
        tabulate(steps, trellis->outputs, penalties, trellis->label_costs);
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

const RecursionRoutines VERSION(recursion_routines) = {recursion, branch_out, set_costs, sum_finite, least};
