"""Each quantity of a run as curves, which both tables and plots draw from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from seqdec.results.estimates import EffortTail, Estimate
from seqdec.results.labels import bound_labels, decoder_labels
from seqdec.results.model import BoundValue, Simulation, StoredResults

Record = TypeVar("Record", Simulation, BoundValue, Estimate, EffortTail)
AXIS_NAMES = {"ebn0_db": "Eb/N0", "esn0_db": "Es/N0"}
UNSTATED_UNIT = "an unstated unit"
WHY_UNSTATED = "not compared, since this run has several units of effort. Name a decoder in its label"


@dataclass
class Curve:
    label: str
    role: str
    """One of simulated, estimated (a rare event) and reference, or else the kind of bound that it is."""
    values: dict[float, float]
    intervals: dict[float, tuple[float, float]] = field(default_factory=dict)
    cut_short: set[float] = field(default_factory=set)
    """The points at which some frames exhausted their budget."""
    unreliable: set[float] = field(default_factory=set)
    """The points at which an estimate did not pass its checks."""
    is_limit: bool = False
    """Whether it is about all codes of this size."""
    effort_unit: str | None = None
    """The unit of an effort. An error rate has None."""
    only_for: str = ""
    """The decoder of a bound that names its decoder's options."""
    describes: list[str] = field(default_factory=list)
    """The labels of the simulated curves that a bound is set against."""
    name: str = ""
    """The plugin's own name, if the experiment gave it another label."""

    @property
    def own_name(self) -> str:
        return self.name or self.label

    @property
    def whose(self) -> str:
        """The words that name a bound's decoder in a legend. A label stands in their place."""
        return f" for {self.only_for}" if self.only_for and not self.name else ""


def effort_units(curves: Iterable[Curve]) -> list[str]:
    return list(dict.fromkeys(curve.effort_unit for curve in curves if curve.effort_unit))


def grouped(records: Iterable[Record], key: str) -> dict[str, list[Record]]:
    """The records of each decoder or each bound, in the order of the sweep."""
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(getattr(record, key), []).append(record)
    return {name: sorted(group, key=lambda record: record.point) for name, group in groups.items()}


def curves_of(results: StoredResults, quantity: str) -> list[Curve]:
    curves, decoders, bounds = [], decoder_labels(results), bound_labels(results)
    for decoder, points in grouped(
        (point for point in results.simulations if point.frames), "decoder"
    ).items():
        curve = Curve(
            decoder, "simulated", {}, cut_short={point.point for point in points if point.exhausted}
        )
        curve.effort_unit = points[0].effort_unit if quantity == "effort" else None
        for point in points:
            curve.values[point.point], curve.intervals[point.point] = _measured(point, quantity)
        curves.append(curve)
    for decoder, estimates in grouped(results.estimates, "decoder").items():
        if quantity == "frame_error_rate":
            rates = {one.point: one.frame_error_rate for one in estimates if one.frame_error_rate}
            intervals = {one.point: one.frame_error_interval for one in estimates}
            doubted = {one.point for one in estimates if not one.reliable}
            curves.append(Curve(decoder, "estimated", rates, intervals, unreliable=doubted))
    for bound, values in grouped(
        (value for value in results.bounds if value.quantity == quantity), "bound"
    ).items():
        known = {value.point: value.value for value in values if value.value is not None}
        first = values[0]
        curve = Curve(bound, _role(values), known, is_limit=first.is_limit)
        curve.effort_unit = first.effort_unit if quantity == "effort" else None
        if first.decoder_options:
            curve.only_for = first.decoder
        if not first.is_limit:
            described = grouped(filter(first.describes, results.simulations), "decoder")
            curve.describes = [decoders[name] for name in described]
        curves.append(curve)
    for curve in curves:
        label = (decoders if curve.role in ("simulated", "estimated") else bounds)[curve.label]
        if label != curve.label:
            curve.name, curve.label = curve.label, label
    own = [curve for curve in curves if curve.values]
    for reference in results.references:
        if reference.quantity == quantity:
            pairs = sorted(zip(reference.points, reference.values, strict=True))
            unit = _reference_unit(reference.label, own)
            curves.append(Curve(reference.label, "reference", dict(pairs), effort_unit=unit))
    return [curve for curve in curves if curve.values]


def words_of(label: str) -> list[str]:
    """The words of a reference's label, one of which may name a decoder or a bound."""
    return label.lower().replace(",", " ").split()


def _reference_unit(label: str, own: list[Curve]) -> str | None:
    """The unit of the curves that a reference names, or else the run's only one. Its file states none."""
    named = [
        curve for curve in own if {curve.own_name, curve.own_name.partition("(")[0]} & {*words_of(label)}
    ]
    units = effort_units(named or own)
    return UNSTATED_UNIT if len(units) > 1 else next(iter(units), None)


def _role(values: list[BoundValue]) -> str:
    kind, proved = values[0].kind, all(value.proved for value in values)
    if kind in ("floor", "achievable"):
        return "approx. " * (not proved) + ("converse" if kind == "floor" else kind)
    return "proved" if proved and kind == "upper" else "estimate"


def _measured(point: Simulation, quantity: str) -> tuple[float, tuple[float, float]]:
    if quantity == "effort":
        mean, margin = point.effort_mean or 0.0, 1.96 * (point.effort_stderr or 0)
        return mean, (max(0, mean - margin), mean + margin)
    return getattr(point, quantity), getattr(point, quantity.replace("_rate", "_interval"))
