"""`seqdec encode`: from messages to codewords."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from seqdec.cli.common.capture_options import (
    Column,
    File,
    HeadingLines,
    Hex,
    InputFormat,
    InputOption,
    NoComments,
    Reflow,
)
from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code
from seqdec.cli.common.output import Format
from seqdec.cli.common.progress import progress
from seqdec.cli.common.table_text import as_text, print_blocks
from seqdec.files.text.rows import Block, Words, bit_strings


def command(
    code: CodeArgument,
    file: File = Path("-"),
    input_format: InputOption = InputFormat.auto,
    column: Column = None,
    reflow: Reflow = False,
    hexadecimal: Hex = False,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
    heading_lines: HeadingLines = None,
    no_comments: NoComments = False,
) -> None:
    """Encode messages. Prints a codeword on each line, which decode can read."""
    from seqdec.receiver.captures.frames import open_frames
    from seqdec.receiver.captures.layout import Layout

    loaded = open_code(code, overrides)
    layout = Layout(input_format, column, reflow, heading_lines=heading_lines, no_comments=no_comments)
    with open_frames(file, layout) as reader, progress(reader):
        words = map(loaded.encode, reader.bits(loaded.message_bits))
        if format == Format.table:
            sys.stdout.writelines(f"{word}\n" for block in words for word in bit_strings(block, hexadecimal))
        else:
            print_blocks((as_text(block, format) for block in _numbered(words, hexadecimal)), format)


def _numbered(blocks: Iterable[Any], hexadecimal: bool) -> Iterator[Block]:
    import numpy as np

    first = 0
    for words in blocks:
        yield {"frame": np.arange(first, first := first + len(words)), "codeword": Words(words, hexadecimal)}
