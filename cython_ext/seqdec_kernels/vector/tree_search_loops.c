/* A depth-first walk of the successive-cancellation tree, eight bits at a time, in exact integers.
 *
 * A node's word is (v + w, w), where v and w are those of its two children. The min-sum rule gives the LLRs
 * of v, and then those of w, so that a path's metric is the least cost of any word that completes it. At a
 * leaf of eight bits, all the words that the code allows there are weighed side by side.
 *
 * The magnitudes of a frame add up to less than 2^30, and so do those of any node, so nothing overflows.
 */
#include "tree_search_loops.h"

#include "lanes.h"

enum { STRIP = LANES < 8 ? LANES : 8, LANE_BITS = LANES == 16 ? 4 : LANES == 8 ? 3 : 2 };
typedef VECTOR(int32_t, STRIP) strip;

#if LANES == 16
INLINE ints positive_part(ints a) { return (ints)_mm512_max_epi32((__m512i)a, _mm512_setzero_si512()); }
#else
INLINE ints positive_part(ints a) { return a & (a > 0); }
#endif

#if LANES > 4
INLINE strip lower(strip a, strip b) { return (strip)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE strip higher(strip a, strip b) { return (strip)_mm256_max_epi32((__m256i)a, (__m256i)b); }
#else
INLINE strip lower(strip a, strip b) { return b ^ ((a ^ b) & (a < b)); }
INLINE strip higher(strip a, strip b) { return b ^ ((a ^ b) & (a > b)); }
#endif

#if LANES == 8
/* For each mask, the numbers of its set bits, a byte each. */
static uint64_t kept_lanes[256];
__attribute__((constructor)) static void list_kept_lanes(void) {
    for (int mask = 0; mask < 256; mask++)
        for (int lane = 7; lane >= 0; lane--)
            if (mask >> lane & 1)
                kept_lanes[mask] = kept_lanes[mask] << 8 | lane;
}
#endif

/* Appends the lanes whose metric is below `cap` to the stack. It may write a whole vector. */
INLINE ptrdiff_t push(int32_t *metrics, int32_t *tags, ints metric, ints tag, int32_t cap, uint32_t valid) {
#if LANES == 16
    __mmask16 kept = _mm512_mask_cmplt_epi32_mask(valid, (__m512i)metric, _mm512_set1_epi32(cap));
    _mm512_storeu_si512(metrics, _mm512_mask_compress_epi32((__m512i)metric, kept, (__m512i)metric));
    _mm512_storeu_si512(tags, _mm512_mask_compress_epi32((__m512i)tag, kept, (__m512i)tag));
    return __builtin_popcount(kept);
#elif LANES == 8
    uint32_t kept = _mm256_movemask_ps((floats)(metric < cap)) & valid;
    ints from = (ints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)(kept_lanes + kept)));
    _mm256_storeu_ps((float *)metrics, permute((floats)metric, from));
    _mm256_storeu_ps((float *)tags, permute((floats)tag, from));
    return __builtin_popcount(kept);
#else
    ptrdiff_t count = 0;
    for (int lane = 0; lane < LANES; lane++) {
        metrics[count] = metric[lane], tags[count] = tag[lane];
        count += (metric[lane] < cap) & valid >> lane;
    }
    return count;
#endif
}

INLINE int any_below(ints a, int32_t b) { return less_bits((floats)((a < b) & (ints)broadcast(-1)), (floats){0}); }

INLINE ints entry(ints table, ints index) { return (ints)permute((floats)table, index & (LANES == 4 ? 3 : -1)); }

INLINE strip left_llr(strip a, strip b) { return higher(lower(a, b), -higher(a, b)); }

/* `left` holds the bits of v, from the lowest. */
INLINE strip right_llr(strip a, strip b, uint32_t left) {
#if LANES == 16
    return (strip)_mm256_mask_sub_epi32((__m256i)(a + b), left, (__m256i)b, (__m256i)a);
#else
    strip ones = (strip)(((uints){0} + left) << (uints)(31 - LANE_NUMBERS)) >> 31;
    return b + ((a ^ ones) - ones);
#endif
}

/* The LLRs of a node of 8 << stage bits, and of its first child, and so on down to a leaf.
 * Each size of node has a row of its own, so going back costs nothing. */
INLINE void descend(int32_t *rows, ptrdiff_t length, ptrdiff_t leaf, int stage, const uint8_t *left) {
    ptrdiff_t strips = (8 / STRIP) << stage;
    strip *node = (strip *)(rows + stage * length + 8 * leaf);
    const strip *parent = (const strip *)((int32_t *)node + length);
    for (ptrdiff_t i = 0; i < strips; i++)
        node[i] = leaf ? right_llr(parent[i - strips], parent[i], left[i / (8 / STRIP)] >> i * STRIP % 8)
                       : left_llr(parent[i], parent[i + strips]);
    for (; stage > 0; stage--) {
        parent = node, node = (strip *)((int32_t *)node - length), strips /= 2;
        for (ptrdiff_t i = 0; i < strips; i++)
            node[i] = left_llr(parent[i], parent[i + strips]);
    }
}

/* Pushes each of a leaf's words whose metric is below `cap`, and returns their number. */
INLINE ptrdiff_t weigh(const int32_t *llr, int32_t metric, const PolarLeaf *leaf, int offset, int32_t cap,
                       int32_t *metrics, int32_t *tags) {
    enum { TABLES = (8 + LANE_BITS - 1) / LANE_BITS };
    /* Sending a 1 costs max(llr, 0), and a 0 costs max(-llr, 0). The tables hold the sums of a few bits. */
    ints tables[TABLES] = {(ints){0} + metric};
#pragma GCC unroll 8
    for (int bit = 0; bit < 8; bit++) {
        ints value = (ints){0} + llr[bit], zero = (LANE_NUMBERS & 1 << bit % LANE_BITS) == 0;
        tables[bit / LANE_BITS] += positive_part(value) - (value & zero);
    }
    ptrdiff_t count = 0, index = 0;
    do {
        ints tag = *(const ints *)(leaf->tags + index), words = tag ^ offset, sums = entry(tables[0], words);
#pragma GCC unroll 3
        for (int table = 1; table < TABLES; table++)
            sums += entry(tables[table], words >> table * LANE_BITS);
        if (leaf->choices <= 32 || any_below(sums, cap)) /* Few of a large leaf's words are cheap. */
            count += push(metrics + count, tags + count, sums, tag, cap, leaf->valid);
    } while ((index += LANES) < leaf->choices);
    return count;
}

INLINE void cheapest_last(int32_t *metrics, int32_t *tags, ptrdiff_t count) {
    ptrdiff_t best = 0;
    for (ptrdiff_t i = 1; i < count; i++)
        best = metrics[i] < metrics[best] ? i : best;
    int32_t metric = metrics[best], tag = tags[best];
    metrics[best] = metrics[count - 1], tags[best] = tags[count - 1];
    metrics[count - 1] = metric, tags[count - 1] = tag;
}

INLINE int walk_tree(const PolarTree *given, PolarWalk *walk, int capped) {
    const PolarTree tree = *given;
    const ptrdiff_t length = 8 * tree.count;
    const int32_t limit = walk->limit;
    int32_t *rows = walk->rows, *metrics = walk->metrics, *tags = walk->tags;
    ptrdiff_t waiting = walk->waiting, visits = walk->visits;
    int outcome = POLAR_PAUSED;
    while (visits > 0) {
        if (!waiting) {
            outcome = POLAR_DONE;
            break;
        }
        const int32_t metric = metrics[--waiting];
        if (metric >= limit)
            continue;
        const ptrdiff_t at = tags[waiting] >> 16, choice = tags[waiting] >> 8 & 255;
        walk->choices[at] = choice;
        if (at == tree.count) {
            outcome = POLAR_WORD;
            break;
        }
        /* The state holds all that later leaves need to know of the path, and is linear in its choices. */
        const PolarLeaf *leaf = tree.leaves + at;
        const uint8_t *low = tree.steps + (32 * at + choice % 16) * tree.state_bytes;
        const uint8_t *high = tree.steps + (32 * at + 16 + choice / 16) * tree.state_bytes;
        uint8_t *before = walk->states + at * tree.state_bytes, *state = before + tree.state_bytes;
        for (ptrdiff_t i = leaf->record & -(int)sizeof(strip); i < tree.state_bytes; i += sizeof(strip))
            *(strip *)(state + i) = *(strip *)(before + i) ^ *(const strip *)(low + i) ^ *(const strip *)(high + i);

        const uint8_t *record = state + leaf->record;
        if (at & 1) /* The small nodes are the most common, and their loops unroll. */
            descend(rows, length, at, 0, record + 1);
        else if (at & 2)
            descend(rows, length, at, 1, record + 1);
        else if (at & 4)
            descend(rows, length, at, 2, record + 1);
        else
            descend(rows, length, at, __builtin_ctzll(at | tree.count / 2), record + 1);
        int32_t cap = capped && walk->caps[at] < limit ? walk->caps[at] : limit;
        ptrdiff_t count = weigh(rows + 8 * at, metric, leaf, record[0], cap, metrics + waiting, tags + waiting);
        if (capped && count > 1)
            cheapest_last(metrics + waiting, tags + waiting, count);
        waiting += count, visits--;
    }
    walk->waiting = waiting, walk->visits = visits;
    return outcome;
}

/* Goes on until it reaches a codeword, has made `walk->visits` visits, or has seen the whole tree. */
ROUTINE int polar_walk(const PolarTree *tree, PolarWalk *walk) {
    return walk->caps ? walk_tree(tree, walk, 1) : walk_tree(tree, walk, 0);
}

/* The sum of the magnitudes, where each from `most` up counts as `instead`. It is rounded alike at every width. */
ROUTINE double sum_magnitudes(const double *llr, int count, double most, double instead) {
    doubles parts[8 / WIDE_LANES] = {0}, size, other = (doubles){0} + instead;
    for (int done = 0; done < count; done += 8)
#pragma GCC unroll 4
        for (int part = 0; part < 8 / WIDE_LANES; part++) {
            memcpy(&size, llr + done + part * WIDE_LANES, sizeof size);
            size = (doubles)((longs)size & INT64_MAX);
            longs below = size < most;
            parts[part] += (doubles)(((longs)size & below) | ((longs)other & ~below));
        }
    double sums[8];
    memcpy(sums, parts, sizeof sums);
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/* Cuts each value to +-most, scales it, and rounds toward zero, so that no word's cost can grow. */
ROUTINE void quantise(const double *restrict llr, int count, double most, double scale, int32_t *restrict out) {
    for (int i = 0; i < count; i++) {
        double value = llr[i] < most ? llr[i] : most;
        out[i] = (int32_t)((value > -most ? value : -most) * scale);
    }
}

const PolarRoutines VERSION(polar_routines) = {polar_walk, sum_magnitudes, quantise};
