"""What a plugin's author is told of a slip."""

from importlib.metadata import EntryPoint
from pathlib import Path

import numpy as np
import pytest

import seqdec
from seqdec import SeqdecError, SeqdecWarning, testing
from seqdec.registry.discovery import Registry

# Both rows have weight 4, and their sum has weight 2.
ROWS = [[1, 0, 1, 1, 1], [1, 1, 0, 1, 1]]


def plugin(base, **members):
    return seqdec.register(type("Mine", (base,), {"name": "mine", **members}))


def family(**members):
    plugin(seqdec.Code, build_generator=lambda self: ROWS, **members)
    return {"family": "mine"}


def bound(**members):
    return plugin(seqdec.ErrorBound, **{"compute": lambda *_: 1.0, "proved": lambda *_: True} | members)


def run(**keys):
    return seqdec.run({"code": "hamming7", "ebn0_db": 2, "stop": {"max_frames": 32}, **keys}, workers=1)


def spending(effort):
    decision = seqdec.Decision(message=np.zeros((2, 4), int), effort=effort)
    decoder = plugin(seqdec.Decoder, search=lambda self, llr: decision)(seqdec.load_code("hamming7"))
    return decoder.decode(np.full((2, 7), 2.0)).effort.tolist()


@pytest.mark.parametrize("effort", [1.9, [1, 1.5], np.full(2, 1.9)])
def test_a_fractional_effort_warns(effort):
    with pytest.warns(SeqdecWarning, match="mine returned a fractional effort"):
        assert spending(effort) == [1, 1]
    assert spending(np.ceil(effort))[1] == 2


@pytest.mark.parametrize("kind", ["lower", "converse", "Floor", "approximation"])
def test_a_word_that_is_meant_as_a_kind_warns(kind):
    bound(kind=kind)
    with pytest.warns(SeqdecWarning, match="none of upper, floor, achievable, estimate"):
        assert run(bounds=["mine"]).bounds[0].kind == "upper"


def test_any_other_kind_is_only_noted(capsys):
    testing.check_bound(bound(kind="gallager"), codes=["hamming7"])
    assert "'gallager' is none of" in capsys.readouterr().err


@pytest.mark.parametrize("decoder", ["osdd", {"name": "osdd"}])
def test_a_bound_on_an_unknown_decoder_warns(decoder):
    bound(decoder=lambda self, code: decoder)
    with pytest.warns(SeqdecWarning, match="bound mine describes .* Did you mean 'osd'"):
        assert run(bounds=["mine"]).bounds[0].decoder == "osdd"


def test_proved_must_be_a_method():
    bound(proved=True)
    with pytest.raises(SeqdecError, match="`proved` of the bound mine must be a method"):
        run(bounds=["mine"])


@pytest.mark.parametrize("decoder", ["ml", "osd", "guided-osd"])
def test_a_false_distance_gives_no_certificates(decoder):
    assert not run(code=family(designed_distance=2), decoders=[decoder]).failures
    with pytest.raises(SeqdecError, match="family mine is 3, but a codeword has weight 2"):
        seqdec.load_decoder(decoder, seqdec.load_code(family(designed_distance=3))).decode(np.full(5, 2.0))


@pytest.mark.parametrize("name", ["designed_distance", "sparse_checks"])
def test_a_method_in_place_of_a_value_is_named(name):
    with pytest.warns(SeqdecWarning, match=f"`{name}` of the family mine is a method"):
        code = seqdec.load_code(family(**{name: lambda self: 2}))
    if name == "designed_distance":
        with pytest.raises(SeqdecError, match="family mine must be a number or a property"):
            seqdec.load_decoder(code).decode(np.full(5, 2.0))


def test_an_objection_without_a_reason_is_explained():
    plugin(seqdec.Decoder, search=lambda *_: None, objection=lambda *_: True)
    with pytest.raises(SeqdecError, match="its `objection` gives no reason; it returned True"):
        run(decoders=["mine"])


@pytest.mark.parametrize("target", ["json", "seqdec:Decoder"])
def test_an_entry_point_without_hooks_is_reported(target):
    (found := Registry()).load(EntryPoint("mine", target, "seqdec"))
    [problem] = found.problems
    assert f"offers nothing: its entry point, {target}," in problem


def test_an_extended_code_is_derived_from_the_familys_own():
    code = seqdec.load_code(family(), extended=True)
    assert (code.codeword_bits, code.describe()["derived from"]) == (6, "mine (5, 2)")


def test_the_command_line_takes_a_code_with_keys(cli):
    text = "reed-muller(order=1, variables=3)"
    assert cli("info", text, "--format", "json").json["message_bits"] == 4
    assert cli("info", text, "--set", "order=2", "--format", "json").json["message_bits"] == 7
    assert cli("info", "golay24(shorten=2)", "--format", "json").json["message_bits"] == 10
    assert cli("bound", text, "--ebn0", "3", "--bound", "union").status == 0
    assert "passed on 2 codes" in cli("check", "osd", "--code", text, "--code", "hamming7").out
    Path(text).write_text("name: golay24")
    assert cli("info", text, "--format", "json").json["message_bits"] == 12


def test_a_long_legend_lies_below_the_axes_and_on_the_sheet():
    sheet = run(decoders=[{"name": "osd", "order": order} for order in range(9)]).plot()
    sheet.draw_without_rendering()
    for panel in sheet.axes:
        box = panel.get_legend().get_window_extent()
        assert 0 < box.y0 < box.y1 < panel.xaxis.label.get_window_extent().y0


def test_errors_that_are_all_detected_are_drawn_once():
    plugin(seqdec.Decoder, search=lambda self, llr: seqdec.Decision(failed=True))
    legend = run(decoders=["mine"]).plot(kind="error_rate").axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["mine, FER", "mine, BER"]
