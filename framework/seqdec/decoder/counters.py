"""Checks the further quantities that a decoder counts."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, quote

# Among a result's fields, a counter's key is its name behind this, so that it is sliced as any other array.
_MARK = "counter:"


def as_fields(decoder: str, counters: object, frames: int) -> dict[str, NDArray[np.int64]]:
    """Returns an array for each counter of a Decision, with a checked value for each frame."""
    if not isinstance(counters, Mapping):
        raise SeqdecError(f"{decoder} returned counters that are no mapping of names, but {quote(counters)}")
    for name in counters:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise SeqdecError(f"{decoder} returned a counter named {quote(name)}; a name is a line of text")
    return marked({name: _checked(decoder, name, values, frames) for name, values in counters.items()})


def _checked(decoder: str, name: str, values: Any, frames: int) -> NDArray[np.int64]:
    subject = f"{decoder} returned the counter {name!r}"
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty((), object)
    if array.dtype.kind not in "biuf":
        raise SeqdecError(f"{subject} as {quote(values)}, where whole numbers below 2^63 are expected")
    if array.shape not in ((), (frames,)):
        raise SeqdecError(f"{subject} with shape {array.shape} for {frames} frames")
    numbers = array.astype(np.float64)
    if (wrong := ~((numbers >= 0) & (numbers < 2.0**63) & (numbers == np.floor(numbers)))).any():
        raise SeqdecError(
            f"{subject} with the value {array[wrong].flat[0]}, where a whole number from 0 up is expected"
        )
    return np.broadcast_to(array, frames).astype(np.int64)


def marked(counters: Mapping[str, NDArray]) -> dict[str, NDArray]:
    return {_MARK + name: values for name, values in counters.items()}


def names_in(fields: Iterable[str]) -> list[str]:
    return [key.removeprefix(_MARK) for key in fields if key.startswith(_MARK)]


def taken_from(fields: dict[str, Any]) -> dict[str, Any]:
    """Removes the counters from these fields, and returns them by name."""
    return {name: fields.pop(_MARK + name) for name in names_in(fields)}


def require_same(decoder: str, before: Iterable[str], now: Iterable[str]) -> None:
    """A sum over frames means nothing unless every batch has the same counters."""
    if (first := sorted(names_in(before))) != (later := sorted(names_in(now))):
        raise SeqdecError(
            f"{decoder} returned the counters {later} for one batch, and {first} for another. "
            "Return the same names each time, with 0 where there was nothing to count"
        )


def is_summed(key: str) -> bool:
    """Whether this field adds up over two searches of one frame."""
    return key == "effort" or key.startswith(_MARK)
