"""The manual's examples run, a page at a time and in order.

A block that starts with "# some/file.ext" is written to that file. Other python and sh blocks are run.
Blocks in any other language, such as console, are only for reading. Pages that simulate count as slow.
"""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, environment
from typer.main import get_command

import seqdec
from seqdec.cli import app
from seqdec.experiment.keys import ExperimentKeys, Stop
from seqdec.registry.discovery import INTERFACES, registry

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
GENERATOR = runpy.run_path(str(ROOT / "docs/generate.py"))


def simulates(page):
    return bool(re.search(r"^seqdec run |seqdec\.run\(", page.read_text(), re.MULTILINE))


def blocks(page):
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL):
        named = re.match(r"# ([\w/-]+\.\w+)\n", text)
        yield language, named and Path(named[1]), text[named.end() :] if named else text


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * simulates(page)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path):
    variables = {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        # What an example installs stays in this test's folder, and needs no network.
        "PYTHONPATH": environment(tmp_path / "site")["PYTHONPATH"],
        "PIP_TARGET": str(tmp_path / "site"),
        "PIP_NO_INDEX": "1",
        "PIP_NO_DEPS": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one reversed.
    }
    commands = {"python": [sys.executable, "-c"], "sh": ["bash", "-euo", "pipefail", "-c"]}
    for language, path, text in blocks(page):
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        elif language in commands:
            finished = subprocess.run(
                [*commands[language], text], env=variables, capture_output=True, text=True
            )
            assert finished.returncode == 0, text + finished.stderr


def test_the_tutorial_shows_the_example_package():
    shown = {path: text for _, path, text in blocks(ROOT / "docs/plugin-package.md") if path}
    assert len(shown) == 5
    assert shown == {path: (ROOT / "examples" / path).read_text() for path in shown}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("page", GENERATOR["PAGES"], ids=lambda page: page.name)
def test_the_reference_is_current(page):
    assert page.read_text() == GENERATOR["filled"](page.read_text()), "run python docs/generate.py"


def test_everything_public_is_in_the_manual():
    manual = "\n".join(page.read_text() for page in PAGES)
    names = {*seqdec.__all__, *ExperimentKeys.model_fields, *Stop.model_fields, *registry().entries["code"]}
    for kind in INTERFACES:
        for name, entry in registry().entries[kind].items():
            names |= {name, *entry.value.Options.model_fields}
    for name, command in get_command(app).commands.items():
        flags = [(option.secondary_opts or option.opts)[0] for option in command.params]
        names |= {f"seqdec {name}", *(flag for flag in flags if flag.startswith("--"))}
    assert [
        name for name in sorted(names) if not re.search(rf"\b{re.escape(name.lstrip('-'))}\b", manual)
    ] == []
