"""The summed message weight of the codewords of each weight, which bounds on the bit error rate need.

It belongs to the encoder, and not only to the set of codewords. Effort has the units of counting.py.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from seqdec import Code, SeqdecError
from seqdec_plugins.weights.counting import DEFAULT_EFFORT, goal_and_budget, require_complete
from seqdec_plugins.weights.enumeration import SubcodeEnumeration
from seqdec_plugins.weights.spectrum import QUICK_EFFORT
from seqdec_plugins.weights.trellis_pass import JointTrellisPass

WHAT_CAN_BE_COUNTED = "That takes a small trellis, or few message bits, or few check bits"
# A trellis so large that the budget covers fewer weights than this seldom has a word among them.
_LEAST_USEFUL_REACH = 8


class Weighed(NamedTuple):
    """The counts and the message weights, for each weight above zero that occurs, up to `complete_to`."""

    counts: dict[int, int]
    message_weights: dict[int, int]
    complete_to: int
    effort: int


_NOTHING = Weighed({}, {}, 0, 0)
_known: WeakKeyDictionary[Code, Weighed] = WeakKeyDictionary()


def message_weights(
    code: Code, up_to: int | None = None, *, max_effort: float = DEFAULT_EFFORT
) -> dict[int, int]:
    """The exact number of ones in the messages of all codewords of each weight from 1 to `up_to`.

    By default it covers every weight. If `max_effort` is too little for that, it raises SeqdecError.

    Examples
    --------
    >>> import seqdec
    >>> message_weights(seqdec.load_code("hamming7"))
    {3: 12, 4: 16, 7: 4}
    """
    *_, found = count_message_weights(code, up_to, max_effort)
    require_complete(found.complete_to, code, up_to, max_effort)
    return found.message_weights


def count_message_weights(code: Code, up_to: int | None, max_effort: float) -> Iterator[Weighed]:
    """Yields nothing known, and then as much as the budget covers, which may stop short of `up_to`."""
    goal, budget = goal_and_budget(code, up_to, max_effort)
    yield _NOTHING
    found = _weigh(code, goal, budget, exact=True, least_reach=1)
    if goal and not found.complete_to:
        raise SeqdecError(
            f"the message weights of this code cannot be counted with an effort of {budget:.3g}. "
            + WHAT_CAN_BE_COUNTED
        )
    yield found


def quick_message_weights(code: Code) -> Weighed:
    """Returns what a second or two can count. Numbers above 2^53 may be rounded."""
    if code not in _known:
        length = code.codeword_bits
        least_reach = min(max(_LEAST_USEFUL_REACH, code.designed_distance), length)
        _known[code] = _weigh(code, length, QUICK_EFFORT, exact=False, least_reach=least_reach)
    return _known[code]


def _weigh(code: Code, goal: int, budget: int, exact: bool, least_reach: int) -> Weighed:
    """Counts up to `goal` by the cheaper method, or else as far as the budget takes the trellis."""
    trellis = JointTrellisPass(code, budget, exact)
    methods: list[SubcodeEnumeration | JointTrellisPass] = [SubcodeEnumeration(code), trellis]
    method, reach = min(methods, key=lambda method: method.price(goal)), goal
    if method.price(goal) > budget:
        method, reach = trellis, bisect_right(range(1, goal), float(budget), key=trellis.price)
    if reach < least_reach:
        return _NOTHING
    counts, ones = method.weigh(reach)
    weights = [weight for weight, count in enumerate(counts) if weight and count]
    return Weighed(
        {weight: counts[weight] for weight in weights},
        {weight: ones[weight] for weight in weights},
        goal if exact and sum(counts) == 2**code.message_bits else reach,
        int(method.price(reach)),
    )
