"""The results of one experiment, as objects."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from seqdec.errors import SeqdecError
from seqdec.files.references import Reference
from seqdec.results.estimates import EffortTail, Estimate
from seqdec.results.repetitions import Series
from seqdec.results.tally import Tally, binomial_interval

# A quantile rests on the frames beyond it, and fewer than this say little.
LEAST_OVERFLOWS = 10
TARGET_ERROR_RATE = 1e-3
# What reports called all effort before results had a unit.
BRANCH_METRICS = "branch metrics"
# What is stored as the decoder of an ErrorBound that names none. Such a bound is on every exact decoder.
ANY_EXACT_DECODER = "ml"


@dataclass(frozen=True, kw_only=True)
class Simulation(Tally):
    """One decoder at one point of the sweep."""

    decoder: str
    """Its name, with any options that are not the defaults."""
    point: float
    ebn0_db: float | None
    definition: dict[str, Any]
    revision: str
    exact: bool
    message_bits: int
    status: str = "unfinished"
    """One of "unfinished", "targets met", "limit reached" and "failed"."""
    error: str | None = None
    earlier: int = 0
    """A number from 1 for the rows of a decoder that has changed since. Their label says so too."""
    effort_unit: str = BRANCH_METRICS
    ml_on: Literal["channel", "symbols", "llr"] = "channel"
    """What its certificates and `ml_errors` compare. With "channel" the LLRs say all, and with "symbols" the
    decoder is `joint`; both are true ML. With "llr" it is ML on LLRs that may not say all."""

    @property
    def frame_error_rate(self) -> float | None:
        return self.frame_errors / self.frames if self.frames else None

    @property
    def frame_error_interval(self) -> tuple[float, float]:
        return binomial_interval(self.frame_errors, self.frames)

    @property
    def undetected_error_rate(self) -> float | None:
        """The share of frames with a wrong answer that the decoder did not decline."""
        return self.undetected_errors / self.frames if self.frames else None

    @property
    def undetected_error_interval(self) -> tuple[float, float]:
        return binomial_interval(self.undetected_errors, self.frames)

    @property
    def detected_error_rate(self) -> float | None:
        return self.detected_errors / self.frames if self.frames else None

    @property
    def detected_error_interval(self) -> tuple[float, float]:
        return binomial_interval(self.detected_errors, self.frames)

    @property
    def bit_error_rate(self) -> float | None:
        return self.bit_errors / (self.frames * self.message_bits) if self.frames else None

    @property
    def bit_error_interval(self) -> tuple[float, float]:
        """The 95% interval of the bit error rate.

        Bit errors come in bursts, so a burst's worth of bits counts as one trial.
        Until there are errors to go by, a burst is taken to be a whole frame. That prior fades as they come.
        """
        bits, rate = self.message_bits, self.bit_error_rate or 0.0
        prior = bits / (1 + self.frame_errors)
        burst = (self.bit_errors_squared + prior * bits) / (self.bit_errors + prior)
        trials = self.frames * bits / burst
        return binomial_interval(rate * trials, trials)

    @property
    def frames_per_second(self) -> float | None:
        """The speed of one core, for decoding only."""
        return self.frames / self.seconds if self.seconds else None

    def budget(self, overflow: float) -> int | None:
        """The max_effort that this share of the frames would exhaust.

        None if the run is too short to say, or if more than that share exhausted the run's own budget.
        """
        if not 0 < overflow < 1:
            raise SeqdecError(f"expected a share between 0 and 1, got {overflow}", key="overflow")
        return self.effort_quantile(1 - overflow) if self.frames * overflow >= LEAST_OVERFLOWS else None


@dataclass(frozen=True, kw_only=True)
class BoundValue:
    """One bound at one point of the sweep."""

    bound: str
    point: float
    ebn0_db: float
    definition: dict[str, Any]
    revision: str
    quantity: str
    """It is "effort", "frame_error_rate" or "bit_error_rate"."""
    decoder: str
    proved: bool
    value: float | None = None
    error: str | None = None
    kind: str = "upper"
    """The kind is "upper" for this code; for all of its size, "floor", "achievable" or "estimate"."""
    decoder_options: dict[str, Any] = field(default_factory=dict)
    """The options that the bound names, which `decoder` shows too. It is set only against those."""
    effort_unit: str = BRANCH_METRICS
    """The unit of its decoder, for a bound on effort."""

    @property
    def is_limit(self) -> bool:
        """Whether it is about all codes of this size, however they are decoded."""
        return self.kind != "upper" and not self.decoder_options

    @property
    def is_for_exact_decoding(self) -> bool:
        """Whether it has an `ErrorBound`'s default decoder, which stands for any exact one."""
        return self.decoder == ANY_EXACT_DECODER

    def describes(self, simulation: Simulation) -> bool:
        """Whether that is its decoder, with all the options that it names."""
        wanted = {"name": self.decoder.partition("(")[0], **self.decoder_options}
        return all(simulation.definition.get(key) == value for key, value in wanted.items())


@dataclass(frozen=True)
class Subject:
    """The code or the channel, as a report shows it."""

    title: str
    revision: str
    details: dict[str, str]


@dataclass(frozen=True)
class Membership:
    """The comparison that a run is part of."""

    name: str
    codes: list[str]
    """The names of all its runs, in order."""
    target_error_rate: float = TARGET_ERROR_RATE


@dataclass(kw_only=True, repr=False)
class StoredResults:
    """All that a results file holds."""

    name: str
    experiment: dict[str, Any]
    """The experiment's resolved keys, which can be passed to `seqdec.run` as they are."""
    software: dict[str, str]
    code: Subject
    channel: Subject
    message_bits: int
    codeword_bits: int
    axis: str
    """What the points measure: ebn0_db, esn0_db or the channel's own parameter."""
    simulations: list[Simulation]
    bounds: list[BoundValue]
    references: list[Reference]
    comparison: Membership | None = None
    skipped: list[str] = field(default_factory=list)
    """Why some of the comparison's decoders and bounds were not run on this code."""
    estimates: list[Estimate] = field(default_factory=list)
    """The frame error rates that the key `rare_events` asks for. They are never mixed into the counts."""
    effort_tails: list[EffortTail] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    """The repetitions behind those two, from which a run resumes."""
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    """Under "decoders" and "bounds", the labels that the experiment gives, by the name in the records."""
    folder: Path | None = field(default=None, compare=False)

    @property
    def failures(self) -> list[str]:
        """What each plugin that raised an exception said."""
        records: list[Simulation | BoundValue] = [*self.simulations, *self.bounds]
        errors = [record.error for record in records] + [
            one.reason for one in self.series if one.status == "failed"
        ]
        return list(dict.fromkeys(filter(None, errors)))
