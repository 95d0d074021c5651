"""The look of a figure. Whatever the user has set in Matplotlib's rcParams comes before our choice."""

from collections.abc import Iterator
from itertools import count, cycle
from typing import Any

import matplotlib as mpl

# Seven of Okabe and Ito's colours and three of Tol's, which were chosen for colour-blind readers.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288"),
)
# Their number is prime, so a pair of colour and marker returns only after all the others.
_MARKERS = "os^Dv<>Pph*"


def is_set(key: Any) -> bool:
    """Return whether the user has changed this entry of rcParams."""
    return bool(mpl.rcParams[key] != mpl.rcParamsDefault[key])


def setting(key: Any, ours: Any) -> Any:
    """Return the user's value of this entry of rcParams, or else ours."""
    return mpl.rcParams[key] if is_set(key) else ours


def colours() -> Iterator[Any]:
    chosen = mpl.rcParams["axes.prop_cycle"].by_key().get("color") if is_set("axes.prop_cycle") else None
    return cycle(chosen or _COLOURS)


def markers() -> Iterator[str]:
    return cycle(_MARKERS)


def line_styles() -> Iterator[Any]:
    """Yield Matplotlib's four styles, and then a dash with ever more dots."""
    yield from ("-", "--", ":", "-.")
    yield from ((0, (6, 1.5, *(1, 1.5) * dots)) for dots in count(2))
