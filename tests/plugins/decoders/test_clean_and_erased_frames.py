"""Every decoder on every family: a noiseless frame is right or declined, and an erased one is no success."""

import itertools
import warnings

import numpy as np
import pytest

import seqdec
from seqdec_plugins.index import PLUGINS, load

FAMILIES = {
    "bch": {"codeword_bits": 31, "message_bits": 16},
    "convolutional": {"generators": [15, 17], "message_bits": 10},
    "cyclic": {"codeword_bits": 23, "polynomial": "x^11 + x^9 + x^7 + x^6 + x^5 + x + 1"},
    "linear": {"parity_check": np.hstack([np.eye(8, dtype=int), np.tri(8, dtype=int)]).tolist()},
    "lte-turbo": {"message_bits": 40},
    "nr-ldpc": {"message_bits": 24, "codeword_bits": 72},
    "nr-polar": {"message_bits": 20, "codeword_bits": 54},
    "polar": {"codeword_bits": 32, "message_bits": 12},
    "quadratic-residue": {"prime": 23},
    "random": {"codeword_bits": 24, "message_bits": 12},
    "reed-muller": {"order": 2, "variables": 5},
    "turbo": {
        "generators": [15],
        "feedback": 13,
        "interleaver": [7, 2, 9, 4, 11, 0, 5, 10, 3, 8, 1, 6],
        "message_bits": 12,
    },
    "uncoded": {"message_bits": 12},
    "wifi-ldpc": {"codeword_bits": 648, "message_bits": 540},
}
VARIANTS = {
    "plain": {},
    "crc": {"crc": "x^3 + x + 1"},
    "punctured": {},
    "crc, repeated": {"crc": "x^3 + x + 1"},
}
RATE_MATCHED = [
    {"family": "lte-turbo", "message_bits": 16, "crc": "lte-crc24a", "codeword_bits": 48},
    {"family": "lte-turbo", "message_bits": 40, "codeword_bits": 48},
    {"family": "nr-ldpc", "message_bits": 24, "crc": "nr-crc16", "codeword_bits": 120},
]
ALWAYS_DECLINING = {"berlekamp-massey", "bp", "chase", "checked-viterbi", "grand", "orbgrand", "turbo"}


def _variant(family, variant):
    spec = {"family": family, **FAMILIES[family], **VARIANTS[variant]}
    if "crc" in spec and family in ("bch", "lte-turbo", "turbo", "wifi-ldpc"):
        spec["message_bits"] -= 3
    length = seqdec.load_code(spec).codeword_bits
    if variant == "punctured" and family != "uncoded":
        spec["send"] = [*range(1, length - 1)]
    return spec | ({"send": [*range(length), 0, 3]} if "repeated" in variant else {})


def _try_every_decoder(spec):
    code, rng = seqdec.load_code(spec), np.random.default_rng(3)
    messages = rng.integers(0, 2, (4, code.message_bits))
    llr = np.vstack([6.0 - 12.0 * code.encode(messages), np.zeros(code.codeword_bits)])
    served = 0
    for name, place in PLUGINS["decoder"].items():
        budget = {"max_effort": 10**5} if "max_effort" in load(place).Options.model_fields else {}
        try:
            found = seqdec.load_decoder(name, code, **budget).decode(llr)
        except seqdec.NotApplicable:
            continue
        served += 1
        is_right = (found.message[:-1] == messages).all(axis=1)
        assert (is_right | found.failed[:-1] | found.exhausted[:-1]).all(), name
        if name in ALWAYS_DECLINING or (name == "scl" and ("crc" in spec or spec["family"] == "nr-polar")):
            assert found.failed[-1], name
        elif load(place).exact:
            assert found.exhausted[-1] or not found.failed[-1], name
    assert served >= 3


@pytest.mark.filterwarnings("ignore:nr-polar has")
@pytest.mark.parametrize(("family", "variant"), [*itertools.product(PLUGINS["family"], VARIANTS)])
def test_every_family(family, variant):
    _try_every_decoder(_variant(family, variant))


@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
@pytest.mark.parametrize(("spec", "version"), [*itertools.product(RATE_MATCHED, (1, 2))])
def test_rate_matching(spec, version):
    _try_every_decoder(spec | {"redundancy_version": version})


@pytest.mark.parametrize("rule", ["max-log", "log-map"])
@pytest.mark.parametrize("spec", RATE_MATCHED[:2])
def test_turbo_takes_no_undecided_bits_for_zeros(spec, rule):
    rng = np.random.default_rng(5)
    for version, decodes in (0, True), (2, False):
        code = seqdec.load_code(spec | {"redundancy_version": version})
        messages = rng.integers(0, 2, (300, code.message_bits))
        messages[0] = 0
        found = seqdec.load_decoder("turbo", code, rule=rule).decode(4.0 - 8.0 * code.encode(messages))
        assert ((found.message == messages).all(axis=1) | found.failed).all()
        assert (found.failed[1:] != decodes).all()


@pytest.mark.parametrize(
    ("name", "family"),
    [("grand", "random"), ("orbgrand", "random"), ("scl", "polar"), ("checked-viterbi", "convolutional")],
)
def test_frames_are_declined_where_erasures_leave_a_tie(name, family):
    code, rng = seqdec.load_code(_variant(family, "crc, repeated")), np.random.default_rng(7)
    words = code.encode(list(itertools.product((0, 1), repeat=code.message_bits)))
    erased = rng.random((200, code.codeword_bits)) < 0.55
    ties = ((~erased).astype(int) @ words.T == 0).sum(axis=1) > 1
    assert 5 < ties.sum() < 195
    assert (seqdec.load_decoder(name, code).decode(np.where(erased, 0, 3.0)).failed == ties).all()


def test_bp_finds_the_sparse_checks_of_ft8():
    """Its published matrix (kgoba/ft8_lib, parity.dat) has 83 checks of 6 or 7 bits, and 3 on each bit."""
    code, rng = seqdec.load_code("ft8"), np.random.default_rng(1)
    decoder = seqdec.load_decoder("bp", code)
    assert np.bincount(decoder.graph.edge_columns).tolist() == [3] * 174
    messages = rng.integers(0, 2, (50, 77))
    llr = seqdec.load_channel("awgn").transmit(code.encode(messages), ebn0_db=4.5, rate=code.rate, rng=rng)
    found = decoder.decode(llr)
    assert (found.message == messages).all() and not found.failed.any()
    assert all(stage.name != "bp" for stage in seqdec.load_decoder("ml", code).stages)


def test_sum_product_names_a_rule_that_corrects_hard_bits():
    code = seqdec.load_code({"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 324})
    llr = 1.0 - 2.0 * code.encode(np.ones(324, int))
    llr[100] *= -1
    with pytest.warns(seqdec.SeqdecWarning, match="rule=min-sum"):
        assert seqdec.load_decoder("bp", code).decode(llr).failed
    with warnings.catch_warnings(action="error"):
        assert seqdec.load_decoder("bp", code, rule="min-sum").decode(llr).message.all()
        seqdec.load_decoder("ml", code, max_effort=10**7).decode(llr * np.resize([1, 1, -1], 648))
