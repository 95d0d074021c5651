"""An experiment whose parts are loaded, and known to fit."""

import math
from dataclasses import dataclass, field
from typing import Any

from seqdec.bound import Bound
from seqdec.channel import Channel
from seqdec.code.base import Code
from seqdec.decoder.base import Decoder
from seqdec.experiment.keys import RareEvents, Stop
from seqdec.files.references import Reference
from seqdec.plugin import definition_of, label_of
from seqdec.results.model import Membership


@dataclass(frozen=True)
class Experiment:
    name: str
    description: str
    code: Code
    channel: Channel
    axis: str
    points: list[float]
    decoders: list[Decoder]
    bounds: list[Bound]
    stop: Stop
    seed: int
    references: list[Reference]
    comparison: Membership | None
    skipped: list[str]
    rare_events: RareEvents | None = None
    labels: dict[str, dict[str, str]] = field(default_factory=dict)

    def ebn0_db(self, point: float) -> float | None:
        if self.axis == "esn0_db":
            return point - 10 * math.log10(self.code.rate)
        return point if self.axis == "ebn0_db" else None

    def _definitions(self, key: str) -> list[dict[str, Any]]:
        labels = self.labels.get(key, {})
        return [
            definition_of(plugin) | ({"label": label} if (label := labels.get(label_of(plugin))) else {})
            for plugin in getattr(self, key)
        ]

    def resolved(self) -> dict[str, Any]:
        """The experiment with every default filled in, and no reference to another file."""
        return {
            "description": self.description,
            "code": definition_of(self.code),
            "channel": definition_of(self.channel),
            self.axis: self.points,
            "decoders": self._definitions("decoders"),
            "bounds": self._definitions("bounds"),
            "stop": self.stop.model_dump(exclude_none=True),
            "seed": self.seed,
            **({"rare_events": self.rare_events.model_dump(exclude_none=True)} if self.rare_events else {}),
        }


@dataclass(frozen=True)
class Comparison:
    """An experiment with `codes`: one for each, on the same sweep."""

    name: str
    members: list[Experiment]
