"""`seqdec stream`: from a continuous convolutional stream to bits or frames."""

import os
import sys
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seqdec.cli.common.capture_options import (
    Column,
    DecimalComma,
    Depunctured,
    File,
    FlipSign,
    HeadingLines,
    Hex,
    InputFormat,
    InputOption,
    NoComments,
    Reflow,
    SoftRange,
)
from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code, plugin_spec
from seqdec.cli.common.output import Format
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.code.base import Code

Randomizer = StrEnum("Randomizer", ["ccsds", "ccsds-long"])


def command(
    code: CodeArgument,
    file: File = Path("-"),
    sync: Annotated[
        str | None, typer.Option(metavar="HEX", help="The marker that starts each frame, such as 1ACFFC1D.")
    ] = None,
    frame_bits: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=2**24, help="The decoded bits of a frame, with its marker."),
    ] = None,
    packed: Annotated[
        bool, typer.Option("--packed", help="Write bytes, highest bit first, for another program.")
    ] = False,
    hexadecimal: Hex = False,
    format: FormatOption = Format.table,
    decoder: Annotated[
        str, typer.Option(metavar="NAME", help="With any options, as in 'ml(max_memory_mb=2000)'.")
    ] = "ml",
    overrides: SetOption = None,
    input_format: InputOption = InputFormat.auto,
    flip_sign: FlipSign = False,
    soft_range: SoftRange = None,
    depunctured: Depunctured = False,
    column: Column = None,
    reflow: Reflow = False,
    decimal_comma: DecimalComma = False,
    heading_lines: HeadingLines = None,
    no_comments: NoComments = False,
    differential: Annotated[
        bool, typer.Option("--differential", help="Undo NRZ-M after decoding: a one is a change of level.")
    ] = False,
    derandomize: Annotated[
        Randomizer | None,
        typer.Option(case_sensitive=False, help="Remove this sequence from what follows each marker."),
    ] = None,
) -> None:
    """Decode a continuous convolutional code, from a file or a live pipe, to bits or frames."""
    from seqdec.cli.common.stream_output import BitWriter, FrameWriter
    from seqdec.receiver.captures.frames import open_frames
    from seqdec.receiver.captures.layout import Layout, parse_soft_range
    from seqdec.receiver.captures.stream_values import StreamReader
    from seqdec.receiver.streams.delivery import BitDelivery, FrameDelivery
    from seqdec.receiver.streams.framing import Framer
    from seqdec.receiver.streams.loading import load_period
    from seqdec.receiver.streams.markers import parse_marker
    from seqdec.receiver.streams.reception import Receiver
    from seqdec.registry.loading import load_decoder

    if (sync is None) != (frame_bits is None):
        raise SeqdecError("--sync and --frame-bits go together, as in --sync 1ACFFC1D --frame-bits 8192")
    if packed and (hexadecimal or format != Format.table):
        raise SeqdecError("--packed writes bare bytes, so it takes neither --hex nor --format")
    if derandomize and sync is None:
        raise SeqdecError("--derandomize needs --sync, since the sequence starts after each marker")
    form = (None if packed else format), hexadecimal
    delivery = (
        BitDelivery(BitWriter(*form), differential)
        if sync is None
        else FrameDelivery(
            FrameWriter(*form), differential, Framer(parse_marker(sync), frame_bits or 0), derandomize
        )
    )
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends)

    def with_changes(changes: list[str]) -> "Code":
        return open_code(code, [*(overrides or []), *changes])

    build = partial(load_decoder, plugin_spec(decoder))
    receiver = Receiver(partial(load_period, with_changes, build, depunctured), delivery)
    try:
        with open_frames(file, layout, StreamReader) as reader:
            receiver.receive(-block.ravel() if flip_sign else block.ravel() for block in reader.llrs(1))
    except BrokenPipeError:  # The next program has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
