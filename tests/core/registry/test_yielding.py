"""A built-in name that is newer than release 0.2.0 yields to a plugin's."""

import csv
import json
from pathlib import Path

import pytest
from support import counts, install, run_command

import seqdec
from seqdec.plugin import definition_of
from seqdec.registry.discovery import INTERFACES, KINDS, Entry, registry

BUILT_IN = registry().find("decoder", "ml").origin
MODELS = {"family": "linear", "channel": "awgn", "decoder": "osd", "bound": "union"}
RUN = {"code": "hamming7", "ebn0_db": 2, "decoders": ["new"], "stop": {"max_frames": 64}}


@pytest.fixture(autouse=True)
def _own_built_ins(monkeypatch):
    monkeypatch.setattr(registry(), "built_ins", dict(registry().built_ins))


def new_class(kind):
    return type("New", (registry().find(kind, MODELS[kind]).value,), {"name": "new"})


def add_class(kind):
    """As a later release would."""
    registry().add(entry := Entry(kind, "new", new_class(kind), BUILT_IN))
    return entry


def add_file(kind, name, text, origin=BUILT_IN):
    path = Path(origin.split()[0], f"{name}.yaml").resolve()
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    registry().add(Entry(kind, name, path, origin))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_yields_with_a_note(kind, cli):
    if kind in INTERFACES:
        add_class(kind)
        seqdec.register(new_class(kind))
    else:
        for origin in (BUILT_IN, "mine 1.0"):
            add_file(kind, "new", "description: New.", origin)
    listed = cli("list", "--format", "json")
    [row] = [row for row in listed.json if row["note"]]
    assert (row["kind"], row["name"], listed.err) == (kind, "new", "")
    assert row["origin"] != BUILT_IN
    rows = list(csv.reader(cli("list", "--format", "csv").out.splitlines()))
    assert rows[0] == ["kind", "name", "origin", "description", "note"]
    assert list(row.values()) in rows
    assert "It replaces the built-in" in cli("list").out


def test_a_name_yields_only_once_and_never_to_another_built_in():
    add_file("code", "new", "name: golay24")
    with pytest.raises(seqdec.SeqdecError, match="has that name"):
        add_file("code", "new", "name: golay24")
    add_file("code", "new", "name: golay23", "first 1.0")
    with pytest.raises(seqdec.SeqdecError, match=r"first 1\.0 has that name"):
        add_file("code", "new", "name: golay23", "second 1.0")


PACKAGE = """
import numpy as np, seqdec

class Silent(seqdec.Decoder):
    name = "two-trees"
    def search(self, llr):
        return seqdec.Decision(message=np.zeros((len(llr), self.code.message_bits), np.uint8), effort=7)

@seqdec.hookimpl
def register_plugins(register):
    register(Silent)
"""


def test_an_installed_plugin_takes_the_name_on_the_workers_and_ml_keeps_its_stage():
    keys = RUN | {"code": "conv-2-1-16", "ebn0_db": 6, "decoders": ["two-trees", "ml"]}
    assert seqdec.load_decoder(seqdec.load_code(keys["code"])).stages[0].name == "two-trees"
    Path("run.yaml").write_text(json.dumps(keys))
    site = install("site", "mine", PACKAGE)
    finished = run_command("run", "run.yaml", "--workers", 2, "--no-plots", "--format", "json", path=site)
    assert "warning" not in finished.stderr
    rates = {row["decoder"]: row["frame_error_rate"] for row in json.loads(finished.stdout)["simulations"]}
    assert rates == {"two-trees": 1, "ml": 0}


def test_a_users_file_wins_over_a_new_name_but_not_over_a_reserved_one():
    add_file("code", "new", "name: golay24")
    for name in ("new", "golay24"):
        Path(name).write_text("name: hamming7")
    assert [seqdec.load_code(name).codeword_bits for name in ("new", "golay24")] == [7, 24]


def test_built_in_files_mean_each_other():
    add_file("code", "new", "name: golay24")
    add_file("code", "alias", "name: new")
    add_file("experiment", "shipped", json.dumps(RUN | {"code": "new", "decoders": ["ml"]}))
    add_file("code", "new", "name: hamming7", "mine 1.0")
    assert [seqdec.load_code(name).codeword_bits for name in ("new", "alias")] == [7, 24]
    assert seqdec.run("shipped", workers=1).experiment["code"] == definition_of(seqdec.load_code("golay24"))


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("family", {"code": {"family": "new", "generator": ["111"]}}),
        ("family", {"code": "member"}),
        ("channel", {"channel": "new"}),
        ("decoder", {"decoders": "ml, new"}),
        ("decoder", {"decoders": [{"name": "new", "order": 1}]}),
        ("bound", {"bounds": ["new"]}),
    ],
)
def test_a_built_in_file_never_gets_a_plugins_class_in_silence(kind, keys):
    add_class(kind)
    add_file("code", "member", "{family: new, generator: [111]}")
    add_file("experiment", "shipped", json.dumps(RUN | {"decoders": ["ml"]} | keys))
    assert seqdec.run("shipped", workers=1).simulations[0].frames == 64
    seqdec.register(new_class(kind))
    with pytest.raises(seqdec.SeqdecError, match=f"needs the built-in {kind} 'new', but script has taken"):
        seqdec.run("shipped", workers=1)


def test_the_rows_of_a_built_in_and_of_a_plugin_stay_apart_even_if_they_agree():
    built_in = add_class("decoder")
    first = seqdec.run(RUN, out="out", workers=1)
    seqdec.register(new_class("decoder"))
    with pytest.warns(seqdec.SeqdecWarning, match="starts new rows"):
        seqdec.run(RUN | {"stop": {"max_frames": 128}}, out="out", workers=1)
    registry().entries["decoder"]["new"] = built_in
    with pytest.warns(seqdec.SeqdecWarning, match="goes back to its earlier rows"):
        assert counts(seqdec.run(RUN, out="out", workers=1)) == counts(first)
    stored = seqdec.load_results("out").simulations
    assert {row.revision.split()[0]: row.frames for row in stored} == {"seqdec": 64, "script": 128}


def test_check_takes_the_plugin_and_not_a_built_in_of_another_kind(cli):
    add_class("family")
    seqdec.register(new_class("decoder"))
    assert all(
        row["passed"] for row in cli("check", "new(order=1)", "--code", "hamming7", "--format", "json").json
    )


def test_a_plugins_family_is_not_checked_on_the_built_ins_codes(cli):
    add_class("family")
    add_file("code", "member", "{family: new, generator: [111]}")
    seqdec.register(new_class("family"))
    add_file("code", "own", "{family: new, generator: [1111]}", "mine 1.0")
    assert {row["subject"] for row in cli("check", "new", "--format", "json").json} == {"own"}


@pytest.mark.parametrize("title", ["latest", "latest2"])
def test_a_title_in_a_suite_inherits_nothing_from_a_newer_experiment(title):
    add_file("experiment", "latest", "{code: golay24, ebn0_db: 1, decoders: [osd], stop: {max_frames: 8}}")
    entries = [{"name": title, "code": "hamming7", "ebn0_db": 0}, {"name": "latest", "code": "golay23"}]
    [alone], [heir] = (seqdec.run({"experiments": [entry]}, workers=1) for entry in entries)
    assert (alone.simulations[0].decoder, heir.simulations[0].decoder) == ("ml", "osd")


@pytest.mark.parametrize("kind", ["family", "bound"])
@pytest.mark.parametrize("built_in_first", [True, False])
def test_a_stored_limit_is_not_solved_by_a_namesake(kind, built_in_first):
    model = registry().find(kind, {"family": "linear", "bound": "meta-converse"}[kind]).value
    built_in = Entry(kind, "new", type("New", (model,), {"name": "new"}), BUILT_IN)
    plugin = Entry(kind, "new", type("New", (model,), {"name": "new"}), "script")
    first, second = (built_in, plugin) if built_in_first else (plugin, built_in)
    keys = (
        {"bounds": ["new"]} if kind == "bound" else {"code": {"family": "new", "generator": ["1110", "0111"]}}
    )
    registry().add(first)
    results = seqdec.run(RUN | {"decoders": ["ml"]} | keys, workers=1)
    assert results.at_error_rate()
    del registry().entries[kind]["new"]
    registry().add(second)
    with pytest.warns(seqdec.SeqdecWarning, match=f"could not be solved: the {kind} new was from"):
        results.at_error_rate()


def test_the_papers_experiments_run_without_a_bound_whose_name_a_plugin_took():
    seqdec.register(type("Mine", (type(seqdec.load_bound("chernoff")),), {"name": "forecast"}))
    with pytest.warns(seqdec.SeqdecWarning, match="runs without the built-in bound 'forecast'"):
        results = seqdec.run({"experiments": [{"name": "paper-fig3", "ebn0_db": 9}]}, workers=1)
    assert "forecast" not in str(results)
    assert "chernoff" in str(results)
