"""`seqdec list`: what is installed."""

from typing import TYPE_CHECKING

from seqdec.cli.common.options import FormatOption
from seqdec.cli.common.output import Format, show, show_data
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.registry.discovery import Entry


def command(format: FormatOption = Format.table) -> None:
    """List the codes, experiments and plugins, each with its origin."""
    from seqdec.registry.discovery import KINDS, registry
    from seqdec.reports.text import table

    rows = [
        {
            "kind": kind,
            "name": name,
            "origin": entry.origin,
            "description": _description(entry),
            "note": _note(entry),
        }
        for kind in KINDS
        for name, entry in sorted(registry().entries[kind].items())
    ]
    if format != Format.table:
        show_data(format, rows, rows)
        return
    for kind in KINDS:
        lines = [
            [row["name"], row["origin"], f"{row['description']}\n{row['note']}".strip()]
            for row in rows
            if row["kind"] == kind
        ]
        grid = table(None, [kind, "origin", "description"], lines, left=3)
        grid.columns[0].no_wrap = grid.columns[1].no_wrap = True
        show(grid)
        print()


def _note(entry: "Entry") -> str:
    from seqdec.registry.discovery import registry

    taken = registry().has_yielded(entry.kind, entry.name)
    return f"It replaces the built-in {entry.kind} of this name." if taken else ""


def _description(entry: "Entry") -> str:
    from seqdec.files.yaml.reader import read_mapping
    from seqdec.plugin import summary_of

    if isinstance(entry.value, type):
        return summary_of(entry.value)
    try:
        return str(read_mapping(entry.value).get("description") or "")
    except SeqdecError as error:
        return f"cannot be read: {error}"
