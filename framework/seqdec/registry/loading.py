"""From a name, a path or a mapping to a plugin that is ready to use."""

import inspect
import re
import warnings
from collections.abc import Mapping
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

from seqdec.bound import BitErrorBound, ComplexityBound, ErrorBound
from seqdec.channel import Channel, axes_of
from seqdec.code.base import NOTE_KEYS, Code
from seqdec.code.families import build_code
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError, SeqdecWarning, quote, suggest
from seqdec.files.options import given_options, parse_options
from seqdec.files.text.encoding import decode_text
from seqdec.files.yaml.entries import Entries
from seqdec.files.yaml.reader import read_mapping
from seqdec.registry.catalogue import find_file
from seqdec.registry.discovery import registry

Spec = str | Mapping[str, Any]
_MAX_REFERENCES = 16
_MATRIX_NAME = re.compile(r"\.(mat|np[yz]|alist|qc|mtx)(:\w+)?$", re.IGNORECASE)
_MATRIX_START = re.compile(rb"MATLAB|\x93NUMPY|PK\x03\x04|# Created by Octave")


def load_code(code: Spec | PathLike[str], /, **overrides: Any) -> Code:
    """A code from a catalogue name, a YAML file or a mapping. Keywords override its keys.

    Examples
    --------
    >>> code = load_code("conv-2-1-16", message_bits=60)
    >>> code.message_bits, code.codeword_bits
    (60, 152)
    """
    entries, title = _follow_references(Entries(_as_entries(code), overrides))
    with entries.locating():
        if "family" not in entries:
            hints = [key for key in entries if suggest(key, ["family"]).startswith("Did")]
            found = f" Did you mean it by {quote(hints[0])}?" if hints else ""
            raise SeqdecError(f"a code needs the key 'family', or the 'name' of another code.{found}")
    family = _find("family", entries, "family")
    for name in ("designed_distance", "sparse_checks"):
        if inspect.isfunction(getattr(family, name, None)):
            mistake = f"`{name}` of the family {family.name} is a method, but decoders read it as a value"
            warnings.warn(f"{mistake}. Add @property", SeqdecWarning, stacklevel=2)
    built = build_code(family, entries)
    built.title = title
    with entries.locating():
        _ = built.message_bits  # Builds the matrix, so that a bad one fails here.
    return built


def load_channel(channel: Spec = "awgn", /, **options: Any) -> Channel:
    """A channel by name, or from a mapping with `name` and its options."""
    entries = Entries(_as_entries(channel), options)
    known = registry().entries["channel"].get(str(entries.get("name")).lower())
    for axis in entries.keys() & (axes_of(known.value) if known else ()):
        raise SeqdecError("this is no option: sweep it in the experiment, or pass it to transmit", key=axis)
    return _build("channel", entries)


def load_decoder(decoder: Spec | Code = DEFAULT_DECODER, code: Code | None = None, **options: Any) -> Decoder:
    """A decoder for `code`. `load_decoder(code)` gives the default, `ml`."""
    if isinstance(decoder, Code):
        if code is not None:
            raise SeqdecError("the decoder's name comes before the code: load_decoder(name, code)")
        return load_decoder(DEFAULT_DECODER, decoder, **options)
    return _build("decoder", Entries(_as_entries(decoder), options), code)


def load_bound(bound: Spec, /, **options: Any) -> ComplexityBound | ErrorBound | BitErrorBound:
    """A bound on effort or on the error rate, by name."""
    return _build("bound", Entries(_as_entries(bound), options))


def _as_entries(spec: object) -> Entries:
    if isinstance(spec, str | PathLike):
        return Entries({"name": spec})
    if isinstance(spec, Mapping):
        return Entries(spec)
    raise SeqdecError(f"expected a name or a mapping, got {quote(spec)}")


def _read_code_file(name: str | PathLike[str], folder: Path) -> tuple[Path, Entries]:
    try:
        path = find_file("code", name, folder)
        entries = read_mapping(path)
    except SeqdecError:
        refuse_matrix(str(name), folder)
        raise
    if not entries.keys() & {"family", "name"}:
        refuse_matrix(str(name), folder)
    return path, entries


def refuse_matrix(name: str, folder: Path) -> None:
    """Of a file that defines no code, say so if it looks like a matrix."""
    head = b""
    if isfile(folder / name):  # noqa: PTH113
        with (folder / name).open("rb") as file:
            head = file.read(2**16)
    text = decode_text(head)
    if re.search(r"\bfamily\W*:", text, re.IGNORECASE):
        return
    lines = [line for line in text.splitlines() if line.strip()[:1] not in "#%"]
    rows = sum(bool(re.fullmatch(r"""(\w+ *=)?[-+.e\d\s,;|"'\[\]]+""", line.strip())) for line in lines)
    if _MATRIX_NAME.search(name) or _MATRIX_START.match(head) or 2 * rows > len(lines):
        raise SeqdecError(
            f"{name} looks like a matrix file, which does not say whether it is G or H. Name it in a code "
            f"file, under 'generator' or 'parity_check':\n  family: linear\n  parity_check: {name}"
        ) from None


def _follow_references(entries: Entries) -> tuple[Entries, str]:
    """Replace `name` by the keys of the code that it names. Beside `family`, it is only a title."""
    title = ""
    for _ in range(_MAX_REFERENCES):
        if "name" not in entries:
            return entries, title
        if "family" in entries:
            return entries, str(entries.pop("name"))
        with entries.locating("name"):
            path, base = _read_code_file(entries["name"], entries.folder("name"))
        del entries["name"]
        # What was said about the named code need not hold for the one that the overrides make of it.
        changed = entries.keys() - NOTE_KEYS
        modified = bool(changed - {"message_bits"})
        resized = entries.get("message_bits") not in (None, base.get("message_bits"))
        if resized and "send" in base.keys() - changed and not isinstance(base["send"], Mapping):
            modified = True
            stale = f"the 'send' of {path.stem} was written for its own message_bits: give another, or null"
            warnings.warn(stale, SeqdecWarning, stacklevel=3)
        for key in NOTE_KEYS if modified else ["spectrum"] if changed else []:
            base.pop(key, None)
        entries, title = Entries(base, entries), title or path.stem + " (modified)" * modified
    raise SeqdecError(f"the code {title} refers to itself, or through more than {_MAX_REFERENCES} files")


def _find(kind: str, entries: Entries, name_key: str) -> Any:
    """The class that `name_key` names. That key is taken off."""
    with entries.locating():
        if name_key not in entries:
            raise SeqdecError(
                f"a {kind} given as a mapping needs the key 'name', as in {{name: ..., option: ...}}"
            )
    with entries.locating(name_key):
        if "(" in str(entries[name_key]):
            raise SeqdecError(
                f"{quote(entries[name_key])} is the command line's form. Here options go in a mapping, as in "
                "{name: osd, order: 1}, or are keywords"
            )
        return registry().find(kind, entries.pop(name_key)).value


def _build(kind: str, entries: Entries, *arguments: Any) -> Any:
    plugin = _find(kind, entries, "name")
    options = parse_options(plugin.Options, entries)
    with entries.locating():
        return plugin(*arguments, **given_options(options))
