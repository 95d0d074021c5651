"""This module tells what a capture looks like, whatever it was said to be."""

import re

import numpy as np
from numpy.typing import NDArray

from seqdec.files.text.encoding import detect_encoding

_NUMBERS = re.compile(r"^ *(-?[\d.][-+\d.eE]{0,24}[\s,;]+){3}", re.MULTILINE)
_HEX_LINES = re.compile(rb"[\s\d]*[a-f][\s\da-f]*", re.IGNORECASE)


def is_hexadecimal(head: bytes) -> bool:
    return bool(_HEX_LINES.fullmatch(head))


def is_raw(head: bytes, format: str) -> bool:
    """Return whether the values are raw, and not text after all: printable, with a line of numbers."""
    if format == "bits":
        return bool(head) and not head.strip(b"\0\1")
    text = head.decode(detect_encoding(head), "replace").replace("\r", "")
    printable = "\ufffd" not in text and "".join(text.split()).isprintable()
    return not (printable and _NUMBERS.search(text))


def doubt(block: NDArray, format: str) -> str | None:
    """Return a warning if the values look like another kind, since those decode to certified nonsense."""
    values = block.ravel()
    if values.any() and np.isin(values, (0, 1)).all():
        return "has only 0 and 1; is it --input-format bits?"
    if format in ("float32", "float64"):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if len(sizes) and np.mean((sizes < 1e-15) | (sizes > 1e15)) > 0.1:
            return f"has wild values; is it really little-endian {format}?"
        if len(values) >= 16 and values[::2].any() != values[1::2].any():
            return f"has a zero in every second place; is it complex, or not {format}?"
    if not values.any() or not values.min() >= 0:
        return None
    if format == "uint8":
        if values.max() < 128:
            return (
                f"starts with no value above {values.max():g}, which means all zeros. {offset_advice(values)}"
            )
    elif block.dtype.kind != "u" and (
        len(values) >= 16 or (values.min() == 0 and (values == values.round()).all())
    ):
        return (
            f"starts with no negative value, which means all zeros. LLRs have a sign. {offset_advice(values)}"
        )
    return None


def offset_advice(values: NDArray) -> str:
    bits = int(min(np.nan_to_num(values.max()), 2.0**32)).bit_length() or 1
    if bits == 8:
        return "For offset values from 0 to 255 add --input-format uint8"
    return f"Give the range of offset values: for {bits} bits, --soft-range 0:{2**bits - 1}"


def is_depunctured(block: NDArray, sent: NDArray[np.bool_]) -> bool:
    """Return whether one value fills the punctured places, and is too rare elsewhere to be chance."""
    values = block.ravel()
    kept = np.resize(sent, len(values))
    fillers = values[~kept]
    if not len(fillers) or not kept.any() or (fillers != fillers[0]).any():
        return False
    is_erasure = fillers[0] in (0, 127, 128) and not np.isin(values, (0, 1)).all()
    return (is_erasure or len(fillers) >= 16) and np.mean(values[kept] == fillers[0]) ** len(fillers) < 1e-3


def is_padded(head: bytes, width: int) -> bool:
    """Return whether packed bits have zeros wherever frames of whole bytes would, beyond chance."""
    size = -(-width // 8)
    rows = np.frombuffer(head, np.uint8, len(head) // size * size).reshape(-1, size)
    bits, padding = np.hsplit(np.unpackbits(rows, axis=1), [width])
    return width > 1 and padding.size > 5 and not padding.any() and bits.mean() > 0.25
