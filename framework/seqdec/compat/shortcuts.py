"""Decides which of a decoder's optional search methods may stand in for its `search`."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from numpy.typing import NDArray

from seqdec.arrays import Floats

_SHORTCUT_FIELDS = ("message", "codeword", "discrepancy", "effort", "certified", "exhausted")


class OlderDecoders:
    """The shortcuts that release 0.2 offered."""

    def search_unchecked(self, llr: NDArray) -> Sequence[NDArray] | None:
        """Superseded: `search` is as quick if its Decision has a message, a codeword and a discrepancy."""
        return None

    def search_frame(self, llr: Floats) -> Sequence[Any] | None:
        """Superseded: one frame is a batch of one."""
        return None


def search_of(decoder: Any, decision: type) -> Callable[[Floats], Any]:
    """Returns the decoder's `search`, behind any shortcuts, whose answers become a `decision`."""
    kind = type(decoder)
    if (
        kind.search_frame is OlderDecoders.search_frame
        and kind.search_unchecked is OlderDecoders.search_unchecked
    ):
        return decoder.search
    return partial(_by_shortcuts, decoder, decision)


def _by_shortcuts(decoder: Any, decision: type, llr: Floats) -> Any:
    if len(llr) == 1 and (entries := _try_shortcut(decoder, "search_frame", llr[0])):
        return decision(**{field: [entry] for field, entry in entries.items()})
    if arrays := _try_shortcut(decoder, "search_unchecked", llr):
        return decision(**arrays)
    return decoder.search(llr)


def _try_shortcut(decoder: Any, hook: str, llr: Floats) -> dict[str, Any] | None:
    """A decoder from before 0.2 may have a method of this name that does something else."""
    method = getattr(decoder, hook)
    if not (_takes(method, llr) and _stands_for_search(decoder, hook)):
        return None
    found = method(llr)
    fits = isinstance(found, tuple | list) and len(found) == len(_SHORTCUT_FIELDS)
    return dict(zip(_SHORTCUT_FIELDS, found, strict=True)) if fits and hasattr(found[0], "__len__") else None


def _takes(method: Any, *arguments: Any) -> bool:
    try:
        inspect.signature(method).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # A compiled method need not tell its signature.
        pass
    return True


def _stands_for_search(decoder: Any, hook: str) -> bool:
    """A hook stands for the first `search` that it was combined with, and must not bypass a later one."""
    own = getattr(type(decoder), hook)
    for base in reversed(type(decoder).__mro__):
        search = getattr(base, "search", None)
        if search and not hasattr(search, "__isabstractmethod__") and getattr(base, hook, None) is own:
            return search is type(decoder).search and "search" not in vars(decoder)
    return False


def _has_own_search_within(decoder: Any) -> bool:
    owner = next(base for base in type(decoder).__mro__ if "search_within" in vars(base))
    return OlderDecoders not in owner.__bases__


def uses_limits(decoder: Any) -> bool:
    return _has_own_search_within(decoder) and why_limits_are_unused(decoder) is None


def why_limits_are_unused(decoder: Any) -> str | None:
    """Returns why a decoder that has a `search_within` does not get it called."""
    if not _has_own_search_within(decoder):
        return None
    if not _takes(decoder.search_within, None, None):
        return "search_within is never called, since it does not take (llr, limits)"
    if not _stands_for_search(decoder, "search_within"):
        return (
            "search_within is never called, since it would bypass the search that overrides the one it was "
            "written for. Override it beside that search"
        )
    return None
