/* A depth-first walk of the successive-cancellation tree, eight bits at a time, in exact integers.
 *
 * A node's word is (v + w, w), where v and w are those of its two children. The min-sum rule gives the LLRs
 * of v, and then those of w, so that a path's metric is the least cost of any word that completes it. At a
 * leaf of eight bits, all the words that the code allows there are weighed side by side.
 *
 * The magnitudes of a frame add up to less than 2^30, and so do those of any node, so nothing overflows.
 */
#include "tree_search_loops.h"

#include "common/lanes.h"

enum { STRIP = LANES < 8 ? LANES : 8, STRIP_BITS = STRIP == 8 ? 3 : 2 };
typedef VECTOR(int32_t, STRIP) strip;
typedef VECTOR(uint32_t, STRIP) unsigned_strip;

#if LANES > 4
static const strip PLACES = {0, 1, 2, 3, 4, 5, 6, 7};
INLINE strip lower(strip a, strip b) { return (strip)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE strip higher(strip a, strip b) { return (strip)_mm256_max_epi32((__m256i)a, (__m256i)b); }
INLINE strip entry(strip table, strip at) { return (strip)_mm256_permutevar8x32_epi32((__m256i)table, (__m256i)at); }
INLINE uint32_t sign_bits(strip a) { return _mm256_movemask_ps((__m256)a); }

/* For each mask: the numbers of its set bits, a byte each; and -1 in the lanes of those, with 1 in the others. */
static uint64_t kept_lanes[256];
static int32_t lane_signs[256][8] __attribute__((aligned(32)));
__attribute__((constructor)) static void tabulate_masks(void) {
    for (int mask = 0; mask < 256; mask++)
        for (int lane = 7; lane >= 0; lane--)
            if ((lane_signs[mask][lane] = 1 - 2 * (mask >> lane & 1)) < 0)
                kept_lanes[mask] = kept_lanes[mask] << 8 | lane;
}

INLINE strip negated(strip a, uint32_t mask) {
    return (strip)_mm256_sign_epi32((__m256i)a, *(const __m256i *)lane_signs[mask]);
}

/* Appends the lanes of that mask to the stack. It may write a whole vector. */
INLINE ptrdiff_t push(int32_t *metrics, int32_t *tags, strip metric, strip tag, uint32_t kept) {
    strip from = (strip)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)(kept_lanes + kept)));
    _mm256_storeu_si256((__m256i *)metrics, (__m256i)entry(metric, from));
    _mm256_storeu_si256((__m256i *)tags, (__m256i)entry(tag, from));
    return __builtin_popcount(kept);
}

#else
static const strip PLACES = {0, 1, 2, 3};
INLINE strip lower(strip a, strip b) { return b ^ ((a ^ b) & (a < b)); }
INLINE strip higher(strip a, strip b) { return b ^ ((a ^ b) & (a > b)); }
INLINE uint32_t sign_bits(strip a) { return less_bits((floats)((a < 0) & (ints)broadcast(-1)), (floats){0}); }

INLINE strip negated(strip a, uint32_t mask) {
    const strip ones = (((strip){0} + (int32_t)mask) & 1 << PLACES) != 0;
    return (a ^ ones) - ones;
}

INLINE strip entry(strip table, strip at) {
    const strip odd = (strip)((unsigned_strip)at << 31) >> 31, upper = (strip)((unsigned_strip)at << 30) >> 31;
    const strip low = table[0] ^ (odd & (table[0] ^ table[1])), high = table[2] ^ (odd & (table[2] ^ table[3]));
    return low ^ (upper & (low ^ high));
}

INLINE ptrdiff_t push(int32_t *metrics, int32_t *tags, strip metric, strip tag, uint32_t kept) {
    ptrdiff_t count = 0;
    for (int lane = 0; lane < STRIP; lane++) {
        metrics[count] = metric[lane], tags[count] = tag[lane];
        count += kept >> lane & 1;
    }
    return count;
}
#endif

INLINE strip left_llr(strip a, strip b) { return higher(lower(a, b), -higher(a, b)); }

/* `left` holds the bits of v, from the lowest. */
INLINE strip right_llr(strip a, strip b, uint32_t left) { return b + negated(a, left); }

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

enum { GROUP = 16, TABLES = (8 + STRIP_BITS - 1) / STRIP_BITS };

/* The tables hold what a few bits each add to the metric. The zero word costs the negative LLRs, and each 1 adds
 * its LLR to that. */
INLINE void fill_tables(const int32_t *llr, int32_t metric, strip *tables) {
    strip zero_word = {0};
    for (int first = 0; first < 8; first += STRIP)
        zero_word -= lower(*(const strip *)(llr + first), (strip){0});
#pragma GCC unroll 3
    for (int apart = 1; apart < STRIP; apart *= 2)
        zero_word += entry(zero_word, PLACES ^ apart);
#pragma GCC unroll 8
    for (int bit = 0; bit < 8; bit++)
        tables[bit / STRIP_BITS] += llr[bit] & ((PLACES & 1 << bit % STRIP_BITS) != 0);
    tables[TABLES - 1] += zero_word + metric;
}

INLINE strip metrics_of(const strip *tables, strip words) {
    strip sums = entry(tables[0], words);
#pragma GCC unroll 3
    for (int table = 1; table < TABLES; table++)
        sums += entry(tables[table], words >> table * STRIP_BITS);
    return sums;
}

/* A bit for each group of choices that would be below `cap` if its varying bits cost nothing. Few are. */
INLINE uint32_t hopeful_groups(const int32_t *llr, const strip *tables, const PolarLeaf *leaf, int offset, int32_t cap) {
    uint32_t hard = 0, groups = 0;
    for (int first = 0; first < 8; first += STRIP)
        hard |= sign_bits(*(const strip *)(llr + first)) << first;
    const int32_t fixed = ~leaf->varying, rest = (offset & fixed) | (hard & leaf->varying);
    for (int first = 0; first < GROUP; first += STRIP)
        groups |= sign_bits(metrics_of(tables, (*(const strip *)(leaf->heads + first) & fixed) ^ rest) - cap) << first;
    return groups & ((1u << leaf->choices / GROUP) - 1);
}

/* Pushes each of a leaf's words whose metric is below `cap`, with `mark` added to its tag. Returns their number. */
INLINE ptrdiff_t weigh(const int32_t *llr, int32_t metric, const PolarLeaf *leaf, int offset, int32_t cap,
                       int32_t mark, int32_t *metrics, int32_t *tags) {
    strip tables[TABLES] = {{0}};
    fill_tables(llr, metric, tables);
    ptrdiff_t count = 0;
    uint32_t groups = leaf->choices > GROUP ? hopeful_groups(llr, tables, leaf, offset, cap) : 1;
    for (; groups; groups &= groups - 1) {
        const int32_t *group = leaf->tags + GROUP * __builtin_ctz(groups);
        int first = 0;
        do {
            const strip tag = *(const strip *)(group + first), sums = metrics_of(tables, tag ^ offset);
            count += push(metrics + count, tags + count, sums, tag ^ mark, sign_bits(sums - cap) & leaf->valid);
        } while ((first += STRIP) < GROUP && first < leaf->choices);
    }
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
        ptrdiff_t count = weigh(rows + 8 * at, metric, leaf, record[0], cap, 0, metrics + waiting, tags + waiting);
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

#include "tree_survey.h"

/* The choices of the codeword that has the hard decision's free bits. Returns 0 if a magnitude is below `least`. */
ROUTINE int follow_signs(const PolarTree *tree, const double *llr, double least, uint8_t *choices) {
    uint8_t *words = choices + 1;
    int64_t weak = 0;
    for (ptrdiff_t i = 0; i < 8 * tree->count; i++)
        weak |= -(int64_t)((llr[i] < least) & (llr[i] > -least));
    for (ptrdiff_t leaf = 0; leaf < tree->count; leaf++) {
        uint32_t word = 0;
#pragma GCC unroll 8
        for (int bit = 0; bit < 8; bit++)
            word |= (uint32_t)(__builtin_signbit(llr[8 * leaf + bit]) != 0) << bit;
        words[leaf] = word;
    }
    for (ptrdiff_t half = 1; half < tree->count; half *= 2)
        for (ptrdiff_t leaf = 0; leaf < tree->count; leaf = (leaf + half + 1) & ~half)
            words[leaf] ^= words[leaf + half];
    for (ptrdiff_t leaf = 0; leaf < tree->count; leaf++)
        words[leaf] = tree->leaves[leaf].choice_of[words[leaf]];
    return !weak;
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

const PolarRoutines VERSION(polar_routines) = {polar_walk, polar_take_over, polar_survey, follow_signs, sum_magnitudes, quantise};
