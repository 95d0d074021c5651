import json
import pickle
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import seqdec
from seqdec import SeqdecError, SeqdecWarning
from seqdec.plugin import definition_of
from seqdec.schema import code_schema

DPDK = json.loads((Path(__file__).parents[2] / "data" / "dpdk-vectors.json").read_text())["vectors"]
COLUMNS = [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30]
COLUMNS += [column + 1 for column in COLUMNS]
FAMILIES = [("nr-ldpc", "bp"), ("lte-turbo", "turbo")]


def load(family, size, sent=None, versions=None, **keys):
    sizes = {"message_bits": size, "codeword_bits": sent, "redundancy_version": versions}
    return seqdec.load_code({"family": family, **sizes, **keys})


def messages(code, count=4):
    return np.random.default_rng(1).integers(0, 2, (count, code.message_bits), np.uint8)


def by_ts_36_212(word, sent, version):
    """Section 5.1.4.1 step by step, with None for a null."""
    d = [list(word[stream::3]) for stream in range(3)]
    r = -(-len(d[0]) // 32)
    y = [[None] * (32 * r - len(stream)) + stream for stream in d]
    v = [
        [y[i][(COLUMNS[k // r] + 32 * (k % r) + (i == 2)) % (32 * r)] for k in range(32 * r)]
        for i in range(3)
    ]
    w = v[0] + [bit for pair in zip(v[1], v[2], strict=True) for bit in pair]
    e, j = [], r * (2 * -(-len(w) // (8 * r)) * version + 2)
    while len(e) < sent:
        if w[j % len(w)] is not None:
            e.append(w[j % len(w)])
        j += 1
    return e


@pytest.mark.parametrize("name", DPDK)
def test_the_vectors_of_dpdk(name):
    def bits(words):
        return np.unpackbits(np.array([int(word, 16) for word in words.split()], "<u4").view(np.uint8))

    code = seqdec.load_code(DPDK[name]["code"])
    word = code.encode(bits(DPDK[name]["input"])[: code.message_bits])
    assert np.array_equal(word, bits(DPDK[name]["output"])[: code.codeword_bits])


@pytest.mark.parametrize("size", [40, 56, 64, 1056])
def test_lte_follows_the_standard(size):
    sent, versions = [size + 30, 17, 4 * size, size], [0, 2, 3, 1]
    code = load("lte-turbo", size, sent, versions)
    mother = load("lte-turbo", size).encode(sample := messages(code))
    for word, whole in zip(code.encode(sample), mother, strict=True):
        assert list(word) == [
            b for one in zip(sent, versions, strict=True) for b in by_ts_36_212(whole, *one)
        ]


@pytest.mark.parametrize("keys", [{}, {"crc": "nr-crc16", "bits_per_symbol": 4}, {"lifting_size": 32}])
def test_nr_sends_each_transmission_as_it_would_alone(keys):
    sent, versions = [200, 1000, 600, 1400], [0, 2, 3, 1]
    code = load("nr-ldpc", 100, sent, versions, **keys)
    alone = [load("nr-ldpc", 100, *one, **keys) for one in zip(sent, versions, strict=True)]
    assert np.array_equal(
        code.encode(messages(code)), np.hstack([one.encode(messages(code)) for one in alone])
    )


@pytest.mark.parametrize(("family", "iterative"), FAMILIES)
@pytest.mark.parametrize(
    "keys",
    [{}, {"crc": "lte-crc8", "send": {"shuffle": 3}}, {"crc": "lte-crc8", "shorten": {"last": 8}}],
    ids=str,
)
def test_the_decoders_take_retransmissions(family, iterative, keys):
    code = load(family, 40, [72, 30, 200], [0, 2, 3], **keys)
    words = code.encode(sample := messages(code))
    assert np.array_equal(code.solve(words), sample)
    noise = np.random.default_rng(2).normal(size=words.shape)
    for name in (iterative, "ml"):
        for llr in (4.0 - 8.0 * words, 2 * (1.0 - 2.0 * words + noise)):
            assert np.array_equal(seqdec.load_decoder(name, code).decode(llr).message, sample)
    for again in (seqdec.load_code(definition_of(code)), pickle.loads(pickle.dumps(code))):
        assert definition_of(again) == definition_of(code)
        assert np.array_equal(again.encode(sample), words)
    jsonschema.validate(definition_of(code), code_schema())


@pytest.mark.parametrize(("family", "decoder"), FAMILIES)
def test_new_parity_bits_beat_one_transmission_and_its_repetition(family, decoder):
    errors = []
    for sent, versions in [(250, 0), ([250, 250], [0, 0]), ([250, 250], [0, 2])]:
        code = load(family, 200, sent, versions)
        words = code.encode(sample := messages(code, 100))
        llr = 2 / 0.83**2 * (1.0 - 2.0 * words + np.random.default_rng(3).normal(0, 0.83, words.shape))
        errors.append((seqdec.load_decoder(decoder, code).decode(llr).message != sample).any(axis=1).sum())
    # A count of 100 frames has a standard deviation of at most 5.
    assert errors[0] > errors[1] + 20 and errors[1] > errors[2] + 20


def test_the_target_rate_picks_the_base_graph():
    with pytest.warns(SeqdecWarning, match="near a threshold.*'target_rate'"):
        assert "base graph 1" in load("nr-ldpc", 352, 528, crc="nr-crc16").describe()["5G NR"]
    for keys in ({"target_rate": "679/1024"}, {"target_rate": 0.663}, {"base_graph": 2}):
        assert "base graph 2, Z = 48" in load("nr-ldpc", 352, 528, crc="nr-crc16", **keys).describe()["5G NR"]
    assert load("nr-ldpc", 400, [480, 480], [0, 2]).base_graph == 1


@pytest.mark.parametrize(
    "keys", [{}, {"puncture": "110"}, {"shorten": 8}, {"extended": True}, {"send": [*range(131, 11, -1)]}]
)
def test_a_true_length_of_lte_stays_a_statement(keys):
    plain = load("lte-turbo", 40, **keys)
    stated = load("lte-turbo", 40, plain.codeword_bits, **keys)
    assert definition_of(stated) == definition_of(plain)
    assert not {"codeword_bits", "redundancy_version"} & definition_of(plain).keys()
    assert np.array_equal(stated.generator, plain.generator)


def test_a_length_that_may_be_a_statement_or_rate_matching_is_warned_of():
    with pytest.warns(SeqdecWarning, match="give 'redundancy_version' too"):
        load("lte-turbo", 40, 125, send=[*range(125)])
    assert definition_of(load("lte-turbo", 40, 100)) == definition_of(load("lte-turbo", 40, [100], [0]))


@pytest.mark.parametrize(
    ("family", "sent", "versions", "keys", "cause"),
    [
        ("lte-turbo", [100, 100], 0, {}, "equal length"),
        ("lte-turbo", None, 2, {}, "needs 'codeword_bits'"),
        ("lte-turbo", 39, 0, {}, "39 bits cannot carry 40"),
        ("lte-turbo", [30, 30], [0, 0], {}, "tell only 30 of the 40"),
        ("lte-turbo", [50] * 33, [0] * 33, {}, "1 to 32 transmissions"),
        ("lte-turbo", 10**12, 0, {}, "131,072"),
        ("nr-ldpc", [70000, 70000], [0, 2], {}, "limit is 131,072"),
        ("nr-ldpc", [], [], {}, "1 to 32"),
        ("nr-ldpc", [100, 100], [0, 4], {}, "from 0 to 3"),
        ("nr-ldpc", [100, 100], [0, True], {}, "from 0 to 3"),
        ("nr-ldpc", [102, 102], [0, 2], {"bits_per_symbol": 4}, "102 bits do not fill"),
        ("nr-ldpc", 100, 0, {"lifting_size": 17}, "no lifting size 17"),
        ("nr-ldpc", 100, 0, {"lifting_size": 3}, "holds 30 bits"),
        ("nr-ldpc", 100, 0, {"target_rate": 679}, "679/1024"),
        ("nr-ldpc", 100, 0, {"target_rate": "1/0"}, "between 0 and 1"),
        ("nr-ldpc", 100, 0, {"target_rate": 0.4, "base_graph": 1}, "picks base graph 2"),
    ],
)
def test_refusals_name_their_cause(family, sent, versions, keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        load(family, 40, sent, versions, **keys)


def test_a_recovered_buffer_gets_a_true_refusal(cli):
    Path("buffer.txt").write_text("4 " * 400)
    code = "nr-ldpc(message_bits=48, codeword_bits=120, bits_per_symbol=4)"
    printed = cli("decode", code, "buffer.txt", "--depunctured", "--workers", "1")
    assert printed.status == 2 and "120 values as they were sent" in " ".join(printed.err.split())
