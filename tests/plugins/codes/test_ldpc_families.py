import csv
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import seqdec
from seqdec import SeqdecError, gf2
from seqdec_plugins.codes.ldpc import read_table

DATA = Path(__file__).parents[2] / "data"
VECTORS = json.loads((DATA / "nr-ldpc-vectors.json").read_text())["vectors"]
SETS = [[a << j for j in range(8) if a << j <= 384] for a in (2, 3, 5, 7, 9, 11, 13, 15)]


def nr(message_bits, codeword_bits, **keys):
    sizes = {"message_bits": message_bits, "codeword_bits": codeword_bits}
    return seqdec.load_code({"family": "nr-ldpc", **sizes, **keys})


def bits(text):
    return np.array(list(text), np.uint8)


def messages(code, count=3):
    return np.random.default_rng(1).integers(0, 2, (count, code.message_bits), np.uint8)


def by_the_standard(message, sent, graph, version, order):
    """Sections 5.2.2, 5.3.2 and 5.4.2 of TS 38.212, step by step, with None for a filler."""
    size = len(message)
    used = 22 if graph == 1 else 10 if size > 640 else 9 if size > 560 else 8 if size > 192 else 6
    z, index = min((z, index) for index, sizes in enumerate(SETS) for z in sizes if used * z >= size)
    k, n = (22 * z, 66 * z) if graph == 1 else (10 * z, 50 * z)
    h = np.zeros((n + 2 * z - k, n + 2 * z), np.uint8)
    for its_graph, i, j, *shifts in read_table("nr_ldpc_shifts.csv"):
        if its_graph == graph:
            h[i * z : i * z + z, j * z : j * z + z] = np.roll(np.eye(z), shifts[index] % z, axis=1)
    syndrome = gf2.multiply(h[:, :size], message)
    parity = gf2.row_reduce(np.column_stack([h[:, k:], syndrome]))[0][:, -1]
    d = [*message, *[None] * (k - size), *parity][2 * z :]
    start = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}[graph][version] * n // (n // z * z) * z
    e, j = [], 0
    while len(e) < sent:
        if d[(start + j) % n] is not None:
            e.append(d[(start + j) % n])
        j += 1
    f = [None] * sent
    for j in range(sent // order):
        for i in range(order):
            f[i + j * order] = e[i * sent // order + j]
    return f


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: vector["codeword_bits"])
def test_nr_ldpc_reproduces_the_reference_vectors(vector):
    code = nr(vector["message_bits"], vector["codeword_bits"])
    assert np.array_equal(code.encode(bits(vector["message"])), bits(vector["codeword"]))


@pytest.mark.filterwarnings("ignore:base graph 1 is taken")
def test_nr_ldpc_agrees_with_sionna_at_every_lifting_size():
    message = np.unpackbits(np.frombuffer(hashlib.shake_128().digest(1056), np.uint8))
    lines = (DATA / "nr-ldpc-digests.csv").read_text().splitlines()
    seen = set()
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        digest, lifting_size = row.pop("digest"), int(row.pop("lifting_size"))
        code = nr(**{key: int(value) or None for key, value in row.items()})
        word = code.encode(message[: code.message_bits])
        assert (code.lifting_size, hashlib.sha256(word).hexdigest()[:16]) == (lifting_size, digest), row
        assert np.array_equal(code.solve(word[np.newaxis])[0], message[: code.message_bits])
        seen.add((code.base_graph, lifting_size))
    assert len(seen) == 2 * 51


@pytest.mark.parametrize("version", range(4))
def test_a_rate_matching_is_refused_exactly_if_it_loses_message_bits(version):
    rows = np.array([by_the_standard(row, 90, 2, version, 1) for row in np.eye(30, dtype=np.uint8)])
    for sent in range(30, 90, 2):
        if (rank := len(gf2.row_reduce(rows[:, :sent])[1])) < 30:
            with pytest.raises(SeqdecError, match=f"tell only {rank} of the 30"):
                nr(30, sent, redundancy_version=version)
        else:
            assert np.array_equal(nr(30, sent, redundancy_version=version).generator, rows[:, :sent])


@pytest.mark.parametrize("version", range(4))
@pytest.mark.parametrize(
    ("size", "sent", "graph", "order"),
    [
        (3, 120, 2, 1),
        (40, 240, 2, 2),
        (100, 1500, 2, 6),
        (200, 800, 1, 4),
        (330, 1200, 1, 10),
        (50, 168, 1, 8),
    ],
)
def test_nr_ldpc_follows_the_standard_step_by_step(size, sent, graph, order, version):
    code = nr(size, sent, base_graph=graph, redundancy_version=version, bits_per_symbol=order)
    sample = messages(code)
    assert code.encode(sample[0]).tolist() == by_the_standard(sample[0], sent, graph, version, order)
    assert np.array_equal(code.solve(code.encode(sample)), sample)


def test_the_mother_code_has_only_the_checks_that_the_sent_bits_need():
    code = nr(1000, 2000)  # Base graph 2, and Z = 104.
    mother = code.parent.code
    assert mother.sparse_checks.shape == (1000 + 208, 2000 + 208)
    assert code.parent.positions.tolist() == list(range(208, 2208))
    assert not (mother.sparse_checks @ mother.encode(messages(code, 70)).T % 2).any()
    assert code.sparse_checks is None


@pytest.mark.parametrize(
    ("size", "sent", "crc", "graph"),
    [
        (292, 330, None, 2),
        (293, 330, None, 1),
        (292, 350, "nr-crc16", 2),
        (293, 350, "nr-crc16", 1),
        (670, 1000, None, 2),
        (671, 1000, None, 1),
        (3824, 8000, "nr-crc16", 2),
        (3825, 8000, None, 1),
        (3830, 16000, None, 2),
    ],
)
@pytest.mark.filterwarnings("ignore:base graph 1 is taken")
def test_the_base_graph_follows_the_payload_and_the_rate(size, sent, crc, graph):
    code = nr(size, sent, crc=crc)
    assert (code.message_bits, code.codeword_bits) == (size, sent)
    assert f"base graph {graph}," in code.describe()["5G NR"]


@pytest.mark.parametrize(
    ("size", "sent", "keys", "cause"),
    [
        (8449, 20000, {}, "segmentation"),
        (8448, 20000, {"crc": "nr-crc24a"}, "segmentation.*counts 24"),
        (4000, 20000, {}, "segmentation.*base_graph: 1"),
        (100, 90, {}, "HARQ"),
        (1000, 1100, {"redundancy_version": 1}, "tell only .* HARQ"),
        (100, 200, {"harq": True}, "does not cover HARQ combining"),
        (100, 200, {"redundancy_version": [0, 2]}, "HARQ combining needs .* lists of equal length"),
        (100, 200, {"limited_buffer": 150}, "does not cover limited-buffer"),
        (100, 201, {"bits_per_symbol": 3}, "1, 2, 4"),
        (100, 201, {"bits_per_symbol": 2}, "do not fill"),
    ],
)
def test_nr_ldpc_refuses_by_name(size, sent, keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        nr(size, sent, **keys)


@pytest.mark.parametrize("length", [648, 1296, 1944])
@pytest.mark.parametrize("twelfths", [6, 8, 9, 10])
def test_wifi_codewords_start_with_the_message_and_pass_the_checks(length, twelfths):
    size, z = length * twelfths // 12, length // 24
    code = seqdec.load_code({"family": "wifi-ldpc", "codeword_bits": length, "message_bits": size})
    shifts = [row[2:] for row in read_table("wifi_ldpc_shifts.csv") if (row[0], row[1]) == (length, size)]
    checks = np.block([[np.roll(np.eye(z), s, axis=1) * (s >= 0) for s in row] for row in shifts])
    words = code.encode(sample := messages(code))
    assert np.array_equal(code.sparse_checks.toarray(), checks)
    assert np.array_equal(words[:, :size], sample)
    assert not gf2.multiply(words, checks.T).any()


def test_wifi_names_the_sizes_that_exist():
    with pytest.raises(SeqdecError, match="324, 432, 486 or 540, got 300"):
        seqdec.load_code({"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 300})
