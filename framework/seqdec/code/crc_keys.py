"""A CRC as people write it. A polynomial in the wrong notation is the classic mistake."""

import re
import unicodedata
import warnings
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from seqdec.code.crc import DARC_BITS, MAX_BITS, NAMED, Crc
from seqdec.code.crc_catalogue import catalogue, plain_name
from seqdec.errors import SeqdecError, SeqdecWarning, quote, suggest
from seqdec.files.options import Options, parse_options

Number = Annotated[str, WithJsonSchema({"type": ["string", "integer"]})]

_BASES = {"0x": 16, "0b": 2, "0o": 8}
# Other polynomials that are often copied from tables: those of ARC, DNP, Ethernet and Castagnoli.
_WELL_KNOWN = [*NAMED.values(), *map(Crc, (0x18005, 0x13D65, 0x104C11DB7, 0x11EDC6F41))]
_AMBIGUOUS = {
    **dict.fromkeys(["CRC-CCITT", "CRC-16/CCITT"], "CRC-16/CCITT-FALSE or XMODEM"),
    "CRC-11": "nr-crc11",
    "CRC-16": "nr-crc16 or lte-crc16",
    "CRC-24": "nr-crc24a, nr-crc24b or nr-crc24c",
}


class CrcKeys(Options):
    bits: int | None = Field(None, ge=1)
    """The degree, up to 64. A polynomial given as a number needs it."""
    polynomial: Number
    """A sum such as x^6 + x + 1; or a number, with or without its top term: octal as typed, 0x or 0b."""
    initial: Number = "0"
    """The register's start value."""
    final_xor: Number = "0"
    """Added to the remainder. With unknown, it is decoded too, and its bits follow the message."""
    padding: int = Field(0, ge=0, le=2**16)
    """Zeros that follow the message into the division, and are not sent."""


def read_crc(value: Any) -> Crc:
    """From a name, a sum of powers, or a mapping.

    >>> read_crc("x^6 + x^5 + 1") == read_crc({"bits": 6, "polynomial": "0x21"}) == read_crc("NR-CRC6")
    True
    """
    if isinstance(value, Crc):
        return value
    if isinstance(value, Mapping):
        return _from_keys(parse_options(CrcKeys, value))
    text = str(value).strip()
    if "+" in text:
        return Crc(_polynomial(text, None))
    if re.fullmatch(r"(0[xbo])?[0-9a-f_]+", text, re.IGNORECASE):
        raise SeqdecError(
            f"a bare number does not say whether it has its top term: 0x1021 could have degree 12 or 16. "
            f"Write {{bits: ..., polynomial: {text[:40]}}}, a sum such as x^6 + x + 1, or a name"
        )
    name = re.sub(r"[\s_]", "-", text.lower())
    return NAMED[name] if name in NAMED else _catalogued(text)


def _catalogued(text: str) -> Crc:
    for name, entry in catalogue().items():
        if plain_name(name) == plain_name(text):
            if others := _AMBIGUOUS.get(name):
                doubt = (
                    f"{name} is read as the catalogue has it, as {entry.name}. Other sources mean {others}"
                )
                if text != name:
                    raise SeqdecError(f"{quote(text)} could be {entry.name}, or {others}: give the full name")
                warnings.warn(f"{doubt}: give the full name", SeqdecWarning, 2)
            return entry.crc
    nearest = suggest(text, [*NAMED, *map(str.lower, catalogue())])
    hint = nearest if nearest.startswith("Did") else suggest(text, NAMED)
    raise SeqdecError(
        f"unknown CRC {quote(text)}. {hint} The names of Greg Cook's catalogue are known too. Others are "
        "written as in x^6 + x + 1, or as {bits, polynomial, initial, final_xor}"
    )


def write_crc(crc: Crc) -> dict[str, Any]:
    """One form however it was given, so that stored results depend on no name."""
    numbers = {key: crc.as_hex(getattr(crc, key)) for key in ("polynomial", "initial")}
    numbers["final_xor"] = "unknown" if crc.final_xor is None else crc.as_hex(crc.final_xor)
    return {"bits": crc.bits, **numbers} | ({"padding": crc.padding} if crc.padding else {})


def _from_keys(keys: CrcKeys) -> Crc:
    polynomial = _polynomial(keys.polynomial.strip(), keys.bits)
    bits = polynomial.bit_length() - 1
    mask = keys.final_xor.strip()
    final_xor = None if mask.lower() == "unknown" else _register(mask, bits, "final_xor")
    return Crc(polynomial, _register(keys.initial.strip(), bits, "initial"), final_xor, keys.padding)


def _polynomial(text: str, bits: int | None) -> int:
    hint = ""
    if "+" in text:
        polynomial = _sum(text)
        degree = polynomial.bit_length() - 1
        if bits not in (None, degree):
            raise SeqdecError(f"the polynomial has degree {degree}, not {bits}", key="bits")
        _require_degree(degree)
    elif bits is None:
        raise SeqdecError("a number may have its top term or not, so give the degree too", key="bits")
    else:
        _require_degree(bits)
        hint = _other_reading(text, bits)
        polynomial = _number(text, bits + 1, "polynomial", hint) | 1 << bits
    if not polynomial & 1:
        raise SeqdecError(
            f"{Crc(polynomial).as_text()} lacks the term 1, so its last check bit would be constant."
            + (hint or " Is it in reversed or Koopman notation?" * ("+" not in text))
        )
    if hint and all(polynomial != known.polynomial for known in _WELL_KNOWN):
        read = Crc(polynomial).as_text()
        warnings.warn(f"the CRC is read as {read}.{hint} If not, write it as that sum", SeqdecWarning, 2)
    return polynomial


def _require_degree(degree: int) -> None:
    if not (1 <= degree <= MAX_BITS or degree == DARC_BITS):
        raise SeqdecError(f"expected a degree from 1 to {MAX_BITS}, or the 82 of CRC-82/DARC, got {degree}")


def _sum(text: str) -> int:
    polynomial = 0
    plain = unicodedata.normalize("NFKC", text).lower()  # Superscripts too.
    for term in re.sub(r"[\s{}]", "", plain).split("+"):
        if not (match := re.fullmatch(r"(1)|[xd](?:(?:\^|\*\*)?([0-9]{1,4}))?", term)):
            raise SeqdecError(f"cannot read the term {quote(term)}; write it as in x^6 + x + 1")
        power = 0 if match[1] else int(match[2] or 1)
        if polynomial >> power & 1:
            raise SeqdecError(f"the term {quote(term)} is there twice")
        polynomial |= 1 << power
    return polynomial


def _number(text: str, bits: int, key: str, hint: str = "") -> int:
    try:
        number = int(text, _BASES.get(text[:2].lower(), 8))
    except ValueError:
        problem = f"cannot read {quote(text)}."
    else:
        if 0 <= number < 1 << bits:
            return number
        problem = f"{quote(text)} does not fit in {bits} bits."
    advice = " Numbers are octal unless they start with 0x or 0b; in Python, pass them as text"
    raise SeqdecError(problem + (hint or advice), key=key)


def _other_reading(text: str, bits: int) -> str:
    """A sentence, if the digits are those of a well-known polynomial in another base or notation."""
    digits = text.lower().removeprefix("0x").lstrip("0")
    bases = {"x": "hexadecimal"} | ({} if text[:2].lower() in _BASES else {"d": "decimal", "b": "binary"})
    for known in (crc for crc in _WELL_KNOWN if crc.bits == bits):
        for notation, number in known.numbers().items():
            for form, base in bases.items():
                if format(number, form) == digits:
                    meant = known.as_hex(known.polynomial)
                    return f" If {text} is {base}, in {notation} notation, write 'polynomial: {meant}'."
    return ""


def _register(text: str, bits: int, key: str) -> int:
    ones = (1 << bits) - 1
    if ones > 7 and text in (str(ones), f"{ones:b}"):
        raise SeqdecError(f"numbers are octal as typed; for all ones write '0x{ones:X}'", key=key)
    number = _number(text, bits, key)
    if text.isdigit() and 7 < number < ones:
        warnings.warn(f"{key} is read as octal, 0x{number:X}. Start it with 0x, 0b or 0o", SeqdecWarning, 2)
    return number
