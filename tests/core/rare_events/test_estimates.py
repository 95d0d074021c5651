"""Estimates of rare events against closed forms, published values and their own checks."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import seqdec
from seqdec import SeqdecError
from seqdec.results.reliability import estimates_of


def estimate(code, points, decoder="ml", rare_events=True, **keys):
    experiment = {"code": code, "ebn0_db": points, "decoders": [decoder], "stop": {"max_frames": 200}}
    return seqdec.run(experiment | {"rare_events": rare_events} | keys, workers=1)


def assert_near(row, truth):
    assert row.reliable and row.warning is None
    assert abs(math.log(row.frame_error_rate / truth)) < 3.5 * row.relative_error <= 0.35


def crossover(code, ebn0_db):
    return stats.norm.sf(math.sqrt(2 * seqdec.load_code(code).rate * 10 ** (ebn0_db / 10)))


class OneError(seqdec.Decoder):
    """A bounded-distance decoder, which corrects one wrong bit and declines all else."""

    name = "one-error"

    def search(self, llr):
        checks, hard = self.code.parity_check, (llr < 0).astype(np.uint8)
        syndromes = hard @ checks.T % 2
        flips = (syndromes[:, :, None] == checks).all(axis=1)
        return seqdec.Decision(codeword=hard ^ flips, failed=syndromes.any(axis=1) & ~flips.any(axis=1))


EXTENDED_HAMMING = {"name": "hamming7", "extended": True}


def bounded_distance_rate(ebn0_db):
    return stats.binom.sf(1, 8, crossover(EXTENDED_HAMMING, ebn0_db))


def test_a_repetition_code_has_the_error_rate_of_no_code():
    for row in estimate({"family": "linear", "generator": [[1] * 5]}, [0, 9, 14]).estimates:
        assert_near(row, stats.norm.sf(math.sqrt(2 * 10 ** (row.ebn0_db / 10))))


def test_a_plugins_bounded_distance_decoder_has_its_binomial_error_rate():
    seqdec.register(OneError)
    rows = estimate(EXTENDED_HAMMING, [13, 3, 9], "one-error").estimates
    assert [row.ebn0_db for row in rows] == [3, 9, 13] and rows[-1].listed_share < 0.01
    for row in rows:
        assert_near(row, bounded_distance_rate(row.ebn0_db))


@pytest.mark.parametrize(
    ("code", "rates"), [("golay24", {6: 5.9e-6, 9: 5.9e-13}), ("conv-2-1-6", {6: 5.6e-7, 8: 7e-12})]
)
def test_ml_meets_the_union_bound_at_high_snr(code, rates):
    results = estimate(code, list(rates), bounds=["union"])
    for row in results.estimates:
        assert row.frame_error_rate == pytest.approx(rates[row.point], rel=0.12)
    assert_near(results.estimates[-1], results.bounds[-1].value)


def test_a_sweep_by_the_snr_of_a_code_bit_gives_the_same_rates():
    experiment = {"code": "golay24", "esn0_db": 9 - 10 * math.log10(2), "stop": {"max_frames": 16}}
    [row] = seqdec.run(experiment | {"rare_events": True}, workers=1).estimates
    assert row.ebn0_db == pytest.approx(9)
    assert_near(row, 5.94e-13)


def test_a_decoder_that_treats_codewords_unequally_gets_the_mean_over_them():
    class Biased(seqdec.Decoder):
        name = "biased"

        def search(self, llr):
            return seqdec.Decision(message=llr.sum(axis=1, keepdims=True) < 8)

    seqdec.register(Biased)
    [row] = estimate({"family": "linear", "generator": [[1, 1]]}, 12, "biased").estimates
    mean = 4 * 10**1.2
    assert_near(row, stats.norm.sf((mean + np.array([-8, 8])) / math.sqrt(2 * mean)).mean())


def test_a_decoder_that_draws_random_numbers_gets_no_estimate():
    rng = np.random.default_rng(1)

    class Dithered(OneError):
        name = "dithered"

        def search(self, llr):
            return super().search(llr + rng.normal(size=llr.shape))

    seqdec.register(Dithered)
    [row] = estimate("hamming7", 10, "dithered").estimates
    assert row.frame_error_rate is None and not row.reliable and "random numbers" in row.warning


def test_errors_out_of_budget_count_as_in_plain_simulation():
    decoder = {"name": "mlsda", "max_effort": 300}
    code = {"name": "conv-2-1-6", "message_bits": 30}
    results = estimate(code, [4, 6], decoder, stop={"frame_errors": 200, "max_frames": 10**5})
    for row, counted in zip(results.estimates, results.simulations, strict=True):
        assert row.reliable and row.exhausted_share > 0.9
        assert stats.binomtest(counted.frame_errors, counted.frames, row.frame_error_rate).pvalue > 1e-4
    assert "ran out of budget" in " ".join(repr(results).split())


def test_an_estimate_that_plain_simulation_contradicts_is_not_reliable():
    seqdec.register(OneError)
    results = estimate(EXTENDED_HAMMING, [9, 13, 14], "one-error", stop={"max_frames": 2000})
    assert all(row.reliable for row in results.estimates)
    results.simulations[1] = replace(results.simulations[1], frame_errors=4)
    low, high, higher = estimates_of(results.series[0], results, 0.1)
    assert low.reliable and not high.reliable and not higher.reliable
    assert "at 13 plain simulation counted" in higher.warning


@pytest.mark.parametrize(("kind", "value", "side"), [("upper", 1e-7, "above"), ("floor", 1e-4, "below")])
@pytest.mark.parametrize("is_proved", [True, False])
def test_an_estimate_must_respect_proved_bounds(kind, value, side, is_proved):
    methods = {"compute": lambda *_: value, "proved": lambda *_: is_proved}
    seqdec.register(type("Claim", (seqdec.ErrorBound,), {"name": "claim", "kind": kind, **methods}))
    [row] = estimate("golay24", 6, bounds=["claim"]).estimates
    assert row.reliable != is_proved and (not is_proved or f"{side} the proved" in row.warning)


@pytest.mark.parametrize("max_frames", [10, 60_000])
def test_max_frames_is_kept_and_named(max_frames):
    [row] = estimate("golay24", 9, rare_events={"max_frames": max_frames, "precision": 1e-3}).estimates
    assert row.frames <= max_frames and not row.reliable and "max_frames" in row.warning


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"channel": "rayleigh"}, "not on rayleigh"),
        ({"rare_events": 3}, "expected true"),
        ({"rare_events": {"precision": 2}}, "precision"),
        ({"rare_events": {"overflw": 1e-9}}, "overflow"),
    ],
)
def test_what_cannot_be_estimated_is_refused(keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        estimate("golay24", 6, **keys)


class Counting(seqdec.Decoder):
    """Its effort is the number of bits that it sees near zero, which is binomial."""

    name = "counting"

    def search(self, llr):
        return seqdec.Decision(message=llr[:, :-1] < 0, effort=(np.abs(llr) < 2).sum(axis=1))


def test_the_tail_of_a_whole_number_that_often_ties_is_binomial():
    seqdec.register(Counting)
    results = estimate({"family": "linear", "parity_check": [[1] * 40]}, 5, "counting", {"overflow": 1e-9})
    [tail], mean = results.effort_tails, 4 * 39 / 40 * 10**0.5
    chance = np.diff(stats.norm.cdf([-2, 2], mean, math.sqrt(2 * mean)))[0]
    assert tail.reliable and tail.step_within(4e-9)[0] == stats.binom.isf(4e-9, 40, chance)
    for effort, share, low, high in tail.steps[:-1]:
        assert abs(math.log(share / stats.binom.sf(effort, 40, chance))) < math.log(high / low)


def test_a_constant_effort_is_its_own_budget():
    results = estimate({"name": "conv-2-1-6", "message_bits": 10}, 4, "viterbi", {"overflow": 1e-6})
    assert 1 <= results.effort_tails[0].step_within(1e-6)[0] / results.simulations[0].effort_max <= 1.1


@pytest.mark.slow
def test_the_interval_covers_the_truth_as_often_as_it_says():
    seqdec.register(OneError)
    rows = [estimate(EXTENDED_HAMMING, 11, "one-error", seed=seed).estimates[0] for seed in range(100)]
    truth = bounded_distance_rate(11)
    covered = sum(low <= truth <= high for low, high in (row.frame_error_interval for row in rows))
    print(f"{covered} of 100 intervals cover the truth")
    assert stats.binomtest(covered, 100, 0.95).pvalue > 0.005
    assert np.mean([row.frame_error_rate for row in rows]) == pytest.approx(truth, rel=0.03)


@pytest.mark.slow
def test_the_5g_polar_code_has_the_errors_that_splitting_alone_misses():
    code = {"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}
    assert_near(estimate(code, 6).estimates[0], 1.55e-11)
