import os

# The tests fill the cores already, and so do the commands that they start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import copy
import io
import json
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from seqdec.cli import main
from seqdec.registry.discovery import registry
from seqdec_kernels.common import simd

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Importing it in search of doctests would register its plugins, which take the names of built-in ones.
collect_ignore = ["compatibility/program_of_0_3.py"]


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Each test has a folder of its own, and what it registers goes with it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        registry(), "entries", {kind: copy.copy(found) for kind, found in registry().entries.items()}
    )


@pytest.fixture(params=simd.available())
def instruction_set(request):
    simd.use(request.param)
    yield request.param
    simd.use(simd.available()[0])


class Printed(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Printed(stopped.value.code, *capsys.readouterr())

    return run
