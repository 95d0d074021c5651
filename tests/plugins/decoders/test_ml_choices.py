"""Which decoders `ml` picks, and that a frame handed from one to the next keeps its answer."""

from contextlib import suppress

import numpy as np
import pytest
from support import convolutional, cost, noisy

import seqdec


def polar(family, length, size, **keys):
    return {"family": family, "codeword_bits": length, "message_bits": size, **keys}


def planned(decoder):
    return " ".join(stage.name for stage in decoder._planner.planned)


# Where benchmarks/ml_choice.py shows one search to be far quicker on hard frames than the others.
@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("golay24", "guided-osd"),
        ("pac128", "polar-search"),
        ("ebch128", "polar-search"),
        (polar("nr-polar", 8000, 32), "polar-search"),
        (polar("nr-polar", 128, 99, link="downlink"), "guided-osd"),
        (polar("nr-polar", 128, 105), "guided-osd"),
        (polar("polar", 128, 104, crc="nr-crc24c"), "guided-osd"),
        (polar("bch", 127, 99), "guided-osd"),
        (polar("bch", 127, 8), "polar-search"),
        ({"family": "lte-turbo", "message_bits": 16, "crc": "lte-crc24a"}, "guided-osd"),
        ("ccsds-k7", "viterbi"),
        ("lte-pbch", "list-viterbi"),
        ("m17-lsf", "checked-viterbi list-viterbi"),
        ("tbcc128-m14", "guided-osd list-viterbi"),
        ("conv-2-1-16", "two-trees viterbi"),
        ("wspr", "two-trees bidirectional"),
    ],
    ids=str,
)
def test_the_stages(code, names):
    assert planned(seqdec.load_decoder(seqdec.load_code(code))) == names


def test_a_polar_code_is_known_as_a_bare_matrix():
    code = seqdec.load_code({"family": "linear", "parity_check": seqdec.load_code("pac128").parity_check})
    assert planned(seqdec.load_decoder(code)) == "polar-search"


def test_the_choice_is_the_same_on_every_instruction_set(instruction_set):
    stages = seqdec.load_decoder(seqdec.load_code("tbcc128-m14")).stages
    assert [stage.options.max_effort for stage in stages[:2]] == [24042, 7 * 10**9 - 24042]


MIXED = [
    polar("nr-polar", 108, 40, link="downlink"),
    polar("nr-polar", 140, 30, link="downlink", rnti="unknown"),
    polar("nr-ldpc", 90, 40, redundancy_version=3, crc="nr-crc6"),
    polar("nr-ldpc", 300, 24),
    {"family": "lte-turbo", "message_bits": 40},
    {
        "family": "convolutional",
        "generators": [13, 15],
        "feedback": 13,
        "message_bits": 30,
        "crc": "nr-crc16",
    },
    {"name": "ccsds-k7", "message_bits": 30, "crc": "CRC-16/IBM-3740", "send": [*range(100), 0, 1]},
    {"name": "conv-2-1-16", "message_bits": 30, "puncture": "1110"},
]


@pytest.mark.parametrize("spec", MIXED, ids=range(len(MIXED)))
@pytest.mark.parametrize("budget", [3 * 10**4, 10**6])
def test_it_certifies_what_any_exact_decoder_does_with_a_tenth(spec, budget):
    code = seqdec.load_code(spec)
    llr = np.vstack([noisy(code, ebn0_db, 12, seed=ebn0_db)[1] for ebn0_db in (1, 3, 6, 12)])
    decoder = seqdec.load_decoder("ml", code, max_effort=budget)
    ours, rivals = decoder.decode(llr), 0
    assert np.array_equal(code.encode(ours.message), ours.codeword)
    np.testing.assert_allclose(ours.discrepancy, cost(llr, ours.codeword))
    assert [decoder.decode(frame).effort for frame in llr[::6]] == ours.effort[::6].tolist()
    for name in [
        "guided-osd",
        "branch-and-cut",
        "polar-search",
        "turbo-search",
        "list-viterbi",
        "gda",
        "mlsda",
    ]:
        with suppress(seqdec.NotApplicable):
            theirs = seqdec.load_decoder(name, code, max_effort=budget // 10).decode(llr)
            proved = theirs.certified & (theirs.effort <= budget // 10)
            assert ours.certified[proved].all(), name
            np.testing.assert_allclose(ours.discrepancy[proved], theirs.discrepancy[proved], rtol=1e-5)
            rivals += proved.any()
    assert rivals


@pytest.mark.parametrize(
    "spec",
    [
        *MIXED,
        *(polar("nr-ldpc", 1200, 480, redundancy_version=version) for version in range(4)),
        polar("nr-ldpc", 9000, 3000, redundancy_version=1),
        polar("polar", 512, 200, send=[*range(1, 512, 3), *range(2, 512, 3), *range(0, 512, 6)]),
        {"family": "lte-turbo", "message_bits": 1024, "puncture": "011"},
        {"name": "tbcc128-m14", "message_bits": 400},
        "wspr",
        "ebch128",
    ],
    ids=lambda spec: str(spec)[:60],
)
@pytest.mark.parametrize("budget", [1, 10**10])
def test_a_frame_whose_signs_form_a_codeword_is_certified_at_once(spec, budget):
    code, rng = seqdec.load_code(spec), np.random.default_rng(2)
    messages = rng.integers(0, 2, (3, code.message_bits))
    llr = (1.0 - 2.0 * code.encode(messages)) * rng.uniform(0.01, 9, (3, code.codeword_bits))
    found = seqdec.load_decoder("ml", code, max_effort=budget).decode(llr)
    assert found.certified.all() and not found.exhausted.any() and np.array_equal(found.message, messages)
    assert (found.effort <= 1000 * code.codeword_bits).all()


@pytest.mark.parametrize(
    ("bits", "keys"), [(48, {}), (60, {"puncture": "111110"}), (70, {"feedback": [2335]})]
)
def test_tail_biting_frames_are_handed_on(bits, keys):
    code = convolutional([2335, 3661], bits, termination="tail-biting", **keys)
    llr, decoder = np.vstack([noisy(code, 0, 8)[1], noisy(code, 4, 8)[1]]), seqdec.load_decoder(code)
    ours, plain = decoder.decode(llr), seqdec.load_decoder("viterbi", code).decode(llr)
    assert len(decoder._planner.planned) > 1 and ours.certified.all()
    assert np.array_equal(ours.message, plain.message) and np.array_equal(ours.codeword, plain.codeword)
    np.testing.assert_allclose(decoder.decode_list(llr[:3], 2).discrepancy[:, 0], plain.discrepancy[:3])


@pytest.mark.parametrize(
    "keys", [{}, {"puncture": "111110"}, {"termination": "truncated"}, {"send": [*range(99), 0]}]
)
def test_a_best_path_is_kept_only_if_it_passes_the_crc(keys):
    code = convolutional([133, 171], 40, crc="nr-crc6", **keys)
    llr, decoder = noisy(code, 2, 300)[1], seqdec.load_decoder(code)
    ours, plain = decoder.decode(llr), seqdec.load_decoder("list-viterbi", code).decode(llr)
    assert ours.certified.all() and np.array_equal(ours.codeword, plain.codeword)
    assert 0.2 < (ours.effort == decoder.stages[0].budget).mean() < 0.95
    assert [decoder.decode(frame).effort for frame in llr[:20]] == ours.effort[:20].tolist()


def test_guessing_opens_on_a_long_code_of_high_rate():
    code = seqdec.load_code({"family": "bch", "codeword_bits": 1023, "message_bits": 1003})
    decoder, llr = seqdec.load_decoder("ml", code), noisy(code, 6.5, 60)[1]
    result, alone = decoder.decode(llr), seqdec.load_decoder("guided-osd", code).decode(llr)
    assert decoder.stages[0].name == "gcd"
    assert 0 < decoder.stages[0].find(llr).exhausted.sum() < 60
    assert result.certified.all() and np.array_equal(result.codeword, alone.codeword)
