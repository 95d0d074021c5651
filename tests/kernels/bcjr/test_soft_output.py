"""`bcjr` against sums over all codewords, whose costs are exact integers."""

import signal

import numpy as np
import pytest
from random_codes import random_wrapped_code
from support import awkward_frames, convolutional, noisy, random_block_code, random_convolutional_code

import seqdec
from seqdec_kernels.common import simd

CERTAIN = np.finfo(float).max
UNIT = 1 << 1074
KNOWN = UNIT << 1100


def as_integer(size):
    if size == np.inf:
        return KNOWN
    numerator, denominator = float(size).as_integer_ratio()
    return numerator * UNIT // denominator


def as_float(cost):
    return cost / UNIT if abs(cost) < int(CERTAIN) * UNIT else CERTAIN if cost > 0 else -CERTAIN


def brute_force(code, llr, prior):
    messages = np.arange(2**code.message_bits)[:, None] >> np.arange(code.message_bits) & 1
    words = np.hstack([code.encode(messages), messages]).astype(bool)
    posteriors, confidences = [], []
    for frame in np.hstack([llr, prior]):
        sizes = np.array([as_integer(size) for size in np.abs(frame)], object)
        costs = np.array([sum(sizes[wrong]) for wrong in words != (frame < 0)], object)
        order = np.argsort(costs)
        costs, ranked, shares = costs[order], words[order], {}

        def log_sum(members, costs=costs, shares=shares):
            """The least cost, and the logarithm of the sum relative to it."""
            best = members.argmax()
            if best not in shares:
                shares[best] = np.exp([-as_float(max(cost - costs[best], 0)) for cost in costs])
            return costs[best], np.log(shares[best][members].sum())

        row = []
        for ones in ranked.T:
            if ones.all() or not ones.any():
                row.append(-CERTAIN if ones[0] else CERTAIN)
                continue
            (cost0, rest0), (cost1, rest1) = log_sum(~ones), log_sum(ones)
            row.append(as_float(cost1 - cost0) + (rest0 - rest1))
        posteriors.append(row)
        confidences.append(np.exp(-log_sum(np.ones(len(costs), bool))[1]))
    return np.array(posteriors), np.array(confidences)


def joined(soft):
    return np.hstack([soft.codeword_llr, soft.message_llr])


def assert_exact(code, llr, prior, **options):
    decoder = seqdec.load_decoder("bcjr", code, **options)
    posteriors, confidence = brute_force(code, llr, prior)
    results = []
    for name in reversed(simd.available()):
        simd.use(name)
        results.append(decoder.soft(llr, prior))
    for soft in results:
        np.testing.assert_allclose(joined(soft) / 4, posteriors / 4, rtol=1e-13, atol=1e-13)
        np.testing.assert_allclose(soft.confidence, confidence, rtol=1e-12)
        assert np.array_equal(joined(soft), joined(results[0]))


def hard_cases(code, rng):
    llr = awkward_frames(code, rng)
    llr[1:5] *= np.array([10, 40, 150, 1000])[:, None]  # Around the end of the range of probabilities.
    llr[40:42] = np.sign(llr[40:42]) * np.where(rng.random(llr[40:42].shape) < 0.7, [[1e300], [1.7e308]], 1)
    prior = rng.normal(0, 2, (len(llr), code.message_bits))
    prior *= rng.choice([0, 0, 1, 1, 1e3, 1e200], (len(llr), 1))
    prior[::4][rng.random(prior[::4].shape) < 0.3] = rng.choice([np.inf, -np.inf])
    return llr, prior


KINDS = {
    "block": lambda rng: random_block_code(rng, max_bits=6),
    "zero": lambda rng: random_convolutional_code(rng, ["zero"], max_bits=6),
    "truncated": lambda rng: random_convolutional_code(rng, ["truncated"], max_bits=6),
    "tail-biting": lambda rng: random_convolutional_code(rng, ["tail-biting"], max_bits=6),
    "derived block": lambda rng: random_wrapped_code(rng, "block", max_bits=6),
    "derived convolutional": lambda rng: random_wrapped_code(rng, "convolutional", max_bits=6),
}


@pytest.mark.parametrize("kind", KINDS)
def test_random_codes_equal_brute_force(kind):
    rng = np.random.default_rng(11)
    for _ in range(4):
        code = KINDS[kind](rng)
        assert_exact(code, *hard_cases(code, rng))


@pytest.mark.parametrize(
    "definition",
    [
        "hamming7",
        {"family": "bch", "codeword_bits": 15, "message_bits": 7},
        {"family": "reed-muller", "order": 1, "variables": 5},
        {"family": "polar", "codeword_bits": 16, "message_bits": 8},
        {"family": "polar", "codeword_bits": 32, "message_bits": 7, "convolution": 133},
        {"family": "polar", "codeword_bits": 32, "message_bits": 5, "crc": "x^3 + x + 1"},
    ],
    ids=str,
)
def test_families_equal_brute_force(definition):
    code = seqdec.load_code(definition)
    assert_exact(code, *hard_cases(code, np.random.default_rng(3)))


def test_nr_polar_equals_brute_force():
    code = seqdec.load_code({"family": "nr-polar", "codeword_bits": 70, "message_bits": 12})
    assert_exact(code, noisy(code, 0, 1)[1], np.random.default_rng(1).normal(size=(1, 12)))


def test_message_bits_that_need_several_trellises():
    code = seqdec.load_code({"family": "reed-muller", "order": 2, "variables": 4})
    llr, prior = noisy(code, 1, 2)[1], np.zeros((2, 11))
    assert len(seqdec.load_decoder("bcjr", code, max_memory_mb=0.009)._without_priors) > 1
    prior[1, 2] = 1.5
    assert_exact(code, llr, prior, max_memory_mb=0.009)
    with pytest.raises(seqdec.SeqdecError, match=r"with priors on these message bits.* MB"):
        seqdec.load_decoder("bcjr", code, max_memory_mb=0.009).soft(llr, np.ones(11))


@pytest.mark.parametrize("scale", [1e-9, 1e-20, 1e-300])
def test_faint_frames_keep_their_digits(scale):
    """To first order a bit learns only from its copies."""
    code = seqdec.load_code("golay24")
    llr = noisy(code, 2, 5)[1]
    soft = seqdec.load_decoder("bcjr", code).soft(llr * scale)
    np.testing.assert_allclose(soft.codeword_llr / scale, llr, atol=1e-6 * np.abs(llr).max())


def test_a_path_that_is_out_of_range_from_both_ends_is_not_lost():
    code = seqdec.load_code({"family": "linear", "generator": np.ones((1, 40), int)})
    llr = np.array([100.0] * 9 + [-100.0] * 22 + [100.0] * 9)
    assert seqdec.load_decoder("bcjr", code).soft(llr).message_llr == pytest.approx(-400)


@pytest.mark.parametrize("keys", [{}, {"termination": "tail-biting"}, {"crc": "x^3 + x + 1"}], ids=str)
def test_long_frames(keys):
    """The two passes agree, and scaled up, the signs are the ML word."""
    code = convolutional([15, 17], 3000, **keys)
    decoder, (messages, llr) = seqdec.load_decoder("bcjr", code), noisy(code, 3, 3)
    assert np.array_equal(decoder.soft(llr * 1e9).message_llr < 0, decoder.decode(llr).message)
    prior = np.zeros(messages.shape)
    prior[:, 7] = 1.0 - 2.0 * messages[:, 7]
    scaled, wide = decoder.soft(llr, 200 * prior), decoder.soft(llr, 2000 * prior)
    np.testing.assert_allclose(scaled.message_llr[:, 100:-100], wide.message_llr[:, 100:-100], atol=1e-12)
    np.testing.assert_allclose(scaled.confidence, wide.confidence, rtol=1e-10)


def test_confidence_is_the_rate_of_right_answers():
    code = seqdec.load_code("ccsds-k7", message_bits=40)
    decoder, (messages, llr) = seqdec.load_decoder("bcjr", code), noisy(code, 1, 4000)
    excess = (decoder.decode(llr).message == messages).all(axis=1) - decoder.soft(llr).confidence
    assert abs(excess.mean()) < 4 * excess.std() / np.sqrt(len(excess))


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("ebch128", {}, r"2\^\d+ states needs .* MB, and max_memory_mb is 400"),
        ("tbcc128-m14", {}, r"2\^28 states needs"),
        ("golay24", {"max_effort": 1000}, "branch metrics, and max_effort is 1,000"),
    ],
)
def test_large_trellises_are_refused_with_their_size(code, options, words):
    with pytest.raises(seqdec.SeqdecError, match=words):
        seqdec.load_decoder("bcjr", seqdec.load_code(code), **options)


def test_huge_values_stay_within_the_memory():
    code = convolutional([171, 133], 100)
    decoder, llr = seqdec.load_decoder("bcjr", code, max_memory_mb=0.2), noisy(code, 2, 9)[1]
    assert np.array_equal(joined(decoder.soft(llr)), joined(seqdec.load_decoder("bcjr", code).soft(llr)))
    with pytest.raises(seqdec.SeqdecError, match=r"such large LLRs needs .* MB"):
        decoder.soft(llr * 1e300)


@pytest.mark.parametrize(("scale", "frames"), [(1, 2000), (1e300, 2)])
def test_it_can_be_interrupted(scale, frames):
    """A kernel that never looked for signals would let one through for each call."""
    code = convolutional([561, 753], 40, termination="tail-biting")
    decoder, llr = seqdec.load_decoder("bcjr", code), noisy(code, 2, frames)[1] * scale
    calls = []

    def stop_at_the_tenth(_, frame):
        calls.append((frame.f_code.co_name, frame.f_lasti))
        if calls[-1][0] == "search_soft" and calls.count(calls[-1]) == 10:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, stop_at_the_tenth)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01, 0.01)
        with pytest.raises(KeyboardInterrupt):
            decoder.soft(llr)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
