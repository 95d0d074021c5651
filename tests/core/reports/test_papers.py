import re
from pathlib import Path

import jsonschema
import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

import seqdec
from seqdec.runner.bounds import Evaluation
from seqdec.runner.simulation import tasks

BASE = {"code": "hamming7", "ebn0_db": [1, 3], "stop": {"max_frames": 300}}
KINDS = ["effort", "error_rate", "effort_tail", "bit_error_rate"]
AWKWARD = r"[5%] & $a_b$ #{c} ~^\ é λ"
ESCAPED = r"{[}5\%{]} \& \$a\_b\$ \#\{c\} \textasciitilde{}\textasciicircum{}\textbackslash{} é $\lambda$"


def run(out=None, **keys):
    return seqdec.run(BASE | keys, out=out, workers=1)


def legend(panel):
    return [text.get_text() for text in panel.get_legend().texts]


@pytest.fixture(scope="module")
def crowded():
    decoders = [{"name": "osd", "order": order} for order in range(7)]
    decoders += ["gcd", {"name": "gda", "label": "a label that goes on and on " * 3}]
    return run(decoders=decoders, bounds=[{"name": "forecast", "decoder": "gcd"}])


def test_a_new_label_computes_nothing_and_shows_everywhere(cli, monkeypatch):
    before = run("out", decoders=["gda", "osd"], bounds=["union"])
    keys = {"decoders": [{"name": "gda", "label": "A*"}, "osd"], "bounds": [{"name": "union", "label": "U"}]}
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "decode_batches", None)
        patch.setattr(Evaluation, "__call__", None)
        after = run("out", **keys)
    assert (after.simulations, after.bounds) == (before.simulations, before.bounds)
    stored = seqdec.load_results("out")
    assert [row["decoder"] for row in stored.rows()["simulations"]] == ["A*", "A*", "osd", "osd"]
    assert {row["bound"] for row in stored.rows()["bounds"]} == {"U"}
    assert legend(stored.plot(kind="error_rate").axes[0]) == ["A*", "osd, FER", "U, bound"]
    assert "A*: errors" in repr(stored)
    assert cli("budget", "out", "--format", "json").json[0]["decoder"] == "A*"
    replayed = [seqdec.replay(stored, decoder=name, point=1, failed=1).frame for name in ("A*", "gda")]
    assert replayed == [before.simulations[0].failed_frames[0]] * 2
    assert seqdec.run(stored.experiment, workers=1).labels == stored.labels
    jsonschema.validate(BASE | keys, cli("schema", "experiment").json)


def test_a_label_is_not_merged_with_rows_that_the_folder_kept():
    run("out", decoders=["gda"])
    run("out", decoders=[{"name": "osd", "label": "gda"}])
    rows = seqdec.load_results("out").rows()["simulations"]
    assert [row["decoder"] for row in rows] == ["gda"] * 2 + ["gda [unlabelled]"] * 2


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"name": "osd", "label": "x"}, "two have the label"),
        ({"name": "osd", "label": "ml"}, "two have the label"),
        ({"name": "gda", "label": "y"}, "listed twice"),
        ({"name": "osd", "label": ["y"]}, "expected some text"),
        ({"name": "osd", "label": " "}, "expected some text"),
    ],
)
def test_bad_labels_are_refused(other, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        run(decoders=["ml", {"name": "gda", "label": "x"}, other])


def assert_whole(sheet):
    sheet.draw_without_rendering()
    box = sheet.get_tightbbox()
    assert tuple(sheet.get_size_inches()) == (3.5, 2.6)
    assert 0 <= box.x0 < box.x1 <= 3.5
    assert 0 <= box.y0 < box.y1 <= 2.6
    assert sheet.axes[0].get_position().height > 0.25


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_clipped_in_a_column(crowded, kind):
    sheet = Figure(figsize=(3.5, 2.6))
    assert crowded.plot(kind=kind, ax=sheet.subplots()) is sheet
    assert_whole(sheet)
    with mpl.rc_context({"figure.figsize": (3.5, 2.6)}):
        assert_whole(crowded.plot(kind=kind))


def test_a_comparison_joins_the_users_curves():
    first, second = run(code=None, codes=["hamming7", "golay24"])
    panel = Figure(figsize=(3.5, 2.6)).subplots()
    panel.plot([1, 3], [0.1, 0.01], label="theirs")
    assert_whole(first.plot(second, ax=panel))
    assert legend(panel) == ["theirs", "hamming7", "golay24"]


def test_each_decoder_has_its_own_look_and_its_bit_error_rates(crowded):
    lines, _ = crowded.plot(kind="bit_error_rate").axes[0].get_legend_handles_labels()
    assert [y for line in lines for y in line.get_ydata()] == [p.bit_error_rate for p in crowded.simulations]
    assert len({line.get_color() for line in lines}) == len({line.get_marker() for line in lines}) == 9
    *decoders, forecast = crowded.plot(kind="effort").axes[0].get_legend_handles_labels()[0]
    assert [line.get_label()[:3] for line in decoders if line.get_color() == forecast.get_color()] == ["gcd"]


def test_the_users_rcparams_hold():
    mine = {"axes.prop_cycle": "cycler(color=['red', 'blue'])", "legend.fontsize": 11, "axes.titlesize": 7}
    with mpl.rc_context(mine | {"lines.linewidth": 3}):
        [panel] = run(decoders=["gda", "osd"]).plot(kind="error_rate").axes
    lines, _ = panel.get_legend_handles_labels()
    assert [(line.get_color(), line.get_linewidth()) for line in lines] == [("red", 3), ("blue", 3)]
    assert (panel.get_legend().texts[0].get_fontsize(), panel.title.get_fontsize()) == (11, 7)


def test_the_title_says_which_qam():
    title = run(code="golay24", channel="qam").plot(kind="effort").axes[0].get_title()
    assert title == "golay24 (24, 12), 16-QAM"


def test_latex_has_the_numbers_and_escapes_the_text(cli):
    results = run("out", decoders=[{"name": "gda", "label": AWKWARD}])
    tables = cli("report", "out", "--format", "latex", "--pgfplots").out
    assert f"\\caption{{{ESCAPED}: errors}}" in tables
    point = results.simulations[0]
    digits, power = re.search(rf"1 & 300 & {point.frame_errors} & \$([\d.]+)\S*?\^\{{(-\d)", tables).groups()
    assert float(f"{digits}e{power}") == pytest.approx(point.frame_error_rate, rel=5e-3)
    picture = Path("out/bit_error_rate.tex").read_text()
    assert f"\\addlegendentry{{{ESCAPED}}}" in picture
    assert " ".join(f"({p.point:g},{p.bit_error_rate:.6g})" for p in results.simulations) in picture
    assert {path.stem for path in Path("out").glob("*.tex")} == set(KINDS)
