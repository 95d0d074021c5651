"""This module reads frames from text or CSV of any length, a piece at a time."""

import re
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import IO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.errors import NotANumber, NotWholeFrames, SeqdecError, SeqdecWarning, WrongLength, reworded
from seqdec.files.text.cells import clean, is_value, may_group_thousands
from seqdec.files.text.lines import PIECE, Piece, read_pieces
from seqdec.files.text.log_table import find_table
from seqdec.files.text.plain_rows import plain_rows
from seqdec.receiver.captures.layout import Layout


def read_numbers(file: IO[str], width: int, layout: Layout, sampled: int = PIECE) -> Iterator[ArrayLike]:
    """Yield the numbers in order. Without `reflow`, every line holds one value, or every line whole frames.

    That rule is what keeps a column of times or indices from being decoded as data. The table's form is
    taken from the first `sampled` characters.
    """
    pieces = (
        piece._replace(text=piece.text.replace("[", "").replace("]", "")) for piece in read_pieces(file)
    )
    sample: list[Piece] = []
    size = 0
    for piece in pieces:
        rows = [_uncommented(row) if layout.no_comments else row for row in piece.rows()]
        sample += rows
        size += sum(len(clean(row.text)) or 1 for row in rows)
        if size > sampled:
            break
    reader = _Rows(sample, width, layout)
    for row in sample:
        yield reader.read(row)
    for piece in pieces:
        if (array := reader.read_plain_rows(piece)) is not None:
            yield array
        elif (values := reader.read_quickly(piece)) is not None:
            yield values
        else:
            yield [value for row in piece.rows() for value in reader.read(row)]


def _uncommented(row: Piece) -> Piece:
    """Return the row with the mark that would make it a comment hidden."""
    return row._replace(text=re.sub(r'^([\s,;|"]*)(?=[#%]|//)', r"\1_", row.text))


class _Rows:
    def __init__(self, sample: list[Piece], width: int, layout: Layout) -> None:
        self.width, self.layout = width, layout
        self.table = find_table(sample, width, layout.column, layout.decimal_comma, layout.heading_lines)
        self.count, self.warned = 0, False
        self.one_to_a_line: bool | None = None
        rows = [row for row in sample if row.line >= self.table.first_line and clean(row.text)]
        self.sampled_rows = len(rows)
        cells = [self._cells(row.text) for row in rows]
        self.run_together = _bits_run_together(cells)
        if not layout.decimal_comma:
            _doubt_thousands([cell for row in cells for cell in row])
        if doubtful := self.table.doubtful:
            warnings.warn(
                f"line {doubtful.line} is skipped as a heading, though it has a value. "
                "Say how many lines to skip with --heading-lines",
                SeqdecWarning,
                2,
            )
        if self.table.numbers_as_names:  # It is usual, so this is a note and no SeqdecWarning.
            warnings.warn(
                f"line {self.table.first_line - 1} numbers the columns, and is taken for a heading. "
                "If it is a frame, add --heading-lines 0",
                stacklevel=2,
            )
        if not self.table.chosen and not rows and any(map(is_value, self.table.names[1:])):
            raise SeqdecError("every line starts with text. To take one column use --column")

    def read(self, row: Piece) -> list[float]:
        row = _uncommented(row) if self.layout.no_comments else row
        if row.line < self.table.first_line or self._is_comment(row):
            return []
        try:
            cells = self._cells(row.text)
            self._require_columns(row, cells)
            values = self.table.dialect.numbers(list("".join(cells)) if self.run_together else cells)
            self.count += len(values)
            if row.ends_line:
                self._end_line()
        except SeqdecError as error:
            has_text = not self.table.chosen and self.one_to_a_line is None and isinstance(error, NotANumber)
            hint = ". To take one column use --column" if has_text else ""
            raise reworded(error, f"line {row.line}: {error}{hint}") from None
        return values

    def read_plain_rows(self, piece: Piece) -> NDArray[np.float64] | None:
        """Return lines of equally many plain numbers at once, or None if any of them needs a closer look."""
        dialect, chosen = self.table.dialect, self.table.chosen
        if self.one_to_a_line is None or self.run_together or self.count or not piece.ends_line:
            return None
        if (rows := plain_rows(piece.text, dialect)) is None:
            return None
        if chosen:
            if max(chosen) >= rows.shape[1] or (
                not self.layout.column and rows.shape[1] > len(self.table.names)
            ):
                return None
            rows = rows[:, chosen]
        count = rows.shape[1]
        fits = self.layout.reflow or (count == 1 if self.one_to_a_line else count % self.width == 0)
        return rows.ravel() if fits else None

    def read_quickly(self, piece: Piece) -> list[float] | None:
        """Return many lines of one value at once, or None if any of them needs a closer look."""
        dialect, chosen, text = self.table.dialect, self.table.chosen, piece.text
        if not self.one_to_a_line or self.run_together or self.count or not piece.ends_line:
            return None
        if any(mark in text for mark in ("#", "%", "//", '"')):
            return None
        if dialect.decimal_comma and dialect.delimiter != ",":
            text = text.replace(",", ".")
        try:
            cells = [line for line in text.split("\n") if line]
            if chosen and self.layout.column:
                cells = [line.split(dialect.delimiter)[chosen[0]] for line in cells]
            elif chosen:
                cells = [line.split(dialect.delimiter, chosen[0])[chosen[0]] for line in cells]
            elif dialect.delimiter:
                cells = [line.rstrip(f"{dialect.delimiter} ") for line in cells]
            misleads = "_" in "".join(cells) or (dialect.delimiter == "\t" and not chosen and "\t" in text)
            return None if misleads else list(map(float, cells))
        except (ValueError, IndexError):
            return None

    def _cells(self, line: str) -> list[str]:
        if not self.table.chosen:
            return self.table.dialect.split(clean(line))
        cells = self.table.dialect.split_row(line)
        return [cells[index] for index in self.table.chosen if index < len(cells)]

    def _is_comment(self, row: Piece) -> bool:
        if clean(row.text):
            return False
        if not self.table.chosen or row.text.startswith("sep="):
            return True
        cells = self._cells(row.text)
        if len(cells) < len(self.table.chosen) or not all(map(is_value, cells)):
            return True
        # After a delimiter, the mark starts a note and not the line.
        if re.match(r' *[\t,;|"]', row.text) and self.table.dialect.delimiter and row.text[0] != "\t":
            return False
        if self.table.numbered_notes and re.match(r"#\d", row.text):
            return False
        if not self.warned:
            self.warned = True
            warnings.warn(
                f"line {row.line} is skipped as a comment, though it has a value. "
                "If such lines are rows, add --no-comments",
                SeqdecWarning,
                2,
            )
        return True

    def _require_columns(self, row: Piece, cells: list[str]) -> None:
        chosen, names = self.table.chosen, self.table.names
        if chosen and (len(cells) < len(chosen) or not row.ends_line):
            raise SeqdecError(f"there is no value in column {max(chosen) + 1}")
        by_heading = chosen and not self.layout.column
        if by_heading and (count := len(self.table.dialect.split(clean(row.text)))) > len(names):
            raise SeqdecError(f"it has {count} values under {len(names)} column names")

    def _end_line(self) -> None:
        if self.one_to_a_line is None:
            self.one_to_a_line = self.count == 1
        if not self.layout.reflow and (self.count != 1 if self.one_to_a_line else self.count % self.width):
            problem = _layout_problem(self.count, self.width, self.one_to_a_line)
            if self.sampled_rows == self.width and not self.one_to_a_line:
                problem += f" There are {self.width:,} lines, so each column may be a frame."
            raise (WrongLength if self.one_to_a_line else NotWholeFrames)(problem, self.count)
        self.count = 0


def read_hex(file: IO[str], width: int) -> Iterator[list[float]]:
    """Yield the frame on each line: highest bit first, and then zeros to fill a digit or a byte."""
    for number, line in enumerate(iter(lambda: file.readline(width + PIECE), ""), 1):
        if bits := _hex_bits(line, number):
            if not 0 <= len(bits) - width < 8 or "1" in bits[width:]:
                raise NotWholeFrames(
                    f"line {number}: found {len(bits)} bits; expected a frame of {width}, then "
                    "only zeros to fill a byte"
                )
            yield list(map(float, bits[:width]))


def read_hex_stream(file: IO[str]) -> Iterator[list[float]]:
    """Yield four bits a digit, whatever the lines."""
    for piece in read_pieces(file):
        yield [float(bit) for row in piece.rows() for bit in _hex_bits(row.text, row.line)]


def _hex_bits(line: str, number: int) -> str:
    digits = re.sub(r"0[xX]|[\s,:]", "", clean(line))
    if not re.fullmatch("[0-9a-fA-F]*", digits):
        raise SeqdecError(f"line {number}: {digits[:40]!r} is not hexadecimal")
    return digits and format(int(digits, 16), f"0{4 * len(digits)}b")


def _bits_run_together(rows: list[list[str]]) -> bool:
    """Return whether the words are strings of bits, such as 0110, and not numbers."""
    words = [word for row in rows for word in row]
    if "".join(words).strip("01"):
        return False
    return any(len(word) > 3 or (len(word) > 1 and word[0] == "0") for word in words) or (
        len(words) == len(rows) and any(len(word) > 1 for word in words)
    )


def _doubt_thousands(cells: list[str]) -> None:
    """Object to a cell such as 1,200 beside whole numbers such as 950: it is more likely 1200 than 1.2."""
    for mark in ",.":
        marked = (cell for cell in cells if mark in cell)
        if (first := next(marked, "")) and all(
            may_group_thousands(cell, mark) for cell in chain([first], marked)
        ):
            if not any(re.fullmatch(r"[-+]?[1-9]\d{1,2}", cell) for cell in cells):
                continue
            doubt = f"{first} could have a thousands separator. If so, save the numbers without one"
            if mark == ",":
                raise SeqdecError(f"{doubt}; if it is a decimal comma, add --decimal-comma")
            warnings.warn(f"{doubt}, since it is read with a decimal point", SeqdecWarning, 2)


def _layout_problem(count: int, width: int, one_to_a_line: bool) -> str:
    if one_to_a_line:
        return f"it has {count} values, and the lines before it have one each"
    comma = " If they are one number with a decimal comma, add --decimal-comma." * (count == 2)
    return (
        f"its {count:,} values are not a whole number of frames of {width:,}. To take one column "
        f"use --column; if frames run on from line to line, --reflow.{comma}"
    )
