"""The forecast for one decoder at one point."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """A forecast for one decoder at one Eb/N0. A figure that cannot be told is None, and `note` says why."""

    decoder: str
    ebn0_db: float
    effort_unit: str
    effort_mean: float | None = None
    """The mean effort that frames would need with no budget."""
    effort_interval: tuple[float, float] | None = None
    """About a 95% interval for the mean, widened by the known error of a model or an extrapolation."""
    effort_median: float | None = None
    effort_99: float | None = None
    """The effort that 99% of the frames stay within."""
    exhausted_share: float | None = None
    """The share of frames that exhaust the decoder's budget."""
    seconds: float | None = None
    """The mean time for a frame, with the decoder's budget, on one core of this machine."""
    method: Literal["model", "measured", "extrapolated"] = "measured"
    note: str = ""
