"""Which decoders `ml` tries on a code, and for how long. Only counts decide, never a clock."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from seqdec import NotOffered
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.base.iterative import IterativeDecoder
from seqdec_plugins.decoders.ml.task import OSD_ON_PARENT, Task

Stages = list[CompiledDecoder | IterativeDecoder]


class Stage(NamedTuple):
    decoder: str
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
BOTH_BP = [Stage("bp", options={"rule": "min-sum"}), Stage("bp")]

# The first rule of the code's kind that holds, and all of whose stages take the code, is used.
# fmt: off
RULES = [
    Rule("polar", [Stage("guided-osd", lambda t: min(1000, t.budget // 2)), Stage("polar-search")],
         lambda t: t.is_high_rate_plain),
    Rule("polar", [Stage("polar-search")]),
    Rule("polar", [Stage("guided-osd")]),

    Rule("block", [Stage("guided-osd")]),

    Rule("short ldpc", [Stage("guided-osd")], lambda t: t.budget >= 10**8),
    Rule("short ldpc", [Stage(OSD_ON_PARENT), Stage("bp")]),
    Rule("short ldpc", [Stage("guided-osd")]),
    Rule("ldpc", [*BOTH_BP, Stage("branch-and-cut", lambda t: _patience(t, 150 / t.checks))]),
    Rule("ldpc", BOTH_BP),
    Rule("turbo", [Stage("turbo"), Stage("turbo-search", lambda t: _patience(t, 110 / t.bits))]),
    Rule("turbo", [Stage("turbo")]),

    # A convolutional code with a CRC.
    Rule("crc", [Stage("guided-osd")], lambda t: t.bits <= 8),
    Rule("crc", [Stage("checked-viterbi", lambda t: t.branches), Stage("list-viterbi")],
         lambda t: t.bits > 8 and t.budget > 4 * t.branches),
    Rule("crc", [Stage("list-viterbi")]),
    Rule("crc", [Stage("guided-osd")]),

    # A search is cheap on clean frames, and a Viterbi pass costs the same on all. So where that is much,
    # search first, for about as long as the pass would take.
    Rule("small trellis", [Stage("viterbi", options=SHORTCUT)]),
    Rule("large trellis", [Stage("two-trees", lambda t: t.viterbi_time), Stage("viterbi", options=SHORTCUT)]),
    Rule("large trellis", [Stage("bidirectional", lambda t: t.viterbi_time, options=SHORTCUT),
                           Stage("viterbi", options=SHORTCUT)]),

    # A hard tail-biting frame takes `viterbi` many passes, and `list-viterbi` few.
    Rule("small tail-biting", [Stage("list-viterbi")], lambda t: not t.vectorised and t.memory >= 3),
    Rule("small tail-biting", [Stage("viterbi", options=SHORTCUT)]),
    Rule("large tail-biting", [Stage("viterbi", lambda t: 2 * t.branches), Stage("list-viterbi")],
         lambda t: t.bits > 64 and t.budget > 8 * t.branches and t.vectorised),
    Rule("large tail-biting", [Stage("list-viterbi", lambda t: t.budget - 2 * t.branches)],
         lambda t: t.bits > 64 and t.budget > 8 * t.branches),
    # A short frame is better searched as a block, at least at first.
    Rule("large tail-biting", [Stage("guided-osd", lambda t: t.branches // 64, as_block=True),
                               Stage("list-viterbi")],
         lambda t: 4 * t.memory < t.bits <= 64),
    Rule("large tail-biting", [Stage("guided-osd")], lambda t: t.bits <= 64),
    Rule("large tail-biting", [Stage("viterbi", options=SHORTCUT)]),

    # A Viterbi pass does not fit the memory, or the budget.
    Rule("beyond viterbi", [Stage("two-trees", _trees_share), Stage("bidirectional")],
         lambda t: t.is_worthwhile(_trees_share(t))),
    Rule("beyond viterbi", [Stage("bidirectional", options=SHORTCUT)]),
    Rule("beyond viterbi", [Stage("guided-osd")]),
    Rule("beyond viterbi", [Stage("viterbi", options=SHORTCUT)]),
]
# fmt: on


def stages_for(task: Task) -> Stages:
    """Returns the stages of the first rule that fits. All see the same searched code as the last does."""
    for rule in RULES:
        if rule.kind == task.kind and rule.holds(task) and (stages := _built(rule.stages, task)):
            return stages
    return []


def _built(wanted: list[Stage], task: Task) -> Stages:
    stages: Stages = []
    left = task.budget
    for stage in wanted:
        share = stage.share(task) if stage.share else left
        built = (task.as_block() if stage.as_block else task).build(stage.decoder, share, **stage.options)
        if built is None:
            return []
        stages.append(built)
        left -= share * isinstance(built, CompiledDecoder)
    return stages


def stages_for_lists(task: Task, stages: Stages) -> Stages:
    """The same, with a stand-in for each stage that gives no lists."""
    listing = [stage for stage in stages if stage.lists]
    if stages[-1].lists:
        return listing
    if task.trellis is None:
        if osd := task.build(OSD_ON_PARENT if stages[-1].on_parent else "guided-osd", task.budget):
            return [osd]
        raise NotOffered("the code is too long for a list")
    if last := task.build("list-viterbi", task.budget):
        first = (
            task.build("bidirectional", stages[0].options.max_effort)
            if stages[0].name == "two-trees"
            else None
        )
        return [*([first] if first else listing), last]
    if search := task.build("bidirectional", task.budget):
        return [search]
    raise NotOffered("the trellis is too large for a list within max_memory_mb")
