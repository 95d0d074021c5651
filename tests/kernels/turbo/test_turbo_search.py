import pickle

import numpy as np
import pytest
from support import all_codewords, assert_interrupted, awkward_frames, best_costs, cost, noisy, published
from turbo_codes import POLYNOMIALS, lte, turbo

import seqdec
from seqdec import SeqdecError
from seqdec_kernels.common import simd

KEYS = [{}, {"crc": "x^3 + x + 1"}, {"crc": {"bits": 4, "polynomial": "0x3", "final_xor": "0xF"}}]


def search(code, **options):
    return seqdec.load_decoder("turbo-search", code, **options)


def assert_exact(code, llr):
    found = search(code).decode(llr)
    assert found.certified.all()
    assert np.array_equal(code.encode(found.message), found.codeword)
    np.testing.assert_allclose(found.discrepancy, cost(llr, found.codeword), rtol=1e-12)
    np.testing.assert_allclose(found.discrepancy, best_costs(code, llr), rtol=1e-12)


@pytest.mark.parametrize("keys", KEYS)
@pytest.mark.parametrize(("feedback", "forward"), POLYNOMIALS[:-1])
def test_it_equals_brute_force_on_awkward_frames(feedback, forward, keys):
    code = turbo(feedback, forward, 10, **keys)
    llr = awkward_frames(code, np.random.default_rng(feedback + forward))
    assert_exact(code, np.vstack([llr, np.zeros_like(llr[:1]), 0.3 * np.sign(llr[:5])]))


@pytest.mark.parametrize(
    "code",
    [
        turbo(13, 15, 12, puncture="110101"),
        turbo(13, 15, 12, send=[*range(47, -1, -1), 0, 0, 7]),
        turbo(13, 15, 13, shorten=3),
        turbo(561, 753, 5),
        turbo(7, 5, 1),
        lte(10, shorten=24, crc="nr-crc6"),
    ],
    ids=str,
)
def test_it_equals_brute_force_on_derived_and_unusual_codes(code):
    llr = awkward_frames(code, np.random.default_rng(4))
    assert_exact(code, np.vstack([np.nan_to_num(llr[:25], posinf=50, neginf=-50), noisy(code, -6, 20)[1]]))


def test_it_tells_words_apart_that_differ_by_less_than_its_integers():
    code, rng = turbo(13, 15, 12), np.random.default_rng(1)
    signs = np.sign(noisy(code, -4, 100)[1])
    assert_exact(code, signs * (1 + 1e-10 * rng.random(signs.shape)))


@pytest.mark.parametrize("keys", KEYS[:2])
def test_its_lists_and_counts_equal_brute_force(keys):
    code = turbo(13, 15, 11, **keys)
    words, llr = all_codewords(code), awkward_frames(code, np.random.default_rng(2))[:20]
    found = search(code).decode_list(llr, 9)
    assert found.certified.all()
    np.testing.assert_allclose(found.discrepancy, [np.sort(cost(frame, words))[:9] for frame in llr])
    assert all(len(np.unique(listed, axis=0)) == 9 for listed in found.message)
    assert np.array_equal(
        search(code).count_words(20, 10**10)[0], np.bincount(words.sum(axis=1).astype(int))[:21]
    )


def test_it_agrees_with_ordered_statistics_on_the_shortest_lte_code():
    code = lte(40)
    llr = noisy(code, 2, 40)[1]
    found, other = search(code).decode(llr), seqdec.load_decoder("guided-osd", code).decode(llr)
    assert found.certified.all() and other.certified.all()
    assert np.array_equal(found.message, other.message)


@pytest.mark.parametrize("size", [256, 2048])
@pytest.mark.parametrize("margin", [-1e-7, 1e-7])
def test_on_a_long_code_it_finds_a_neighbour_that_wins_by_a_hair(size, margin):
    code = lte(size)
    messages, llr = noisy(code, 2.5, 1)
    sent = code.encode(messages)
    rows = code.encode(np.eye(size, dtype=np.uint8))
    flips = rows[rows.sum(axis=1).argmin()]
    # The sent word now leads its neighbour by the margin, and each bit between them is in doubt.
    leads = np.resize([0.7, -0.7], int(flips.sum()))
    llr[0, flips == 1] = (leads - leads.mean() + margin) * (1.0 - 2.0 * sent[0, flips == 1])
    for start in (sent, sent ^ flips, 0 * sent):
        found = search(code).find_from(llr, None, start)
        assert found.certified.all()
        assert np.array_equal(found.codeword, sent if margin > 0 else sent ^ flips)


@pytest.mark.parametrize(("size", "ebn0_db", "frames"), [(40, 1, 1500), (48, 1.5, 2500)])
def test_it_matches_the_published_ml_error_rates(size, ebn0_db, frames):
    [row] = published("turbo-ml-error-rates.csv", code=f"lte-{3 * size + 12}-{size}", ebn0_db=ebn0_db)
    code, expected = lte(size), float(row["frame_error_rate"]) * frames
    messages, llr = noisy(code, ebn0_db, frames)
    found = search(code).decode(llr)
    assert found.certified.all()
    # The published rate is taken to rest on 100 errors.
    deviation = np.sqrt(expected + expected**2 / 100)
    assert abs((found.message != messages).any(axis=1).sum() - expected) < 3 * deviation


def test_a_frame_has_one_answer_and_effort_on_every_instruction_set_and_in_any_batch():
    code = lte(48)
    llr, decoder = noisy(code, 0.5, 30)[1], search(code)
    whole = decoder.decode(llr)
    try:
        for name in simd.available():
            simd.use(name)
            copy = pickle.loads(pickle.dumps(decoder))
            alone = [copy.decode(frame) for frame in llr[::-1]][::-1]
            for field in ("message", "effort", "discrepancy"):
                assert np.array_equal([getattr(one, field) for one in alone], getattr(whole, field))
    finally:
        simd.use(simd.available()[0])


@pytest.mark.parametrize("budget", [{"max_effort": 1}, {"max_effort": 500_000}, {"max_memory_mb": 0.14}])
def test_out_of_budget_it_is_uncertified_and_no_worse_than_turbo(budget):
    code = lte(56)
    llr = noisy(code, 0, 40)[1]
    found, best = search(code, **budget).decode(llr), search(code).decode(llr)
    assert found.exhausted.any()
    assert np.array_equal(found.certified, ~found.exhausted)
    assert (found.effort <= budget.get("max_effort", np.inf)).all()
    assert np.array_equal(found.message[found.certified], best.message[found.certified])
    assert (found.discrepancy <= seqdec.load_decoder("turbo", code).decode(llr).discrepancy + 1e-9).all()


def test_any_start_leads_to_the_same_word_and_limits_withhold_certificates():
    code = lte(34, crc="nr-crc6")
    llr, decoder = noisy(code, 3, 30)[1], search(code)
    best, junk = decoder.find(llr), np.random.default_rng(1).integers(0, 2, llr.shape, np.uint8)
    for start in (junk, best.codeword):
        found = decoder.find_from(llr, None, start)
        assert found.certified.all()
        assert np.array_equal(found.codeword, best.codeword)
        limits = best.discrepancy * np.resize([0.99, 1.01], 30)
        assert np.array_equal(decoder.find_from(llr, limits, start).certified, limits > best.discrepancy)


def test_it_refuses_other_codes_and_trellises_that_do_not_fit():
    with pytest.raises(SeqdecError, match="family turbo or lte-turbo"):
        search(seqdec.load_code("golay24"))
    with pytest.raises(SeqdecError, match="max_memory_mb is 1"):
        search(lte(6144), max_memory_mb=1)


@pytest.mark.parametrize(
    ("name", "options"), [("turbo", {"iterations": 10**6}), ("turbo-search", {"max_effort": 10**15})]
)
def test_both_decoders_can_be_interrupted(name, options):
    code = lte(512)
    decoder, llr = seqdec.load_decoder(name, code, **options), noisy(code, -3, 1)[1]
    assert_interrupted(decoder, llr, 0.05)
