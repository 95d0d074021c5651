"""Frames from captures in every format."""

import io
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from octave_files import octave_text
from support import noisy

import seqdec
from seqdec.receiver.captures.frames import open_frames
from seqdec.receiver.captures.layout import Layout

CODE = seqdec.load_code("golay24")
MESSAGES, LLR = noisy(CODE, 4, 5)
LLR = np.round(LLR * 4) / 4
NAMES = ",".join(f"y{index}" for index in range(24))


def text(rows, gap=",", end="\n", comma=False):
    return "".join(gap.join(str(value).replace(".", ",."[not comma]) for value in row) + end for row in rows)


def saved(save, *arguments):
    save(file := io.BytesIO(), *arguments)
    return file.getvalue()


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def read(name, width=24, **layout):
    with open_frames(Path(name), Layout(**layout)) as reader:
        return np.vstack(list(reader.llrs(width)))


COLUMN = LLR.reshape(-1, 1)
INDEXED = [[index, *row] for index, row in enumerate(LLR)]
FORMS = [
    ("a.csv", text(LLR), {}),
    ("a.txt", text(LLR, " ", " \r\n"), {}),
    ("a.txt", text(COLUMN), {}),
    ("a.txt", text([LLR.ravel()], ", "), {}),
    ("a.txt", str(LLR.tolist()).replace("],", "]\n"), {}),
    ("a.txt", ("# Température\n" + text(LLR, "\t")).encode("cp1252"), {}),
    ("a.csv", (NAMES + "\n" + text(LLR)).encode("utf-8-sig"), {}),
    (
        "a.csv",
        ("Capture 12\n\n" + NAMES.replace(",", ";") + "\n" + text(LLR, ";", comma=True) + ";;;\n").encode(
            "utf-16"
        ),
        {},
    ),
    ("a.csv", "llr\n" + text(COLUMN, comma=True), {}),
    ("a.csv", text(LLR, " ", comma=True), {}),
    ("a.csv", '"' + text(LLR, '","', '"\n"', comma=True)[:-1], {}),
    ("a.csv", text([["", *range(24)], *INDEXED]), {}),
    ("a.csv", text([range(24), *LLR]), {}),
    ("a.csv", text([["frame", NAMES], *INDEXED]), {}),
    ("a.csv", text([["Time", "LLR"], *enumerate(LLR.ravel())]), {"column": "llr"}),
    ("a.csv", text(enumerate(LLR.ravel())), {"column": "2"}),
    ("a.csv", text([["note", *NAMES.split(",")[::-1]], *(["ok", *row[::-1]] for row in LLR)]), {}),
    ("a.csv", text(LLR.reshape(-1, 10)), {"reflow": True}),
    ("a.npy", saved(np.save, LLR), {}),
    ("a.npy", saved(np.save, np.asfortranarray(LLR)), {}),
    ("a.npy", saved(np.save, LLR.T.copy()), {}),
    ("a.bin", saved(np.save, LLR.ravel().astype(">f4")), {}),
    ("a.mat", saved(scipy.io.savemat, {"y": LLR}), {}),
    ("a.mat", saved(scipy.io.savemat, {"y": LLR.T, "snr": 4}), {}),
    ("a.f32", LLR.astype("<f4").tobytes(), {}),
    ("a.dat", LLR.tobytes(), {"format": "float64"}),
]


@pytest.mark.parametrize(("name", "content", "layout"), FORMS, ids=range(len(FORMS)))
def test_every_form_gives_the_same_values(name, content, layout):
    assert np.array_equal(read(write(name, content), **layout), LLR)


def test_eight_bit_formats():
    assert np.array_equal(read(write("a.s8", (4 * LLR).astype(np.int8).tobytes())), 4 * LLR)
    assert np.array_equal(read(write("a.u8", (128 - 4 * LLR).astype(np.uint8).tobytes())), 4 * LLR)


def test_hard_bits():
    hard = (LLR < 0).astype(np.uint8)
    for content in (
        text(hard, ""),
        text(hard, " "),
        text(hard.reshape(-1, 1)),
        hard.tobytes(),
        saved(np.save, hard),
    ):
        assert np.array_equal(read(write("a", content), format="bits"), 1.0 - 2 * hard)
    assert np.array_equal(read(write("a", np.packbits(hard).tobytes()), format="packed"), 1.0 - 2 * hard)
    with pytest.warns(seqdec.SeqdecWarning, match="read as hard bits"):
        assert np.array_equal(read(write("a", text(hard, ""))), 1.0 - 2 * hard)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.f32", LLR.astype("f4").tobytes()[:-4], "119 values are not a whole number of frames of 24"),
        ("a.f32", LLR.astype("f4").tobytes()[:-1], "479 bytes"),
        ("a.bin", LLR.astype("f4").tobytes(), "--input-format"),
        ("a.txt", text(COLUMN[1:]), "119 values are not a whole number of frames of 24"),
        ("a.csv", text(INDEXED), "line 1: its 25 values"),
        ("a.csv", text(enumerate(LLR.ravel())), "--column"),
        ("a.csv", text((LLR < 0).astype(int).reshape(-1, 2)), "--decimal-comma"),
        ("a.csv", text(LLR) + "1,,2\n", "line 6: value 2 is empty"),
        ("a.csv", text(LLR) + "1,2 dB\n", "line 6: value 2 is '2 dB'"),
        ("a.csv", text(LLR) + "nan," * 24, r"frame 5, position 0 .* is nan"),
        ("a.csv", "#DIV/0!" + text(LLR)[text(LLR).index(",") :], "line 1: value 1 is '#DIV/0!'"),
        ("a.csv", text(COLUMN) + "#N/A\n", "line 121: value 1 is '#N/A'"),
        ("a.csv", text(LLR) + '"1,234",' * 24, "line 6: value 1 is '1,234'"),
        ("a.csv", "# nothing\n", "no values"),
        ("a.npy", saved(np.save, LLR.reshape(12, 10)), "no side of 24"),
        ("a.npy", saved(np.save, LLR + 1j), "real numbers"),
        ("a.npy", saved(np.save, (128 - LLR).astype(np.uint8)), "--input-format uint8"),
        ("a.npy", saved(np.save, LLR)[:-200], "cut short"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_bad_captures(name, content, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        read(write(name, content))


@pytest.mark.parametrize(
    ("gap", "comma"), [(",", False), (", ", False), (" ", True), (";", True), ("\t", False)]
)
def test_lines_longer_than_a_piece(gap, comma):
    llr = noisy(CODE, 4, 2000)[1].reshape(2, -1)
    assert np.array_equal(read(write("a.txt", text(llr, gap, comma=comma))).ravel(), llr.ravel())


@pytest.mark.parametrize("name", ["a.f32", "a.npy", "a.txt"])
@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(name):
    def peak(frames):
        llr = np.full((frames, 24), -1.5, "f4")
        write(name, {"a.f32": llr.tobytes(), "a.npy": saved(np.save, llr), "a.txt": "-1.5 " * llr.size}[name])
        tracemalloc.start()
        with open_frames(Path(name), Layout()) as reader:
            assert sum(map(len, reader.llrs(24))) == frames
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(90_000) < 1.2 * peak(30_000)


@given(
    st.text('01.,;- \n\te"#x', max_size=60).map(str.encode) | st.binary(max_size=40),
    st.sampled_from(["auto", "bits", "hex", "float32"]),
)
@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
def test_any_bytes_give_frames_or_are_explained(content, format):
    with suppress(seqdec.SeqdecError):
        assert not np.isnan(read(write("a", content), 2, format=format)).any()


def test_one_of_octaves_arrays():
    write("a.mat", octave_text(x=-LLR, snr=4, y=LLR, columns=LLR.T, q=(4 * LLR).astype(np.int8)))
    assert np.array_equal(read("a.mat:y"), LLR)
    assert np.array_equal(read("a.mat:columns"), LLR)
    assert np.array_equal(read("a.mat:q"), 4 * LLR)
    with pytest.warns(seqdec.SeqdecWarning, match="stacked; add :NAME"):
        assert np.array_equal(read(write("a.mat", octave_text(x=-LLR, y=LLR))), np.vstack([-LLR, LLR]))


@pytest.mark.parametrize("parts", [LLR, [LLR[:2], LLR[:0], LLR[2:].T], np.split(LLR.ravel(), [5, 50])])
def test_several_saves_into_one_file(parts):
    assert np.array_equal(read(write("a.npy", b"".join(saved(np.save, part) for part in parts))), LLR)


def test_matlabs_older_and_smaller_forms():
    scipy.io.savemat("a.mat", {"y": LLR}, format="4")
    assert np.array_equal(read("a.mat"), LLR)
    data = bytearray(saved(scipy.io.savemat, {"y": np.arange(1, 8, dtype=np.uint8)}))
    data[144] = 6  # The class double, over values that are stored as bytes.
    assert read(write("a.mat", bytes(data)), 7).tolist() == [[1, 2, 3, 4, 5, 6, 7]]


@pytest.mark.parametrize(("name", "format"), [("a.s16", "auto"), ("a.i16", "auto"), ("a.bin", "int16")])
def test_sixteen_bit_values(name, format):
    assert np.array_equal(read(write(name, (400 * LLR).astype("<i2").tobytes()), format=format), 400 * LLR)


@pytest.mark.parametrize("content", [b"7 0 1 0 6 0 7", bytes([7, 0, 1, 0, 6, 0, 7])])
def test_three_bit_values(cli, content):
    command = ["decode", "hamming7", write("a.u8", content), "--format", "json"]
    assert "--soft-range 0:7" in cli(*command).err
    printed = cli(*command, "--soft-range", "0:7")
    assert (printed.json[0]["message"], printed.err) == ("1000", "")
    assert read("a.u8", 7, soft_range=(7, 0)).tolist() == [[3.5, -3.5, -2.5, -3.5, 2.5, -3.5, 3.5]]
    assert "is 7, not from 0 to 3" in cli(*command, "--soft-range", "0:3").err
    assert "such as 0:7" in cli(*command, "--soft-range", "7").err
