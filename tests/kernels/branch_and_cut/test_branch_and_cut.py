"""Branch and cut against brute force, ordered statistics and HiGHS."""

import pickle

import numpy as np
import pytest
from integer_program import highs_codeword
from random_codes import random_wrapped_code
from support import (
    assert_interrupted,
    awkward_frames,
    best_costs,
    cost,
    noisy,
    published_code,
    random_block_code,
)

import seqdec
from seqdec import SeqdecError, gf2
from seqdec_kernels.common import simd


def search(code, **options):
    return seqdec.load_decoder("branch-and-cut", code, **options)


def assert_exact(code, llr, best, name="branch-and-cut"):
    found = seqdec.load_decoder(name, code).decode(llr)
    assert found.certified.all()
    assert np.array_equal(code.encode(found.message), found.codeword)
    np.testing.assert_allclose(found.discrepancy, cost(llr, found.codeword), rtol=1e-12)
    np.testing.assert_allclose(found.discrepancy, best, rtol=1e-6)
    return found


def random_ldpc(rng, bits, checks, **keys):
    """With redundant and repeated rows, and a row of weight 1."""
    rows = np.argsort(rng.random((checks, bits)), axis=0) < 3
    rows = np.vstack([rows, rows[0] ^ rows[1], rows[2], np.eye(bits, dtype=bool)[rng.integers(bits)]])
    return seqdec.load_code({"family": "linear", "parity_check": rows, **keys})


@pytest.mark.parametrize("seed", range(30))
def test_it_equals_brute_force_on_small_codes(seed):
    rng = np.random.default_rng(seed)
    code = [
        lambda: random_block_code(rng),
        lambda: random_ldpc(rng, 30, 20),
        lambda: random_ldpc(rng, 90, 78, crc="x^3 + x + 1", puncture="1111111110"),
    ][seed % 3]()
    llr = awkward_frames(code, rng)
    assert_exact(code, llr, best_costs(code, llr))


@pytest.mark.parametrize("seed", range(10))
def test_it_equals_brute_force_on_derived_codes(seed):
    rng = np.random.default_rng(seed)
    code = random_wrapped_code(rng, ["block", "convolutional"][seed % 2])
    llr = awkward_frames(code, rng)
    assert_exact(code, llr, best_costs(code, llr))


@pytest.mark.parametrize("seed", [1, 2, 3, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 4, 5))])
def test_it_equals_ordered_statistics_where_it_must_cut_and_branch(seed):
    rng = np.random.default_rng(seed)
    code = random_ldpc(rng, 90, 45)
    llr = awkward_frames(code, rng)
    found = assert_exact(code, llr, seqdec.load_decoder("guided-osd", code).decode(llr).discrepancy)
    assert found.effort.max() > 10**5


@pytest.mark.parametrize(("file", "ebn0_db"), [("tanner-155-64.qc", 5), ("wimax-576-480.qc", 5)])
def test_it_equals_highs_on_longer_codes(file, ebn0_db):
    code, rng = published_code(file), np.random.default_rng(1)
    messages, llr = noisy(code, ebn0_db, 6)
    chosen = rng.random(code.codeword_bits)
    llr[1] = np.round(llr[1])
    llr[2, chosen < 0.02] = 0
    llr[3, chosen < 0.2] = np.inf * (1.0 - 2 * code.encode(messages[3])[chosen < 0.2])
    llr[4] *= np.where(np.abs(llr[4]) > 9, 1e4, np.where(chosen < 0.01, 1e-3, 1))
    best = cost(llr, np.array([highs_codeword(code.sparse_checks, frame) for frame in llr]))
    assert best.all()
    for name in ("branch-and-cut", "ml"):
        assert_exact(code, llr, best, name)


def test_it_finds_a_neighbour_that_wins_by_a_little():
    code = published_code("wimax-576-480.qc")
    messages, llr = noisy(code, 5, 1)
    sent, rows = code.encode(messages), code.generator
    flips = rows[rows.sum(axis=1).argmin()]
    leads = np.resize([0.7, -0.7], int(flips.sum()))
    for margin in (-1e-3, 1e-3):
        llr[0, flips == 1] = (leads - leads.mean() + margin) * (1.0 - 2.0 * sent[0, flips == 1])
        for start in (sent, sent ^ flips, 0 * sent, 1 - sent):
            found = search(code).find_from(llr, None, start)
            assert found.certified.all()
            assert np.array_equal(found.codeword, sent if margin > 0 else sent ^ flips)


def test_a_frame_has_one_answer_and_effort_on_every_instruction_set_and_in_any_batch():
    code = published_code("tanner-155-64.qc")
    llr = noisy(code, 2.5, 60)[1]
    first = search(code).decode(llr)
    try:
        for name in simd.available():
            simd.use(name)
            found = pickle.loads(pickle.dumps(search(code))).decode(llr[::-1])
            assert np.array_equal(found.codeword[::-1], first.codeword)
            assert np.array_equal(found.effort[::-1], first.effort)
    finally:
        simd.use(simd.available()[0])


@pytest.mark.parametrize("budget", [{"max_effort": 1}, {"max_effort": 10**5}, {"max_memory_mb": 0.3}])
def test_out_of_budget_it_gives_a_codeword_without_a_certificate(budget):
    code = published_code("tanner-155-64.qc")
    llr = noisy(code, 2, 40)[1]
    found, best = search(code, **budget).decode(llr), search(code).decode(llr)
    assert found.exhausted.any() and np.array_equal(found.certified, ~found.exhausted)
    assert not gf2.multiply(found.codeword, code.parity_check.T).any()
    assert (found.effort <= budget.get("max_effort", np.inf)).all()
    np.testing.assert_allclose(found.discrepancy[found.certified], best.discrepancy[found.certified])


def test_a_threshold_below_the_best_word_gives_no_certificate():
    code = published_code("tanner-155-64.qc")
    llr, decoder = noisy(code, 3, 30)[1], search(code)
    best = decoder.find(llr).discrepancy
    limits = best * np.resize([0.99, 1.01], 30)
    found = decoder.find(llr, limits)
    assert np.array_equal(found.certified, limits > best) and not found.exhausted.any()


def test_it_refuses_what_does_not_fit():
    with pytest.raises(SeqdecError, match="up to 4,096 bits"):
        search(seqdec.load_code({"family": "nr-ldpc", "message_bits": 4000, "codeword_bits": 8000}))
    with pytest.raises(SeqdecError, match=r"max_memory_mb is 0\.01"):
        search(published_code("tanner-155-64.qc"), max_memory_mb=0.01)


def test_it_can_be_interrupted():
    code = published_code("wimax-576-480.qc")
    decoder, llr = search(code, max_effort=10**15), noisy(code, -3, 1)[1]
    assert_interrupted(decoder, llr, 0.05)
