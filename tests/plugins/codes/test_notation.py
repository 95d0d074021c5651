"""Codes as people write them down."""

import itertools
import threading
import warnings
from pathlib import Path

import komm
import numpy as np
import pytest
import scipy.io

import seqdec
from seqdec.cli import info
from seqdec.cli.common import output
from seqdec.files.yaml import reader as yaml_reader
from seqdec.receiver.advice.length_hints import length_hint
from seqdec_plugins.codes import encoder_checks
from seqdec_plugins.codes.convolutional import Convolutional


def load(generators=(7, 5), message_bits=4, **keys):
    return seqdec.load_code(
        {"family": "convolutional", "generators": generators, "message_bits": message_bits, **keys}
    )


def word(code, message="1011"):
    return "".join(map(str, code.encode(list(map(int, message)))))


@pytest.mark.parametrize("message_bits", [3, 4])
def test_a_tail_biting_code_with_a_shared_codeword_is_refused(message_bits):
    with pytest.raises(seqdec.SeqdecError, match="share a codeword"):
        load([11, 17], message_bits, termination="tail-biting")


@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
@pytest.mark.parametrize("termination", ["zero", "tail-biting", "truncated"])
def test_the_rank_is_that_of_all_codewords(termination, monkeypatch):
    rank = encoder_checks.rank
    monkeypatch.setattr(encoder_checks, "rank", lambda *_: 99)  # So that bad encoders can be built too.
    random = np.random.default_rng(1)
    verdicts = []

    def bits(count):
        return "".join(map(str, random.integers(0, 2, count)))

    for _ in range(500):
        inputs, outputs, memory = random.integers(1, [3, 4, 4])
        puncture = random.random(random.integers(1, 9)) < random.choice([0.7, 1])
        try:
            code = Convolutional(
                generators=[[bits(memory + 1) for _ in range(outputs)] for _ in range(inputs)],
                notation="taps",
                memory=memory,
                message_bits=inputs * random.integers(1, 6),
                termination=termination,
                puncture=list(puncture),
                feedback=["1" + bits(memory) for _ in range(inputs)] if random.random() < 0.4 else None,
            )
        except seqdec.SeqdecError:
            continue
        messages = list(itertools.product([0, 1], repeat=code.message_bits))
        distinct = len({row.tobytes() for row in code.encode(messages)})
        assert 2 ** rank(code.trellis, puncture) == distinct, code.options
        verdicts.append(distinct == len(messages))
    assert min(verdicts.count(True), verdicts.count(False)) > 40


@pytest.mark.parametrize(
    "text",
    [
        '"[1;1;1;0;0;1]"',
        "[1;1;1;0;0;1]",
        "[1 1 0; 1 0 1]",
        "[1,1,0;1,0,1]",
        "110;101;",
        "[110, 101]",
        "[[1,1,1,0,0,1]]",
        "[[1],[1],[1],[0],[0],[1]]",
        "11 10 01",
    ],
)
def test_puncturing_as_typed(text):
    assert load([133, 171], 12, puncture=yaml_reader.parse_yaml(text)).options.puncture == "111001"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"puncture": [[1, 1, 0], [1, 0, 1], [1, 1, 1]]}, "3 rows, and needs one for each of the 2 outputs"),
        ({"puncture": [[1, 1], [1, 0], [0, 1]]}, "write '111001'"),
        ({"puncture": "1 1; 1 0; 0 1"}, "3 rows"),
        ({"generators": [7, 5, 3, 1], "invert": [[0, 1], [0, 0]]}, "invert: the matrix has 2 rows"),
        ({"generators": ["1+D", 5]}, "all in one way"),
        ({"generators": ["(1+D)(1+D^2)", "1"]}, "multiply out"),
        ({"generators": ["1", "(1+D^2)/(1+D+D^2)"]}, "denominator as 'feedback'"),
        ({"generators": ["1+D^", "1"]}, "cannot read the term"),
        ({"generators": [79, 109]}, r"decimal.*\[0x4f, 0x6d\]"),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        load(**keys)


@pytest.mark.parametrize("text", ["110 101", "[[1,1,0],[1,0,1]]", "1 1 0\n1 0 1\n"])
def test_a_mask_laid_out_as_a_matrix_keeps_its_reading(text):
    with pytest.warns(seqdec.SeqdecWarning, match='puncture: "110; 101"'):
        assert load([7, 5], 12, puncture=text).options.puncture == "110101"


@pytest.mark.parametrize(("generators", "length"), [([111, 101], 20), ([[1, 1, 1], [1, 0, 1]], 6)])
def test_generators_meant_as_binary(generators, length):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert load(generators).codeword_bits == length
    assert "notation: taps" in str(caught[0].message)
    assert word(load(generators, notation="taps")) == "111000010111"
    assert word(load(generators, notation="taps", puncture=[[1, 1], [1, 0]])) == "111000011"


def test_rows_of_bits_with_no_memory_are_inputs():
    assert word(load([[1, 1, 1], [1, 0, 1]], notation="taps", memory=0)) == "111010"


@pytest.mark.parametrize(
    "generators",
    [
        ["1+D+D^2", "1+D^2"],
        "[1 + D + D^2, 1 + D^2]",
        ["d**2 + d + 1", "(1 + D²)"],
        ["1+x+x^2", "1+x^{2}"],
        ["1+z^-1+z^-2", "1+z^-2"],
    ],
)
def test_polynomials(generators):
    assert word(load(generators)) == "111000010111"


@pytest.mark.parametrize(
    ("written", "octal"),
    [
        (
            {"generators": ["1+D^2+D^3", "1+D+D^3"], "feedback": "1 + D^2 + D^3"},
            {"generators": [13, 15], "feedback": 13},
        ),
        ({"generators": [13, 15], "feedback": "1+D^2+D^3"}, {"generators": [13, 15], "feedback": 13}),
        ({"generators": "1+D, D, 1+D; D, 1, 1"}, {"generators": [[3, 1, 3], [1, 2, 2]]}),
    ],
)
def test_the_term_1_is_the_newest_input(written, octal):
    assert np.array_equal(load(**written).generator, load(**octal).generator)


@pytest.mark.parametrize(
    ("generators", "advice", "octal"),
    [(["0x4f", "0x6d"], "notation: lsb-first", [117, 155]), (["1+x+x^3", "1+x+x^2+x^3"], "in D", [15, 17])],
)
def test_what_reads_from_either_end_warns(generators, advice, octal):
    with pytest.warns(seqdec.SeqdecWarning, match=advice):
        assert word(load(generators)) == word(load(octal))


@pytest.mark.parametrize("generators", [[79, -109], ["0x4f", "-0x6d"]])
def test_the_advice_on_gnu_radios_generators_gives_the_ccsds_code(generators):
    with pytest.raises(seqdec.SeqdecError, match=r"decimal.*lowest bit first.*minus inverts") as refused:
        load(generators)
    keys = yaml_reader.parse_yaml("\n".join(str(refused.value).partition("write ")[2].split("'")[1::2]))
    assert word(load(**keys)) == word(seqdec.load_code("ccsds-k7", message_bits=4))


def bch(polynomial):
    return seqdec.load_code(
        {"family": "bch", "codeword_bits": 15, "message_bits": 7, "primitive_polynomial": polynomial}
    )


@pytest.mark.parametrize("polynomial", ["x^4 + x^3 + 1", 31, "0x19"])
def test_bch_over_another_field(polynomial):
    field = komm.FiniteBifield(4, 0b11001)
    expected = field(2).minimal_polynomial() * field(8).minimal_polynomial()
    assert int(word(bch(polynomial), "0000001"), 2) == int(expected) == 0b100010111


@pytest.mark.parametrize(
    ("polynomial", "message"),
    [
        (37, "not a primitive"),
        ("x^4", "not a primitive"),
        ("x^4+x", "not a primitive"),
        (13, "of degree 4"),
        (25, r"decimal, write .*x\^4 \+ x\^3 \+ 1"),
        (19, "decimal"),
        (11001, "binary"),
    ],
)
def test_bad_fields(polynomial, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        bch(polynomial)


def test_a_cyclic_polynomial_that_fits_as_binary_too():
    with pytest.warns(seqdec.SeqdecWarning, match=r"binary, write 'polynomial: x \+ 1'"):
        assert (
            seqdec.load_code({"family": "cyclic", "codeword_bits": 15, "polynomial": 11}).message_bits == 12
        )


def test_the_order_of_bits_is_stated_and_true(cli):
    for row in cli("list", "--format", "json").json:
        assert row["kind"] != "code" or seqdec.load_code(row["name"]).describe()["bit order"]
    facts = cli("info", "lte-tbcc", "--format", "json").json
    assert "MATLAB" in facts["description"] and "step by step" in facts["bit order"]
    streams = seqdec.load_code("lte-tbcc").encode([1] + [0] * 39).reshape(-1, 3).T
    assert [int("".join(map(str, stream[:7])), 2) for stream in streams] == [0o133, 0o171, 0o165]


@pytest.mark.parametrize(
    ("name", "keys", "values", "hint"),
    [
        (
            "conv-2-1-6",
            {"generators": [7, 5], "memory": 2, "message_bits": 17},
            34,
            "message_bits: 15 would fit, since the tail is not counted; or termination: truncated",
        ),
        ("wifi-3-4", {"message_bits": 144}, 3 * 192, "message_bits: 138 would fit, since"),
        ("wifi-3-4", {}, 288, "the code without puncture"),
        ("ccsds-k7", {}, 2060, "message_bits: 1024 would fit, as one frame"),
        ("lte-tbcc", {}, 138, "termination: zero"),
        ("golay24", {}, 46, "extended: false"),
    ],
)
def test_length_hints(name, keys, values, hint):
    assert length_hint(seqdec.load_code(name, **keys), values).startswith(hint)


@pytest.mark.parametrize(
    ("name", "values"), [("ccsds-k7", 33), ("ccsds-k7", 424), ("golay24", 5), ("golay24", 0)]
)
def test_no_length_hint(name, values):
    assert length_hint(seqdec.load_code(name), values) == ""


@pytest.mark.parametrize("name", ["h.mat", "h.mat:H", "h.npy", "h.txt", "h.csv", "h.m", "h.dat"])
@pytest.mark.parametrize("command", [["info"], ["bound"], ["decode"], ["encode"], ["check", "ml", "--code"]])
def test_a_matrix_file_in_place_of_a_code(cli, name, command):
    scipy.io.savemat("h.mat", {"H": np.ones((1, 3))})
    np.save("h.npy", np.ones((1, 3)))
    Path("h.txt").write_text("# checks\n1 1 0\n0 1 1\n", "utf-16")
    Path("h.csv").write_text("a,b,c\n1,1,0\n0,1,1\n")
    Path("h.m").write_text("H = [1 1 0; 0 1 1];\n")
    Path("h.dat").write_text("Note: two checks\n  110\n  011\n")
    printed = cli(*command, name)
    assert printed.status == 2 and "under 'generator' or 'parity_check'" in printed.err


@pytest.mark.parametrize(
    "text", ["a: [" + "0," * 3_000_000 + "]", "a:\n" + "- 1\n" * 2_100_000], ids=["flow", "block"]
)
def test_a_long_list_is_refused_before_it_is_built(text, monkeypatch):
    monkeypatch.delattr(yaml_reader, "_Builder")
    with pytest.raises(seqdec.SeqdecError, match=r"^the file is past the limit of 2,000,000 values"):
        yaml_reader.parse_yaml(text)


def test_commas_in_text_are_not_values():
    assert len(yaml_reader.parse_yaml("a: |\n  " + "0," * 2_100_000)["a"]) == 4_200_000


def test_info_shows_the_quick_facts_and_then_progress(cli, monkeypatch):
    events, told = [], threading.Event()

    def say(line):
        if line.startswith("Counting") and not told.is_set():
            events.append("progress")
            told.set()

    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(output, "say", say)
    monkeypatch.setattr(info, "_show_facts", lambda facts: events.extend(facts))
    monkeypatch.setattr(Convolutional, "analyse", lambda _: {"slow": told.wait(30)})
    assert cli("info", "conv-2-1-6").status == 0
    assert events.index("rate") < events.index("progress") < events.index("slow")
