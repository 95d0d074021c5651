"""seqdec stream: alignment, frames and pipes."""

import os
import re
import select
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import bits as as_bits
from support import gnuradio_vectors

import seqdec
from seqdec.receiver.streams.alignment import Aligner, Piece
from seqdec.receiver.streams.lane import Period

SYNC = ["--sync", "1ACFFC1D", "--frame-bits", 512, "--hex", "--format", "json"]


def transmission(name, count=40, sigma=0.4, seed=1, marker_errors=(), **keys):
    rng = np.random.default_rng(seed)
    frames = rng.integers(0, 256, (count, 64), np.uint8)
    frames[:, :4] = [0x1A, 0xCF, 0xFC, 0x1D]
    frames[list(marker_errors), 1] ^= 0x13
    bits = np.concatenate([rng.integers(0, 2, 100), np.unpackbits(frames), rng.integers(0, 2, 100)])
    sent = seqdec.load_code(name, message_bits=len(bits), **keys).encode(bits)
    return [row.tobytes().hex() for row in frames], 1.0 - 2.0 * sent + sigma * rng.standard_normal(len(sent))


def saved(values):
    np.asarray(values, "<f4").tofile("in.f32")
    return "in.f32"


def frames_of(printed):
    return [row["bits"] for row in printed.json]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("name", "cut"), [("ccsds-k7", 0), ("ccsds-k7", 1), *(("wifi-3-4", n) for n in range(4))]
)
def test_frames_at_any_offset_and_sign(cli, name, cut, sign):
    frames, llr = transmission(name, 6, marker_errors=[0, 3])
    printed = cli("stream", name, saved(sign * llr[cut:]), *SYNC)
    assert frames_of(printed) == frames
    assert [row["marker_errors"] for row in printed.json] == [3, 0, 0, 3, 0, 0]
    assert {row["negated"] for row in printed.json} == {sign < 0}
    assert abs(printed.json[0]["position"] - 100) <= cut


def test_a_code_that_tells_the_sign_and_names_no_frame(cli):
    frames, llr = transmission("ccsds-k7", 6, generators=[23, 35], invert=None)
    Path("code.yaml").write_text("family: convolutional\ngenerators: [23, 35]\n")
    printed = cli("stream", "code.yaml", saved(-llr[1:]), *SYNC)
    assert frames_of(printed) == frames and "offset 1 of 2, negated" in printed.err


@pytest.mark.parametrize("name", ["ccsds-k7", "wifi-2-3", "wifi-3-4"])
def test_a_slip_costs_only_its_frame(cli, name):
    frames, llr = transmission(name)
    slips = [int((100 + 512 * frame) * len(llr) / (206 + 512 * 40)) for frame in (10.5, 30.5)]
    printed = cli("stream", name, saved(np.delete(llr, slips)), *SYNC)
    assert frames_of(printed) == [frame for index, frame in enumerate(frames) if index not in (10, 30)]
    assert printed.err.count("a slip; aligned") == 2


@pytest.mark.parametrize(("change", "when"), [(-2, "1 bit early"), (-10, "5 bits early"), (4, "2 bits late")])
def test_a_slip_of_whole_symbols_is_named_and_costs_no_other_frame(cli, change, when):
    frames, llr = transmission("ccsds-k7", 8)
    place = 2 * (100 + 512 * 3 + 200)
    printed = cli("stream", "ccsds-k7", saved(np.append(llr[:place], llr[place - change :])), *SYNC)
    found = frames_of(printed)
    assert found[:3] + found[4:] == frames[:3] + frames[4:] and found[3] != frames[3]
    assert printed.err.count("warning") == 1 and f"after frame 3 is {when}" in printed.err


def test_a_frame_length_without_its_marker_is_noticed(cli):
    file = saved(transmission("ccsds-k7", 8)[1])
    assert "warning" not in cli("stream", "ccsds-k7", file, *SYNC).err
    printed = cli("stream", "ccsds-k7", file, "--sync", "1ACFFC1D", "--frame-bits", 480)
    assert printed.err.count("warning") == 1 and "512 bits apart" in printed.err


def test_noise_gives_no_frames_and_loses_none(cli):
    (first, one), (second, other) = transmission("ccsds-k7", 9), transmission("ccsds-k7", 9, seed=2)
    noise = np.random.default_rng(3).standard_normal(100_001)
    printed = cli("stream", "ccsds-k7", saved(np.concatenate([noise, one, noise, -other, noise])), *SYNC)
    assert frames_of(printed) == first + second
    assert (printed.err.count("a signal"), printed.err.count("is lost")) == (2, 2)
    printed = cli(
        "stream", "ccsds-k7", saved(noise), "--sync", "EB90", "--frame-bits", 64, "--format", "json"
    )
    assert printed.json == [] and "no part of the input fits" in printed.err


def test_chunks_do_not_change_the_alignment():
    rng, llr = np.random.default_rng(4), transmission("wifi-2-3", sigma=0.55)[1]
    llr = np.concatenate([llr[1:9000], llr[9001:], rng.standard_normal(9000), llr])

    def bits(cuts):
        aligner = Aligner(Period(seqdec.load_decoder("viterbi", seqdec.load_code("wifi-2-3"))))
        events = [
            *(event for chunk in np.split(llr, cuts) for event in aligner.feed(chunk)),
            *aligner.finish(),
        ]
        return np.concatenate([event.bits for event in events if isinstance(event, Piece)])

    assert np.array_equal(bits([]), bits(np.sort(rng.integers(0, len(llr), 400))))


def test_every_form_of_output_has_the_ml_path(cli):
    llr = transmission("ccsds-k7", sigma=0.85)[1].astype("f4")
    stream = seqdec.load_decoder("viterbi", seqdec.load_code("ccsds-k7")).stream()
    bits = np.append(stream.feed(llr), stream.finish())
    text = "".join(map(str, bits))
    assert cli("stream", "ccsds-k7", saved(llr)).out == text + "\n"
    assert "".join(frames_of(cli("stream", "ccsds-k7", "in.f32", "--format", "json"))) == text
    assert cli("stream", "ccsds-k7", "in.f32", "--hex").out.strip() == np.packbits(bits).tobytes().hex()


def test_text_hard_bits_and_fillers(cli):
    frames, llr = transmission("wifi-3-4", 4, sigma=0.2)
    lines = "".join(f"{index};{value:.3f}\r\n" for index, value in enumerate(llr))
    filled = np.zeros(len(llr) // 4 * 6)
    filled[np.resize([1, 1, 1, 0, 0, 1], len(filled)) == 1] = llr[: len(llr) // 4 * 4]
    for data, flags in [
        (f"n;soft\r\n{lines}".encode("utf-16"), ["--column", "soft"]),
        (np.packbits(llr < 0).tobytes().hex().encode(), ["--input-format", "hex"]),
        (np.packbits(llr < 0).tobytes(), ["--input-format", "packed"]),
        (filled[4:].tobytes() + b"\0", ["--input-format", "float64", "--depunctured"]),
    ]:
        assert frames_of(cli("stream", "wifi-3-4", *flags, *SYNC, stdin=data)) == frames


def test_it_names_the_variant_that_fits(cli):
    llr = transmission("ccsds-k7", 6, invert="00")[1]
    assert "with --set invert=00" in cli("stream", "ccsds-k7", saved(llr)).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["golay24"], "convolutional"),
        (["ccsds-k7", "--set", "crc=ccitt-16"], "crc. belongs to a frame"),
        (["wspr"], "states"),
        (["ccsds-k7", "--sync", "1A"], "go together"),
        (["ccsds-k7", "--sync", "1G", "--frame-bits", 9], "hexadecimal"),
        (["ccsds-k7", "--sync", "1ACF", "--frame-bits", 9], "at least 16"),
        (["ccsds-k7"], "value 2 .* not a number"),
    ],
)
def test_refusals(cli, arguments, cause):
    printed = cli("stream", *arguments, stdin=b"1 -1 nan\n")
    assert (printed.status, printed.out) == (2, "") and re.search(cause, printed.err)


def test_a_live_pipe_gets_its_bytes_and_may_close():
    llr = transmission("ccsds-k7", 2)[1].astype("<f4")
    command = [sys.executable, "-m", "seqdec", "stream", "ccsds-k7", "--input-format", "float32", "--packed"]
    with subprocess.Popen(command, bufsize=0, stdin=-1, stdout=-1, stderr=-1) as child:
        child.stdin.write(llr.tobytes()[:-1])
        got = b""
        while len(got) < 130 and select.select([child.stdout], [], [], 60)[0]:
            got += os.read(child.stdout.fileno(), 4096) or pytest.fail("it ended")
        child.stdout.close()
        child.stdin.write(llr.tobytes()[-1:])
        child.stdin.close()
        assert child.wait() == 0 and b"rror" not in child.stderr.read()
    assert len(got) >= 130 and got.hex()[25:33] == "1acffc1d"


@pytest.mark.parametrize(
    ("rate", "sent"),
    [
        ("2-3", "A1 B1 B2"),
        ("3-4", "A1 B1 B2 A3"),
        ("5-6", "A1 B1 B2 A3 B4 A5"),
        ("7-8", "A1 B1 B2 B3 B4 A5 B6 A7"),
    ],
)
def test_the_punctured_ccsds_codes_send_these_outputs_of_gnu_radios_encoder(cli, rate, sent):
    vectors, name = gnuradio_vectors(), f"ccsds-k7-{rate}"
    periods = as_bits(vectors["k7"]).reshape(-1, int(rate[0]), 2)
    expected = np.column_stack(
        [periods[:, int(step) - 1, "AB".index(output)] for output, step in sent.split()]
    )
    code = seqdec.load_code(name, message_bits=210, termination="truncated")
    assert np.array_equal(code.encode(as_bits(vectors["bits"])), expected.ravel())
    frames, llr = transmission(name, 12, sigma=0.3)
    assert frames_of(cli("stream", name, saved(llr[1:]), *SYNC)) == frames
    assert name in cli("stream", "ccsds-k7", "in.f32", "--set", f"puncture={code.options.puncture}").err


def test_nrz_m_is_that_of_gnu_radio(cli):
    vectors = gnuradio_vectors()
    sent = seqdec.load_code("ccsds-k7", message_bits=210, termination="truncated").encode(
        as_bits(vectors["nrz-m"])
    )
    for sign in (1, -1):
        decoded = cli("stream", "ccsds-k7", saved(sign * (1.0 - 2.0 * sent)), "--differential").out
        assert decoded[1:210] == vectors["bits"][1:]


def changed_transmission(change, count=12):
    frames = np.random.default_rng(1).integers(0, 256, (count, 64), np.uint8)
    frames[:, :4] = [0x1A, 0xCF, 0xFC, 0x1D]
    stream = np.pad(change(np.unpackbits(frames, axis=1)).ravel(), 100)
    sent = seqdec.load_code("ccsds-k7", message_bits=len(stream)).encode(stream)
    return [row.tobytes().hex() for row in frames], saved(1.0 - 2.0 * sent)


@pytest.mark.parametrize(
    ("change", "flags", "advice"),
    [
        (lambda rows: rows.ravel().cumsum() % 2, [], "with --differential"),
        (lambda rows: rows, ["--differential"], "without --differential"),
        (lambda rows: (1 - rows).ravel().cumsum() % 2, [], "with --differential and as --sync 0xE53003E2"),
        (lambda rows: rows.reshape(-1, 8)[:, ::-1], [], "as --sync 0x58F33FB8"),
    ],
)
def test_a_marker_that_appears_under_a_usual_change_is_named(cli, change, flags, advice):
    printed = cli("stream", "ccsds-k7", changed_transmission(change)[1], *SYNC, *flags)
    assert printed.json == [] and f"the marker appears {advice}" in printed.err


def test_a_frame_length_in_bytes_is_noticed(cli):
    file = saved(transmission("ccsds-k7", 6)[1])
    assert (
        "start 512 bits apart"
        in cli("stream", "ccsds-k7", file, "--sync", "1ACFFC1D", "--frame-bits", 64).err
    )
    assert "apart" not in cli("stream", "ccsds-k7", file, *SYNC).err


def test_the_long_randomizer_is_removed(cli):
    """The first 40 bits are those of CCSDS 131.0-B-5, section 10.4.3, as other programs' tests quote them."""
    sequence = np.unpackbits(np.frombuffer(bytes.fromhex("1c71b91ba9"), np.uint8)).tolist()
    while len(sequence) < 480:
        sequence.append(sequence[-3] ^ sequence[-17])
    frames, file = changed_transmission(lambda rows: (rows ^ np.pad(sequence, (32, 0))).ravel())
    assert frames_of(cli("stream", "ccsds-k7", file, *SYNC, "--derandomize", "ccsds-long")) == frames


def test_frames_in_nrz_m_are_derandomized(cli):
    """The sequence's first bytes are those of the table in the library suo, which cites CCSDS 131.0-B-4."""
    start = "ff480ec09a0d70bc8e2c93ada7b746ce5a977dcc32a2bf3e0a10f18894cdeab1"
    sequence = np.resize(np.unpackbits(np.frombuffer(bytes.fromhex(start), np.uint8))[:255], 480)
    frames, file = changed_transmission(lambda rows: (rows ^ np.pad(sequence, (32, 0))).ravel().cumsum() % 2)
    printed = cli("stream", "ccsds-k7", file, *SYNC, "--differential", "--derandomize", "ccsds")
    assert frames_of(printed) == frames
    assert "needs --sync" in cli("stream", "ccsds-k7", file, "--derandomize", "ccsds").err


@pytest.mark.parametrize("cut", [0, 1])
@pytest.mark.parametrize("name", ["ccsds-k7", "ccsds-k7-2-3"])
def test_each_slip_of_the_carrier_costs_only_its_frame(cli, name, cut):
    frames, llr = transmission(name, 60)
    symbols = llr[: len(llr) // 2 * 2].copy().view(complex)
    for frame, turn in [(10.5, 1j), (30.5, 1j), (45.5, -1j)]:
        symbols[int((100 + 512 * frame) * len(symbols) / (206 + 512 * 60)) :] *= turn
    printed = cli("stream", name, saved(symbols.view(float)[cut:]), *SYNC)
    assert frames_of(printed) == [frame for index, frame in enumerate(frames) if index not in (10, 30, 45)]
    assert printed.err.count("a slip; aligned") == 3 and printed.err.count("turned by 90") == 2


@pytest.mark.parametrize(
    "marker",
    [f"0b{0x1ACFFC1D:032b}", f"{0x1ACFFC1D:032b}", "1A,CF,FC,1D", "{0x1A, 0xCF, 0xFC, 0x1D}", "0x1acf_fc1d"],
)
def test_the_ways_to_write_a_marker(cli, marker):
    frames, llr = transmission("ccsds-k7", 3)
    assert frames_of(cli("stream", "ccsds-k7", saved(llr), *SYNC, "--sync", marker)) == frames


@pytest.mark.parametrize("marker", ["26,207,252,29", "1A,C,FC", "0b2x"])
def test_a_marker_that_has_two_readings_or_none_is_refused(cli, marker):
    assert cli("stream", "ccsds-k7", *SYNC, "--sync", marker, stdin=b"1 -1").status == 2
