"""A search as a table of its steps."""

from rich.console import Group

from seqdec.reports.text import amount, facts, plain, table
from seqdec.tracing.model import Search

# What is left of 80 columns for a path. A longer one shows its end.
_PATH_WIDTH = 34


def outcome(search: Search) -> str:
    if search.exhausted:
        return "The search exhausted its budget, so its answer is only a guess."
    proof = "is certified ML" if search.certified else "is not certified"
    if search.sent is None:
        return f"The answer {proof}."
    return (
        f"The answer {proof}, and is {'' if search.sent == search.answer else 'not '}the word that was sent."
    )


def report(search: Search, title: str, note: str, unit: str) -> Group:
    if search.steps:
        columns = ["step", "level", "path", "metric", "stack", "effort", "sent"][
            : 6 + (search.sent is not None)
        ]
        rows = [
            [
                row["step"],
                row["level"],
                row["path"] if len(row["path"]) <= _PATH_WIDTH else ".." + row["path"][2 - _PATH_WIDTH :],
                f"{row['metric']:.2f}" if abs(row["metric"]) < 1e4 else f"{row['metric']:.1e}",
                row["stack_size"],
                row["effort"],
                "yes" if row["on_sent_path"] else "",
            ][: len(columns)]
            for row in search.rows
        ]
        grid = table(title, columns, rows)
        grid.columns[2].justify = "left"
    else:
        counts = [[level, amount(count)] for level, count in enumerate(search.nodes_by_level)]
        grid = table(title, ["level", "nodes extended"], counts)
    answer = facts([("message", "".join(map(str, search.message))), ("effort", f"{search.effort:,} {unit}")])
    return Group(grid, "", answer, plain(outcome(search)), *[plain(note, "yellow")] * bool(note))
