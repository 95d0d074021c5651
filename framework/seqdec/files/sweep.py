"""The points of a sweep, however they are written."""

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np
from pydantic import Field

from seqdec.errors import SeqdecError, quote
from seqdec.files.options import Options, parse_options

MAX_POINTS = 1000


class Range(Options):
    start: float
    stop: float = Field(description="Included, if the steps land on it.")
    step: float = 1


def parse_sweep(value: Any) -> list[float]:
    """From a number, start:step:stop as in MATLAB, a mapping with those keys, or a list of any of these.

    >>> parse_sweep("1:0.5:2"), parse_sweep([4, "6:7"])
    ([1.0, 1.5, 2.0], [4.0, 6.0, 7.0])
    """
    if isinstance(value, str) and ":" not in value:
        value = _split(value)
    many = isinstance(value, list | tuple | range) or np.ndim(value) == 1
    points: dict[float, None] = {}
    for item in islice(value, MAX_POINTS + 1) if many else [value]:
        # Rounding makes 0.1 + 0.2 the same point, with the same frames, as 0.3.
        points |= dict.fromkeys(float(f"{point:.12g}") + 0.0 for point in _expand(item))
        if len(points) > MAX_POINTS:
            raise SeqdecError(f"the sweep is past the limit of {MAX_POINTS:,} points")
    if not points:
        raise SeqdecError("the sweep has no points")
    return list(points)


def _split(text: str) -> list[str]:
    words = text.strip("[] ").replace(",", " ").split()
    if len(words) == 2 and " " not in text.strip() and "." not in text and words[1].isdigit():
        raise SeqdecError(
            f"{text} could be one number or two; write {'.'.join(words)} or [{', '.join(words)}]"
        )
    return words


def _expand(item: Any) -> list[float]:
    if isinstance(item, Mapping):
        span = parse_options(Range, item)
    elif isinstance(item, str) and item.count(":") in (1, 2):
        numbers = [_number(part) for part in item.split(":")]
        span = Range(start=numbers[0], stop=numbers[-1], step=numbers[1] if len(numbers) == 3 else 1)
    else:
        return [_number(item)]
    steps = (span.stop - span.start) / span.step if span.step else -1
    # These are start:stop:step, as Python would have it.
    reordered = 0 < steps < 1 - 1e-9 or (steps == 0 and span.step > span.start and str(item).count(":") == 2)
    if steps < 0 or (isinstance(item, str) and reordered):
        raise SeqdecError(
            f"steps of {span.step:g} do not lead from {span.start:g} to {span.stop:g}. The order "
            "is start:step:stop"
        )
    count = int(min(steps + 1e-9, MAX_POINTS)) + 1
    return [round(span.start + index * span.step, 14) for index in range(count)]


def _number(value: Any) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise SeqdecError(f"expected a number, a list, or a range such as 1:0.5:8, got {quote(value)}")
