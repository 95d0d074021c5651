"""Where the values stand in a log: its delimiter, its heading, and the columns to read."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile

from seqdec.errors import SeqdecError, suggest
from seqdec.files.text.cells import Dialect, clean, is_broken, is_heading, is_number, is_value
from seqdec.files.text.lines import Piece
from seqdec.files.text.spelling import canonical

_MAX_HEADINGS = 20
_INDEX_NAMES = {"", "index", "frame", "id", "row", "unnamed: 0"}


@dataclass(frozen=True)
class Table:
    dialect: Dialect
    first_line: int
    """Where the values start."""
    names: list[str]
    chosen: list[int] | None
    """None if every cell is a value."""
    doubtful: Piece | None = None
    """A line that was taken for a heading, and could be a row."""
    numbered_notes: bool = False
    """Whether a line that starts like #3 is a row, since the first column holds text."""
    numbers_as_names: bool = False
    """Whether the heading only numbers the columns, and so could be a frame."""


def find_table(
    sample: list[Piece], width: int, column: str | None, decimal_comma: bool, heading_lines: int | None
) -> Table:
    """From the first lines of a file."""
    rows = [row for row in sample if clean(row.text) or re.match(r"#\d", row.text)]
    bare = [row._replace(text=text) for row in sample if (text := clean(row.text))]
    if heading_lines is None:
        above = list(takewhile(lambda row: is_heading(row.text), bare[:_MAX_HEADINGS]))
    else:
        above = [row for row in bare if row.line <= heading_lines]
    heading, below = above[-1].text if above else "", bare[len(above) :]
    dialect = Dialect.detect([row.text for row in below or bare], heading, decimal_comma)
    names = _names(heading, dialect)
    start = heading_lines + 1 if heading_lines is not None else above[-1].line + 1 if above else 1
    if heading_lines is None and below[1:] and _numbers_the_columns(first := _names(below[0].text, dialect)):
        chosen = [_column_index(column, first)] if column else _frame_columns(first, width)
        could_be_values = not column and len(first) % width == 0 and all(map(is_number, first))
        return Table(dialect, below[0].line + 1, first, chosen, numbers_as_names=could_be_values)

    # With text in some columns, neither the delimiter nor the end of the heading shows at a glance.
    headings = [row for row in sample if row.line < start]
    cells = (cell for row in below[:200] for cell in dialect.split(row.text))
    is_clean = bool(below) and all(map(is_value, cells))
    for candidate in [dialect] if is_clean else _dialects(rows, dialect, decimal_comma):
        if found := _find_columns(
            headings, sample, candidate, width, column, candidate.delimiter == dialect.delimiter
        ):
            named_at, names, chosen = found
            table = Table(candidate, max(start, named_at + 1), names, chosen)
            if heading_lines is None:
                table = _below_heading([row for row in rows if row.line > named_at], table, named_at)
            body = [row for row in bare if row.line >= table.first_line][:100]
            firsts = (cell for row in body for cell in candidate.split(row.text)[:1])
            return replace(table, numbered_notes=not any(re.match(r"[-+.]?\d", cell) for cell in firsts))
    if column:
        top = next((row.text for row in above if len(_names(row.text, dialect)) >= len(names)), "")
        raise SeqdecError(f"no single column is named {column!r}. {suggest(column, _names(top, dialect))}")
    return Table(dialect, start, names, None)


def _dialects(rows: list[Piece], likely: Dialect, decimal_comma: bool) -> list[Dialect]:
    """Those that find numbers in most rows, the likeliest first. Any delimiter can occur in a note."""
    found = []
    for delimiter in dict.fromkeys([likely.delimiter, ";", "|", "\t", ",", None]):
        cells = [Dialect(delimiter, False).split_row(row.text) for row in rows[:200]]
        points = any("." in cell and is_number(cell) for row in cells for cell in row)
        marks = "".join("01"[any(map(is_value, row))] for row in cells)
        dialect = Dialect(delimiter, decimal_comma or not points)
        found.append((dialect, marks.count("1"), "0" in marks[len(marks) // 2 :].lstrip("0")))
    most = max(count for _, count, _ in found)
    kept = [(dialect, gaps) for dialect, count, gaps in found if 2 * count > most or not most]
    return [dialect for dialect, _ in sorted(kept, key=lambda pair: pair[1])]


def _find_columns(
    headings: list[Piece],
    sample: list[Piece],
    dialect: Dialect,
    width: int,
    column: str | None,
    is_likely: bool,
) -> tuple[int, list[str], list[int]] | None:
    """The line that names the columns (or 0), their names, and those to read."""
    uncommented = [row for row in reversed(headings) if clean(row.text)]
    if column and column.isdecimal() and int(column) > 0:
        for row in uncommented[:1]:
            names = _names(clean(row.text), dialect)
            if column in names and not is_value("".join(names[int(column) - 1 :][:1])):
                return row.line, names, [_column_index(column, names)]
        return 0, [], [int(column) - 1]
    last = len(dialect.split_row(next((row.text for row in reversed(sample) if clean(row.text)), "")))
    for row in [*uncommented, *sample[: 5 * _MAX_HEADINGS]] if column else uncommented:
        for text in (clean(row.text), row.text.lstrip("#% "), row.text):
            names = _names(text, dialect)
            if column and names.count(_name(column)) == 1:
                if clean(row.text) or len(names) == last:  # A comment may name the columns, as NumPy's does.
                    return row.line, names, [names.index(_name(column))]
            elif not column:
                chosen = _frame_columns(names, width)
                # A title such as "Pass 3" must not pass for a series of one column.
                fits = len(names) >= last and (width > 1 or not re.search(r"\d", text))
                if chosen and (fits or (is_likely and row is uncommented[0])):
                    return row.line, names, chosen
    return None


def _below_heading(rows: list[Piece], table: Table, named_at: int) -> Table:
    """Rows that start with text look like titles and units, until their values are looked at."""
    assert table.chosen
    cells = [table.dialect.split_row(row.text) for row in rows[:200]]
    picked = [[row[index] for index in table.chosen if index < len(row)] for row in cells]
    unsure = sum(row.line < table.first_line for row in rows)
    known = [row for row, piece in zip(cells[unsure:], rows[unsure:], strict=False) if clean(piece.text)]
    starts_with_number = bool(known) and all(row and is_value(row[0]) for row in known)
    start, doubtful = 0, None
    for index in range(min(unsure + 1, len(cells))):
        following = cells[index + 1] if index + 1 < len(cells) else []
        if any(is_value(cell) or is_broken(cell) for cell in picked[index]):
            is_setting = starts_with_number or len(cells[index]) < min(map(len, known or cells[-1:]))
            if index < unsure and is_setting and 2 * unsure <= len(cells):
                start, doubtful = index + 1, rows[index] if len(cells[index]) >= len(following) else None
        elif index < unsure or (table.names and not any(map(is_value, cells[index]))):
            # A row that lacks its value must be refused, and not skipped. It shows by repeating a neighbour.
            repeats = any(
                mine and mine == theirs for mine, theirs in zip(cells[index], following, strict=False)
            )
            is_units = index == 0 or not table.names
            if is_units and (starts_with_number or not repeats):
                start, doubtful = index + 1, None
    if start >= len(rows):
        return table
    return replace(table, first_line=(rows[start - 1].line if start else named_at) + 1, doubtful=doubtful)


def _name(text: str) -> str:
    return canonical(text.replace("[", "").replace("]", ""))


def _names(line: str, dialect: Dialect) -> list[str]:
    return list(map(_name, dialect.split(line)))


def _numbers_the_columns(cells: list[str]) -> bool:
    """pandas names its columns 0, 1, 2, ... unless told otherwise."""
    names = cells[1:] if cells and canonical(cells[0]) in _INDEX_NAMES else cells
    counted = any(names == [str(number + first) for number in range(len(names))] for first in (0, 1))
    return counted and (len(names) > 3 or len(cells) > len(names))


def _frame_columns(names: list[str], width: int) -> list[int] | None:
    """Where the heading shows which columns are data: a frame's worth of y0, y1, ..., or all but an index."""
    series: dict[str, dict[int, int]] = {}
    for index, name in enumerate(names):
        if numbered := re.fullmatch(r"(\D*)(\d{1,9})(\D*)", name):
            series.setdefault(f"{numbered[1]}#{numbered[3]}", {})[int(numbered[2])] = index
    if len(series) == 1 and len(columns := series.popitem()[1]) == width:
        chosen = [columns[number] for number in sorted(columns)]
    elif len(names) in (2, width + 1) and names[0] in _INDEX_NAMES:
        chosen = list(range(1, len(names)))
    else:
        return None
    return None if chosen == list(range(len(names))) else chosen


def _column_index(column: str, names: list[str]) -> int:
    if names.count(canonical(column)) == 1:
        return names.index(canonical(column))
    if column.isdecimal() and int(column) > 0:
        return int(column) - 1
    raise SeqdecError(f"no single column is named {column!r}. {suggest(column, names)}")
