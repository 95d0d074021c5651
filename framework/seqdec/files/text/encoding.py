"""Bytes to text, the same way for every kind of file."""

import codecs
import re
import unicodedata
import warnings
from contextlib import suppress
from pathlib import Path

from seqdec.errors import SeqdecError, SeqdecWarning

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def detect_encoding(head: bytes) -> str:
    """The codec for a file that starts with `head`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of an ASCII first character.
    if len(head) >= 2 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def looks_like_text(head: bytes, has_notes: bool = False) -> bool:
    """Notes may be in any script and code page, so with them little need be ASCII."""
    text = head.decode(detect_encoding(head), errors="replace")
    plain = sum(character in "\t\n\r" or " " <= character <= "~" for character in text)
    return (20 if has_notes else 2) * plain >= len(text) and not re.search("[\0-\x08\x0e-\x19]", text)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise SeqdecError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > max_bytes:
        raise SeqdecError(f"{path} is larger than the limit of {max_bytes // 2**20} MB for such a file")
    return data


def decode_text(data: bytes) -> str:
    """Text with plain newlines.

    Bytes of a legacy code page become U+FFFD: harmless in a comment, and an error in a name or number.
    """
    text = data.decode(detect_encoding(data[:4]), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def as_label(text: str, path: Path | None) -> str:
    """Text that will be shown. Its code page cannot be guessed, so the user hears if it was not Unicode."""
    if "\ufffd" in text:
        warnings.warn(f"{path} is not UTF-8, so some letters are lost; save it as UTF-8", SeqdecWarning, 2)
    return unicodedata.normalize("NFC", text)


def warn_of_unused_name(path: Path | str, name: str | None) -> None:
    if name:
        warnings.warn(f"{path} has no named arrays, so :{name} is ignored", SeqdecWarning, 2)


def split_array_name(path: Path) -> tuple[Path, str | None]:
    """`codes.mat:H` means the array H in codes.mat."""
    stem, colon, name = path.name.rpartition(":")
    if colon and stem.lower().endswith((".mat", ".npz")):
        return path.with_name(stem), name
    with suppress(OSError, ValueError):  # Octave's files have any extension.
        if stem and path.with_name(stem).is_file() and not path.exists():
            return path.with_name(stem), name
    return path, None
