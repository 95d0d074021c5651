import hashlib
import pickle

import numpy as np
import pytest
from support import bits, convolutional
from turbo_codes import POLYNOMIALS, lte, table, turbo

import seqdec
from seqdec import SeqdecError, gf2
from seqdec_plugins.codes.lte_turbo import INTERLEAVERS

ORDER = [3, 0, 4, 1, 5, 2]


def written(**keys):
    return seqdec.load_code({"family": "turbo", "interleaver": ORDER, **keys})


def test_lte_reproduces_the_published_vectors():
    vectors = table("lte-turbo-vectors.csv")
    assert len(vectors) == 4
    for row in vectors:
        assert np.array_equal(lte(len(row["message"])).encode(bits(row["message"])), bits(row["codeword"]))


def test_lte_agrees_with_itpp_at_every_size():
    digests = {int(row["message_bits"]): row["digest"] for row in table("lte-turbo-digests.csv")}
    assert list(digests) == list(INTERLEAVERS) and len(digests) == 188
    for size, digest in digests.items():
        message = np.unpackbits(np.frombuffer(hashlib.shake_128(b"%d" % size).digest(size // 8), np.uint8))
        assert hashlib.sha256(lte(size).encode(message)).hexdigest()[:16] == digest, size


@pytest.mark.parametrize(("feedback", "forward"), POLYNOMIALS)
@pytest.mark.parametrize("size", [1, 2, 21])
def test_a_codeword_holds_two_words_of_the_recursive_convolutional_code(feedback, forward, size):
    code = turbo(feedback, forward, size)
    inner = convolutional([feedback, forward], size, feedback=feedback)
    first, second = inner.generator, inner.encode(np.eye(size)[:, code.options.interleaver])
    steps = np.stack([first[:, 0::2], first[:, 1::2], second[:, 1::2]], axis=2)[:, :size].reshape(size, -1)
    assert np.array_equal(code.generator, np.hstack([steps, first[:, 2 * size :], second[:, 2 * size :]]))
    assert np.array_equal(code.solve(code.generator), np.eye(size))

    checks = code.sparse_checks.toarray()
    assert not gf2.multiply(code.generator, checks.T).any()
    assert len(checks) == len(gf2.row_reduce(checks)[1]) == code.codeword_bits - size


def test_the_longest_lte_code_needs_no_dense_matrix():
    code = pickle.loads(pickle.dumps(lte(6144)))
    messages = np.random.default_rng(1).integers(0, 2, (3, 6144), np.uint8)
    words = pickle.loads(pickle.dumps(code)).encode(messages)
    assert np.array_equal(code.solve(words), messages)
    assert not (code.sparse_checks @ words.T % 2).any()
    assert code.sparse_checks.sum(axis=1).max() == 6
    assert "generator" not in vars(code)


@pytest.mark.parametrize(
    "keys",
    [
        {"generators": [13, 15], "feedback": 13},
        {"generators": [15, 13], "feedback": [13]},
        {"generators": "[1 15]", "feedback": "013"},
        {"generators": "0xD", "feedback": "0b1011"},
        {"generators": "1 + D + D^3", "feedback": "1 + D^2 + D^3"},
        {"generators": [1, "1 + D + D^3"], "feedback": "1 + D^2 + D^3"},
        {"generators": [54, 64], "feedback": 54, "notation": "left-justified"},
        {"generators": 13, "feedback": 15, "notation": "lsb-first"},
        {"generators": "1101", "feedback": "1011", "notation": "taps"},
    ],
)
def test_the_usual_ways_to_write_an_encoder_agree(keys):
    assert np.array_equal(written(**keys).generator, written(generators=15, feedback=13).generator)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"generators": [15, 17]}, "one parity output"),
        ({"generators": [13, 15, 17]}, "one parity output"),
        ({"generators": []}, "one parity output"),
        ({"generators": 13}, "share the factor"),
        ({"generators": 11, "feedback": 17}, r"share the factor D \+ 1"),
        ({"generators": 33}, "include the newest tap"),
        ({"generators": 0}, "generators"),
        ({"generators": 1, "feedback": 1}, "memory must be from 1 to 8"),
        ({"generators": 1167, "feedback": 1545}, "memory must be from 1 to 8"),
        ({"feedback": [13, 13]}, "one polynomial"),
        ({"interleaver": [0, 1, 1]}, "2 is missing"),
        ({"interleaver": [3, 1, 2]}, "subtract 1"),
        ({"interleaver": []}, "interleaver"),
    ],
)
def test_a_bad_definition_is_refused_with_its_cause(keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        written(**{"generators": 15, "feedback": 13, **keys})


@pytest.mark.parametrize(
    ("size", "keys", "cause"),
    [
        (41, {}, r"40 \(1 fewer\) or 48 \(7 more\)"),
        (8, {}, r"Take 40 \(32 more\)"),
        (100, {"crc": "nr-crc24a"}, r"120 \(4 fewer\) or 128 \(4 more\).*counts 24"),
        (6145, {}, "segmentation"),
        (6144, {"crc": "nr-crc24a"}, r"segmentation.*\(24 fewer\)"),
    ],
)
def test_lte_names_the_sizes_that_fit(size, keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        lte(size, **keys)
