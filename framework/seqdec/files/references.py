"""Published points to draw beside a run's own, from a CSV file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import WithJsonSchema

from seqdec.errors import SeqdecError, suggest
from seqdec.files.cells import Dialect, clean
from seqdec.files.entries import canonical
from seqdec.files.options import Options, parse_options
from seqdec.files.text import as_label, decode_text, read_bytes

MAX_BYTES = 8 * 2**20
QUANTITIES = ("effort", "frame_error_rate", "bit_error_rate")


@dataclass(frozen=True)
class Reference:
    """Published points, copied from the experiment's CSV file."""

    label: str
    quantity: str
    points: list[float]
    values: list[float]


class ReferenceKeys(Options):
    file: str
    """A CSV file with the sweep's column, and effort, frame_error_rate or bit_error_rate."""
    label: str | None = None
    """The curve's name, unless the file has a label column. By default, the file's name."""
    where: dict[str, Annotated[str, WithJsonSchema({"type": ["string", "number"]})]] | None = None
    """Take only the rows with these values in these columns."""


def read_references(spec: Any, folder: Path, axis: str) -> list[Reference]:
    keys = parse_options(ReferenceKeys, spec if isinstance(spec, Mapping) else {"file": str(spec)})
    path = folder / keys.file
    text = decode_text(read_bytes(path, MAX_BYTES))
    lines = [(number, kept) for number, line in enumerate(_rows(text), 1) if (kept := clean(line))]
    start = next((index for index, (_, line) in enumerate(lines) if axis in line.lower()), None)
    if start is None:
        raise SeqdecError(f"{path} has no column named {axis}")
    dialect = Dialect.detect([lines[start][1]])
    columns = [canonical(cell) for cell in dialect.split(lines[start][1])]
    where = {canonical(column): value for column, value in (keys.where or {}).items()}
    for column in [axis, *where]:
        if columns.count(column) != 1:
            raise SeqdecError(f"{path} needs one column named {column}. {suggest(column, columns)}")
    if not {*QUANTITIES} & {*columns} and not {"frames", "frame_errors"} <= {*columns}:
        raise SeqdecError(f"{path} needs a column {', '.join(QUANTITIES)}, or frames with frame_errors")

    curves: dict[tuple[str, str], Reference] = {}
    for number, line in lines[start + 1 :]:
        try:
            cells = dialect.split(line)
            if len(cells) > len(columns):
                raise SeqdecError(f"{len(cells)} values under {len(columns)} columns")
            row = {column: cell for column, cell in zip(columns, cells, strict=False) if cell}
            if all(row.get(column) == value for column, value in where.items()):
                label = as_label(row.get("label", ""), path) or keys.label or path.stem
                for quantity, value in _quantities(row).items():
                    curve = curves.setdefault((label, quantity), Reference(label, quantity, [], []))
                    curve.points.append(_number(row, axis))
                    curve.values.append(value)
        except SeqdecError as error:
            raise SeqdecError(f"{path}, line {number}: {error}") from None
    if not curves:
        raise SeqdecError(f"{path} has no rows" + (f" with {where}" if where else ""))
    return list(curves.values())


def _rows(text: str) -> list[str]:
    """A quoted cell may span lines. They are joined, and blank ones keep the numbering."""
    rows: list[str] = []
    for row in re.findall(r'(?:(?<![^\n,;\t])"[^"]*"|.)*\n', text + "\n"):
        rows += [row.replace("\n", " ")] + [""] * (row.count("\n") - 1)
    return rows


def _quantities(row: dict[str, str]) -> dict[str, float]:
    found = {quantity: _number(row, quantity) for quantity in QUANTITIES if quantity in row}
    if "frame_errors" in row and "frames" in row and _number(row, "frames") > 0:
        found.setdefault("frame_error_rate", _number(row, "frame_errors") / _number(row, "frames"))
    return found


def _number(row: dict[str, str], column: str) -> float:
    cell = row.get(column, "")
    try:
        [value] = Dialect(None, decimal_comma=True).numbers([cell])
    except SeqdecError:
        value = float("nan")
    if not abs(value) < float("inf"):
        raise SeqdecError(f"{column} is {cell[:40]!r}, not a number")
    return value
