"""Counting with a decoder's search. The decoders stand above this folder, so it asks for them by name."""

from contextlib import suppress
from typing import Any

from seqdec import Code, SeqdecError, load_decoder
from seqdec_plugins.structure.parents import inner_code
from seqdec_plugins.structure.polar_tree import suits_tree
from seqdec_plugins.weights import information_sets

# What one unit of each search's own effort counts for.
_PRICES = {"polar-search": 12, "list-viterbi": 5, "bidirectional": 120, "guided-osd": 30}
_MAX_BLOCK_LENGTH, _MAX_RATE_FOR_SETS = 2048, 0.6


def search_for(code: Code, max_memory_mb: float) -> Any:
    """A decoder that has `count_words`; None where information sets will do better than any search."""
    names = ["list-viterbi", "bidirectional"] if inner_code(code).trellis else []
    if code.codeword_bits <= _MAX_BLOCK_LENGTH:
        has_two_sets = code.rate <= _MAX_RATE_FOR_SETS and code.codeword_bits <= information_sets.MAX_LENGTH
        names += ["polar-search"] * (not names and suits_tree(code)) + ["guided-osd"] * (not has_two_sets)
    for name in names:
        with suppress(SeqdecError):  # It does not apply.
            return load_decoder(name, code, max_memory_mb=max_memory_mb)
    return None


def list_words(decoder: Any, up_to: int, budget: int) -> tuple[list[int] | None, int]:
    """The count of each weight, or None if the budget was too small; and how much of it was spent."""
    price = _PRICES[decoder.name]
    if decoder.name == "list-viterbi":  # Its steps slow down as the trellis grows.
        price *= 1 + decoder.trellis.steps // 1000
    counts, effort = decoder.count_words(up_to, min(max(budget // price, 1), 2**60))
    return None if counts is None else counts.tolist(), min(effort * price, budget)
