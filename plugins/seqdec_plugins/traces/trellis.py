"""The traces of the MLSDA on the trellis of a convolutional code, and of the stack algorithm on its tree."""

import math
from itertools import accumulate, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Trellis
from seqdec_plugins.decoders.ml.view import View
from seqdec_plugins.traces.record import Record, as_text

_MLSDA_STEPS = {
    "start": "The open stack starts with the start node alone, whose metric is zero. A tail-biting code has "
    "one for each state.",
    "extend": "The top path leaves the open stack, and its node is closed. Its successors get their metrics.",
    "drop": "A successor is dropped if its node is closed. Of two open paths into one node, the worse goes.",
    "insert": "The other successors enter the open stack, which keeps the least metric on top.",
    "check": "A top path that has reached the goal node is the answer. Any other goes back to step 2.",
}
_STACK_STEPS = {
    "start": "The stack starts with the root alone, whose Fano metric is zero.",
    "extend": "The top path leaves the stack, and its successors get their Fano metrics.",
    "insert": "The successors enter the stack, which keeps the greatest metric on top.",
    "check": "A top path that has reached the end of the tree is the answer. Any other goes back to step 2.",
}
# Where the kernel's state has the state in which a tail-biting path began.
_ORIGIN_SHIFT = 32

State = tuple[str, ...]
"""What each register holds, newest bit first."""


class _Paths(Record):
    """The paths through a trellis. `metrics[position][bit]` is what a bit adds to the metric."""

    def __init__(self, trellis: Trellis, metrics: list[list[float]]) -> None:
        super().__init__()
        self.trellis, self.metrics, self.is_tail_biting = (
            trellis,
            metrics,
            trellis.termination == "tail-biting",
        )
        self.states: dict[int, tuple[State, State]] = {}
        """For each path: the state in which it began, and the one in which it ends."""

    def root(self, state: State) -> int:
        path = self.path(None, "".join(state), level=0, outputs="", metric=0.0, state="".join(state))
        self.states[path] = state, state
        return path

    def roots(self) -> list[int]:
        bits = "01" if self.is_tail_biting else "0"
        registers = (map("".join, product(bits, repeat=memory)) for memory in self.trellis.memories)
        return [self.root(state) for state in product(*registers)]

    def child(self, parent: int, inputs: str) -> int:
        (origin, state), level, width = self.states[parent], self.paths[parent]["level"], self.trellis.outputs
        registers = [bit + older for bit, older in zip(inputs, state, strict=True)]
        ones = [
            (i, delay) for i, bits in enumerate(registers) for delay, bit in enumerate(bits) if bit == "1"
        ]
        outputs = sum((self.trellis.taps[i, :, delay] for i, delay in ones), np.zeros(width, int)) % 2
        added = sum(self.metrics[level * width + place][bit] for place, bit in enumerate(outputs))
        state, metric = tuple(bits[:-1] for bits in registers), self.paths[parent]["metric"] + added
        path = self.path(
            parent, inputs, level=level + 1, outputs=as_text(outputs), metric=metric, state="".join(state)
        )
        self.states[path] = origin, state
        return path

    def successors(self, parent: int) -> list[int]:
        """The tail is of zeros, and the last inputs of a tail-biting path lead back to where it began."""
        level, origin = self.paths[parent]["level"], self.states[parent][0]
        left, free = self.trellis.steps - level, "01" if level < self.trellis.message_steps else "0"
        choices = (bits[left - 1] if self.is_tail_biting and left <= len(bits) else free for bits in origin)
        return [self.child(parent, "".join(inputs)) for inputs in product(*choices)]

    def follow(self, inputs: NDArray[np.uint8]) -> int:
        trellis, rows = self.trellis, inputs.reshape(-1, self.trellis.inputs)
        last = rows[::-1] * self.is_tail_biting
        path = self.root(
            tuple(as_text(np.resize(last[:, i], size)) for i, size in enumerate(trellis.memories))
        )
        for row in np.pad(rows, [(0, trellis.steps - len(rows)), (0, 0)]):
            path = self.child(path, as_text(row))
        return path

    def in_kernel_order(self, nodes: list[tuple[int, int, int]]) -> list[int]:
        """The kernel's registers lie side by side in a word, each with the bit that entered it on top."""
        memories = self.trellis.memories
        order: list[int] = []
        tops = [end - 1 for end in accumulate(memory + 1 for memory in memories)]
        for _, parent, word in nodes:
            if parent >= 0:
                order.append(self.child(order[parent], as_text(word >> top & 1 for top in tops)))
                continue
            origin = word >> _ORIGIN_SHIFT if self.is_tail_biting else 0
            places = (range(top - 1, top - 1 - size, -1) for top, size in zip(tops, memories, strict=True))
            order.append(self.root(tuple(as_text(origin >> bit & 1 for bit in bits) for bits in places)))
        return order

    def replay(self, order: list[int], answer: int | None, merges: bool) -> None:
        # Of two paths that tie, the one that the kernel went on with is kept.
        survivors = {*order, answer}
        holders: dict[object, int] = {}
        for top in order:
            successors = self.successors(top)
            dropped: list[int] = []
            for path in successors * merges:
                node = self.paths[path]["level"], self.states[path]
                rivals = sorted(
                    {holders.get(node, path), path},
                    key=lambda one: (one not in survivors, self.paths[one]["metric"], one == path),
                )
                holders[node], dropped = rivals[0], dropped + rivals[1:]
            counted = self.paths[top]["level"] < self.trellis.message_steps
            self.step(top, successors, 2**self.trellis.inputs * counted, dropped)
        if answer is not None:
            self.step(answer, [])


def _metrics(llr: NDArray[np.float64], fano_bias: NDArray[np.float64] | None) -> list[list[float]]:
    """Returns each bit's discrepancy, or its Fano metric, which is log2(2 P(bit | llr)) less the bias."""
    costs = np.maximum(np.stack([-llr, llr], axis=1), 0)
    if fano_bias is None:
        return costs.tolist()
    with np.errstate(over="ignore"):
        shared = 1 - fano_bias - np.log1p(np.exp(-np.abs(llr))) / math.log(2)
        return (shared[:, np.newaxis] - costs / math.log(2)).tolist()


def trace_trellis(decoder: Any, llr: NDArray, message: NDArray | None, max_steps: int) -> dict[str, Any]:
    view, kernel, merges = (
        View(decoder.code),
        decoder.kernel(decoder.budget, decoder.max_bytes),
        decoder.exact,
    )
    [spread] = view.spread(llr[np.newaxis])
    [inputs], codeword, _, [effort], [certified], [exhausted] = kernel.decode(spread[np.newaxis])
    by_level, nodes = kernel.history(max_steps)
    found = {
        "message": decoder.code.solve(codeword.take(view.places, axis=1))[0].tolist(),
        "effort": int(effort),
        "certified": bool(certified),
        "exhausted": bool(exhausted),
        "nodes_by_level": by_level,
        "algorithm": _MLSDA_STEPS if merges else _STACK_STEPS,
        "on_trellis": merges,
        "greatest_on_top": not merges,
        "positions": list(range(len(spread))),
        "received": spread.tolist(),
    }
    trellis = decoder.trellis
    roots = 1 if view.has_known_start else 2 ** sum(trellis.memories)
    if nodes is None or max(trellis.steps, roots + (len(nodes) << trellis.inputs) // 2) > max_steps:
        return found
    paths = _Paths(trellis, _metrics(spread, None if merges else decoder.bias))
    paths.roots()
    answer = paths.follow(inputs)
    paths.replay(paths.in_kernel_order(nodes), None if exhausted else answer, merges)
    sent = (
        None if message is None or not view.can_embed else paths.follow(view.embed(message[np.newaxis])[0][0])
    )
    return found | {"paths": paths.paths, "steps": paths.steps, "answer": answer, "sent": sent}
