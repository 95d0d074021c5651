"""`seqdec encode`: from messages to codewords."""

import sys
from pathlib import Path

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
from seqdec.cli.common.frame_rows import bit_strings, print_rows, progress
from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code
from seqdec.cli.common.output import Format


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
    from seqdec.files.captures.frames import open_frames
    from seqdec.files.captures.layout import Layout

    loaded = open_code(code, overrides)
    layout = Layout(input_format, column, reflow, heading_lines=heading_lines, no_comments=no_comments)
    with open_frames(file, layout) as reader, progress(reader):
        words = (
            word
            for block in reader.bits(loaded.message_bits)
            for word in bit_strings(loaded.encode(block), hexadecimal)
        )
        if format == Format.table:
            sys.stdout.writelines(f"{word}\n" for word in words)
        else:
            print_rows(({"frame": frame, "codeword": word} for frame, word in enumerate(words)), format)
