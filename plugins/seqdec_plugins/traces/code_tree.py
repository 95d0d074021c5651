"""The trace of the GDA, on the tree of a block code."""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_plugins.traces.record import Record, as_text

_STEPS = {
    "start": "The stack starts with the root alone, whose metric is zero.",
    "extend": "The top path leaves the stack, and its successors get their metrics. From level k a path has "
    "one way on, which leads to its goal node.",
    "insert": "The successors enter the stack, which keeps the least metric on top.",
    "check": "A top path that has reached a goal node is the answer. Any other goes back to step 2.",
}


class _Tree(Record):
    """The code tree, whose levels are the positions in `order`. The first k are an information set."""

    def __init__(self, code: Code, llr: NDArray[np.float64], order: list[int]) -> None:
        super().__init__()
        self.size, self.llr = code.message_bits, llr[order]
        self.parity = gf2.row_reduce(code.generator[:, order])[0][:, self.size :].astype(bool)
        self.root = self.path(None, "", level=0, outputs="", metric=0.0)

    def child(self, parent: int, flip: bool) -> int:
        """Returns the successor that follows the hard decision, or that flips it."""
        level, metric = self.paths[parent]["level"], self.paths[parent]["metric"]
        bit, cost = str(int((self.llr[level] < 0) != flip)), float(abs(self.llr[level])) if flip else 0
        return self.path(parent, bit, level=level + 1, outputs=bit, metric=metric + cost)

    def goal(self, parent: int) -> int:
        bits, path = [], self.paths[parent]
        while path["parent"] is not None:
            bits.append(path["inputs"] == "1")
            path = self.paths[path["parent"]]
        parity, llr = self.parity[bits[::-1]].sum(axis=0) % 2, self.llr[self.size :]
        metric = self.paths[parent]["metric"] + sum(np.abs(llr[(llr < 0) != parity]).tolist())
        return self.path(parent, as_text(parity), level=len(self.llr), outputs=as_text(parity), metric=metric)

    def follow(self, word: NDArray[np.uint8]) -> int:
        path = self.root
        for bit, value in zip(word[: self.size], self.llr, strict=False):
            path = self.child(path, bool(bit != (value < 0)))
        return self.goal(path)

    def replay(self, flips: list[tuple[int, int, int]], answer: int | None) -> None:
        """The kernel lists the paths that end in a flip before level k, with the flip before each."""
        last_flips: list[tuple[float, int]] = []
        dives: list[dict[int, int]] = []

        def reach_goals(below: float) -> None:
            while last_flips and last_flips[0][0] < below:
                path = heapq.heappop(last_flips)[1]
                self.step(path, [self.goal(path)])

        for level, parent, _ in flips:
            path = dives[parent][level] if parent >= 0 else self.root
            reach_goals(self.paths[path]["metric"])
            dives.append({})
            for below in range(level + 1, self.size + 1):  # The hard decision is free, so it stays on top.
                kept, dives[-1][below] = self.child(path, False), self.child(path, True)
                self.step(path, [kept, dives[-1][below]], effort=2)
                path = kept
            self.step(path, [self.goal(path)])
            heapq.heappush(last_flips, (self.paths[dives[-1][self.size]]["metric"], dives[-1][self.size]))
        if answer is not None:
            reach_goals(self.paths[answer]["metric"])
            if (before := self.paths[answer]["parent"]) not in (step["top"] for step in self.steps):
                self.step(before, [answer])  # Its parity bits are free, so it ties with its goal node.
            self.step(answer, [])


def trace_gda(decoder: Any, llr: NDArray, message: NDArray | None, max_steps: int) -> dict[str, Any]:
    code, kernel = decoder.code, decoder.kernel(decoder.budget, decoder.max_bytes)
    _, [codeword], _, [effort], [certified], [exhausted] = kernel.decode(llr[np.newaxis])
    levels, (by_level, flips) = kernel.information_set(), kernel.history(max_steps)
    places = np.argsort(-np.abs(llr), kind="stable") if kernel.by_reliability else np.arange(len(llr))
    order = levels + places[~np.isin(places, levels)].tolist()
    found = {
        "message": code.solve(codeword[np.newaxis])[0].tolist(),
        "effort": int(effort),
        "certified": bool(certified),
        "exhausted": bool(exhausted),
        # A path that ends in a flip is extended at every level from there on.
        "nodes_by_level": np.cumsum(by_level).tolist(),
        "algorithm": _STEPS,
        "positions": order,
        "received": llr[order].tolist(),
    }
    if flips is None or effort // 2 + len(flips) > max_steps:
        return found
    tree = _Tree(code, llr, order)
    answer = tree.follow(codeword[order])
    tree.replay(flips, None if exhausted else answer)
    sent = None if message is None else tree.follow(code.multiply(message[np.newaxis])[0, order])
    return found | {"paths": tree.paths, "steps": tree.steps, "answer": answer, "sent": sent}
