"""Exact counts of the low weights, by whichever method is cheapest. Only counts decide, never a clock.

Effort is in units of about one codeword weighed. Each method's own steps are priced in those.
"""

from bisect import bisect_right
from collections.abc import Iterator
from numbers import Real
from typing import NamedTuple

import numpy as np

from seqdec import Code, SeqdecError, gf2
from seqdec_plugins.weights.enumeration import Enumeration
from seqdec_plugins.weights.information_sets import InformationSets
from seqdec_plugins.weights.listing import list_words, search_for
from seqdec_plugins.weights.trellis_pass import TrellisPass

DEFAULT_EFFORT = 10**11
# Work below this is not worth trying to save.
_SMALL_EFFORT = 10**7
_MAX_MATRIX_LENGTH = 1024


class Counted(NamedTuple):
    counts: dict[int, int]
    """For each weight above zero that occurs, up to `complete_to`."""
    complete_to: int
    effort: int


def weight_spectrum(
    code: Code, up_to: int | None = None, *, max_effort: float = DEFAULT_EFFORT
) -> dict[int, int]:
    """The exact number of codewords of each weight from 1 to `up_to` that occurs; by default, of all.

    If `max_effort` is too little for that, it raises SeqdecError, which says how far it came.

    Examples
    --------
    >>> import seqdec
    >>> weight_spectrum(seqdec.load_code("golay24"), up_to=12)
    {8: 759, 12: 2576}
    """
    *_, found = count_weights(code, up_to, max_effort)
    require_complete(found.complete_to, code, up_to, max_effort)
    return found.counts


def require_complete(complete_to: int, code: Code, up_to: int | None, max_effort: float) -> None:
    if complete_to < _goal(code, up_to):
        raise SeqdecError(
            f"with max_effort={max_effort:.3g} the counts are complete only up to weight "
            f"{complete_to}, not {_goal(code, up_to)}. Lower up_to, or raise max_effort"
        )


def goal_and_budget(code: Code, up_to: int | None, max_effort: float) -> tuple[int, int]:
    """Returns the highest weight to count and the effort to spend, from a user's arguments."""
    if not isinstance(code, Code):
        raise SeqdecError(f"expected a code, as from seqdec.load_code, got {code!r}", key="code")
    return _goal(code, up_to), _whole_number(max_effort, "max_effort", 1)


def count_weights(code: Code, up_to: int | None, max_effort: float) -> Iterator[Counted]:
    """What is known so far, each time that it grows. The last may stop short of `up_to`."""
    goal, budget = goal_and_budget(code, up_to, max_effort)
    best = Counted({}, 0, 0)
    yield best
    for counts, effort in _attempts(code, goal, budget) if goal else ():
        if len(counts) - 1 > best.complete_to:
            found = {weight: count for weight, count in enumerate(counts[: goal + 1]) if weight and count}
            has_all = sum(counts) == 2**code.message_bits
            best = Counted(found, goal if has_all else min(len(counts) - 1, goal), effort)
        best = best._replace(effort=effort)
        yield best
        if best.complete_to == goal:
            return


def _goal(code: Code, up_to: int | None) -> int:
    return code.codeword_bits if up_to is None else min(_whole_number(up_to, "up_to", 0), code.codeword_bits)


def _whole_number(value: float, key: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= 1e18 or value % 1:
        raise SeqdecError(f"expected a whole number from {least} to 1e18, got {value!r}", key=key)
    return int(value)


def _attempts(code: Code, goal: int, budget: int) -> Iterator[tuple[list[int], int]]:
    """Counts from weight 0 on, each with the effort so far.

    Enumeration and the trellis pass cost much the same for any weight, and tell their price beforehand. A
    climb through the weights starts far cheaper, so it gets a share first.
    """
    methods: list[Enumeration | TrellisPass] = [Enumeration(code)]
    if methods[0].price(goal) > min(_SMALL_EFFORT, budget):
        methods.append(TrellisPass(code, budget))
    method = min(methods, key=lambda method: method.price(goal))
    if (price := method.price(goal)) <= budget:
        reach, share = goal, min(price // 8, budget - price) if price > 8 * _SMALL_EFFORT else 0
    else:
        method = methods[-1]
        reach = bisect_right(range(1, goal), budget / 2, key=method.price)
        price = method.price(reach) if reach else 0
        share = budget - price
    known = spent = 0
    for counts, spent in _climb(code, goal, int(share)) if share else ():
        known = max(known, len(counts) - 1)
        yield counts, spent
    if reach > known:
        yield method.count(reach), spent + int(price)


def _climb(code: Code, goal: int, budget: int) -> Iterator[tuple[list[int], int]]:
    """One weight after another. Information sets tell their price, and a search tries to beat it."""
    sets, step = InformationSets(code), _divisor(code)
    decoder = search_for(code, max_memory_mb=400 if budget > 10**9 else 100)
    spent = searched = 0
    for weight in range(0, goal + 1, step):
        price, left, counts = sets.price(weight), budget - spent, None
        allowance = left if price > left else int(min(price // 4, left - price))
        # A search takes no less than it took for a lower weight.
        if decoder and price > min(_SMALL_EFFORT, left) and allowance > searched:
            counts, searched = list_words(decoder, weight, allowance)
            spent += searched
        if counts is None and price <= budget - spent:
            counts, spent = sets.count(weight), spent + int(price)
        yield counts + [0] * (step - 1) if counts else [], spent
        if counts is None:
            return


def _divisor(code: Code) -> int:
    """4, 2 or 1: a number that divides every weight."""
    if code.codeword_bits > _MAX_MATRIX_LENGTH:
        return 1
    rows = code.generator
    divisor = int(np.gcd.reduce(rows.sum(axis=1, dtype=np.int64), initial=4))
    return 2 if divisor == 4 and gf2.multiply(rows, rows.T).any() else divisor
