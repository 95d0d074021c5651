"""`seqdec decode`: from received frames to messages."""

from collections.abc import Iterator
from contextlib import contextmanager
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
from seqdec.cli.common.progress import progress
from seqdec.errors import SeqdecError, WrongLength

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from seqdec.code.base import Code
    from seqdec.code.parent import Parent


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
        typer.Option("--soft", help="Print a-posteriori LLRs: of the message, or with --codeword of that."),
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=4096, help="Threads to use; for a file, by default all cores."),
    ] = None,
) -> None:
    """Decode soft values or hard bits, to the most likely message."""
    from seqdec.cli.common.decoded_blocks import Columns
    from seqdec.cli.common.decoding import decode_and_print
    from seqdec.cli.common.ordered_work import count_cores
    from seqdec.files.captures.frames import open_frames
    from seqdec.files.captures.layout import Layout, parse_soft_range
    from seqdec.registry.loading import load_decoder

    limit = {} if max_false_alarm is None else {"max_false_alarm": max_false_alarm}
    if soft and size:
        raise SeqdecError("--soft gives the reliability of each bit, and --list whole words: choose one")
    spec, opened = plugin_spec(decoder), open_code(code, overrides)
    if soft and spec["name"].lower() == "ml":
        spec["name"] = "bcjr"  # Its hard decisions are those of ml.
    build = partial(load_decoder, spec, opened, **limit)
    try:
        loaded = build()
    except SeqdecError as error:
        if soft and spec["name"] == "bcjr":
            others = "Soft output needs bcjr, or for an LDPC or turbo code --decoder bp or turbo"
            raise SeqdecError(f"{error}. {others}. --list 2 shows how near the next codeword is") from None
        raise
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(
        input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends, depunctured
    )
    with open_frames(file, layout) as reader, progress(reader), _hinting(loaded.code):
        llrs = reader.llrs(loaded.code.codeword_bits, _keep_mask(loaded.code))
        blocks = (-llr if flip_sign else llr for llr in llrs)
        columns, is_live = Columns(hexadecimal, size, codeword, soft), reader.size is None
        decode_and_print(
            loaded, build, blocks, columns, format, workers or (1 if is_live else count_cores()), is_live
        )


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
