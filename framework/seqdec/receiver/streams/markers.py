"""This module reads the marker that starts each frame, as people write it."""

import re
import warnings

import numpy as np

from seqdec.arrays import Bits
from seqdec.errors import SeqdecError, SeqdecWarning, quote

_LEAST_BITS, _MOST_BITS = 8, 192
# So many digits that are all 0 or 1 are binary, and half as many may be.
_SURELY_BINARY = 16


def parse_marker(text: str) -> Bits:
    """Return the bits of a marker in hexadecimal, in binary, or as a list of bytes.

    >>> {"".join(map(str, parse_marker(text))) for text in ("0x0A1F", "0b0000101000011111", "0xA, 0x1F")}
    {'0000101000011111'}
    """
    groups = re.findall(r"""[^\s,;:_'"\[\]{}]+""", text.lower())
    bits = _binary(groups)
    if bits is None:
        digits = _hexadecimal(groups, text)
        bits = format(int(digits, 16), f"0{4 * len(digits)}b") if re.fullmatch("[0-9a-f]+", digits) else ""
    if not _LEAST_BITS <= len(bits) <= _MOST_BITS:
        raise SeqdecError(
            f"--sync takes 2 to 48 hexadecimal digits, such as 1ACFFC1D, or 0b and 8 to 192 bits; "
            f"got {quote(text)}"
        )
    return np.array([*map(int, bits)], np.uint8)


def _binary(groups: list[str]) -> str | None:
    bits = "".join(group.removeprefix("0b") for group in groups)
    if not re.fullmatch("[01]+", bits) or len(bits) < _LEAST_BITS:
        return None
    if len(groups[0]) > 2 and groups[0].startswith("0b"):
        return bits
    if any(group.startswith("0b") for group in groups):
        return None
    if len(bits) >= _SURELY_BINARY or len(bits) == len(groups):
        warnings.warn(
            f"--sync is read as {len(bits)} bits. If it is hexadecimal, start it with 0x", SeqdecWarning, 3
        )
        return bits
    warnings.warn("--sync is read as hexadecimal. If it is binary, start it with 0b", SeqdecWarning, 3)
    return None


def _hexadecimal(groups: list[str], text: str) -> str:
    """Return the digits. A list of bytes may leave out leading zeros, and is refused if it may be decimal."""
    digits = [group.replace("0x", "") for group in groups]
    lengths = set(map(len, digits))
    if len(groups) > 1 and max(lengths) <= 2 and all(group.startswith("0x") for group in groups):
        return "".join(group.zfill(2) for group in digits)
    is_decimal = max(lengths, default=0) == 3 and all(
        group.isdecimal() and int(group) < 256 for group in groups
    )
    if len(groups) > 1 and (is_decimal or lengths == {1, 2}):
        raise SeqdecError(
            f"--sync {quote(text)} could be a list of bytes, or one number. "
            "Write each byte as two hexadecimal digits"
        )
    return "".join(digits)


def in_hexadecimal(marker: Bits) -> str:
    """Return the marker as --sync takes it."""
    bits = "".join(map(str, marker))
    return f"0b{bits}" if len(bits) % 4 else f"0x{int(bits, 2):0{len(bits) // 4}X}"
