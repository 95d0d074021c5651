import csv
import io
import json
import math
import multiprocessing
import time
from contextlib import closing
from functools import cache

import numpy as np
import pytest
from scipy.special import ndtr

import seqdec
from seqdec.forecasting.estimate import from_pilot
from seqdec.forecasting.frames import Frames, draw_frames
from seqdec.forecasting.pilot import Pilot, drop_hurried
from seqdec.forecasting.worker import Worker

AWGN = seqdec.load_channel("awgn")
CODES = {
    "qr48": "qr48",
    "polar": {"family": "nr-polar", "message_bits": 64, "codeword_bits": 128},
    "convolutional": {"name": "conv-2-1-16", "message_bits": 30},
    "short": {"name": "conv-2-1-16", "message_bits": 20},
    "long polar": {"family": "nr-polar", "message_bits": 128, "codeword_bits": 256},
}
QR48 = seqdec.load_code("qr48")


@cache
def decoded(name, decoder, ebn0_db, count=4000):
    code = seqdec.load_code(CODES[name])
    frames = draw_frames(code, AWGN, ebn0_db, 1, math.inf, count)
    # Costly frames of no weight would take most of the time.
    kept = (frames.weights > 1e-2 / count) | (frames.log_counts < np.median(frames.log_counts))
    weights = frames.weights[kept]
    frames = Frames(frames.llr[kept], weights / weights.sum(), frames.log_counts[kept])
    return frames, seqdec.load_decoder(decoder, code).decode(frames.llr).effort.astype(float)


def under_budget(effort, budget=math.inf):
    return Pilot(np.ones(len(effort), bool), effort > budget, np.minimum(effort, budget), 0 * effort)


@pytest.mark.parametrize(
    "case",
    [
        ("qr48", "simplified-gda", 3),
        ("polar", "polar-search", 1),
        pytest.param(("convolutional", "stack", 1, 1500), marks=pytest.mark.slow),
        pytest.param(("short", "stack", 1, 1500), marks=pytest.mark.slow),
        pytest.param(("long polar", "polar-search", 1.5, 1000), marks=pytest.mark.slow),
    ],
)
def test_hidden_frames_are_forecast_within_a_factor_of_two(case):
    frames, effort = decoded(*case)
    truth = effort @ frames.weights
    pilot = under_budget(effort, 0.3 * truth)  # So the pilot alone is off by more than the factor.
    cheap, costly = (
        np.average(effort[rows], weights=frames.weights[rows]) for rows in (pilot.finished, pilot.unfinished)
    )
    assert 30 < costly / cheap < 300
    assert 0.5 < from_pilot(frames, pilot, seqdec.load_code(CODES[case[0]])).mean / truth < 2


def test_a_pilot_that_saw_only_easy_frames_gives_no_mean():
    frames, effort = decoded("polar", "polar-search", 1)
    assert from_pilot(frames, under_budget(effort, 1000), seqdec.load_code(CODES["polar"])).mean is None


def made_up(slope, highest=20):
    """Returns frames whose effort is 100 and a power of their count, with a lognormal spread."""
    rng = np.random.default_rng(1)
    counts = rng.uniform(0, highest, 4000)
    effort = 100 + np.exp(slope * counts + 0.5 * rng.normal(size=4000))
    return Frames(np.zeros((4000, 1)), np.full(4000, 1 / 4000), counts), effort


def test_bands_that_the_pilot_tried_only_once_do_not_cost_the_mean():
    frames, effort = made_up(0.7)
    tried = frames.log_counts < 15
    tried[np.unique(frames.bands, return_index=True)[1]] = True
    pilot = Pilot(tried, tried & (effort > 1e4), tried * np.minimum(effort, 1e4), 0 * effort)
    assert from_pilot(frames, pilot, QR48).mean == pytest.approx(effort.mean(), rel=0.25)


def test_costly_frames_that_strike_at_random_give_no_mean():
    frames, effort = made_up(0.7, highest=14)
    effort[::20] = 1e9
    assert from_pilot(frames, under_budget(effort, 1e4), QR48).mean is None


def test_a_search_that_outgrows_a_full_trellis_gives_no_mean():
    frames, effort = made_up(0.6)
    frames = Frames(frames.llr, frames.weights, np.minimum(frames.log_counts, 16))
    found = from_pilot(frames, under_budget(effort, 3000), seqdec.load_code(CODES["convolutional"]))
    assert found.mean is None and "fill the trellis" in found.note


@pytest.mark.parametrize(("name", "hurries"), [("guided-osd", True), ("polar-search", False)])
def test_the_pilot_keeps_only_efforts_that_its_budget_did_not_change(name, hurries):
    code, budget = seqdec.load_code("ebch128"), 2**18
    frames = draw_frames(code, AWGN, 3, 1, math.inf, 200)
    result = seqdec.load_decoder(name, code, max_effort=budget).decode(frames.llr)
    pilot = Pilot(np.ones(200, bool), result.exhausted.copy(), result.effort.astype(float), np.zeros(200))
    with closing(Worker(decoder := seqdec.load_decoder(name, code))) as worker:
        drop_hurried(worker, frames, pilot, budget, time.monotonic() + 600)
    assert (pilot.unfinished != result.exhausted).any() == hurries
    assert (decoder.decode(frames.llr[pilot.finished]).effort == pilot.effort[pilot.finished]).all()


def test_the_weights_give_the_channels_own_averages():
    code = seqdec.load_code({"family": "linear", "generator": ["1" * 40]})
    frames = draw_frames(code, AWGN, 10, 1, math.inf, 8000)
    variance = 8 * 10 / 40
    for values, expected in [
        ((frames.llr**2).mean(axis=1), variance + variance**2 / 4),
        ((abs(frames.llr) < 1).mean(axis=1), ndtr(0) - ndtr(-2 / variance**0.5)),
    ]:
        error = np.linalg.norm(frames.weights * (values - expected))
        assert values @ frames.weights == pytest.approx(expected, abs=4 * error)


def test_effort_that_follows_no_count_gives_no_mean():
    frames, effort = decoded("qr48", "simplified-gda", 3)
    found = from_pilot(frames, under_budget(np.random.default_rng(1).permutation(effort), 1e5), QR48)
    assert found.mean is None and found.quantile(0.99) is None
    assert "follows no count" in found.note


def test_without_counts_neither_unfinished_frames_nor_a_heavy_tail_give_a_mean():
    effort = np.random.default_rng(1).pareto(0.8, 3000)
    frames = Frames(np.zeros((3000, 1)), np.full(3000, 1 / 3000), None)
    for budget, reason in [(100, "no count of paths"), (math.inf, "carry the mean")]:
        found = from_pilot(frames, under_budget(effort, budget), QR48)
        assert found.mean is None and reason in found.note
        assert found.quantile(0.5) == pytest.approx(2**1.25 - 1, rel=0.15)


def test_a_plugin_that_never_returns_is_stopped():
    class Asleep(seqdec.Decoder):
        name = "asleep"

        def search(self, llr):
            time.sleep(1e6)

    code, before = seqdec.load_code("golay24"), multiprocessing.active_children()
    [row] = seqdec.forecast(code, Asleep(code), ebn0_db=2, seconds=0.3)
    assert (row.effort_mean, row.effort_median, row.exhausted_share, row.seconds) == (None,) * 4
    assert "too few" in row.note
    assert set(multiprocessing.active_children()) <= set(before)


def test_a_budget_changes_the_exhausted_share_and_not_the_effort():
    code = seqdec.load_code("golay24")
    llr = AWGN.transmit(np.zeros((20000, 24), int), ebn0_db=2, rate=0.5, rng=np.random.default_rng(1))
    small = seqdec.load_decoder("simplified-gda", code, max_effort=100)
    [row] = seqdec.forecast(code, small, ebn0_db=2, seconds=60)
    effort = seqdec.load_decoder("simplified-gda", code).decode(llr).effort
    assert row.effort_mean == pytest.approx(effort.mean(), rel=0.07)
    assert row.exhausted_share == pytest.approx(small.decode(llr).exhausted.mean(), abs=0.02)


def test_the_command_gives_constant_effort_as_it_is(cli):
    arguments = "forecast", "conv-2-1-6", "--set", "message_bits=8", "--decoder", "viterbi", "--ebn0", "1"
    code = seqdec.load_code("conv-2-1-6", message_bits=8)
    effort = seqdec.load_decoder("viterbi", code).decode(np.ones(code.codeword_bits)).effort
    [row] = json.loads(cli(*arguments, "--format", "json").out)["forecasts"]
    assert row["effort_interval"] == [effort, effort] == [row["effort_mean"], row["effort_99"]]
    assert (row["method"], row["exhausted_share"]) == ("measured", 0)
    [line] = csv.DictReader(io.StringIO(cli(*arguments, "--channel", "bsc", "--format", "csv").out))
    assert float(line["effort_high"]) == effort
    assert "measured" in cli(*arguments).out


@pytest.mark.parametrize("bad", [{"seconds": 0}, {"seconds": math.nan}, {"seed": -1}, {"ebn0_db": 1e3}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(seqdec.SeqdecError, match=next(iter(bad))):
        seqdec.forecast("golay24", **{"ebn0_db": 1} | bad)


def test_info_points_to_the_forecast(cli):
    assert "seqdec forecast" in cli("info", "hamming7").out
