"""Masks, positions, options and names as people write them. Each piece of advice is followed."""

import re
from pathlib import Path

import numpy as np
import pytest

from seqdec import SeqdecError, SeqdecWarning, load_code
from seqdec.code.crc_catalogue import catalogue
from seqdec.code.crc_keys import read_crc
from seqdec.files.matrices import to_matrix
from seqdec.files.positions import to_positions
from seqdec.files.yaml.reader import parse_yaml
from seqdec.plugin import definition_of, parse_label

LTE = {"family": "lte-turbo", "message_bits": 48}
TURBO = {"family": "turbo", "generators": 5, "feedback": 7, "interleaver": [3, 0, 5, 1, 4, 2]}
WIFI = {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 324}


def sends(code, whole, kept):
    messages = np.random.default_rng(0).integers(0, 2, (20, code.message_bits))
    sent = load_code(whole).encode(messages)
    return np.array_equal(
        code.encode(messages), sent[:, np.resize(np.array([*kept], int), sent.shape[1]) > 0]
    )


def advised(caught):
    return parse_yaml(re.search(r'puncture: (\{.*?\}|".*?")', str(caught[0].message))[0])


def written(text):
    Path("given.csv").write_text(text)
    return "given.csv"


@pytest.mark.parametrize("text", ["11,01,10", "11 01 10", "1 1, 0 1, 1 0"])
@pytest.mark.parametrize(
    "code", [LTE, {"family": "convolutional", "generators": [13, 15, 17], "message_bits": 8}]
)
def test_groups_that_may_be_rows_keep_their_reading_and_are_warned_of(code, text):
    with pytest.warns(SeqdecWarning, match="a row for each output") as caught:
        assert sends(load_code(code, puncture=text), code, "110110")
    assert sends(load_code(code, **advised(caught)), code, "101110")


@pytest.mark.parametrize(
    "rows", ["11; 10; 01", [[1, 1], [1, 0], [0, 1]], ["11", "10", "01"], "[1 1; 1 0; 0 1]"]
)
def test_a_turbo_code_takes_a_row_for_each_output(rows):
    code = load_code(LTE, puncture=rows)
    assert sends(code, LTE, "110101") and definition_of(code)["puncture"] == "110101"


def test_rows_need_streams():
    with pytest.raises(SeqdecError, match="each of the 3 outputs, got 2"):
        load_code(TURBO, puncture="11; 10")
    with pytest.raises(SeqdecError, match="puncture: expected one row, got 3"):
        load_code(LTE, codeword_bits=120, puncture="11; 10; 01")


def test_a_list_with_semicolons_is_warned_of():
    with pytest.warns(SeqdecWarning, match="in quotes"):
        assert to_matrix(parse_yaml("[1 0 1; 0 1 1]"), Path()).shape == (1, 6)
    assert to_matrix(parse_yaml('"[1 0 1; 0 1 1]"'), Path()).tolist() == [[1, 0, 1], [0, 1, 1]]


@pytest.mark.parametrize(("mask", "size"), [("1110", 7), ("1" * 23 + "0", 27)])
def test_a_mask_with_a_bit_for_each_block_is_warned_of(mask, size):
    base = {"family": "linear", "parity_check": written("4 2 7\n1 3 0 -1\n2 5 4 0\n")} if size == 7 else WIFI
    with pytest.warns(SeqdecWarning, match=f"blocks of {size}") as caught:
        assert sends(load_code(base, puncture=mask), base, mask)
    code = load_code(base, **advised(caught))
    assert sends(code, base, np.repeat([*mask], size))
    assert np.array_equal(load_code(definition_of(code)).generator, code.generator)
    assert sends(load_code(base, puncture=mask * size), base, mask)


def test_blocks_are_those_of_the_codeword_before_shortening():
    shortened = WIFI | {"message_bits": 300, "shorten": {"last": 24}}
    assert sends(load_code(shortened, puncture={"blocks": "1" * 23 + "0"}), shortened, "1" * 597 + "0" * 27)
    assert load_code(WIFI, puncture="11111110").codeword_bits == 567  # These are not its blocks: no warning.
    with pytest.raises(SeqdecError, match="648 bits do not make 5 equal blocks"):
        load_code(WIFI, puncture={"blocks": 11110})


def test_the_last_line_of_a_base_matrix_names_its_key():
    with pytest.warns(SeqdecWarning, match="not applied") as caught:
        load_code({"family": "linear", "parity_check": written("4 2 7\n1 3 0 -1\n2 5 4 0\n1 1 1 0\n")})
    assert advised(caught) == {"puncture": {"blocks": "1110"}}


@pytest.mark.parametrize("form", [str, lambda mask: [*map(int, mask)], lambda mask: written("\n".join(mask))])
def test_a_long_mask(form):
    base, mask = LTE | {"message_bits": 1408}, "1" * 4200 + "110" * 12
    assert sends(load_code(base, puncture=form(mask)), base, mask)
    with pytest.raises(SeqdecError, match="limit of 131,072"):
        load_code(base, puncture="1" * (2**17 + 1))


@pytest.mark.parametrize("text", ["0\t4\t\t5", "0\t4\t \t5\n", '0\t4\t""\t5', "0|4||5", "0\t1\n4\t\t5"])
def test_an_empty_cell_among_positions_is_refused(text):
    with pytest.raises(SeqdecError, match="has an empty cell"):
        to_positions(written(text), Path())


def test_an_empty_cell_that_may_be_layout_is_warned_of():
    with pytest.warns(SeqdecWarning, match="starts with a tab"):
        assert to_positions(written("\t4\t5\n"), Path()) == [4, 5]
    with pytest.warns(SeqdecWarning, match="empty cell"):
        assert to_matrix(written("1\t1\t\t0\n"), Path()).tolist() == [[1, 1, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "\t\t0,\t\t1,\n\t\t2,\t\t4\n",
        "0\t1\t2\t4\t\t\n",
        "position,note\n0,weakest\n1,\n2,50% sure\n4,as in row 3\n",
        '0;"weak; see #2"\n1;weak, too\n2\n4;ok\n',
        "name\tposition\nu0\t0\nu1\t1\nu2\t2\nu4\t4\n",
    ],
)
def test_a_frozen_set_beside_notes_or_layout(text):
    code = load_code({"family": "polar", "codeword_bits": 8, "frozen": written(text)})
    assert code.information_positions.tolist() == [3, 5, 6, 7]


@pytest.mark.parametrize(
    "text",
    [
        "0,ok\n,lost\n4,ok",
        "0,1\n2,x\n4,5",
        "0,1O\n2,3O",
        ",lost\n2,ok\n4,ok",
        "1O,ok\n2,ok\n4,ok",
        "ab,0\n#2,1\ncd,4",
        "0,ok\n1,024,ok",
    ],
)
def test_notes_hide_no_lost_position(text):
    with pytest.raises(SeqdecError):
        to_positions(written(text), Path())


def test_notes_that_may_pick_the_positions_are_warned_of():
    with pytest.warns(SeqdecWarning, match="row numbers"):
        assert to_positions(written("0,keep\n1,drop\n2,keep\n"), Path()) == [0, 1, 2]


@pytest.mark.parametrize("line", ["{} {}", "{},{},1"])
@pytest.mark.parametrize("first", [0, 1])
def test_a_list_of_pairs_is_called_that(line, first):
    places = np.argwhere([[1, 1, 1, 0, 0], [0, 0, 1, 1, 1]]) + first
    with pytest.raises(SeqdecError, match="places of the ones in pairs"):
        to_matrix(written("\n".join(line.format(*place) for place in places)), Path())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[[1,0],[0,1]]", [[1, 0], [0, 1]]),
        ("{b: [1, 2], c: {d: 3, e: 4}}", {"b": [1, 2], "c": {"d": 3, "e": 4}}),
        ('"11,10, x=]"', "11,10, x=]"),
        ("['it''s, [', 2]", ["it's, [", 2]),
        ("osd(order=2, b=1)", "osd(order=2, b=1)"),
        ("bob's[.txt", "bob's[.txt"),
    ],
)
def test_options_in_a_name_may_hold_commas(text, value):
    assert parse_label(f"x(y=1, a={text}, z=ann's)") == {"name": "x", "y": 1, "a": value, "z": "ann's"}


def test_a_matrix_in_a_name(cli):
    printed = cli("encode", "linear(generator=[[1,0,1],[0,1,1]])", written("10\n"))
    assert printed.out.strip() == "101"


# The CRCs of the text 123456789, from Greg Cook's catalogue and CyberChef's tests.
@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("CRC-8/8H2F", 0xDF),
        ("X-CRC-12", 0xF5B),
        ("CRC-16/IBM", 0xBB3D),
        ("CRC-16/A", 0xBF05),
        ("CRC-16/B", 0x906E),
        ("CRC-16/BLUETOOTH", 0x2189),
        ("CRC-16/CCITT-ZERO", 0x31C3),
        ("CRC-16/ZMODEM", 0x31C3),
        ("CRC-32/NVME", 0xE3069283),
        ("CRC-32/PKZIP", 0xCBF43926),
    ],
)
def test_aliases_of_crcs(name, check):
    reflected = "lowest" in catalogue()[name].order
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8), bitorder="little" if reflected else "big")
    bits = load_code({"family": "uncoded", "message_bits": 72, "crc": name}).encode(message)[72:]
    assert int("".join(map(str, bits[::-1] if reflected else bits)), 2) == check


def test_the_bare_crc_16_is_the_catalogues_with_a_warning():
    with pytest.warns(SeqdecWarning, match="CRC-16/ARC.*nr-crc16"):
        assert read_crc("CRC-16") == read_crc("CRC-16/ARC") == read_crc("CRC-16/IBM")
