"""What all plugins have in common."""

import re
from abc import ABC
from collections.abc import Mapping
from functools import singledispatch
from itertools import pairwise
from typing import Any, ClassVar

from seqdec.errors import SeqdecError
from seqdec.files import options as schemas
from seqdec.files.options import parse_options
from seqdec.files.yaml.reader import parse_yaml

# As in YAML, a quote counts only at the start of a value, so that a file's name may have an apostrophe.
_TOKEN = re.compile(r"""(?<=[=\[{,:])\s*(?:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*')|[\[\]{}(),]""")


class Plugin(ABC):
    """A named class with validated options. The first line of its docstring describes it in lists."""

    name: ClassVar[str]
    options: Any

    class Options(schemas.Options):
        pass

    def __init__(self, **options: Any) -> None:
        self.options = parse_options(self.Options, options)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {label_of(self)}>"


# What the core asks of a plugin. These are functions, so that no attribute of a subclass can clash with them.


def summary_of(plugin: Plugin | type[Plugin]) -> str:
    kind = plugin if isinstance(plugin, type) else type(plugin)
    return (kind.__doc__ or "").strip().partition("\n")[0]


@singledispatch
def definition_of(plugin: Plugin) -> dict[str, Any]:
    """All that is needed to build this plugin again, as JSON."""
    return {"name": plugin.name, **plugin.options.model_dump(mode="json")}


@singledispatch
def label_of(plugin: Plugin) -> str:
    """The name, with the options that differ from their defaults."""
    changed: Mapping[str, Any] = plugin.options.model_dump(mode="json", exclude_defaults=True)
    settings = ", ".join(f"{key}={value}" for key, value in changed.items())
    return f"{plugin.name}({settings})" if settings else plugin.name


def _split_pairs(text: str) -> list[str]:
    """Return the parts between the commas that stand outside all brackets and quotes."""
    commas: list[int] = []
    opened: list[int] = []  # For each open bracket, how many commas came before it.
    for token in _TOKEN.finditer(text):
        if token[0] == ",":
            commas.append(token.start())
        elif token[0] in "[{(":
            opened.append(len(commas))
        elif token[0] in ")}]" and opened:
            del commas[opened.pop() :]
    return [text[start + 1 : stop] for start, stop in pairwise([-1, *commas, len(text)])]


def parse_label(text: str) -> dict[str, Any]:
    """The inverse of `label_of`.

    >>> parse_label("mine(order=3, taps=[1, 2])")
    {'name': 'mine', 'order': 3, 'taps': [1, 2]}
    """
    name, _, options = text.strip().removesuffix(")").partition("(")
    spec: dict[str, Any] = {"name": name.strip()}
    for pair in filter(str.strip, _split_pairs(options)):
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise SeqdecError(f"expected KEY=VALUE, got {pair!r}")
        spec[key.strip()] = parse_yaml(value)
    return spec
