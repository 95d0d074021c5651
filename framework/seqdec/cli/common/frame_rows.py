"""Decoded frames as rows, printed as they come."""

import json
import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Any

from seqdec.cli.common.output import Format, console, say
from seqdec.errors import SeqdecError, SeqdecWarning

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from seqdec.decoder.base import Decoder
    from seqdec.files.captures.frames import FrameReader

Row = dict[str, Any]
_MOST_VALUES = 2**20
# A table's columns in their order, each with its heading and the layout of a cell.
_TABLE = {
    "frame": ("frame", ">5"),
    "discrepancy": ("discrepancy", ">11"),
    "corrected_bits": ("corrected", ">9"),
    "effort": ("effort", ">9"),
    "certified": ("certified", "<9"),
    "message": ("message", "<"),
    "rank": ("rank", ">4"),
    "codeword": ("codeword", "<"),
    "failed": ("failed", "<6"),
    "false_alarm": ("false alarm", ">11"),
}


def decoded_rows(
    decoder: "Decoder", blocks: Iterator["NDArray"], hexadecimal: bool, size: int | None, with_codeword: bool
) -> Iterator[Row]:
    """A row for each frame, or with `size` for each word of its list. A failed frame has no message."""
    import numpy as np

    from seqdec.decoder.false_alarm import chance_of_fit

    code, words = decoder.code, size or 1
    may_fail = not decoder.exact or getattr(decoder.options, "max_false_alarm", None) is not None
    step = max(1, _MOST_VALUES // (words * code.codeword_bits))
    frames = exhausted = failed = 0
    for llr in (block[start : start + step] for block in blocks for start in range(0, len(block), step)):
        if not frames:
            _check_sign(decoder, llr[:8])
        result = decoder.decode_list(llr, size) if size else decoder.decode(llr)
        heard, codewords = llr.repeat(words, axis=0), result.codeword.reshape(-1, code.codeword_bits)
        columns = {
            "frame": np.arange(frames, frames + len(llr)).repeat(words).tolist(),
            "message": bit_strings(result.message.reshape(-1, code.message_bits), hexadecimal),
            "discrepancy": map(json_number, result.discrepancy.ravel().tolist()),
            "corrected_bits": (((heard < 0) != codewords) & (heard != 0)).sum(axis=1).tolist(),
            "effort": result.effort.repeat(words).tolist(),
            "certified": result.certified.repeat(words).tolist(),
            **({"rank": [*range(1, words + 1)] * len(llr)} if size else {}),
            **({"codeword": bit_strings(codewords, hexadecimal)} if with_codeword else {}),
            **({"failed": result.failed.repeat(words).tolist()} if may_fail else {}),
            "false_alarm": chance_of_fit(code.message_bits, heard, codewords).tolist(),
        }
        for declined, *cells in zip(result.failed.repeat(words).tolist(), *columns.values(), strict=True):
            row = dict(zip(columns, cells, strict=True))
            if not declined:
                yield row
            elif row.get("rank", 1) == 1:
                yield row | dict.fromkeys(row.keys() & {"message", "codeword"})
        frames, exhausted, failed = (
            frames + len(llr),
            exhausted + result.exhausted.sum(),
            failed + result.failed.sum(),
        )
    if exhausted:
        say(
            f"warning: {exhausted:,} of {frames:,} frames exhausted the budget, so they may not be ML",
            "yellow",
        )
    if failed:
        say(f"{failed:,} of {frames:,} frames failed, and have no message")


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


def print_rows(rows: Iterator[Row], format: Format) -> None:
    first = next(rows)
    rows, write = chain([first], rows), sys.stdout.write
    if format == Format.json:
        for index, row in enumerate(rows):
            write(f"{',' if index else '['}\n{json.dumps(row)}")
        write("\n]\n")
    elif format == Format.csv:
        write(",".join(first) + "\n")
        for row in rows:
            write(",".join(["" if cell is None else str(cell) for cell in row.values()]).lower() + "\n")
    else:
        keys = [key for key in _TABLE if key in first]
        widths = {key: max(len(key), len(first[key] or "")) for key in first.keys() & {"message", "codeword"}}
        line = "  ".join(f"{{:{_TABLE[key][1]}{widths.get(key, '')}}}" for key in keys) + "\n"
        write(line.format(*(_TABLE[key][0] for key in keys)))
        for row in rows:
            write(line.format(*[_cell(key, row[key]) for key in keys]))


def _cell(key: str, value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.2g}" if key == "false_alarm" else f"{value:.6g}"
    return ("no", "yes")[value] if isinstance(value, bool) else "-" if value is None else value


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
