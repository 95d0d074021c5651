"""Effort is shown in each decoder's unit, and a bound beside the decoder that it names."""

import csv
import shutil
from pathlib import Path

import pytest
from rich.console import Console
from support import ROOT

import seqdec
from seqdec import testing
from seqdec.reports.agreement import comparisons
from seqdec.reports.comparison import comparison_report
from seqdec.reports.tables import live_table
from seqdec.results.significance import below_floors


def run(out=None, **keys):
    experiment = {"code": "golay24", "ebn0_db": [1, 2], "stop": {"max_frames": 500}, **keys}
    return seqdec.run(experiment, out=out, workers=1)


def bound(decoder, value=0.5, base=seqdec.ErrorBound, **members):
    members |= {"decoder": lambda *_: decoder, "compute": lambda *_: value, "proved": lambda *_: True}
    return seqdec.register(type("Mine", (base,), {"name": "mine", **members}))


def table(results, title):
    [found] = [part for part in repr(results).split("\n\n") if part.startswith(title)]
    return found.partition("\n")[2]


def printed(renderable):
    console = Console(width=80, color_system=None)
    with console.capture() as captured:
        console.print(renderable)
    return captured.get()


def legend(panel):
    return [text.get_text() for text in panel.get_legend().get_texts()]


@pytest.fixture
def _looper():
    @seqdec.register
    class Looper(seqdec.Decoder):
        name = "looper"
        effort_unit = "iterations"

        def search(self, llr):
            return seqdec.Decision(message=llr[:, : self.code.message_bits] < 0, effort=3)


@pytest.mark.usefixtures("_looper")
def test_a_unit_reaches_every_report(cli):
    bound("looper", 4, seqdec.ComplexityBound)
    run("out", decoders=["looper"], bounds=["mine"])
    results = seqdec.load_results("out")
    assert "looper: effort, in iterations per frame" in repr(results)
    assert "branch" not in repr(results)
    assert results.plot(kind="effort").axes[0].get_ylabel() == "iterations per frame"
    assert results.plot(kind="effort_tail").axes[0].get_xlabel().endswith("in iterations")
    for name in "simulations", "bounds":
        heading, first, _ = csv.reader(Path(f"out/{name}.csv").read_text().splitlines())
        assert first[heading.index("effort_unit")] == "iterations"
    assert results.at_error_rate()[0]["effort_unit"] == "iterations"
    assert "iterations" in cli("budget", "out", "--overflow", 0.1).out
    assert run(decoders=[], bounds=["mine"]).bounds[0].effort_unit == "iterations"


@pytest.mark.usefixtures("_looper")
def test_different_units_share_no_label(cli):
    bound("looper", 4, seqdec.ComplexityBound)
    results = run("out", decoders=["looper", "simplified-gda"], bounds=["mine", "chernoff"])
    assert "gda" not in table(results, "Mean effort in iterations")
    assert "mine" not in table(results, "Mean effort in branch metrics")
    panel = results.plot(kind="effort").axes[0]
    assert panel.get_ylabel() == "effort per frame"
    assert [label.rpartition(", in ")[2] for label in legend(panel)] == ["iterations", "branch metrics"] * 2
    assert results.plot(kind="effort_tail").axes[0].get_xlabel() == "effort x"
    assert "3 iterations" in cli("budget", "out", "--overflow", 0.1).out


def test_older_formats_count_branch_metrics():
    shutil.copytree(ROOT / "tests/data/results-v2", "out")
    assert {point.effort_unit for point in seqdec.load_results("out").simulations} == {"branch metrics"}


ORDERS = [{"name": "osd", "order": order} for order in (0, 1, 2)]


@pytest.mark.parametrize("order", [1, 2])  # The default is 2, which a label leaves out.
@pytest.mark.parametrize("form", ["osd(order={})".format, lambda order: {"name": "OSD", "order": order}])
def test_a_bound_is_set_against_the_options_that_it_names(form, order):
    bound(form(order))
    run("out", decoders=ORDERS, bounds=["mine"])
    results = seqdec.load_results("out")
    described = {
        point.definition["order"] for point in results.simulations if results.bounds[0].describes(point)
    }
    assert described == {order}
    assert "mine" not in table(results, "Frame error rate, side")
    own = table(results, f"Frame error rate of osd(order={order})")
    assert ("mine" in own, own.count("simulated")) == (True, 1)
    assert legend(results.plot(kind="error_rate").axes[0])[-1] == f"mine, bound for osd(order={order})"


def test_a_bare_name_stands_for_every_order():
    bound("osd")
    results = run(decoders=ORDERS, bounds=["mine"])
    assert all(map(results.bounds[0].describes, results.simulations))
    assert "mine" in table(results, "Frame error rate, side")


def test_a_floor_for_one_order_is_no_limit_for_the_others():
    bound("osd(order=0)", 0.9, kind="floor")
    results = run(decoders=ORDERS, bounds=["mine"])
    assert {point.decoder for point, _ in below_floors(results)} == {"osd(order=0)"}
    assert results.at_error_rate()[0]["limit"] == "meta-converse"


def test_the_checks_simulate_the_named_options():
    union = type(seqdec.load_bound("union"))
    testing.check_bound(type("Two", (union,), {"decoder": lambda *_: "osd(order=2)"}), codes=["golay24"])
    with pytest.raises(AssertionError, match=r"osd\(order=0\) measures"):
        testing.check_bound(type("Zero", (union,), {"decoder": lambda *_: ORDERS[0]}), codes=["golay24"])


def test_a_wrong_option_is_named():
    bound("osd(ordr=1)")
    with pytest.warns(seqdec.SeqdecWarning, match="Did you mean 'order'"):
        assert run(bounds=["mine"]).bounds[0].decoder == "osd(ordr=1)"
    bound({"name": "osd", "ordr": 1})
    with pytest.raises(seqdec.SeqdecError, match="Did you mean 'order'"):
        run(bounds=["mine"])


def test_only_a_bound_that_names_no_decoder_is_for_any_exact_one():
    bound("gda")
    results = run(decoders=[], bounds=["mine", "union"])
    found = {value.bound: value.is_for_exact_decoding for value in results.bounds}
    assert found == {"mine": False, "union": True}


@pytest.mark.usefixtures("_looper")
def test_a_reference_stands_only_beside_the_unit_of_the_decoder_that_it_names():
    Path("theirs.csv").write_text("label,ebn0_db,effort\nbook gda,1,3\nrumour,1,3\n")
    results = run(decoders=["looper", "gda"], reference="theirs.csv")
    assert "book" in table(results, "Mean effort in branch metrics")
    assert "rumour" in table(results, "Mean effort in an unstated unit")
    assert "rumour" not in table(results, "Mean effort in branch metrics")
    assert "Mean effort in iterations" not in repr(results)
    assert [line.partition(":")[0] for line in comparisons(results)] == ["gda against book gda", "rumour"]
    assert "rumour" in table(run(decoders=["looper"], reference="theirs.csv"), "Mean effort in iterations")


@pytest.mark.usefixtures("_looper")
def test_a_column_of_efforts_says_the_unit_of_each():
    runs = [run(decoders=[decoder], ebn0_db=[-4, 10]) for decoder in ("looper", "gda")]
    rows = [row for results in runs for row in results.at_error_rate(0.3)]
    rows = [row | {"effort_mean": effort} for row, effort in zip(rows, (3, 50), strict=True)]
    text = " ".join(printed(comparison_report(runs, rows)).split())
    assert " 3 a " in text and " 50 b " in text and "a is iterations, b is branch metrics" in text
    _, _, _, *lines = printed(live_table(run(decoders=["looper", "gda"]), 9)).splitlines()
    assert [("iterations" in line, "branch" in line) for line in lines] == [(1, 0)] * 2 + [(0, 1)] * 2


def test_the_built_in_decoders_unlike_units_stand_apart(cli):
    results = run("out", decoders=["osd", "ml", "gda"], bounds=["chernoff"])
    units = {point.decoder: point.effort_unit for point in results.simulations}
    assert (units["osd"], units["gda"], len({*units.values()})) == ("patterns", "branch metrics", 3)
    assert units.keys() & table(results, "Mean effort in branch metrics").split() == {"gda"}
    assert repr(results).count("Mean effort") == 1
    budgets = cli("budget", "out", "--overflow", 0.1).out.partition("A frame that overflows")[0].splitlines()
    efforts, tails = (legend(results.plot(kind=kind).axes[0]) for kind in ("effort", "effort_tail"))
    for decoder, unit in units.items():
        assert f"{decoder}: effort, in {unit} per frame" in repr(results)
        for lines in budgets, efforts, tails:
            own = [line for line in lines if line.startswith(decoder)]
            assert own and all(unit in line for line in own)
