"""Commands that encode and decode files."""

import json
import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seqdec.cli.output import (
    CodeArgument,
    Format,
    FormatOption,
    SetOption,
    console,
    open_code,
    plugin_spec,
    say,
)
from seqdec.errors import SeqdecError, SeqdecWarning

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from seqdec.files.frames import FrameReader
    from seqdec.interfaces.code import Code
    from seqdec.interfaces.decoder import Decoder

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
    from seqdec.files.frames import open_frames
    from seqdec.files.layout import Layout

    loaded = open_code(code, overrides)
    layout = Layout(input_format, column, reflow, heading_lines=heading_lines, no_comments=no_comments)
    with open_frames(file, layout) as reader, _progress(reader):
        words = (
            word
            for block in reader.bits(loaded.message_bits)
            for word in bit_strings(loaded.encode(block), hexadecimal)
        )
        if format == Format.table:
            sys.stdout.writelines(f"{word}\n" for word in words)
        else:
            _stream(({"frame": frame, "codeword": word} for frame, word in enumerate(words)), format)


def decode(
    code: CodeArgument,
    file: File = Path("-"),
    decoder: Annotated[
        str, typer.Option(metavar="NAME", help="With any options, as in 'ml(max_effort=1e6)'.")
    ] = "ml",
    input_format: InputOption = InputFormat.auto,
    flip_sign: Annotated[
        bool, typer.Option("--flip-sign", help="Positive means 1, as in GNU Radio. By default it means 0.")
    ] = False,
    column: Column = None,
    reflow: Reflow = False,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Read 1,5 as one number, where that is not evident.")
    ] = False,
    hexadecimal: Hex = False,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
    heading_lines: HeadingLines = None,
    no_comments: NoComments = False,
    soft_range: SoftRange = None,
    depunctured: Depunctured = False,
) -> None:
    """Decode soft values or hard bits, to the most likely message."""
    from seqdec.files.frames import open_frames
    from seqdec.files.layout import Layout, parse_soft_range
    from seqdec.registry.loading import load_decoder

    loaded = load_decoder(plugin_spec(decoder), open_code(code, overrides))
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(
        input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends, depunctured
    )
    with open_frames(file, layout) as reader, _progress(reader):
        llrs = reader.llrs(loaded.code.codeword_bits, _keep_mask(loaded.code))
        blocks = (-llr if flip_sign else llr for llr in llrs)
        _stream(_decoded_rows(loaded, blocks, hexadecimal), format)


def _keep_mask(code: "Code") -> "NDArray | None":
    """Which places of a depunctured frame were sent."""
    if (trellis := code.trellis) is None:
        return None
    steps = trellis.message_steps if trellis.termination == "truncated" else trellis.steps
    return trellis.sent[: steps * trellis.outputs]


def _decoded_rows(
    decoder: "Decoder", blocks: Iterator["NDArray"], hexadecimal: bool
) -> Iterator[dict[str, Any]]:
    frame = exhausted = 0
    for llr in blocks:
        if not frame:
            _check_sign(decoder, llr[:8])
        result = decoder.decode(llr)
        corrected = (((llr < 0) != result.codeword) & (llr != 0)).sum(axis=1)
        exhausted += int(result.exhausted.sum())
        columns = (
            array.tolist() for array in (result.discrepancy, corrected, result.effort, result.certified)
        )
        for message, cost, count, effort, certified in zip(
            bit_strings(result.message, hexadecimal), *columns, strict=True
        ):
            yield {
                "frame": frame,
                "message": message,
                "discrepancy": json_number(cost),
                "corrected_bits": count,
                "effort": effort,
                "certified": certified,
            }
            frame += 1
    if exhausted:
        say(
            f"warning: {exhausted:,} of {frame:,} frames exhausted the budget, so they may not be ML",
            "yellow",
        )


def _check_sign(decoder: "Decoder", llr: "NDArray") -> None:
    """The wrong convention decodes to confident nonsense, so try the first frames both ways."""
    from seqdec.registry.loading import load_decoder

    try:
        quick = load_decoder("ml", decoder.code, max_effort=10**6)
    except SeqdecError:
        return
    given, flipped = quick.decode(llr), quick.decode(-llr)
    redundancy = len(llr) * (decoder.code.codeword_bits - decoder.code.message_bits)
    if redundancy >= 40 and flipped.discrepancy.sum() < 0.5 * given.discrepancy.sum():
        warnings.warn(
            "the frames fit the code far better with the opposite sign; see --flip-sign", SeqdecWarning, 2
        )


def json_number(value: float) -> float | str:
    """JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def bit_strings(rows: "NDArray", hexadecimal: bool) -> list[str]:
    import numpy as np

    if hexadecimal:
        return [row.tobytes().hex()[: (rows.shape[1] + 3) // 4] for row in np.packbits(rows, axis=1)]
    return [row.tobytes().decode() for row in rows + np.uint8(ord("0"))]


def _stream(rows: Iterator[dict[str, Any]], format: Format) -> None:
    """Print rows as they come."""
    first = next(rows)
    rows, write = chain([first], rows), sys.stdout.write
    if format == Format.json:
        for index, row in enumerate(rows):
            write(f"{',' if index else '['}\n{json.dumps(row)}")
        write("\n]\n")
    elif format == Format.csv:
        write(",".join(first) + "\n")
        sys.stdout.writelines(",".join(map(str, row.values())).lower() + "\n" for row in rows)
    else:
        write("frame  discrepancy  corrected     effort  certified  message\n")
        for row in rows:
            write(
                f"{row['frame']:5}  {float(row['discrepancy']):11.6g}  {row['corrected_bits']:9} "
                f" {row['effort']:9}  "
                f"{'yes' if row['certified'] else 'no':9}  {row['message']}\n"
            )


@contextmanager
def _progress(reader: "FrameReader") -> Iterator[None]:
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
