import importlib
import json
import pkgutil
import shutil
import subprocess
import sys

import pytest
from support import ROOT, install, run_command

import seqdec
import seqdec_plugins
from seqdec.registry.discovery import INTERFACES, registry


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (int, "not a subclass"),
        (type("Nameless", (seqdec.Decoder,), {"search": None}), "needs a `name`"),
        (type("Abstract", (seqdec.Decoder,), {"name": "abstract"}), "does not implement search"),
        (type("Usurper", (seqdec.Decoder,), {"name": "ml", "search": None}), "seqdec .* has that name"),
    ],
)
def test_what_cannot_be_registered(plugin, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        seqdec.register(plugin)


CLASHING = """
import seqdec

@seqdec.hookimpl
def register_plugins(register):
    for name in ("ml", "mine"):
        register(type("D", (seqdec.Decoder,), {"name": name, "search": None}))
"""


def test_broken_and_clashing_packages_are_reported_and_the_rest_work():
    install("site", "broken", "import missing_dependency")
    install("site", "misspelt", "import seqdec\n@seqdec.hookimpl\ndef register_plugin(register): pass")
    listed = run_command("list", "--format", "json", path=install("site", "aaa", CLASHING))
    origins = {row["name"]: row["origin"] for row in json.loads(listed.stdout)}
    assert (origins["ml"].split()[0], origins["mine"]) == ("seqdec", "aaa 1.0")
    assert "'ml' from aaa 1.0 is ignored" in listed.stderr
    assert "from broken 1.0 failed to load: ModuleNotFoundError" in listed.stderr
    assert "from misspelt 1.0 failed to load" in listed.stderr


@pytest.mark.slow
def test_the_example_package_installs_conforms_and_runs(tmp_path):
    shutil.copytree(ROOT / "examples/seqdec-chase", "source")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--target", "site", "./source"], check=True)
    checked = run_command("check", "chase", path=tmp_path / "site")
    assert checked.returncode == 0, checked.stdout
    finished = run_command(
        "run",
        "source/chase-vs-ml.yaml",
        "--workers",
        2,
        "--format",
        "json",
        "--no-plots",
        path=tmp_path / "site",
    )
    rates = {
        row["decoder"]: row["frame_error_rate"]
        for row in json.loads(finished.stdout)["simulations"]
        if row["ebn0_db"] == 4
    }
    assert rates["ml"] < rates["chase"] < rates["chase(flips=0)"]


def test_the_index_has_every_built_in_plugin_under_its_name():
    defined = {
        member.name + type_of.__name__: member
        for found in pkgutil.walk_packages(seqdec_plugins.__path__, "seqdec_plugins.")
        for member in vars(importlib.import_module(found.name)).values()
        for type_of in INTERFACES.values()
        if isinstance(member, type) and issubclass(member, type_of) and "name" in vars(member)
    }
    entries = [entry for entry in registry().built_ins.values() if entry.kind in INTERFACES]
    assert {entry.name + INTERFACES[entry.kind].__name__: entry.value for entry in entries} == defined
