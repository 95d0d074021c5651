"""The ways that people write generator polynomials."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Literal, get_args

from seqdec import SeqdecError, SeqdecWarning
from seqdec_plugins.codes import misreadings

Notation = Literal["matlab", "left-justified", "lsb-first", "taps"]
NOTATIONS: tuple[Notation, ...] = get_args(Notation)
_BASES = {"0x": ("hexadecimal", 4), "0b": ("binary", 1), "0o": ("octal", 3)}


def to_digits(word: str, key: str, prefix: str = "0o") -> str:
    """A number as typed, in binary, with its leading zeros. It is octal unless it starts with 0x or 0b.

    >>> to_digits("0133", "generators")
    '000001011011'
    """
    text = word.strip().lower().replace("_", "")
    if text[:2] in _BASES:
        prefix, text = text[:2], text[2:]
    base, width = _BASES[prefix]
    if not re.fullmatch(f"[{'0123456789abcdef'[: 2**width]}]+", text):
        hint = (
            "Write numbers in octal, or start them with 0x or 0b" if prefix == "0o" else "Check the notation"
        )
        raise SeqdecError(f"{word[:40]!r} is not {base}. {hint}", key=key)
    return format(int(text, 2**width), f"0{width * len(text)}b")


def is_sum(word: str) -> bool:
    """Whether a polynomial is written by its terms, and not as a number."""
    return bool(re.search(r"\+|^\s*[xdz]", word, re.IGNORECASE))


def read_polynomial(text: str, key: str) -> int:
    """A number as typed, or a sum of powers. Bit d of the result is the coefficient of x^d, D^d or z^-d.

    >>> [read_polynomial(text, "polynomial") for text in ("13", "x^3 + x + 1", "1+D+D**3")]
    [11, 11, 11]
    """
    if not is_sum(text):
        return int(to_digits(text, key), 2)
    polynomial = 0
    plain = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-")  # Superscripts too.
    for term in re.sub(r"[\s{}]", "", plain).split("+"):
        if not (match := re.fullmatch(r"(1)|[xd](?:(?:\^|\*\*)?(\d{1,4}))?|z(?:\^|\*\*)?-(\d{1,4})", term)):
            example = "1 + D + D^3" if key in ("generators", "feedback") else "x^3 + x + 1"
            raise SeqdecError(f"cannot read the term {term[:40]!r}; write it as in {example}", key=key)
        polynomial ^= 1 if match[1] else 1 << int(match[2] or match[3] or 1)
    return polynomial


def _sum_to_taps(word: str, key: str) -> str:
    if not is_sum(word) and word not in ("0", "1"):
        raise SeqdecError(f"{word[:40]!r} stands among polynomials in D; write all in one way", key=key)
    return format(read_polynomial(word, key), "b")[::-1]


def join_tap_rows(
    rows: Sequence[Sequence[str]], notation: Notation | None, memory: int | Sequence[int] | None
) -> Sequence[Sequence[str]]:
    """As taps, rows of single bits are the outputs of one input, unless the memory is said to be zero.

    >>> join_tap_rows([["1", "1", "1"], ["1", "0", "1"]], "taps", None)
    [['111', '101']]
    """
    single_bits = len(rows) > 1 and all(word in ("0", "1") for row in rows for word in row)
    one_register = memory is None or (isinstance(memory, int) and memory > 0)
    return [["".join(row) for row in rows]] if notation == "taps" and single_bits and one_register else rows


def read_generators(
    rows: Sequence[Sequence[str]], notation: Notation | None, memory: int | Sequence[int] | None
) -> list[list[str]]:
    """`read_taps` for all that users write, with a word where they may have meant something else."""
    if any(is_sum(word) for row in rows for word in row):
        taps = read_taps([[_sum_to_taps(word, "generators") for word in row] for row in rows], "taps", memory)
    else:
        if notation != "taps":
            misreadings.refuse_decimal(rows)
        if notation is None:
            misreadings.warn_of_binary(rows)
        taps = read_taps(join_tap_rows(rows, notation, memory), notation, memory)
    misreadings.warn_of_reversal(rows, taps, notation is None)
    return taps


def read_taps(
    rows: Sequence[Sequence[str]], notation: Notation | None, memory: int | Sequence[int] | None
) -> list[list[str]]:
    """For each input and output, its taps as a string with the newest input first.

    >>> read_taps([["634", "564"]], "left-justified", None)
    [['1100111', '1011101']]
    """
    digits = [
        [to_digits(word, "generators", "0b" if notation == "taps" else "0o") for word in row] for row in rows
    ]
    if not all("1" in "".join(row) for row in digits):
        raise SeqdecError("an input has no taps, so it would never be sent", key="generators")
    if notation is None:
        _refuse_left_justified(rows, digits)
    if notation == "left-justified":
        shared_zeros = min(word.index("1") for row in digits for word in row if "1" in word)
        taps = [[word[shared_zeros:] for word in row] for row in digits]
    elif notation == "lsb-first":
        taps = [[word[::-1] for word in row] for row in digits]
    elif notation == "taps":
        taps = digits
    else:
        taps = [[word.lstrip("0") for word in row] for row in digits]

    right_justified = notation in (None, "matlab")
    if not right_justified:
        taps = [[word.rstrip("0") for word in row] for row in taps]
    implied = [max(map(len, row)) - 1 for row in taps]
    justify = str.rjust if right_justified else str.ljust
    memories = _memories(memory, implied)
    return [
        [justify(word, length + 1, "0") for word in row] for row, length in zip(taps, memories, strict=True)
    ]


def _memories(declared: int | Sequence[int] | None, implied: list[int]) -> list[int]:
    if declared is None or declared == max(implied):
        return implied
    memories = [declared] * len(implied) if isinstance(declared, int) else list(declared)
    if len(memories) != len(implied):
        raise SeqdecError(f"give one number, or one for each of the {len(implied)} inputs", key="memory")
    needed = ", ".join(map(str, implied))
    if any(given < least for given, least in zip(memories, implied, strict=True)):
        raise SeqdecError(
            f"the generators need memory {needed} in this notation, not {declared}", key="memory"
        )
    if memories != implied:
        warnings.warn(
            f"memory is {declared} but the generators need only {needed}, so some delays are unused. "
            "The memory is the constraint length minus one",
            SeqdecWarning,
            stacklevel=2,
        )
    return memories


def _refuse_left_justified(rows: Sequence[Sequence[str]], digits: list[list[str]]) -> None:
    """In MATLAB's notation some generator is odd, or else the oldest delay feeds nothing."""
    if all(word.endswith("0") for row in digits for word in row):
        words = ", ".join(word for row in rows for word in row)
        as_matlab = max(len(word.lstrip("0")) for row in digits for word in row) - 1
        as_left = max(len(row[0]) for row in read_taps(rows, "left-justified", None)) - 1
        raise SeqdecError(
            f"{words} is probably left-justified (memory {as_left}): in the default notation it would have "
            f"memory {as_matlab} with the last delay unused. Add 'notation: left-justified', or "
            "'notation: matlab' if that is meant",
            key="generators",
        )


def write_taps(taps: str, notation: Notation) -> str:
    """
    >>> [write_taps("1100111", notation) for notation in NOTATIONS]
    ['147', '634', '163', '1100111']
    """
    if notation == "taps":
        return taps
    if notation == "left-justified":
        digits = (len(taps) + 2) // 3
        return format(int(taps.ljust(3 * digits, "0"), 2), f"0{digits}o")
    return format(int(taps if notation == "matlab" else taps[::-1], 2), "o")


def _feedback_taps(word: str, notation: Notation | None, memory: int) -> str:
    if is_sum(word):
        return _sum_to_taps(word, "feedback")
    digits = to_digits(word, "feedback", "0b" if notation == "taps" else "0o")
    if notation in (None, "matlab"):
        return digits.lstrip("0").rjust(memory + 1, "0")
    taps = digits[::-1] if notation == "lsb-first" else digits
    return (taps.lstrip("0") if notation == "left-justified" else taps).rstrip("0")


def read_feedback(words: Sequence[str], notation: Notation | None, memories: Sequence[int]) -> list[str]:
    """One polynomial for each input. It always has the newest tap, which fixes its alignment."""
    if len(words) != len(memories):
        raise SeqdecError(f"give one polynomial for each of the {len(memories)} inputs", key="feedback")
    rows = []
    for word, memory in zip(words, memories, strict=True):
        taps = _feedback_taps(word, notation, memory)
        if len(taps) > memory + 1 or not taps.startswith("1"):
            raise SeqdecError(
                f"{word!r} must fit the register's memory of {memory} and include the newest tap",
                key="feedback",
            )
        rows.append(taps.ljust(memory + 1, "0"))
    return rows
