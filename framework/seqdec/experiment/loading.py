"""Finds the experiments that a name, a file or a suite stands for."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from seqdec.errors import SeqdecError, SeqdecWarning, quote, suggest
from seqdec.experiment.keys import ExperimentKeys, SuiteKeys
from seqdec.experiment.model import Comparison, Experiment
from seqdec.experiment.resolution import MAX_LISTED, resolve
from seqdec.files.options import parse_options
from seqdec.files.yaml.entries import Entries
from seqdec.files.yaml.reader import read_mapping
from seqdec.registry.catalogue import find_file, yielded_bounds
from seqdec.registry.discovery import registry

_MAX_NESTING = 8
_CODE_KEYS = {"code", "codes"}

Source = str | PathLike[str] | Mapping[str, Any]


def load_experiments(
    source: Source, code_overrides: Mapping[str, Any]
) -> Experiment | Comparison | list[Experiment | Comparison]:
    """One experiment, or those of a suite. Everything is checked here, before any work starts."""
    name, entries = _read(source, Path())
    if "experiments" not in entries:
        return resolve(name, entries, code_overrides)
    return [resolve(*member, code_overrides) for member in _members(entries, 0)]


def _members(suite: Entries, depth: int) -> list[tuple[str, Entries]]:
    """The name and keys of each experiment of a suite, and of the suites that it lists."""
    members = []
    for member in parse_options(SuiteKeys, suite).experiments:
        with suite.locating("experiments"):
            if depth > _MAX_NESTING:
                raise SeqdecError("a suite lists itself, or suites are nested too deeply")
            keys = Entries(member if isinstance(member, Mapping) else {"name": member})
            name, base = _base_of(keys.pop("name", None), keys, suite.folder("experiments"))
        found = _members(base, depth + 1) if "experiments" in base else [(name, base)]
        for name, base in found:
            for key in _CODE_KEYS if keys.keys() & _CODE_KEYS else ():
                base.pop(key, None)
            members.append((name, Entries(base, keys)))
        with suite.locating("experiments"):
            if len(members) > MAX_LISTED:
                raise SeqdecError(f"a suite may have up to {MAX_LISTED:,} experiments")
    return members


def _base_of(name: Any, keys: Entries, folder: Path) -> tuple[str, Entries]:
    """The experiment that a suite's entry overrides. With a code it needs none, and `name` is a title."""
    if name is None:
        if "codes" in keys:
            return "comparison", Entries()
        if "code" not in keys:
            raise SeqdecError(
                "an entry needs the 'name' of an experiment, or a 'code' and a sweep of its own"
            )
        code = Entries(keys["code"]) if isinstance(keys["code"], Mapping) else {"name": keys["code"]}
        title = code.get("name") or code.get("family")
        return Path(title).stem if isinstance(title, str) else "experiment", Entries()
    if keys.keys() & _CODE_KEYS and _is_title(str(name), keys, folder):
        return str(name), Entries()
    return _read(str(name), folder)


def _is_title(name: str, keys: Entries, folder: Path) -> bool:
    """A built-in that yields does so to a title too, if the entry has the sweep to stand alone."""
    has_sweep = bool(keys.keys() - ExperimentKeys.model_fields.keys())
    known = registry().entries["experiment"]
    yielding = {key: entry.value for key, entry in known.items() if entry.yields and has_sweep}
    try:
        return find_file("experiment", name, folder) == yielding.get(name.strip().lower())
    except SeqdecError:
        return not suggest(name, known.keys() - yielding.keys()).startswith("Did")  # Else a slip.


def _read(source: Source, folder: Path) -> tuple[str, Entries]:
    if isinstance(source, Mapping):
        return "experiment", Entries(source)
    if not isinstance(source, str | PathLike):
        raise SeqdecError(f"expected an experiment's name, file or mapping, got {quote(source)}")
    path = find_file("experiment", source, folder)
    keys = read_mapping(path)
    for name in yielded_bounds(path):
        problem = f"{path.stem} runs without the built-in bound {name!r}, since a plugin has taken that name"
        warnings.warn(problem, SeqdecWarning, stacklevel=2)
        keys["bounds"] = [bound for bound in keys["bounds"] if bound != name]
    return path.stem, keys
