"""`seqdec trace`: one frame's search, step by step."""

from pathlib import Path
from typing import Annotated

import typer

from seqdec.cli.common.capture_options import (
    Column,
    DecimalComma,
    Depunctured,
    FlipSign,
    HeadingLines,
    InputFormat,
    InputOption,
    NoComments,
    Reflow,
    SoftRange,
)
from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code, plugin_spec
from seqdec.cli.common.output import Format, say, show, show_data, working
from seqdec.errors import SeqdecError


def command(
    code: CodeArgument,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Received values, as for seqdec decode; - for a pipe."),
    ] = None,
    decoder: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With any options. By default, one that suits the code."),
    ] = None,
    ebn0: Annotated[float | None, typer.Option(metavar="DB", help="Draw a frame at this Eb/N0.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the drawn frame.")] = 0,
    frame: Annotated[int, typer.Option(metavar="N", min=0, help="Which frame of the file, from 0.")] = 0,
    sent: Annotated[
        str | None, typer.Option(metavar="BITS", help="The message that was sent, if known.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a page (.html) or a picture (.svg, .pdf, .png)."),
    ] = None,
    max_steps: Annotated[int, typer.Option(metavar="N", help="Summarise a search with more steps.")] = 2000,
    input_format: InputOption = InputFormat.auto,
    flip_sign: FlipSign = False,
    soft_range: SoftRange = None,
    depunctured: Depunctured = False,
    column: Column = None,
    reflow: Reflow = False,
    decimal_comma: DecimalComma = False,
    heading_lines: HeadingLines = None,
    no_comments: NoComments = False,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
) -> None:
    """Show the search for one frame: as a table of steps, a picture, or a page that plays it."""
    from seqdec.receiver.captures.layout import Layout, parse_soft_range
    from seqdec.receiver.one_frame import read_one_frame
    from seqdec.tracing.api import suffix_of, trace
    from seqdec.tracing.page import without_infinities

    if (file is None) == (ebn0 is None):
        raise SeqdecError("give either a FILE with the frame, or --ebn0 to draw one")
    if out:
        suffix_of(out)
    if sent is not None and sent.strip("01"):
        raise SeqdecError("--sent takes the message as zeros and ones")
    loaded = open_code(code, overrides)
    ends = None if soft_range is None else parse_soft_range(soft_range)
    layout = Layout(
        input_format, column, reflow, decimal_comma, heading_lines, no_comments, ends, depunctured
    )
    llr = None if file is None else read_one_frame(file, layout, loaded, frame)
    with working("Searching"):
        found = trace(
            loaded,
            -llr if flip_sign and llr is not None else llr,
            decoder=None if decoder is None else plugin_spec(decoder),
            ebn0_db=ebn0,
            seed=seed,
            message=None if sent is None else [*map(int, sent)],
            max_steps=max_steps,
        )
        if out:
            found.save(out)
    if format != Format.table:
        keys = "title", "effort", "effort_unit", "certified", "exhausted", "steps", "nodes_by_level", "note"
        document = {"message": "".join(map(str, found.message))} | {key: getattr(found, key) for key in keys}
        levels = [{"level": level, "nodes": nodes} for level, nodes in enumerate(found.nodes_by_level)]
        show_data(format, without_infinities(document), found.steps or levels)
    elif not out:
        show(found)
    if found.note and (out or format != Format.table):
        say(found.note, "yellow")
    if out:
        say(f"Saved in {out}")
