"""A decoder's own counters are summed over exactly a row's frames, however the run is carried out."""

from dataclasses import replace

import pytest
from support import counts

import seqdec
from seqdec.experiment.loading import load_experiments
from seqdec.runner.engine.pool import Pool
from seqdec.runner.plan import Plan
from seqdec.runner.recipes import Recipe
from seqdec.runner.run import KINDS

EXPERIMENT = {"code": "hamming7", "ebn0_db": [2, 5], "decoders": ["mine"], "stop": {"frame_errors": 300}}
DOUBTS = "{'doubts': (abs(llr) < 1).sum(axis=1)}"
BOTH = DOUBTS + " | {'huge': 2**62}"


def define(counters, unit="looks"):
    source = f"""
class Mine(seqdec.Decoder):
    name, effort_unit = "mine", {unit!r}
    def search(self, llr):
        return seqdec.Decision(message=llr[:, :4] < 0, counters={counters})
seqdec.register(Mine)
"""
    exec(source, {"seqdec": seqdec, "__name__": "__main__"})


def run(frames=None, **keywords):
    stop = {"stop": {"max_frames": frames}} if frames else {}
    return seqdec.run(
        EXPERIMENT | stop, **(keywords if "scheduler" in keywords else {"workers": 1} | keywords)
    )


def stored():
    return {(row.decoder, row.point): row for row in seqdec.load_results("out").simulations}


def new_plan():
    return Plan(load_experiments(EXPERIMENT, {}), None, KINDS)


@pytest.mark.parametrize("stop", [{"max_frames": 77}, {"frame_errors": 20}])
def test_a_sum_is_that_of_the_frames_one_by_one(stop):
    define(BOTH)
    results = seqdec.run(EXPERIMENT | {"ebn0_db": 2, "stop": stop}, workers=1)
    [row] = results.simulations
    doubts = sum((abs(seqdec.replay(results, frame=frame).llr) < 1).sum() for frame in range(row.frames))
    assert row.counters == {"doubts": doubts, "huge": row.frames * 2**62}


def test_workers_chunks_and_resuming_change_no_sum(monkeypatch):
    define(BOTH)
    expected = counts(run())
    assert all(row.counters["doubts"] for row in expected)
    assert counts(run(workers=2)) == expected
    run(77, out="out")
    assert counts(run(out="out")) == expected == counts(seqdec.load_results("out"))
    monkeypatch.setattr(Pool, "chunk_seconds", 0)
    assert counts(run()) == expected


@pytest.mark.slow
def test_a_cluster_changes_no_sum():
    distributed = pytest.importorskip("distributed")
    define(BOTH)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", **options) as client:
        run(77, out="out", scheduler=client)
        assert counts(run(out="out", scheduler=client)) == counts(run())


def test_frames_past_the_stop_are_not_summed():
    define(BOTH)
    job = new_plan().jobs[0]
    chunk = job.chunk(range(2**14))
    job.accept(chunk, chunk())
    assert job.record.frames < 2**14
    assert job.record.counters == run().simulations[0].counters


@pytest.mark.parametrize(
    ("first", "second"), [("{'a': 1}", "{'b': 1}"), ("{'a': 1}", "{}"), ("{}", "{'a': 1}")]
)
def test_workers_that_name_their_counters_differently_fail_the_row(first, second):
    outcomes = []
    for counters, frames in [(first, range(16)), (second, range(16, 32))]:
        define(counters)
        job = new_plan().jobs[0]
        outcomes.append((chunk := job.chunk(frames), chunk()))
    for chunk, outcome in reversed(outcomes):
        job.accept(chunk, outcome)
    assert (job.record.status, job.record.frames) == ("failed", 16)
    assert job.record.counters == outcomes[0][1].found[0].counters
    assert "the decoder mine from script failed: its counters were" in job.record.error


@pytest.mark.parametrize("workers", [1, 2])
def test_a_name_that_changes_between_batches_is_an_error(workers):
    define("{'small' if len(llr) < 32 else 'large': 1}")
    with pytest.warns(seqdec.SeqdecWarning, match="decoder mine.*small"):
        rows = run(2000, workers=workers).simulations
    for row in rows:
        assert row.status == "failed"
        assert row.counters == ({"small": row.frames} if row.frames else {})


@pytest.mark.parametrize(
    ("here", "there", "admitted"),
    [(DOUBTS, DOUBTS, True), (DOUBTS, "{'doubts': 0}", False), (DOUBTS, "{}", False), ("{}", DOUBTS, False)],
)
def test_a_worker_that_counts_differently_is_left_out(here, there, admitted, monkeypatch):
    define(here)
    check = new_plan().worker_check()
    define(there)
    theirs = seqdec.load_decoder("mine", seqdec.load_code("hamming7"))
    build = Recipe.build
    monkeypatch.setattr(Recipe, "build", lambda self, *code: theirs if code else build(self))
    assert check() == ("" if admitted else "its mine answers or counts differently")


def test_rows_from_before_a_decoder_had_counters_go_on_without_them():
    define("None")
    expected = counts(run(500))
    run(77, out="out")
    define(DOUBTS)
    with pytest.warns(seqdec.SeqdecWarning, match="mine has counters"):
        results = seqdec.run(
            EXPERIMENT | {"ebn0_db": [2, 3, 5], "stop": {"max_frames": 500}}, out="out", workers=1
        )
    low, new, high = counts(results)
    assert [replace(row, revision=expected[0].revision) for row in (low, high)] == expected
    assert new.counters["doubts"] > 0
    assert seqdec.replay(results, point=2, failed=1).result.counters.keys() == {"doubts"}


@pytest.mark.parametrize(
    "now", ["None", BOTH, DOUBTS.replace("doubts", "qualms"), DOUBTS.replace("1)", "2)", 1)]
)
def test_changed_counters_start_new_rows_and_the_old_sums_stay(now):
    define(DOUBTS)
    [before, _] = run(77, out="out").simulations
    define(now)
    with pytest.warns(seqdec.SeqdecWarning, match="starts new rows"):
        assert counts(run(200, out="out")) == counts(run(200))
    assert stored()["mine [earlier 1]", 2].counters == before.counters


def test_a_counter_that_never_repeats_does_not_prevent_resuming():
    define("{'clock': __import__('time').monotonic_ns()}")
    [before, _] = run(77, out="out").simulations
    run(200, out="out")
    assert stored().keys() == {("mine", 2), ("mine", 5)}
    assert stored()["mine", 2].counters["clock"] > before.counters["clock"]


def test_a_changed_unit_is_no_changed_decoder():
    define(DOUBTS, "branch metrics")
    run(77, out="out")
    define(DOUBTS, "looks")
    seqdec.run(EXPERIMENT | {"ebn0_db": 2, "stop": {"max_frames": 200}}, out="out", workers=1)
    assert {key: (row.frames, row.effort_unit) for key, row in stored().items()} == {
        ("mine", 2): (200, "looks"),
        ("mine", 5): (77, "looks"),
    }
