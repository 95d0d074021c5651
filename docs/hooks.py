"""What MkDocs adds to the manual: the commands and plugins as they are installed, and formulas as MathML."""

import html
import inspect
import re
from collections.abc import Iterable, Iterator
from typing import Any

from typer.main import get_command

import seqdec
from seqdec.cli import build_app
from seqdec.registry.discovery import is_built_in, registry

# The pages explain these once, for all plugins of a kind.
_SHARED = {*seqdec.Code.Options.model_fields, "extended", "max_false_alarm", "max_effort", "max_memory_mb"}


def _table(heading: str, rows: Iterable[list[str]]) -> str:
    lines = [" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in rows]
    rule = " | ".join(["---"] * (heading.count("|") + 1))
    return "\n".join(f"| {line} |" for line in [heading, rule, *lines]) if lines else ""


def _options(plugin: Any) -> Iterator[list[str]]:
    described = plugin.Options.model_json_schema().get("properties", {})
    for key, field in plugin.Options.model_fields.items():
        if key not in _SHARED:
            default = (
                "required" if field.is_required() else f"`{field.default}`" * (field.default is not None)
            )
            yield [f"`{key}`", default, described[key].get("description", "")]


def _plugins(kind: str) -> Iterator[str]:
    for name, entry in sorted(registry().entries[kind].items()):
        if is_built_in(entry.origin):
            yield f"### `{name}`"
            yield inspect.cleandoc(entry.value.__doc__)
            yield _table("key | default | meaning", _options(entry.value))


def _commands() -> Iterator[str]:
    for name, command in get_command(build_app()).commands.items():  # type: ignore[attr-defined]
        yield f"## `seqdec {name}`"
        yield command.help
        rows = [((one.secondary_opts or one.opts)[0], one.help or "") for one in command.params]
        yield _table("argument | meaning", ([f"`{flag}`", meaning] for flag, meaning in rows))


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = re.sub(r"<!-- plugins: (\w+) -->", lambda found: "\n\n".join(_plugins(found[1])), markdown)
    return re.sub("<!-- commands -->", lambda _: "\n\n".join(_commands()), markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Browsers render MathML themselves, so the site needs no script from elsewhere."""
    from latex2mathml.converter import convert

    def rendered(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(
        r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', rendered, content, flags=re.DOTALL
    )
