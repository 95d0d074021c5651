"""The families polar and nr-polar, against published vectors and a literal reading of TS 38.212."""

import csv
import math
import pickle
from functools import reduce

import numpy as np
import pytest
from support import ROOT, all_codewords, bits

import seqdec
from seqdec import SeqdecError, gf2
from seqdec_plugins.codes.nr_tables import INPUT_INTERLEAVER, RELIABILITY, SUBBLOCKS
from seqdec_plugins.codes.polar import PolarCode

LINES = (ROOT / "tests/data/nr-polar-vectors.csv").read_text().splitlines()
VECTORS = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


def polar(length, size=None, **keys):
    return seqdec.load_code({"family": "polar", "codeword_bits": length, "message_bits": size}, **keys)


def nr(sent, size, **keys):
    return seqdec.load_code({"family": "nr-polar", "codeword_bits": sent, "message_bits": size}, **keys)


def kronecker(length):
    return reduce(np.kron, [np.array([[1, 0], [1, 1]], np.uint8)] * (length.bit_length() - 1))


def with_crc(message, powers):
    rest = [*message, *[0] * powers[0]]
    for at in range(len(message)):
        if rest[at]:
            for power in powers:
                rest[at + powers[0] - power] ^= 1
    return [*message, *rest[len(message) :]]


def by_the_standard(a, E, link, rnti=None):
    """One bit at a time, with the standard's letters."""
    A, uplink = len(a), link == "uplink"
    crc24c = [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0]
    if rnti is None:
        c = with_crc(a, crc24c if not uplink else [6, 5, 0] if A <= 19 else [11, 10, 9, 5, 0])
    else:
        c = with_crc([1] * 24 + a, crc24c)[24:]
        c[-16:] = [bit ^ int(mask) for bit, mask in zip(c[-16:], f"{rnti:016b}", strict=True)]
    K, e = len(c), math.ceil(math.log2(E))
    n1 = e - 1 if 9 / 8 * 2 ** (e - 1) >= E and K / E < 9 / 16 else e
    N = 2 ** max(min(n1, math.ceil(math.log2(8 * K)), 10 if uplink else 9), 5)
    if not uplink:
        c = [c[p - (164 - K)] for p in INPUT_INTERLEAVER if p >= 164 - K]
    J = [SUBBLOCKS[32 * n // N] * (N // 32) + n % (N // 32) for n in range(N)]
    frozen = set()
    if E < N and K / E <= 7 / 16:
        frozen = {*J[: N - E], *range(math.ceil(3 * N / 4 - E / 2 if E >= 3 * N / 4 else 9 * N / 16 - E / 4))}
    elif E < N:
        frozen = set(J[E:])
    n_pc = 3 if uplink and A <= 19 else 0
    n_wm = int(n_pc and E - K + 3 > 192)
    Q, G = [q for q in RELIABILITY if q < N and q not in frozen][-K - n_pc :], kronecker(N)
    Q_pc = Q[: n_pc - n_wm] + sorted(Q[::-1][:K], key=lambda q: G[q].sum())[:n_wm]
    u, y, data = [0] * N, [0] * 5, iter(c)
    for n in range(N):
        y = y[1:] + y[:1]
        if n in Q_pc:
            u[n] = y[0]
        elif n in Q:
            u[n] = next(data)
            y[0] ^= u[n]
    d = gf2.multiply([u], G)[0]
    sent = [d[J[k % N if E >= N or K / E > 7 / 16 else k + N - E]] for k in range(E)]
    if not uplink:
        return sent
    T, stream = math.ceil((math.sqrt(8 * E + 1) - 1) / 2), iter(sent)
    v = [[next(stream, None) for _ in range(T - i)] for i in range(T)]
    return [v[i][j] for j in range(T) for i in range(T - j) if v[i][j] is not None]


def random_sizes(rng, count):
    for _ in range(count):
        link = str(rng.choice(["uplink", "downlink"]))
        size = int(rng.integers(12, rng.choice([21, 141])))
        yield int((size + 24) * np.exp(rng.uniform(0, 2.5))), size, link


@pytest.mark.parametrize("vector", VECTORS, ids=lambda row: f"{row['kind']}-{len(row['codeword'])}")
def test_published_vectors(vector):
    message, codeword, kind = bits(vector["message"]), bits(vector["codeword"]), vector["kind"]
    if kind == "core-interleaved":
        message = message[INPUT_INTERLEAVER[INPUT_INTERLEAVER >= 64] - 64]
    if kind.startswith("core"):
        code = polar(512, 100)
    else:
        code = nr(len(codeword), len(message)) if kind == "uplink" else seqdec.load_code("nr-pbch")
        assert by_the_standard(message.tolist(), len(codeword), kind) == codeword.tolist()
    assert code.encode(message).tolist() == codeword.tolist()


def test_every_branch_of_the_standard():
    rng, seen = np.random.default_rng(1), set()
    edges = [(E, 12, "uplink") for E in (21, 32, 36, 37, 41, 42, 207, 208, 8192)]
    edges += [(1087, 1012, "uplink"), (8192, 359, "uplink"), (1728, 140, "downlink"), (164, 140, "downlink")]
    for sent, size, link in [*edges, *random_sizes(rng, 120)]:
        rnti = int(rng.integers(2**16)) if link == "downlink" and rng.random() < 0.5 else None
        code, messages = nr(sent, size, link=link, rnti=rnti), rng.integers(0, 2, (2, size))
        assert code.encode(messages).tolist() == [
            by_the_standard(a, sent, link, rnti) for a in messages.tolist()
        ]
        seen.add((code.crc_bits, code.rate_matching))
    assert seen >= {(crc, way) for crc in (6, 11, 24) for way in ("puncturing", "shortening", "repetition")}


def test_puncturing_freezes_up_to_the_last_weakened_position():
    """0 to ceil(3N/4 - E/2) - 1, inclusive. Here the last would otherwise be chosen."""
    assert nr(96, 15, link="downlink").parent.code.information_positions[0] > 47
    assert polar(128, 39).information_positions[:2].tolist().count(47) == 1


def test_the_parent_tells_the_same_code():
    for sent, size, link in random_sizes(np.random.default_rng(2), 25):
        code = nr(sent, size, link=link)
        parent = code.parent
        passing = gf2.null_space(parent.checks)
        messages, codewords = parent.select(passing, parent.code.encode(passing))
        assert isinstance(parent.code, PolarCode)
        assert len(gf2.row_reduce(messages)[1]) == len(passing) == size
        assert (code.encode(messages) == codewords).all()
        assert (code.solve(codewords) == messages).all()


def test_the_distance_bound_holds_and_is_often_met():
    codes = [nr(sent, 12, link=link) for sent in range(36, 330, 13) for link in ("uplink", "downlink")]
    codes += [polar(64, size, convolution=taps) for size in (3, 7, 12) for taps in (None, "133")]
    ratios = [code.unextended_distance() / all_codewords(code)[1:].sum(axis=1).min() for code in codes]
    assert max(ratios) == 1
    assert np.mean(ratios) > 0.6
    assert seqdec.load_code("pac128").designed_distance == 16
    assert nr(8192, 32).designed_distance == 16 * nr(512, 32).designed_distance


def test_pac128_is_a_convolution_and_then_the_transform():
    message = np.random.default_rng(3).integers(0, 2, 64)
    v = np.zeros(128, int)
    v[[i for i in range(128) if i.bit_count() >= 4]] = message
    u = np.convolve(v, [1, 0, 1, 1, 0, 1, 1])[:128] % 2
    for taps in ("133", 133, "0b1011011", "1 + D^2 + D^3 + D^5 + D^6"):
        assert (seqdec.load_code("pac128", convolution=taps).encode(message) == u @ kronecker(128) % 2).all()


def test_profiles(tmp_path):
    reed_muller = seqdec.load_code({"family": "reed-muller", "order": 2, "variables": 5})
    assert not gf2.multiply(polar(32, 16, profile="Reed_Muller").generator, reed_muller.parity_check.T).any()
    assert polar(8, 3, profile="reed-muller").information_positions.tolist() == [5, 6, 7]
    (tmp_path / "places.txt").write_text("7 3\n5 6\n")
    (tmp_path / "code.yaml").write_text("{family: polar, codeword_bits: 8, profile: places.txt}")
    codes = [
        polar(8, 4, profile="5G"),
        polar(8, profile=[7, 3, 5, 6]),
        seqdec.load_code(tmp_path / "code.yaml"),
    ]
    assert all((code.generator == kronecker(8)[[3, 5, 6, 7]]).all() for code in codes)


def test_a_crc_takes_positions_of_its_own():
    code, message = polar(128, 64, crc="nr-crc11"), [1, 0, 0, 1] * 16
    assert (code.encode(message) == polar(128, 75).encode(with_crc(message, [11, 10, 9, 5, 0]))).all()
    assert isinstance(code.parent.code, PolarCode)


def test_codes_survive_pickling():
    code = nr(108, 40, link="downlink", rnti="0xFFFF")
    assert (pickle.loads(pickle.dumps(code)).encode([0] * 40) == code.inversion).all()
    assert code.options.rnti == 65535


@pytest.mark.parametrize(
    ("build", "sizes", "keys", "words"),
    [
        (polar, (100, 50), {}, "no power of two"),
        (polar, (16, 17), {}, "do not fit"),
        (polar, (16,), {}, "required"),
        (polar, (2048, 9), {}, "5g ends at 1,024"),
        (polar, (8,), {"profile": [4, 8]}, "from 0 to 7"),
        (polar, (4,), {"profile": [0, 1, 0, 1]}, "not a mask"),
        (polar, (8, 3), {"profile": [6, 7]}, "lists 2 positions"),
        (polar, (8, 3), {"profile": "rm"}, "neither 5g, reed-muller"),
        (polar, (8, 3), {"convolution": "0"}, "newest input"),
        (polar, (8, 3), {"convolution": "D + D^2"}, "newest input"),
        (polar, (8, 3), {"convolution": "91"}, "not octal"),
        (polar, (8, 3), {"extended": True}, "power of two"),
        (nr, (64, 11), {}, "small block codes"),
        (nr, (1088, 360), {}, "segmentation"),
        (nr, (1080, 1013), {}, "segmentation"),
        (nr, (20, 12), {}, "too few"),
        (nr, (1, 12), {}, "too few"),
        (nr, (8193, 40), {}, "8192"),
        (nr, (108, 40), {"rnti": 1}, "downlink"),
        (nr, (864, 141), {"link": "downlink"}, "up to 140"),
        (nr, (864, 11), {"link": "downlink"}, "zeros up to 12"),
    ],
)
def test_refusals(build, sizes, keys, words):
    with pytest.raises(SeqdecError, match=words):
        build(*sizes, **keys)


def test_a_second_crc_and_a_binary_convolution_get_a_word():
    with pytest.warns(seqdec.SeqdecWarning, match="24 check bits of its own.*adds 11 more"):
        seqdec.load_code("nr-pbch", crc="nr-crc11")
    with pytest.warns(seqdec.SeqdecWarning, match="write 0b1011011"):
        assert seqdec.load_code("pac128", convolution=1011011).rate == 0.5
    binary = seqdec.load_code("pac128", convolution="0b1011011")
    assert np.array_equal(binary.generator, seqdec.load_code("pac128").generator)
