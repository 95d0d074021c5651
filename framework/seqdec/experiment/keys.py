"""The keys of an experiment, of its stop rule, and of a suite."""

from typing import Annotated, Any, Self

from pydantic import Field, WithJsonSchema, model_validator

from seqdec.files.options import Options
from seqdec.results.model import TARGET_ERROR_RATE
from seqdec.results.tally import Tally


class Stop(Options):
    """A point stops when all its targets are met, or at either maximum."""

    frame_errors: int | None = Field(None, ge=1)
    """Go on until this many frames are wrong."""
    effort_precision: float | None = Field(None, gt=0, lt=1)
    """Go on until the standard error of the mean effort is this share of it."""
    min_frames: int = Field(1, ge=0, le=10**18)
    """Never stop before this many frames. With effort_precision, 1000 by default."""
    max_frames: int = Field(10**6, ge=1, le=10**18)
    """Stop here, even short of the targets."""
    max_total_effort: int | None = Field(None, ge=1, le=10**18)
    """Stop once the frames together have cost this much, even short of the targets and of min_frames."""

    @model_validator(mode="after")
    def _settle_limits(self) -> Self:
        if "max_frames" not in self.model_fields_set:
            self.__dict__["max_frames"] = max(self.max_frames, self.min_frames)
        # Effort is heavy-tailed, so a few frames give a standard error that is too small.
        if self.effort_precision and "min_frames" not in self.model_fields_set:
            self.__dict__["min_frames"] = min(1000, self.max_frames)
        if self.min_frames > self.max_frames:
            raise ValueError(f"min_frames ({self.min_frames}) is above max_frames ({self.max_frames})")
        return self

    def frames_allowed(self, tally: Tally) -> float:
        """How many frames the maxima will allow, by the counts so far."""
        if self.max_total_effort and tally.effort_sum:
            return min(self.max_frames, tally.frames * (self.max_total_effort / tally.effort_sum))
        return self.max_frames

    def frames_needed(self, tally: Tally) -> float:
        """How many frames the targets will take, by the counts so far; once met, no more than those."""
        needs = []
        if self.frame_errors:
            needs.append(tally.frames * (self.frame_errors / max(tally.frame_errors, 0.5)))
        if self.effort_precision:
            error = (tally.effort_stderr or 0) / (tally.effort_mean or 1)
            needs.append(max(2, tally.frames * (error / self.effort_precision) ** 2))
        return max(self.min_frames, 1, *needs) if needs else self.max_frames


class RareEvents(Options):
    """Estimates of error rates that are too low to count."""

    precision: float = Field(0.1, gt=0, lt=1)
    """The relative standard error to reach."""
    overflow: float | None = Field(None, ge=1e-30, lt=1)
    """Also follow the tail of the effort down to this share of the frames, for seqdec budget."""
    max_frames: int = Field(10**8, ge=1, le=10**18)
    """The most frames to decode for one curve, or for one tail."""


class ExperimentKeys(Options):
    """An experiment, apart from its sweep, whose key depends on the channel."""

    description: str = ""
    """One line for lists and reports."""
    code: Any = None
    """A catalogue name, a file, a mapping with name and keys to override, or a whole definition."""
    codes: Any = None
    """In place of code: several to compare. A mapping may also have a label, and its own keys of stop."""
    target_error_rate: float = Field(TARGET_ERROR_RATE, gt=0, lt=1)
    """The frame error rate at which codes are compared."""
    channel: Any = "awgn"
    """A name, or a mapping with name, options and perhaps a label for reports."""
    decoders: Any = ("ml",)
    """Each is a name, or a mapping with name, options and perhaps a label for reports."""
    bounds: Any = ()
    """Each is a name, or a mapping with name, options and perhaps a label for reports."""
    stop: Any = None
    """When a point has enough frames. By default, at 100 frame errors."""
    rare_events: Any = False
    """Also estimate the error rates by importance sampling and splitting: true, or a mapping."""
    seed: int = Field(0, ge=0, lt=2**64)
    """The same seed gives the same frames."""
    reference: Any = ()
    """CSV files of published points to overlay."""


class SuiteKeys(Options):
    description: str = ""
    """One line for lists."""
    experiments: Annotated[list[Any], Field(min_length=1), WithJsonSchema({"type": "array"})]
    """Each is a name or a file, a mapping with name and keys to override, or a whole experiment."""
