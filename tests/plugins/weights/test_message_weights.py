"""Message weights and the bound bit-union, against brute force and simulation."""

import json
import math

import numpy as np
import pytest
from matplotlib.text import Text
from typer.testing import CliRunner

import seqdec
from seqdec.cli import app
from seqdec.reports.curves import curves_of
from seqdec.testing.bound_checks import proved_bounds_lie_above_simulation
from seqdec_plugins.theory import message_weights
from seqdec_plugins.weights.enumeration import SubcodeEnumeration
from seqdec_plugins.weights.trellis_pass import JointTrellisPass

CONVOLUTIONAL = {"family": "convolutional", "generators": [13, 17], "message_bits": 10}
CRC = {"bits": 3, "polynomial": "0xB"}
ENCODERS = [
    {},
    {"feedback": 13},
    {"puncture": "1110"},
    {"generators": [[3, 1, 3], [1, 2, 2]]},
    {"crc": CRC},
    {"crc": CRC, "feedback": 13, "puncture": "1110"},
    {"extended": True},
    {"send": {"shuffle": 1}, "invert": "01"},
]
CODES = [
    *(
        CONVOLUTIONAL | keys | {"termination": termination}
        for keys in ENCODERS
        for termination in ("zero", "tail-biting", "truncated")
    ),
    *(
        {"family": "random", "codeword_bits": n, "message_bits": k}
        for n, k in [(5, 1), (12, 11), (14, 10), (20, 8), (70, 6)]
    ),
    {"family": "random", "codeword_bits": 20, "message_bits": 12, "shorten": 2, "crc": CRC},
    "hamming7",
    "golay24",
]


def brute_force(code):
    messages = np.arange(2**code.message_bits)[:, None] >> np.arange(code.message_bits) & 1
    words = code.encode(messages)
    weights, size = (words ^ words[0]).sum(axis=1, dtype=int), code.codeword_bits + 1
    ones = np.bincount(weights, messages.sum(axis=1), size)
    return np.bincount(weights, minlength=size).tolist(), ones.tolist()


@pytest.mark.parametrize("spec", CODES, ids=str)
def test_both_methods_and_the_bound_agree_with_brute_force(spec):
    code = seqdec.load_code(spec)
    counts, ones = brute_force(code)
    for method in (SubcodeEnumeration(code), JointTrellisPass(code, 10**9, exact=True)):
        for up_to in (4, code.codeword_bits):
            assert method.weigh(up_to) == (counts[: up_to + 1], ones[: up_to + 1])
    assert message_weights(code) == {weight: total for weight, total in enumerate(ones) if total}
    terms = [total * math.erfc(math.sqrt(d * code.rate * 10**0.5)) / 2 for d, total in enumerate(ones)]
    bound = seqdec.load_bound("bit-union")
    assert bound.proved(code)
    assert bound.evaluate(code, 5) == pytest.approx(sum(terms) / code.message_bits, rel=1e-9)


@pytest.mark.parametrize("bits", [58, 62, 80])
def test_sums_near_and_past_64_bits_are_exact(bits):
    code = seqdec.load_code(CONVOLUTIONAL, message_bits=bits)
    exact = message_weights(code)
    assert sum(exact.values()) == bits * 2 ** (bits - 1)
    rounded = JointTrellisPass(code, 10**9, exact=False).weigh(code.codeword_bits)[1]
    assert [rounded[weight] for weight in exact] == pytest.approx(list(exact.values()), rel=1e-12)


def test_a_part_of_the_spectrum_proves_nothing():
    code = seqdec.load_code(CONVOLUTIONAL, message_bits=2000)
    bound = seqdec.load_bound("bit-union")
    assert bound.objection(code) is None and not bound.proved(code)
    with pytest.raises(seqdec.SeqdecError, match="complete only up to weight"):
        message_weights(code, max_effort=2.6e8)


def test_a_large_block_code_is_refused():
    code = seqdec.load_code("ebch128")
    with pytest.raises(seqdec.SeqdecError, match="message weights of this code cannot be counted"):
        message_weights(code, 22)
    with pytest.raises(seqdec.SeqdecError, match="message weights are too costly"):
        seqdec.load_bound("bit-union").evaluate(code, 3)


def test_the_command_adds_a_column():
    def output(*flags):
        return CliRunner().invoke(app, ["spectrum", "hamming7", "--format", *flags]).stdout

    assert output("csv", "--message-weights").split()[:2] == ["weight,count,message_weight", "3,7,12"]
    assert output("csv", "--message-weights", "--up-to", "2").split() == ["weight,count,message_weight"]
    assert json.loads(output("json"))["spectrum"][0] == {"weight": 3, "count": 7}


def test_a_stored_run_sets_the_bound_beside_the_bit_error_rate(tmp_path):
    stop = {"max_frames": 40_000, "frame_errors": 40_000}
    keys = {"code": CONVOLUTIONAL, "ebn0_db": [4], "decoders": ["ml"], "bounds": ["bit-union"], "stop": stop}
    seqdec.run(keys, out=tmp_path / "run", workers=1)
    results = seqdec.load_results(tmp_path / "run")
    assert [curve.label for curve in curves_of(results, "frame_error_rate")] == ["ml"]
    simulated, bound = curves_of(results, "bit_error_rate")
    low, high = simulated.intervals[4]
    assert bound.role == "proved" and low < bound.values[4] < 2 * high
    figure = results.plot(kind="error_rate")
    assert "bit-union, BER bound" in [text.get_text() for text in figure.findobj(Text)]


def test_the_check_goes_by_the_class_and_not_by_an_attribute():
    code, real = seqdec.load_code("golay24"), seqdec.load_bound("bit-union")

    def complaint(base, scale):
        class Scaled(base):
            name, quantity = "scaled", "bit_error_rate"

            def proved(self, code):
                return True

            def compute(self, code, ebn0_db):
                return scale * real.compute(code, ebn0_db)

        return proved_bounds_lie_above_simulation(Scaled(), code)

    assert complaint(seqdec.BitErrorBound, 0.5) is None
    assert "measures" in complaint(seqdec.ErrorBound, 0.1)
    assert "measures" in complaint(seqdec.BitErrorBound, 0.01)
