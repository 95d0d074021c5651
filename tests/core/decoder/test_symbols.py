"""Decoding of symbols equals brute force, on any table of costs."""

import numpy as np
import pytest
from support import all_codewords

import seqdec
from seqdec.decoder import symbols

CODES = {
    "golay": "golay24",
    "crc, punctured, interleaved": {
        "name": "ccsds-k7",
        "message_bits": 8,
        "crc": "nr-crc6",
        "send": np.random.default_rng(1).permutation(40)[:36].tolist(),
    },
    "repeated": {"name": "hamming7", "send": [*range(7), 0, 1, 2, 3, 4]},
    "polar": {"family": "nr-polar", "message_bits": 12, "codeword_bits": 48},
}


def totals(costs, words):
    """The cost of each word in each frame."""
    width = costs.shape[2].bit_length() - 1
    index = words.reshape(len(words), -1, width) @ (1 << np.arange(width)[::-1])
    return costs[:, np.arange(costs.shape[1]), index].sum(axis=2)


def random_costs(code, width, frames, seed=1):
    """Distances from a noisy point, in a constellation that is drawn at random."""
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(2**width, width))
    words = code.encode(rng.integers(0, 2, (frames, code.message_bits)))
    sent = points[words.reshape(frames, -1, width) @ (1 << np.arange(width)[::-1])]
    return ((rng.normal(sent, 0.5)[:, :, None] - points) ** 2).sum(axis=3)


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("width", [1, 2, 3, 4, 6])
@pytest.mark.parametrize("change", ["none", "ties", "impossible", "offset", "tiny", "huge"])
def test_it_equals_brute_force(name, width, change):
    code = seqdec.load_code(CODES[name])
    costs = random_costs(code, width, 6)
    costs = {
        "none": costs,
        "ties": costs.round(),
        "impossible": np.where(
            costs > np.maximum(2 * width, costs.min(axis=2, keepdims=True)), np.inf, costs
        ),
        "offset": costs - 1e5,
        "tiny": costs * 1e-200,
        "huge": costs * 1e200,
    }[change]
    found = seqdec.load_decoder(code).decode_symbols(costs)
    least = totals(costs - costs.min(axis=2, keepdims=True), all_codewords(code)).min(axis=1)
    assert found.certified.all() and not found.exhausted.any()
    np.testing.assert_allclose(found.discrepancy, least, rtol=1e-5)
    own = np.diag(totals(costs - costs.min(axis=2, keepdims=True), found.codeword))
    np.testing.assert_allclose(own, least, rtol=1e-5)
    assert np.array_equal(code.encode(found.message), found.codeword)


def test_the_weights_are_a_lower_bound_that_is_exact_for_a_sum_over_bits():
    rng = np.random.default_rng(2)
    bits = np.arange(32)[:, None] >> np.arange(5)[::-1] & 1
    costs = rng.exponential(size=(1, 200, 32))
    weights = symbols._bit_weights(costs)[0].reshape(200, 1, 5)
    bound = np.where((weights < 0) != bits, abs(weights), 0).sum(axis=2)
    assert (bound <= costs[0] - costs[0].min(axis=1, keepdims=True) + 1e-12).all()
    llr = rng.normal(size=(200, 5))
    np.testing.assert_allclose(symbols._bit_weights((llr @ bits.T)[None])[0], llr.reshape(1, -1))


@pytest.mark.parametrize("width", [2, 4, 6])
def test_sums_over_two_axes_get_the_weights_of_the_whole_symbol_among_any_others(width):
    rng = np.random.default_rng(3)
    bits, places = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1, 2 ** np.arange(width // 2)
    costs = sum(rng.exponential(size=(300, 2 ** (width // 2)))[:, bits[:, at::2] @ places] for at in (0, 1))
    costs[::3, 1] += 0.5
    costs[::7, 2] = np.inf
    weights, least = symbols._bit_weights(costs[None])
    whole = symbols._greedy_weights(np.minimum(costs.T - costs.min(axis=1), 1e280))
    np.testing.assert_allclose(weights[0], whole.T.ravel(), atol=1e-12)
    assert np.array_equal(least[0], costs.min(axis=1))


def test_a_batch_equals_single_frames_and_leaves_its_input():
    decoder = seqdec.load_decoder(seqdec.load_code("golay24"))
    costs = random_costs(decoder.code, 4, 20)
    costs.flags.writeable = False
    batch = decoder.decode_symbols(costs)
    for row, frame in enumerate(costs):
        one = decoder.decode_symbols(frame)
        assert (one.effort, one.message.tolist()) == (batch.effort[row], batch.message[row].tolist())
    assert decoder.decode_symbols(costs[:0]).message.shape == (0, 12)


@pytest.mark.parametrize("limit", [{"max_effort": 300}, {"max_memory_mb": 0.001}])
def test_a_frame_that_outgrows_the_budget_is_uncertified(limit):
    code = seqdec.load_code("golay24")
    costs = random_costs(code, 3, 60)
    found = seqdec.load_decoder("guided-osd", code, **limit).decode_symbols(costs)
    assert 0 < found.certified.sum() < 60 and np.array_equal(found.exhausted, ~found.certified)
    least = totals(costs - costs.min(axis=2, keepdims=True), all_codewords(code)).min(axis=1)
    np.testing.assert_allclose(found.discrepancy[found.certified], least[found.certified], rtol=1e-5)


def spoiled(value):
    costs = np.ones((2, 6, 16))
    costs[1, 4] = value
    return costs


@pytest.mark.parametrize(
    ("costs", "complaint"),
    [
        (np.ones(24), r"shape .* but got \(24,\)"),
        (np.ones((2, 5, 16)), "24 bits"),
        (np.ones((6, 15)), "shape"),
        (np.ones((24, 1)), "shape"),
        (np.ones((6, 16), complex), "symbol_costs"),
        ([[1, 2], [3]], "differ in length"),
        (spoiled([np.nan] + [0] * 15), "symbol 4 of frame 1 .* NaN"),
        (spoiled([-np.inf] + [0] * 15), "minus infinity"),
        (spoiled(np.inf), "no finite cost"),
    ],
)
def test_bad_costs_are_refused(costs, complaint):
    with pytest.raises(seqdec.SeqdecError, match=f"costs: .*{complaint}"):
        seqdec.load_decoder(seqdec.load_code("golay24")).decode_symbols(costs)


def test_a_decoder_without_lists_is_refused_even_on_clean_frames():
    with pytest.raises(seqdec.NotOffered, match=r"gda gives no lists\. The decoder ml"):
        seqdec.load_decoder("gda", seqdec.load_code("golay24")).decode_symbols(np.zeros((6, 16)))
