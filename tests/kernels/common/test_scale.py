"""Answers at the two ends of float64, against brute force in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from support import all_codewords, noisy, random_block_code, random_convolutional_code

import seqdec

BLOCK = ["simplified-gda", "gda", "guided-osd", "ml"]


def exact_cost(llr, word):
    return sum(Fraction(value) for value in np.abs(llr)[(llr < 0) != word])


@pytest.mark.parametrize("name", BLOCK)
def test_sums_that_overflow(name):
    code = seqdec.load_code({"family": "linear", "generator": ["11111"]})
    result = seqdec.load_decoder(name, code).decode([1e308, 1e308, 1e308, -1e308, -1e308])
    assert result.message.tolist() == [0] and result.certified and result.discrepancy == np.inf


@pytest.mark.parametrize("name", BLOCK)
def test_subnormal_values(name):
    llr = [9e-321, 4e-321, 3e-321, 1e-321, 1e-321, 8e-321, -4e-321]
    result = seqdec.load_decoder(name, seqdec.load_code("hamming7")).decode(llr)
    assert result.message.tolist() == [0, 0, 0, 0] and result.certified and result.discrepancy == 4e-321


@pytest.mark.parametrize("seed", range(16))
def test_random_codes_at_both_ends(seed):
    rng = np.random.default_rng(seed)
    code = random_block_code(rng, 5) if seed % 2 else random_convolutional_code(rng, ("zero",), max_bits=5)
    llr = noisy(code, -3, 24, seed)[1]
    llr *= np.repeat([1.7e308, 3e307, 1e-319, 1e-321], 6)[:, None] / np.abs(llr).max(
        axis=1, keepdims=True
    ).clip(1)
    llr[-3:] = np.where(rng.random(llr[-3:].shape) < 0.2, np.sign(llr[-3:]) * 1e200, llr[-3:])
    best = [min(exact_cost(frame, word) for word in all_codewords(code)) for frame in llr]
    for name in BLOCK + ["mlsda", "bidirectional", "viterbi"] * bool(code.trellis):
        result = seqdec.load_decoder(name, code).decode(llr)
        assert result.certified.all()
        for frame, word, least in zip(llr, result.codeword, best, strict=True):
            assert exact_cost(frame, word) <= least * Fraction(100_001, 100_000), name
