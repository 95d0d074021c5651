"""The figures of a simulated point. Each is declared once, for rows and for the terminal's tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from seqdec.reports.text import amount, interval, scientific
from seqdec.results.model import Simulation


@dataclass(frozen=True)
class Column:
    """One figure of a simulated point."""

    key: str
    """Its name in JSON and CSV, and by default the attribute of `Simulation` that holds it."""
    heading: str = ""
    """Its name in a table."""
    write: Callable[[Any], str] = amount
    """Its value as the text of a table's cell."""
    read: Callable[[Simulation], Any] | None = None
    """Its value, if that is no attribute."""
    in_rows: bool = True

    def value(self, point: Simulation) -> Any:
        return self.read(point) if self.read else getattr(point, self.key)

    def cell(self, point: Simulation) -> str:
        return self.write(self.value(point))

    def fields(self, point: Simulation) -> dict[str, Any]:
        """Its part of a row, in which an interval's ends stand apart."""
        if (stem := self.key.removesuffix("_interval")) != self.key:
            return dict(zip((f"{stem}_low", f"{stem}_high"), self.value(point), strict=True))
        return {self.key: self.value(point)}


_two_digits = partial(scientific, digits=2)


def _narrow_count(count: int) -> str:
    """A count in at most six characters, which is all that the table of errors has room for."""
    return amount(count) if count < 1e5 else _two_digits(count)


def _ml_lower_bound(point: Simulation) -> float | None:
    return point.ml_errors / point.frames if point.frames and point.ml_on != "llr" else None


# Rows have them in this order. A new one goes last, since scripts may read CSV by position.
_DECLARED = (
    Column("frames", "frames"),
    Column("frame_errors", "errors", _narrow_count),
    Column("bit_errors"),
    Column("ml_errors", "sure ML\nerrors", _narrow_count),
    Column("uncertified", "not\ncertified"),
    Column("exhausted"),
    Column("frame_error_rate", "FER", scientific),
    Column("frame_error_interval", "95% interval", interval),
    Column("bit_error_rate", "BER", _two_digits),
    Column("bit_error_interval", "95% interval", interval),
    Column("ml_lower_bound", read=_ml_lower_bound),
    Column("effort_mean", "mean"),
    Column("effort_stderr", "std err"),
    Column("effort_median", "median", read=lambda point: point.effort_quantile(0.5)),
    Column("effort_p90", read=lambda point: point.effort_quantile(0.9)),
    Column("effort_p99", "99%", read=lambda point: point.effort_quantile(0.99)),
    Column("effort_max", "max"),
    Column("frames_per_second", "frames/s", _two_digits),
    Column("status"),
    Column("error"),
    Column("detected_errors", "detected"),
    Column("detected_error_rate", "rate", scientific, in_rows=False),
    Column("detected_error_interval", "95% interval", interval, in_rows=False),
    Column("undetected_errors", "undetected"),
    Column("undetected_error_rate", "rate", scientific),
    Column("undetected_error_interval", "95% interval", interval),
    Column("earlier"),
    Column("revision"),
    Column("effort_unit"),
    Column("ml_on"),
    Column("counters", read=lambda point: dict(point.counters)),
)


def _named(keys: str) -> list[Column]:
    by_key = {column.key: column for column in _DECLARED}
    return [by_key[key] for key in keys.split()]


ROW = [column for column in _DECLARED if column.in_rows]
ERRORS = _named(
    "frames frame_errors frame_error_rate frame_error_interval bit_error_rate bit_error_interval ml_errors"
)
ERRORS_ON_LLR = [*ERRORS[:-1], replace(ERRORS[-1], heading="LLR-ML\nerrors")]
DETECTION = _named(
    "detected_errors detected_error_rate detected_error_interval "
    "undetected_errors undetected_error_rate undetected_error_interval"
)
EFFORT = _named("effort_mean effort_stderr effort_median effort_p99 effort_max uncertified frames_per_second")


def counter_means(points: list[Simulation]) -> list[Column]:
    """A column for each counter that any of these points has, with its mean for one frame."""

    def mean(name: str) -> Column:
        return Column(name, name, read=lambda point: point.counter_means.get(name))

    return [*map(mean, dict.fromkeys(name for point in points for name in point.counters))]
