"""How `info`, `spectrum` and the estimates of rare events reach the weight counter.

The core imports no plugin. These hooks are internal: only the built-in package implements them.
"""

from collections.abc import Iterator
from typing import Any

from seqdec.code.base import Code
from seqdec.registry.hooks import hookspec


@hookspec(firstresult=True)
def weight_facts(code: Code) -> dict[str, Any] | None:
    """The minimum distance and the first terms of the weight spectrum, as JSON values."""


@hookspec(firstresult=True)
def count_weights(code: Code, up_to: int | None, max_effort: float) -> Iterator[Any] | None:
    """The `counts` by weight, `complete_to` and `effort` so far, each time that they grow."""


@hookspec(firstresult=True)
def list_words(code: Code) -> tuple[Any, bool] | None:
    """Some codewords of low weight, as rows of bits; and whether they are known to reach the least weight."""
