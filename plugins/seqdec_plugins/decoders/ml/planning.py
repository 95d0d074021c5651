"""Shares the budget among the searches of `ml`, and builds its stages.

A plan has three parts. The main search costs least on the pilot's hard frames. Openings come before it, each
for a short time, where they save time on easier frames. Fallbacks get the frames that exhaust it.
"""

from typing import NamedTuple

import numpy as np

from seqdec import NotOffered
from seqdec_plugins.decoders.base.iterative import IterativeDecoder
from seqdec_plugins.decoders.ml import candidates, pilot
from seqdec_plugins.decoders.ml.adapters import InView, OutOfView
from seqdec_plugins.decoders.ml.candidates import GUIDED_OSD, VITERBI, Candidate, Stage
from seqdec_plugins.decoders.ml.costs import cost_of, signs_time
from seqdec_plugins.decoders.ml.ordering import cheapest_order
from seqdec_plugins.decoders.ml.pilot import NEGLIGIBLE, Trial
from seqdec_plugins.decoders.ml.view import View
from seqdec_plugins.structure.per_code import per_code

Share = tuple[Candidate, int]
"""A search, and its part of the budget."""

# A fallback that the pilot tried gets a tenth of the budget. On a long code ordered statistics get a token,
# which is enough for the frames that elimination alone solves, such as those with only erasures.
_FALLBACK_PARTS, _TOKEN_EFFORT = 10, 10**4
# Looking at the signs first pays if the first stage takes so many times as long over a clean frame.
_SLOW_ON_CLEAN = 10

_pilots_of = per_code(lambda code: dict[object, pilot.Findings]())


class Plan(NamedTuple):
    openings: list[Share]
    main: Candidate
    fallbacks: list[Share]


class Planner:
    """Makes the stages of `ml` for one code and one budget."""

    def __init__(self, view: View, budget: int, max_memory_mb: float) -> None:
        self.view, self.budget, self.memory = view, budget, max_memory_mb
        offered = candidates.candidates_for(view)
        self._trials = self._trials_of(offered)
        if not any(trial.candidate.may_finish for trial in self._trials):
            self._trials = self._trials_of([GUIDED_OSD])
        # With no exact search, there are still iterations, or a Viterbi pass that overruns the budget.
        self.plan = self._plan() if self._trials else Plan([], offered[0], [])
        openings, main, fallbacks = self.plan
        left = budget - sum(share for _, share in openings + fallbacks)
        self.planned = self._built([*openings, (main, min(left, candidates.patience(view, main, budget)))])
        """The stages without the fallbacks."""
        self.stages = self.planned + self._built(fallbacks)
        self.in_view = any(stage.on_parent and not isinstance(stage, InView) for stage in self.stages[:1])
        """Whether frames come in the view, or as the code's own bits. The first stage decides."""
        self.stages = self._as_needed(self.stages)

    def _trials_of(self, offered: list[Candidate]) -> list[Trial]:
        searches = ((one, one.build(self.view, self.budget, self.memory)) for one in offered)
        trials = [Trial(one, search, self.view, self.memory) for one, search in searches if search]
        return [one for one in trials if one.candidate != VITERBI or one.cost.least_effort <= self.budget]

    def _plan(self) -> Plan:
        main, *rivals = trials = self._trials
        openings: list[tuple[Trial, float]] = []
        is_unbeatable = main.cost.is_pass and self._is_complete(main) and self.view.has_known_start
        if any(not is_unbeatable or one.least_time + NEGLIGIBLE < main.least_time for one in rivals):
            # The pilot does not depend on the budget, so the decoders of one code share it.
            known, key = _pilots_of(self.view.code), (self.memory, *(one.candidate.name for one in trials))
            if key not in known:
                known[key] = pilot.run_pilot(trials, self.view)
            main, openings = cheapest_order(trials, known[key])
        fallbacks = [] if self._is_complete(main) else self._fallbacks(main)

        # The openings leave the main search at least half of what there is, and always its first pass.
        left = self.budget - sum(share for _, share in fallbacks)
        spare, shares = left - max(left // 2, main.cost.least_effort), []
        for trial, time in openings:
            if (share := min(trial.effort_for(time), spare)) >= max(trial.cost.least_effort, 1):
                shares.append((trial.candidate, share))
                spare -= share
        return Plan(shares, main.candidate, fallbacks)

    def _is_complete(self, trial: Trial) -> bool:
        """Whether it finishes every frame within the budget, so that it needs no fallback."""
        code, trellis = self.view.code, self.view.trellis
        if trellis and trial.candidate == VITERBI:
            passes = 1 if self.view.has_known_start else 2 + 2 ** sum(trellis.memories)
            return passes * trial.cost.least_effort <= self.budget
        # Ordered statistics take a few passes over the code, or over its whole syndrome trellis.
        most = 16 * code.message_bits << min(code.message_bits, code.codeword_bits - code.message_bits)
        return trial.candidate == GUIDED_OSD and most <= self.budget

    def _fallbacks(self, main: Trial) -> list[Share]:
        share = self.budget // _FALLBACK_PARTS
        rivals = [one for one in self._trials if one is not main and one.candidate.may_finish]
        shares = [(one.candidate, share) for one in rivals if one.cost.least_effort <= share]
        if all(one.candidate != GUIDED_OSD for one in self._trials) and self._trials_of([GUIDED_OSD]):
            shares.append((GUIDED_OSD, min(share, _TOKEN_EFFORT)))
        return shares

    def _built(self, shares: list[Share]) -> list[Stage]:
        stages = []
        for candidate, share in shares:
            for prelude in candidate.preludes:
                # Iterations are free of the budget. A pass is not, and must leave the search most of it.
                if (stage := prelude.build(self.view, max(share, 1), self.memory)) is None:
                    continue
                if (needed := cost_of(stage, self.view).least_effort) == 0:
                    stages.append(stage)
                elif 4 * needed < share:
                    stages.append(prelude.build(self.view, needed, self.memory))
                    share -= needed
            stages.append(share and candidate.build(self.view, share, self.memory))
        return list(filter(None, stages))

    def _as_needed(self, stages: list[Stage]) -> list[Stage]:
        if self.in_view or self.view.is_the_code:
            return stages
        return [one.decoder if isinstance(one, InView) else OutOfView(one, self.view) for one in stages]

    def is_slow_on_clean_frames(self) -> bool:
        """Whether the first stage is. It may be a long pass, or have to search for the unsent bits."""
        view, first = self.view, self.stages[0]
        limit, cost = _SLOW_ON_CLEAN * signs_time(view), cost_of(first, view)
        if not (self.in_view and view.can_embed) or cost.if_clean is not None:
            return False
        if cost.per_frame > limit or view.copies.all():
            return cost.per_frame > limit
        if not isinstance(first, IterativeDecoder):
            first = Candidate(first.name).build(
                view, cost.least_effort + int(limit / cost.per_effort), self.memory
            )
        words = view.embed((pilot.fixed_noise(2, view.code.message_bits) < 0).view(np.uint8))[1]
        return not first.find((4.0 - 8.0 * words) * view.copies).certified.all()

    def stages_for_lists(self) -> list[Stage]:
        """Returns the openings and the main search, with a stand-in for each that gives no lists."""
        openings = [(candidates.FOR_LISTS.get(one.name, one), share) for one, share in self.plan.openings]
        built = (one.build(self.view, share, self.memory) for one, share in openings)
        stages = [stage for stage in built if stage and stage.lists]
        left = self.budget - sum(stage.options.max_effort for stage in stages)
        listers = [candidates.LIST_VITERBI, candidates.BIDIRECTIONAL, candidates.TURBO_SEARCH, GUIDED_OSD]
        for candidate in self.plan.main, *listers:
            if (last := candidate.build(self.view, left, self.memory)) and last.lists:
                return self._as_needed([*stages, last])
        raise NotOffered("the code is too large for a list within max_memory_mb")
