"""Ordinary mistakes that would otherwise end in a confident wrong answer, or in a puzzling message."""

from pathlib import Path

import numpy as np
import pytest
from support import convolutional, counts, noisy

import seqdec

CODE = seqdec.load_code("golay24")
MESSAGES, LLR = noisy(CODE, 7, 6)
WORDS = ["".join(map(str, message)) for message in MESSAGES]
OFFSET = np.clip(np.round(128 - 6 * LLR), 0, 255).astype(np.uint8)


def test_a_decoders_name_after_the_code_is_not_ignored():
    with pytest.raises(seqdec.SeqdecError, match="name comes before the code"):
        seqdec.load_decoder(CODE, "osd")


@pytest.mark.parametrize("dtype", [int, float])
def test_hard_bits_are_not_taken_for_llrs_in_silence(dtype):
    with pytest.warns(seqdec.SeqdecWarning, match="only 0 and 1"):
        seqdec.load_decoder(CODE).decode(CODE.encode(MESSAGES).astype(dtype))


@pytest.mark.parametrize("values", [OFFSET, OFFSET >> 5, 1 / (1 + np.exp(LLR))])
def test_values_without_a_sign_get_a_warning(cli, values):
    np.savetxt("a.txt", values, "%g")
    assert "no negative value" in cli("decode", "golay24", "a.txt").err


@pytest.mark.parametrize(
    ("kind", "values"), [("uint8", OFFSET), ("int8", np.round(4 * LLR)), ("float32", LLR), ("float64", LLR)]
)
@pytest.mark.parametrize("gap", [" ", ",", "\n"])
def test_a_raw_type_may_come_as_text(cli, kind, values, gap):
    np.savetxt("a.txt", values, "%g", gap)
    printed = cli("decode", "golay24", "a.txt", "--input-format", kind, "--format", "json")
    assert ([row["message"] for row in printed.json], printed.err) == (WORDS, "")


@pytest.mark.parametrize("level", b"1, \n")
def test_raw_bytes_that_happen_to_be_printable_stay_raw(cli, level):
    Path("a.i8").write_bytes(bytes([level] * 24))
    assert cli("decode", "golay24", "a.i8", "--format", "json").json[0]["message"] == "0" * 12


@pytest.mark.parametrize(
    ("values", "doubt"),
    [(LLR[:2], "wild values"), (LLR[:2].astype(">f4"), "wild values"), (LLR.astype("c8"), "complex")],
)
def test_a_raw_file_of_another_type_gets_a_warning(cli, values, doubt):
    values.tofile("a.f32")
    assert doubt in cli("decode", "golay24", "a.f32").err


def test_hexadecimal_is_recognised(cli):
    assert "--input-format hex" in cli("decode", "golay24", stdin=b"e074ce\n").err
    assert "--input-format hex" in cli("encode", "golay24", stdin=b"abc\n").err


def test_a_given_spectrum_is_checked_where_it_can_be():
    with pytest.raises(seqdec.SeqdecError, match="759 words of weight 8, not 0"):
        seqdec.load_bound("union").evaluate(seqdec.load_code("golay24", spectrum={12: 4095}), 3)


def test_a_textbooks_systematic_one_gets_a_warning():
    with pytest.warns(seqdec.SeqdecWarning, match="not a systematic output"):
        convolutional([1, 15], 20, feedback=13)


def test_a_modified_code_does_not_pass_for_the_original(cli):
    modified = cli("info", "conv-2-1-6", "--set", "generators=[15,17]", "--format", "json").json
    assert (modified["code"], modified["free_distance"]) == ("conv-2-1-6 (modified)", 6)
    assert not {"description", "source"} & modified.keys()
    assert seqdec.load_code("conv-2-1-6", message_bits=60).title == "conv-2-1-6"


def test_an_experiment_takes_a_loaded_code():
    keys = {"ebn0_db": 2, "stop": {"max_frames": 200}}
    by_object, by_name = (seqdec.run({"code": code, **keys}, workers=1) for code in (CODE, "golay24"))
    assert counts(by_object) == counts(by_name)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"ebn0_db": "1:5:1"}, "start:step:stop"),
        ({"code": "bch"}, "is a family"),
        ({"decoders": ["osd(order=1)"]}, "go in a mapping"),
        ({"channel": {"name": "bsc", "crossover": 0.1}}, "sweep it"),
    ],
)
def test_the_message_says_what_to_write(keys, advice):
    with pytest.raises(seqdec.SeqdecError, match=advice):
        seqdec.run({"code": "golay24", "ebn0_db": 1, **keys})


def test_a_bad_override_is_not_blamed_on_the_file(cli):
    assert "--set, which changes the code: seed" in cli("run", "paper-fig3", "--set", "seed=3").err
