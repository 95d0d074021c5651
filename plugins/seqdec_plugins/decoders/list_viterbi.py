"""The exact decoder of convolutional codes with a CRC, tail-biting, or both."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Trellis, gf2
from seqdec_kernels.common.search import Search
from seqdec_kernels.list_viterbi import list_viterbi
from seqdec_plugins.decoders.base.trellis import TrellisDecoder
from seqdec_plugins.structure.registers import on_register_inputs, registers_of

_MAX_CHECKS = 64


class ListViterbi(TrellisDecoder):
    """A trellis's paths in rising cost, until one meets the code's other checks.

    A CRC and tail-biting are linear checks on a path. One backward Viterbi pass, in integers that are rounded
    down, gives each node's best continuation. The paths are then listed within a rising radius, and each is
    dropped as soon as it fails a check. When the listing has cost more than a larger Viterbi pass would, that
    pass takes in two more of the CRC's checks, which leaves about a quarter of the paths. Its table stops at
    64 MB. A hard tail-biting frame may also get a pass for each start state.

    It takes up to 8 inputs and 64 checks, and always completes its first pass. Its effort counts every branch
    of each pass, and $2^k$ for each path extended.
    """

    name = "list-viterbi"
    exact = lists = True

    @cached_property
    def _checks(self) -> NDArray[np.uint8]:
        if self.code.trellis or not self.code.parent:
            return np.zeros((0, self.code.message_bits), np.uint8)
        return self.code.parent.checks

    def objection(self, code: Code) -> str | None:
        trellis, memory = self.trellis, sum(self.trellis.memories)
        if trellis.inputs > 8 or len(self._checks) > _MAX_CHECKS:
            return f"it takes up to 8 inputs and {_MAX_CHECKS} checks"
        needed = list_viterbi.bytes_needed(registers_of(trellis))
        if needed > self.max_bytes:
            return (
                f"its 2^{memory} states over {trellis.steps:,} steps need {needed / 1e6:,.0f} MB, and "
                f"max_memory_mb is {self.options.max_memory_mb:g}"
            )
        if memory > list_viterbi.MAX_MEMORY:
            return f"it takes up to 2^{list_viterbi.MAX_MEMORY} states, not 2^{memory}"
        return None

    @cached_property
    def _tables(self) -> tuple[NDArray[np.uint64], NDArray[np.uint64], NDArray[np.uint8]]:
        """The checks as the kernel takes them. Each ends as early as it can, so that paths fail early."""
        trellis = self.trellis
        repairs, _ = _with_distinct_ends(on_register_inputs(trellis, self._checks))
        returns = _returns_to_origin(trellis)
        origin_bits = len(returns)
        rows = np.vstack([np.pad(repairs, [(0, 0), (origin_bits, 0)]), returns])
        rows, ends = _with_distinct_ends(rows[:_MAX_CHECKS])
        # A Viterbi pass heeds the first checks, and gains most from the CRC's last ones.
        order = np.roll(np.arange(len(rows)), len(repairs))
        rows, ends = rows[order], ends[order]
        columns = np.zeros(rows.shape[1], np.uint64)
        due = np.zeros(trellis.message_steps + 1, np.uint64)
        for bit, (row, end) in enumerate(zip(rows, ends, strict=True)):
            columns[row == 1] |= np.uint64(1 << bit)
            due[max(0, (end - origin_bits) // trellis.inputs + 1)] |= np.uint64(1 << bit)
        return columns, due, repairs

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return list_viterbi.ListViterbi(registers_of(self.trellis), max_effort, max_bytes, *self._tables)


def _returns_to_origin(trellis: Trellis) -> NDArray[np.uint8]:
    """Tail-biting as checks on the bits of the first state and then the inputs: each is one of the last."""
    memories = trellis.memories if trellis.termination == "tail-biting" else ()
    last = [
        (-1 - delay) % trellis.message_steps * trellis.inputs + i
        for i, memory in enumerate(memories)
        for delay in range(memory)
    ]
    rows = np.eye(len(last), len(last) + trellis.message_steps * trellis.inputs, dtype=np.uint8)
    rows[np.arange(len(last)), len(last) + np.array(last, np.intp)] = 1
    return rows


def _with_distinct_ends(checks: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """The same checks, each with a last bit that no other has; and where those are."""
    if not len(checks):
        return checks, np.zeros(0, np.intp)
    reduced, pivots = gf2.row_reduce(checks[:, ::-1])
    return np.ascontiguousarray(reduced[:, ::-1], np.uint8), checks.shape[1] - 1 - pivots
