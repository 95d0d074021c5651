"""Several codes in one experiment."""

import csv
import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from scipy import optimize, stats
from support import counts

import seqdec
from seqdec.experiment.loading import load_experiments
from seqdec.registry.discovery import registry
from seqdec.runner.simulation import tasks

REPETITION = {"name": "thrice", "family": "linear", "generator": ["111"]}
TRELLIS = {"name": "conv-2-1-6", "message_bits": 12}
BASE = {"ebn0_db": [0, 2, 4, 6], "stop": {"frame_errors": 100, "max_frames": 3000}, "target_error_rate": 0.03}


def write(name="run.yaml", **keys):
    Path(name).write_text(json.dumps(BASE | keys))
    return name


def flat(text):
    return " ".join(text.split())


@pytest.fixture
def shifted():
    """A floor whose crossing is known: uncoded BPSK, moved by some decibels for each code bit."""

    @seqdec.register
    class Shifted(seqdec.ErrorBound):
        name = "shifted"
        kind = "floor"

        class Options(seqdec.Options):
            gain: float = 1.0

        def compute(self, code, ebn0_db):
            return stats.norm.sf(np.sqrt(2 * 10 ** ((ebn0_db + self.options.gain * code.codeword_bits) / 10)))

        def proved(self, code):
            return True


def uncoded_ebn0(rate):
    return 10 * np.log10(stats.norm.isf(rate) ** 2 / 2)


def test_each_code_counts_as_it_would_alone():
    codes = ["golay24", TRELLIS]
    runs = seqdec.run({**BASE, "codes": codes}, workers=1)
    assert [results.name for results in runs] == ["golay24", "conv-2-1-6"]
    for results, code in zip(runs, codes, strict=True):
        alone = seqdec.run({"code": code, "ebn0_db": BASE["ebn0_db"], "stop": BASE["stop"]}, workers=1)
        assert counts(results) == counts(alone) == counts(seqdec.run(results.experiment, workers=1))
    assert len(seqdec.run({**BASE, "codes": "hamming7"}, workers=1)) == 1


def test_a_code_may_override_keys_of_the_stop_rule():
    codes = ["hamming7", {"name": "golay24", "stop": {"max_frames": 64}}]
    members = load_experiments({**BASE, "codes": codes}, {}).members
    assert [(one.stop.frame_errors, one.stop.max_frames) for one in members] == [(100, 3000), (100, 64)]


def test_the_crossing_and_the_gap_are_those_of_a_known_curve(shifted):
    keys = {"codes": [REPETITION, "hamming7"], "bounds": ["shifted", {"name": "shifted", "gain": 2}]}
    runs = seqdec.run({**BASE, **keys, "stop": {"max_frames": 40000}}, workers=1)
    [row], [other] = (results.rows()["comparison"] for results in runs)
    exact = uncoded_ebn0(0.03)  # Repetition gains nothing.
    assert row["ebn0_low"] < exact < row["ebn0_high"] < row["ebn0_low"] + 0.6
    assert row["limit"] == "shifted"
    assert row["limit_ebn0_db"] == pytest.approx(exact - 3, abs=1e-3)
    assert other["limit_ebn0_db"] == pytest.approx(exact - 7, abs=1e-3)
    assert row["gap_db"] == pytest.approx(row["ebn0_db"] - exact + 3, abs=1e-3)
    least, most = sorted(point.effort_mean for point in runs[1].simulations[1:3])
    assert least <= other["effort_mean"] <= most
    with pytest.raises(seqdec.SeqdecError, match="between 0 and 1"):
        runs[0].at_error_rate(0)


def test_without_a_limit_listed_the_gap_is_to_the_meta_converse():
    [results] = seqdec.run({**BASE, "codes": ["golay24"]}, workers=1)
    [row] = results.at_error_rate()
    bound, code = seqdec.load_bound("meta-converse"), seqdec.load_code("golay24")
    exact = optimize.brentq(lambda ebn0_db: bound.evaluate(code, ebn0_db) - 0.03, -2, 6)
    assert (row["limit"], row["limit_ebn0_db"]) == ("meta-converse", pytest.approx(exact, abs=1e-3))
    [faded] = seqdec.run({**BASE, "codes": ["golay24"], "channel": "rayleigh"}, workers=1)
    assert faded.at_error_rate()[0]["gap_db"] is None


def test_results_are_shown_when_their_limit_is_gone(shifted):
    [results] = seqdec.run({**BASE, "codes": ["hamming7"], "bounds": ["shifted"]}, workers=1)
    del registry().entries["bound"]["shifted"]
    with pytest.warns(seqdec.SeqdecWarning, match="shifted could not be solved"):
        [row] = results.at_error_rate(0.031)
    assert (row["gap_db"], row["ebn0_db"] is None) == (None, False)


def test_the_report_repeats_the_run_in_every_format(cli, shifted):
    write(codes=["hamming7", TRELLIS, REPETITION], decoders=["ml", "viterbi"], bounds=["shifted"])
    printed = cli("run", "run.yaml", "--workers", 1, "--no-plots")
    assert printed.status == 0, printed.err
    assert max(map(len, printed.out.splitlines())) <= 80
    assert "At a frame error rate of 3e-2" in printed.out
    assert "Not run: viterbi does not apply to hamming7" in flat(printed.out)
    assert "BELOW" not in printed.out
    assert cli("report", "results/run", "--no-plots").out == printed.out

    documents = cli("report", "results/run", "--no-plots", "--format", "json").json
    assert documents == cli("run", "run.yaml", "--workers", 1, "--no-plots", "--format", "json").json
    rows = [row for document in documents for row in document["comparison"]]
    pairs = [("hamming7", "ml"), ("conv-2-1-6", "ml"), ("conv-2-1-6", "viterbi"), ("thrice", "ml")]
    assert [(row["code"], row["decoder"]) for row in rows] == pairs
    piped = cli("report", "results/run", "--no-plots", "--format", "csv").out
    for text in (piped, Path("results/run/comparison.csv").read_text()):
        found = [row for row in csv.DictReader(text.splitlines()) if row["target_error_rate"]]
        assert [float(row["ebn0_db"]) for row in found] == [row["ebn0_db"] for row in rows]

    far = cli("report", "results/run", "--no-plots", "--target-error-rate", 1e-7)
    assert flat(far.out).count("nothing is extrapolated") == 4
    assert "between 0 and 1" in cli("report", "results/run", "--target-error-rate", 2).err


def test_the_figure_has_each_code_and_the_limits_of_each_size(cli, shifted):
    codes = ["golay24", {"name": "golay24", "send": list(range(23, -1, -1)), "label": "$x$"}, "hamming7"]
    runs = seqdec.run({**BASE, "codes": codes, "bounds": ["shifted"]}, out="out", workers=1)
    [panel] = runs[0].plot(*runs[1:]).axes
    assert [text.get_text() for text in panel.get_legend().texts] == [
        *("golay24", r"\$x\$", "hamming7"),
        *("shifted (24, 12), converse", "shifted (7, 4), converse"),
    ]
    drawn = [list(line.get_ydata()) for line in panel.lines]
    assert [point.frame_error_rate for point in runs[2].simulations] in drawn


def test_codes_may_be_added_reordered_renamed_and_dropped(cli, monkeypatch):
    plain, extended = (
        {"family": "bch", "codeword_bits": 15, "message_bits": 7, **more} for more in ({}, {"extended": True})
    )
    other = {"family": "bch", "codeword_bits": 15, "message_bits": 7, "send": list(range(14, -1, -1))}
    first = seqdec.run({**BASE, "codes": [plain, "hamming7", extended]}, out="out", workers=1)
    simulated, simulate = set(), tasks.decode_batches

    def spy(source, *others):
        simulated.add(source.code.options.send is not None)
        return simulate(source, *others)

    monkeypatch.setattr(tasks, "decode_batches", spy)
    second = seqdec.run({**BASE, "codes": [other, {**extended, "name": "new"}, plain]}, out="out", workers=1)
    assert simulated == {True}
    assert [(run.folder, run.simulations) for run in second[:0:-1]] == [
        (run.folder, run.simulations) for run in first[::2]
    ]
    assert len({results.name for results in second}) == 3
    shown = cli("report", "out", "--no-plots").out
    assert "hamming7: 4 message bits" in shown
    closing = shown.partition("At a frame error rate")[2]
    assert "hamming7" not in closing
    assert closing.index("send=") < closing.index("new")


def test_a_folder_of_something_else_is_left_alone(cli):
    cli("run", write(codes=["hamming7"]), "--workers", 1, "--no-plots")
    before = Path("results/run/hamming7/results.json").read_bytes()
    cli("run", write(codes=["golay24", "hamming7"], seed=5), "--workers", 1, "--no-plots")
    assert Path("results/run/hamming7/results.json").read_bytes() == before
    assert not Path("results/run/golay24/results.json").exists()
    assert seqdec.load_results("results/run-2/golay24").experiment["seed"] == 5
    single = {"code": "hamming7", "ebn0_db": 1}
    with pytest.raises(seqdec.SeqdecError, match="several codes"):
        seqdec.run(single, out="results/run", workers=1)
    seqdec.run(single, out="single", workers=1)
    with pytest.raises(seqdec.SeqdecError, match="a single code"):
        seqdec.run({**BASE, "codes": ["hamming7"]}, out="single", workers=1)


def test_an_interrupted_comparison_is_reported_whole_and_carries_on(cli, monkeypatch):
    write(codes=["hamming7", "golay24"])

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(tasks, "decode_batches", interrupt)
        assert cli("run", "run.yaml", "--workers", 1, "--out", "out").status == 130
    assert "golay24, ml: unfinished at 0, 2, 4, 6" in cli("report", "out", "--no-plots").out
    resumed, unbroken = (seqdec.run("run.yaml", out=out, workers=1) for out in ("out", None))
    assert list(map(counts, resumed)) == list(map(counts, unbroken))


def test_a_suite_may_hold_comparisons(cli):
    write("two.yaml", codes=["hamming7", REPETITION])
    members = ["two.yaml", {"name": "compare-block", "codes": ["golay24"], "reference": [], **BASE}]
    Path("suite.yaml").write_text(json.dumps({"experiments": members}))
    assert [str(results.folder) for results in seqdec.run("suite.yaml", out="out", workers=1)] == [
        *("out/two/hamming7", "out/two/thrice", "out/compare-block/golay24")
    ]
    assert cli("report", "out", "--no-plots").out.count("At a frame error rate") == 2


def test_a_sweep_that_is_no_snr_has_no_crossing(cli):
    Path("run.yaml").write_text("{codes: [hamming7, golay23], channel: bsc, crossover: [0.05, 0.1]}")
    assert "only be found from a sweep by SNR" in cli("run", "run.yaml", "--workers", 1, "--no-plots").out


def test_a_point_below_a_floor_is_flagged(shifted):
    def flagged(gain):
        bounds = [{"name": "shifted", "gain": gain}]
        experiment = {
            "code": REPETITION,
            "ebn0_db": "0:0.25:3",
            "bounds": bounds,
            "stop": {"max_frames": 5000},
        }
        results = seqdec.run(experiment, workers=1)
        assert {value.kind for value in results.bounds} == {"floor"}
        return flat(repr(results)).count("BELOW THE LOWER BOUND")

    assert (flagged(0), flagged(-0.5)) == (0, 13)  # At no gain the floor is the code's exact rate.


def test_labels_tell_codes_apart():
    polar = {"family": "polar", "codeword_bits": 16, "message_bits": 8}
    matrices = [{"family": "linear", "generator": [row * 20]} for row in ("10", "01")]
    codes = [polar, {**polar, "convolution": 133}, TRELLIS, {**TRELLIS, "message_bits": 20}, *matrices]
    assert [member.name for member in load_experiments({"codes": codes, "ebn0_db": 1}, {}).members] == [
        *("polar (16, 8)", "polar (16, 8) convolution=133"),
        *("conv-2-1-6 message_bits=12", "conv-2-1-6 message_bits=20"),
        *("linear (40, 1) generator=... #1", "linear (40, 1) generator=... #2"),
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"codes": ["golay24"], "code": "golay24"}, "not both"),
        ({"codes": [{"name": "qr48", "stop": 5}]}, "stop: expected a mapping"),
        ({"codes": []}, "got none"),
        ({}, "required"),
        ({"code": ["golay24", "qr48"]}, "write 'codes'"),
        ({"code": "golay24", "target_error_rate": 0.1}, "write 'codes'"),
        ({"codes": ["golay24", "golay24"]}, "listed twice"),
        ({"codes": ["golay24", {"name": "qr48", "label": "golay24"}]}, "two codes have the label"),
        ({"codes": ["golay24", "golay25"]}, "Did you mean"),
        ({"codes": ["golay24", "qr48"], "decoders": ["ml", "viterbi"]}, "does not apply"),
        ({"codes": ["golay24", "qr48"], "decoders": [{"name": "osd", "ordr": 1}]}, "Did you mean"),
        ({"codes": ["golay24"], "target_error_rate": 1}, "target_error_rate"),
    ],
)
def test_slips_are_refused(keys, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        load_experiments({"ebn0_db": 1, **keys}, {})


def test_the_schema_knows_codes(cli):
    check = jsonschema.Draft202012Validator(cli("schema", "experiment").json).is_valid
    assert check({**BASE, "codes": ["golay24", {**TRELLIS, "label": "a"}, {**REPETITION, "label": "b"}]})
    assert not check(BASE)
    assert not check({**BASE, "codes": ["golay24"], "code": "golay24"})


def test_replay_names_the_folders_of_a_comparison(cli):
    write(
        codes=["hamming7", {"family": "reed-muller", "order": 1, "variables": 4}],
        decoders=["ml", "scl", {"name": "scl", "list_size": 2}],
    )
    printed = cli("run", "run.yaml", "--workers", 1, "--out", "out", "--no-plots")
    assert printed.out.count("Not run") == 2  # Under its code, and under the comparison.
    printed = cli("replay", "out", "--frame", 0)
    assert printed.status == 2 and "out/hamming7" in printed.err
