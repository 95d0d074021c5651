/* A stretch of a 64-state stream in 16-bit integers, with a proof that rounding has not changed the answer.
 *
 * Rounding moves the difference of two paths by at most `doubt`, the sum of its errors. So a true survivor loses
 * no decision here by more than that. Going back from all states, along every branch that is so close, gives a
 * set that holds the true survivors. Where it is one state, and stays one back to the start, the path is proved.
 */
enum { SHORTS = 2 * LANES, HALF = 32 / SHORTS, START_PENALTY = 3 };
typedef VECTOR(uint16_t, SHORTS) words;
typedef VECTOR(int16_t, SHORTS) shorts;

/* `pick` gives each lane the cost of a label, of a step's four. `which` has the places of its two bytes. */
#if LANES == 16
INLINE words lesser_words(words a, words b) { return (words)_mm512_min_epi16((__m512i)a, (__m512i)b); }
INLINE words pick(uint64_t four, words which) { return (words)_mm512_shuffle_epi8(_mm512_set1_epi64(four), (__m512i)which); }
INLINE uint64_t sign_bits(words a) { return _mm512_movepi16_mask((__m512i)a); }
INLINE void unzip_words(const words *from, words *even, words *odd) {
    const __m512i order = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    doubles sorted[2], halves[2];
    for (int i = 0; i < 2; i++)
        sorted[i] = (doubles)_mm512_shuffle_epi8((__m512i)from[i], order);
    unzip(sorted, halves, halves + 1);
    *even = (words)halves[0], *odd = (words)halves[1];
}
#elif LANES == 8
INLINE words lesser_words(words a, words b) { return (words)_mm256_min_epi16((__m256i)a, (__m256i)b); }
INLINE words pick(uint64_t four, words which) { return (words)_mm256_shuffle_epi8(_mm256_set1_epi64x(four), (__m256i)which); }
INLINE uint64_t sign_bits(words a) {
    return _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1)));
}
INLINE void unzip_words(const words *from, words *even, words *odd) {
    const __m256i order = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    doubles sorted[2], halves[2];
    for (int i = 0; i < 2; i++)
        sorted[i] = (doubles)_mm256_shuffle_epi8((__m256i)from[i], order);
    unzip(sorted, halves, halves + 1);
    *even = (words)halves[0], *odd = (words)halves[1];
}
#else
INLINE words pick(uint64_t four, words which) {
    return ((words)((which & 2) != 0) & (uint16_t)(four >> 16)) + ((words)((which & 4) != 0) & (uint16_t)(four >> 32));
}
#ifdef __SSE2__
INLINE words lesser_words(words a, words b) { return (words)_mm_min_epi16((__m128i)a, (__m128i)b); }
INLINE uint64_t sign_bits(words a) { return _mm_movemask_epi8(_mm_packs_epi16((__m128i)a, (__m128i){0})); }
INLINE void unzip_words(const words *from, words *even, words *odd) {
    ints a = (ints)from[0], b = (ints)from[1];
    *even = (words)_mm_packs_epi32((__m128i)((ints)((uints)a << 16) >> 16), (__m128i)((ints)((uints)b << 16) >> 16));
    *odd = (words)_mm_packs_epi32((__m128i)(a >> 16), (__m128i)(b >> 16));
}
#else
INLINE words lesser_words(words a, words b) { return b ^ ((a ^ b) & (words)((shorts)a < (shorts)b)); }
INLINE uint64_t sign_bits(words a) {
    uint64_t bits = 0;
    for (int lane = 0; lane < SHORTS; lane++)
        bits |= a[lane] >> 15 << lane;
    return bits;
}
INLINE void unzip_words(const words *from, words *even, words *odd) {
    words a = from[0], b = from[1];
    *even = (words){a[0], a[2], a[4], a[6], b[0], b[2], b[4], b[6]};
    *odd = (words){a[1], a[3], a[5], a[7], b[1], b[3], b[5], b[7]};
}
#endif
#endif

INLINE doubles absolute(doubles a) { return (doubles)((longs)a & INT64_MAX); }

/* Scales to +-largest, and gives each step the costs of its four labels, in 16 bits each. Returns the doubt, or -1.
 * Whole numbers are scaled by a power of two, which may leave no doubt at all. */
INLINE int round_llr(const doubles *llr, ptrdiff_t vectors, int largest, ulongs *costs) {
    const double to_integer = 0x1.8p52;
    doubles least[2] = {{0}}, errors = {0};
    for (ptrdiff_t i = 0; i < vectors; i += 2)
        for (int j = 0; j < 2; j++)
            least[j] = lesser(least[j], (doubles)((longs)llr[i + j] | INT64_MIN));
    least[0] = lesser(least[0], least[1]);
    double most = 0, doubt = 0;
    for (int lane = 0; lane < WIDE_LANES; lane++)
        most = -least[0][lane] > most ? -least[0][lane] : most;
    if (most < 1e-290)
        return -1;
    double scale = largest / most, power = ldexp(1, ilogb(scale));
    int whole = power >= 1;
    for (int i = 0; whole && i < 16; i++) {
        double scaled = llr[i / WIDE_LANES][i % WIDE_LANES] * power;
        whole = scaled == (int)scaled;
    }
    scale = whole ? power : scale;
    for (ptrdiff_t i = 0; i < vectors; i += 2) {
        doubles first, second;
        unzip(llr + i, &first, &second);
        first *= scale, second *= scale;
        doubles a = first + to_integer, b = second + to_integer;
        errors += absolute(a - to_integer - first) + absolute(b - to_integer - second);
        costs[i / 2] = ((ulongs)a & 0xFFFF) << 16 | ((ulongs)b & 0xFFFF) << 32 | ((ulongs)a + (ulongs)b) << 48;
    }
    for (int lane = 0; lane < WIDE_LANES; lane++)
        doubt += errors[lane];
    return whole && doubt == 0 ? 0 : (int)doubt + 1;
}

/* Sending a 1 costs the LLR, and metrics wrap around. A state's lead is what its odd branch costs more. */
INLINE void advance_leads(const uint64_t *labels, const uint64_t *costs, int steps, int start, int penalty,
                          words *leads) {
    words which[2][HALF], metrics[2 * HALF], next[2 * HALF];
    uint16_t table[2][64];
    for (int i = 0; i < 32; i++)
        table[0][i] = labels[2 * i] * 0x202 + 0x100, table[0][i + 32] = table[0][i] ^ 0x606;
    for (int state = 0; state < 64; state++)
        table[1][state] = penalty;
    table[1][start] = 0;
    memcpy(which, table[0], sizeof which), memcpy(metrics, table[1], sizeof metrics);
#pragma GCC unroll 2
    for (const uint64_t *end = costs + steps; costs < end; costs++, leads += 2 * HALF) {
        const uint64_t four = *costs;
#pragma GCC unroll 4
        for (int at = 0; at < HALF; at++) {
            words even, odd, same = pick(four, which[0][at]), other = pick(four, which[1][at]);
            unzip_words(metrics + 2 * at, &even, &odd);
            words gap = odd - even, change = other - same;
            leads[at] = gap + change, leads[at + HALF] = gap - change;
            next[at] = even + other + lesser_words(gap, -change), next[at + HALF] = even + same + lesser_words(gap, change);
        }
#pragma GCC unroll 8
        for (int at = 0; at < 2 * HALF; at++)
            metrics[at] = next[at];
    }
}

/* For a set of states, the set of their even predecessors. */
INLINE uint64_t even_sources(uint64_t states) {
    uint64_t x = (uint32_t)(states | states >> 32);
    x = (x | x << 16) & 0x0000FFFF0000FFFF, x = (x | x << 8) & 0x00FF00FF00FF00FF;
    x = (x | x << 4) & 0x0F0F0F0F0F0F0F0F, x = (x | x << 2) & 0x3333333333333333;
    return (x | x << 1) & 0x5555555555555555;
}

/* Without doubt, a tie goes to the even branch, as it does in double precision. */
ROUTINE int prove_path(const StreamButterflies *code, const double *llr, int steps, int start, void *space,
                       uint32_t *path) {
    /* Flipping one input maps the paths along an even branch onto those along the odd one, which bounds a lead. */
    int weight = START_PENALTY;
    for (int delay = 0; delay <= 6; delay++)
        weight += __builtin_popcountll(code->labels[1 << delay] ^ code->labels[0]);
    const int largest = (INT16_MAX - STREAM_MOST_QUICK - 1) / weight, padded = (2 * steps + 15) / 16 * 16;
    const int doubt = round_llr((const doubles *)llr, padded / WIDE_LANES, largest, space);
    if (doubt < 0)
        return 0;
    words *leads = (words *)((uint64_t *)space + padded / 2);
    advance_leads(code->labels, space, steps, start, START_PENALTY * largest, leads);

    uint64_t states = UINT64_MAX;
    while (states & (states - 1) && steps) {
        const words *row = leads + --steps * 2 * HALF;
        uint64_t odd_wins = 0, odd_may = 0;
        for (int at = 0; at < 2 * HALF; at++) {
            odd_wins |= sign_bits(row[at] + (uint16_t)doubt) << at * SHORTS;
            odd_may |= sign_bits(row[at] - (uint16_t)doubt) << at * SHORTS;
        }
        states = even_sources(states & ~odd_wins) | even_sources(states & odd_may) << 1;
    }
    size_t state = __builtin_ctzll(states);
    const int16_t *row = (const int16_t *)leads + (ptrdiff_t)steps * 64;
#pragma GCC unroll 2
    for (ptrdiff_t step = steps - 1; step >= 0; step--) {
        row -= 64;
        __builtin_prefetch((const void *)((uintptr_t)row - 1024)), __builtin_prefetch((const void *)((uintptr_t)row - 960));
        int lead = row[state];
        if ((unsigned)(lead + doubt) < 2u * doubt)
            return 0;
        path[step] = 2 * state + ((unsigned)lead >> 31);
        state = path[step] & 63;
    }
    return state == (size_t)start ? steps : 0;
}
