/* Between packed bits, bytes and LLRs. Packed bits run from the lowest bit of the first byte. */

ROUTINE void unpack(const uint8_t *packed, int64_t count, uint8_t *bits) {
    int64_t done = 0;
#if LANES == 16
    for (uint64_t word; done < count; done += 64) {
        uint64_t wanted = count - done < 64 ? (1ULL << (count - done)) - 1 : ~0ULL;
        memcpy(&word, packed + done / 8, 8); /* Callers pack into whole words. */
        _mm512_mask_storeu_epi8(bits + done, wanted, _mm512_maskz_set1_epi8(word, 1));
    }
#else
#if LANES == 8
    const __m256i spread = _mm256_set_epi64x(0x0303030303030303, 0x0202020202020202, 0x0101010101010101, 0);
    const __m256i own_bit = _mm256_set1_epi64x(0x8040201008040201);
    for (uint32_t word; done + 32 <= count; done += 32) {
        memcpy(&word, packed + done / 8, 4);
        __m256i bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(word), spread) & own_bit;
        _mm256_storeu_si256((__m256i *)(bits + done), _mm256_min_epu8(bytes, _mm256_set1_epi8(1)));
    }
#endif
    for (const uint64_t ones = 0x0101010101010101; done + 8 <= count; done += 8) {
        uint64_t one_bit_a_byte = packed[done / 8] * ones & 0x8040201008040201;
        uint64_t bytes = (one_bit_a_byte + 0x7F * ones) >> 7 & ones;
        memcpy(bits + done, &bytes, 8);
    }
    for (; done < count; done++)
        bits[done] = packed[done / 8] >> done % 8 & 1;
#endif
}

/* The sum of |llr| where the codeword differs from the hard decision. Eight partial sums are kept at every
 * vector width, so the rounding is the same. */
ROUTINE double discrepancy(const double *llr, const uint8_t *codeword, int64_t count) {
    enum { PARTS = 8 / WIDE_LANES };
    static const uint64_t to_sign[8] __attribute__((aligned(64))) = {63, 55, 47, 39, 31, 23, 15, 7};
    const uint64_t sign = 1ULL << 63;
    doubles parts[PARTS] = {0};
    int64_t done = 0;
    for (uint64_t bytes; done + 8 <= count; done += 8) {
        memcpy(&bytes, codeword + done, 8);
#pragma GCC unroll 4
        for (int part = 0; part < PARTS; part++) {
            ulongs values, bits = (bytes + (ulongs){0}) << ((const ulongs *)to_sign)[part];
            memcpy(&values, llr + done + part * WIDE_LANES, sizeof values);
            parts[part] += (doubles)(values & ~sign & (ulongs)((longs)(values ^ bits) >> 63));
        }
    }
    double sums[8];
    memcpy(sums, parts, sizeof sums);
    double total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (; done < count; done++) {
        double choices[2] = {0, fabs(llr[done])};
        total += choices[(llr[done] < 0) ^ codeword[done]];
    }
    return total;
}

/* costs[2 i + b] = what it costs to send bit b at position i: |llr| if that differs from the hard decision. */
ROUTINE void bit_costs(const double *restrict llr, int64_t count, double *restrict costs) {
    for (int64_t i = 0; i < count; i++) {
        double value = llr[i], negated = -value;
        costs[2 * i] = negated > 0 ? negated : 0;
        costs[2 * i + 1] = value > 0 ? value : 0;
    }
}
