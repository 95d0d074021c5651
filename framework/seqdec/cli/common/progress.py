"""This module shows the progress through a file of frames."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from seqdec.cli.common.output import console

if TYPE_CHECKING:
    from seqdec.receiver.captures.frames import FrameReader


@contextmanager
def progress(reader: "FrameReader") -> Iterator[None]:
    """Show a bar on standard error, unless the rows themselves are scrolling past."""
    if not sys.stderr.isatty() or sys.stdout.isatty():
        yield
        return
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=reader.size)
        reader.source.on_read = lambda count: progress.advance(task, count)
        yield
