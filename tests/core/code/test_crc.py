"""CRCs, and the catalogue's protocols, against published values."""

import json
import warnings

import numpy as np
import pytest
from support import ROOT, bits, convolutional, noisy

import seqdec
from seqdec import gf2
from seqdec.code.crc import NAMED
from seqdec.plugin import definition_of

FRAMES = json.loads((ROOT / "tests/data/protocol-frames.json").read_text())
DIGITS = np.frombuffer(b"123456789", np.uint8)
ONES = "0x" + "f" * 16

# Greg Cook's catalogue of CRCs, as the package crccheck 1.3.1 has it: the CRC of "123456789".
CHECK_VALUES = [
    ("lte-crc8", 0xEA),
    *((name, 0x31C3) for name in ("ccitt-16", "lte-crc16", "nr-crc16")),
    ("ccsds-16", 0x29B1),
    ("m17-crc16", 0x772B),
    *((name, 0xCDE703) for name in ("lte-crc24a", "nr-crc24a", "galileo-crc24")),
    *((name, 0x23EF52) for name in ("lte-crc24b", "nr-crc24b")),
    ("gsm-fire40", 0xD4164FC646),
    ({"bits": 64, "polynomial": "0x42F0E1EBA9EA3693"}, 0x6C40DF5F0B497347),
    (
        {"bits": 64, "polynomial": "0x42F0E1EBA9EA3693", "initial": ONES, "final_xor": ONES},
        0x62EC59E3F1A4F00A,
    ),
]
REFLECTED = [
    ("ccitt-16", 0x2189),
    ("hdlc-16", 0x906E),
    ({"bits": 32, "polynomial": "0x04C11DB7", "initial": ONES[:10], "final_xor": ONES[:10]}, 0xCBF43926),
]
# From the tests of NVlabs/sionna, and from kgoba/ft8_lib.
VECTORS = [
    ("nr-crc6", "1000110101", "110011"),
    ("nr-crc11", "1100001001", "00111011000"),
    ("nr-crc24c", "1111110010", "101010011000100001010001"),
    ("ft8-crc14", FRAMES["ft8"]["frames"][0]["message"], "00101100101110"),
]


def crc_of(crc, message):
    word = convolutional([1], len(message), crc=crc).encode(message)
    assert (word[: len(message)] == message).all()
    return "".join(map(str, word[len(message) :]))


@pytest.mark.parametrize(("crc", "value"), CHECK_VALUES)
def test_check_values(crc, value):
    assert int(crc_of(crc, np.unpackbits(DIGITS)), 2) == value


@pytest.mark.parametrize(("crc", "value"), REFLECTED)
def test_a_reflected_crc_is_that_of_octets_sent_lowest_bit_first(crc, value):
    assert int(crc_of(crc, np.unpackbits(DIGITS, bitorder="little"))[::-1], 2) == value


@pytest.mark.parametrize(("crc", "message", "value"), VECTORS)
def test_vectors(crc, message, value):
    assert crc_of(crc, bits(message)) == value


def test_every_name_has_a_published_value():
    assert {row[0] for row in CHECK_VALUES + REFLECTED + VECTORS if isinstance(row[0], str)} == set(NAMED)


def test_any_crc_is_what_a_shift_register_gives():
    rng = np.random.default_rng(1)
    for _ in range(60):
        size, padding = int(rng.integers(1, 65)), int(rng.integers(4))
        taps, initial, final = (int.from_bytes(rng.bytes(8)) % 2**size for _ in range(3))
        message, register = rng.integers(0, 2, rng.integers(1, 150), np.uint8), initial
        for bit in message.tolist() + [0] * padding:
            register = (register << 1) % 2**size ^ (taps | 1) * (bit ^ register >> size - 1)
        keys = {"polynomial": hex(taps | 1), "initial": hex(initial), "final_xor": hex(final)}
        assert int(crc_of({"bits": size, "padding": padding, **keys}, message), 2) == register ^ final


def test_remainders_of_no_bits_and_of_no_polynomial():
    assert gf2.remainders(0b1011, 0).shape == (0, 3)
    with pytest.raises(ValueError, match="degree 1"):
        gf2.remainders(1, 4)


def test_all_spellings_are_stored_alike():
    spellings = ["CCITT_16", "nr-crc16", "D^16 + D^12 + D^5 + 1", "1+x⁵+x¹²+x**16"]
    spellings += [{"Bits": 16, "polynomial": number} for number in ("0x1021", "0x11021", 210041, "0o10041")]
    stored = {"bits": 16, "polynomial": "0x11021", "initial": "0x0000", "final_xor": "0x0000"}
    with warnings.catch_warnings(action="error"):
        for crc in [*spellings, stored]:
            assert definition_of(convolutional([7, 5], 8, crc=crc))["crc"] == stored


@pytest.mark.parametrize(
    ("crc", "cause"),
    [
        ("0x1021", "degree 12 or 16"),
        (103, "bare number"),
        ("crc-11", "nr-crc11"),
        ({"polynomial": "0x1021"}, "give the degree"),
        ({"bits": 16, "polynomial": "0x8408"}, "reversed notation, write 'polynomial: 0x11021'"),
        ({"bits": 16, "polynomial": "0x8810"}, "Koopman notation"),
        ({"bits": 16, "polynomial": 0x1021}, "decimal, in normal notation"),
        ({"bits": 8, "polynomial": "0x1021"}, "does not fit"),
        ({"bits": 8, "polynomial": "x^3 + 1"}, "degree 3, not 8"),
        ({"bits": 65, "polynomial": 1}, "64"),
        ({"bits": 16, "polynomial": "0x1021", "initial": 0xFFFF}, "all ones write '0xFFFF'"),
        ({"bits": 3, "polynomial": 3, "final_xor": "0x8"}, "final_xor: '0x8' does not fit"),
        ({"bits": 3, "polynomial": 3, "init": 1}, "'initial'"),
        ("x^65 + 1", "from 1 to 64"),
        ("x^3 + x", "lacks the term 1"),
        ("x^3 + x + x + 1", "twice"),
        ("x^3 + y", "cannot read"),
        ([3, 1, 0], "unknown CRC"),
    ],
)
def test_slips_are_refused(crc, cause):
    with pytest.raises(seqdec.SeqdecError, match=f"^crc: .*{cause}"):
        convolutional([7, 5], 8, crc=crc)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"polynomial": 1021}, "hexadecimal, in normal"),
        ({"polynomial": 0x8005}, "decimal, in normal"),
        ({"polynomial": "0xA001"}, "reversed"),
        ({"polynomial": "0x1021", "initial": 1234}, "octal, 0x29C"),
    ],
)
def test_likely_slips_get_a_warning(keys, doubt):
    with pytest.warns(seqdec.SeqdecWarning, match=doubt):
        convolutional([7, 5], 8, crc={"bits": 16, **keys})


def test_info_gives_each_notation_and_the_distance_of_the_whole_code(cli):
    facts = cli(
        "info", "lte-tbcc", "--set", "message_bits=6", "--set", "crc=ccitt-16", "--format", "json"
    ).json
    assert facts["crc_polynomial"] == {
        "text": "x^16 + x^12 + x^5 + 1",
        "full": "0x11021",
        "normal": "0x1021",
        "reversed": "0x8408",
        "Koopman": "0x8810",
        "full, in octal": "210041",
    }
    code = seqdec.load_code("lte-tbcc", message_bits=6, crc="ccitt-16")
    words = code.encode(np.arange(1, 64)[:, None] >> np.arange(6) & 1)
    assert (facts["rate"], facts["minimum_distance"]) == (6 / 66, words.sum(axis=1).min())
    assert "free_distance" not in facts


@pytest.mark.parametrize("name", FRAMES)
def test_protocols_reproduce_published_frames(name):
    code = seqdec.load_code(name)
    before = seqdec.load_code(name, send=None, puncture=None)
    decoder = seqdec.load_decoder(code)
    for frame in FRAMES[name]["frames"]:
        message, sent = bits(frame["message"]), bits(frame["sent"])
        assert np.array_equal(code.encode(message), sent)
        if "unsent" in frame:
            assert np.array_equal(before.encode(message), bits(frame["unsent"]))
        llr = 1.0 - 2.0 * sent
        llr[[3, 90]] *= -0.5
        assert np.array_equal(decoder.decode(llr).message, message)


@pytest.mark.parametrize(
    ("name", "length", "distance"),
    [("tbcc-crc148", 148, 18), ("tbcc128-m14", 128, 16), ("ccsds-ldpc128", 128, 14)],
)
def test_research_codes_have_their_distances(name, length, distance):
    """The lightest word that a search of random information sets finds."""
    code, rng = seqdec.load_code(name), np.random.default_rng(1)
    assert (code.message_bits, code.codeword_bits) == (64, length)
    weights = []
    for _ in range(250):
        rows = np.packbits(gf2.row_reduce(code.generator[:, rng.permutation(length)])[0], axis=1)
        pairs = np.bitwise_count(rows[:, None] ^ np.vstack([rows, 0 * rows[:1]])).sum(axis=2)
        weights.append(pairs[pairs > 0].min())
    assert min(weights) == distance


def test_another_length_does_not_silently_keep_a_protocols_interleaver():
    with pytest.warns(seqdec.SeqdecWarning, match="'send' of lte-pbch"):
        assert seqdec.load_code("lte-pbch", message_bits=25).title == "lte-pbch (modified)"


def test_a_long_frame_needs_no_matrix():
    length = 2 * (40_000 + 24 + 6)
    order = np.random.default_rng(1).permutation(length)
    code = seqdec.load_code("ccsds-k7", message_bits=40_000, crc="nr-crc24a", send=order)
    messages, _ = noisy(code, 5, 2)
    assert np.array_equal(code.solve(code.multiply(messages)), messages)
    assert code.designed_distance >= 1
    assert "generator" not in vars(code) | vars(code.parent.code)
    punctured = seqdec.load_code("ccsds-k7", message_bits=40_000, crc="nr-crc24a", send=order[1:])
    assert np.array_equal(punctured.solve(punctured.multiply(messages)), messages)
    with pytest.raises(seqdec.SeqdecError, match="too long to check"):
        seqdec.load_code("ccsds-k7", message_bits=40_000, crc="nr-crc24a", send=order[:60_000])
