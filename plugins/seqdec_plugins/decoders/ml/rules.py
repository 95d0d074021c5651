"""Which decoders `ml` tries on a code, and for how long. Only counts decide, never a clock."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from seqdec import SeqdecError
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.base.iterative import IterativeDecoder
from seqdec_plugins.decoders.bidirectional import Bidirectional
from seqdec_plugins.decoders.bp import Bp
from seqdec_plugins.decoders.branch_and_cut import BranchAndCut
from seqdec_plugins.decoders.checked_viterbi import CheckedViterbi
from seqdec_plugins.decoders.guided_osd import GuidedOsd, GuidedOsdOnParent
from seqdec_plugins.decoders.list_viterbi import ListViterbi
from seqdec_plugins.decoders.ml.task import Task
from seqdec_plugins.decoders.polar_search import PolarSearch
from seqdec_plugins.decoders.turbo import Turbo
from seqdec_plugins.decoders.turbo_search import TurboSearch
from seqdec_plugins.decoders.two_trees import TwoTrees
from seqdec_plugins.decoders.viterbi import Viterbi

Stages = list[CompiledDecoder | IterativeDecoder]


class Stage(NamedTuple):
    decoder: type[CompiledDecoder | IterativeDecoder]
    share: Callable[[Task], int] | None = None
    """Its part of the budget; by default, all that the stages before it leave. Iterations take none."""
    options: Mapping[str, Any] = {}
    as_block: bool = False


class Rule(NamedTuple):
    kind: str
    """A value of `Task.kind`."""
    stages: list[Stage]
    holds: Callable[[Task], bool] = lambda task: True


def _trees_share(task: Task) -> int:
    """With no Viterbi pass to follow, paths that merge matter in the end, so `bidirectional` gets most."""
    return min(2**18, task.budget // 64)


def _patience(task: Task, reach: float) -> int:
    """The longer the code, the less a long search helps, so the search gives up sooner.

    `reach` is 1 at the size where that begins. A budget above the default raises the limit in proportion.
    """
    return min(task.budget, int(max(task.budget, 10**10) * max(reach**4, 0.001)))


SHORTCUT = {"shortcut": True}
# Sum-product needs true LLRs. Min-sum does not, and it decodes some frames that sum-product cannot.
BOTH_BP = [Stage(Bp, options={"rule": "min-sum"}), Stage(Bp)]

# The first rule of the code's kind that holds, and all of whose stages take the code, is used.
# fmt: off
RULES = [
    Rule("polar", [Stage(GuidedOsd, lambda t: min(1000, t.budget // 2)), Stage(PolarSearch)],
         lambda t: t.is_high_rate_plain),
    Rule("polar", [Stage(PolarSearch)]),
    Rule("polar", [Stage(GuidedOsd)]),

    Rule("block", [Stage(GuidedOsd)]),

    Rule("short ldpc", [Stage(GuidedOsd)], lambda t: t.budget >= 10**8),
    Rule("short ldpc", [Stage(GuidedOsdOnParent), Stage(Bp)]),
    Rule("short ldpc", [Stage(GuidedOsd)]),
    Rule("ldpc", [*BOTH_BP, Stage(BranchAndCut, lambda t: _patience(t, 150 / t.checks))]),
    Rule("ldpc", BOTH_BP),
    Rule("turbo", [Stage(Turbo), Stage(TurboSearch, lambda t: _patience(t, 110 / t.bits))]),
    Rule("turbo", [Stage(Turbo)]),

    # A convolutional code with a CRC.
    Rule("crc", [Stage(GuidedOsd)], lambda t: t.bits <= 8),
    Rule("crc", [Stage(CheckedViterbi, lambda t: t.branches), Stage(ListViterbi)],
         lambda t: t.bits > 8 and t.budget > 4 * t.branches),
    Rule("crc", [Stage(ListViterbi)]),
    Rule("crc", [Stage(GuidedOsd)]),

    # A search is cheap on clean frames, and a Viterbi pass costs the same on all. So where that is much,
    # search first, for about as long as the pass would take.
    Rule("small trellis", [Stage(Viterbi, options=SHORTCUT)]),
    Rule("large trellis", [Stage(TwoTrees, lambda t: t.viterbi_time), Stage(Viterbi, options=SHORTCUT)]),
    Rule("large trellis", [Stage(Bidirectional, lambda t: t.viterbi_time, options=SHORTCUT),
                           Stage(Viterbi, options=SHORTCUT)]),

    # A hard tail-biting frame takes `viterbi` many passes, and `list-viterbi` few.
    Rule("small tail-biting", [Stage(ListViterbi)], lambda t: not t.vectorised and t.memory >= 3),
    Rule("small tail-biting", [Stage(Viterbi, options=SHORTCUT)]),
    Rule("large tail-biting", [Stage(Viterbi, lambda t: 2 * t.branches), Stage(ListViterbi)],
         lambda t: t.bits > 64 and t.budget > 8 * t.branches and t.vectorised),
    Rule("large tail-biting", [Stage(ListViterbi, lambda t: t.budget - 2 * t.branches)],
         lambda t: t.bits > 64 and t.budget > 8 * t.branches),
    # A short frame is better searched as a block, at least at first.
    Rule("large tail-biting", [Stage(GuidedOsd, lambda t: t.branches // 64, as_block=True),
                               Stage(ListViterbi)],
         lambda t: 4 * t.memory < t.bits <= 64),
    Rule("large tail-biting", [Stage(GuidedOsd)], lambda t: t.bits <= 64),
    Rule("large tail-biting", [Stage(Viterbi, options=SHORTCUT)]),

    # A Viterbi pass does not fit the memory, or the budget.
    Rule("beyond viterbi", [Stage(TwoTrees, _trees_share), Stage(Bidirectional)],
         lambda t: t.is_worthwhile(_trees_share(t))),
    Rule("beyond viterbi", [Stage(Bidirectional, options=SHORTCUT)]),
    Rule("beyond viterbi", [Stage(GuidedOsd)]),
    Rule("beyond viterbi", [Stage(Viterbi, options=SHORTCUT)]),
]
# fmt: on


def stages_for(task: Task) -> Stages:
    """All of them see a frame alike: as the last one does."""
    for rule in RULES:
        if rule.kind == task.kind and rule.holds(task) and (stages := _built(rule.stages, task)):
            return stages
    return []


def _built(wanted: list[Stage], task: Task) -> Stages:
    stages: Stages = []
    left = task.budget
    for stage in wanted:
        iterative = issubclass(stage.decoder, IterativeDecoder)
        share = 0 if iterative else stage.share(task) if stage.share else left
        built = (task.as_block() if stage.as_block else task).build(stage.decoder, share, **stage.options)
        if built is None:
            return []
        stages.append(built)
        left -= share
    return stages


def stages_for_lists(task: Task, stages: Stages) -> Stages:
    """The same, with a stand-in for each stage that gives no lists."""
    listing = [stage for stage in stages if stage.lists]
    if stages[-1].lists:
        return listing
    if task.trellis is None:
        if osd := task.build(GuidedOsdOnParent if stages[-1].on_parent else GuidedOsd, task.budget):
            return [osd]
        raise SeqdecError("the code is too long for a list")
    if last := task.build(ListViterbi, task.budget):
        first = task.build(Bidirectional, stages[0].budget) if isinstance(stages[0], TwoTrees) else None
        return [*([first] if first else listing), last]
    if search := task.build(Bidirectional, task.budget):
        return [search]
    raise SeqdecError("the trellis is too large for a list within max_memory_mb")
