"""The runs within a folder, and which of them were run as a comparison."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from seqdec.results.model import StoredResults
from seqdec.results.store import FILE_NAME

Run = TypeVar("Run", bound=StoredResults)


def result_files(folder: Path, depth: int = 2) -> list[Path]:
    """The folder's results file, or else those of its subfolders. A suite's comparison lies two deep."""
    if (folder / FILE_NAME).exists():
        return [folder / FILE_NAME]
    inside = sorted(folder.glob("*/")) if depth else []
    return [path for subfolder in inside for path in result_files(subfolder, depth - 1)]


def in_comparisons(runs: Sequence[Run]) -> list[list[Run]]:
    """The runs in groups: each comparison in its order, and any other run alone.

    A code that was dropped from a comparison still has its folder, and stands alone.
    """
    groups: list[list[Run]] = []
    placed: set[int] = set()
    for run in runs:
        if id(run) not in placed:
            latest = _latest([other for other in runs if _are_siblings(run, other)])
            group = latest if any(member is run for member in latest) else [run]
            groups.append(group)
            placed |= set(map(id, group))
    return groups


def is_comparison(group: Sequence[StoredResults]) -> bool:
    """Whether these are codes of one comparison, and not just one out of several."""
    first = group[0].comparison
    alike = first is not None and all(results.comparison == first for results in group)
    distinct = len({results.name for results in group}) == len(group)
    return alike and distinct and first is not None and len(group) >= min(2, len(first.codes))


def _are_siblings(one: StoredResults, other: StoredResults) -> bool:
    if not (one.comparison and other.comparison and one.folder and other.folder):
        return False
    return one.folder.resolve().parent == other.folder.resolve().parent


def _latest(siblings: list[Run]) -> list[Run]:
    """The members of the latest comparison. A run writes its list of codes to all, so they all hold it."""

    def saved(run: Run) -> int:
        assert run.folder
        return (run.folder / FILE_NAME).stat().st_mtime_ns if (run.folder / FILE_NAME).exists() else 0

    def members(run: Run) -> list[Run]:
        assert run.comparison
        alike = {other.name: other for other in newest_last if other.comparison == run.comparison}
        return [alike[name] for name in run.comparison.codes if name in alike]

    def completeness(run: Run) -> float:
        assert run.comparison
        return len(members(run)) / max(1, len(run.comparison.codes))

    newest_last = sorted(siblings, key=saved)
    return members(max(reversed(newest_last), key=completeness)) if siblings else []
