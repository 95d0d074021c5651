"""The stream decoder, against brute force and a plain Viterbi decoder."""

import itertools

import numpy as np
import pytest

import seqdec

CODES = {
    "k7": {"generators": [171, 133], "invert": "01"},
    "k3": {"generators": [7, 5]},
    "lopsided": {"generators": [23, 32, 17], "invert": "110"},
    "k8": {"generators": [247, 371]},
    "rate 3/4": {"generators": [133, 171], "puncture": "111001", "invert": "10"},
    "odd mask": {"generators": [23, 35], "puncture": "11110"},
    "silent step": {"generators": [13, 15, 17], "puncture": "011111000"},
    "recursive": {"generators": [23, 33], "feedback": [23]},
    "two inputs": {"generators": [[7, 5, 0], [1, 3, 2]]},
    "no memory": {"generators": [1, 1, 1]},
}


def load(keys, message_bits=60):
    return seqdec.load_code({"family": "convolutional", "message_bits": message_bits, **keys})


def decode(code, llr, cuts=()):
    stream = seqdec.load_decoder("viterbi", code).stream()
    return np.concatenate([*map(stream.feed, np.split(llr, cuts)), stream.finish()]), stream


def by_steps(code, llr):
    """A row of LLRs for each step that has begun, with the inversion undone."""
    outputs, rows, values = code.trellis.outputs, [], list(llr)[::-1]
    for mark in itertools.cycle(code.options.puncture or "1"):
        if not values:
            break
        rows.append(values.pop() if mark == "1" else 0)
    signs = [1 - 2 * int(bit) for bit in code.options.invert or "0" * outputs]
    return np.reshape(rows + [0] * (-len(rows) % outputs), (-1, outputs)) * signs


def plain_viterbi(code, llr, message=None):
    """The least discrepancy of all paths, or of those with this message. A state is the last inputs."""
    trellis = code.trellis
    inputs, width = trellis.inputs, trellis.inputs * (trellis.memory + 1)
    branches = np.arange(2**width)
    registers = (branches[:, None] >> np.arange(width) & 1).reshape(len(branches), -1, inputs)
    labels = np.einsum("bdi,ijd->bj", registers, trellis.taps) % 2
    said = registers[:, 0]
    if trellis.feedback is not None:
        said = np.einsum("bdi,id->bi", registers, trellis.feedback) % 2
    metrics = np.zeros(len(branches) >> inputs)
    for step, row in enumerate(by_steps(code, llr)):
        costs = metrics[branches >> inputs] + np.where(labels != (row < 0), abs(row), 0).sum(axis=1)
        if message is not None:
            costs[(said != message[step * inputs :][:inputs]).any(axis=1)] = np.inf
        metrics = costs.reshape(2**inputs, -1).min(axis=0)
    return metrics.min()


def heard(code, rng, sigma):
    message = rng.integers(0, 2, code.message_bits, np.uint8)
    return message, 1.0 - 2.0 * code.encode(message) + sigma * rng.standard_normal(code.codeword_bits)


@pytest.mark.parametrize("kind", ["gaussian", "ties", "known bits"])
@pytest.mark.parametrize("name", CODES)
def test_the_path_is_ml_however_the_stream_is_cut(name, kind, instruction_set):
    rng, code = np.random.default_rng(1), load(CODES[name])
    llr = rng.standard_normal(2301 if name == "k7" else 401)
    if kind == "ties":
        llr = llr.round()
        llr[100:200] = 0
    if kind == "known bits":
        llr[::23] *= np.inf
        llr[5::41] *= 1e200
    bits, stream = decode(code, llr)
    least = plain_viterbi(code, llr)
    assert len(bits) == len(by_steps(code, llr)) * code.trellis.inputs
    assert [plain_viterbi(code, llr, bits), stream.discrepancy] == pytest.approx([least] * 2, rel=1e-12)
    assert stream.uncertified == 0
    for cuts in (range(len(llr)), np.sort(rng.integers(0, len(llr), 60))):
        assert np.array_equal(decode(code, llr, cuts)[0], bits)


@pytest.mark.parametrize("name", ["k3", "k7", "recursive"])
def test_against_every_word_of_the_encoder(name):
    memory, steps = load(CODES[name]).trellis.memory, 7
    code = load(CODES[name], memory + steps)
    messages = np.array([*itertools.product([0, 1], repeat=memory + steps)], np.uint8)
    words = code.encode(messages)[:, 2 * memory : 2 * (memory + steps)]
    for llr in np.random.default_rng(2).standard_normal((30, 2 * steps)):
        assert np.array_equal(decode(code, llr)[0], messages[(words @ llr).argmin(), memory:])


@pytest.mark.parametrize("name", CODES)
def test_the_encoders_message_comes_back(name):
    code = load(CODES[name], 600)
    message, llr = heard(code, np.random.default_rng(3), 0.2)
    assert np.array_equal(decode(code, llr)[0][20:600], message[20:])


def test_the_scale_does_not_matter(instruction_set):
    code, llr = load(CODES["k7"]), np.random.default_rng(4).integers(-7, 8, 3000)
    for scale in (2.0**-1074, 2.0**-900, 2.0**-800, 2.0**1021):
        assert np.array_equal(decode(code, llr * scale)[0], decode(code, llr)[0])
    hard = np.where(llr < 0, -1.0, 1.0)
    assert np.array_equal(decode(code, hard * np.inf)[0], decode(code, hard)[0])


@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<f2", "<i2", ">i2", "i1", "<i8"])
def test_every_type_of_number_gives_the_same_path(dtype, instruction_set):
    decoder, rng = seqdec.load_decoder(seqdec.load_code("wifi-1-2")), np.random.default_rng(1)
    llr = np.round(rng.normal(10, 9, 6002))
    llr[:40] = 0
    if "f" in dtype:
        llr[100::500] = np.inf
    found = []
    for values in (llr[::2].copy(), llr.astype(dtype)[::2]):
        stream = decoder.stream()
        bits = [stream.feed(values[:1001]), stream.feed(values[1001:].copy()), stream.finish()]
        found.append((np.concatenate(bits).tolist(), stream.discrepancy))
    assert found[0] == found[1]
    assert found[0][1] > 0


def test_a_long_loud_past_costs_no_precision():
    rng, code = np.random.default_rng(5), load(CODES["k7"], 2000)
    message, llr = heard(code, rng, 0.4)
    past = rng.standard_normal(400_000) * 1e30
    past[:100] *= np.inf
    assert np.array_equal(decode(code, np.append(past, llr))[0][200_100:-6], message[100:])


def test_survivors_that_never_merge_are_released_and_counted():
    with pytest.warns(seqdec.SeqdecWarning, match="catastrophic"):
        code = load({"generators": [6, 5]})
    llr = np.ones(20_000)
    bits, stream = decode(code, llr)
    assert (len(bits), stream.uncertified) == (10_000, 9216 - 4096)
    again, other = decode(code, llr, range(0, len(llr), 777))
    assert np.array_equal(bits, again) and other.uncertified == stream.uncertified


def test_bad_chunks_are_refused_and_change_nothing():
    stream = seqdec.load_decoder("viterbi", load(CODES["k7"])).stream()
    count = len(stream.feed(np.ones(101)))
    for chunk, cause in [([1, np.nan], "value 102"), ([[1.0]], "shape"), ([True], "no sign"), ("a", "real")]:
        with pytest.raises(seqdec.SeqdecError, match=cause):
            stream.feed(chunk)
    assert count + len(stream.finish()) == 51
    with pytest.raises(seqdec.SeqdecError, match="finished"):
        stream.feed([1.0])


@pytest.mark.parametrize("sigma", [0.6, 0.8, 1.0])
@pytest.mark.parametrize("form", ["real", "whole", "hard", "near ties", "outliers"])
def test_integers_never_change_a_long_path(form, sigma, instruction_set):
    """A third output that is always erased leaves the same code to double precision alone."""
    rng, code = np.random.default_rng(6), load(CODES["k7"], 40_000)
    llr = heard(code, rng, sigma)[1]
    llr = {
        "real": llr,
        "whole": (llr * 3).round(),
        "hard": np.sign(llr) * 2.197,
        "near ties": llr.round() + 1e-4 * rng.standard_normal(len(llr)),
        "outliers": llr * rng.choice([1, 100], len(llr), p=[0.998, 0.002]),
    }[form]
    bits, stream = decode(code, llr)
    wider = load({"generators": [171, 133, 165], "invert": "010"})
    expected, plain = decode(wider, np.pad(llr.reshape(-1, 2), [(0, 0), (0, 1)]).ravel())
    assert stream.discrepancy == pytest.approx(plain.discrepancy, rel=1e-12)
    assert form == "hard" or np.array_equal(bits, expected)
    assert np.array_equal(decode(code, llr, np.sort(rng.integers(0, len(llr), 500)))[0], bits)
