from collections import Counter

import numpy as np
import pytest
from scipy.special import ndtr
from support import all_codewords, convolutional, random_block_code, random_convolutional_code

import seqdec
from seqdec_plugins.theory import trellis_weights
from seqdec_plugins.weights.enumeration import _macwilliams
from seqdec_plugins.weights.spectrum import spectrum_of


@pytest.mark.parametrize("seed", range(40))
def test_spectra_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    code = random_convolutional_code(rng) if seed % 2 else random_block_code(rng, 12, [4, 150][seed % 4 // 2])
    words = all_codewords(code)
    spectrum = spectrum_of(code)
    assert spectrum.complete
    assert spectrum.counts == Counter((words[1:] ^ words[0]).sum(axis=1).tolist())


def test_known_enumerators():
    assert spectrum_of(seqdec.load_code("golay24")).counts == {8: 759, 12: 2576, 16: 759, 24: 1}
    half = {12: 17296, 16: 535095, 20: 3995376}
    whole = {**half, 24: 7681680, **{48 - weight: count for weight, count in half.items()}, 48: 1}
    assert spectrum_of(seqdec.load_code("qr48")).counts == whole


def test_the_given_spectrum_of_ebch128_is_a_codes():
    """A wrong digit would break the sum, or give the dual fractional or negative counts."""
    spectrum = spectrum_of(seqdec.load_code("ebch128"))
    counts = [1, *(spectrum.counts.get(weight, 0) for weight in range(1, 129))]
    assert spectrum.complete
    assert _macwilliams(_macwilliams(counts)) == counts


@pytest.mark.parametrize(
    ("name", "distance"),
    [
        ("conv-2-1-6", 10),
        ("conv-2-1-16", 18),
        ("conv-2-1-16-d20", 20),
        ("ccsds-k7", 10),
        ("wifi-2-3", 6),
        ("wifi-3-4", 5),
        ("lte-tbcc", 15),
    ],
)
def test_free_distances(name, distance):
    assert seqdec.load_code(name, message_bits=20).analyse()["free_distance"] == distance


def test_error_events_and_column_distances():
    assert list(seqdec.load_code("ccsds-k7").analyse()["error_events"].items())[:3] == [
        (10, 11),
        (12, 38),
        (14, 193),
    ]
    assert seqdec.load_code("conv-2-1-6").analyse()["column_distances"] == [2, 3, 3, 4, 4, 5, 5]


def paths_to(code, level):
    """The state and the output bits of every path of this length, for one input."""
    inputs = np.arange(2**level)[:, None] >> np.arange(level) & 1
    memory, outputs = code.trellis.memory, code.trellis.outputs
    padded = np.pad(inputs, ((0, 0), (memory, 0)))
    states = [padded[:, step : step + memory] @ 2 ** np.arange(memory) for step in range(level + 1)]
    return np.array(states), code.encode(np.pad(inputs, ((0, 0), (0, code.message_bits - level))))[
        :, : level * outputs
    ]


def test_trellis_weights_match_brute_force():
    assert trellis_weights(convolutional([6, 5, 7], 5), 3)[3] == 4
    code = seqdec.load_code("conv-2-1-6", message_bits=14)
    for level in (1, 4, 6, 14):
        states, words = paths_to(code, level)
        expected = np.full(64, np.inf)
        np.minimum.at(expected, states[-1], words.sum(axis=1))
        assert np.array_equal(trellis_weights(code, level), expected)


def test_trellis_weights_at_memory_22():
    code = convolutional([20607073, 32435565], 30)
    weights = trellis_weights(code, 12)
    states, words = paths_to(code, 12)
    assert np.isfinite(weights).sum() == 2**12
    assert np.array_equal(weights[states[-1]], words.sum(axis=1))


@pytest.mark.parametrize("ebn0_db", [0, 3])
def test_the_segment_bound_is_its_formula(ebn0_db):
    """Segments are listed one by one, and the future sum is sampled."""
    code = convolutional([15, 17], 11)
    r, rng = np.sqrt(2 * code.rate * 10 ** (ebn0_db / 10)), np.random.default_rng(1)
    future = np.maximum(-rng.normal(r, 1, (20_000, code.codeword_bits)), 0)
    nodes = np.full(len(future), 11.0)
    for level in range(1, 11):
        states, words = paths_to(code, level)
        single = ((states[1:] != 0) >= (states[:-1] != 0)).all(axis=0)
        w = future[:, 2 * level :].sum(axis=1)
        for state in range(1, 8):
            weights = Counter(words[single & (states[-1] == state)].sum(axis=1).tolist())
            nodes += np.minimum(
                1, sum(count * ndtr((w - d * r) / np.sqrt(d)) for d, count in weights.items())
            )
    mean, error = 2 * nodes.mean(), 2 * nodes.std() / np.sqrt(len(nodes))
    assert (
        mean - 4 * error < seqdec.load_bound("exact-tail").evaluate(code, ebn0_db) < 1.01 * mean + 4 * error
    )
