"""The arguments and options that several commands take."""

from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seqdec.cli.common.output import Format
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.code.base import Code

FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")
]
CodeArgument = Annotated[
    str, typer.Argument(metavar="CODE", help="A catalogue name, a YAML file, or FAMILY(KEY=VALUE, ...).")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key of the code. May be repeated."),
]
Folders = Annotated[list[Path], typer.Argument(metavar="DIR...", help="Folders that seqdec run wrote.")]


def settings(pairs: list[str] | None) -> dict[str, Any]:
    from seqdec.files.yaml.reader import parse_yaml

    parsed = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals or not key:
            raise SeqdecError(f"expected KEY=VALUE, got {pair!r}")
        parsed[key] = parse_yaml(value)
    return parsed


def plugin_spec(text: str) -> dict[str, Any]:
    """A name with options as reports write it: osd, or osd(order=3, max_effort=1e6)."""
    from seqdec.plugin import parse_label

    return parse_label(text)


def code_spec(text: str) -> str | dict[str, Any]:
    """A name or a file, or a code or a family with keys: golay24(shorten=2), reed-muller(order=1, ...)."""
    from seqdec.registry.discovery import registry

    if not ("(" in text and text.rstrip().endswith(")")) or isfile(text):  # noqa: PTH113
        return text
    spec = plugin_spec(text)
    kinds = registry().kinds_named(spec["name"].lower())
    return {"family": spec.pop("name"), **spec} if "family" in kinds and "code" not in kinds else spec


def open_code(name: str, overrides: list[str] | None) -> "Code":
    from seqdec.registry.loading import load_code

    return load_code(code_spec(name), **settings(overrides))
