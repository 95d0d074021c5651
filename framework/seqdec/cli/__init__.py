"""The command line. Each command imports what it needs when it runs, so that --help is instant."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from seqdec.cli.common.output import say
from seqdec.errors import SeqdecError, SeqdecWarning

# In the order of --help. Each is the function `command` in the file of its name.
_COMMANDS = (
    *("run", "report", "budget", "replay"),
    *("bound", "forecast", "info", "spectrum", "encode", "decode", "stream", "trace"),
    *("list", "check", "schema"),
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"seqdec {metadata.version('seqdec')}")
        raise typer.Exit


def _seqdec(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact maximum-likelihood decoding of short binary codes, and bounds on what it costs."""


def build_app(commands: Sequence[str] = _COMMANDS) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
    )
    app.callback()(_seqdec)
    for name in commands:
        app.command(name)(import_module(f"seqdec.cli.{name}").command)
    return app


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return build_app()


def _as_own_process() -> None:
    """What imports create lives to the end, so collecting it at the start or the exit only takes time."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        _as_own_process()
    named = [name for name in _COMMANDS if name in arguments[:1]]
    said = set()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A name that the locale cannot write must not end a run.

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}", "yellow")

    with warnings.catch_warnings(action="always", category=SeqdecWarning):
        warnings.showwarning = show_warning
        try:
            build_app(named or _COMMANDS)(arguments, prog_name="seqdec")
        except (SeqdecError, OSError, MemoryError) as error:
            say(f"error: {str(error) or 'out of memory'}", "red")
            sys.exit(2)
