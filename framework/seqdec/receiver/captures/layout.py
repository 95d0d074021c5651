"""A layout is what the user said about a capture."""

import math
import re
from dataclasses import dataclass

from seqdec.errors import SeqdecError, quote
from seqdec.files.text.cells import is_number


@dataclass(frozen=True)
class Layout:
    format: str = "auto"
    column: str | None = None
    reflow: bool = False
    decimal_comma: bool = False
    heading_lines: int | None = None
    no_comments: bool = False
    soft_range: tuple[float, float] | None = None
    """The values that stand for a sure 0 and a sure 1."""
    depunctured: bool = False


def parse_soft_range(text: str) -> tuple[float, float]:
    """Return the two ends.

    >>> parse_soft_range("0:7")
    (0.0, 7.0)
    """
    ends = [float(end) if is_number(end.strip()) else math.nan for end in re.split(r":|\.\.", text)]
    if len(ends) != 2 or not 0 < abs(ends[0] - ends[1]) < math.inf:
        raise SeqdecError(f"--soft-range takes a sure 0 and a sure 1, such as 0:7; got {quote(text)}")
    return ends[0], ends[1]
