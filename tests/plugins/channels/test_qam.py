import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import seqdec
from seqdec import SeqdecError
from seqdec.testing import check_channel
from seqdec_kernels.common import simd

WIDTHS = [2, 4, 6, 8]
FADINGS = [
    {},
    {"fading": "rayleigh"},
    {"fading": "rayleigh", "blocks": 1},
    {"fading": "rician", "k_factor": 3},
    {"fading": "rician", "k_factor": 3, "blocks": 3},
]


def qam(width=4, **options):
    return seqdec.load_channel({"name": "qam", "bits_per_symbol": width, **options})


def generator(seed=1):
    return np.random.default_rng(seed)


def random_bits(*shape):
    return generator(0).integers(0, 2, shape, np.uint8)


def complex_normal(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def constellation(width):
    """The labels in order, and their points by the formulas of TS 38.211, sections 5.1.3 to 5.1.6."""
    labels = np.array(list(itertools.product([0, 1], repeat=width)))
    axis, energy = {
        2: (lambda a: a, 2),
        4: (lambda a, b: a * (2 - b), 10),
        6: (lambda a, b, c: a * (4 - b * (2 - c)), 42),
        8: (lambda a, b, c, d: a * (8 - b * (4 - c * (2 - d))), 170),
    }[width]
    signs = 1 - 2 * labels.T
    return labels, (axis(*signs[0::2]) + 1j * axis(*signs[1::2])) / np.sqrt(energy)


def llr_from(costs, demapper="exact"):
    labels, total = (
        constellation(costs.shape[-1].bit_length() - 1)[0],
        {"exact": logsumexp, "max-log": np.max},
    )
    sides = [[total[demapper](-costs[..., bit == side], axis=-1) for bit in labels.T] for side in (0, 1)]
    return np.moveaxis(np.subtract(*sides), 0, -1).reshape(len(costs), -1)


def assert_mean(per_frame, expected, expected_error=0.0):
    error = np.hypot(per_frame.std() / np.sqrt(len(per_frame)), expected_error)
    assert abs(per_frame.mean() - expected) < 4 * error


def bit_errors(channel, ebn0_db, frames=3000):
    bits = random_bits(frames, 72)
    return ((channel.transmit(bits, esn0_db=ebn0_db, rng=generator()) < 0) != bits).mean(axis=1)


@pytest.mark.parametrize("width", WIDTHS)
def test_the_mapping_is_the_standard(width, instruction_set):
    labels, points = constellation(width)
    np.testing.assert_allclose(qam(width).modulate(labels.ravel()), points, atol=1e-15)
    np.testing.assert_allclose(qam(width).modulate(np.asfortranarray(labels))[:, 0], points, atol=1e-15)


@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("width", WIDTHS)
def test_costs_and_llrs_equal_plain_sums_over_the_points(width, demapper, instruction_set):
    rng, channel, points = generator(), qam(width, demapper=demapper), constellation(width)[1]
    n0, gain = np.logspace(-10, 10, 21)[:, np.newaxis], complex_normal(rng, 21, 13)
    received = gain * rng.choice(points, gain.shape) + np.sqrt(n0) * complex_normal(rng, 21, 13)
    costs = abs(received[..., None] - gain[..., None] * points) ** 2 / n0[..., None] + np.log(
        np.pi * n0[..., None]
    )
    np.testing.assert_allclose(channel.symbol_costs(received, n0, gain), costs, rtol=1e-8, atol=1e-8)
    # Rounding is relative to the largest cost of a level, which is at most a few times the symbol's SNR.
    slack = 2e-6 * (1 + abs(gain) ** 2 / n0).repeat(width, axis=1)
    assert (abs(channel.demap(received, n0, gain) - llr_from(costs, demapper)) < slack).all()


@pytest.mark.parametrize("fading", FADINGS, ids=str)
@pytest.mark.parametrize("width", WIDTHS)
def test_symbols_and_llrs_come_from_the_same_draws_on_every_instruction_set(width, fading, instruction_set):
    channel, bits = qam(width, **fading), random_bits(37, 72)
    llr, costs = channel.send(bits, 3, generator()), channel.send_symbols(bits, 3, generator())
    np.testing.assert_allclose(llr, llr_from(costs), atol=1e-4)
    simd.use("portable")
    assert llr.tobytes() == channel.send(bits, 3, generator()).tobytes()
    assert costs.tobytes() == channel.send_symbols(bits, 3, generator()).tobytes()


@pytest.mark.parametrize(
    ("fading", "power"),
    [
        ({}, None),
        ({"fading": "rayleigh"}, stats.expon()),
        ({"fading": "rayleigh", "blocks": 3}, stats.expon()),
        ({"fading": "rician", "k_factor": 0}, stats.expon()),
        ({"fading": "rician", "k_factor": 4}, stats.ncx2(2, 8, scale=1 / 10)),
    ],
)
@pytest.mark.parametrize("width", WIDTHS)
def test_bit_error_rates_equal_the_closed_forms(width, fading, power):
    """Sums the Gaussian mass of each wrong decision interval of an axis, and averages over the gain."""
    labels, points = constellation(width)
    levels, first = np.unique(points.real.round(12), return_index=True)
    flips = (labels[first, None, ::2] != labels[first, ::2]).mean(axis=2)
    edges = np.r_[-np.inf, (levels[1:] + levels[:-1]) / 2, np.inf]
    powers = power.ppf((np.arange(2000) + 0.5) / 2000) if power else np.ones(1)
    scales = np.sqrt(2 * width * 10**0.6 * powers)[:, None, None]
    expected = (np.diff(stats.norm.cdf(scales * (edges - levels[:, None]))) * flips).sum(axis=2).mean()
    assert_mean(bit_errors(qam(width, demapper="max-log", **fading), 6), expected)


@pytest.mark.parametrize(
    ("fading", "width", "ebn0_db", "rate", "errors"),
    [
        ("none", 4, 4, 5.84e-2, 127739),
        ("none", 4, 10, 1.76e-3, 3614),
        ("none", 6, 8, 5.23e-2, 114578),
        ("none", 6, 14, 2.10e-3, 4602),
        ("rayleigh", 4, 10, 4.23e-2, 170024),
        ("rayleigh", 4, 20, 4.93e-3, 19795),
        ("rayleigh", 6, 10, 7.68e-2, 308199),
        ("rayleigh", 6, 20, 1.06e-2, 42450),
    ],
)
def test_uncoded_rates_agree_with_aff3ct(fading, width, ebn0_db, rate, errors):
    """The figures are from github.com/aff3ct/error_rate_references."""
    channel = qam(width, demapper="max-log", fading=fading)
    assert_mean(bit_errors(channel, ebn0_db, 20_000), rate, rate / np.sqrt(errors))


@pytest.mark.parametrize(("interleaver", "published"), [({}, 0.517), ({"bits_per_symbol": 4}, 0.329)])
def test_a_5g_ldpc_code_agrees_with_sionna(interleaver, published):
    """Sionna's notebook on bit-interleaved coded modulation has these rates, from 1,000 frames at 3.25 dB."""
    code = seqdec.load_code({"family": "nr-ldpc", "message_bits": 600, "codeword_bits": 1200, **interleaver})
    decoder = seqdec.load_decoder({"name": "bp", "schedule": "flooding", "iterations": 20}, code)
    messages = random_bits(1000, 600)
    llr = qam().transmit(code.encode(messages), ebn0_db=3.25, rate=0.5, rng=generator())
    wrong = (decoder.decode(llr).message != messages).any(axis=1)
    assert_mean(wrong, published, np.sqrt(published * (1 - published) / 1000))


@pytest.mark.parametrize(
    "spec",
    [
        {"name": "rayleigh"},
        {"name": "qam", "bits_per_symbol": 2, "fading": "rayleigh"},
        {"name": "qam", "bits_per_symbol": 2, "fading": "rician", "k_factor": 0},
    ],
)
def test_each_block_is_a_run_with_a_gain_of_its_own(spec):
    channel = seqdec.load_channel({**spec, "blocks": 3})
    llr = channel.transmit(np.zeros((2000, 24), int), esn0_db=100, rng=generator())
    powers = llr.reshape(2000, 3, 8) / 4e10
    assert np.ptp(powers, axis=2).max() < 1e-3
    assert stats.kstest(powers[..., 0].ravel(), "expon").pvalue > 1e-3
    assert abs(np.corrcoef(powers[..., 0].T) - np.eye(3)).max() < 4 / np.sqrt(2000)


def test_rayleigh_without_blocks_keeps_its_definition_and_with_them_has_another():
    keys = {"code": "hamming7", "ebn0_db": 0, "stop": {"max_frames": 16}}
    for channel in {"name": "rayleigh"}, {"name": "rayleigh", "blocks": 7}:
        assert seqdec.run({**keys, "channel": channel}, workers=1).experiment["channel"] == channel


def test_a_subclass_of_rayleigh_may_have_blocks_of_its_own():
    rayleigh, bits = seqdec.load_channel("rayleigh"), random_bits(3, 7)

    class Older(type(rayleigh)):
        class Options(seqdec.Options):
            blocks: int = 2

    assert np.array_equal(Older().send(bits, 0, generator()), rayleigh.send(bits, 0, generator()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fading", FADINGS, ids=str)
@pytest.mark.parametrize("width", WIDTHS)
def test_any_snr_gives_finite_values(width, fading):
    channel, bits = qam(width, **fading), random_bits(20, 72)
    for esn0_db in range(-100, 101, 20):
        assert np.isfinite(llr := channel.transmit(bits, esn0_db=esn0_db, rng=generator())).all()
        assert np.isfinite(channel.send_symbols(bits, esn0_db, generator())).all()
    assert np.array_equal(llr < 0, bits)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_gain_of_zero_erases_and_no_frames_give_none(width):
    channel = qam(width)
    assert not channel.demap([3 - 1j], 0.1, gain=0).any()
    assert np.ptp(channel.symbol_costs([3 - 1j], 0.1, gain=0)) == 0
    assert channel.demap(channel.modulate(np.zeros((0, 24))), 1).shape == (0, 24)
    assert channel.symbol_costs(np.zeros((0, 3)), 1).shape == (0, 3, 2**width)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["demap", "symbol_costs"])
@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((1j, 1), "received.*shape"),
        ((np.zeros((1, 1, 1)), 1), "received.*shape"),
        (([[1], [1, 2]], 1), "received.*differ in length"),
        ((["1"], 1), "received.*expected numbers"),
        (([np.nan], 1), "received.*NaN"),
        (([1], 0), "n0.*above 0"),
        (([1], -1), "n0.*above 0"),
        (([1], np.inf), "n0.*finite"),
        (([1], 1j), "n0.*real"),
        (([1e308], 1e-300), "n0.*340 dB"),
        (([1], 1, 1e300), "n0.*340 dB"),
        (([1], 1, np.nan), "gain.*NaN"),
        (([1, 1], 1, [1, 1, 1]), "gain.*broadcast"),
    ],
)
def test_bad_symbols_are_explained(method, arguments, complaint):
    with pytest.raises(SeqdecError, match=complaint):
        getattr(qam(), method)(*arguments)


@pytest.mark.parametrize(("bits", "complaint"), [([0, 1, 1], "do not fill"), ([0, 1, 2, 1], "only 0 and 1")])
def test_bad_bits_are_explained(bits, complaint):
    with pytest.raises(SeqdecError, match=complaint):
        qam().modulate(bits)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"channel": {"name": "qam", "bits_per_symbol": 3}}, "2, 4, 6 or 8"),
        ({"channel": {"name": "qam", "k_factor": 3}}, "needs fading: rician"),
        ({"channel": {"name": "qam", "fading": "rician"}}, "needs a k_factor"),
        ({"channel": {"name": "qam", "blocks": 2}}, "blocks needs fading"),
        ({"channel": {"name": "qam", "fading": "rayleigh", "blocks": 4}}, "6 symbols do not divide"),
        ({"channel": {"name": "qam", "fading": "rayleigh", "blocks": 10**30}}, "do not divide"),
        ({"channel": {"name": "rayleigh", "blocks": 5}}, "24 symbols do not divide"),
        ({"channel": {"name": "rayleigh", "blocks": 0}}, "blocks"),
        ({"code": "golay23"}, "23 bits do not fill"),
        ({"bounds": ["union"]}, "qam"),
        ({"bounds": ["meta-converse"]}, "qam"),
        ({"rare_events": True}, "not on qam"),
    ],
)
def test_experiments_that_do_not_fit_are_refused(keys, complaint):
    with pytest.raises(SeqdecError, match=complaint):
        seqdec.run({"code": "golay24", "channel": "qam", "ebn0_db": 3, **keys}, workers=1)


@pytest.mark.parametrize("spec", [{"name": "rayleigh"}, {"name": "qam", "fading": "rayleigh"}])
def test_transmit_refuses_blocks_that_do_not_fit(spec):
    with pytest.raises(SeqdecError, match="equal blocks"):
        seqdec.load_channel({**spec, "blocks": 10**12}).transmit([0] * 8, esn0_db=0, rng=generator())


@pytest.mark.parametrize("fading", FADINGS, ids=str)
@pytest.mark.parametrize("width", WIDTHS)
def test_it_passes_the_checks_for_plugins(width, fading):
    check_channel("qam", codes=[{"family": "uncoded", "message_bits": 72}], bits_per_symbol=width, **fading)


SMALL_CODES = {
    "golay24": "golay24",
    "crc": {"family": "convolutional", "generators": [5, 7], "message_bits": 7, "crc": "x^3 + x + 1"},
    "punctured": {
        "family": "convolutional",
        "generators": [5, 7],
        "message_bits": 10,
        "send": [*range(22), 0, 5],
    },
    "interleaved": {"name": "golay24", "send": generator().permutation(24).tolist()},
    "polar": {"family": "polar", "codeword_bits": 32, "message_bits": 8, "send": list(range(31, 7, -1))},
}


@pytest.mark.parametrize("name", SMALL_CODES)
@pytest.mark.parametrize("width", WIDTHS)
def test_joint_decoding_equals_brute_force(width, name):
    code = seqdec.load_code(SMALL_CODES[name])
    decoder = seqdec.load_decoder("ml", code)
    words = code.encode(np.array(list(itertools.product([0, 1], repeat=code.message_bits))))
    index = words.reshape(len(words), -1, width) @ 2 ** np.arange(width)[::-1]
    for fading, esn0_db in itertools.product(FADINGS, [-5, width - 4]):
        sent = generator().choice(words, 25)
        blocks = {"blocks": 2} if fading.get("blocks") == 3 and width == 6 else {}  # It has four symbols.
        costs = qam(width, **fading | blocks).send_symbols(sent, esn0_db, generator(width))
        totals = costs[:, np.arange(index.shape[1]), index].sum(axis=2)
        result = decoder.decode_symbols(costs)
        assert result.certified.all()
        assert np.array_equal(result.codeword, words[totals.argmin(axis=1)])
        assert np.array_equal(code.encode(result.message), result.codeword)


JOINT = {
    "code": "golay24",
    "channel": {"name": "qam", "bits_per_symbol": 6},
    "ebn0_db": 6,
    "decoders": [{"name": "ml", "joint": True}, "ml"],
    "stop": {"min_frames": 16384, "max_frames": 16384},
}


def test_true_ml_makes_a_quarter_fewer_errors_on_64_qam():
    joint, plain = seqdec.run(JOINT, workers=1).simulations
    assert (joint.ml_on, plain.ml_on) == ("symbols", "llr")
    assert joint.ml_errors == joint.frame_errors
    assert abs(joint.frame_errors / plain.frame_errors - 0.75) < 2 / np.sqrt(plain.frame_errors)


def test_on_qpsk_the_llrs_say_all():
    channel = {"name": "qam", "bits_per_symbol": 2, "fading": "rayleigh"}
    joint, plain = seqdec.run({**JOINT, "channel": channel}, workers=1).simulations
    assert (joint.ml_on, plain.ml_on, joint.frame_errors) == ("channel", "channel", plain.frame_errors)


@pytest.mark.slow
def test_a_cluster_counts_the_same():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", **options) as client:
        runs = seqdec.run(JOINT, scheduler=client), seqdec.run(JOINT, workers=1)
    remote, local = (
        [(p.frames, p.failed_frames, p.bit_errors, p.effort_sum) for p in run.simulations] for run in runs
    )
    assert remote == local
