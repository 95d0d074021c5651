"""Published points to draw beside a run's own, from a CSV file."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import WithJsonSchema

from seqdec.errors import SeqdecError, suggest
from seqdec.files.options import Options, parse_options
from seqdec.files.text.cells import Dialect, clean, is_broken, is_value, may_group_thousands
from seqdec.files.text.encoding import as_label, decode_text, read_bytes
from seqdec.files.text.lines import read_pieces
from seqdec.files.text.spelling import canonical

MAX_BYTES = 8 * 2**20
QUANTITIES = ("effort", "frame_error_rate", "bit_error_rate")
# The columns whose numbers may pass 1,000.
_LARGE = ("effort", "frames", "frame_errors")


@dataclass(frozen=True)
class Reference:
    """Published points, copied from the experiment's CSV file."""

    label: str
    quantity: str
    points: list[float]
    values: list[float]
    counts: list[tuple[float, float] | None] = field(default_factory=list)
    """For a frame error rate: the errors and frames behind each point, where the file has them."""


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
    lines = [(row.line, row.text) for piece in read_pieces(io.StringIO(text)) for row in piece.rows()]
    start, dialect, columns = _heading([line for _, line in lines], axis, path)
    where = {canonical(column): value for column, value in (keys.where or {}).items()}
    for column in [axis, *where]:
        if columns.count(column) != 1:
            raise SeqdecError(f"{path} needs one column named {column}. {suggest(column, columns)}")
    if not {*QUANTITIES} & {*columns} and not {"frames", "frame_errors"} <= {*columns}:
        raise SeqdecError(f"{path} needs a column {', '.join(QUANTITIES)}, or frames with frame_errors")

    curves: dict[tuple[str, str], Reference] = {}
    rows = [(number, line) for number, line in lines[start + 1 :] if _is_row(line, dialect, columns, axis)]
    table = {}
    for number, line in rows:
        with _naming(path, number):
            cells = _cells(line, dialect, len(columns))
            if number == rows[0][0] and not any(is_value(cell) or is_broken(cell) for cell in cells):
                continue  # Units.
            if len(cells) > len(columns):
                raise SeqdecError(f"{len(cells)} values under {len(columns)} columns")
            table[number] = {column: cell for column, cell in zip(columns, cells, strict=False) if cell}
    decimal_marks = _decimal_marks(table.values(), axis)
    for number, row in table.items():
        if all(row.get(column) == value for column, value in where.items()):
            with _naming(path, number):
                row |= {name: _ungrouped(row, name, decimal_marks) for name in row.keys() & _LARGE}
                label = as_label(row.get("label", ""), path) or keys.label or path.stem
                for quantity, value in _quantities(row).items():
                    curve = curves.setdefault((label, quantity), Reference(label, quantity, [], []))
                    curve.points.append(_number(row, axis))
                    curve.values.append(value)
                    if quantity == "frame_error_rate":
                        curve.counts.append(_counts(row, value))
    if not curves:
        raise SeqdecError(f"{path} has no rows" + (f" with {where}" if where else ""))
    return list(curves.values())


@contextmanager
def _naming(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except SeqdecError as error:
        raise SeqdecError(f"{path}, line {line}: {error}") from None


def _decimal_marks(rows: Iterable[dict[str, str]], axis: str) -> set[str]:
    """Those of the numbers that cannot be grouped thousands."""
    return {
        mark
        for row in rows
        for column in row.keys() & {axis, *QUANTITIES, *_LARGE}
        for mark in ".,"
        if mark in row[column]
        and is_value(row[column])
        and not (column in _LARGE and may_group_thousands(row[column], mark))
    }


def _ungrouped(row: dict[str, str], column: str, decimal_marks: set[str]) -> str:
    """The cell without thousands separators. The file's other numbers tell what a single mark is."""
    cell = row[column]
    for mark, other in (",.", ".,"):
        whole, decimal, fraction = cell.partition(other)
        if not may_group_thousands(whole, mark):
            continue
        if decimal or cell.count(mark) > 1 or decimal_marks == {other}:
            return whole.replace(mark, "") + decimal + fraction
        # A point is decimal unless the file says otherwise, but a count has no fraction.
        is_decimal = mark in decimal_marks or (mark == "." and not decimal_marks)
        if not is_decimal or (column != "effort" and not cell.endswith("000")):
            raise SeqdecError(f"{column} is {cell!r}: write it without a thousands separator")
    return cell


def _heading(lines: list[str], axis: str, path: Path) -> tuple[int, Dialect, list[str]]:
    """The line that names the columns. Failing that, one that mentions the axis, for the message."""
    mentions = [index for index, line in enumerate(lines) if axis in line.lower()]
    found = [
        (index, dialect, [canonical(cell) for cell in dialect.split(text)])
        for index in sorted(mentions[:20], key=lambda index: not clean(lines[index]))
        for text in (lines[index].partition(" # ")[0].lstrip("#% "), clean(lines[index]))
        for dialect in (Dialect.detect([text]), *(Dialect(mark, True) for mark in ",\t"))
    ]
    if not found:
        raise SeqdecError(f"{path} has no column named {axis}")
    wanted = {*QUANTITIES, "frame_errors"}
    return next((entry for entry in found if axis in entry[2] and wanted & {*entry[2]}), found[0])


def _is_row(line: str, dialect: Dialect, columns: list[str], axis: str) -> bool:
    """A label such as #3, or a note after an empty cell, does not make a comment."""
    if clean(line):
        return True
    row = dict(zip(columns, dialect.split_row(line), strict=False))
    return (
        bool(re.match(r'[,;"]|#\d', line))
        and columns[0] in ("label", "note", "notes")
        and is_value(row.get(axis, ""))
    )


def _cells(line: str, dialect: Dialect, count: int) -> list[str]:
    """A # starts a comment after a number, or if it stands alone in the last column."""
    cells, before = dialect.split_row(line), clean(line)
    if before == line or before.count('"') % 2 or not (bare := dialect.split(before)):
        return cells
    follows_number = is_value(bare[-1]) and before.rstrip().endswith(bare[-1])
    ends_row = len(bare) >= count and (len(cells) > count or line.startswith("# ", len(before)))
    return bare if follows_number or ends_row else cells


def _quantities(row: dict[str, str]) -> dict[str, float]:
    found = {quantity: _number(row, quantity) for quantity in QUANTITIES if quantity in row}
    if "frame_errors" in row and "frames" in row and _number(row, "frames") > 0:
        mark = re.fullmatch(r"\d{1,3}([.,])\d{3}", row["frames"])
        if "frame_error_rate" not in found and mark and mark[1] not in row["frame_errors"]:
            raise SeqdecError(f"frames is {row['frames']!r}: write it without a thousands separator")
        found.setdefault("frame_error_rate", _number(row, "frame_errors") / _number(row, "frames"))
    return found


def _counts(row: dict[str, str], rate: float) -> tuple[float, float] | None:
    """The errors and the frames. With the rate, either gives the other."""
    try:
        if "frame_errors" in row and rate > 0:
            errors, frames = _number(row, "frame_errors"), _number(row, "frame_errors") / rate
        else:
            errors, frames = _number(row, "frames") * rate, _number(row, "frames")
    except SeqdecError:  # The rate can be drawn without them.
        return None
    return (round(errors, 6), round(frames, 6)) if 0 <= errors <= frames and 0 < frames < 1e30 else None


def _number(row: dict[str, str], column: str) -> float:
    cell = row.get(column, "")
    try:
        [value] = Dialect(None, decimal_comma=True).numbers([cell])
    except SeqdecError:
        value = float("nan")
    if not abs(value) < float("inf"):
        raise SeqdecError(f"{column} is {cell[:40]!r}, not a number")
    return value
