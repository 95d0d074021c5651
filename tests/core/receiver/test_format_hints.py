"""Soft values in another format than the one that was named."""

from pathlib import Path

import numpy as np
import pytest
from support import noisy

import seqdec

CODE = seqdec.load_code("golay24")
MESSAGES, LLR = noisy(CODE, 7, 6)
WORDS = ["".join(map(str, message)) for message in MESSAGES]
OFFSET = np.clip(np.round(128 - 6 * LLR), 0, 255).astype(np.uint8)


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
