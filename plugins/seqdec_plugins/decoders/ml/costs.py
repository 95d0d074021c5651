"""Turns the counts of each stage into an estimate of its time, so that unlike searches can be compared.

The rates are nanoseconds on one x86-64 core, fitted to the codes of `benchmarks/ml_choice.py`. Only their
ratios matter, and only to within about a half. They are constants, so a choice is the same on any machine.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from seqdec_plugins.decoders.ml.view import View
from seqdec_plugins.structure.polar_tree import tree_length
from seqdec_plugins.structure.registers import count_branches


class Cost(NamedTuple):
    per_frame: float
    """The time that a frame takes at least."""
    per_effort: float
    least_effort: int = 0
    """The effort that every frame takes. Its time is in `per_frame`."""
    is_pass: bool = False
    """Whether that is a pass over the whole trellis, after which most frames are finished."""
    if_clean: float | None = None
    """The time for a frame whose signs form a codeword, if the search sees that before it starts."""


def cost_of(stage: Any, view: View) -> Cost:
    return _COSTS[stage.name](stage, view)


def signs_time(view: View) -> float:
    """Returns the time that `View.by_signs` takes for a frame."""
    return 15.0 * view.width


def embedding_time(view: View) -> float:
    """Returns the time that `InView` adds to a frame."""
    return 5.0 * view.width


def _guided_osd(stage: Any, view: View) -> Cost:
    """It sorts the bits, and eliminates in 64-bit words. Short codes go through a vector of frames."""
    length = view.code.codeword_bits
    checks = length - view.code.message_bits
    words = max(1, -(-checks // 64))
    basis = 12 * length + 0.02 * length**2 + 0.15 * length * checks * words**1.5
    return Cost(
        basis / (3 if length <= 64 and checks <= 32 else 1), 1.1 * words**0.7, if_clean=5 * length * words
    )


def _gcd(stage: Any, view: View) -> Cost:
    """Past 64 checks, each query computes its syndrome anew."""
    length = view.code.codeword_bits
    words = max(1, -(-(length - view.code.message_bits) // 64))
    return Cost((3.0 + 2 * words) * length, 60 if words == 1 else 200, 1, if_clean=2.0 * length * words)


def _polar_search(stage: Any, view: View) -> Cost:
    """A leaf with more free bits has more words to weigh."""
    length = tree_length(view.code)
    return Cost(9 * length, 3 + 6 * view.code.message_bits / length)


def _trellis_pass(view: View, per_branch: float, per_later_effort: float, per_bit: float) -> Cost:
    """A pass visits every state, also in the steps where few are reachable."""
    trellis = view.trellis
    assert trellis
    time = per_branch * (trellis.steps << sum(trellis.memories) + trellis.inputs) + per_bit * view.width
    return Cost(time, per_later_effort, count_branches(trellis), is_pass=True)


def _viterbi(stage: Any, view: View) -> Cost:
    """Later passes, for tail-biting, are in floats, whose vectors a small trellis does not fill."""
    in_floats = 0.07 if stage.vectorised else 1.5
    rate = 0.1 if stage.tabled else 0.018 if stage.fused else 0.025 if stage.rounds else in_floats
    return _trellis_pass(view, rate, in_floats if stage.branches > 2**15 else max(in_floats, 0.3), 2)


def _list_viterbi(stage: Any, view: View) -> Cost:
    """Its vector pass takes one input and a few outputs."""
    trellis = view.trellis
    assert trellis
    rate = 0.08 if trellis.inputs == 1 and trellis.outputs <= 6 else 1.6
    return _trellis_pass(view, rate, max(rate, 0.35), 8)


def _turbo_search(stage: Any, view: View) -> Cost:
    """Its passes fill a vector with the states, of which a small trellis has too few."""
    return Cost(20.0 * view.width, 0.65 if stage.memory >= 3 else 2.9)


_COSTS: dict[str, Callable[[Any, View], Cost]] = {
    "guided-osd": _guided_osd,
    "gcd": _gcd,
    "polar-search": _polar_search,
    "branch-and-cut": lambda stage, view: Cost(8.0 * view.width, 1.6),
    "turbo-search": _turbo_search,
    "viterbi": _viterbi,
    "list-viterbi": _list_viterbi,
    "checked-viterbi": lambda stage, view: _viterbi(stage.viterbi, view),
    "two-trees": lambda stage, view: Cost(6.0 * view.width, 5.5, 2 * view.code.message_bits),
    "bidirectional": lambda stage, view: Cost(7.0 * view.width, 25, 2 * view.code.message_bits),
    "bp": lambda stage, view: Cost(2.0 * view.width, 0.4 if stage.options.rule == "min-sum" else 1.2),
    "turbo": lambda stage, view: Cost(4.0 * view.width, 0.2),
}
