"""Printing. Results go to standard output, all else to standard error."""

import json
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 5.0


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    # What is piped must not depend on the window that it was run in.
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=80 if piped else None)


def show(renderable: "RenderableType") -> None:
    out = console()
    if out.is_terminal:
        out.print(renderable)
        return
    with out.capture() as captured:
        out.print(renderable)
    text = captured.get().replace("\u2500", "-")
    print("\n".join(line.rstrip() for line in text.splitlines()), flush=True)


def say(message: str, style: str = "") -> None:
    from seqdec.reports.text import plain

    console(stderr=True).print(plain(message, style), soft_wrap=True)


@contextmanager
def working(task: str) -> Iterator[None]:
    """If the work inside takes a while, say what it is and how long it has run."""
    done, start, out = threading.Event(), time.monotonic(), console(stderr=True)

    def line() -> str:
        return f"{task}: {time.monotonic() - start:.0f} s"

    def tell() -> None:
        if done.wait(_QUIET_SECONDS):
            return
        if out.is_terminal:
            with out.status(line()) as status:
                while not done.wait(0.25):
                    status.update(line())
            return
        say(line())
        while not done.wait(_SECONDS_BETWEEN_LINES):
            say(line())

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield
    finally:
        done.set()
        teller.join()


def show_data(format: Format, document: Any, rows: list[dict[str, Any]]) -> None:
    """`document` as JSON, or `rows` as CSV."""
    from seqdec.reports.rows import to_csv

    print(json.dumps(document, indent=2) + "\n" if format == Format.json else to_csv(rows), end="")
