"""From the name of a code or an experiment to its YAML file."""

from collections.abc import Iterator, Mapping
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

from seqdec.errors import SeqdecError
from seqdec.files.yaml.reader import read_mapping
from seqdec.registry.discovery import Entry, is_built_in, registry

_KIND_UNDER_KEY = {"family": "family", "channel": "channel", "decoders": "decoder", "bounds": "bound"}


def find_file(kind: str, name: str | PathLike[str], folder: Path = Path()) -> Path:
    """The file that `name` means in a file of `folder`.

    A catalogue name wins over a file without an extension, unless it is a built-in that yields. The
    built-in files always mean each other.
    """
    text = str(name)
    path, key = folder / text, text.strip().lower()
    exists = isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long.)
    if isinstance(name, str) and (entry := registry().entries[kind].get(key)):
        if registry().has_yielded(kind, key) and _holds_built_ins(folder):
            return _file_of(registry().built_ins[kind, key])
        return path if exists and entry.yields else _file_of(entry)
    if exists or "/" in text or path.suffix.lower() in (".yaml", ".yml", ".json"):
        return path
    if kind == "code" and key in registry().entries["family"]:
        raise SeqdecError(
            f"{text} is a family of codes. Define one in a file or a mapping, with 'family: {text}'"
        )
    return _file_of(registry().find(kind, text))


def yielded_bounds(path: Path) -> list[str]:
    """Returns the bounds of a built-in experiment whose names a plugin has taken. It runs without them."""
    named = _classes_named(read_mapping(path)) if _holds_built_ins(path.parent) else ()
    return [name for kind, name in named if kind == "bound" and registry().has_yielded(kind, name)]


def _holds_built_ins(folder: Path) -> bool:
    values = (entry.source for entry in registry().built_ins.values())
    return any(isinstance(value, Path) and value.parent == folder for value in values)


def _file_of(entry: Entry) -> Path:
    """Workers and stored results know a class by its name alone. So a built-in file cannot keep a class
    that has yielded, and it must not get the plugin's in silence."""
    found = registry()
    if is_built_in(entry.origin) and any(found.has_yielded(*key) for key in found.built_ins):
        for kind, name in _classes_named(read_mapping(entry.value)):
            if found.has_yielded(kind, name) and (entry.yields or kind != "bound"):
                raise SeqdecError(
                    f"the {entry.kind} {entry.name} needs the built-in {kind} {name!r}, but "
                    f"{found.find(kind, name).origin} has taken that name. Rename that plugin, or run a "
                    f"copy of {entry.value} to use it instead"
                )
    return entry.value


def _classes_named(node: Any, kind: str | None = None) -> Iterator[tuple[str, str]]:
    """The kind and name of each plugin class in a YAML document."""
    if isinstance(node, Mapping):
        for key, value in node.items():
            yield from _classes_named(value, kind if key == "name" else _KIND_UNDER_KEY.get(key))
    elif isinstance(node, list):
        for member in node:
            yield from _classes_named(member, kind)
    elif kind:
        yield from ((kind, name) for name in str(node).lower().replace(",", " ").split())
