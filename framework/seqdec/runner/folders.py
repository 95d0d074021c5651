"""Each experiment gets a folder, which is locked while it runs."""

import itertools
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from seqdec.experiment.model import Comparison, Experiment
from seqdec.reports.comparison import CSV_NAME
from seqdec.results.lock import hold_folder
from seqdec.results.store import FILE_NAME, FolderTaken, read_results
from seqdec.runner.resuming.records import defines


def folder_names(experiments: Sequence[Experiment | Comparison]) -> list[str]:
    """Return a different plain name for each experiment."""
    names: list[str] = []
    for experiment in experiments:
        stem = fitting_name(re.sub(r"[/\\\x00-\x1f]", "-", experiment.name)[:200]).strip(". ") or "experiment"
        names.append(_first_free(stem, names))
    return names


def fitting_name(name: str) -> str:
    """Return the name, cut so that it fits a file system's 255 bytes even with a number added."""
    return name.encode(errors="replace")[:250].decode(errors="ignore")


def _first_free(stem: str, taken: Iterable[str]) -> str:
    used = set(map(_as_the_disk_sees, taken))
    numbered = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    return next(name for name in numbered if _as_the_disk_sees(name) not in used)


def _as_the_disk_sees(name: str) -> str:
    """Return the name as a Mac's disk usually compares it: without case, and with accents decomposed."""
    return unicodedata.normalize("NFD", name.casefold()) if sys.platform == "darwin" else name


def take_folders(
    experiment: Experiment | Comparison, folder: Path, stack: ExitStack
) -> Iterator[tuple[Experiment, Path]]:
    """Yield the experiment of each code with its folder, which is held until `stack` closes."""
    stack.enter_context(hold_folder(folder))
    if isinstance(experiment, Comparison):
        yield from _take_subfolders(experiment.members, folder, stack)
    elif (folder / CSV_NAME).exists() and any(folder.glob(f"*/{FILE_NAME}")):
        raise FolderTaken(f"{folder} holds the results of several codes")
    else:
        yield experiment, folder


def _take_subfolders(
    members: list[Experiment], folder: Path, stack: ExitStack
) -> Iterator[tuple[Experiment, Path]]:
    """A code finds its subfolder by its definition, since labels and order may change between runs."""
    if (folder / FILE_NAME).exists():
        raise FolderTaken(f"{folder} holds the results of a single code")
    stored = [read_results(path) for path in sorted(folder.glob(f"*/{FILE_NAME}"))]
    taken = {results.folder.name.lower() for results in stored if results.folder}
    taken |= {path.name.lower() for path in folder.iterdir() if not path.is_dir()}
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
        yield member, place
