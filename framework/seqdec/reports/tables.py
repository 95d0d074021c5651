"""The terminal report. Every table fits 80 columns."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table

from seqdec.files.references import QUANTITIES
from seqdec.reports.curves import AXIS_NAMES, Curve, curves_of, effort_units, grouped
from seqdec.reports.estimates import estimate_notes, estimate_table
from seqdec.reports.text import amount, facts, interval, plain, scientific, table
from seqdec.results.estimates import EffortTail, Estimate
from seqdec.results.model import BRANCH_METRICS, Simulation, StoredResults
from seqdec.results.significance import below_floors

_SNR_MEANINGS = {
    "ebn0_db": "Eb/N0 in dB, per message bit: Es/N0 = true rate x Eb/N0",
    "esn0_db": "Es/N0 in dB, per code bit: Eb/N0 = Es/N0 / true rate",
}
_TITLES = {
    "effort": "Mean effort",
    "frame_error_rate": "Frame error rate",
    "bit_error_rate": "Bit error rate",
}
_LIMIT_MEANINGS = {
    "floor": "a lower bound for every code of this size",
    "achievable": "a rate that some code of this size reaches",
    "estimate": "an estimate for the best code of this size",
}
_WIDTH = 80


def report(results: StoredResults) -> Group:
    parts = [header(results)]
    axis = AXIS_NAMES.get(results.axis, results.axis)
    for decoder, points in grouped(results.simulations, "decoder").items():
        parts.append(_errors(decoder, axis, points))
        if any(point.detected_errors for point in points):
            parts.append(_detection(decoder, axis, points))
        parts.append(_effort(decoder, axis, points))
        if estimates := grouped(results.estimates, "decoder").get(decoder):
            parts.append(estimate_table(axis, estimates))
    swept = sorted(
        {record.point for record in results.simulations} | {value.point for value in results.bounds}
    )
    for quantity in QUANTITIES:
        for subject, curves in _comparable(curves_of(results, quantity)):
            if any(curve.role != "simulated" for curve in curves) or (
                len(curves) > 1 and quantity != "bit_error_rate"
            ):
                parts += side_by_side(quantity, axis, swept, curves, subject)
    if notes := list(_notes(results)):
        parts.append(Group(*(plain(note, "yellow") for note in notes)))
    return Group(*(line for part in parts for line in (part, "")))


def _comparable(curves: list[Curve]) -> Iterator[tuple[str, list[Curve]]]:
    """The curves that may share a table, after the words that its title needs.

    Each unit of effort has a table, and so has each decoder that a bound names with its options.
    """
    general = [curve for curve in curves if not curve.only_for]
    units = effort_units(general)
    for unit in units or [""]:
        named = units not in ([], [BRANCH_METRICS])
        yield f" in {unit}" * named, [curve for curve in general if curve.effort_unit in (unit, None)]
    for decoder in dict.fromkeys(curve.only_for for curve in curves if curve.only_for):
        bounds = [curve for curve in curves if curve.only_for == decoder]
        own = [curve for curve in general if curve.role == "simulated" and curve.label in bounds[0].describes]
        yield f" of {decoder}" + "".join(f" in {unit}" for unit in effort_units(bounds)), [*own, *bounds]


def header(results: StoredResults) -> RenderableType:
    size = f"{results.message_bits:,} message bits in {results.codeword_bits:,}"
    lines = {
        "code": f"{results.code.title}: {size}, true rate {results.message_bits / results.codeword_bits:.4f}",
        **results.code.details,
        "channel": f"{results.channel.title}: {results.channel.details.get('channel', '')}",
        "sweep": _SNR_MEANINGS.get(results.axis, f"the channel's {results.axis} parameter"),
    }
    # A decoder's label leaves out the options that are at their defaults.
    definitions = {
        point.decoder: point.definition for point in results.simulations if not point.earlier
    }.values()
    if definitions:
        lines["decoders"] = "\n".join(map(_in_full, definitions))
    description = results.experiment.get("description")
    return Group(
        plain(f"{results.name}: {description}" if description else results.name, "bold"), facts(lines.items())
    )


def _in_full(definition: dict[str, Any]) -> str:
    options = {key: value for key, value in definition.items() if key != "name" and value is not None}
    return ", ".join([definition["name"], *(f"{key}={_short(value)}" for key, value in options.items())])


def _short(value: object) -> str:
    """
    >>> _short(10**10), _short(400.0), _short(12345678), _short(True)
    ('1e10', '400', '12345678', 'True')
    """
    if type(value) in (int, float) and float(f"{value:g}") == value:
        return f"{value:g}".replace("e+0", "e").replace("e+", "e")
    return str(value)


def _errors(decoder: str, axis: str, points: list[Simulation]) -> Table:
    columns = [axis[:5], "frames", "errors", "FER", "95% interval", "BER", "95% interval", "sure ML\nerrors"]
    rows = [
        [
            f"{point.point:g}",
            amount(point.frames),
            amount(point.frame_errors) if point.frame_errors < 1e5 else scientific(point.frame_errors, 2),
            scientific(point.frame_error_rate),
            interval(point.frame_error_interval),
            scientific(point.bit_error_rate, 2),
            interval(point.bit_error_interval),
            amount(point.ml_errors) if point.ml_errors < 1e5 else scientific(point.ml_errors, 2),
        ]
        for point in points
    ]
    grid = table(f"{decoder}: errors", columns, rows)
    grid.padding = 0
    return grid


def _detection(decoder: str, axis: str, points: list[Simulation]) -> Table:
    columns = [axis, "detected", "rate", "95% interval", "undetected", "rate", "95% interval"]
    rows = [
        [
            f"{point.point:g}",
            amount(point.detected_errors),
            scientific(point.detected_error_rate),
            interval(point.detected_error_interval),
            amount(point.undetected_errors),
            scientific(point.undetected_error_rate),
            interval(point.undetected_error_interval),
        ]
        for point in points
    ]
    return table(f"{decoder}: errors that it detected, by declining, and the others", columns, rows)


def _effort(decoder: str, axis: str, points: list[Simulation]) -> Table:
    columns = [axis, "mean", "std err", "median", "99%", "max", "not\ncertified", "frames/s"]
    rows = [
        [
            f"{point.point:g}",
            amount(point.effort_mean),
            amount(point.effort_stderr),
            *(amount(point.effort_quantile(share)) for share in (0.5, 0.99)),
            amount(point.effort_max),
            amount(point.uncertified),
            scientific(point.frames_per_second, 2),
        ]
        for point in points
    ]
    return table(f"{decoder}: effort, in {points[0].effort_unit} per frame", columns, rows)


def side_by_side(
    quantity: str, axis: str, points: Sequence[float], curves: list[Curve], subject: str = ""
) -> list[Table]:
    write = amount if quantity == "effort" else scientific

    def heading(curve: Curve) -> list[str]:
        # Options go on lines of their own, but a size stays whole.
        words = re.split(r"(?<![=+]) (?!=|\d+\))|(?<=\S)(?=\([a-z])", curve.label)
        return [*words, *curve.role.split()]

    def cell(curve: Curve, point: float) -> str:
        return (
            write(curve.values.get(point))
            + "*" * (point in curve.cut_short)
            + "?" * (point in curve.unreliable)
        )

    groups: list[list[Curve]] = []
    room = 0
    for curve in curves:
        cells = [*heading(curve), *(cell(curve, point) for point in points)]
        needed = 2 + max(map(len, cells))
        if needed > room:
            groups.append([])
            room = _WIDTH - len(axis)
        groups[-1].append(curve)
        room -= needed
    tables = []
    for shown in groups:
        columns = [axis, *("\n".join(heading(curve)) for curve in shown)]
        rows = [[f"{point:g}", *(cell(curve, point) for curve in shown)] for point in points]
        tables.append(table(f"{_TITLES[quantity]}{subject}, side by side", columns, rows))
    return tables


def _notes(results: StoredResults) -> Iterator[str]:
    for decoder, points in grouped(results.simulations, "decoder").items():

        def where(status: str, points: list[Simulation] = points) -> str:
            return ", ".join(f"{point.point:g}" for point in points if point.status == status)

        if exhausted := sum(point.exhausted for point in points):
            yield (
                f"{decoder}: {exhausted:,} frames exhausted the budget and are uncertified. They count with "
                "the best codeword found and the effort spent, so the error rates may be too high and the "
                "effort is too low (* in a side-by-side table). Raise max_effort or max_memory_mb."
            )
        if any(point.uncertified for point in points):
            yield (
                f"{decoder}: uncertified answers may not be ML. The ML frame error rate lies between "
                "the sure ML errors over the frames (the ML lower bound), and this decoder's."
            )
        if short := where("limit reached"):
            yield f"{decoder}: max_frames or max_total_effort cut the run short at {short}."
        if points[0].earlier:
            name = points[0].definition["name"]
            yield f"{decoder}: counted before {name} changed its answers or effort, by {points[0].revision}."
        elif unfinished := where("unfinished"):
            yield f"{decoder}: unfinished at {unfinished}. The same run command resumes."
    for bound, values in grouped(results.bounds, "bound").items():
        if values[0].decoder_options:
            yield f"{bound} describes only {values[0].decoder}."
        if meaning := values[0].is_limit and _LIMIT_MEANINGS.get(values[0].kind):
            rough = not values[0].proved and values[0].kind != "estimate"
            yield f"{bound} is {meaning}{'; its values are approximate, not proved' * rough}."
        elif not values[0].proved:
            yield f"{bound} is an estimate for this code, not a proved bound."
        unseen = not values[0].decoder_options and not any(map(values[0].describes, results.simulations))
        if values[0].quantity == "effort" and unseen:
            yield f"{bound} describes the effort of {values[0].decoder}."
    yield from estimate_notes(results)
    yield from floor_notes(results)
    yield from (f"Not run: {reason}." for reason in results.skipped)
    yield from (f"Failed: {failure}" for failure in results.failures)


def floor_notes(results: StoredResults) -> Iterator[str]:
    for point, floor in below_floors(results):
        doubt = "" if floor.proved else ", or the bound's approximation is poor here"
        cause = "No code can do that, so the" if floor.is_limit else "The"
        yield (
            f"{point.decoder}: BELOW THE LOWER BOUND {floor.bound} at {point.point:g}, beyond sampling error "
            f"({scientific(point.frame_error_rate)} against {scientific(floor.value)}). "
            f"{cause} simulation or the bound is wrong{doubt}."
        )


def live_table(results: StoredResults, height: int) -> Table:
    """A line for each point, scrolled to the first that is unfinished."""
    points: list[Simulation | Estimate | EffortTail] = [
        *results.simulations,
        *results.estimates,
        *results.effort_tails,
    ]
    first_open = next(
        (index for index, point in enumerate(points) if point.status == "unfinished"), len(points)
    )
    start = max(0, min(first_open - height // 2, len(points) - height))
    columns = [
        "decoder",
        AXIS_NAMES.get(results.axis, results.axis),
        "frames",
        "errors",
        "FER",
        "mean effort",
        "",
    ]
    rows = [
        [
            point.decoder[:16],
            f"{point.point:g}",
            amount(point.frames),
            *_live_figures(point),
            {"unfinished": "", "failed": "failed"}.get(point.status, "done"),
        ]
        for point in points[start : start + height]
    ]
    return table(results.name, columns, rows, left=1)


def _live_figures(point: Simulation | Estimate | EffortTail) -> list[str]:
    if isinstance(point, Simulation):
        return [amount(point.frame_errors), scientific(point.frame_error_rate), amount(point.effort_mean)]
    if isinstance(point, EffortTail):
        return ["effort tail", "", ""]
    error = f"+-{point.relative_error:.0%}" if point.relative_error else ""
    return ["estimate", scientific(point.frame_error_rate), error]
