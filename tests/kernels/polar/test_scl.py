"""List decoding, against a plain reference, brute force and published error rates."""

import csv
import signal

import numpy as np
import pytest
from support import ROOT, all_codewords, assert_interrupted, awkward_frames, best_costs, cost, noisy

import seqdec
from seqdec import gf2
from seqdec_kernels.polar.tree import transform

UPLINK = {"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}
CODES = {
    "pac": "pac128",
    "pac-crc8": {"name": "pac128", "crc": "x^8 + x^7 + x^6 + x^5 + x^4 + x^3 + 1"},
    "uplink": UPLINK,
    "reed-muller": {"family": "reed-muller", "order": 3, "variables": 7},
    "pbch": "nr-pbch",
}
LINES = (ROOT / "tests/data/list-decoding-rates.csv").read_text().splitlines()
PUBLISHED = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


def next_llr(llr, decided):
    """The LLR of the next bit of u, from scratch."""
    if len(llr) == 1:
        return llr[0]
    (a, b), half = np.split(llr, 2), len(llr) // 2
    if len(decided) < half:
        return next_llr(np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b)), decided)
    return next_llr(b + a * (1.0 - 2 * transform(np.array([decided[:half]]))[0]), decided[half:])


def plain_list(code, llr, size):
    """The list's messages, best first. A bit of u is free unless a parity check ends at it."""
    checks, ends = gf2.row_reduce(gf2.null_space(transform(code.generator))[:, ::-1])
    ending = {len(llr) - 1 - end: check[::-1] for end, check in zip(ends, checks, strict=True)}
    paths = [(0.0, [])]
    for level in range(len(llr)):
        longer = []
        for metric, u in paths:
            value = next_llr(llr, u)
            for bit in [int(ending[level][:level] @ u) % 2] if level in ending else [0, 1]:
                longer.append((metric + abs(value) * (bit != (value < 0)), [*u, bit]))
        paths = sorted(longer)[:size]
    return code.solve(transform(np.array([u for _, u in paths])))


def random_code(rng):
    while True:
        length = int(2 ** rng.integers(1, 7))
        keys = {"family": "polar", "codeword_bits": length, "message_bits": int(rng.integers(1, 8))}
        if rng.random() < 0.3:
            keys = {
                "family": "polar",
                "codeword_bits": length,
                "profile": np.sort(rng.permutation(length)[:8]),
            }
        if rng.random() < 0.5:
            keys["convolution"] = f"0o{rng.integers(1, 200):o}"
        if rng.random() < 0.5:
            keys["crc"] = "x^3 + x + 1"
        if rng.random() < 0.3:
            keys["send"] = rng.integers(0, length, 2 * length)
        try:
            return seqdec.load_code(keys)
        except seqdec.SeqdecError:
            continue


@pytest.mark.parametrize("size", [1, 3, 8])
@pytest.mark.parametrize(
    "keys",
    [
        {"name": "pac128", "codeword_bits": 32, "message_bits": 16},
        {"family": "reed-muller", "order": 2, "variables": 5},
        {"family": "nr-polar", "message_bits": 12, "codeword_bits": 32},
        {"family": "nr-polar", "message_bits": 12, "codeword_bits": 25},
        {"family": "nr-polar", "message_bits": 12, "codeword_bits": 64, "link": "downlink"},
    ],
)
def test_it_keeps_the_paths_of_a_plain_list_decoder(keys, size):
    code = seqdec.load_code(keys)
    parent, llr = code.parent, noisy(code, 1, 12)[1]
    result = seqdec.load_decoder("scl", code, list_size=size).decode(llr)
    for frame, message, failed in zip(llr, result.message, result.failed, strict=True):
        if parent is None:
            assert (message == plain_list(code, frame, size)[0]).all() and not failed
            continue
        gathered = np.where(parent.code.generator.any(axis=0), parent.gather(frame[np.newaxis])[0], 1e6)
        listed = plain_list(parent.code, gathered, size)
        passes = ~gf2.multiply(listed, parent.checks.T).any(axis=1)
        assert failed == (not passes.any())
        assert (message == listed[passes.argmax(), parent.message_positions]).all()


@pytest.mark.parametrize("seed", range(40))
def test_a_full_list_is_ml_and_a_short_one_certifies_only_ml(seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng)
    llr = awkward_frames(code, rng)
    if code.parent and code.parent.repeats:
        llr = llr[np.isfinite(llr).all(axis=1)]  # Copies of one bit must not both be known, and differ.
    best = best_costs(code, llr)
    for size in (1, 2, 5, 1024):
        result = seqdec.load_decoder("scl", code, list_size=size).decode(llr)
        assert (code.encode(result.message) == result.codeword).all()
        np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword), rtol=1e-9)
        np.testing.assert_allclose(result.discrepancy[result.certified], best[result.certified], rtol=1e-9)
        assert not result.exhausted.any()
    np.testing.assert_allclose(result.discrepancy, best, rtol=1e-9)
    is_tied = ((llr != 0).astype(int) @ all_codewords(code).T == 0).sum(axis=1) > 1
    declined = is_tied & seqdec.load_decoder("scl", code).declines_ties
    assert np.array_equal(result.failed, declined) and np.array_equal(result.certified, ~declined)


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-70, 2.0**900, 2.0**1019])
def test_scale_changes_nothing(scale):
    code = seqdec.load_code(UPLINK, codeword_bits=100)
    decoder, llr = seqdec.load_decoder("scl", code), noisy(code, 2, 200)[1]
    plain, scaled = decoder.decode(llr), decoder.decode(llr * scale)
    assert plain.failed.any() and plain.certified.any()
    for field in ("message", "certified", "failed"):
        assert (getattr(plain, field) == getattr(scaled, field)).all()


@pytest.mark.parametrize("budget", [{"max_effort": 1}, {"max_effort": 900}, {"max_memory_mb": 0.01}])
def test_a_budget_shortens_the_list_and_says_so(budget):
    code = seqdec.load_code("pac128")
    result = seqdec.load_decoder("scl", code, list_size=64, **budget).decode(noisy(code, 2, 50)[1])
    assert result.exhausted.any() and (result.exhausted ^ result.certified).all()
    assert (code.encode(result.message) == result.codeword).all()
    assert result.effort.max() <= budget.get("max_effort", 1000)


def test_it_can_be_interrupted():
    code = seqdec.load_code(UPLINK, message_bits=500, codeword_bits=1024)
    decoder, llr = seqdec.load_decoder("scl", code, list_size=4096), noisy(code, 1, 4000)[1]
    decoder.decode(llr[:0])
    assert_interrupted(decoder, llr, 0.3, signal.ITIMER_VIRTUAL)


@pytest.mark.parametrize("name", ["golay24", "ebch128", "lte-tbcc"])
def test_it_refuses_other_codes(name):
    with pytest.raises(seqdec.SeqdecError, match="it needs a polar"):
        seqdec.load_decoder("scl", seqdec.load_code(name))


@pytest.mark.slow
@pytest.mark.parametrize("point", PUBLISHED, ids=lambda point: "-".join(list(point.values())[:3]))
def test_published_error_rates(point):
    code, rate = seqdec.load_code(CODES[point["code"]]), int(point["errors"]) / int(point["frames"])
    frames = max(2000, round(150 / rate))
    messages, llr = noisy(code, float(point["ebn0_db"]), frames)
    result = seqdec.load_decoder("scl", code, list_size=int(point["list_size"])).decode(llr)
    measured = np.mean((result.message != messages).any(axis=1) | result.failed)
    assert abs(measured - rate) < 3.5 * np.sqrt(rate * (1 - rate) * (1 / frames + 1 / int(point["frames"])))


@pytest.mark.slow
@pytest.mark.parametrize("point", PUBLISHED, ids=lambda point: "-".join(list(point.values())[:3]))
def test_ml_is_never_worse_than_the_published_lists(point):
    code, rate = seqdec.load_code(CODES[point["code"]]), int(point["errors"]) / int(point["frames"])
    frames = round(30 / rate)
    messages, llr = noisy(code, float(point["ebn0_db"]), frames)
    # A frame that runs out of effort counts with its guess, which can only add errors.
    result = seqdec.load_decoder("ml", code, max_effort=10**7).decode(llr)
    measured = np.mean((result.message != messages).any(axis=1))
    assert measured < rate + 3.5 * np.sqrt(rate * (1 - rate) * (1 / frames + 1 / int(point["frames"])))
