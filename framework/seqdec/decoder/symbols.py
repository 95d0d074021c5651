"""Finds the codeword of least total symbol cost, by means of a decoder's answers and lists.

A symbol's cost is no sum over its bits, so ML on its LLRs is not ML. But it has a lower bound that is one.

1. Give each symbol's bits weights whose sum over any set of flips is at most the cost of that point.
2. Decode with those weights as LLRs. If the answer's true cost equals its discrepancy, it is ML.
3. Otherwise lengthen the list until its last discrepancy reaches the least true cost on it.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.arrays import Bits, Floats
from seqdec.compat.names import core_option, is_redeclared
from seqdec.decoder import pipeline
from seqdec.decoder.options import DecoderOptions
from seqdec.decoder.result import DecodeResult
from seqdec.errors import SeqdecError

Decoder = Any  # base.py defines it, and imports this module.

_MOST_BITS_A_SYMBOL = 12
# So many costs stay in the cache through all the rounds of step 1.
_SLICE_COSTS = 2**16
# A second word is far from most frames, so the first list is short.
_FIRST_LIST, _GROWTH, _LONGEST_LIST = 2, 4, 2**15
# The bits of all lists that are held at once.
_LISTED_BITS = 2**24
# Costs that differ by less than this share are a tie. It is more than rounding gives, and far below 1e-5.
_TIE = 1e-9
# An impossible point counts as this costly in step 1, which keeps the weights finite lower bounds.
_IMPOSSIBLE = 1e280


def is_joint(decoder: Decoder) -> bool:
    """Returns whether an experiment is to give this decoder the symbols' costs."""
    asked = core_option(decoder, "joint", DecoderOptions) is True
    return asked and not is_redeclared(decoder.options.__class__, "joint", DecoderOptions)


def refuse_joint(decoder: Decoder) -> None:
    """Refuses the option where there are only LLRs, lest their answers be taken for ML on the symbols."""
    if is_joint(decoder):
        raise SeqdecError("it is for experiments. In Python, decode_symbols takes the costs", key="joint")


def require_lists(decoder: Decoder) -> None:
    """Refuses a decoder that cannot decode symbols, now and not at the first frame that needs a list."""
    if pipeline.false_alarm_limit(decoder) is not None:
        raise SeqdecError("the test for noise holds for LLRs, and not for symbols", key="max_false_alarm")
    code = decoder.code
    pipeline.decode_list(decoder, 4.0 - 8.0 * code.encode(np.zeros(code.message_bits, np.uint8)), 1)


def decode_symbols(decoder: Decoder, costs: ArrayLike) -> DecodeResult:
    table, single = _as_costs(costs, decoder.code.codeword_bits)
    if not vars(decoder).get("_seqdec_gives_lists"):
        require_lists(decoder)
        decoder.__dict__["_seqdec_gives_lists"] = True
    weights, least = _bit_weights(table)
    first = pipeline.decode(decoder, weights)
    fields = {name: np.array(rows) for name, rows in vars(first).items() if name != "counters"}
    counters = {name: rows.copy() for name, rows in first.counters.items()}
    fields["discrepancy"] = best = cost_above(table, least, first.codeword)
    is_open = ~(first.certified & (best <= first.discrepancy * (1 + _TIE))) & ~first.exhausted & ~first.failed
    fields["certified"] &= ~is_open

    budget, size = getattr(decoder.options, "max_effort", None), _FIRST_LIST
    codewords, longest = (
        2 ** min(decoder.code.message_bits, 30),
        min(pipeline.longest_list(decoder), _LONGEST_LIST),
    )
    while (rows := np.flatnonzero(is_open)).size:
        size = min(size, longest)
        for some in np.array_split(
            rows, min(len(rows), 1 + len(rows) * size * weights.shape[1] // _LISTED_BITS)
        ):
            listed = pipeline.decode_list(decoder, weights[some], size)
            _keep_best(fields, some, listed, cost_above(table[some], least[some], listed.codeword))
            for name in counters.keys() & listed.counters.keys():
                counters[name][some] += listed.counters[name]
            is_whole = (listed.discrepancy[:, -1] * (1 + _TIE) >= best[some]) | (size == codewords)
            is_spent = fields["effort"][some] >= budget if isinstance(budget, int) else False
            fields["certified"][some] = proved = listed.certified & is_whole
            fields["exhausted"][some] = ~proved & (listed.exhausted | is_spent | (size == longest))
            is_open[some] = listed.certified & ~proved & ~fields["exhausted"][some]
        size *= _GROWTH
    return pipeline.as_result(fields, counters, single)


def _keep_best(
    fields: dict[str, NDArray], rows: NDArray[np.intp], listed: DecodeResult, costs: Floats
) -> None:
    fields["effort"][rows] += listed.effort
    ranks = costs.argmin(axis=1)
    better = np.flatnonzero((costs.min(axis=1) < fields["discrepancy"][rows]) & ~listed.failed)
    for name, values in ("message", listed.message), ("codeword", listed.codeword), ("discrepancy", costs):
        fields[name][rows[better]] = values[better, ranks[better]]


def cost_above(table: Floats, least: Floats, codewords: Bits) -> Floats:
    """Returns what each word costs beyond the nearest points. A frame has one word, or a row of them."""
    frames, symbols, points = table.shape
    bits = codewords.reshape(
        frames, codewords.shape[1] if codewords.ndim == 3 else 1, symbols, points.bit_length() - 1
    )
    index = bits[..., 0].astype(np.intp)
    for place in range(1, bits.shape[-1]):
        index *= 2
        index += bits[..., place]
    index += np.arange(0, table.size, points).reshape(frames, 1, symbols)
    costs = table.take(index)
    with np.errstate(over="ignore"):
        costs -= least[:, np.newaxis]
        return costs.sum(axis=2).reshape(codewords.shape[:-1])


def _as_costs(costs: ArrayLike, length: int) -> tuple[Floats, bool]:
    """Returns an array of shape (frames, symbols, points), and whether it was a single frame."""
    try:
        table = np.asarray(costs)
    except ValueError:
        raise SeqdecError("its rows differ in length", key="costs") from None
    if table.dtype.kind not in "iuf":
        hint = ". Turn received symbols into costs with the channel's symbol_costs" * (
            table.dtype.kind == "c"
        )
        raise SeqdecError(f"expected real numbers, not {table.dtype}{hint}", key="costs")
    points = table.shape[-1] if table.ndim in (2, 3) else 0
    if points.bit_count() != 1 or table.shape[-2] * (points.bit_length() - 1) != length:
        raise SeqdecError(
            f"expected the shape (frames, symbols, 2^m) or (symbols, 2^m), where the symbols have the code's "
            f"{length} bits between them, but got {table.shape}",
            key="costs",
        )
    if points > 2**_MOST_BITS_A_SYMBOL:
        raise SeqdecError(f"a symbol may have up to {_MOST_BITS_A_SYMBOL} bits", key="costs")
    return np.ascontiguousarray(table, np.float64).reshape(-1, *table.shape[-2:]), table.ndim == 2


def _bit_weights(table: Floats) -> tuple[Floats, Floats]:
    """Returns the weights of step 1, signed as LLRs, and the least cost of each symbol."""
    frames, symbols, points = table.shape
    rows, width = table.reshape(-1, points), points.bit_length() - 1
    weights, least, step = np.empty((len(rows), width)), np.empty(len(rows)), max(_SLICE_COSTS // points, 64)
    for start in range(0, len(rows), step):
        part = slice(start, start + step)
        left = start + _weigh_axes(rows[part], weights[part], least[part])
        if left.size:
            costs = rows.take(
                left, axis=0
            ).T.copy()  # With a row for each point, the steps work on long vectors.
            least[left] = lowest = costs.min(axis=0)
            if not np.isfinite(lowest).all():
                _refuse_symbol(least, start, symbols)
            with np.errstate(over="ignore"):
                costs -= lowest
            weights[left] = _greedy_weights(np.minimum(costs, _IMPOSSIBLE, out=costs)).T
        weights[part] *= 1 - 2.0**-40  # Weights that are all 0 or 1 would be warned of, as hard bits.
    return weights.reshape(frames, symbols * width), least.reshape(frames, symbols)


def _weigh_axes(rows: Floats, weights: Floats, least: Floats) -> NDArray[np.intp]:
    """Fills in the symbols whose cost is a sum over two axes that take the bits in turn. Returns the rest.

    That is so in square QAM, and two axes have far fewer levels than their symbol has points.
    """
    count, width = weights.shape
    if width % 2:
        return np.arange(count)
    by_bit = rows.reshape(count, *[2] * width).transpose(*range(1, width, 2), *range(2, width + 1, 2), 0)
    grid = by_bit.copy().reshape(2 ** (width // 2), -1, count)
    axes = np.empty((len(grid), 2, count))
    with np.errstate(over="ignore", invalid="ignore"):
        grid -= grid.min(axis=1, out=axes[:, 0])[:, np.newaxis]
        axes[:, 0] -= axes[:, 0].min(axis=0, out=least)
        # The two parts never exceed the cost, so the test for a sum only keeps them tight.
        grid -= grid.min(axis=0, out=axes[:, 1])
        slack = grid.max(axis=(0, 1))
        del grid  # The next steps reuse its memory, which is in the cache.
        largest = axes.max(axis=(0, 1))
        is_sum = (slack <= _TIE * largest) & (largest < _IMPOSSIBLE)
        if is_sum.any():
            weights.T[:] = _greedy_weights(axes.reshape(len(axes), -1)).reshape(width, count)
    return np.flatnonzero(~is_sum)


def _refuse_symbol(least: Floats, start: int, symbols: int) -> None:
    place = start + int(np.argmin(np.isfinite(least[start:])))
    fault = "NaN" if np.isnan(least[place]) else "minus infinity" if least[place] < 0 else "no finite cost"
    where = f"symbol {place % symbols} of frame {place // symbols} (counted from 0)"
    raise SeqdecError(f"{where} has {fault}", key="costs")


def _greedy_weights(costs: Floats) -> Floats:
    """The bit with the cheapest flip gets that cost, which every point that flips it then pays. And so on."""
    width = len(costs).bit_length() - 1
    bits = (np.arange(len(costs))[:, np.newaxis] >> np.arange(width)[::-1] & 1).astype(np.float64)
    flips = _max_log(costs)
    weights, taken = np.zeros_like(flips), np.zeros(flips.shape, bool)
    for _ in range(width - 1):
        sizes = np.abs(flips) + 1e300 * taken if taken.any() else np.abs(flips)
        chosen = sizes == sizes.min(axis=0)
        for bit in range(1, width):  # Of bits that tie, only the first is taken in this turn.
            chosen[bit] &= ~chosen[:bit].any(axis=0)
        weights += flips * chosen
        taken |= chosen
        flips = _max_log(costs - bits @ weights)
    return weights + flips * ~taken


def _max_log(costs: Floats) -> Floats:
    """Returns for each bit the least cost with a one there, less the least with a zero."""
    llr = np.empty((len(costs).bit_length() - 1, costs.shape[1]))
    for row in llr:
        zeros, ones = costs[: len(costs) // 2], costs[len(costs) // 2 :]
        np.subtract(ones.min(axis=0), zeros.min(axis=0), out=row)
        costs = np.minimum(zeros, ones)
    return llr
