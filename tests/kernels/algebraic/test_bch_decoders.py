"""`berlekamp-massey` and `chase`, against brute force, the binomial tail and published error rates."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import seqdec

PUBLISHED = np.loadtxt(Path(__file__).parents[2] / "data/bch-algebraic-rates.csv", delimiter=",", skiprows=3)


def bch(length, dimension, **keys):
    return {"family": "bch", "codeword_bits": length, "message_bits": dimension, **keys}


def cyclic(length, polynomial, **keys):
    return {"family": "cyclic", "codeword_bits": length, "polynomial": polynomial, **keys}


# Each with its designed distance, less any punctured bits.
SMALL = [
    ("hamming7", 3),
    ("golay23", 5),
    ("golay24", 6),
    (bch(7, 1), 7),
    (bch(15, 7), 5),
    (bch(15, 5, extended=True), 8),
    (bch(15, 7, primitive_polynomial="x^4 + x^3 + 1"), 5),
    (bch(31, 6), 15),
    (bch(25, 10), 7),
    (bch(31, 8, shorten=8), 7),
    (bch(31, 8, crc="x^3 + x + 1"), 11),
    (bch(15, 5, puncture="111111111111100"), 5),
    (cyclic(21, "0o1663"), 5),
    (cyclic(15, "x^5 + x^4 + x^2 + 1"), 4),
    (cyclic(15, "x^5 + x^4 + x^2 + 1", extended=True), 4),
]


def noisy(code, ebn0_db, count):
    rng = np.random.default_rng(1)
    sent = code.encode(rng.integers(0, 2, (count, code.message_bits), np.uint8))
    return sent, seqdec.load_channel("awgn").transmit(sent, ebn0_db=ebn0_db, rate=code.rate, rng=rng)


def all_words(code):
    return code.encode(np.array(list(itertools.product((0, 1), repeat=code.message_bits)), np.uint8))


def against(words, llr, weights):
    """The summed weight of the bits where each word contradicts each frame."""
    return (weights * (llr > 0)) @ words.T + (weights * (llr < 0)) @ (1 - words.T)


@pytest.mark.parametrize("erased", [0, 0.1])
@pytest.mark.parametrize(("definition", "distance"), SMALL, ids=str)
def test_errors_and_erasures_are_decoded_to_the_designed_distance(definition, distance, erased):
    code = seqdec.load_code(definition)
    words, llr = all_words(code), noisy(code, 1, 500)[1]
    llr *= np.random.default_rng(2).random(llr.shape) >= erased
    errors = against(words, llr, 1.0)
    near = 2 * errors.min(axis=1) + (llr == 0).sum(axis=1) < distance
    hard, chase = (seqdec.load_decoder(name, code).decode(llr) for name in ("berlekamp-massey", "chase"))
    assert near.any()
    assert np.array_equal(hard.failed, ~near)
    assert np.array_equal(hard.codeword[near], words[errors.argmin(axis=1)][near])
    assert not chase.failed[near].any()
    assert (chase.discrepancy <= hard.discrepancy + 1e-9)[near].all()
    costs = against(words, llr, np.abs(llr))
    for found in (hard, chase):
        assert np.array_equal(code.encode(found.message), found.codeword)
        assert np.allclose(found.discrepancy, (np.abs(llr) * (found.codeword != (llr < 0))).sum(axis=1))
        assert np.allclose(found.discrepancy[found.certified], costs.min(axis=1)[found.certified])
    assert chase.certified.any()


@pytest.mark.parametrize("positions", [0, 1, 4])
@pytest.mark.parametrize(
    ("definition", "length", "errors"),
    [(bch(15, 7), 15, 2), (bch(15, 5, extended=True), 15, 3), (bch(31, 8, crc="x^3 + x + 1"), 31, 5)],
    ids=str,
)
def test_chase_agrees_with_its_definition(definition, length, errors, positions):
    code = seqdec.load_code(definition)
    words, llr = all_words(code), noisy(code, 0, 150)[1]
    found = seqdec.load_decoder("chase", code, positions=positions).decode(llr)
    for index, (frame, costs) in enumerate(zip(llr, against(words, llr, np.abs(llr)), strict=True)):
        reached = np.zeros(len(words), bool)
        for flips in itertools.product((False, True), repeat=positions):
            pattern = frame[:length] < 0
            pattern[np.argsort(np.abs(frame[:length]))[:positions]] ^= np.array(flips, bool)
            reached |= (words[:, :length] != pattern).sum(axis=1) <= errors
        assert found.failed[index] == (not reached.any())
        assert found.failed[index] or found.discrepancy[index] == pytest.approx(costs[reached].min())
    assert (found.effort[~found.certified] == 2**positions).all()


@pytest.mark.parametrize(
    ("definition", "errors"),
    [("ebch128", 10), (bch(1000, 920), 8), (bch(4095, 3975, extended=True), 10)],
    ids=str,
)
def test_long_codes_correct_their_errors_and_no_more(definition, errors):
    code, rng = seqdec.load_code(definition), np.random.default_rng(3)
    sent, weights = noisy(code, 0, 60)[0], np.arange(60) % (errors + 2)
    flipped = rng.permuted(np.arange(code.codeword_bits) < weights[:, np.newaxis], axis=1)
    found = seqdec.load_decoder("berlekamp-massey", code).decode(np.float32(1) - 2 * (sent ^ flipped))
    near = weights <= errors
    assert np.array_equal(found.failed, ~near)
    assert np.array_equal(found.certified, near)
    assert np.array_equal(found.codeword[near], sent[near])


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: str(row[:4]))
def test_error_rates_match_the_binomial_tail_and_published_ones(row):
    length, dimension, errors, ebn0_db, frames, frame_errors = row
    code, count = seqdec.load_code(bch(int(length), int(dimension))), 10_000
    sent, llr = noisy(code, ebn0_db, count)
    found = seqdec.load_decoder("berlekamp-massey", code).decode(llr)
    wrong = (found.message != sent[:, : code.message_bits]).any(axis=1)
    tail = stats.binom.sf(errors, length, stats.norm.sf(np.sqrt(2 * code.rate * 10 ** (ebn0_db / 10))))
    variance = tail * (1 - tail)
    assert abs((wrong | found.failed).mean() - tail) < 4 * np.sqrt(variance / count)
    # The published rates count a declined frame only if its message is wrong.
    assert abs(wrong.mean() - frame_errors / frames) < 4 * np.sqrt(variance * (1 / count + 1 / frames))


@pytest.mark.parametrize("name", ["berlekamp-massey", "chase"])
def test_erasures_known_bits_and_nan(name):
    decoder = seqdec.load_decoder(name, seqdec.load_code(bch(15, 7)))
    found = decoder.decode([np.zeros(15), [-np.inf] + [np.inf] * 14, [-1] + [np.inf] * 14])
    assert found.failed.tolist() == [True, True, False]
    with pytest.raises(seqdec.SeqdecError, match="NaN"):
        decoder.decode([2.0] * 14 + [np.nan])


@pytest.mark.parametrize("name", ["berlekamp-massey", "chase"])
def test_other_codes_are_refused(name):
    for other in ("pac128", "conv-2-1-6", "qr48", "ads-b", cyclic(8, "x + 1")):
        with pytest.raises(seqdec.SeqdecError, match="narrow-sense BCH"):
            seqdec.load_decoder(name, seqdec.load_code(other))
    with pytest.raises(seqdec.SeqdecError, match="5 bits are punctured"):
        seqdec.load_decoder(name, seqdec.load_code(bch(15, 7, puncture="111111111100000")))


def test_too_many_positions_are_refused():
    with pytest.raises(seqdec.SeqdecError, match=r"positions.*16"):
        seqdec.load_decoder("chase", seqdec.load_code("hamming7"), positions=17)
