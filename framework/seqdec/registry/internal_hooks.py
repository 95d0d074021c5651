"""Hooks that only the built-in package implements, since the core imports no plugin. They may change."""

from collections.abc import Callable, Iterator
from typing import Any

from seqdec.code.base import Code
from seqdec.registry.hooks import hookspec


@hookspec
def register_lazily(register: Callable[[str, str, Callable[[], type]], object]) -> None:
    """As `register_plugins`, with each plugin's kind, its name, and a function that imports its class."""


@hookspec(firstresult=True)
def weight_facts(code: Code) -> dict[str, Any] | None:
    """The minimum distance and the first terms of the weight spectrum, as JSON values."""


@hookspec(firstresult=True)
def count_weights(code: Code, up_to: int | None, max_effort: float) -> Iterator[Any] | None:
    """The `counts` by weight, `complete_to` and `effort` so far, each time that they grow."""


@hookspec(firstresult=True)
def list_words(code: Code) -> tuple[Any, bool] | None:
    """Some codewords of low weight, as rows of bits; and whether they are known to reach the least weight."""
