"""The terminal report. Every table fits 80 columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.table import Table

from seqdec.files.references import QUANTITIES
from seqdec.reports.columns import DETECTION, EFFORT, ERRORS, ERRORS_ON_LLR, Column, counter_means
from seqdec.reports.curves import (
    AXIS_NAMES,
    UNSTATED_UNIT,
    WHY_UNSTATED,
    Curve,
    curves_of,
    effort_units,
    grouped,
)
from seqdec.reports.estimates import estimate_notes, estimate_table
from seqdec.reports.text import amount, facts, plain, scientific, table
from seqdec.results.estimates import EffortTail, Estimate
from seqdec.results.labels import labelled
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

Item = TypeVar("Item")


def report(results: StoredResults) -> Group:
    shown = labelled(results)
    parts = [header(results)]
    axis = AXIS_NAMES.get(results.axis, results.axis)
    for decoder, points in grouped(shown.simulations, "decoder").items():
        parts += _decoder_tables(decoder, axis, points)
        if estimates := grouped(shown.estimates, "decoder").get(decoder):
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
    named = effort_units(general) not in ([], [BRANCH_METRICS])
    for unit in dict.fromkeys(curve.effort_unit for curve in general):
        yield f" in {unit}" * named, [curve for curve in general if curve.effort_unit == unit]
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
    labels = results.labels.get("decoders", {})
    definitions = {point.decoder: point.definition for point in results.simulations if not point.earlier}
    if definitions:
        lines["decoders"] = "\n".join(
            (f"{labels[name]}: " if name in labels else "") + _in_full(definition)
            for name, definition in definitions.items()
        )
    description = results.experiment.get("description")
    return Group(
        plain(f"{results.name}: {description}" if description else results.name, "bold"), facts(lines.items())
    )


def _in_full(definition: dict[str, Any]) -> str:
    options = {key: value for key, value in definition.items() if key != "name" and value is not None}
    return ", ".join([definition["name"], *(f"{key}={_short(value)}" for key, value in options.items())])


def _short(value: object) -> str:
    """An option's value in its shortest exact form.

    >>> _short(10**10), _short(400.0), _short(12345678), _short(True)
    ('1e10', '400', '12345678', 'True')
    """
    if type(value) in (int, float) and float(f"{value:g}") == value:
        return f"{value:g}".replace("e+0", "e").replace("e+", "e")
    return str(value)


def _decoder_tables(decoder: str, axis: str, points: list[Simulation]) -> Iterator[Table]:
    def table_of(subject: str, shown: list[Column], axis: str = axis) -> Table:
        rows = [[f"{point.point:g}", *(column.cell(point) for column in shown)] for point in points]
        return table(f"{decoder}: {subject}", [axis, *(column.heading for column in shown)], rows)

    errors = table_of("errors", ERRORS_ON_LLR if points[0].ml_on == "llr" else ERRORS, axis[:5])
    errors.padding = 0  # It fits only so, and with a short name for the axis.
    yield errors
    if any(point.detected_errors for point in points):
        yield table_of("errors that it detected, by declining, and the others", DETECTION)
    yield table_of(f"effort, in {points[0].effort_unit} per frame", EFFORT)
    for shown in _fitting(counter_means(points), axis, lambda one: [one.heading, *map(one.cell, points)]):
        yield table_of("counters, mean per frame", shown)


def _fitting(items: list[Item], axis: str, lines: Callable[[Item], list[str]]) -> list[list[Item]]:
    """The items in groups, each of which fits beside the axis. An item is a column with these lines."""
    groups: list[list[Item]] = []
    room = 0
    for item in items:
        needed = 2 + max(map(cell_len, lines(item)))
        if needed > room:
            groups.append([])
            room = _WIDTH - len(axis)
        groups[-1].append(item)
        room -= needed
    return groups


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

    tables = []
    for shown in _fitting(curves, axis, lambda one: [*heading(one), *(cell(one, point) for point in points)]):
        columns = [axis, *("\n".join(heading(curve)) for curve in shown)]
        rows = [[f"{point:g}", *(cell(curve, point) for curve in shown)] for point in points]
        tables.append(table(f"{_TITLES[quantity]}{subject}, side by side", columns, rows))
    return tables


def _notes(results: StoredResults) -> Iterator[str]:
    efforts, results = curves_of(results, "effort"), labelled(results)
    for decoder, points in grouped(results.simulations, "decoder").items():

        def where(status: str, points: list[Simulation] = points) -> str:
            return ", ".join(f"{point.point:g}" for point in points if point.status == status)

        if exhausted := sum(point.exhausted for point in points):
            limits = [key for key in ("max_effort", "max_memory_mb") if key in points[0].definition]
            advice = f"Raise {' or '.join(limits)}; " if limits else ""
            yield (
                f"{decoder}: {exhausted:,} frames exhausted the budget and are uncertified. They count with "
                "the best codeword found and the effort spent, so the error rates may be too high and the "
                f"effort is too low (* in a side-by-side table). {advice}"
                "seqdec forecast estimates the effort that frames need."
            )
        if points[0].ml_on == "symbols":
            yield f"{decoder}: its certificates and sure ML errors are of true ML, on the symbols."
        if any(point.uncertified for point in points) and points[0].ml_on != "llr":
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
    if on_llr := dict.fromkeys(point.decoder for point in results.simulations if point.ml_on == "llr"):
        yield (
            f"{', '.join(on_llr)}: ML here means ML on the LLRs, which are not known to say all about this "
            "channel. True ML may make fewer errors, so the LLR-ML errors are no lower bound on it."
        )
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
    for curve in efforts:
        if curve.role == "reference" and curve.effort_unit == UNSTATED_UNIT:
            yield f"{curve.label}: {WHY_UNSTATED}."
    yield from estimate_notes(results)
    yield from floor_notes(results)
    yield from (f"Not run: {reason}." for reason in results.skipped)
    yield from (f"Failed: {failure}" for failure in results.failures)


def floor_notes(results: StoredResults) -> Iterator[str]:
    for point, floor in below_floors(labelled(results)):
        doubt = "" if floor.proved else ", or the bound's approximation is poor here"
        cause = "No code can do that, so the" if floor.is_limit else "The"
        yield (
            f"{point.decoder}: BELOW THE LOWER BOUND {floor.bound} at {point.point:g}, beyond sampling error "
            f"({scientific(point.frame_error_rate)} against {scientific(floor.value)}). "
            f"{cause} simulation or the bound is wrong{doubt}."
        )


def live_table(results: StoredResults, height: int) -> Table:
    """A line for each point, scrolled to the first that is unfinished."""
    results = labelled(results)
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
    several_units = len({point.effort_unit for point in results.simulations}) > 1
    rows = [
        [
            point.decoder[:16],
            f"{point.point:g}",
            amount(point.frames),
            *_live_figures(point, several_units),
            {"unfinished": "", "failed": "failed"}.get(point.status, "done"),
        ]
        for point in points[start : start + height]
    ]
    grid = table(results.name, columns, rows, left=1)
    if several_units:  # A unit that is too long is cut, since a second line would push others off the screen.
        effort = grid.columns[columns.index("mean effort")]
        effort.no_wrap, effort.overflow, effort.max_width = True, "ellipsis", _WIDTH // 4
    return grid


def _live_figures(point: Simulation | Estimate | EffortTail, with_unit: bool) -> list[str]:
    if isinstance(point, Simulation):
        effort = amount(point.effort_mean) + f" {point.effort_unit}" * with_unit
        return [amount(point.frame_errors), scientific(point.frame_error_rate), effort]
    if isinstance(point, EffortTail):
        return ["effort tail", "", ""]
    error = f"+-{point.relative_error:.0%}" if point.relative_error else ""
    return ["estimate", scientific(point.frame_error_rate), error]
