"""Polar codes as other tools write them."""

from pathlib import Path

import komm
import numpy as np
import pytest
from scipy import stats
from support import awkward_frames, best_costs, bits, gnuradio_vectors, noisy

import seqdec
from seqdec import SeqdecError, SeqdecWarning, testing
from seqdec.plugin import definition_of
from seqdec_plugins.codes.nr_tables import RELIABILITY

FROZEN, INFORMATION = [0, 1, 2, 3, 4, 5, 6, 8], [7, 9, 10, 11, 12, 13, 14, 15]
MASK = "1111111010000000"


def polar(length=16, **keys):
    return seqdec.load_code({"family": "polar", "codeword_bits": length, **keys})


def test_a_systematic_codeword_shows_its_message():
    word = polar(profile=INFORMATION, systematic=True).encode(bits("10110010"))
    assert word.tolist() == bits("0100110110110010").tolist()


@pytest.mark.parametrize(("name", "systematic"), [("polar", False), ("systematic polar", True)])
def test_bit_reversal_gives_the_codewords_of_gnu_radio(name, systematic):
    vectors = gnuradio_vectors()
    code = polar(32, frozen=vectors["frozen"], bit_reversed=True, systematic=systematic)
    assert np.array_equal(code.encode([*map(bits, vectors["messages"])]), [*map(bits, vectors[name])])


@pytest.mark.parametrize(
    "keys",
    [
        {"frozen": FROZEN},
        {"frozen": FROZEN[::-1], "message_bits": 8},
        {"frozen": MASK},
        {"frozen": int(MASK)},
        {"frozen": bits(MASK).tolist()},
        {"frozen": bits(MASK) == 1},
        {"frozen": (bits(MASK) == 1).tolist()},
        {"frozen": "mask.txt"},
        {"frozen": "frozen.csv"},
        {"reliability": FROZEN + INFORMATION, "message_bits": 8},
    ],
    ids=str,
)
def test_each_way_gives_the_code_of_komm_and_is_stored_whole(keys):
    Path("mask.txt").write_text("\n".join(MASK))
    Path("frozen.csv").write_text("frozen\n" + "\n".join(map(str, FROZEN)))
    code, rows = polar(**keys), komm.PolarCode(4, FROZEN).generator_matrix
    # komm orders its rows by weight.
    assert sorted(code.generator.tolist()) == sorted(rows.tolist())
    assert np.array_equal(code.generator, polar(profile=INFORMATION).generator)
    assert np.array_equal(seqdec.load_code(definition_of(code)).generator, code.generator)


def test_a_longer_order_is_cut_as_5g_cuts_its_own():
    ordered, standard = polar(128, message_bits=50, reliability=RELIABILITY), polar(128, message_bits=50)
    assert np.array_equal(ordered.generator, standard.generator)


@pytest.mark.parametrize(("ebn0_db", "errors", "frames"), [(3, 502, 3504), (4.5, 500, 104216)])
def test_the_gaussian_approximation_has_the_error_rates_of_aff3ct(ebn0_db, errors, frames):
    """Successive cancellation on (128,96), designed at each point, from aff3ct/error_rate_references."""
    keys = {"profile": "gaussian-approximation", "design_ebn0_db": ebn0_db, "systematic": True}
    code = polar(128, message_bits=96, **keys)
    messages, llr = noisy(code, ebn0_db, count := frames // 2)
    ours = (seqdec.load_decoder("scl", code, list_size=1).decode(llr).message != messages).any(axis=1).sum()
    assert stats.fisher_exact([[ours, count - ours], [errors, frames - errors]]).pvalue > 1e-3


@pytest.mark.parametrize("ebn0_db", [-20, 40])
def test_the_gaussian_approximation_keeps_the_partial_order_at_any_snr(ebn0_db):
    chosen = polar(1024, message_bits=512, profile="gaussian-approximation", design_ebn0_db=ebn0_db)
    positions = chosen.information_positions
    assert all(np.isin(positions | 1 << digit, positions).all() for digit in range(10))


@pytest.mark.parametrize(
    "more", [{}, {"crc": "x^3 + x + 1"}, {"convolution": 133}, {"puncture": "0111"}], ids=str
)
@pytest.mark.parametrize(("systematic", "bit_reversed"), [(True, False), (False, True), (True, True)])
def test_the_polar_decoders_are_exact_on_them(systematic, bit_reversed, more):
    code = polar(32, message_bits=6, systematic=systematic, bit_reversed=bit_reversed, **more)
    llr = awkward_frames(code, np.random.default_rng(1))[:15]
    for name, options in [("ml", {}), ("polar-search", {}), ("scl", {"list_size": 512}), ("bcjr", {})]:
        found = seqdec.load_decoder(name, code, **options).decode(llr)
        np.testing.assert_allclose(found.discrepancy, best_costs(code, llr), rtol=1e-5)
        assert np.array_equal(code.encode(found.message), found.codeword)
    testing.check_code(code)


def test_they_take_the_effort_of_the_plain_code():
    plain, other = (
        polar(256, message_bits=128),
        polar(256, message_bits=128, systematic=True, bit_reversed=True),
    )
    llr = noisy(plain, 2.5, 50)[1]
    for name in ("ml", "scl"):
        theirs = seqdec.load_decoder(name, other).decode(llr[:, other.parent.positions])
        assert np.array_equal(seqdec.load_decoder(name, plain).decode(llr).effort, theirs.effort)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"profile": FROZEN}, "'frozen'"),
        ({"profile": [position + 1 for position in FROZEN]}, "'frozen'"),
        ({"profile": FROZEN + INFORMATION}, "'reliability'"),
        ({"frozen": INFORMATION}, "'profile'"),
        ({"frozen": 1 - bits(MASK)}, "1 for frozen"),
        ({"frozen": [position + 1 for position in FROZEN]}, "count from 1"),
    ],
    ids=str,
)
def test_a_likely_misreading_keeps_its_code_and_names_the_key(keys, advice):
    with pytest.warns(SeqdecWarning, match=advice):
        code = polar(**keys)
    assert code.designed_distance < polar(frozen=FROZEN).designed_distance


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"frozen": FROZEN, "profile": "5g"}, "in place of 'profile'"),
        ({"frozen": FROZEN, "message_bits": 7}, "leaves 8 positions"),
        ({"frozen": bits(MASK)[1:]}, "A mask needs 16 bits"),
        ({"frozen": [*range(16)]}, "'reliability'"),
        ({"reliability": [*range(1, 17)], "message_bits": 8}, "subtract 1"),
        ({"reliability": [*range(15, -1, -1)], "message_bits": 8}, "Reverse it"),
        ({"reliability": [*range(16)]}, "message_bits"),
        ({"profile": [*range(32)]}, "'reliability'"),
        ({"profile": "gaussian-approximation", "message_bits": 8}, "design_ebn0_db"),
        ({"design_ebn0_db": 2, "message_bits": 8}, "gaussian-approximation"),
    ],
    ids=str,
)
def test_refusals(keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        polar(**keys)
