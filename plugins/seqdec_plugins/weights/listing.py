"""Counting with a decoder's search: if each LLR is how often its bit is sent, a word's cost is its weight."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, SeqdecError
from seqdec_plugins.decoders.block import GuidedOsd
from seqdec_plugins.decoders.compiled import CompiledDecoder
from seqdec_plugins.decoders.list_viterbi import ListViterbi
from seqdec_plugins.decoders.ml.rules import Planner
from seqdec_plugins.decoders.polar_search import PolarSearch
from seqdec_plugins.decoders.viterbi import Bidirectional, TrellisDecoder
from seqdec_plugins.structure.parents import inner_code, parent_of
from seqdec_plugins.weights import information_sets

# What one unit of each search's own effort counts for.
_PRICES = {"polar-search": 12, "list-viterbi": 5, "bidirectional": 120, "guided-osd": 30}
_MAX_BLOCK_LENGTH, _MAX_RATE_FOR_SETS = 2048, 0.6


def search_for(code: Code, max_memory_mb: float) -> CompiledDecoder | None:
    """None where information sets will do better than any search."""
    if inner_code(code).trellis:
        for kind in (ListViterbi, Bidirectional):
            with suppress(SeqdecError):  # It does not apply.
                return kind(code, max_memory_mb=max_memory_mb)
    if code.codeword_bits > _MAX_BLOCK_LENGTH:
        return None
    stages = [] if inner_code(code).trellis else Planner(code, 2**60, max_memory_mb).for_best()
    if stages and isinstance(stages[-1], PolarSearch):
        return stages[-1]
    has_two_sets = code.rate <= _MAX_RATE_FOR_SETS and code.codeword_bits <= information_sets.MAX_LENGTH
    return None if has_two_sets else GuidedOsd(code, max_memory_mb=max_memory_mb)


def list_words(decoder: CompiledDecoder, up_to: int, budget: int) -> tuple[list[int] | None, int]:
    """The count of each weight, or None if the budget was too small; and how much of it was spent."""
    price = _PRICES[decoder.name]
    if isinstance(decoder, ListViterbi):  # Its steps slow down as the trellis grows.
        price *= 1 + decoder.trellis.steps // 1000
    kernel = decoder.kernel(min(max(budget // price, 1), 2**60), decoder.max_bytes)
    counts, effort = kernel.count(_copies(decoder), up_to)
    return None if counts is None else counts.tolist(), min(effort * price, budget)


def _copies(decoder: CompiledDecoder) -> NDArray[np.float64]:
    """How often each position that the decoder searches is sent."""
    copies = np.ones((1, decoder.code.codeword_bits))
    if decoder.on_parent and (parent := parent_of(decoder.code)):
        copies = parent.gather(copies)
    if isinstance(decoder, PolarSearch):
        return decoder.tree.spread(copies)[0]
    if isinstance(decoder, TrellisDecoder):
        spread = np.zeros(len(decoder.trellis.sent))
        spread[decoder.trellis.sent] = copies[0]
        return spread
    return copies[0]
