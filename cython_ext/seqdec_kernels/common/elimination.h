/* The inner loops of block_search.pyx, which sort the positions and find an information set. */

/* ranks[i] = how many keys are below keys[i]. At these sizes counting beats a sort, which must branch. */
ROUTINE void rank(const int64_t *keys, int count, int64_t *ranks) {
    for (int i = 0; i < count; i += 2 * WIDE_LANES) {
        const longs *mine = (const longs *)(keys + i);
        ulongs low = {0}, high = {0};
        for (int j = 0; j < count; j++) {
            low += (ulongs)(keys[j] - mine[0]) >> 63;
            high += (ulongs)(keys[j] - mine[1]) >> 63;
        }
        *(ulongs *)(ranks + i) = low;
        *(ulongs *)(ranks + i + WIDE_LANES) = high;
    }
}

INLINE void eliminate_words(uint64_t *columns, int stride, int words, int checks, int *pivot_rows) {
    uint64_t used[words];
    memset(used, 0, sizeof used);
    for (int column = 0, found = 0; found < checks; column++) {
        int word = 0;
        while (word < words && !(columns[word * stride + column] & ~used[word]))
            word++;
        if (word == words)
            continue;
        int bit = __builtin_ctzll(columns[word * stride + column] & ~used[word]);
        used[word] |= 1ULL << bit;
        pivot_rows[column] = 64 * word + bit;
        found++;

        /* The pivot's own word comes last, since it says which columns change. */
        const ulongs *tested = (const ulongs *)(columns + word * stride);
        for (int turn = 1; turn <= words; turn++) {
            int changed = (word + turn) % words;
            ulongs *row = (ulongs *)(columns + changed * stride);
            uint64_t others = columns[changed * stride + column] ^ (uint64_t)(changed == word) << bit;
            for (int j = column / WIDE_LANES; j < stride / WIDE_LANES; j++)
                row[j] ^= (ulongs)((tested[j] & (uint64_t)1 << bit) != 0) & others;
        }
    }
}

/* Gauss-Jordan elimination of a matrix with `checks` independent rows, taking pivots from the left.
 * Word w of column j is columns[w * stride + j]. Sets pivot_rows[j] for the pivot columns only. */
ROUTINE void eliminate(uint64_t *columns, int stride, int words, int checks, int *pivot_rows) {
    if (words == 1)
        eliminate_words(columns, stride, 1, checks, pivot_rows);
    else
        eliminate_words(columns, stride, words, checks, pivot_rows);
}
