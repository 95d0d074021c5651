import csv
import json
import runpy
import sys
from importlib.resources import files
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from support import ROOT

import seqdec

EXPERIMENT = """
code: {name: conv-2-1-6, message_bits: 20}
ebn0_db: [2, 9]
decoders: [mlsda, {name: mlsda, max_effort: 300}]
bounds: [berry-esseen, union]
stop: {frame_errors: 1000, max_frames: 2000}
reference: points.csv
"""


@pytest.fixture
def printed(cli):
    Path("run.yaml").write_text(EXPERIMENT)
    Path("points.csv").write_text(
        "Published points\nEbN0_dB;frames;frame_errors;Effort\n2,0;100;3;555,5\n", "utf-16"
    )
    return cli("run", "run.yaml", "--out", "out", "--workers", 1, "--no-plots")


def test_the_report_says_what_the_figures_mean(printed):
    text = " ".join(printed.out.split())
    for expected in (
        "1100111, 1011101",
        "true rate 0.3846",
        "per message bit",
        "555.5",
        "0..1.8e-3",
        "exhausted the budget",
        "berry-esseen is an estimate",
        "cut the run short",
    ):
        assert expected in text
    assert printed.out.isascii()
    assert "\x1b" not in printed.out
    assert max(map(len, printed.out.splitlines())) <= 80


def test_report_repeats_the_run_in_every_format(printed, cli):
    assert cli("report", "out").out == printed.out
    document = cli("run", "run.yaml", "--out", "out", "--workers", 1, "--no-plots", "--format", "json").json
    assert document == cli("report", "out", "--no-plots", "--format", "json").json
    assert {
        "decoder",
        "ebn0_db",
        "frames",
        "frame_errors",
        "bit_errors",
        "uncertified",
        "effort_mean",
        "effort_stderr",
    } <= document["simulations"][0].keys()
    assert {"bound", "ebn0_db", "value"} <= document["bounds"][0].keys()
    stored = list(csv.DictReader(Path("out/simulations.csv").read_text().splitlines()))
    assert [int(row["bit_errors"]) for row in stored] == [
        row["bit_errors"] for row in document["simulations"]
    ]
    assert len(cli("report", "out", "--no-plots", "--format", "csv").out.splitlines()) == 1 + 4 + 4
    for kind in ("effort", "error_rate", "effort_tail"):
        assert Path(f"out/{kind}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"out/{kind}.pdf").read_bytes().startswith(b"%PDF")


def test_plots_draw_the_results_and_overlay(printed, cli):
    results = seqdec.load_results("out")
    panel = results.plot(kind="effort").axes[0]
    assert [point.effort_mean for point in results.simulations[:2]] in [
        list(line.get_ydata()) for line in panel.lines
    ]
    assert "berry-esseen, estimate" in [text.get_text() for text in panel.get_legend().texts]
    assert 'src="data:image/png' in results._repr_html_()

    other = seqdec.run({"code": "hamming7", "ebn0_db": 2}, out="other", workers=1)
    assert {text.get_text().split(":")[0] for text in results.plot(other).axes[1].get_legend().texts} == {
        "run",
        "experiment",
    }
    assert cli("report", "out", "other", "--out", "both").status == 0
    assert Path("both/error_rate.pdf").exists()
    with pytest.raises(seqdec.SeqdecError, match="cannot overlay"):
        results.plot(seqdec.run({"code": "hamming7", "esn0_db": 2}, workers=1))


def test_a_users_text_stays_text(cli):
    title = r"=SUM(A1) [/bold] $\nope{$ <b> ../x"
    Path("run.yaml").write_text(
        json.dumps(
            {
                "code": {"name": title, "family": "linear", "generator": ["11"]},
                "ebn0_db": 1,
                "description": "[red]\x1b[2J",
            }
        )
    )
    printed = cli("run", "run.yaml", "--workers", 1)
    assert title in printed.out
    assert "[red]?[2J" in printed.out
    assert f"'{title}" in Path("results/run/simulations.csv").read_text()
    assert "<b>" not in seqdec.load_results("results/run")._repr_html_()


def test_the_advised_budget_overflows_as_often_as_asked(cli):
    experiment = {
        "code": "golay24",
        "ebn0_db": 3,
        "decoders": ["simplified-gda"],
        "stop": {"max_frames": 50_000},
    }
    seqdec.run(experiment, out="out", workers=1)
    [row] = cli("budget", "out", "--overflow", 0.01, "--format", "json").json
    limited = {
        **experiment,
        "decoders": [{"name": "simplified-gda", "max_effort": row["max_effort"]}],
        "seed": 5,
    }
    [point] = seqdec.run(limited, workers=1).simulations
    assert 0.007 < point.exhausted / point.frames < 0.012
    assert point.budget(0.001) is None
    assert "too short: needs 1,000,000" in cli("budget", "out", "--overflow", 1e-5).out


@pytest.mark.parametrize("name", ["frame.npy", "frame.csv"])
def test_a_replayed_frame_goes_to_decode(printed, cli, name):
    arguments = [
        "replay",
        "out",
        "--decoder",
        "mlsda",
        "--point",
        2,
        "--failed",
        3,
        "--export",
        name,
        "--format",
        "json",
    ]
    replayed = cli(*arguments).json
    [decoded] = cli(
        "decode", "conv-2-1-6", name, "--set", "message_bits=20", "--decoder", "mlsda", "--format", "json"
    ).json
    assert all(decoded[key] == replayed[key] for key in ("message", "effort", "discrepancy"))
    assert replayed["message"] != replayed["sent_message"]
    assert cli(*arguments).status == 2


def test_bound_and_info(cli):
    rows = cli("bound", "golay24", "--ebn0", "1:0.5:2", "--bound", "chernoff", "--format", "json").json[
        "bounds"
    ]
    assert [row["value"] for row in rows] == [
        seqdec.load_bound("chernoff").evaluate(seqdec.load_code("golay24"), x) for x in (1, 1.5, 2)
    ]
    assert "no bound applies" in cli("bound", "gsm-xcch").err
    facts = cli("info", "conv-2-1-6", "--set", "message_bits=60", "--format", "json").json
    assert (facts["codeword_bits"], facts["generators"]["matlab"], facts["bounds"]["chernoff"]) == (
        132,
        "147, 135",
        "estimate",
    )
    assert "too large" in cli("info", "wspr").out


def test_an_error_is_one_line_and_status_2(cli):
    assert cli("info", "golay42") == (2, "", "error: unknown code 'golay42'. Did you mean 'golay24'?\n")


def test_declined_frames_are_errors_and_are_shown_apart(cli):
    @seqdec.register
    class Wary(seqdec.Decoder):
        name = "wary"

        def search(self, llr):
            best = seqdec.load_decoder("gda", self.code).decode(llr)
            return seqdec.Decision(message=best.message, failed=best.discrepancy > 2)

    experiment = {"code": "hamming7", "ebn0_db": 0, "decoders": ["wary"], "stop": {"max_frames": 100}}
    results = seqdec.run(experiment, out="out", workers=1)
    frames = [seqdec.replay(results, frame=frame) for frame in range(100)]
    declined = np.array([frame.result.failed for frame in frames])
    wrong = np.array([(frame.message != frame.result.message).any() for frame in frames])
    assert all(kind.any() for kind in (declined & wrong, declined & ~wrong, ~declined & wrong))
    [row] = cli("report", "out", "--no-plots", "--format", "json").json["simulations"]
    assert (row["frame_errors"], row["detected_errors"]) == ((declined | wrong).sum(), declined.sum())
    assert row["undetected_errors"] == row["ml_errors"] == (wrong & ~declined).sum()
    assert seqdec.replay(results, failed=row["frame_errors"]).frame == np.flatnonzero(declined | wrong)[-1]
    assert "undetected" in repr(results)
    panel = results.plot(kind="error_rate").axes[0]
    assert {"wary, detected", "wary, undetected"} <= {text.get_text() for text in panel.get_legend().texts}
    assert [row["undetected_errors"] / 100] in [list(line.get_ydata()) for line in panel.lines]
    assert "detected" not in repr(seqdec.run({**experiment, "decoders": ["ml"]}, workers=1))


def test_a_suite_takes_whole_experiments_and_ends_with_a_summary(cli):
    exact = 1 - 0.95**7 - 7 * 0.05 * 0.95**6
    Path("points.csv").write_text(f"label,crossover,frame_error_rate\nright,0.05,{exact}\nwrong,0.05,0.1\n")
    Path("suite.yaml").write_text("""
experiments:
  - {code: golay24, ebn0_db: 3}
  - {code: hamming7, channel: bsc, crossover: 0.05, reference: points.csv, stop: {max_frames: 2e4}}
  - {name: inner.yaml, seed: 2}
  - {name: titled, code: {family: linear, generator: ['11']}, ebn0_db: 0}
""")
    Path("inner.yaml").write_text("experiments: [{code: hamming7, ebn0_db: 0}]")
    printed = cli("run", "suite.yaml", "--workers", 1, "--no-plots")
    summary = " ".join(printed.out.partition("Summary")[2].split())
    assert "golay24 no reference points results in results/suite/golay24" in summary
    assert "ml against right, FER: 1 of 1 points" in summary
    assert "ml against wrong, FER: 0 of 1 points" in summary
    assert seqdec.load_results("results/suite/hamming7-2").experiment["seed"] == 2
    assert seqdec.load_results("results/suite/titled").codeword_bits == 2
    assert len(cli("run", "suite.yaml", "--workers", 1, "--no-plots", "--format", "json").json) == 4
    for entry, message in [
        ("{ebn0_db: 3}", "needs the 'name'"),
        ("suite.yaml", "lists itself"),
        ("{name: paper-fig33, code: golay24, ebn0_db: 3}", "Did you mean"),
    ]:
        Path("suite.yaml").write_text(f"experiments: [{entry}]")
        assert message in cli("run", "suite.yaml").err


def test_a_suite_gives_each_member_a_folder():
    Path("suite.yaml").write_text(
        "experiments:\n" + "  - {name: paper-fig3, ebn0_db: 5, stop: {max_frames: 20}}\n" * 2
    )
    assert [results.folder for results in seqdec.run("suite.yaml", out="out", workers=1)] == [
        Path("out/paper-fig3"),
        Path("out/paper-fig3-2"),
    ]


@pytest.mark.parametrize(
    ("kind", "mistakes"),
    [
        (
            "code",
            [{"family": "bch", "codeword_bits": 7}, {"family": "cylic"}, {"name": "wspr", "mesage_bits": 1}],
        ),
        (
            "experiment",
            [{"code": "wspr"}, {"code": "wspr", "ebn0_db": 1, "decoders": [{"name": "osd", "order": "x"}]}],
        ),
    ],
)
def test_schemas_accept_the_catalogue_and_reject_mistakes(cli, kind, mistakes):
    schema = cli("schema", kind).json
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in Path(str(files(f"seqdec_{kind}s"))).glob("*.yaml"):
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_text()))))
    assert not any(map(validator.is_valid, mistakes))


def test_the_example_draws_the_first_two_figures(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["example", "figure.png"])
    drawn = runpy.run_path(str(ROOT / "examples/paper_figures_1_and_2.py"))
    assert [len(panel.lines) for panel in drawn["sheet"].axes] == [8, 8]
    assert Path("figure.png").exists()


def test_a_reference_label_may_span_lines():
    experiment = {"code": "hamming7", "ebn0_db": 1, "stop": {"max_frames": 16}, "reference": "points.csv"}
    rows = 'label,ebn0_db,effort\n"two\nlines",1,5\n3" wide,2,4\n'
    Path("points.csv").write_text(rows)
    curves = seqdec.run(experiment, workers=1).references
    assert [(curve.label, curve.values) for curve in curves] == [("two lines", [5]), ('3" wide', [4])]
    Path("points.csv").write_text(rows + "broken,3,x\n")
    with pytest.raises(seqdec.SeqdecError, match="line 5"):
        seqdec.run(experiment, workers=1)
