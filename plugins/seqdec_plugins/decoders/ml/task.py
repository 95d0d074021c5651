"""A code and a budget, and the properties of them that the rules ask about."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seqdec import Code, NotApplicable, load_code
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins import index
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.structure import polar_tree
from seqdec_plugins.structure.parents import BuiltOnTwoTrellises, count_checks, inner_code
from seqdec_plugins.structure.registers import count_branches, registers_of

# The stages are always the built-in decoders, even where a plugin has taken the name of one.
OSD_ON_PARENT = "guided-osd on the parent"
_DECODERS = index.PLUGINS["decoder"] | {OSD_ON_PARENT: "decoders.guided_osd:GuidedOsdOnParent"}

# How many branches a Viterbi pass covers in the time that a search takes for one.
_VECTOR_SPEEDUP, _TABLED_SPEEDUP, _PLAIN_SPEEDUP = 256, 64, 16
# With less effort than this for each message bit, a search would seldom finish.
_LEAST_SEARCH_EFFORT = 8
# Up to so many checks, or so many message bits, ordered statistics beat linear programming.
_SHORT_CHECKS, _SHORT_MESSAGE = 64, 48
# A matrix with more ones in a column, on average, is not that of an LDPC code.
_MOST_COLUMN_WEIGHT = 8


@dataclass
class Task:
    code: Code
    budget: int
    max_memory_mb: float

    def __post_init__(self) -> None:
        self.bits, self.trellis = self.code.message_bits, inner_code(self.code).trellis
        self.memory = sum(self.trellis.memories) if self.trellis else 0
        self.branches = count_branches(self.trellis) if self.trellis else 0

    def build(self, name: str, max_effort: int, **options: Any) -> Any:
        """Returns that decoder, or None if it objects to the code or there is no budget left for it."""
        if issubclass(kind := index.load(_DECODERS[name]), CompiledDecoder):
            if max_effort < 1:
                return None
            options |= {"max_effort": max_effort, "max_memory_mb": self.max_memory_mb}
        try:
            return kind(self.code, **options)
        except NotApplicable:
            return None

    def as_block(self) -> "Task":
        """The trellis's paths as a block code, so that a block decoder sees a frame as the others do."""
        assert self.trellis
        rows = registers_of(self.trellis).encode(np.eye(self.bits, dtype=np.uint8))
        return Task(load_code({"family": "linear", "generator": rows}), self.budget, self.max_memory_mb)

    @cached_property
    def kind(self) -> str:
        if self.trellis is None:
            return self._block_kind
        if count_checks(self.code):
            return "crc"
        if self._viterbi is None or self.branches > self.budget:
            return "beyond viterbi"
        size = "large" if self.is_worthwhile(self.viterbi_time) else "small"
        return f"{size} {'tail-biting' if self.trellis.termination == 'tail-biting' else 'trellis'}"

    @property
    def _block_kind(self) -> str:
        if isinstance(inner_code(self.code), BuiltOnTwoTrellises):
            return "turbo"
        if polar_tree.suits_tree(self.code):
            return "polar"
        if inner_code(self.code).sparse_checks is None:
            return "block"
        from seqdec_plugins.structure.tanner_graph import valid_checks

        checks = valid_checks(inner_code(self.code))
        if checks is None or (checks.nnz > _MOST_COLUMN_WEIGHT * checks.shape[1] and self._fits_osd):
            return "block"
        short = self.checks <= _SHORT_CHECKS or self.bits <= _SHORT_MESSAGE
        return "short ldpc" if short and self._fits_osd else "ldpc"

    @property
    def _fits_osd(self) -> bool:
        return self.code.codeword_bits <= MAX_LENGTH

    @property
    def checks(self) -> int:
        return max(self.code.codeword_bits - self.bits, 1)

    @property
    def is_high_rate_plain(self) -> bool:
        """Then the elimination is quick, and the minimum distance settles most frames."""
        plain = inner_code(self.code) is self.code and not isinstance(self.code, polar_tree.BuiltOnTree)
        return plain and not polar_tree.has_low_rate(self.code)

    @cached_property
    def _viterbi(self) -> Any:
        return self.build("viterbi", self.budget, shortcut=True)

    @property
    def vectorised(self) -> bool:
        return bool(self._viterbi and self._viterbi.vectorised)

    @property
    def viterbi_time(self) -> int:
        """The effort of a search that takes as long as a Viterbi pass, and leaves the budget for one."""
        tabled = self._viterbi and self._viterbi.tabled
        speedup = _VECTOR_SPEEDUP if self.vectorised else _TABLED_SPEEDUP if tabled else _PLAIN_SPEEDUP
        return min(self.branches // speedup, self.budget - self.branches)

    def is_worthwhile(self, search_effort: int) -> bool:
        return search_effort >= _LEAST_SEARCH_EFFORT * self.bits
