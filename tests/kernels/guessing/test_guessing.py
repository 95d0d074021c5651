"""The guessing decoders against brute force, a plain order of patterns, and published figures."""

import itertools

import numpy as np
import pytest
from random_codes import random_wrapped_code
from support import all_codewords, awkward_frames, best_costs, cost, noisy, random_block_code

import seqdec

GRANDS = [("grand", {}), ("orbgrand", {}), ("orbgrand", {"order": "1-line"}), ("sgrand", {})]


def random_code(length, size, seed=0, **keys):
    return seqdec.load_code(
        {"family": "random", "codeword_bits": length, "message_bits": size, "seed": seed, **keys}
    )


def plain_order(name, options, frame):
    """Every pattern as a list of positions, in the order of the papers."""
    magnitudes = np.abs(frame)
    places = np.arange(len(frame)) if name == "grand" else np.argsort(magnitudes, kind="stable")
    places = places[np.isfinite(magnitudes[places])]
    rising, half, offset = magnitudes[places], (len(places) + 1) // 2, 0
    if name == "grand":
        offset = 1000
    elif options and half > 1 and rising[0]:
        slope = (rising[half - 1] - rising[0]) / (half - 1)
        offset = min(max(np.floor(rising[0] / slope - 0.5), 0), 1000) if slope else 1000

    def key(ranks):
        score = rising[list(ranks)].sum() if name == "sgrand" else sum(ranks) + (1 + offset) * len(ranks)
        return score, len(ranks), ranks

    sets = (itertools.combinations(range(len(places)), weight) for weight in range(len(places) + 1))
    return [places[list(ranks)] for ranks in sorted(itertools.chain(*sets), key=key)]


@pytest.mark.parametrize(("name", "options"), GRANDS)
@pytest.mark.parametrize("skip_parity", [False, True])
@pytest.mark.parametrize("extended", [False, True])
def test_the_patterns_come_in_the_plain_order(name, options, skip_parity, extended):
    code = random_code(9, 2, 3, extended=extended)
    assert (code.generator.sum(axis=1) % 2).any() != extended
    llr = noisy(code, -3, 25)[1]
    if name != "sgrand":  # Its order among ties is its own.
        llr = np.vstack([llr, awkward_frames(code, np.random.default_rng(1))[5:25]])
    result = seqdec.load_decoder(name, code, skip_parity=skip_parity, **options).decode(llr)
    words = {word.tobytes() for word in all_codewords(code).astype(np.uint8)}
    assert not result.exhausted.any()
    for row, frame in enumerate(llr):
        queries = 0
        for flips in plain_order(name, options, frame):
            word = (frame < 0).astype(np.uint8)
            word[flips] ^= 1
            queries += not (skip_parity and extended and word.sum() % 2 and len(flips))
            if word.tobytes() in words:
                assert np.array_equal(result.codeword[row], word)
                break
        is_tied = name != "sgrand" and (~all_codewords(code)[:, frame != 0].any(axis=1)).sum() > 1
        assert result.failed[row] == (word.tobytes() not in words or is_tied)
        assert result.effort[row] == queries


def test_gcd_queries_the_information_patterns_that_are_cheaper_than_its_answer():
    code = random_code(20, 10)
    llr = noisy(code, 0, 200)[1]
    patterns = np.array(list(itertools.product((0, 1), repeat=10)))
    result = seqdec.load_decoder("gcd", code).decode(llr)
    cheaper = np.abs(llr[:, :10]) @ patterns.T <= best_costs(code, llr)[:, None] * (1 + 1e-9)
    assert np.array_equal(result.effort, cheaper.sum(axis=1))


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_two_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    code = random_wrapped_code(rng, "block", 6) if seed % 2 else random_block_code(rng, 6, 10)
    llr = awkward_frames(code, rng)
    best = best_costs(code, llr)
    for name, options in ("gcd", {}), ("sgrand", {}), ("sgrand", {"skip_parity": True}):
        result = seqdec.load_decoder(name, code, max_effort=2**17, **options).decode(llr)
        done = result.certified
        assert done.all() or (name == "sgrand" and code.codeword_bits > 17)
        assert np.array_equal(result.failed, ~done)
        assert np.array_equal(code.encode(result.message), result.codeword)
        np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword), rtol=1e-12)
        np.testing.assert_allclose(result.discrepancy[done], best[done], rtol=1e-12)


@pytest.mark.parametrize(("name", "options"), [*GRANDS, ("gcd", {})])
def test_more_than_64_checks(name, options):
    """Errors 64 checks apart cancel in the kernels' digest of the syndrome."""
    code = random_code(150, 8)
    messages = np.random.default_rng(1).integers(0, 2, (80, 8), np.uint8)
    llr = (4.0 - 8.0 * code.encode(messages)) * np.random.default_rng(2).uniform(0.9, 1, (80, 150))
    for row in range(80):
        llr[row, [row, row + 64]] *= -0.2
    result = seqdec.load_decoder(name, code, **options).decode(llr)
    assert np.array_equal(result.message, messages) and not result.failed.any()
    assert np.array_equal(code.encode(messages), result.codeword)


@pytest.mark.parametrize(("name", "options"), [*GRANDS, ("gcd", {})])
def test_a_frame_fits_exactly_when_its_queries_do(name, options):
    code = random_code(32, 22)
    llr = noisy(code, 2, 200)[1]
    needed = seqdec.load_decoder(name, code, **options).decode(llr).effort
    for limit in (1, 2, *np.sort(needed)[[100, 150, 190]].tolist()):
        result = seqdec.load_decoder(name, code, max_effort=limit, **options).decode(llr)
        assert np.array_equal(result.exhausted, needed > limit)
        assert np.array_equal(result.effort, np.minimum(needed, limit))
        assert np.array_equal(result.failed, result.exhausted & (name != "gcd"))


@pytest.mark.parametrize(("name", "options"), GRANDS[:3])
def test_the_scale_changes_no_answer(name, options):
    code = random_code(32, 22)
    decoder, llr = seqdec.load_decoder(name, code, **options), noisy(code, 1, 100)[1]
    llr /= np.abs(llr).max()
    plain = decoder.decode(llr)
    for scale in (2.0**-1000, 1.99 * 2.0**1023):
        scaled = decoder.decode(llr * scale)
        assert np.array_equal(scaled.codeword, plain.codeword) and not scaled.failed.any()
        assert np.array_equal(scaled.effort, plain.effort)


@pytest.mark.parametrize("name", ["sgrand", "gcd"])
def test_a_limit_ends_the_search_and_hides_no_word_below_it(name):
    code = random_code(32, 20)
    decoder, llr = seqdec.load_decoder(name, code), noisy(code, 0, 100)[1]
    free = decoder.decode(llr)
    above, below = (decoder.search_within(llr, free.discrepancy * factor + 1e-9) for factor in (1.01, 0.5))
    assert above.certified.all() and np.array_equal(above.codeword, free.codeword)
    assert np.array_equal(below.certified, free.discrepancy == 0)
    assert below.effort.sum() < free.effort.sum() / 3


@pytest.mark.parametrize("name", ["sgrand", "gcd"])
def test_ties_cost_the_same_queries_at_any_scale(name):
    code = random_code(24, 12)
    decoder, signs = seqdec.load_decoder(name, code), np.sign(noisy(code, -2, 100)[1])
    assert np.array_equal(
        decoder.decode(signs * 0.1).discrepancy.round(9) * 10, decoder.decode(signs).discrepancy
    )
    assert decoder.decode(signs * 0.1).effort.sum() < 1.1 * decoder.decode(signs).effort.sum()


# Duffy's results for random codes, with no abandonment: the error rate, the mean queries, and his frames.
@pytest.mark.parametrize(
    ("name", "options", "size", "ebn0_db", "error_rate", "queries", "frames"),
    [
        ("grand", {}, (128, 116), 5, 0.203, 907, 1728),
        ("grand", {}, (128, 116), 7, 7.7e-3, 35.9, 25_955),
        ("orbgrand", {}, (128, 116), 4, 0.104, 404, 1448),
        ("orbgrand", {}, (128, 116), 5, 0.0109, 51.4, 13_745),
        ("orbgrand", {"order": "1-line"}, (128, 116), 4, 0.104, 431, 4820),
        ("orbgrand", {"order": "1-line"}, (128, 116), 5, 0.0110, 43.5, 45_582),
        ("sgrand", {}, (32, 26), 0, 0.701, 46.0, 3343),
        ("sgrand", {}, (32, 26), 2, 0.265, 19.1, 3776),
        ("sgrand", {}, (32, 26), 4, 0.0384, 4.03, 26_039),
    ],
)
def test_published_error_rates_and_queries(name, options, size, ebn0_db, error_rate, queries, frames):
    """The published figure is of one code, so it should look like one more of ours, on fewer frames."""
    ours, samples = 6000, []
    for seed in range(10):
        code = random_code(*size, seed)
        messages, llr = noisy(code, ebn0_db, ours, seed)
        result = seqdec.load_decoder(name, code, **options).decode(llr)
        samples.append([(result.message != messages).any(axis=1), result.effort])
    for values, published in zip(np.swapaxes(samples, 0, 1), (error_rate, queries), strict=True):
        between = max(values.mean(axis=1).var(ddof=1) - values.var() / ours, 0)
        deviation = np.sqrt(1.1 * between + values.var() * (1 / frames + 1 / values.size))
        assert abs(values.mean() - published) < 3 * deviation
