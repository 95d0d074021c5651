"""The record of one search."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Path:
    """A path from a root, told by its last branch."""

    parent: int | None
    """The number of the path that it continues, which comes earlier in the list."""
    level: int
    inputs: str
    outputs: str
    """The code bits of the branch, which are the next ones in the order of `Search.received`."""
    metric: float
    state: str = ""


@dataclass(frozen=True, kw_only=True)
class Step:
    """The top path leaves the stack. If it has no successors, it is the answer."""

    top: int
    successors: list[int]
    dropped: list[int] = field(default_factory=list)
    """The successors that do not enter the stack, and the paths in the stack that they replace."""
    effort: int
    """The effort so far."""


@dataclass(frozen=True, kw_only=True)
class Search:
    """What the hook `trace_search` returns, as a dict with these keys. Paths go by their place in `paths`."""

    message: list[int]
    effort: int
    certified: bool = False
    exhausted: bool = False
    nodes_by_level: list[int]
    """How many nodes it extended at each level."""
    algorithm: dict[Literal["start", "extend", "drop", "insert", "check"], str]
    """The text of each of the algorithm's steps, in order."""
    positions: list[int]
    received: list[float]
    """The LLRs at those positions, in the order in which a path meets them."""
    on_trellis: bool = False
    """Whether paths with the same level and state end in one node."""
    greatest_on_top: bool = False
    paths: list[Path] = field(default_factory=list)
    """It is empty, as `steps` is, if the search is too large to draw. The roots start on the stack."""
    steps: list[Step] = field(default_factory=list)
    answer: int | None = None
    sent: int | None = None

    def __post_init__(self) -> None:
        named = [path for step in self.steps for path in (step.top, *step.successors, *step.dropped)]
        named += [path for path in (self.answer, self.sent) if path is not None]
        parents = [(path.parent, number) for number, path in enumerate(self.paths) if path.parent is not None]
        if not all(0 <= path < end for path, end in [*parents, *((one, len(self.paths)) for one in named)]):
            raise ValueError("it names a path that is not in its list, or not yet")

    def ancestry(self, path: int | None) -> list[int]:
        """Returns the paths from the root to this one."""
        line = []
        while path is not None:
            line.append(path)
            path = self.paths[path].parent
        return line[::-1]

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """A row for each step, with the size of the stack after it."""
        rows, on_sent = [], set(self.ancestry(self.sent))
        bits: list[str] = []
        for path in self.paths:
            bits.append(path.inputs if path.parent is None else bits[path.parent] + path.inputs)
        size = sum(path.parent is None for path in self.paths)
        for number, step in enumerate(self.steps, 1):
            size, top = size - 1 + len(step.successors) - len(step.dropped), self.paths[step.top]
            rows.append(
                {
                    "step": number,
                    "level": top.level,
                    "path": bits[step.top],
                    "metric": top.metric,
                    "stack_size": size,
                    "effort": step.effort,
                    "on_sent_path": None if self.sent is None else step.top in on_sent,
                }
            )
        return rows
