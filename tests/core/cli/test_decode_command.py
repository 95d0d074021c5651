"""seqdec encode and seqdec decode."""

import csv
from pathlib import Path

import numpy as np
import pytest
from support import all_codewords, bits, convolutional, noisy

import seqdec
from seqdec.receiver import workers

CODE = seqdec.load_code("golay24")
MESSAGES, LLR = noisy(CODE, 4, 5)
LLR = np.round(LLR * 4) / 4
WORDS = ["".join(map(str, message)) for message in MESSAGES]


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def test_decode_reports_each_frame(cli):
    np.savetxt("a.csv", LLR, delimiter=",")
    rows = cli("decode", "golay24", "a.csv", "--format", "json").json
    expected = seqdec.load_decoder(CODE).decode(LLR)
    assert [row["message"] for row in rows] == WORDS
    assert [row["discrepancy"] for row in rows] == expected.discrepancy.tolist()
    assert [row["corrected_bits"] for row in rows] == (LLR * (1.0 - 2 * CODE.encode(MESSAGES)) < 0).sum(
        axis=1
    ).tolist()
    assert (
        cli("decode", "golay24", "a.csv", "--format", "csv").out.splitlines()[1].startswith(f"0,{WORDS[0]},")
    )


def test_encode_pipes_into_decode(cli):
    arguments = ["lte-tbcc", "-", "--set", "message_bits=14", "--hex", "--input-format", "hex"]
    encoded = cli("encode", *arguments, stdin=b"0xA5 3c\nfffc\n").out
    assert [
        row["message"] for row in cli("decode", *arguments, "--format", "json", stdin=encoded.encode()).json
    ] == ["a53c", "fffc"]
    assert cli("encode", "hamming7", stdin=b"0001\n1000\n").out == "0001011\n1000101\n"
    assert cli("encode", "hamming7", stdin=b"0 0 2 1").status == 2


def test_a_noisy_wspr_frame_with_the_radio_sign_convention(cli):
    code, message = seqdec.load_code("wspr"), "11110111000011000010001110001011000011010001100101"
    llr = seqdec.load_channel("awgn").transmit(
        code.encode(bits(message)), ebn0_db=4, rate=code.rate, rng=np.random.default_rng(4)
    )
    write("wspr.bin", (-llr).astype(np.float32).tobytes())
    printed = cli(
        "decode", "wspr", "wspr.bin", "--input-format", "float32", "--flip-sign", "--format", "json"
    )
    assert [(row["message"], row["certified"]) for row in printed.json] == [(message, True)]
    assert printed.json[0]["corrected_bits"] > 10
    assert printed.err == ""
    unflipped = cli(
        "decode", "wspr", "wspr.bin", "--input-format", "float32", "--decoder", "ml(max_effort=1e4)"
    )
    assert "opposite sign" in unflipped.err
    assert "exhausted the budget" in unflipped.err


@pytest.mark.parametrize("termination", ["zero", "truncated", "tail-biting"])
def test_a_depunctured_capture(cli, termination):
    keys = {"message_bits": 12, "termination": termination}
    code = convolutional([7, 5], 12, termination=termination, puncture="1110")
    write("code.yaml", str({"family": "convolutional", "generators": [7, 5], "puncture": "1110", **keys}))
    messages, llr = noisy(code, 12, 6)
    filled = np.insert(llr, range(3, llr.shape[1] + 1, 3), 0, axis=1)
    command = ["decode", "code.yaml", "a.f64", "--format", "json"]
    filled.tofile("a.f64")
    printed = cli(*command, "--depunctured")
    assert [row["message"] for row in printed.json] == ["".join(map(str, row)) for row in messages]
    assert printed.err == ""
    for frames, status in [(6, 0), (5, 2)]:
        filled[:frames].tofile("a.f64")
        printed = cli(*command)
        assert (printed.status, "add --depunctured" in printed.err) == (status, True)
    llr.tofile("a.f64")
    assert cli(*command).err == ""


@pytest.mark.parametrize("between", [" ", "\n"])
def test_a_wrong_length_says_what_would_fit(cli, between):
    Path("short.yaml").write_text("{family: convolutional, generators: [7, 5], message_bits: 17}")
    printed = cli("decode", "short.yaml", stdin=between.join(["1.5"] * 34).encode())
    assert printed.status == 2 and "message_bits: 15 would fit, since the tail is not counted" in printed.err


def test_a_depunctured_block_code(cli):
    settings = "--set", "shorten=1", "--set", "puncture=111110"
    rows = cli(
        "decode", "hamming7", *settings, "--depunctured", "--format", "json", stdin=b"-2 3 3 -1 -1 0"
    ).json
    assert rows[0]["message"] == "100"


def test_frames_that_lie_otherwise_than_they_are_read_get_a_word(cli):
    words = seqdec.load_code("hamming7").encode(np.random.default_rng(1).integers(0, 2, (56, 4)))
    packed = "decode", "hamming7", "--input-format", "packed"
    assert "pad each frame" in cli(*packed, stdin=np.packbits(words, axis=1).tobytes()).err
    assert cli(*packed, stdin=np.packbits(words).tobytes()).err == ""
    np.savetxt("columns.csv", 1.5 - 3.0 * words[:3].T, delimiter=",")
    assert "each column may be a frame" in cli("decode", "hamming7", "columns.csv").err
    (100 - 200 * words.astype(int)).astype(np.int8).tofile("soft.s")
    assert len(cli("decode", "hamming7", "soft.s", "--format", "json").json) == 56


def test_hard_bits_have_their_ties_marked_as_brute_force_finds_them(cli):
    hard = np.random.default_rng(1).integers(0, 2, (60, 24))
    np.savetxt("hard.txt", hard, fmt="%d")
    distances = (hard[:, None] != all_codewords(CODE)).sum(axis=2)
    ties = (distances == distances.min(axis=1, keepdims=True)).sum(axis=1) > 1
    printed = cli("decode", "golay24", "hard.txt", "--format", "json")
    assert [row["tie"] for row in printed.json] == ties.tolist() and f"{ties.sum()} of 60" in printed.err
    np.savetxt("soft.txt", LLR)
    assert "tie" not in cli("decode", "golay24", "soft.txt", "--format", "json").json[0]


@pytest.mark.parametrize(("flags", "key"), [([], "message_llr"), (["--codeword"], "codeword_llr")])
def test_soft_output_is_that_of_bcjr_in_every_format(cli, flags, key):
    np.save("a.npy", LLR)
    expected, command = (
        getattr(seqdec.load_decoder("bcjr", CODE).soft(LLR), key),
        ["decode", "golay24", "a.npy", "--soft"],
    )
    assert [row[key] for row in cli(*command, *flags, "--format", "json").json] == expected.tolist()
    rows = csv.DictReader(cli(*command, *flags, "--format", "csv").out.splitlines())
    assert [[*map(float, row[key].split())] for row in rows] == expected.tolist()
    confidence = seqdec.load_decoder("bcjr", CODE).soft(LLR).confidence
    lines = cli(*command, "--format", "csv").out.splitlines()
    assert [line.rpartition(",")[2] for line in lines] == ["confidence", *map(str, confidence.tolist())]
    shown = [line.split()[-1 - expected.shape[1] :] for line in cli(*command, *flags).out.splitlines()[1:]]
    np.testing.assert_allclose(np.array(shown, float), np.column_stack([expected, confidence]), rtol=1e-3)


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_workers_change_no_row(cli, monkeypatch, format):
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 0)
    np.save("a.npy", noisy(CODE, 1, 7000)[1])
    alone, shared = (cli("decode", "golay24", "a.npy", "--format", format, "--workers", n) for n in (1, 3))
    assert alone == shared and alone.out.count("\n") > 7000


def test_the_rows_before_bad_input_are_printed_whatever_the_workers(cli, monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 0)
    llr = noisy(CODE, 3, 12_000)[1]
    llr[-1, -1] = np.nan
    np.save("a.npy", llr)
    alone, shared = (cli("decode", "golay24", "a.npy", "--format", "csv", "--workers", n) for n in (1, 3))
    assert alone == shared and alone.status == 2 and alone.out.count("\n") > 5000


def test_a_list_that_is_too_long_or_too_large_is_refused_by_its_flag(cli):
    assert (
        "--list: expected a whole number from 1 to 16"
        in cli("decode", "hamming7", "--list", 17, stdin=b"1 2 3 4 5 6 -1").err
    )
    np.save("long.npy", np.full(200_012, 2.0))
    refused = cli("decode", "ccsds-k7", "long.npy", "--set", "message_bits=100000", "--list", 600)
    assert refused.status == 2 and "--list" in refused.err and "max_memory_mb is 400" in refused.err


def test_a_line_that_numbers_the_columns_is_a_frame_when_alone(cli):
    assert len(cli("decode", "hamming7", "--format", "json", stdin=b"1 2 3 4 5 6 7").json) == 1
    printed = cli("decode", "hamming7", "--format", "json", stdin=b"1 2 3 4 5 6 7\n1 2 3 4 5 6 -1")
    assert len(printed.json) == 1 and "taken for a heading" in printed.err


def test_thousands_that_could_pass_for_a_decimal_comma_are_refused(cli):
    line = b"950;1,200;-2,400;310;-87;1,001;12"
    assert "thousands separator" in cli("decode", "hamming7", stdin=line).err
    assert cli("decode", "hamming7", "--decimal-comma", stdin=line).status == 0
