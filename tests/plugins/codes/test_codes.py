import pickle
import warnings

import komm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import convolutional

import seqdec
from seqdec import gf2
from seqdec_plugins.codes.notation import NOTATIONS, read_taps, write_taps
from seqdec_plugins.weights.spectrum import spectrum_of


def taps(code):
    return ["".join(map(str, row)) for row in code.trellis.taps[0]]


@pytest.mark.parametrize(
    ("generators", "notation"),
    [
        ([634, 564], "left-justified"),
        ([147, 135], None),
        (["0147", "0x5d"], "MATLAB"),
        ("147, 135", None),
        ([163, 135], "lsb_first"),
        ([1100111, "1011101"], "taps"),
        (["0b1100111", "0o135"], None),
    ],
)
def test_notations_agree(generators, notation):
    assert taps(convolutional(generators, 10, notation=notation)) == ["1100111", "1011101"]


def test_the_papers_long_code_has_two_leading_zeros():
    assert taps(seqdec.load_code("conv-2-1-16")) == ["11100110100001001", "10011001011110111"]


@given(
    st.integers(0, 40).flatmap(
        lambda m: st.lists(st.text("01", min_size=m + 1, max_size=m + 1), max_size=3).map(
            lambda rest: ["1" * (m + 1), *rest]
        )
    ),
    st.sampled_from(NOTATIONS),
)
def test_notations_round_trip(row, notation):
    assert read_taps([[write_taps(word, notation) for word in row]], notation, None) == [row]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"generators": [634, 564]}, r"probably left-justified \(memory 6\)"),
        ({"generators": [634, 564], "memory": 6}, "probably left-justified"),
        ({"generators": [121, 91]}, "'91' is not octal"),
        ({"generators": [171, 133], "memory": 5}, "need memory 6"),
        ({"generators": [171, 133], "notation": "taps"}, "not binary"),
        ({"generators": [[7, 5], [7]]}, "one generator for each output"),
        ({"generators": [[7, 5], [7, 5]]}, "linearly dependent"),
        ({"generators": [[1, 2, 3], [3, 1, 0]], "message_bits": 9}, "not a multiple of the 2 inputs"),
        ({"generators": [0, 0]}, "no taps"),
        ({"generators": ["0x1" + "0" * 15 + "1", 1]}, "the limit is 64"),
        ({"puncture": "1000"}, "linearly dependent"),
        ({"puncture": "12"}, "zeros and ones"),
        ({"invert": [1]}, "a bit for each of the 2 outputs"),
        ({"feedback": 3}, "newest tap"),
        ({"feedback": 7, "termination": "tail-biting", "message_bits": 9}, "dependent|bite"),
        ({"termination": "tail-biting", "message_bits": 1}, "at least 2 bits"),
        ({"termination": "none"}, "expected 'zero', 'tail-biting' or 'truncated'"),
        ({"message_bits": 10**7}, "1000000"),
        ({"message_bits": True}, "expected a number"),
        ({"mesage_bits": 3}, "Did you mean 'message_bits'"),
    ],
)
def test_bad_convolutional_codes(keys, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        seqdec.load_code({"family": "convolutional", "generators": [7, 5], "message_bits": 20, **keys})


def test_an_explicit_notation_is_believed():
    assert convolutional([634, 564], 10, notation="matlab").trellis.memory == 8


def test_a_constraint_length_given_as_memory_is_noticed():
    with pytest.warns(seqdec.SeqdecWarning, match="constraint length minus one"):
        convolutional([171, 133], 10, memory=7)


def test_a_puncturing_matrix_has_a_row_for_each_output():
    assert seqdec.load_code("wifi-1-2", puncture=[[1, 1, 0], [1, 0, 1]]).options.puncture == "111001"


@pytest.mark.parametrize(
    ("generators", "keys", "catastrophic"),
    [
        ([6, 5], {}, True),
        ([6, 5], {"feedback": 6}, False),
        ([7, 5], {"puncture": "1110"}, False),
        ([7, 5], {"puncture": "1001"}, True),
        ([3, 1], {}, False),
    ],
)
def test_catastrophic_encoders_warn(generators, keys, catastrophic):
    with warnings.catch_warnings(record=True, action="always") as caught:
        convolutional(generators, 20, **keys)
    assert any("catastrophic" in str(warning.message) for warning in caught) == catastrophic


@pytest.mark.parametrize(
    ("length", "size", "designed"), [(15, 7, 5), (31, 16, 7), (63, 36, 11), (127, 64, 21), (255, 223, 9)]
)
def test_bch_generators_match_komm(length, size, designed):
    code = seqdec.load_code({"family": "bch", "codeword_bits": length, "message_bits": size})
    theirs = komm.BCHCode(length.bit_length(), designed)
    assert code._polynomial[1] == int(theirs.generator_polynomial)
    assert code.designed_distance == designed


@pytest.mark.parametrize(("prime", "distance"), [(7, 3), (17, 5), (23, 7), (31, 7), (41, 9), (47, 11)])
def test_quadratic_residue_distances(prime, distance):
    code = seqdec.load_code({"family": "quadratic-residue", "prime": prime})
    assert (code.message_bits, min(spectrum_of(code).counts)) == ((prime + 1) // 2, distance)


def test_reed_muller_matches_komm():
    code = seqdec.load_code({"family": "reed-muller", "order": 2, "variables": 5})
    assert np.array_equal(
        gf2.row_reduce(code.generator)[0], gf2.row_reduce(komm.ReedMullerCode(2, 5).generator_matrix)[0]
    )


@pytest.mark.parametrize("polynomial", [13, "013", "0xb", "0b1011", "1 + X + x**3"])
def test_polynomials_as_people_write_them(polynomial):
    code = seqdec.load_code({"family": "cyclic", "codeword_bits": 7, "polynomial": polynomial})
    assert code.encode([0, 0, 0, 1]).tolist() == [0, 0, 0, 1, 0, 1, 1]


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({"family": "linear", "generator": ["1100", "0011", "1111"]}, r"linearly dependent \(rank 2\)"),
        ({"family": "linear"}, "one of the keys"),
        ({"family": "linear", "generator": ["11"], "parity_check": ["11"]}, "one of the keys"),
        ({"family": "linear", "parity_check": ["10", "01"]}, "transposed"),
        ({"family": "cyclic", "codeword_bits": 7, "polynomial": 11}, "does not divide"),
        ({"family": "quadratic-residue", "prime": 15}, "not a prime"),
        ({"family": "bch", "codeword_bits": 128, "message_bits": 64}, "give 127 and 'extended: true'"),
        ({"family": "bch", "codeword_bits": 63, "message_bits": 40}, "nearest have 36, 39, 45"),
        ({"family": "reed-muller", "order": 4, "variables": 3}, "more than"),
        ({"family": "cylic"}, "Did you mean 'cyclic'"),
        ({"famly": "cyclic"}, "famly"),
        ("golay42", "Did you mean 'golay24'"),
    ],
)
def test_bad_block_codes(definition, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        seqdec.load_code(definition)


def test_a_transposed_parity_check_matrix_is_noticed():
    with pytest.warns(seqdec.SeqdecWarning, match="transposed"):
        seqdec.load_code({"family": "linear", "parity_check": ["110", "110", "011", "101"]})


def test_the_catalogue_cites_its_sources(cli):
    names = [row["name"] for row in cli("list", "--format", "json").json if row["kind"] == "code"]
    assert {"golay24", "qr48", "ebch128", "wspr", "lte-tbcc"} <= set(names)
    assert all(seqdec.load_code(name).options.source for name in names)


def test_an_override_drops_the_given_spectrum():
    assert seqdec.load_code("ebch128", message_bits=57).options.spectrum is None


@pytest.mark.parametrize("name", ["golay24", "wifi-3-4"])
def test_decoders_can_be_pickled(name):
    decoder = seqdec.load_decoder(seqdec.load_code(name))
    llr = np.random.default_rng(1).normal(size=decoder.code.codeword_bits)
    expected = decoder.decode(llr).message
    assert np.array_equal(pickle.loads(pickle.dumps(decoder)).decode(llr).message, expected)
