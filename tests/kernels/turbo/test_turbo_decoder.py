import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import fisher_exact
from support import awkward_frames, cost, noisy
from turbo_codes import POLYNOMIALS, lte, table, turbo

import seqdec
from seqdec import SeqdecError
from seqdec_kernels.common import simd
from seqdec_kernels.turbo import iterative

RULES = ["max-log", "log-map"]


def decoder_for(code, **options):
    return seqdec.load_decoder("turbo", code, **options)


def bcjr(feedback, forward, systematic, parity, add):
    """The textbook's algorithm on log-likelihoods. It returns the a-posteriori LLRs of both streams."""
    memory = max(len(f"{int(str(taps), 8):b}") for taps in (feedback, forward)) - 1
    registers = np.arange(2 ** (memory + 1))  # The newest bit is the highest.
    x, z = (np.bitwise_count(registers & int(str(taps), 8)) % 2 for taps in (feedback, forward))
    source, target = registers % 2**memory, registers // 2
    gamma = -np.outer(systematic, x) - np.outer(parity, z)
    alpha, beta = np.full((2, len(gamma) + 1, 2**memory), -1e9)
    alpha[0, 0] = beta[-1, 0] = 0
    for step in range(len(gamma)):
        alpha[step + 1] = add.reduce((alpha[step, source] + gamma[step]).reshape(-1, 2), axis=1)
        beta[-2 - step] = add.reduce((beta[-1 - step, target] + gamma[-1 - step]).reshape(2, -1), axis=0)
    paths = alpha[:-1, source] + gamma + beta[1:, target]
    return [add.reduce(paths[:, bit == 0], 1) - add.reduce(paths[:, bit == 1], 1) for bit in (x, z)]


def reference(feedback, forward, order, llr, rule, iterations):
    add, scale = (np.maximum, 0.75) if rule == "max-log" else (np.logaddexp, 1)
    size, out = len(order), np.empty_like(llr)
    tails = np.arange(3 * size, len(llr)).reshape(2, -1, 2)
    extrinsic = np.zeros(size)
    for _ in range(iterations):
        for side, taken in enumerate([np.arange(size), np.array(order)]):
            x, z = (
                np.r_[3 * taken, tails[side, :, 0]],
                np.r_[3 * np.arange(size) + 1 + side, tails[side, :, 1]],
            )
            inputs = llr[x]
            inputs[:size] += extrinsic[taken]
            out[x], out[z] = bcjr(feedback, forward, inputs, llr[z], add)
            extrinsic[taken] = scale * (out[x] - inputs)[:size]
    return out


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("feedback", "forward"), POLYNOMIALS)
def test_it_equals_the_textbook_algorithm(feedback, forward, rule):
    code = turbo(feedback, forward, 37)
    llr, decoder = noisy(code, 0, 3)[1], decoder_for(code, rule=rule, iterations=3)
    expected = np.array([reference(feedback, forward, code.options.interleaver, row, rule, 3) for row in llr])
    soft, hard, free = decoder.soft(llr), decoder.decode(llr), np.abs(expected) < 1e8
    np.testing.assert_allclose(
        soft.codeword_llr[free], expected[free], atol=2e-3 if rule == "log-map" else 1e-4
    )
    assert (soft.codeword_llr[~free] > 1e8).all()  # Some tails have a bit that is always zero.
    assert np.array_equal(soft.message_llr, soft.codeword_llr[:, : 3 * 37 : 3])
    assert np.array_equal(hard.message, soft.message_llr < 0)
    assert (hard.effort == 3).all()


@pytest.mark.parametrize("rule", RULES)
def test_windows_change_nothing(monkeypatch, rule):
    code = lte(104)
    llr = noisy(code, 0, 9)[1]
    whole = decoder_for(code, rule=rule).soft(llr).codeword_llr
    for steps in (1, 10, 106):
        monkeypatch.setattr(iterative, "KEPT_METRICS", 8 * steps)
        assert np.array_equal(decoder_for(code, rule=rule).soft(llr).codeword_llr, whole)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "make",
    [lambda: lte(40), lambda: lte(34, crc="nr-crc6"), lambda: turbo(23, 33, 30), lambda: turbo(3, 2, 1)],
)
def test_awkward_frames_get_one_sound_answer_on_every_instruction_set_and_in_any_batch(make, rule):
    code = make()
    llr, decoder = awkward_frames(code, np.random.default_rng(3)), decoder_for(code, rule=rule)
    llr = np.vstack([1.5 * llr, np.zeros_like(llr[:1]), np.sign(llr[:1]) * np.finfo(float).max])
    found, soft = decoder.decode(llr), decoder.soft(llr).codeword_llr
    assert not np.isnan(soft).any()
    assert np.array_equal(np.isinf(soft), np.isinf(llr))
    assert np.array_equal(code.encode(found.message), found.codeword)
    np.testing.assert_allclose(found.discrepancy, cost(llr, found.codeword), rtol=1e-12)
    assert np.array_equal(found.certified, (found.discrepancy == 0) & ~found.failed)
    try:
        for name in simd.available():
            simd.use(name)
            assert np.array_equal(decoder.soft(llr[::-1]).codeword_llr[::-1], soft)
            alone = [decoder.decode(frame) for frame in llr]
            for field in ("message", "effort", "failed"):
                assert np.array_equal([getattr(one, field) for one in alone], getattr(found, field))
    finally:
        simd.use(simd.available()[0])


@pytest.mark.parametrize("power", [-1000, -140, -80, 70, 130, 1000])
def test_max_log_does_not_depend_on_the_scale(power):
    code = lte(64)
    llr, decoder = noisy(code, 0, 20)[1], decoder_for(code)
    scaled = decoder.soft(np.ldexp(llr, power)).codeword_llr
    assert np.array_equal(scaled, np.ldexp(decoder.soft(llr).codeword_llr, power))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("share", [0.01, 0.6])
@pytest.mark.parametrize(("size", "like"), [(1e12, np.inf), (1e40, np.inf), (1e300, np.inf), (1e-300, 0)])
def test_extreme_values_leave_the_others_their_precision(size, like, share, rule):
    code = lte(64)
    messages, llr = noisy(code, 0, 20)
    signs, chosen = 1.0 - 2.0 * code.encode(messages), np.random.default_rng(2).random(llr.shape) < share
    decoder = decoder_for(code, rule=rule, iterations=3)
    found, expected = (decoder.soft(np.where(chosen, signs * x, llr)).message_llr for x in (size, like))
    np.testing.assert_allclose(found.clip(-1e3, 1e3), expected.clip(-1e3, 1e3), atol=1e-3)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("feedback", "forward"), [(13, 15), (13, 6), (23, 33)])
def test_all_codewords_are_treated_alike(feedback, forward, rule):
    code = turbo(feedback, forward, 48)
    messages, llr = noisy(code, 0, 60)
    llr[30:] = np.sign(llr[30:])  # These have ties.
    decoder, signs = decoder_for(code, rule=rule, iterations=2), 1.0 - 2.0 * code.encode(messages)
    assert np.array_equal(decoder.decode(llr * signs).message, decoder.decode(llr).message ^ messages)
    found, moved = decoder.soft(llr).message_llr, decoder.soft(llr * signs).message_llr
    assert np.array_equal(moved, found * (1.0 - 2.0 * messages))


def test_a_crc_stops_it_at_the_first_iteration_that_passes():
    code, plain = lte(40, crc="nr-crc24a"), lte(64)
    llr = noisy(code, 3, 100)[1]
    found = decoder_for(code).decode(llr)
    words = np.array([decoder_for(plain, iterations=count).decode(llr).codeword for count in range(1, 9)])
    passes = np.array([(code.encode(plain.solve(word)[:, :40]) == word).all(axis=1) for word in words])
    assert 5 < found.failed.sum() < 50
    assert np.array_equal(found.failed, ~passes.any(axis=0))
    assert np.array_equal(found.effort, np.where(found.failed, 8, passes.argmax(axis=0) + 1))
    assert np.array_equal(
        found.codeword[~found.failed], words[found.effort - 1, np.arange(100)][~found.failed]
    )


def test_shortened_bits_are_known_and_stop_nothing():
    code, plain = lte(30, shorten=10), lte(40)
    llr = noisy(code, 0, 40)[1]
    whole = np.full((40, plain.codeword_bits), np.inf)
    whole[:, code.parent.positions] = llr
    found = decoder_for(code).decode(llr)
    assert np.array_equal(found.message, decoder_for(plain).decode(whole).message[:, 10:])
    assert (found.effort == 8).all()


def test_priors_add_to_the_systematic_bits_through_puncturing_and_a_crc():
    crc = {"bits": 16, "polynomial": "0x1021", "initial": "0xFFFF"}
    code, whole = lte(24, crc=crc, puncture="110101"), lte(24, crc=crc)
    messages, llr = noisy(code, 2, 20)
    prior = np.random.default_rng(5).normal(1, 1, messages.shape) * (1.0 - 2.0 * messages)
    prior[:, 0] *= np.inf
    filled = np.zeros((20, whole.codeword_bits))
    filled[:, code.parent.positions] = llr
    filled[:, :72:3] += prior
    found, expected = decoder_for(code).soft(llr, prior), decoder_for(whole).soft(filled)
    assert np.array_equal(found.message_llr, expected.message_llr)
    assert np.array_equal(found.codeword_llr, expected.codeword_llr[:, code.parent.positions])
    assert np.array_equal(found.codeword_llr[:, 0], prior[:, 0])


def test_a_prior_that_contradicts_a_known_bit_cancels_it():
    code = lte(40)
    llr, prior = noisy(code, 2, 1)[1][0], np.r_[-np.inf, np.zeros(39)]
    found = decoder_for(code).soft(np.r_[np.inf, llr[1:]], prior)
    assert np.array_equal(found.message_llr, decoder_for(code).soft(np.r_[0, llr[1:]]).message_llr)


def test_threads_and_copies_give_the_same_answers():
    code = lte(512)
    llr, decoder = noisy(code, 0.5, 96)[1], decoder_for(code)
    expected = decoder.decode(llr).message
    assert np.array_equal(pickle.loads(pickle.dumps(decoder)).decode(llr).message, expected)
    with ThreadPoolExecutor(4) as pool:
        parts = [found.message for found in pool.map(decoder.decode, np.split(llr, 12))]
    assert np.array_equal(np.vstack(parts), expected)


def test_it_refuses_other_codes_and_a_scale_for_log_map():
    with pytest.raises(SeqdecError, match="family turbo or lte-turbo"):
        decoder_for(seqdec.load_code("golay24"))
    with pytest.raises(SeqdecError, match="for the rule max-log"):
        decoder_for(lte(40), rule="log-map", scale=0.5)


@pytest.mark.parametrize(
    ("ebn0_db", "frames"), [("0.4", 200), ("0.5", 500), pytest.param("0.6", 4000, marks=pytest.mark.slow)]
)
def test_it_matches_the_published_error_rates(ebn0_db, frames):
    (row,) = (row for row in table("turbo-rates.csv") if row["ebn0_db"] == ebn0_db)
    code, errors = lte(6144), 0
    decoder = decoder_for(code, iterations=6)
    for seed in range(frames // 100):
        messages, llr = noisy(code, float(ebn0_db), 100, seed)
        errors += (decoder.decode(llr).message != messages).any(axis=1).sum()
    published = int(row["frame_errors"])
    assert (
        fisher_exact([[errors, frames - errors], [published, int(row["frames"]) - published]]).pvalue > 1e-3
    )
