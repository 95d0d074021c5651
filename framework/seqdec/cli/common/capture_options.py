"""The options of the commands that read a file of soft values or bits."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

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
