"""`seqdec decode`: from received frames to messages."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated, Any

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
from seqdec.cli.common.output import Format, say
from seqdec.cli.common.progress import progress
from seqdec.errors import SeqdecError


def command(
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
    soft: Annotated[
        bool,
        typer.Option(
            "--soft",
            help="Print a-posteriori LLRs, of the message or with --codeword of that, and the confidence.",
        ),
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=4096, help="Threads to use; for a file, by default all cores."),
    ] = None,
) -> None:
    """Decode soft values or hard bits, to the most likely message."""
    from seqdec.cli.common.table_text import as_text, print_blocks
    from seqdec.receiver.advice.length_hints import hinting
    from seqdec.receiver.captures.frames import open_frames
    from seqdec.receiver.captures.layout import Layout, parse_soft_range
    from seqdec.receiver.captures.punctured_places import keep_mask
    from seqdec.receiver.decoded_blocks import Columns
    from seqdec.receiver.decoding import Decoding
    from seqdec.registry.loading import load_decoder

    limit: dict[str, Any] = {} if max_false_alarm is None else {"max_false_alarm": max_false_alarm}
    if soft and size:
        raise SeqdecError("--soft gives the reliability of each bit, and --list whole words: choose one")
    build = partial(load_decoder, plugin_spec(decoder), **limit)
    decoding = Decoding(build, open_code(code, overrides), Columns(hexadecimal, size, codeword, soft))
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(
        input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends, depunctured
    )
    with open_frames(file, layout) as reader, progress(reader), hinting(decoding.code):
        llrs = reader.llrs(decoding.code.codeword_bits, keep_mask(decoding.code))
        blocks = (-llr if flip_sign else llr for llr in llrs)
        render = partial(as_text, format=format)
        print_blocks(decoding.results(blocks, render, workers, is_live=reader.size is None), format)
        _sum_up(decoding.totals)


def _sum_up(totals: Counter[str]) -> None:
    of_all = f"of {totals['frames']:,} frames"
    if totals["exhausted"]:
        say(
            f"warning: {totals['exhausted']:,} {of_all} exhausted the budget, so they may not be ML. "
            "seqdec forecast estimates the effort that frames need",
            "yellow",
        )
    if totals["approximate"]:
        say("The soft output is approximate")
    if totals["ties"]:
        say(f"{totals['ties']:,} {of_all} have a tie: another codeword fits as well as the one given")
    if totals["failed"]:
        say(f"{totals['failed']:,} {of_all} failed, and have no message")
