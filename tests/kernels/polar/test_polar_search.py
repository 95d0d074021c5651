"""The search of the successive-cancellation tree, against brute force and `guided-osd`."""

import pickle

import numpy as np
import pytest
from random_codes import random_wrapped_code
from support import all_codewords, awkward_frames, best_costs, cost, noisy, random_block_code

import seqdec
from seqdec_kernels.common import simd

LARGER = [
    {"family": "reed-muller", "order": 2, "variables": 6},
    {"family": "reed-muller", "order": 4, "variables": 7},
    {"family": "bch", "codeword_bits": 63, "message_bits": 24, "extended": True},
    {"family": "bch", "codeword_bits": 63, "message_bits": 30, "primitive_polynomial": "147"},
    {"family": "bch", "codeword_bits": 58, "message_bits": 25, "crc": "nr-crc6"},
    {
        "family": "polar",
        "codeword_bits": 64,
        "message_bits": 32,
        "profile": "reed-muller",
        "convolution": 133,
    },
    {"family": "nr-polar", "message_bits": 14, "codeword_bits": 54},
    {"family": "nr-polar", "message_bits": 30, "codeword_bits": 56},
    {"family": "nr-polar", "message_bits": 21, "codeword_bits": 70},
]


def assert_optimal(code, llr, best):
    result = seqdec.load_decoder("polar-search", code).decode(llr)
    assert result.certified.all()
    assert np.array_equal(code.encode(result.message), result.codeword)
    np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword), rtol=1e-12)
    np.testing.assert_allclose(result.discrepancy, best, rtol=5e-6)


@pytest.mark.parametrize("seed", range(24))
def test_any_small_code_matches_brute_force(seed, instruction_set):
    rng = np.random.default_rng(seed)
    kind = ["block", "convolutional"][seed % 4 // 2]
    code = random_wrapped_code(rng, kind) if seed % 2 else random_block_code(rng, 12, 200 if seed % 3 else 6)
    llr = awkward_frames(code, rng)
    assert_optimal(code, llr, best_costs(code, llr))


@pytest.mark.parametrize("keys", LARGER, ids=lambda keys: "-".join(map(str, keys.values())))
def test_larger_codes_match_guided_osd(keys):
    code = seqdec.load_code(keys)
    llr = np.vstack([noisy(code, 1, 60)[1], awkward_frames(code, np.random.default_rng(3))])
    assert_optimal(code, llr, seqdec.load_decoder("guided-osd", code).decode(llr).discrepancy)


@pytest.mark.parametrize("extended", [False, True])
def test_turning_a_hard_frame_keeps_its_answer_and_saves_effort(extended):
    keys = {"family": "bch", "codeword_bits": 127, "message_bits": 64, "extended": extended}
    code = seqdec.load_code(keys)
    fixed = seqdec.load_code(
        keys, send=list(range(code.codeword_bits))
    )  # The same code, not known as cyclic.
    llr = noisy(code, 2.5, 150)[1]
    turned, plain = (seqdec.load_decoder("polar-search", each).decode(llr) for each in (code, fixed))
    assert np.array_equal(turned.codeword, plain.codeword) and np.array_equal(turned.message, plain.message)
    assert turned.certified.all() and turned.effort.sum() < 0.8 * plain.effort.sum()


def test_answers_and_efforts_do_not_depend_on_the_instruction_set(instruction_set):
    code = seqdec.load_code("pac128")
    llr = np.vstack([noisy(code, 2, 100)[1], np.sign(noisy(code, 4, 100)[1])])
    decoder = seqdec.load_decoder("polar-search", code)
    ours = decoder.decode(llr)
    simd.use("portable")
    theirs = pickle.loads(pickle.dumps(decoder)).decode(llr)
    assert np.array_equal(ours.codeword, theirs.codeword) and np.array_equal(ours.effort, theirs.effort)


@pytest.mark.parametrize("known", [1e3, 1e9, 1e200, np.inf])
def test_known_bits_of_any_size_make_a_frame_easier(known):
    code = seqdec.load_code("pac128")
    messages, llr = noisy(code, 2, 200)
    decoder = seqdec.load_decoder("polar-search", code)
    plain = decoder.decode(llr).effort.mean()
    llr[:, ::3] = known * (1.0 - 2.0 * code.encode(messages)[:, ::3])
    result = decoder.decode(llr)
    assert np.array_equal(result.message, messages) and result.effort.mean() < plain


def test_erasures_near_capacity_are_solved_for():
    code = seqdec.load_code(
        {"family": "polar", "codeword_bits": 1024, "message_bits": 512, "convolution": 133}
    )
    messages, llr = noisy(code, 4, 6)
    llr[1:] = seqdec.load_channel("bec").transmit(
        code.encode(messages[1:]), erasure=0.48, rng=np.random.default_rng(1)
    )
    result = seqdec.load_decoder("polar-search", code, max_effort=10**5).decode(llr)
    assert result.certified.all() and not result.discrepancy[1:].any()
    assert np.array_equal(code.encode(result.message), result.codeword)


@pytest.mark.parametrize("max_effort", [1, 100, 3000])
def test_a_spent_budget_still_gives_a_codeword(max_effort):
    code = seqdec.load_code("pac128")
    messages, llr = noisy(code, 2, 200)
    result = seqdec.load_decoder("polar-search", code, max_effort=max_effort).decode(llr)
    assert result.exhausted.any() and result.effort.max() <= max_effort
    assert np.array_equal(result.certified, ~result.exhausted)
    assert np.array_equal(code.encode(result.message), result.codeword)
    assert (result.message == messages).all(axis=1).mean() > 0.3


@pytest.mark.parametrize("seed", range(6))
def test_the_same_search_counts_weights(seed):
    code = random_block_code(np.random.default_rng(seed), 12, 30)
    decoder = seqdec.load_decoder("polar-search", code)
    [weights] = decoder.tree.spread(np.ones((1, code.codeword_bits)))
    counts, _ = decoder.kernel(10**9, 0).count(weights, 12)
    assert np.array_equal(counts, np.bincount(all_codewords(code).sum(axis=1, dtype=int), minlength=13)[:13])
