"""Thousands separators, empty cells, and the quick way through a table."""

import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seqdec
from seqdec import SeqdecError, SeqdecWarning
from seqdec.files.positions import to_positions
from seqdec.files.references import read_references
from seqdec.files.text import lines
from seqdec.receiver.captures import text_frames
from seqdec.receiver.captures.layout import Layout


def reference(rows, heading="ebn0_db,frames,frame_errors,frame_error_rate"):
    Path("r.csv").write_text(f"{heading}\n{rows}\n")
    return read_references("r.csv", Path(), "ebn0_db")[0]


@pytest.mark.parametrize(
    ("rows", "mark"),
    [('2,"6,000","1,200",0.2', ","), ("2;6.000;1.200;0,2", ";"), ("2;6000,000;1200,000;0,200", ";")],
)
def test_the_file_tells_whether_a_mark_separates_thousands(rows, mark):
    heading = mark.join(["ebn0_db", "frames", "frame_errors", "frame_error_rate"])
    assert reference(rows, heading).counts == [(1200, 6000)]


@pytest.mark.parametrize(
    ("rows", "heading"),
    [
        ('2,"6,000","1,200"', "ebn0_db,frames,frame_errors"),
        ("2,6.000,1.200", "ebn0_db,frames,frame_errors"),
        ('2,"1,200"', "ebn0_db,effort"),
    ],
)
def test_otherwise_it_is_refused(rows, heading):
    with pytest.raises(SeqdecError, match=r"line 2.*thousands separator"):
        reference(rows, heading)


def test_an_effort_is_settled_in_the_same_way():
    assert reference('2.5,"1,200"\n3,"1,234,567.5"', "ebn0_db,effort").values == [1200, 1234567.5]
    assert reference("2,5;1,200", "ebn0_db;effort").values == [1.2]


def positions(text):
    Path("p.csv").write_text(text)
    return to_positions("p.csv", Path())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('0\n4\n""\n5\n2\n6\n3\n', "line 3 has an empty cell"),
        ('0,4,"",5', "line 1 has an empty cell"),
        ('7\n"1,024"\n3\n', "line 2: 1,024 could be"),
        ("7; 1,200; 3", "line 1: 1,200 could be"),
    ],
)
def test_a_position_is_never_lost_or_split(text, cause):
    with pytest.raises(SeqdecError, match=cause):
        positions(text)


def test_commas_and_blank_lines_still_separate_positions():
    assert (
        positions("7,1,200,3") == positions("7,1\n200,3") == positions("7\n\n1\n\n200\n\n3") == [7, 1, 200, 3]
    )
    with pytest.warns(SeqdecWarning, match="line 3"):
        assert positions("0\n4\n\n5\n2\n") == [0, 4, 5, 2]


def test_a_mask_with_an_empty_cell_is_refused():
    Path("mask.csv").write_text('1\n1\n""\n1\n0\n')
    with pytest.raises(SeqdecError, match="line 3 has an empty cell"):
        seqdec.load_code("golay24", puncture="mask.csv")


@pytest.mark.parametrize("size", ["1000000000", "1e9"])
def test_a_block_size_that_is_too_large_is_named(size):
    Path("h.qc").write_text(f"4 2 {size}\n0 1 -1 3\n2 0 1 -1\n")
    with pytest.raises(SeqdecError, match="block size 1,000,000,000"):
        seqdec.load_code({"family": "linear", "parity_check": "h.qc"})


CELLS = st.sampled_from(
    ["1", "-2", "0.5", "-1e-3", "2E+2", "1,5", "+1", "007", ".5", "", " 3", "1e999", "-0", "nan"]
)


@given(
    st.sampled_from([",", ";", " ", "\t", "|"]), st.lists(st.lists(CELLS, min_size=2, max_size=4), max_size=3)
)
def test_the_quick_way_reads_and_refuses_as_the_slow_way_does(delimiter, rows):
    text = "\n".join(delimiter.join(row) for row in [["1", "-2", "3"]] * 12 + rows + [["4", "5", "6"]])

    def read(quick):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(lines, "PIECE", 24)
            if not quick:
                patch.setattr(text_frames, "plain_rows", lambda *_: None)
            try:
                return np.concatenate([*text_frames.read_numbers(io.StringIO(text), 3, Layout(), 8)])
            except SeqdecError as error:
                return str(error)

    np.testing.assert_equal(
        *(found + 0.0 if not isinstance(found, str) else found for found in map(read, (1, 0)))
    )
