"""Polynomials that were probably written in another convention than the one they are read in."""

import re
import warnings
from collections.abc import Sequence

from seqdec import SeqdecError, SeqdecWarning

Rows = Sequence[Sequence[str]]

# The standard generators of K = 7, 9 and 32, as C code has them: lowest bit first.
_REVERSED_STANDARDS = {
    "0x4f",
    "0x6d",
    "0x57",
    "0x1af",
    "0x11d",
    "0x1ed",
    "0x19b",
    "0x127",
    "0xf2d05351",
    "0xe4613c47",
}
_CCSDS_RATES = {"1101": "2-3", "110110": "3-4", "1101100110": "5-6", "11010101100110": "7-8"}
# Those of Mode S, 5G's CRC24C and CRC11, and M17, with their degrees.
_OTHER_CRCS = {0xFFF409: 24, 0xB2B117: 24, 0x621: 11, 0x5935: 16}


def refuse_decimal(rows: Rows) -> None:
    """GNU Radio's lists give themselves away by a minus sign, or by an 8 or a 9."""
    words = [word.lower() for row in rows for word in row]
    if not all(re.fullmatch(r"-?(0x[0-9a-f]{1,16}|[1-9][0-9]{0,19})", word) for word in words):
        return
    strange = [word for word in words if re.fullmatch(r"-.*|\d*[89]\d*", word)]
    if not strange or len(rows) > 1:
        return
    numbers = [int(word, 0) for word in words]
    keys = f"'generators: [{', '.join(hex(abs(number)) for number in numbers)}]', 'notation: lsb-first'"
    if min(numbers) < 0:
        keys += f""", 'invert: "{"".join("01"[number < 0] for number in numbers)}"'"""
        other = ""
    else:
        octal = ", ".join(f"{number:o}" for number in numbers)
        other = f". If they came from Python's 0o literals, write [{octal}]"
    raise SeqdecError(
        f"{strange[0]!r} is not octal. As GNU Radio writes them, generators are decimal (or 0x) and lowest "
        f"bit first, and a minus inverts that output. For that, write {keys}{other}",
        key="generators",
    )


def warn_of_binary(rows: Rows) -> None:
    words = [word for row in rows for word in row]
    if not all(re.fullmatch("[01]+", word) for word in words):
        return
    if any(len(word) > 1 for word in words):
        reading = f"the generators {', '.join(words)[:200]} are read as octal. If they are binary"
    elif len(rows) > 1:
        reading = (
            f"the generators are read as octal, for {len(rows)} inputs with no memory. "
            "If each row is the binary taps of one output"
        )
    else:
        return
    _warn(f"{reading}, add 'notation: taps'; if not, 'notation: matlab'")


def warn_of_reversal(rows: Rows, taps: Rows, default_notation: bool) -> None:
    """Hexadecimal and powers of x are written from either end. Symmetric taps are the same from both."""
    words = [word.lower() for row in rows for word in row]
    if all(word == word[::-1] for row in taps for word in row):
        return
    if default_notation and set(words) <= _REVERSED_STANDARDS:
        _warn(
            "the highest bit of each generator is read as the newest input. GNU Radio and much C code have "
            "it lowest: for those add 'notation: lsb-first', and otherwise 'notation: matlab'"
        )
    elif any(re.search(r"(^|\+)x", word) for word in words):
        _warn(
            "x is read as a delay, so the term 1 is the newest input. Some sources start from the highest "
            "power instead: write the generators in D to settle it"
        )


def _warn(message: str) -> None:
    warnings.warn(message, SeqdecWarning, stacklevel=3)


def warn_of_ccsds_inversion(taps: Rows, puncture: str | None, invert: str | None) -> None:
    if [*map(list, taps)] == [["1111001", "1011011"]] and invert == "01" and puncture:
        period = puncture[: (puncture + puncture).index(puncture, 1)]
        if rate := _CCSDS_RATES.get(period if len(period) % 2 == 0 else 2 * period):
            _warn(
                f"CCSDS inverts the second output only at rate 1/2. Its punctured code is ccsds-k7-{rate}, "
                "or this one with 'invert: null'"
            )


def warn_of_missing_top_term(polynomial: int, length: int) -> None:
    """Tables of CRCs leave the top term out, and what is left passes for a shortened cyclic code."""
    from crccheck.crc import ALLCRCCLASSES

    known = {crc.poly(): crc.width() for crc in ALLCRCCLASSES if crc.width() >= 8} | _OTHER_CRCS
    if (width := known.get(polynomial, length)) < length and polynomial > 0x3F:
        _warn(
            f"the polynomial is read with its top term, so its degree is {polynomial.bit_length() - 1}. "
            f"Tables write the CRC 0x{polynomial | 1 << width:X} that way. If you mean that CRC, give it in "
            "full, or use the family uncoded with 'crc'"
        )
