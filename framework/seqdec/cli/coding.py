"""Commands that encode and decode files."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seqdec.cli.frame_rows import bit_strings, decoded_rows, print_rows
from seqdec.cli.output import (
    CodeArgument,
    Format,
    FormatOption,
    SetOption,
    console,
    open_code,
    plugin_spec,
)
from seqdec.errors import SeqdecError, WrongLength

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from seqdec.code.base import Code
    from seqdec.code.parent import Parent
    from seqdec.files.captures.frames import FrameReader

InputFormat = StrEnum(
    "InputFormat",
    ["auto", "text", "npy", "mat", "float32", "float64", "int16", "int8", "uint8", "bits", "hex", "packed"],
)
File = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A file, or - for standard input. FILE.mat:NAME picks an array."),
]
InputOption = Annotated[
    InputFormat,
    typer.Option(
        case_sensitive=False,
        metavar="FORMAT",
        help=f"One of {', '.join(InputFormat)}. Raw files need it, unless their extension tells.",
    ),
]
Column = Annotated[
    str | None, typer.Option(metavar="NAME", help="Take one column of a CSV file, by name or from 1.")
]
Reflow = Annotated[bool, typer.Option("--reflow", help="Let frames run on from one line to the next.")]
HeadingLines = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, help="The values start after N lines, where that is not evident."),
]
NoComments = Annotated[
    bool, typer.Option("--no-comments", help="A line that starts with #, % or // is a row like any other.")
]
DecimalComma = Annotated[
    bool, typer.Option("--decimal-comma", help="Read 1,5 as one number, where that is not evident.")
]
FlipSign = Annotated[
    bool, typer.Option("--flip-sign", help="Positive means 1, as in GNU Radio. By default it means 0.")
]
SoftRange = Annotated[
    str | None,
    typer.Option(metavar="A:B", help="Offset values, from a sure 0 to a sure 1: 0:7 for 3 bits."),
]
Depunctured = Annotated[
    bool, typer.Option("--depunctured", help="The file has a filler in each punctured place.")
]
Hex = Annotated[bool, typer.Option("--hex", help="Print bits in hexadecimal, padded with zeros at the end.")]


def encode(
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


def decode(
    code: CodeArgument,
    file: File = Path("-"),
    decoder: Annotated[
        str, typer.Option(metavar="NAME", help="With any options, as in 'ml(max_effort=1e6)'.")
    ] = "ml",
    input_format: InputOption = InputFormat.auto,
    flip_sign: FlipSign = False,
    column: Column = None,
    reflow: Reflow = False,
    decimal_comma: DecimalComma = False,
    hexadecimal: Hex = False,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
    heading_lines: HeadingLines = None,
    no_comments: NoComments = False,
    soft_range: SoftRange = None,
    depunctured: Depunctured = False,
    size: Annotated[
        int | None,
        typer.Option("--list", metavar="N", min=1, help="Give the N likeliest codewords of each frame."),
    ] = None,
    max_false_alarm: Annotated[
        float | None,
        typer.Option(metavar="P", help="Fail the frames whose false-alarm chance is above this."),
    ] = None,
    codeword: Annotated[bool, typer.Option("--codeword", help="Print the corrected codeword too.")] = False,
) -> None:
    """Decode soft values or hard bits, to the most likely message."""
    from seqdec.files.captures.frames import open_frames
    from seqdec.files.captures.layout import Layout, parse_soft_range
    from seqdec.registry.loading import load_decoder

    limit = {} if max_false_alarm is None else {"max_false_alarm": max_false_alarm}
    loaded = load_decoder(plugin_spec(decoder), open_code(code, overrides), **limit)
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(
        input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends, depunctured
    )
    with open_frames(file, layout) as reader, progress(reader), _hinting(loaded.code):
        llrs = reader.llrs(loaded.code.codeword_bits, _keep_mask(loaded.code))
        blocks = (-llr if flip_sign else llr for llr in llrs)
        print_rows(decoded_rows(loaded, blocks, hexadecimal, size, codeword), format)


def _keep_mask(code: "Code") -> "NDArray | None":
    """Which places of a depunctured frame were sent."""
    import numpy as np

    from seqdec.code.base import parent_of

    parent = parent_of(code)
    inner = parent.code if parent else code
    sent = np.ones(inner.codeword_bits, bool)
    if trellis := inner.trellis:
        steps = trellis.message_steps if trellis.termination == "truncated" else trellis.steps
        sent = trellis.sent[: steps * trellis.outputs].copy()
    if parent:
        if (np.diff(parent.positions) <= 0).any():
            return None
        places = np.flatnonzero(sent)
        sent[np.delete(places, parent.positions)] = False
        if not trellis:  # A shortened bit has no place in the frame.
            sent = sent[sent | _ever_set(parent)]
    return sent


def _ever_set(parent: "Parent") -> "NDArray":
    from seqdec import gf2

    return parent.code.multiply(gf2.null_space(parent.checks)).max(axis=0) > 0


@contextmanager
def _hinting(code: "Code") -> Iterator[None]:
    from seqdec.code.length_hints import length_hint

    try:
        yield
    except WrongLength as error:
        hint = length_hint(code, error.values)
        raise SeqdecError(
            f"{str(error).removesuffix('.')}. Note that {hint}" if hint else str(error)
        ) from None


@contextmanager
def progress(reader: "FrameReader") -> Iterator[None]:
    """A bar on standard error, unless the rows themselves are scrolling past."""
    if not sys.stderr.isatty() or sys.stdout.isatty():
        yield
        return
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=reader.size)
        reader.source.on_read = lambda count: progress.advance(task, count)
        yield
