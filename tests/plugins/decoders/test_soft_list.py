"""`soft-list` against `bcjr`, against what was sent, and in the manual's product decoder."""

import dataclasses
import pickle
import re

import numpy as np
import pytest
from random_codes import random_wrapped_code
from support import ROOT, noisy

import seqdec

CERTAIN = np.finfo(float).max
POLAR = {"family": "polar", "codeword_bits": 32, "message_bits": 16}
WIFI = {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 324}


def ebch(length, message_bits):
    return {"family": "bch", "codeword_bits": length - 1, "message_bits": message_bits, "extended": True}


def log_loss(llr, bits):
    return np.logaddexp(0, -llr * (1 - 2.0 * bits)).mean()


def both(code, llr, prior=None, **options):
    ours = seqdec.load_decoder("soft-list", code, **options).soft(llr, prior)
    return ours, seqdec.load_decoder("bcjr", code).soft(llr, prior)


@pytest.mark.parametrize("with_priors", [False, True])
@pytest.mark.parametrize(
    ("code", "ebn0_db"),
    [
        (ebch(32, 26), 2),
        (ebch(32, 21), 3),
        ("golay24", 2),
        ("golay23", 2),
        (POLAR, 2),
        ({"family": "convolutional", "generators": [23, 35], "message_bits": 16}, 2),
    ],
)
def test_it_is_near_bcjr(code, ebn0_db, with_priors):
    code, rng = seqdec.load_code(code), np.random.default_rng(1)
    messages = rng.integers(0, 2, (1000, code.message_bits))
    words = code.encode(messages)
    llr = seqdec.load_channel("awgn").transmit(words, ebn0_db=ebn0_db - with_priors, rate=code.rate, rng=rng)
    prior = 0.5 - messages + rng.normal(size=messages.shape) if with_priors else None
    ours, exact = both(code, llr, prior)
    assert np.abs(ours.confidence - exact.confidence).mean() < 0.01
    assert log_loss(ours.codeword_llr, words) < 1.05 * log_loss(exact.codeword_llr, words)
    assert log_loss(ours.message_llr, messages) < 1.05 * log_loss(exact.message_llr, messages)
    assert (ours.approximate, exact.approximate) == (True, False)


@pytest.mark.parametrize("seed", range(20))
def test_a_list_of_the_whole_code_is_exact(seed):
    rng = np.random.default_rng(seed)
    code = random_wrapped_code(rng, ["block", "convolutional"][seed % 2], max_bits=8)
    llr, prior = 3 * rng.normal(size=(6, code.codeword_bits)), rng.normal(size=(6, code.message_bits))
    llr[1, ::2], llr[2, :1], prior[:3], prior[5, 0] = 0, -np.inf, 0, np.inf
    llr[3] *= 1000
    ours, exact = both(code, llr, prior, list_size=256)
    assert ours.approximate is False
    for name, values in vars(exact).items():
        np.testing.assert_allclose(getattr(ours, name), values, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize(
    ("code", "ebn0_db", "frames", "options"),
    [
        ("pac128", 0.5, 300, {}),
        ("ebch128", 1.5, 500, {"max_effort": 300}),  # No list is certified, and many miss the ML codeword.
        pytest.param("pac128", 1, 3000, {}, marks=pytest.mark.slow),
        pytest.param("ebch128", 1, 150, {}, marks=pytest.mark.slow),
    ],
)
def test_the_confidence_is_calibrated_beyond_bcjr(code, ebn0_db, frames, options):
    code = seqdec.load_code(code)
    messages, llr = noisy(code, ebn0_db, frames)
    decoder = seqdec.load_decoder("ml", code, **options)
    confidence = decoder.soft(llr).confidence
    first = decoder.decode_list(llr, 8).message[:, 0] if options else decoder.decode(llr).message
    right = (first == messages).all(axis=1)
    assert 0 < right.mean() < 0.95
    for low, high in [(0, 0.5), (0.5, 0.9), (0.9, 1), (0, 1)]:
        among = (low <= confidence) & (confidence <= high)
        spread = np.sqrt((confidence * (1 - confidence))[among].sum())
        assert abs(right[among].sum() - confidence[among].sum()) <= 3.5 * spread + 1


@pytest.mark.parametrize("options", [{}, {"list_size": 1}, {"max_effort": 5}])
@pytest.mark.parametrize(
    "code",
    ["golay24", "golay23", POLAR, {"family": "convolutional", "generators": [7, 5], "message_bits": 12}],
)
def test_extreme_values_give_finite_outputs(code, options):
    code, rng = seqdec.load_code(code), np.random.default_rng(2)
    sizes = np.array([0, 5e-324, 1e-9, 1, 800, 1e20, 1e300, CERTAIN, np.inf])
    width = code.codeword_bits + code.message_bits
    values = np.vstack([np.repeat(sizes[:, None], width, axis=1), rng.choice(sizes, (60, width))])
    llr, prior = np.hsplit(values * rng.choice([-1, 1], values.shape), [code.codeword_bits])
    decoder = seqdec.load_decoder("soft-list", code, **options)
    for soft in decoder.soft(llr), decoder.soft(llr, prior):
        assert np.isfinite(soft.codeword_llr).all() and np.isfinite(soft.message_llr).all()
        assert ((soft.confidence >= 0) & (soft.confidence <= 1)).all()
        assert soft.confidence[0] == pytest.approx(0.5**code.message_bits, rel=0.01)
        assert np.abs(soft.codeword_llr[0]).max() < 0.01
    word = code.encode(rng.integers(0, 2, code.message_bits))
    known = decoder.soft(np.where(word, -np.inf, np.inf))
    assert known.confidence == 1 and np.array_equal(known.codeword_llr, np.where(word, -CERTAIN, CERTAIN))


@pytest.mark.parametrize("code", [WIFI, {"family": "nr-ldpc", "message_bits": 100, "codeword_bits": 300}])
def test_hopeless_lists_are_refused_with_advice(code):
    code = seqdec.load_code(code)
    with pytest.raises(seqdec.NotOffered, match=r"out of reach.*The decoder bp"):
        seqdec.load_decoder("ml", code).soft(np.full(code.codeword_bits, 2.0))


def test_the_mark_is_no_field_and_is_not_guessed():
    class Silent(seqdec.Decoder):
        name = "silent"

        def search(self, llr):
            raise NotImplementedError

        def search_soft(self, llr, prior):
            return seqdec.SoftResult(message_llr=prior, codeword_llr=llr)

    assert Silent(seqdec.load_code("hamming7")).soft(np.full(7, 2.0)).approximate is None
    for name, code in [("bp", WIFI), ("turbo", {"family": "lte-turbo", "message_bits": 40})]:
        code = seqdec.load_code(code)
        soft = seqdec.load_decoder(name, code).soft(np.full(code.codeword_bits, 2.0))
        assert pickle.loads(pickle.dumps(soft)).approximate is True
        assert [*vars(soft)] == [*dataclasses.asdict(soft)] == ["message_llr", "codeword_llr", "confidence"]


def test_the_command_says_when_it_is_approximate(cli):
    np.save("a.npy", llr := noisy(code := seqdec.load_code("pac128"), 1, 3)[1])
    printed = cli("decode", "pac128", "a.npy", "--soft", "--format", "json")
    expected = seqdec.load_decoder("soft-list", code).soft(llr).confidence
    assert [row["confidence"] for row in printed.json] == expected.tolist() and "approximate" in printed.err
    assert "approximate" not in cli("decode", "hamming7", "--soft", stdin=b"-1 2 3 4 5 6 7").err


# AFF3CT's reference curve for the Chase-Pyndiah decoder, with 5 flipped positions and 8 iterations.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("ebn0_db", "frames", "published"), [(2, 1000, 104 / 1414), (2.25, 3000, 100 / 5423)]
)
def test_the_manuals_product_decoder_is_as_good_as_chase_pyndiah(ebn0_db, frames, published):
    section = (ROOT / "docs/high-rate.md").read_text().partition("## A product code")[2]
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], page := {})
    assert page["frame_errors"](ebn0_db, frames, np.random.default_rng(2)) <= published * frames
