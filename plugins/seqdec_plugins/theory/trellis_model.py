"""A model of the MLSDA: a frame's effort, from the costs of a typical state. See counting/state_costs.pyx.

LLRs here are positive where they agree with the sent word.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.counting.state_costs import StateCosts
from seqdec_plugins.structure.parents import count_checks, inner_code, parent_of
from seqdec_plugins.theory.tree_model import Floats, sent_cost

_YOUNG_BITS = 6  # Paths are followed exactly for so many input bits.
_LABEL_BITS = 5  # A step with more labels than these bits can tell is given a sample of them.
# Rivals at neighbouring steps share their paths, so independent draws would end the search too early. This
# share of their probability is kept. It is the model's one fitted number: see docs/bounds.md.
_RIVAL_SHARE = 0.6
_CELLS_PER_LLR, _MIN_CELLS, _MAX_CELLS = 16, 32, 1024


def _span(labels: list[int]) -> list[int]:
    """Returns the sum of each subset; bit i of its index tells whether labels[i] is in it."""
    sums = [0]
    for label in labels:
        sums += [other ^ label for other in sums]
    return sums


def _typical_branches(merging: tuple[int, ...], others: tuple[int, ...]) -> list[int]:
    """Returns the labels of a step in groups that merge, given the labels of its free register bits."""
    basis: list[int] = []
    for label in others:
        for earlier in basis:
            label = min(label, label ^ earlier)
        if label and label not in _span([*merging, *basis][:16]):
            basis.append(label)
    groups = 1 << max(0, _LABEL_BITS - len(merging))
    if 1 << len(basis) <= groups:
        return _span([*merging, *basis])
    picks = np.random.default_rng(0).integers(0, 2, (groups - 1, len(basis)), np.uint64)
    firsts = [0, *np.bitwise_xor.reduce(picks * np.array(basis, np.uint64), axis=1).tolist()]
    return [first ^ label for first in firsts for label in _span(list(merging))]


class TrellisModel:
    """The effort of `mlsda`. A tail-biting code is taken to start in a known state, and to end in any."""

    def __init__(self, code: Code) -> None:
        trellis = inner_code(code).trellis
        assert trellis
        self.code, self.trellis = code, trellis
        inputs, memories, length = range(trellis.inputs), trellis.memories, trellis.message_steps
        bits = np.arange(trellis.outputs, dtype=np.uint64)
        taps = (trellis.taps.astype(np.uint64) << bits[:, None]).sum(axis=1).tolist()
        ages = max(1, min(_YOUNG_BITS // trellis.inputs, *memories))
        young = _span([taps[i][age] for age in range(ages) for i in inputs])

        typical, steps, sizes, states = cache(_typical_branches), [], [], []
        for step in range(trellis.steps):
            free = [(i, age) for i in inputs for age in range(memories[i] + 1) if 0 <= step - age < length]
            merging = tuple(taps[i][age] for i, age in free if age == memories[i])
            others = tuple(taps[i][age] for i, age in free if age < memories[i])
            steps.append(typical(merging, others))
            sizes.append((len(steps[-1]), 1 << len(merging)))
            states.append(2.0 ** len(others))

        labels = sorted(set(young).union(*steps))
        rows = {label: row for row, label in enumerate(labels)}
        branches = np.zeros((trellis.steps, max(map(len, steps))), np.int64)
        for row, step_labels in zip(branches, steps, strict=True):
            row[: len(step_labels)] = [rows[label] for label in step_labels]
        self._passes = sum(size + 4 for size, _ in sizes)
        self._path_work = trellis.steps * (8 * len(young) + 2 * trellis.outputs * (len(labels) + 75))
        self._kernel = StateCosts(
            (np.array(labels, np.uint64)[:, None] >> bits & 1).astype(float),
            np.array([rows[label] for label in young]),
            branches,
            np.array(sizes),
            np.array(states),
            trellis.inputs,
            length,
        )

    def work(self, llr: Floats) -> float:
        """Returns the rough cost of one draw like these, in updates of a cell."""
        return self._passes * float(self._cells(llr).mean()) + self._path_work

    def efforts(self, llr: Floats, rng: np.random.Generator) -> Floats:
        """Returns an effort for each frame, with its rivals drawn."""
        return 2**self.trellis.inputs * self._nodes(llr, rng.random((len(llr), self.trellis.steps)))

    def log_nodes(self, llr: Floats) -> Floats:
        """Returns the log of each frame's nodes. A rival ends no search that has a CRC to pass."""
        steps = self.trellis.steps
        chances = np.ones(steps) if count_checks(self.code) else np.random.default_rng(0).random(steps)
        return np.log(self._nodes(llr, np.tile(chances, (len(llr), 1))))

    def _cells(self, llr: Floats) -> NDArray[np.int64]:
        errors = sent_cost(llr) / np.maximum(np.abs(llr).mean(axis=1), 1e-300)
        return np.clip(_CELLS_PER_LLR * errors, _MIN_CELLS, _MAX_CELLS).astype(np.int64)

    def _nodes(self, llr: Floats, chances: Floats) -> Floats:
        trellis, parent = self.trellis, parent_of(self.code)
        outputs = np.zeros((len(llr), len(trellis.sent)))
        outputs[:, trellis.sent] = parent.gather(llr) if parent else llr
        by_step = outputs.reshape(len(llr), trellis.steps, trellis.outputs)
        return self._kernel.count(by_step, chances / _RIVAL_SHARE, self._cells(llr))
