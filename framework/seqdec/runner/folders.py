"""Which folder each experiment goes to, and taking it."""

import itertools
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from seqdec.experiment.model import Comparison, Experiment
from seqdec.reports.comparison import CSV_NAME
from seqdec.results.lock import hold_folder
from seqdec.results.store import FILE_NAME, FolderTaken, read_results, save_results
from seqdec.runner.plan import Plan
from seqdec.runner.resuming import defines


def folder_names(experiments: Sequence[Experiment | Comparison]) -> list[str]:
    """A different plain name for each."""
    names: list[str] = []
    for experiment in experiments:
        stem = fitting_name(re.sub(r"[/\\\x00-\x1f]", "-", experiment.name)[:200]).strip(". ") or "experiment"
        names.append(_first_free(stem, names))
    return names


def fitting_name(name: str) -> str:
    """File systems allow 255 bytes, and a number may yet be added."""
    return name.encode(errors="replace")[:250].decode(errors="ignore")


def _first_free(stem: str, taken: Iterable[str]) -> str:
    used = set(map(_as_the_disk_sees, taken))
    numbered = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    return next(name for name in numbered if _as_the_disk_sees(name) not in used)


def _as_the_disk_sees(name: str) -> str:
    """A Mac's disk usually ignores case, and the way in which an accent is encoded."""
    return unicodedata.normalize("NFD", name.casefold()) if sys.platform == "darwin" else name


def open_plans(experiment: Experiment | Comparison, folder: Path | None, stack: ExitStack) -> list[Plan]:
    """A plan for each code. Takes the folder until `stack` closes, and checks that it fits."""
    members = experiment.members if isinstance(experiment, Comparison) else [experiment]
    if folder is None:
        return [Plan(member, None) for member in members]
    with ExitStack() as attempt:
        attempt.enter_context(hold_folder(folder))
        if isinstance(experiment, Comparison):
            plans = _open_comparison(members, folder, attempt)
        elif (folder / CSV_NAME).exists() and any(folder.glob(f"*/{FILE_NAME}")):
            raise FolderTaken(f"{folder} holds the results of several codes")
        else:
            plans = [Plan(experiment, folder)]
        stack.push(attempt.pop_all())
    return plans


def _open_comparison(members: list[Experiment], folder: Path, stack: ExitStack) -> list[Plan]:
    """A code finds its subfolder by its definition, since labels and order may change between runs."""
    if (folder / FILE_NAME).exists():
        raise FolderTaken(f"{folder} holds the results of a single code")
    stored = [read_results(path) for path in sorted(folder.glob(f"*/{FILE_NAME}"))]
    taken = {results.folder.name.lower() for results in stored if results.folder}
    taken |= {path.name.lower() for path in folder.iterdir() if not path.is_dir()}
    plans = []
    for member in members:
        own = [results for results in stored if defines(results.experiment.get("code", {}), member.code)]
        if found := max(own, key=lambda results: results.name == member.name, default=None):
            stored = [results for results in stored if results is not found]
            assert found.folder
            place = found.folder
        else:
            stem = re.sub(r"\W+", "-", (member.code.title or member.name).lower())[:60].strip("-")
            place = folder / _first_free(stem or "code", taken)
            taken.add(place.name)
        stack.enter_context(hold_folder(place))
        plans.append(Plan(member, place))
    for plan in plans:  # So that an interrupted comparison is reported whole.
        assert plan.blank.folder
        save_results(plan.results_to_keep(), plan.blank.folder)
    return plans
