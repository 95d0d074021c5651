"""The results that users hold: the stored data, and the reports that are made from it."""

import json
import math
import warnings
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.registry.discovery import registry
from seqdec.registry.loading import load_bound, load_code
from seqdec.reports import notebook, rows
from seqdec.reports.comparison import Limit, comparison_rows
from seqdec.results.collection import result_files
from seqdec.results.labels import labelled
from seqdec.results.lock import hold_folder
from seqdec.results.model import TARGET_ERROR_RATE, StoredResults
from seqdec.results.store import FILE_NAME, FolderTaken, encode_results, read_results, save_results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# What a gap is measured from if the run has no limit of its own.
_DEFAULT_LIMIT = {"meta-converse": {"name": "meta-converse"}}
_LIMIT_DECIBELS = range(-10, 41, 2)


class Results(StoredResults):
    """What `seqdec.run` returns and `seqdec.load_results` reads."""

    def rows(self) -> dict[str, list[dict[str, Any]]]:
        """Tidy rows under "simulations", "bounds" and any "estimates", as in the CSV files.

        A simulation's `counters` is a dict of sums. One of several `codes` also has the rows of
        `at_error_rate`, under "comparison".
        """
        return rows.all_rows(self) | ({"comparison": self.at_error_rate()} if self.comparison else {})

    def at_error_rate(self, target_error_rate: float | None = None) -> list[dict[str, Any]]:
        """A row for each decoder: the Eb/N0 at this frame error rate, its gap to the limit, and its cost."""
        rate = target_error_rate
        if rate is None:
            rate = self.comparison.target_error_rate if self.comparison else TARGET_ERROR_RATE
        if not isinstance(rate, int | float) or not 0 < rate < 1:
            raise SeqdecError(f"expected a rate between 0 and 1, got {rate!r}", key="target_error_rate")
        return comparison_rows(self, rate, _limit(labelled(self), rate))

    def plot(self, *others: "Results", kind: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """A Matplotlib figure, with any other results overlaid.

        `kind` is effort, error_rate, bit_error_rate or effort_tail. By default the first two stand side by
        side, but the codes of one comparison give its figure. With `ax` it draws into those axes, by
        default the error rate, and returns their figure.
        """
        from seqdec.reports.plots import figure  # Matplotlib is slow to load.

        return figure([self, *others], kind, ax)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what a run with `out` would have: a folder to report, replay and resume from.

        A folder that holds other results is refused.
        """
        folder = Path(folder)
        with hold_folder(folder):
            if (folder / FILE_NAME).exists():
                taken = encode_results(read_results(folder)) != encode_results(self)
            else:
                taken = any((folder / f"{name}.csv").exists() for name in rows.all_rows(self))
            if taken:
                raise FolderTaken(f"{folder} holds other results")
            save_results(self, folder)
            rows.write_csv_files(self, folder)
        self.folder = folder

    def __repr__(self) -> str:
        return notebook.as_text(self)

    def _repr_html_(self) -> str:
        return notebook.as_html(self)


def _limit(results: StoredResults, rate: float) -> Limit | None:
    """The tightest of the run's converses; without one, its first other limit, or else the default."""
    limits = {value.bound: value.definition for value in results.bounds if value.is_limit}
    used = [("bound", value.definition["name"], value.revision) for value in results.bounds if value.is_limit]
    used.append(("family", results.experiment.get("code", {}).get("family"), results.code.revision))
    for kind, name, revision in used:
        if registry().has_changed_hands(kind, name, revision):
            other = f"the {kind} {name} was from {revision}, and another now has that name"
            warnings.warn(f"the limit could not be solved: {other}", SeqdecWarning, stacklevel=3)
            return None
    floors = {
        value.bound: value.definition for value in results.bounds if value.is_limit and value.kind == "floor"
    }
    setting = results.experiment.get("code"), results.experiment.get("channel")
    found = [
        (label, ebn0_db)
        for label, bound in (floors or dict(list(limits.items())[:1]) or _DEFAULT_LIMIT).items()
        if (ebn0_db := _solve(json.dumps([bound, *setting]), rate)) is not None
    ]
    return max(found, key=lambda limit: limit[1], default=None)


@lru_cache(64)
def _solve(definitions: str, rate: float) -> float | None:
    """The Eb/N0 at which a bound has this rate. It is solved afresh, since it may lie outside the sweep."""
    from scipy.optimize import brentq

    bound_keys, code_keys, channel_keys = json.loads(definitions)
    try:
        with warnings.catch_warnings(action="ignore", category=SeqdecWarning):  # The run has given them.
            bound, code = load_bound(bound_keys), load_code(code_keys)
        if bound.channels is not None and channel_keys["name"] not in bound.channels:
            return None

        @lru_cache(None)
        def excess(ebn0_db: float) -> float:
            return math.log(max(bound.evaluate(code, ebn0_db), 1e-300) / rate)

        low, step = 2.0, _LIMIT_DECIBELS.step
        while low in _LIMIT_DECIBELS and not excess(low) >= 0 >= excess(low + step):
            low += step if excess(low) >= 0 else -step
        return round(brentq(excess, low, low + step, xtol=1e-4), 4) if low in _LIMIT_DECIBELS else None
    except Exception as error:  # A plugin that is gone or fails must not keep the results from being shown.
        warnings.warn(
            f"the limit {bound_keys['name']} could not be solved: {error}", SeqdecWarning, stacklevel=2
        )
        return None


def load_results(folder: str | PathLike[str]) -> Results:
    """The results that a run saved in this folder, finished or not."""
    if (files := result_files(Path(folder))) and files != [Path(folder, FILE_NAME)]:
        names = ", ".join(str(file.parent) for file in files[:8]) + ", ..." * (len(files) > 8)
        raise SeqdecError(f"{folder} holds a folder for each run. Name one of them: {names}")
    return Results(**vars(read_results(folder)))
