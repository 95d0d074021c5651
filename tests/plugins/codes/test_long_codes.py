"""Codes past the limit of dense matrices, under the core's keys and commands."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

import seqdec
from seqdec import SeqdecError, gf2
from seqdec.code import recovery
from seqdec.plugin import definition_of

BASE = [[0, 5, 900, 77, 0, -1], [3, -1, 41, 650, 0, 0], [1, 1200, -1, 8, -1, 0]]
SIZE = 1500
CHECKS = sparse.block_array(
    [
        [None if s < 0 else sparse.eye_array(SIZE, k=s) + sparse.eye_array(SIZE, k=s - SIZE) for s in row]
        for row in BASE
    ],
    format="csr",
)
QC = f"6 3 {SIZE}\n" + "".join(" ".join(map(str, row)) + "\n" for row in BASE)
FAMILIES = {
    "linear": {"family": "linear", "parity_check": CHECKS},
    "nr-ldpc": {"family": "nr-ldpc", "message_bits": 8000, "codeword_bits": 24000},
    "lte-turbo": {"family": "lte-turbo", "message_bits": 6144},
}


def alist(matrix):
    lists = [[row + 1 for row in np.split(m.indices, m.indptr[1:-1])] for m in (matrix.T.tocsr(), matrix)]
    weights = [[len(row) for row in rows] for rows in lists]
    lines = [matrix.shape[::-1], map(max, weights), *weights, *lists[0], *lists[1]]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def octave(matrix):
    ones = matrix.tocoo()
    head = f"# name: H\n# type: sparse matrix\n# nnz: {ones.nnz}\n# rows: {ones.shape[0]}\n"
    places = "".join(f"{row + 1} {column + 1} 1\n" for row, column in zip(ones.row, ones.col, strict=True))
    return f"{head}# columns: {ones.shape[1]}\n{places}"


WRITERS = {
    "h.qc": lambda path: path.write_text(QC),
    "h.alist": lambda path: path.write_text(alist(CHECKS)),
    "h.txt": lambda path: path.write_text(octave(CHECKS)),
    "h.npz": lambda path: sparse.save_npz(path, CHECKS.tocsc()),
    "h.mat": lambda path: io.savemat(path, {"H": CHECKS.astype(bool)}),
    "h.mtx": lambda path: io.mmwrite(path, CHECKS),
    "pattern.mtx": lambda path: io.mmwrite(path, CHECKS, field="pattern"),
}


def messages(code, count=5):
    return np.random.default_rng(2).integers(0, 2, (count, code.message_bits), np.uint8)


@pytest.fixture
def no_generator(monkeypatch):
    monkeypatch.setattr(seqdec.Code, "generator", property(lambda _: pytest.fail("a generator was built")))


@pytest.mark.parametrize("name", WRITERS)
def test_every_sparse_format_gives_the_same_long_code(name, no_generator):
    WRITERS[name](Path(name))
    code = seqdec.load_code({"family": "linear", "parity_check": name})
    assert (code.sparse_checks != CHECKS).nnz == 0
    assert definition_of(code) == definition_of(seqdec.load_code(FAMILIES["linear"]))


@pytest.mark.parametrize("keys", [{}, {"extended": True}, {"transpose": True}])
def test_a_long_code_encodes_as_a_short_one_would(keys):
    rng = np.random.default_rng(3)
    checks = (rng.random((300, 4200)) < 0.01).astype(np.uint8)
    checks = np.vstack([checks, checks[0] ^ checks[1]])
    given = checks.T if "transpose" in keys else checks
    code = seqdec.load_code({"family": "linear", "parity_check": given, **keys})
    words = code.encode(sample := messages(code))
    assert np.array_equal(words[:, :4200], gf2.multiply(sample, gf2.null_space(checks)))
    assert not (code.sparse_checks @ words.T % 2).any()
    assert np.array_equal(code.solve(words), sample)
    assert code.describe()["given by"] == "301 parity checks of rank 300"


def test_the_stored_definition_is_small_and_gives_the_code_back():
    code = seqdec.load_code(FAMILIES["linear"])
    stored = json.dumps(definition_of(code))
    assert len(stored) < 6 * CHECKS.nnz
    assert np.array_equal(
        seqdec.load_code(json.loads(stored)).encode(messages(code)), code.encode(messages(code))
    )


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("key", ["crc", "shorten", "puncture", "send", "extended"])
def test_the_keys_of_the_core_need_no_generator(family, key, no_generator):
    base = seqdec.load_code(FAMILIES[family])
    length = base.codeword_bits
    some = np.random.default_rng(4).permutation(length)[: length - length // 20].tolist()
    value = {"crc": "nr-crc24a", "shorten": 40, "puncture": "111111111110", "send": some, "extended": True}
    size = {"message_bits": base.message_bits - {"crc": 24, "shorten": 40}.get(key, 0)}
    code = seqdec.load_code(FAMILIES[family] | {key: value[key]} | ({} if family == "linear" else size))
    words = code.encode(sample := messages(code))
    assert code.message_bits == size["message_bits"]
    assert np.array_equal(code.solve(words), sample)
    inner = code.parent.code if code.parent else code
    if key == "send":
        assert np.array_equal(words, base.encode(sample)[:, some])
    if key == "shorten":  # 5G leaves out its first bits anyway.
        assert code.codeword_bits == length - 40 * (family != "nr-ldpc")
    if key == "extended":
        assert not (words.sum(axis=1) % 2).any()
        assert inner is code or np.array_equal(inner.encode(sample)[:, code.parent.positions], words)
        assert family == "lte-turbo" or not (inner.sparse_checks @ inner.encode(sample).T % 2).any()


def test_a_long_code_counts_the_lost_message_bits_as_a_short_one_does(monkeypatch):
    keys = {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 324}
    generator = seqdec.load_code(keys).generator
    monkeypatch.setattr(recovery, "is_long", lambda code: True)
    ranks = set()
    for count in (310, 324, 330, 340, 400, 600):
        sent = np.random.default_rng(count).permutation(648)[:count].tolist()
        ranks.add(rank := len(gf2.row_reduce(generator[:, sent])[1]))
        if rank < 324:
            with pytest.raises(SeqdecError, match=f"tell only {rank} of the 324"):
                seqdec.load_code(keys, send=sent)
        else:
            assert np.array_equal(seqdec.load_code(keys, send=sent).solve(generator[:, sent]), np.eye(324))
    assert len(ranks) > 2


@pytest.mark.parametrize("matrix", ["generator", "parity_check"])
def test_dense_matrices_are_refused_past_a_limit(matrix):
    with pytest.raises(SeqdecError, match="past the limit"):
        getattr(seqdec.load_code(FAMILIES["nr-ldpc"]), matrix)


@pytest.mark.parametrize("family", FAMILIES)
def test_info_and_check_need_no_generator(family, cli, no_generator):
    Path("h.qc").write_text(QC)
    Path("long.yaml").write_text(
        json.dumps(FAMILIES[family] | ({"parity_check": "h.qc"} if family == "linear" else {}))
    )
    assert "too large" in cli("info", "long.yaml", "--format", "json").json["minimum_distance"]
    assert all(row["passed"] for row in cli("check", "long.yaml", "--format", "json").json)


MARKET = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.mark.parametrize(
    ("key", "content", "message"),
    [
        ("generator", QC, "Only a parity_check may be larger"),
        ("parity_check", "2 1 70000\n0 1\n", "past the limit of 131,072"),
        ("parity_check", "4 2 17000\n" + "2 3 -1 5\n" * 2, "redundant"),
        ("parity_check", "1 2 3000\n0\n2\n", "Is it transposed"),
        ("parity_check", MARKET + "2 3 2\n1 1 1\n", "lists 1 entries"),
        ("parity_check", MARKET + "2 3 2\n0 1 1\n1 1 1\n", "counts from 1"),
        ("parity_check", MARKET + "2 3 2\n1 1 1\n1 1 1\n", "twice"),
        ("parity_check", MARKET + "2 3 2\n1 1 1\n2 3 2\n", "row 2, column 3 is 2"),
        ("parity_check", MARKET + "2 3 2\n1 1 1\n2 x 1\n", "damaged"),
        ("parity_check", MARKET.replace("general", "symmetric") + "2 2 1\n1 1 1\n", "general matrix"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_long_matrices(key, content, message):
    Path("h.txt").write_text(content)
    with pytest.raises(SeqdecError, match=message):
        seqdec.load_code({"family": "linear", key: "h.txt"})


@pytest.mark.parametrize(
    ("listing", "message"),
    [
        ({"columns": 3}, "has the keys"),
        ({"columns": "a", "ones": ["0"]}, "not a whole number"),
        ({"columns": 3, "ones": ["0 3"]}, "outside"),
        ({"columns": 3, "ones": [[1, 1]]}, "twice"),
        ({"columns": 3, "ones": [[-1]]}, "row 1: '-1'"),
    ],
)
def test_bad_lists_of_ones(listing, message):
    with pytest.raises(SeqdecError, match=message):
        seqdec.load_code({"family": "linear", "parity_check": listing})


def test_scl_takes_every_block_code_of_a_polar_length_but_the_long_ones():
    seqdec.load_decoder("scl", seqdec.load_code({"family": "linear", "parity_check": CHECKS[:50, :4096]}))
    with pytest.raises(SeqdecError, match="up to 4,096 bits"):
        seqdec.load_decoder("scl", seqdec.load_code({"family": "linear", "parity_check": CHECKS[:50, :8192]}))


def test_spectrum_says_that_no_effort_would_do(cli):
    Path("long.yaml").write_text(json.dumps(FAMILIES["nr-ldpc"]))
    assert "needs a trellis" in cli("spectrum", "long.yaml").err


def test_a_short_matrix_may_list_its_ones():
    Path("h.yaml").write_text("{family: linear, parity_check: {columns: 4, ones: [0 1, [1, 2, 3]]}}")
    assert seqdec.load_code("h.yaml").parity_check.tolist() == [[1, 1, 0, 0], [0, 1, 1, 1]]
