"""The adaptive list, against fixed lists in turn and against brute force."""

import numpy as np
import pytest
from support import awkward_frames, best_costs, cost, noisy

import seqdec
from seqdec_kernels.common import simd
from seqdec_plugins.decoders.scl import Scl

CRC16 = "x^16 + x^12 + x^5 + 1"
UPLINK = {"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}
CODES = {
    "polar": {"family": "polar", "codeword_bits": 1024, "message_bits": 512, "crc": CRC16},
    "tiny": {"family": "polar", "codeword_bits": 8, "message_bits": 3, "crc": "x^3 + x + 1"},
    "pac": {"name": "pac128", "crc": "x^8 + x^2 + x + 1"},
    "reed-muller": {"family": "reed-muller", "order": 3, "variables": 7, "crc": "x^8 + x^2 + x + 1"},
    "shortened": UPLINK | {"codeword_bits": 100},
    "parity-check-bits": {"family": "nr-polar", "message_bits": 14, "codeword_bits": 50},
    "pbch": "nr-pbch",
}
FIELDS = ("message", "codeword", "discrepancy", "certified", "failed", "exhausted")


def adaptive(code, **options):
    return seqdec.load_decoder("scl", code, **{"list_size": 12, "adaptive": True} | options)


def assert_same(one, other, fields=(*FIELDS, "effort")):
    for field in fields:
        np.testing.assert_array_equal(getattr(one, field), getattr(other, field), field)


@pytest.mark.parametrize("name", CODES)
def test_it_answers_as_the_first_fixed_list_that_passes(name, instruction_set):
    code = seqdec.load_code(CODES[name])
    llr = noisy(code, 1.5, 61)[1]
    result, waiting, effort = adaptive(code).decode(llr), np.ones(len(llr), bool), 0
    for size in (1, 2, 4, 8, 12):
        fixed = seqdec.load_decoder("scl", code, list_size=size).decode(llr)
        effort += fixed.effort * waiting
        settled = waiting & (~fixed.failed | (size == 12))
        assert size > 1 or 0 < settled.sum() < len(llr)
        for field in FIELDS:
            np.testing.assert_array_equal(getattr(result, field)[settled], getattr(fixed, field)[settled])
        waiting &= ~settled
    assert (result.effort == effort).all()
    assert (code.encode(result.message) == result.codeword).all()


@pytest.mark.parametrize("length", [8, 16, 32, 64])
@pytest.mark.parametrize("keys", [{}, {"convolution": "0o133"}])
def test_awkward_frames_get_true_certificates_alone_or_in_a_batch(length, keys, instruction_set):
    code = seqdec.load_code(CODES["tiny"] | keys, codeword_bits=length, message_bits=5)
    decoder, llr = adaptive(code), awkward_frames(code, np.random.default_rng(length))
    result, best = decoder.decode(llr), best_costs(code, llr)
    assert result.certified.any()
    np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword), rtol=1e-9)
    np.testing.assert_allclose(result.discrepancy[result.certified], best[result.certified], rtol=1e-9)
    for row, alone in enumerate(map(decoder.decode, llr)):
        for field in (*FIELDS, "effort"):
            np.testing.assert_array_equal(getattr(alone, field), getattr(result, field)[row])


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-70, 2.0**900, 2.0**1019])
def test_scale_changes_nothing(scale):
    code = seqdec.load_code(CODES["shortened"])
    decoder, llr = adaptive(code), noisy(code, 2, 200)[1]
    assert_same(decoder.decode(llr), decoder.decode(llr * scale), ("message", "certified", "failed"))


def test_known_bits_are_decoded_by_one_path(instruction_set):
    code = seqdec.load_code(CODES["pac"])
    messages = np.random.default_rng(0).integers(0, 2, (9, code.message_bits))
    result = adaptive(code).decode(np.where(code.encode(messages), -np.inf, np.inf))
    assert (result.message == messages).all() and result.certified.all()
    assert (result.effort < 2 * code.codeword_bits).all()


def test_known_bits_that_contradict_the_code_give_the_same_bits_everywhere(instruction_set):
    code = seqdec.load_code(CODES["pac"])
    llr = noisy(code, 2, 40)[1] * np.where(np.random.default_rng(0).random((40, 128)) < 0.6, np.inf, 1)
    result = adaptive(code, list_size=8).decode(llr)
    simd.use(simd.available()[-1])
    assert_same(result, adaptive(code, list_size=8).decode(llr))


def test_undecided_bits_do_not_pass_as_zeros():
    code = seqdec.load_code(UPLINK)
    llr = np.abs(noisy(code, 2, 40)[1]) * (np.random.default_rng(0).random((40, 128)) < 0.5)
    llr[0] = 0
    result = adaptive(code).decode(llr)
    one_path = seqdec.load_decoder("scl", code, list_size=1).decode(llr)
    assert result.failed[0] and not one_path.codeword.any()
    assert (result.effort > one_path.effort).all()


@pytest.mark.parametrize("keys", ["pac128", {"name": "pac128", "send": list(range(1, 128))}])
def test_without_a_crc_it_keeps_the_whole_list(keys):
    code = seqdec.load_code(keys)
    llr = noisy(code, 1.5, 30)[1]
    assert_same(adaptive(code).decode(llr), adaptive(code, adaptive=False).decode(llr))


def test_lists_are_those_of_the_whole_list():
    code = seqdec.load_code(CODES["tiny"], codeword_bits=32)
    llr = noisy(code, 1.5, 10)[1]
    assert_same(adaptive(code).decode_list(llr, 3), adaptive(code, adaptive=False).decode_list(llr, 3))


@pytest.mark.parametrize("limit", [1, 250, 900, 3000])
def test_all_tries_together_keep_within_the_budget(limit):
    code = seqdec.load_code(UPLINK)
    result = adaptive(code, list_size=64, max_effort=limit).decode(noisy(code, 1, 50)[1])
    assert result.effort.max() <= limit and result.exhausted.any()
    assert result.exhausted[result.failed].all()


def test_a_subclass_keeps_its_own_option_of_that_name():
    class Older(Scl):
        name = "older-scl"

        class Options(Scl.Options):
            adaptive: bool = True

    code = seqdec.load_code(UPLINK)
    llr = noisy(code, 2, 10)[1]
    assert_same(Older(code).decode(llr), Scl(code).decode(llr))
