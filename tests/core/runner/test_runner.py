import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import ROOT, counts

import seqdec
from seqdec.results.tally import add_tallies, binomial_interval, count_frames
from seqdec.runner import frames as framing
from seqdec.runner.engine.pool import Pool

EXPERIMENT = {
    "code": "golay24",
    "ebn0_db": [1, 3],
    "decoders": ["ml", {"name": "osd", "order": 0}],
    "stop": {"frame_errors": 150},
    "seed": 7,
}


def run(**changes):
    return seqdec.run({**EXPERIMENT, **changes}, workers=1)


def test_counts_do_not_depend_on_workers_or_chunk_sizes(monkeypatch):
    expected = counts(run())
    assert counts(seqdec.run(EXPERIMENT, workers=3)) == expected
    monkeypatch.setattr(Pool, "chunk_seconds", 0)
    assert counts(run()) == expected
    assert counts(run(seed=8)) != expected


def test_counts_equal_those_of_the_frames_one_by_one():
    results = run(ebn0_db=1, decoders=[{"name": "gda", "max_effort": 60}], stop={"max_frames": 150})
    [point], frames = results.simulations, [seqdec.replay(results, frame=frame) for frame in range(150)]
    wrong = np.array([(frame.message != frame.result.message).sum() for frame in frames])
    effort = np.array([frame.result.effort for frame in frames])
    sent = np.array([np.abs(frame.llr)[(frame.llr < 0) != frame.codeword].sum() for frame in frames])
    assert (point.frames, point.frame_errors, point.bit_errors) == (150, (wrong > 0).sum(), wrong.sum())
    assert point.failed_frames == np.flatnonzero(wrong).tolist()
    assert (
        0 < point.ml_errors == ((wrong > 0) & ([frame.result.discrepancy for frame in frames] < sent)).sum()
    )
    assert 0 < point.exhausted == point.uncertified == sum(not frame.result.certified for frame in frames)
    assert (point.effort_mean, point.effort_stderr) == pytest.approx(
        (effort.mean(), effort.std(ddof=1) / np.sqrt(150))
    )
    assert point.costliest_frames[0] == (effort.argmax(), effort.max())
    assert 0.3 < np.mean([frame.message for frame in frames]) < 0.7


def test_a_decoder_may_fill_the_same_arrays_again():
    @seqdec.register
    class Frugal(seqdec.Decoder):
        name = "frugal"
        effort = np.zeros(16, np.int64)

        def search(self, llr):
            effort = self.effort[: len(llr)]
            effort[:] = (llr < 0).sum(axis=1)
            return seqdec.Decision(message=llr[:, :12] < 0, effort=effort)

    results = run(ebn0_db=1, decoders=["frugal"], stop={"max_frames": 200})
    negative = sum((seqdec.replay(results, frame=frame).llr < 0).sum() for frame in range(200))
    assert results.simulations[0].effort_sum == negative


def test_every_decoder_sees_the_same_frames():
    first, second = run(ebn0_db=2, decoders=["gda", "simplified-gda"]).simulations
    assert (first.frames, first.bit_errors, first.failed_frames) == (
        second.frames,
        second.bit_errors,
        second.failed_frames,
    )


def test_ties_are_not_ml_errors():
    [point] = seqdec.run({"code": "golay24", "channel": "bec", "erasure": 0.5}, workers=1).simulations
    assert (point.ebn0_db, point.point, point.ml_errors) == (None, 0.5, 0)
    assert point.frame_errors >= 100


def test_a_perfect_code_on_the_bsc_has_its_known_rate():
    [point] = seqdec.run(
        {"code": "hamming7", "channel": "bsc", "crossover": 0.05, "stop": {"max_frames": 1e5}}, workers=1
    ).simulations
    expected = 1 - 0.95**7 - 7 * 0.05 * 0.95**6
    assert abs(point.frame_error_rate - expected) < 4 * np.sqrt(expected / 1e5)


def test_stop_rules():
    def stopped(**stop):
        return run(ebn0_db=2, decoders=["gda"], stop=stop).simulations[0]

    assert 300 <= stopped(frame_errors=300).frame_errors < 340
    assert stopped(frame_errors=1, min_frames=999).frames == 1024
    assert (
        stopped(frame_errors=1e6, max_frames=777).frames,
        stopped(frame_errors=1e6, max_frames=777).status,
    ) == (777, "limit reached")
    assert 1e5 <= stopped(max_total_effort=1e5).effort_sum < 1.07e5
    precise = stopped(frame_errors=1, effort_precision=0.01)
    assert 0.009 < precise.effort_stderr / precise.effort_mean <= 0.01


@given(st.integers(0, 10**12), st.integers(1, 10**7))
def test_batches_tile_the_frames_and_end_at_checkpoints(frame, length):
    batch = framing.batch_of(frame, length)
    assert frame in batch
    assert framing.batch_of(batch.stop - 1, length) == batch
    assert framing.batch_of(batch.stop, length).start == batch.stop <= framing.checkpoint_after(frame)
    assert framing.is_checkpoint(framing.checkpoint_after(frame))


def tally_of(efforts, first=0):
    efforts = np.array(efforts, np.int64)
    return count_frames(first, efforts % 3, 0, efforts, efforts % 2 == 0, np.zeros(len(efforts), bool), 0.0)


@given(
    *[st.lists(st.integers(0, 30) | st.integers(0, 10**15), min_size=1, max_size=30)] * 2, st.floats(0.01, 1)
)
def test_tallies_merge_exactly(left, right, share):
    whole = tally_of(left + right)
    assert add_tallies(tally_of(left), tally_of(right, len(left))) == whole
    low, high = (np.quantile(left + right, q, method="inverted_cdf") for q in (share - 1e-9, share))
    assert low <= whole.effort_quantile(share) <= 1.1 * high


@pytest.mark.parametrize("errors", [1, 999, 1000, 1001, 10**5])
def test_intervals_at_many_frames_are_poissons(errors):
    for frames in (201_326_592, 2**31, 3 * 2**36, 10**15):
        expected = stats.chi2.ppf([0.025, 0.975], [2 * errors, 2 * errors + 2]) / 2 / frames
        assert binomial_interval(errors, frames) == pytest.approx(expected, rel=1e-4, abs=0)


def test_intervals_cover_the_truth():
    def point(seed, frames):
        return run(
            code="hamming7", ebn0_db=4, decoders=["ml"], seed=seed, stop={"max_frames": frames}
        ).simulations[0]

    truth, short = point(1000, 500_000), [point(seed, 256) for seed in range(120)]
    assert any(run.frame_errors == 0 for run in short)
    for kind in ("frame_error", "bit_error"):
        intervals = np.array([getattr(run, f"{kind}_interval") for run in short])
        rate = getattr(truth, f"{kind}_rate")
        assert ((intervals[:, 0] <= rate) & (rate <= intervals[:, 1])).mean() > 0.95 - 3 * np.sqrt(0.05 / 120)
        assert np.ptp(getattr(truth, f"{kind}_interval")) < 0.07 * rate


def test_memory_does_not_grow_with_the_frames(monkeypatch):
    monkeypatch.setattr("seqdec.runner.simulation.jobs._MOST_CHUNK_FRAMES", 2**15)

    def peak(frames):
        tracemalloc.start()
        run(code="hamming7", ebn0_db=0, decoders=["ml"], stop={"max_frames": frames})
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4e6) < 1.3 * peak(1e6)


def test_any_failure_can_be_replayed():
    results = run(ebn0_db=1, decoders=["ml"])
    [point] = results.simulations
    last = seqdec.replay(results, failed=point.frame_errors)
    assert point.failed_frames[-1] < last.frame < point.frames
    assert (
        run(ebn0_db=1, decoders=["ml"], stop={"max_frames": last.frame}).simulations[0].frame_errors
        == point.frame_errors - 1
    )
    assert (last.message != last.result.message).any()
    assert seqdec.replay(results, costliest=1).result.effort == point.effort_max
    with pytest.raises(seqdec.SeqdecError, match="expected 1 to"):
        seqdec.replay(results, failed=point.frame_errors + 1)


def test_the_resolved_experiment_stands_alone():
    Path("h.txt").write_text("1101100\n1011010\n0111001\n")
    results = run(code={"family": "linear", "parity_check": "h.txt"})
    Path("h.txt").unlink()
    assert counts(seqdec.run(results.experiment, workers=1)) == counts(results)


def test_a_script_needs_neither_a_guard_nor_a_package_nor_dask():
    Path("script.py").write_text("""
import sys, seqdec
sys.modules["distributed"] = None

@seqdec.register
class Lazy(seqdec.Decoder):
    name = "lazy"
    class Options(seqdec.Options):
        work: int = 1
    def search(self, llr):
        return seqdec.Decision(message=llr[:, :4] < 0, effort=self.options.work)

results = seqdec.run({"code": "hamming7", "ebn0_db": 1, "decoders": [{"name": "lazy", "work": 5}]}, workers=2)
print(results.simulations[0].effort_mean)
""")
    finished = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("5.0\n", "")


def test_version_1_results_open_whole_and_replay():
    results = seqdec.load_results(ROOT / "tests/data/results-v1")
    again = seqdec.run(results.experiment, workers=1)
    keys = (
        "decoder",
        "point",
        "frames",
        "frame_errors",
        "bit_errors",
        "effort_histogram",
        "failed_frames",
        "costliest_frames",
    )
    assert [[getattr(point, key) for key in keys] for point in results.simulations] == [
        [getattr(point, key) for key in keys] for point in again.simulations
    ]
    assert [value.value for value in results.bounds] == pytest.approx([value.value for value in again.bounds])
    assert results.references[0].values
    assert "golay24" in repr(results)
