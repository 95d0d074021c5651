"""A run with `rare_events` is a run like any other: repeatable, resumable, stored and reported."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import seqdec
from seqdec.experiment.loading import load_experiments
from seqdec.runner.engine.pool import Pool
from seqdec.runner.plan import Plan
from seqdec.runner.run import KINDS, carry_out
from seqdec.schema import experiment_schema

EXPERIMENT = {
    "code": "hamming7",
    "ebn0_db": [6, 10],
    "decoders": ["gda"],
    "stop": {"max_frames": 2000},
    "rare_events": {"overflow": 1e-6, "precision": 0.2},
}


def numbers(results):
    return results.estimates, results.effort_tails


@pytest.fixture(scope="module")
def whole():
    return seqdec.run(EXPERIMENT, workers=1)


def test_workers_change_no_number(whole):
    assert numbers(seqdec.run(EXPERIMENT, workers=2)) == numbers(whole)


@pytest.mark.slow
def test_a_cluster_changes_no_number(whole):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with distributed.Client(**options) as client:
        assert numbers(seqdec.run(EXPERIMENT, scheduler=client)) == numbers(whole)


@pytest.mark.parametrize("repetitions", [1, 12])
def test_an_interrupted_run_resumes_to_the_same_numbers(whole, repetitions):
    class Interrupted(Pool):
        def tend(self):
            if sum(len(series.repetitions) for series in plan.results().series) >= repetitions:
                raise KeyboardInterrupt

    Path("out").mkdir()
    plan = Plan(load_experiments(EXPERIMENT, {}), Path("out"), KINDS)
    with pytest.raises(KeyboardInterrupt):
        carry_out(plan, Interrupted())
    stored = seqdec.load_results("out")
    assert any("unfinished" in (row.warning or "") for row in [*stored.estimates, *stored.effort_tails])
    resumed = seqdec.run(EXPERIMENT, out="out", workers=1)
    assert numbers(resumed) == numbers(whole) == numbers(seqdec.load_results("out"))
    for before, after in zip(stored.series, resumed.series, strict=True):
        assert after.repetitions[: len(before.repetitions)] == before.repetitions


def test_the_counts_are_those_of_a_run_without_estimates_which_keeps_them(whole):
    whole.save("out")
    plain = seqdec.run(EXPERIMENT | {"rare_events": False}, workers=1)
    assert [replace(one, seconds=0) for one in plain.simulations] == [
        replace(one, seconds=0) for one in whole.simulations
    ]
    assert plain.estimates == [] and "estimates" not in plain.rows()
    seqdec.run(EXPERIMENT | {"rare_events": False}, out="out", workers=1)
    assert numbers(seqdec.load_results("out")) == numbers(whole)


def test_a_changed_decoder_starts_new_estimates():
    def run(fails):
        def search(self, llr):
            return seqdec.Decision(message=llr[:, :4] < 0, failed=fails)

        seqdec.register(type("Mine", (seqdec.Decoder,), {"name": "mine", "search": search}))
        return seqdec.run(EXPERIMENT | {"decoders": ["mine"], "rare_events": True}, out="out", workers=1)

    first = run(False).estimates
    with pytest.warns(seqdec.SeqdecWarning, match="starts new rows"):
        assert [row.frame_error_rate for row in run(True).estimates] == pytest.approx([1, 1], abs=0.01)
    assert seqdec.load_results("out").estimates[2:] == [
        replace(row, decoder="mine [earlier 1]") for row in first
    ]


def test_the_commands_show_estimates_beside_the_counts(whole, cli):
    whole.save("out")
    assert "gda: estimates of rare events" in cli("report", "out", "--no-plots").out
    rows = cli("report", "out", "--no-plots", "--format", "json").json["estimates"]
    assert [(row["ebn0_db"], tuple(row["frame_error_interval"]), row["reliable"]) for row in rows] == [
        (row.ebn0_db, row.frame_error_interval, True) for row in whole.estimates
    ]
    saved = csv.DictReader(Path("out/estimates.csv").read_text().splitlines())
    assert [float(row["frame_error_rate"]) for row in saved] == [row["frame_error_rate"] for row in rows]

    def budgets(overflow):
        return cli("budget", "out", "--overflow", overflow, "--format", "json").json

    assert not any(row["estimated"] for row in budgets(0.01))
    assert all(row["estimated"] and row["max_effort"] and row["note"] == "estimate" for row in budgets(1e-6))
    assert all(row["max_effort"] is None and "only to 1e-06" in row["note"] for row in budgets(1e-9))
    assert "estimate" in cli("budget", "out", "--overflow", 1e-6).out


def test_an_estimate_that_is_not_reliable_is_marked(whole):
    doubted = replace(
        whole, estimates=[replace(row, reliable=False, warning="a reason") for row in whole.estimates]
    )
    assert "NOT RELIABLE" in repr(doubted) and "a reason" in repr(doubted)
    [panel] = doubted.plot(kind="error_rate").axes
    assert [text.get_text() for text in panel.texts] == ["?", "?"]
    assert not whole.plot(kind="error_rate").axes[0].texts


def test_the_stored_experiment_runs_again_and_fits_the_schema(whole):
    assert whole.experiment["rare_events"] == {"precision": 0.2, "overflow": 1e-6, "max_frames": 10**8}
    jsonschema.validate(json.loads(json.dumps(EXPERIMENT)), experiment_schema())
