"""Checks on the arrays that users pass, made once for all plugins."""

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.errors import SeqdecError, quote

Bits = NDArray[np.uint8]
Floats = NDArray[np.float64]


def as_frames(values: ArrayLike, name: str, width: int | None) -> tuple[NDArray, bool]:
    """`values` as rows of `width` real numbers, and whether it was a single frame."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise SeqdecError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        raise SeqdecError(f"{name} must hold real numbers, not {array.dtype}")
    if not 1 <= array.ndim <= 2 or (width is not None and array.shape[-1] != width):
        bits = width or "bits"
        raise SeqdecError(f"{name} has shape {array.shape}; expected ({bits},) or (frames, {bits})")
    return (array[np.newaxis], True) if array.ndim == 1 else (array, False)


def as_bits(values: ArrayLike, name: str, width: int | None) -> tuple[Bits, bool]:
    """As `as_frames`, for zeros and ones."""
    frames, single = as_frames(values, name, width)
    if frames.dtype != np.uint8 or frames.max(initial=0) > 1:
        wrong = (frames != 0) & (frames != 1)
        if wrong.any():
            frame, position = np.argwhere(wrong)[0]
            found = frames[frame, position]
            raise SeqdecError(f"{name} must hold 0 and 1; frame {frame}, position {position} is {found}")
    return np.ascontiguousarray(frames, np.uint8), single


def as_llr(values: ArrayLike, name: str, width: int | None) -> tuple[NDArray, bool]:
    """As `as_frames`, for values with a sign."""
    frames, single = as_frames(values, name, width)
    if frames.dtype.kind in "bu":
        raise SeqdecError(
            f"{name} is {frames.dtype}, which has no sign. For hard bits pass 1.0 - 2.0 * bits, "
            "and for offset bytes 128.0 - values"
        )
    return frames, single


def require_numbers(frames: NDArray, name: str, first: int = 0) -> float:
    """Refuses NaN, and returns the least value. `first` is the number of the first frame."""
    least = frames.item(frames.argmin()) if frames.size else math.inf
    if least != least:
        frame, position = np.argwhere(np.isnan(frames))[0]
        raise SeqdecError(f"{name} is NaN at frame {first + frame}, position {position} (counted from 0)")
    return least


def as_number(value: object, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise SeqdecError(f"expected a number, got {quote(value)}", key=name)
    if not low <= float(value) <= high:
        raise SeqdecError(f"expected a number from {low:g} to {high:g}, got {value}", key=name)
    return float(value)


def discrepancy(llr: Floats, codewords: Bits) -> Floats:
    """For each frame, the sum of |llr| where the codeword differs from the hard decision."""
    against = np.multiply(llr, 2 * codewords.view(np.int8) - 1, dtype=np.float64)
    with np.errstate(over="ignore"):
        return np.maximum(against, 0, out=against).sum(axis=-1)
