"""Writes the commands, the plugins and the API into the reference pages, from the code and its docstrings.

Run it, or `make docs`, after changing one of those. A test holds the pages to its output.
"""

import ast
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from typer.main import get_command

import seqdec
from seqdec.cli import build_app
from seqdec.registry.discovery import is_built_in, registry

PAGES = [Path(__file__).with_name(name) for name in ("api.md", "built-in.md", "reference.md")]

# The pages explain these once, for all plugins of a kind.
_SHARED = {
    *seqdec.Code.Options.model_fields,
    *seqdec.Decoder.Options.model_fields,
    "max_effort",
    "max_memory_mb",
}
_SHARED.add("extended")
# Superseded hooks of a decoder, and what only the core calls of a Parent.
_UNLISTED = {"search_unchecked", "search_frame", "select", "masked", "remainders", "repeats"}


def _table(heading: str, rows: Iterable[list[str]]) -> str:
    lines = [" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in rows]
    rule = " | ".join(["---"] * (heading.count("|") + 1))
    return "\n".join(f"| {line} |" for line in [heading, rule, *lines]) if lines else ""


def _markdown(docstring: str | None) -> str:
    """Turns the sections of a NumPy-style docstring into lists, and its examples into code blocks."""
    text, *sections = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(docstring or ""), flags=re.MULTILINE)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title != "Examples":
            body = re.sub(r"^(\S.*?)(?: : (.*))?\n {4}", _as_item, body, flags=re.MULTILINE).replace(
                "\n    ", "\n  "
            )
        text += f"{title}:\n\n{body}"
    return re.sub(
        r"^>>>.*(\n.+)*", lambda found: f"```pycon\n{found[0]}\n```", text, flags=re.MULTILINE
    ).strip()


def _as_item(found: re.Match[str]) -> str:
    return f"- `{found[1]}`" + (f" ({found[2]}): " if found[2] else ": ")


def _plugins(kind: str) -> Iterator[str]:
    for name, entry in sorted(registry().entries[kind].items()):
        if is_built_in(entry.origin):
            fields = entry.value.Options.model_fields
            rows = (
                [
                    f"`{key}`",
                    "required" if field.is_required() else f"`{field.default}`" * (field.default is not None),
                    _option_meaning(entry.value.Options, key),
                ]
                for key, field in fields.items()
                if key not in _SHARED
            )
            yield from (
                f"### `{name}`",
                _markdown(entry.value.__doc__),
                _table("key | default | meaning", rows),
            )


def _option_meaning(options: Any, key: str) -> str:
    return options.model_json_schema()["properties"][key].get("description", "")


def _commands() -> Iterator[str]:
    for name, command in get_command(build_app()).commands.items():  # type: ignore[attr-defined]
        # The help comes from the annotations, since an older Typer loses that of an argument.
        declared = inspect.signature(pkgutil.resolve_name(f"seqdec.cli.{name}:command")).parameters
        meanings = {key: getattr(one.annotation, "__metadata__", [None])[0] for key, one in declared.items()}
        rows = [
            [f"`{(one.secondary_opts or one.opts)[0]}`", getattr(meanings[one.name], "help", None) or ""]
            for one in command.params
        ]
        yield from (f"## `seqdec {name}`", command.help, _table("argument | meaning", rows))


def _tree(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _signature(function: ast.FunctionDef) -> str:
    """Without its annotations, whose aliases would tell a reader less than the docstring does."""
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return f"{function.name}({re.sub(r'^(self|cls)(, )?', '', ast.unparse(function.args))})"


def _members(kind: type) -> Iterator[tuple[str, str, str | None]]:
    """Yields the name, the heading and the docstring of each public member, with the class's own first."""
    for base in kind.__mro__:
        if not base.__module__.startswith("seqdec"):
            continue
        body = _tree(base).body
        body = [
            node
            for part in body
            for node in (part.body + part.orelse if isinstance(part, ast.If) else [part])
        ]
        for node, after in zip(body, [*body[1:], None], strict=True):
            if isinstance(node, ast.FunctionDef):
                is_value = any("property" in ast.unparse(mark) for mark in node.decorator_list)
                yield node.name, node.name if is_value else _signature(node), ast.get_docstring(node)
            elif isinstance(node, ast.AnnAssign | ast.Assign):
                name = ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
                has_text = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
                yield name, name, after.value.value if has_text else None


def _api(*names: str) -> Iterator[str]:
    for name in names:
        thing = pkgutil.resolve_name(name)
        if inspect.ismodule(thing):
            yield from (f"### `{name}`", _markdown(thing.__doc__))
            defined = [key for key, value in vars(thing).items() if inspect.getmodule(value) is thing]
            for key in getattr(thing, "__all__", defined):
                if inspect.isfunction(function := getattr(thing, key)) and not key.startswith("_"):
                    yield from (f"#### `{_signature(_tree(function))}`", _markdown(function.__doc__))
        elif inspect.isfunction(thing):
            yield from (f"### `{_signature(_tree(thing))}`", _markdown(thing.__doc__))
        else:
            yield from (f"### `{thing.__name__}`", _markdown(thing.__doc__))
            if not issubclass(thing, Exception):
                yield from _class_members(thing)


def _class_members(kind: type) -> Iterator[str]:
    members: dict[str, tuple[str, str | None]] = {}
    for name, heading, text in _members(kind):
        if not name.startswith("_") and name not in _UNLISTED and not members.get(name, ("", None))[1]:
            members[name] = heading, text
    brief = {heading: text for heading, text in members.values() if text and "\n\n" not in text}
    yield _table("member | meaning", ([f"`{heading}`", text] for heading, text in brief.items()))
    if bare := [f"`{heading}`" for heading, text in members.values() if not text]:
        yield f"It also has {', '.join(bare)}."
    for heading, text in members.values():
        if text and heading not in brief:
            yield from (f"#### `{kind.__name__}.{heading}`", _markdown(text))


def filled(page: str) -> str:
    """Returns the page with fresh text between each `<!-- KIND: NAMES -->` and its `<!-- end -->`."""
    writers = {"plugins": _plugins, "commands": _commands, "api": _api}

    def fill(found: re.Match[str]) -> str:
        parts = filter(None, writers[found[2]](*found[3].split()))
        return "\n\n".join([found[1], *parts, "<!-- end -->"])

    return re.sub(r"(<!-- (plugins|commands|api):?(.*?)-->).*?<!-- end -->", fill, page, flags=re.DOTALL)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text()))
