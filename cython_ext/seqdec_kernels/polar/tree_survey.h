/* The same tree under the same limits, but many paths at a time.
 *
 * A depth-first walk waits for each leaf before it knows the next. The paths that enter one leaf together are
 * independent, so the processor overlaps them. A survey gives up at the first codeword. If there is none, it has
 * visited exactly the leaves that the walk would.
 */

INLINE ptrdiff_t row_offset(int stage) { return (8 << stage) - 8; }

/* `stage` is that of the largest node that starts at the leaf, whose parent starts 2^stage leaves before. */
INLINE void enter_leaf(const PolarTree *tree, PolarLevel *levels, ptrdiff_t at, ptrdiff_t count, int stage) {
    const PolarLevel level = levels[at], before = levels[at - 1];
    const ptrdiff_t bytes = tree->state_bytes, record = tree->leaves[at].record, origin = at - (1 << stage);
    const ptrdiff_t origin_size = row_offset(__builtin_ctzll(origin | tree->count) + 1);
    const int32_t *parents = levels[origin].rows + row_offset(stage + 1);
    const uint8_t *steps = tree->steps + 32 * at * bytes;
    const uint64_t own = ((uint64_t)256 << 8 * stage) - 1;
    for (ptrdiff_t slot = 0; slot < count; slot++) {
        const int32_t tag = level.tags[level.waiting - count + slot];
        const uint8_t *low = steps + (tag >> 8 & 15) * bytes, *high = steps + (16 + (tag >> 12 & 15)) * bytes;
        const uint8_t *earlier = before.states + (tag >> 16) * bytes;
        uint8_t *state = level.states + slot * bytes;
        for (ptrdiff_t i = record & -(int)sizeof(strip); i < bytes; i += sizeof(strip))
            *(strip *)(state + i) = *(const strip *)(earlier + i) ^ *(const strip *)(low + i) ^ *(const strip *)(high + i);
        level.owners[slot] = (before.owners[tag >> 16] & ~own) | (slot * 0x0101010101010101 & own);
    }
    for (ptrdiff_t slot = 0; slot < count; slot++) {
        ptrdiff_t strips = (8 / STRIP) << stage;
        const strip *parent = (const strip *)(parents + (level.owners[slot] >> 8 * (stage + 1) & 255) * origin_size);
        const uint8_t *left = level.states + slot * bytes + record + 1;
        strip *node = (strip *)(level.rows + slot * row_offset(stage + 1) + row_offset(stage));
#pragma GCC unroll 8
        for (ptrdiff_t i = 0; i < strips; i++)
            node[i] = right_llr(parent[i], parent[i + strips], left[i / (8 / STRIP)] >> i * STRIP % 8);
#pragma GCC unroll 3
        for (int below = stage; below > 0; below--) {
            parent = node, strips /= 2, node -= strips;
#pragma GCC unroll 4
            for (ptrdiff_t i = 0; i < strips; i++)
                node[i] = left_llr(parent[i], parent[i + strips]);
        }
    }
}

/* The first leaf has one path, and its largest node is the frame. */
INLINE void enter_tree(const PolarTree *tree, const PolarWalk *walk, PolarLevel *level) {
    const int top = __builtin_ctzll(tree->count);
    strip *node = (strip *)(level->rows + row_offset(top));
    memcpy(node, walk->rows + top * 8 * tree->count, 8 * tree->count * sizeof(int32_t));
    for (ptrdiff_t strips = 4 * tree->count / STRIP; strips >= 8 / STRIP; node -= strips, strips /= 2)
        for (ptrdiff_t i = 0; i < strips; i++)
            node[i - strips] = left_llr(node[i], node[i + strips]);
}

#if LANES > 4
INLINE void transpose_strips(strip *rows) {
    __m256i pairs[8], fours[8], *all = (__m256i *)rows;
    for (int i = 0; i < 8; i += 2)
        pairs[i] = _mm256_unpacklo_epi32(all[i], all[i + 1]), pairs[i + 1] = _mm256_unpackhi_epi32(all[i], all[i + 1]);
    for (int i = 0; i < 8; i += 2) {
        const int from = (i & 4) + (i >> 1 & 1);
        fours[i] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
        fours[i + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
    }
    for (int i = 0; i < 4; i++) {
        all[i] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x20);
        all[i + 4] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x31);
    }
}

/* As `weigh`, with a path in each lane. The first has the slot `first`, and `slots` is a mask of those in use. */
INLINE ptrdiff_t weigh_side_by_side(strip *llr, strip metric, const PolarLeaf *leaf, ptrdiff_t first, uint32_t slots,
                                    int32_t cap, int32_t *metrics, int32_t *tags) {
    strip low[16], high[16];
    transpose_strips(llr);
    for (int bit = 0; bit < 8; bit++)
        metric -= lower(llr[bit], (strip){0});
    low[0] = metric - cap, high[0] = (strip){0};
#pragma GCC unroll 15
    for (int word = 1; word < 16; word++) {
        const int bit = __builtin_ctz(word);
        low[word] = low[word & (word - 1)] + llr[bit], high[word] = high[word & (word - 1)] + llr[4 + bit];
    }
    const strip parents = (PLACES + (int32_t)first) << 16;
    ptrdiff_t count = 0;
    for (int start = 0, choices = leaf->choices; start < choices; start += 64) {
        /* Of many choices, most suit no path. Finding the others first spares their pushes, with no branch. */
        uint64_t wanted = choices <= 4 ? (1 << choices) - 1 : 0;
        for (int eight = choices <= 4 ? -8 : (choices < 64 ? choices : 64) - 8; eight >= 0; eight -= 8)
#pragma GCC unroll 8
            for (int choice = 7; choice >= 0; choice--) {
                const uint32_t tag = leaf->tags[start + eight + choice];
                wanted = 2 * wanted + ((sign_bits(low[tag & 15] + high[tag >> 4 & 15]) & slots) != 0);
            }
        for (; wanted; wanted &= wanted - 1) {
            const int32_t tag = leaf->tags[start + __builtin_ctzll(wanted)] & 0xFFFF;
            const strip sums = low[tag & 15] + high[tag >> 4 & 15];
            count += push(metrics + count, tags + count, sums + cap, parents | tag, sign_bits(sums) & slots);
        }
    }
    return count;
}
#endif

/* Weighs the last `count` choices that wait at a leaf, or as many as leave room. Returns how many. */
INLINE ptrdiff_t weigh_level(const PolarTree *tree, PolarLevel *levels, ptrdiff_t at, ptrdiff_t count, int32_t cap) {
    const PolarLevel level = levels[at], next = levels[at + 1];
    const PolarLeaf *leaf = tree->leaves + at;
    const ptrdiff_t bytes = tree->state_bytes, size = row_offset(__builtin_ctzll(at | tree->count) + 1);
    const int32_t *metrics = level.metrics + level.waiting - count;
    const uint8_t *offsets = level.states + leaf->record;
    ptrdiff_t left = count, children = 0;
#if LANES > 4
    while (left > 2 && children < POLAR_BATCH_FULL) {
        const ptrdiff_t first = (left - 1) & -8;
        strip llr[8], metric = (strip)_mm256_loadu_si256((const __m256i *)(metrics + first));
#pragma GCC unroll 8
        for (int lane = 0; lane < 8; lane++)
            llr[lane] = negated(*(const strip *)(level.rows + (first + lane) * size), offsets[(first + lane) * bytes]);
        children += weigh_side_by_side(llr, metric & (PLACES < (int32_t)(left - first)), leaf, first,
                                       (1 << (left - first)) - 1, cap, next.metrics + children, next.tags + children);
        left = first;
    }
#endif
    while (left && children < POLAR_BATCH_FULL) {
        const ptrdiff_t slot = --left;
        children += weigh(level.rows + slot * size, metrics[slot], leaf, offsets[slot * bytes], cap,
                          (slot ^ (at + 1)) << 16, next.metrics + children, next.tags + children);
    }
    levels[at].waiting -= count - left, levels[at + 1].waiting = children;
    return count - left;
}

/* Takes over what waits in a walk that is at its start, or at a codeword. The walk's path goes into slot 0. */
ROUTINE void polar_take_over(const PolarTree *tree, const PolarWalk *walk, PolarSurvey *survey) {
    PolarLevel *levels = survey->levels;
    survey->at = 0;
    for (ptrdiff_t at = 0; at <= tree->count; at++)
        levels[at].waiting = 0;
    for (ptrdiff_t place = 0; place < walk->waiting; place++)
        if (walk->metrics[place] < walk->limit) {
            PolarLevel *level = levels + (survey->at = walk->tags[place] >> 16);
            level->metrics[level->waiting] = walk->metrics[place];
            level->tags[level->waiting++] = walk->tags[place] & 0xFFFF;
        }
    for (ptrdiff_t at = 0; at < survey->at; at++) {
        for (int stage = __builtin_ctzll(at | tree->count); stage >= 0; stage--)
            memcpy(levels[at].rows + row_offset(stage), walk->rows + 8 * (stage * tree->count + at), 32 << stage);
        memcpy(levels[at].states, walk->states + (at + 1) * tree->state_bytes, tree->state_bytes);
        levels[at].owners[0] = 0;
    }
}

/* It returns as `polar_walk` does. */
ROUTINE int polar_survey(const PolarTree *tree, const PolarWalk *walk, PolarSurvey *survey) {
    PolarLevel *levels = survey->levels;
    for (ptrdiff_t at = survey->at; survey->visits > 0; survey->at = ++at) {
        while (!levels[at].waiting)
            if (--at < 0)
                return POLAR_DONE;
        if (at == tree->count)
            return POLAR_WORD;
        const ptrdiff_t count = levels[at].waiting < POLAR_BATCH ? levels[at].waiting : POLAR_BATCH;
        const int stage = __builtin_ctzll(at | tree->count);
        if (at & 1)
            enter_leaf(tree, levels, at, count, 0);
        else if (at & 2)
            enter_leaf(tree, levels, at, count, 1);
        else if (at & 4)
            enter_leaf(tree, levels, at, count, 2);
        else if (at & 8)
            enter_leaf(tree, levels, at, count, 3);
        else if (at)
            enter_leaf(tree, levels, at, count, stage);
        else
            enter_tree(tree, walk, levels);

        const int32_t cap = walk->caps && walk->caps[at] < walk->limit ? walk->caps[at] : walk->limit;
        survey->visits -= weigh_level(tree, levels, at, count, cap);
    }
    return POLAR_PAUSED;
}
