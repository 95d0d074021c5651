"""Text of any length as lines, in constant memory. A quoted cell may span lines."""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from seqdec.files.text.cells import plain

PIECE = 2**16
_OPENED = r'^(?:#(?!\d)|%).*|(?<![^\n,;\t|]) *"(?:[^"]++|"")*+'
_QUOTED = re.compile(rf'{_OPENED}"(?= *(?:[,;\t|\n]|\Z))', re.MULTILINE)
_QUOTED_OR_UNFINISHED = re.compile(rf'{_OPENED}(?:"(?= *(?:[,;\t|\n]|\Z))|\Z)', re.MULTILINE)


class Piece(NamedTuple):
    """Some whole lines, or part of a very long one. A carriage return stands for a quoted line break."""

    line: int
    text: str
    ends_line: bool

    def rows(self) -> Iterator["Piece"]:
        """Each line that is not blank, comments included."""
        number = self.line
        for text in self.text.split("\n"):
            if (kept := plain(text).replace("\r", " ")).strip(' \t,;|"'):
                yield Piece(number, kept, self.ends_line)
            number += 1 + text.count("\r")


def read_pieces(file: IO[str]) -> Iterator[Piece]:
    number, text = 1, ""
    while more := file.read(PIECE):
        text = _join_quoted(text + more, _QUOTED_OR_UNFINISHED if len(text) < PIECE else _QUOTED)
        lines, ended, text = text.rpartition("\n")
        if ended:
            yield Piece(number, lines, True)
            number += 1 + lines.count("\n") + lines.count("\r")
        elif len(text) > 2 * PIECE and "#" in text[:-PIECE]:  # A long comment.
            text = text[: text.index("#") + PIECE]
        elif len(text) > 2 * PIECE:
            start = text[:-PIECE]
            separator = next((mark for mark in ";\t ," if mark in start), None)
            head, _, rest = start.rpartition(separator) if separator else (start, "", "")
            yield Piece(number, head, False)
            text = rest + text[-PIECE:]
    yield Piece(number, _join_quoted(text, _QUOTED), True)


def _join_quoted(text: str, cell: re.Pattern[str]) -> str:
    if '"' not in text:
        return text
    return cell.sub(lambda found: found[0].replace("\n", "\r"), text.replace("\r", "\n"))
