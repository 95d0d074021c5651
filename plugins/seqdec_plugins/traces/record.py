"""Collects the paths and steps of a search, in the form that the hook `trace_search` returns."""

from typing import Any


class Record:
    def __init__(self) -> None:
        self.paths: list[dict[str, Any]] = []
        self.steps: list[dict[str, Any]] = []
        self.effort = 0
        self._numbers: dict[tuple[int | None, str], int] = {}

    def path(self, parent: int | None, inputs: str, **facts: Any) -> int:
        """Returns the number of the path that continues `parent` by these bits. It is added if it is new."""
        if (parent, inputs) not in self._numbers:
            self._numbers[parent, inputs] = len(self.paths)
            self.paths.append({"parent": parent, "inputs": inputs if parent is not None else "", **facts})
        return self._numbers[parent, inputs]

    def step(
        self, top: int, successors: list[int], effort: int = 0, dropped: list[int] | None = None
    ) -> None:
        self.effort += effort
        self.steps.append(
            {"top": top, "successors": successors, "dropped": dropped or [], "effort": self.effort}
        )


def as_text(bits: Any) -> str:
    return "".join(map(str, map(int, bits)))
