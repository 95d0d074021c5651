"""The results that users hold: the stored data, and the reports that are made from it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seqdec.reports import notebook, rows
from seqdec.results.lock import hold_folder
from seqdec.results.model import StoredResults
from seqdec.results.store import FILE_NAME, FolderTaken, encode_results, read_results, save_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(StoredResults):
    """What `seqdec.run` returns and `seqdec.load_results` reads."""

    def rows(self) -> dict[str, list[dict[str, Any]]]:
        """Tidy rows under "simulations" and "bounds", as in the CSV files; ready for a data frame."""
        return rows.all_rows(self)

    def plot(self, *others: "Results", kind: str | None = None) -> "Figure":
        """A Matplotlib figure, with any other results overlaid.

        `kind` is effort, error_rate or effort_tail. By default the first two stand side by side.
        """
        from seqdec.reports.plots import figure  # Matplotlib is slow to load.

        return figure([self, *others], kind)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what a run with `out` would have: a folder to report, replay and carry on from.

        A folder that holds other results is refused.
        """
        folder = Path(folder)
        with hold_folder(folder):
            if (folder / FILE_NAME).exists():
                taken = encode_results(read_results(folder)) != encode_results(self)
            else:
                taken = any((folder / f"{name}.csv").exists() for name in self.rows())
            if taken:
                raise FolderTaken(f"{folder} holds other results")
            save_results(self, folder)
            rows.write_csv_files(self, folder)
        self.folder = folder

    def __repr__(self) -> str:
        return notebook.as_text(self)

    def _repr_html_(self) -> str:
        return notebook.as_html(self)


def load_results(folder: str | PathLike[str]) -> Results:
    """The results that a run saved in this folder, finished or not."""
    return Results(**vars(read_results(folder)))
