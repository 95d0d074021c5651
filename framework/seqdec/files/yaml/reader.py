"""YAML as people type it.

YAML 1.1 turns 0133 into 91 and 1:1:8 into 3668. Here a scalar becomes a number only if it is written
as a plain decimal one; all else stays text, for the key's own schema to read.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from seqdec.errors import SeqdecError, quote
from seqdec.files.text.encoding import as_label, decode_text, read_bytes
from seqdec.files.text.spelling import canonical
from seqdec.files.yaml.entries import Entries, Place

MAX_BYTES = 32 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 2_000_000
_TOO_MANY = f"past the limit of {MAX_VALUES:,} values"
_TOO_LONG = f"the file is {_TOO_MANY}. Keep a large matrix in a file of its own, and give that file's name"
# libyaml slows down with the square of the nesting, which only the builder limits.
_MOST_OPENERS_TO_COUNT = 20_000

_INTEGER = re.compile(r"-?(0|[1-9][0-9]{0,17})")
_FLOAT = re.compile(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_CLOSERS = (yaml.SequenceEndEvent, yaml.MappingEndEvent)
_SAFE_TAGS = {None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "map", "seq"))}


def read_mapping(path: Path) -> Entries:
    """The keys and values of a YAML file."""
    content = parse_yaml(decode_text(read_bytes(path, MAX_BYTES)), path)
    if not isinstance(content, Entries):
        found = "nothing" if content is None else quote(content)
        hint = ". A matrix file is named in a code file, under 'generator' or 'parity_check'"
        is_matrix = re.match(r"\d+[\s,;]+\d", str(content))
        raise SeqdecError(
            f"{path}: expected lines of the form 'key: value', found {found}{hint if is_matrix else ''}"
        )
    return content


def parse_yaml(text: str, path: Path | None = None) -> Any:
    """The value of a YAML document. Without a path, its keys have no places."""
    # Word processors and web pages bring these; YAML would keep them as part of the value.
    text = text.translate({0xA0: " ", 0x2212: "-"})
    try:
        if _fewest_values(text) > MAX_VALUES:
            raise _error(path, 1, _TOO_LONG)
        return _Builder(text, path).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabs = " (indent with spaces, not tabs)" if re.search(r"^ *\t", text, re.MULTILINE) else ""
        raise _error(path, line + 1, f"not valid YAML: {error.problem}{tabs}") from None
    except yaml.YAMLError as error:
        raise _error(path, 1, f"not a YAML text: {getattr(error, 'reason', error)}") from None


def _fewest_values(text: str) -> int:
    """A quick lower bound for a long text: libyaml counts its events without making an object of each."""
    if len(text) <= MAX_VALUES or not yaml.__with_libyaml__:
        return 0
    # All events are values but the ends of collections, and each of these marks opens two at most.
    openers = sum(map(text.count, "[{:?")) + len(re.findall(r"-(?!\s*-?\w)", text))
    if openers > _MOST_OPENERS_TO_COUNT:
        return 0
    parser: Any = yaml.CBaseLoader(text)
    return parser.raw_parse() - 2 * openers - 5


def _error(path: Path | None, line: int, message: str) -> SeqdecError:
    error = SeqdecError(message)
    error.place = str(Place(path, line)) if path else None
    return error


def _scalar(event: Any) -> Any:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 100 and _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


class _Builder:
    """Builds values from the parser's events, counting an alias as all that it stands for."""

    def __init__(self, text: str, path: Path | None) -> None:
        self.events: Iterator[Any] = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        self.path = path
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.characters = 0
        self.has_aliases = False

    def fail(self, event: Any, message: str) -> SeqdecError:
        return _error(self.path, event.start_mark.line + 1, message)

    def document(self) -> Any:
        content = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (found := self.value(event, 0)) is not None:
                if content is not None:
                    raise self.fail(event, "a second YAML document starts here; keep one to a file")
                content = found
        return content

    def value(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self.fail(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fail(event, f"*{event.anchor} refers to nothing that was defined before it")
            content, values, characters = self.anchors[event.anchor]
            self.has_aliases = True
            self.count(event, values, characters)
            return content
        if event.tag not in _SAFE_TAGS:
            raise self.fail(event, f"the tag {quote(event.tag)} is not allowed")
        values, characters = self.values, self.characters
        self.count(event, 1, len(getattr(event, "value", "")))
        if isinstance(event, yaml.ScalarEvent):
            content = _scalar(event)
            if "\ufffd" in event.value:
                content = as_label(content, self.path)
        elif isinstance(event, yaml.SequenceStartEvent):
            content = [self.value(item, depth + 1) for item in iter(self.next_item, None)]
        else:
            content = self.mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = content, self.values - values, self.characters - characters
        return content

    def count(self, event: Any, values: int, characters: int) -> None:
        self.values += values
        self.characters += characters
        if self.values > MAX_VALUES or self.characters > MAX_BYTES:
            expanded = f"with its aliases expanded, the file is {_TOO_MANY} or {MAX_BYTES // 2**20} MB"
            raise self.fail(event, expanded if self.has_aliases else _TOO_LONG)

    def next_item(self) -> Any:
        event = next(self.events)
        return None if isinstance(event, _CLOSERS) else event

    def mapping(self, start: Any, depth: int) -> Entries:
        entries, lines = Entries(), dict[str, int]()
        for event in iter(self.next_item, None):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self.fail(event, "a key must be a plain name")
            key = canonical(event.value)
            if key in lines:
                raise self.fail(event, f"the key {quote(key)} is given twice, first on line {lines[key]}")
            lines[key] = line
            entries[key] = self.value(next(self.events), depth + 1)
        if self.path:
            entries.start = Place(self.path, start.start_mark.line + 1)
            entries.places = {key: Place(self.path, line) for key, line in lines.items()}
        merged = entries.pop("<<", [])
        layers = merged[::-1] if isinstance(merged, list) else [merged]
        if not all(isinstance(layer, Entries) for layer in layers):
            raise self.fail(start, "'<<' merges mappings only")
        return Entries(*layers, entries)
