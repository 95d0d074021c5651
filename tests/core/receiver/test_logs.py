"""CSV logs with text columns, as spreadsheets save them, read as clean ones do."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seqdec
from seqdec.files.references import read_references
from seqdec.files.text import lines
from seqdec.receiver.captures.frames import open_frames
from seqdec.receiver.captures.layout import Layout

VALUES = [(-1) ** index * (index + 0.5) for index in range(25)]
NOTES = [
    "low; fading",
    "a\tb",
    "pass #3",
    "#3",
    "# odd",
    "two\nlines",
    '5" dish',
    "a, b",
    "50%",
    "x|y",
    "gain;3",
    "",
]


def sheet(rows, delimiter=",", **keys):
    if delimiter == ";":
        rows = [
            [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows
        ]
    csv.writer(file := io.StringIO(), delimiter=delimiter, **keys).writerows(rows)
    return file.getvalue()


def read(content, width=5, **layout):
    Path("log.csv").write_bytes(content.encode())
    with open_frames(Path("log.csv"), Layout(**layout)) as reader:
        return np.vstack(list(reader.llrs(width))).ravel().tolist()


@pytest.mark.parametrize("count", [5, 25])
@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ([], "3"),
        *(
            (heading, column)
            for column in ("3", "llr")
            for heading in (
                [["sat", "mode", "llr"]],
                [["sat", "mode", "llr"], ["-", "-", "dB"]],
                [["Pass", "12"], ["sat", "mode", "LLR"], ["name", "name", "[1/V]"]],
            )
        ),
    ],
)
def test_rows_that_start_with_text(heading, column, delimiter, count):
    rows = [["NOAA", "bpsk", value] for value in VALUES[:count]]
    assert read(sheet([*heading, *rows], delimiter), column=column) == VALUES[:count]


@given(
    st.lists(st.sampled_from(NOTES), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.permutations([1, 2]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
)
def test_notes_change_nothing(notes, delimiter, order, quoting, units):
    rows = [["time", "note", "llr"], *[["s", "", "dB"]] * units]
    rows += [[index, notes[index % len(notes)], value] for index, value in enumerate(VALUES)]
    content = sheet([[row[index] for index in (0, *order)] for row in rows], delimiter, quoting=quoting)
    assert read(content, column="llr") == VALUES


@pytest.mark.parametrize("note", [note for note in NOTES if note != "# odd"])
@pytest.mark.parametrize("heading", [[], [["note", "mode", "llr"]]])
def test_a_note_comes_first(note, heading):
    assert read(sheet([*heading, *([note, "bpsk", value] for value in VALUES)]), column="3") == VALUES


@pytest.mark.parametrize("note", NOTES)
def test_a_frame_on_each_line_beside_notes(note):
    rows = [["sat", "note", *(f"y{index}" for index in range(5))], ["", "", *["dB"] * 5]]
    rows += [["NOAA", note, *VALUES[start : start + 5]] for start in range(0, 25, 5)]
    assert read(sheet(rows)) == VALUES


@pytest.mark.parametrize("heading", ["# time,llr", "#,llr", "pass #,llr", "time,llr # by hand"])
def test_a_hash_in_the_heading(heading):
    assert read(f"{heading}\n" + sheet(enumerate(VALUES)), column="llr") == VALUES


def test_what_could_be_a_row_is_mentioned():
    content = sheet([["# odd" if index < 5 else "ok", value] for index, value in enumerate(VALUES)])
    with pytest.warns(seqdec.SeqdecWarning, match="line 1 is skipped as a comment.*--no-comments"):
        assert read(content, column="2") == VALUES[5:]
    assert read(content, column="2", no_comments=True) == VALUES
    content = sheet([["start", VALUES[0]], *enumerate(VALUES[1:])])
    with pytest.warns(seqdec.SeqdecWarning, match="line 1 is skipped as a heading.*--heading-lines"):
        assert read(content, 1, column="2") == VALUES[1:]
    assert read(content, column="2", heading_lines=0) == VALUES


@pytest.mark.parametrize("column", ["3", "llr"])
@pytest.mark.parametrize("cell", ["", "#N/A", "n/a", "-2.5x"])
@pytest.mark.parametrize("place", [0, 3])
def test_a_row_without_its_value_is_not_skipped(column, cell, place):
    rows = [["NOAA", "bpsk", cell if index == place else value] for index, value in enumerate(VALUES)]
    with pytest.raises(seqdec.SeqdecError, match=f"line {place + 2}: "):
        read(sheet([["sat", "mode", "llr"], *rows]), 1, column=column)


def test_the_wrong_column_is_not_read_from_half_a_decimal():
    with pytest.raises(seqdec.SeqdecError, match=r"bpsk|no values"):
        read(sheet([["NOAA", "bpsk", value] for value in VALUES], ";"), column="2")


@pytest.mark.parametrize(
    ("form", "column"),
    [("{}", None), ("{},", None), ("NOAA,{},ok", "2"), ('"a\nb",{}', "2"), ("{} # ok", None)],
)
def test_long_files_keep_their_values_and_line_numbers(form, column, monkeypatch):
    monkeypatch.setattr(lines, "PIECE", 1000)
    values = VALUES * 800
    content = "".join(form.format(value) + "\n" for value in values)
    assert read(content, column=column) == values
    with pytest.raises(seqdec.SeqdecError, match=f"line {content.count(chr(10)) + 1}: .*1_0"):
        read(content + form.format("1_0") + "\n", column=column)


def test_encode_reads_a_log(cli):
    content = sheet([["note", "bit"], *(["a; #1\nb", bit] for bit in "00011000")])
    assert cli("encode", "hamming7", "--column", "bit", stdin=content.encode()).out == "0001011\n1000101\n"


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("note", NOTES)
def test_reference_points_beside_notes(note, delimiter):
    rows = [["Error rate against ebn0_db"], ["label", "ebn0_db", "note", "effort"], ["", "dB", "", "nodes"]]
    rows += [["Fig #3", 1.0, note, 0.5], ["#4", 2.0, note, 0.25]]
    Path("points.csv").write_bytes(sheet(rows, delimiter).encode())
    curves = read_references("points.csv", Path(), "ebn0_db")
    assert [(curve.label, curve.points, curve.values) for curve in curves] == [
        ("Fig #3", [1], [0.5]),
        ("#4", [2], [0.25]),
    ]


def test_titles_and_comments_do_not_become_rows():
    assert read("Pass 3, north\nllr\n-1.5\n2\n", 1) == [-1.5, 2]
    with pytest.warns(seqdec.SeqdecWarning, match="line 3 is skipped as a comment"):
        assert read("time,llr\n12:00,-1.5\n#12:01,9\n12:02,2\n", 1, column="llr") == [-1.5, 2]
    with pytest.warns(seqdec.SeqdecWarning, match="line 3 is skipped as a comment"):
        assert read("time;llr\n0;-1,5\n#1;9,5\n2;2\n", 1, column="2") == [-1.5, 2]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_offset_values_beside_long_notes_in_another_script(cli, encoding):
    content = sheet([["Спутник" * 5, value] for value in (255, 0, 9, 0, 200, 0, 255)]).encode(encoding)
    flags = ["--column", "2", "--input-format", "uint8", "--format", "json"]
    assert cli("decode", "hamming7", *flags, stdin=content).json[0]["message"] == "1000"
