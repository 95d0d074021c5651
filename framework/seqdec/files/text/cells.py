"""Lines of numbers, as spreadsheets and scripts in any locale write them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from seqdec.errors import NotANumber, SeqdecError

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", re.IGNORECASE | re.ASCII)
_COMMA_NUMBER = re.compile(r"[-+]?(\d+(,\d+)?(e[-+]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
# What a spreadsheet leaves in a broken cell looks like a comment, and must not hide the rest of its row.
_BROKEN_CELL = r"#(?:N/A|N/?V|[A-Z]+[/0]*[!?]|#+(?=[,;\t]))"
_COMMENT = re.compile(f"{_BROKEN_CELL}|(#.*)")
_TYPESET = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\x1a": ""})


def plain(line: str) -> str:
    """Without typeset signs and spaces."""
    return line if line.isascii() and "\x1a" not in line else line.translate(_TYPESET)


def clean(line: str) -> str:
    """A line without its comment. Empty if it holds nothing but separators, or is Excel's sep= hint."""
    if "#" in line:
        line = _COMMENT.sub(lambda found: "" if found[1] else found[0], line)
    line = plain(line.rstrip("\r\n"))
    content = line.strip(' \t,;|"')
    return "" if not content or content.startswith(("%", "//", "sep=")) else line


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether it is a number with a decimal point or a decimal comma."""
    return is_number(cell.replace(",", "."))


def is_broken(cell: str) -> bool:
    """Whether it is a missing value, or a number with a slip in it."""
    return bool(re.match(rf"{_BROKEN_CELL}|[-+]?\d*[.,]\d|(?i:n/?a|null|none)$", cell))


def may_group_thousands(cell: str, mark: str) -> bool:
    """Whether it reads as a whole number too, if the mark separates thousands."""
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", cell))


def refuse_empty_cells(text: str, word: re.Pattern[str]) -> None:
    """In a file of one column, a line of "" is a value that was lost, and not an empty row."""
    if '""' not in text:
        return
    lines = text.split("\n")
    counts = [len(word.findall(clean(line))) for line in lines]
    filled = [index for index, count in enumerate(counts) if count]
    if filled and max(counts[index] for index in filled[len(filled) > 1 :]) == 1:
        for index in range(filled[0], filled[-1]):
            if lines[index].strip() == '""':
                raise SeqdecError(f"line {index + 1} has an empty cell")


def has_empty_cell(line: str) -> bool:
    """Whether two separators stand between two numbers. Tabs after a comma only line the numbers up."""
    return bool(re.search(r'\d"? *([,;|\t]) *(?:" *" *)?\1[\s,;|"]*\d', line))


def is_heading(line: str) -> bool:
    """Whether a line is a title or column names, and not numbers with a slip in them."""
    words = re.findall(r"""[^\s,;|"'\[\]]+""", line)
    if not words or is_number(words[0]) or re.match(r"[-+.]?\d|.[\d.]{3}|#", words[0]):
        return False
    return 2 * sum(map(is_number, words)) <= len(words)


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None for any run of white space."""
    decimal_comma: bool

    @classmethod
    def detect(cls, lines: Sequence[str], heading: str = "", decimal_comma: bool = False) -> "Dialect":
        """From the first lines of numbers, and the column names above them."""
        unquoted = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
        sample = "\n".join(unquoted)
        # Beside decimal points a comma may group thousands, so there it is left to be refused.
        commas = decimal_comma or not any("." in line for line in lines)
        for delimiter in ";|":
            if delimiter in sample:
                return cls(delimiter, commas)
        if "\t" in sample.strip() and not re.search(r",\s", sample):
            return cls("\t", commas)
        if "," not in sample or decimal_comma:
            return cls(None, commas)
        could_be = all(map(_COMMA_NUMBER.fullmatch, sample.split())) and "," not in heading
        # One 1,5 to a line could be two whole numbers, unless only the first is ever negative or alone.
        must_be = (
            len(sample.split()) > len(lines) or "-" in sample or any("," not in line for line in unquoted)
        )
        if could_be and must_be:
            return cls(None, commas)
        return cls(",", commas)

    def split(self, line: str) -> list[str]:
        if self.delimiter is None:
            return line.replace('"', " ").split()
        try:
            quoted = '"' in line
            reader = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
            cells = [cell.strip() for cell in (next(reader) if quoted else line.split(self.delimiter))]
        except csv.Error as error:
            raise SeqdecError(f"not a line of CSV: {error}") from None
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def split_row(self, line: str) -> list[str]:
        """The cells of a row that may hold notes. Only after a number does # start a comment."""
        cells = self.split(line)
        if "#" in line:
            starts = (cell.partition("#")[0].strip() for cell in cells)
            return [start if is_value(start) else cell for start, cell in zip(starts, cells, strict=True)]
        return cells

    def numbers(self, cells: Sequence[str]) -> list[float]:
        texts = [cell.replace(",", ".") for cell in cells] if self.decimal_comma else cells
        try:
            if "_" not in "".join(texts):  # Python would read 1_0 as 10.
                return list(map(float, texts))
        except ValueError:
            pass
        wrong = next(index for index, text in enumerate(texts) if not is_number(text))
        if not cells[wrong]:
            raise SeqdecError(f"value {wrong + 1} is empty")
        raise NotANumber(f"value {wrong + 1} is {cells[wrong][:40]!r}, not a number")
