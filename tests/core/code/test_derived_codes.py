"""What `crc`, `shorten`, `puncture` and `send` make of a code, and all that must then know of it."""

import pickle
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import scipy.io
from random_codes import random_wrapped_code
from support import all_codewords, awkward_frames, best_costs, bits, convolutional, cost, counts, noisy

import seqdec
from seqdec import gf2
from seqdec.plugin import definition_of
from seqdec.receiver.advice.length_hints import length_hint
from seqdec.registry.discovery import registry
from seqdec.testing import check_bound, check_code, check_decoder
from seqdec_plugins.weights.spectrum import spectrum_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(catastrophic|delays are unused|divided by the feedback)")

KINDS = ["block", "convolutional"]
AIDED = {"family": "convolutional", "generators": [13, 17], "message_bits": 8, "crc": "x^3 + x + 1"}


def random_codes(kind, count):
    rng = np.random.default_rng(KINDS.index(kind))
    return [(random_wrapped_code(rng, kind), rng) for _ in range(count)]


def as_set(words):
    return {word.tobytes() for word in words}


@pytest.mark.parametrize("kind", KINDS)
def test_random_codes_conform_and_have_their_own_spectrum(kind):
    for code, _ in random_codes(kind, 40):
        check_code(code)
        words = all_codewords(code)
        weights, numbers = np.unique((words[1:] ^ words[0]).sum(axis=1), return_counts=True)
        assert spectrum_of(code).counts == dict(zip(weights.tolist(), numbers.tolist(), strict=True))
        assert code.designed_distance == code.analyse()["minimum_distance"] == weights[0]
        for copy in (seqdec.load_code(definition_of(code)), pickle.loads(pickle.dumps(code))):
            assert np.array_equal(all_codewords(copy), words)


@pytest.mark.parametrize("kind", KINDS)
def test_the_distance_without_enumeration_is_a_bound(kind, monkeypatch):
    monkeypatch.setattr("seqdec.code.derived._QUICK_WORDS", 0)
    for code, _ in random_codes(kind, 100):
        assert 1 <= code.designed_distance <= min(spectrum_of(code).counts)


def test_the_distance_counts_what_is_left_out_and_repeated():
    def distance(**keys):
        return seqdec.load_code("ebch128", **keys).designed_distance

    assert distance(crc="nr-crc6", message_bits=58) == distance(shorten=9, message_bits=55) == 22
    assert distance(send=range(127, -1, -1)) == 22
    assert distance(send=range(3, 128)) == 19
    assert distance(send=[*range(128), *range(2, 128)]) == 42


@pytest.mark.parametrize("kind", KINDS)
def test_exact_decoders_equal_brute_force(kind):
    tried = set()
    for code, rng in random_codes(kind, 25):
        llr = awkward_frames(code, rng)
        best = best_costs(code, llr)
        for name, entry in registry().entries["decoder"].items():
            # No budget takes a guessing decoder through a code with dozens of checks.
            guesses = entry.value.effort_unit == "queries"
            try:
                decoder = seqdec.load_decoder(name, code, **{"max_effort": 10**4} if guesses else {})
            except seqdec.SeqdecError:
                continue
            result = decoder.decode(llr)
            assert np.array_equal(code.encode(result.message), result.codeword)
            assert (result.certified | result.exhausted & guesses).all() or not entry.value.exact
            proved = result.certified
            np.testing.assert_allclose(
                cost(llr, result.codeword)[proved], best[proved], rtol=1e-5, err_msg=name
            )
            tried.add(name)
    assert tried >= {"ml", "gda", "guided-osd"}


def test_the_steps_come_in_order():
    hamming = seqdec.load_code("hamming7", extended=True)
    keys = {"crc": {"bits": 1, "polynomial": 1, "final_xor": 1}, "shorten": 1, "puncture": "1111011"}
    code = seqdec.load_code("hamming7", extended=True, **keys, send=[5, 0, 0, 1, 2, 3, 4])
    word = hamming.encode([0, 1, 1, 1])
    assert np.array_equal(code.encode([1, 1]), word[[7, 1, 1, 2, 3, 4, 6]])


def test_shortening_keeps_the_words_that_start_with_zeros():
    whole = seqdec.load_code({"family": "reed-muller", "order": 2, "variables": 4})
    code = seqdec.load_code(definition_of(whole), shorten=3)
    words = all_codewords(whole)
    assert as_set(all_codewords(code)) == as_set(words[~words[:, :3].any(axis=1), 3:])
    assert "systematic form" in code.describe()["shortened"]
    # The first check bit copies the first message bit, which comes last.
    code = seqdec.load_code({"family": "linear", "generator": ["11100", "01010", "01001"], "shorten": 1})
    assert code.generator.tolist() == [[0, 1, 1, 0], [0, 1, 0, 1]]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ({"family": "bch", "codeword_bits": 58, "message_bits": 40}, {"codeword_bits": 63, "shorten": 5}),
        ({"family": "bch", "codeword_bits": 32, "message_bits": 20}, {"codeword_bits": 63, "shorten": 31}),
        (
            {"family": "bch", "codeword_bits": 26, "message_bits": 10, "crc": "nr-crc6", "extended": True},
            {"codeword_bits": 31, "shorten": 5},
        ),
        ({"family": "cyclic", "codeword_bits": 18, "polynomial": 5343}, {"codeword_bits": 23, "shorten": 5}),
    ],
)
def test_a_shorter_length_implies_shortening(short, long):
    code = seqdec.load_code(short)
    assert np.array_equal(code.generator, seqdec.load_code(short | long).generator)
    check_code(code)


def test_a_slip_in_a_cyclic_polynomial_does_not_pass_for_shortening():
    with pytest.warns(seqdec.SeqdecWarning, match="shortened"):
        seqdec.load_code("golay23", polynomial=5433)


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("hamming7", {"puncture": "0001110"}, "puncture: .*share a codeword"),
        ("hamming7", {"puncture": "0"}, "puncture: .*share a codeword"),
        ("hamming7", {"send": [0, 1, 2, 2, 2]}, "send: .*only 3 of the 4"),
        ("hamming7", {"puncture": "111"}, "mask has 3 bits"),
        ("hamming7", {"puncture": [2, 5]}, "the key 'send'"),
        ("hamming7", {"send": range(1, 8)}, "subtract 1"),
        ("hamming7", {"send": [0, -1]}, "from 0, got -1"),
        ("hamming7", {"send": [0, 1.5]}, "got 1.5"),
        ("hamming7", {"send": []}, "from 1 to"),
        ("hamming7", {"send": "nowhere.txt"}, "cannot read"),
        ("hamming7", {"shorten": 4}, "leave no message"),
        ("hamming7", {"crc": "nr-crc6"}, "leave no message"),
        ("hamming7", {"shortten": 1}, "Did you mean 'shorten'"),
        ("lte-tbcc", {"shorten": 1}, "for block codes"),
        ({"family": "bch", "codeword_bits": 63, "message_bits": 45}, {"crc": "x + 1"}, "counts 1 for 'crc'"),
        ({"family": "bch", "codeword_bits": 128, "message_bits": 64}, {}, "extended: true"),
        ({"family": "bch", "codeword_bits": 58, "message_bits": 41}, {}, "nearest have 34, 40, 46"),
    ],
)
def test_bad_keys_are_refused(name, keys, cause):
    with pytest.raises(seqdec.SeqdecError, match=cause):
        seqdec.load_code(name, **keys)


def test_positions_come_from_files_beside_the_code_and_are_stored_inline():
    order = [6, 0, 1, 2, 3, 3]
    (folder := Path("codes")).mkdir()
    (folder / "a.txt").write_text("position\r\n6, 0, 1 # more\r\n2;3;3.0e0\r\n", "utf-16")
    np.save(folder / "b.npy", order)
    scipy.io.savemat(folder / "c.mat", {"order": np.array(order, float), "other": 1})
    for name in ("a.txt", "b.npy", "c.mat:order", "6 0 1 2 3 3"):
        (folder / "code.yaml").write_text(f"name: hamming7\nsend: {name}\n")
        assert definition_of(seqdec.load_code(folder / "code.yaml"))["send"] == order
    (folder / "a.txt").write_text("".join(f"{row},{position}\n" for row, position in enumerate(order)))
    (folder / "code.yaml").write_text("name: hamming7\nsend: a.txt\n")
    with pytest.raises(seqdec.SeqdecError, match=r"line 2: send: .*row numbers"):
        seqdec.load_code(folder / "code.yaml")


@pytest.mark.parametrize("text", ["order\nn/a\n1\n2\n3\n4", "about 0\n1\n2\n3\n4", ",1,2,3,4", "0,,2,3,4,6"])
def test_a_lost_position_is_not_taken_for_puncturing(text):
    Path("order.csv").write_text(text)
    with pytest.raises(seqdec.SeqdecError, match=r"order\.csv: line"):
        seqdec.load_code("hamming7", send="order.csv")


def test_a_code_without_the_keys_is_not_wrapped():
    for keys in ({}, {"crc": None, "send": None}, {"shorten": 0}):
        code = seqdec.load_code("wifi-3-4", **keys)
        assert type(code) is registry().find("family", "convolutional").value
        assert not definition_of(code).keys() & {"crc", "shorten", "send"}


def test_a_spectrum_belongs_to_the_whole_code():
    assert seqdec.load_code("ebch128", crc="nr-crc6", message_bits=58).options.spectrum is None
    code = seqdec.load_code("golay24", shorten=1, spectrum={8: 506})
    assert code.parent.code.options.spectrum is None
    assert code.analyse()["spectrum_origin"] == "the code's file"
    with pytest.raises(seqdec.SeqdecError, match="506 words of weight 8, not 759"):
        seqdec.load_code("golay24", shorten=1, spectrum={8: 759}).analyse()


class Twice(seqdec.Code):
    """A third party's family, with a `crc` of its own."""

    name = "twice"

    class Options(seqdec.Code.Options):
        message_bits: int = 4
        crc: bool = False

    def build_generator(self):
        unit = np.eye(self.options.message_bits, dtype=int)
        return np.hstack([unit, unit, np.ones((len(unit), int(self.options.crc)), int)])


class Nested(seqdec.Code):
    """A family that has a parent itself."""

    name = "nested"

    def __init__(self, **options):
        super().__init__(**options)
        self.inner = seqdec.load_code(AIDED, crc="hdlc-16", send=[*range(53, -1, -1), 7])
        self.parent, self.inversion = self.inner.parent, self.inner.inversion

    def build_generator(self):
        return self.inner.generator


def test_a_family_keeps_its_own_keys_and_gains_the_others():
    seqdec.register(Twice)
    assert type(seqdec.load_code({"family": "twice", "crc": True})) is Twice
    code = seqdec.load_code({"family": "twice", "crc": True, "shorten": 2})
    assert code.encode([1, 0, 0, 0]).tolist() == [1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1]
    experiment = {"code": code, "ebn0_db": 1, "stop": {"max_frames": 200}}
    assert seqdec.run(experiment, workers=1).simulations[0].frames == 200


@pytest.mark.filterwarnings("ignore:nested has 16 check bits of its own")
def test_a_parents_parent_is_composed():
    seqdec.register(Nested)
    code = seqdec.load_code({"family": "nested", "crc": "x^2 + x + 1", "send": [54, *range(2, 54), 2]})
    assert (code.parent.code.name, code.parent.checks.shape) == ("convolutional", (18, 24))
    assert np.array_equal(
        code.encode([0, 0, 0, 0, 0, 1]), Nested().encode(bits("00000111"))[code.options.send]
    )
    check_code(code)


@pytest.mark.parametrize("on_trellis", [True, False])
def test_a_decoder_that_knows_only_the_trellis_never_gets_the_wrong_one(on_trellis):
    class Stranger(seqdec.Decoder):
        name = "stranger"

        def objection(self, code):
            return None if code.trellis else "it needs a trellis"

        def search(self, llr):
            raise AssertionError

    Stranger.on_trellis = on_trellis
    for keys in ({}, {"crc": None, "send": range(21, -1, -1)}):
        with pytest.raises(seqdec.SeqdecError, match=r"only the trellis|needs a trellis"):
            Stranger(seqdec.load_code(AIDED, **keys))


@pytest.mark.parametrize("name", ["chernoff", "berry-esseen", "exact-tail"])
def test_bounds_on_the_mlsda_refuse_a_crc(name):
    with pytest.raises(seqdec.SeqdecError, match="not the CRC"):
        seqdec.load_bound(name).evaluate(seqdec.load_code(AIDED), 3)


@pytest.mark.parametrize("name", ["exact-tail", "union", "tangential-sphere"])
def test_other_bounds_hold(name):
    codes = [seqdec.load_code("golay24", crc="nr-crc6", shorten=1, send=[0, 0, 0, *range(20)])]
    check_bound(name, codes=codes + [AIDED] * (name != "exact-tail"))


def test_a_run_has_workers_resumes_and_replays(cli):
    Path("order.txt").write_text(" ".join(map(str, [*range(27, -1, -1), 4])))
    code = {**AIDED, "crc": {"polynomial": "x^3 + x + 1", "initial": 7}, "send": "order.txt"}

    def run(frames, folder, **keys):
        experiment = {"code": code | keys, "ebn0_db": 1, "bounds": "union", "stop": {"max_frames": frames}}
        return seqdec.run(experiment, out=folder, workers=2 if folder == "whole" else 1)

    run(1024, "parts")
    assert counts(run(4096, "parts")) == counts(run(4096, "whole"))
    with pytest.raises(seqdec.SeqdecError, match="another code crc"):
        run(4096, "parts", crc="x^3 + x + 1")
    Path("order.txt").unlink()
    assert cli("replay", "parts", "--costliest", 1).status == 0


def test_commands_take_the_keys(cli):
    keys = [
        "golay24",
        "--set",
        "crc={bits: 3, polynomial: 0b1011, initial: 7}",
        "--set",
        "puncture=111111111110",
    ]
    word = cli("encode", *keys, stdin=b"101100111").out.strip()
    assert len(word) == 22
    assert "101100111" in cli("decode", *keys, stdin=word.encode()).out
    schema = cli("schema", "code").json
    for name in ("lte-pbch", "ft8"):
        jsonschema.validate(definition_of(seqdec.load_code(name)), schema)
    jsonschema.validate({"name": "golay24", "crc": "nr-crc6", "shorten": 1, "puncture": 1110}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**AIDED, "crc": {"bits": 3, "polinomial": 13}}, schema)


def test_hints_see_through_the_wrapping():
    assert "message_bits: 5 would fit, since the CRC" in length_hint(seqdec.load_code(AIDED), 22)


@pytest.mark.parametrize("termination", ["zero", "tail-biting", "truncated"])
def test_long_frames_are_solved_on_the_trellis(termination):
    code = convolutional([13, 15], 3001, feedback=13, puncture="1110", invert="01", termination=termination)
    messages, _ = noisy(code, 0, 3)
    assert np.array_equal(code.solve(code.multiply(messages)), messages)
    assert "generator" not in vars(code)


def test_the_checks_allow_for_declined_frames(cli):
    class Detect(seqdec.Decoder):
        name, exact = "detect", True

        def search(self, llr):
            failed = gf2.multiply(llr < 0, self.code.parity_check.T).any(axis=1) | (llr[:, 0] < 0)
            return seqdec.Decision(codeword=llr < 0, certified=True, failed=failed)

    class Never(Detect):
        def search(self, llr):
            return seqdec.Decision(failed=True)

    check_decoder(Detect)
    with pytest.raises(AssertionError, match="declined all"):
        check_decoder(Never, codes=["hamming7"])


def test_check_says_that_a_matrix_is_no_code(cli):
    scipy.io.savemat("h.mat", {"H": np.eye(3)})
    assert "looks like a matrix file" in cli("check", "h.mat").err
