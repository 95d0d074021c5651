"""Shares what is derived from a code among its decoders, since `ml` builds several of a kind."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from seqdec import Code

Derived = TypeVar("Derived")


def per_code(derive: Callable[[Code], Derived]) -> Callable[[Code], Derived]:
    """Caches a function of a code while that code lives. The value must not refer to the code."""
    known: WeakKeyDictionary[Code, Derived] = WeakKeyDictionary()

    def cached(code: Code) -> Derived:
        if (
            type(code).__eq__ is not object.__eq__
        ):  # Such a plugin's codes may be unhashable, or falsely equal.
            return derive(code)
        if code not in known:
            known[code] = derive(code)
        return known[code]

    return cached
