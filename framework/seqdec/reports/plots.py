"""Figures fit for a paper. They use no global Matplotlib state."""

import io
import math
import warnings
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter

from seqdec.errors import SeqdecError, SeqdecWarning, suggest
from seqdec.reports.comparison_plots import draw_agreement, draw_comparison
from seqdec.reports.curves import AXIS_NAMES, Curve, curves_of, effort_units, grouped
from seqdec.reports.drawing import (
    COLOURS,
    Legend,
    axis_label,
    draw_estimated,
    draw_line,
    draw_reference,
    draw_simulated,
    estimated_label,
    literal,
    mark_cut_short,
    positive,
)
from seqdec.results.collection import is_comparison
from seqdec.results.model import Simulation, StoredResults
from seqdec.results.store import write_whole

KINDS = ("effort", "error_rate", "effort_tail")
_MOST_TAILS = 7
_MOST_LEGEND_ROWS_INSIDE = 7
_LEGEND_ROW_INCHES = 0.172
# Markers are open, so that they hide no frame error rate, and dashes are left to the bounds.
_ESTIMATED_TAIL: dict[str, Any] = {"linewidth": 0.5, "markersize": 3.5, "markerfacecolor": "none"}
_PART_STYLES: dict[str, dict[str, Any]] = {
    "detected": {"markersize": 7.5, "linestyle": ""},
    "undetected": {"linewidth": 0.6},
}


class NotebookFigure(Figure):
    """Shows itself in a notebook, whether or not pyplot was imported."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", 100)


class _ShortLabels(LogFormatter):
    """Within a decade the minor ticks get labels, and "6 x 10^0" would push the axis label off the sheet."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and f"{x:g}"


def figure(runs: Sequence[StoredResults], kind: str | None = None) -> Figure:
    if kind is not None and kind not in KINDS:
        raise SeqdecError(f"unknown plot {kind!r}. {suggest(kind, KINDS)}", key="kind")
    if len(axes := {results.axis for results in runs}) > 1:
        raise SeqdecError(f"cannot overlay sweeps of {' and '.join(sorted(axes))}")
    if len(runs) > 1 and is_comparison(runs) and kind in (None, "error_rate"):
        return overview(runs, "comparison")
    kinds = [kind] if kind else KINDS[:2]
    sheet = NotebookFigure(figsize=(5.6 * len(kinds), 4.2))
    # Fixed margins, since an automatic layout costs as much as the drawing.
    sheet.subplots_adjust(0.13 / len(kinds), 0.12, 1 - 0.03 / len(kinds), 0.93, wspace=0.2)
    for panel, shown in zip(sheet.subplots(1, len(kinds), squeeze=False)[0], kinds, strict=True):
        legend = _draw_tails(panel, runs) if shown == "effort_tail" else _draw_sweep(panel, runs, shown)
        _finish(panel, legend)
        if len(runs) == 1:
            size = f"({runs[0].codeword_bits}, {runs[0].message_bits})"
            name = runs[0].code.title.removesuffix(f" {size}")
            panel.set_title(literal(f"{name} {size}, {runs[0].channel.title}"), fontsize=10, y=1)
    return sheet


def overview(runs: Sequence[StoredResults], kind: str) -> Figure:
    """One figure of many runs: their comparison, or their agreement with published points."""
    sheet = NotebookFigure(figsize=(6.4, 5.0))
    sheet.subplots_adjust(0.11, 0.1, 0.98, 0.94)
    panel = sheet.subplots()
    _finish(panel, {"comparison": draw_comparison, "agreement": draw_agreement}[kind](panel, runs))
    return sheet


def _finish(panel: Axes, legend: Legend) -> None:
    if legend:
        handles, labels = zip(*legend, strict=True)
        place = _room_below(panel, labels) if len(labels) > _MOST_LEGEND_ROWS_INSIDE else {}
        panel.legend(
            handles, list(map(literal, labels)), fontsize=8, handlelength=3, framealpha=0.85, **place
        )
    panel.set_axisbelow(True)
    panel.grid(which="major", color="0.85", linewidth=0.6)
    panel.grid(which="minor", color="0.95", linewidth=0.4)


def _room_below(panel: Axes, labels: Sequence[str]) -> dict[str, Any]:
    """Lengthens the sheet for a legend that would cover the curves, and says where that goes."""
    sheet: Any = panel.figure
    columns = 2 if max(map(len, labels)) <= 32 else 1
    height, margins = sheet.get_figheight(), sheet.subplotpars
    needed = 0.65 + _LEGEND_ROW_INCHES * math.ceil(len(labels) / columns)
    more = max(0, needed - margins.bottom * height)
    sheet.set_figheight(height + more)
    bottom, top = ((edge * height + more) / (height + more) for edge in (margins.bottom, margins.top))
    sheet.subplots_adjust(bottom=bottom, top=top)
    return {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5, "ncols": columns}


def _prefixes(runs: Sequence[StoredResults]) -> list[str]:
    """What tells overlaid runs apart: their names if that is enough, and else their folders."""
    names = [results.name for results in runs]
    if len(set(names)) < len(names):
        names = [str(results.folder or f"{results.name} {number}") for number, results in enumerate(runs, 1)]
    return [f"{name}: " for name in names] if len(runs) > 1 else [""]


def _draw_sweep(panel: Axes, runs: Sequence[StoredResults], kind: str) -> Legend:
    legend: Legend = []
    colours, markers, hollow_markers = cycle(COLOURS), cycle("os^Dv<>"), cycle("s.D^v")
    dashes = cycle([(5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5)])
    quantity = "effort" if kind == "effort" else "frame_error_rate"
    units = effort_units(curve for results in runs for curve in curves_of(results, quantity))
    for prefix, results in zip(_prefixes(runs), runs, strict=True):
        curves, colour_of = curves_of(results, quantity), {}
        marker_of: dict[str, str] = {}
        bit_curves = curves_of(results, "bit_error_rate") if kind == "error_rate" else []
        # Open markers are left to the estimates, where there are some.
        split = _detected_and_undetected(results) if kind == "error_rate" and not results.estimates else {}
        for curve in curves:
            unit = f", in {curve.effort_unit}" if curve.effort_unit and len(units) > 1 else ""
            if curve.role == "simulated":
                colour, marker = next(colours), next(markers)
                colour_of[curve.label], marker_of[curve.label] = colour, marker
                handle = draw_simulated(panel, curve, color=colour, marker=marker)
                cut = ", some frames cut short" * bool(curve.cut_short)
                legend.append(
                    (
                        handle,
                        f"{prefix}{curve.label}, {'simulated' if kind == 'effort' else 'FER'}{unit}{cut}",
                    )
                )
                for name, part in split.get(curve.label, {}).items():
                    handle = draw_simulated(
                        panel, part, color=colour, marker=marker, markerfacecolor="none", **_PART_STYLES[name]
                    )
                    legend.append((handle, f"{prefix}{curve.label}, {name}"))
                if len(runs) == 1 and sum(other.role == "simulated" for other in bit_curves) == 1:
                    handle = draw_simulated(panel, bit_curves[0], color=colour, marker=".", linestyle=":")
                    legend.append((handle, f"{curve.label}, BER"))
            elif curve.role == "estimated":
                colour = colour_of.get(curve.label) or next(colours)
                handle = draw_estimated(panel, curve, colour, marker_of.get(curve.label, "o"))
                legend.append((handle, prefix + estimated_label(curve)))
            elif curve.role == "reference":
                handle = draw_reference(panel, curve, next(hollow_markers))
                legend.append((handle, prefix + curve.label + unit))
            else:
                own = [colour_of[label] for label in curve.describes if label in colour_of]
                colour = own[0] if own else next(colours)
                handle = draw_line(panel, curve, color=colour, dashes=next(dashes), linewidth=1.4)
                role = "bound" if curve.role == "proved" else curve.role
                whose = f" for {curve.only_for}" * bool(curve.only_for)
                legend.append((handle, f"{prefix}{curve.label}, {role}{whose}{unit}"))
        mark_cut_short(panel, curves)
        for curve in bit_curves:
            if curve.role == "reference":
                legend.append(
                    (draw_reference(panel, curve, next(hollow_markers)), f"{prefix}{curve.label}, BER")
                )
            elif curve.role != "simulated":
                handle = draw_line(panel, curve, color=next(colours), dashes=next(dashes), linewidth=1.4)
                role = "bound" if curve.role == "proved" else curve.role
                legend.append((handle, f"{prefix}{curve.label}, BER {role}"))
    legend = [(handle, label) for handle, label in legend if handle is not None]
    if legend:
        panel.set_yscale("log")
        panel.yaxis.set_minor_formatter(_ShortLabels())
        if kind == "error_rate":
            _keep_estimates_in_view(panel, runs)
    else:
        panel.text(0.5, 0.5, "nothing above zero to draw", ha="center", transform=panel.transAxes)
    panel.set_xlabel(axis_label(runs[0].axis))
    effort = literal(units[0]) if len(units) == 1 else "effort"
    panel.set_ylabel(f"{effort} per frame" if kind == "effort" else "error rate")
    return legend


def _keep_estimates_in_view(panel: Axes, runs: Sequence[StoredResults]) -> None:
    """At a high SNR a converse lies many decades below any code, and would squeeze the curves."""
    rates = [row.frame_error_rate for results in runs for row in results.estimates if row.frame_error_rate]
    if rates and panel.get_ylim()[0] < min(rates) / 100:
        panel.set_ylim(min(rates) / 100, min(panel.get_ylim()[1], 2))


def _detected_and_undetected(results: StoredResults) -> dict[str, dict[str, Curve]]:
    """The curves of detected and of undetected errors, for each decoder that has both sorts."""
    pairs = zip(
        *(curves_of(results, f"{name}_error_rate") for name in ("detected", "undetected")), strict=True
    )
    return {
        detected.label: {"detected": detected, "undetected": undetected}
        for detected, undetected in pairs
        if positive(detected) and positive(undetected)
    }


def _draw_tails(panel: Axes, runs: Sequence[StoredResults]) -> Legend:
    groups = [
        (prefix + decoder, results, points)
        for prefix, results in zip(_prefixes(runs), runs, strict=True)
        for decoder, points in grouped((p for p in results.simulations if p.effort_sum), "decoder").items()
    ]
    units = {points[0].effort_unit for _, _, points in groups}
    legend: Legend = []
    estimated = 0
    for (name, results, points), line in zip(groups, cycle(["-", "--", ":", "-."])):
        axis = results.axis
        picks = np.unique(
            np.linspace(0, len(points) - 1, max(2, _MOST_TAILS // len(groups))).round().astype(int)
        )
        for pick, colour in zip(picks, colormaps["viridis"](np.linspace(0, 0.85, len(picks))), strict=True):
            point = points[pick]
            if tail := point.effort_tail():
                efforts = [max(1, effort) for effort, _ in tail[:1] + tail]
                shares = [1.0] + [max(above, 0.5) / point.frames for _, above in tail]
                [handle] = panel.step(
                    efforts, shares, where="post", color=colour, linestyle=line, linewidth=1.2
                )
                setting = f"{point.point:g} dB" if axis in AXIS_NAMES else f"{axis} = {point.point:g}"
                setting += f", in {point.effort_unit}" * (len(units) > 1)
                legend.append((handle, f"{name}, {setting}" if len(groups) > 1 else setting))
            estimated += _draw_estimated_tail(panel, results, point, colour)
    if estimated:
        legend.append(
            (Line2D([], [], color="0.3", marker="o", **_ESTIMATED_TAIL), "estimated (? is not reliable)")
        )
    if legend:
        panel.set(xscale="log", yscale="log")
    whose = f" of {literal(groups[0][0])}" if len(groups) == 1 else ""
    unit = f", in {literal(min(units))}" if len(units) == 1 else ""
    panel.set(xlabel=f"effort x{whose}{unit}", ylabel="share of frames that need more than x")
    return legend


def _draw_estimated_tail(panel: Axes, results: StoredResults, point: Simulation, colour: Any) -> bool:
    tails = (
        tail for tail in results.effort_tails if (tail.decoder, tail.point) == (point.decoder, point.point)
    )
    if not (tail := next(tails, None)) or not (steps := [step for step in tail.steps if step[0] and step[1]]):
        return False
    efforts, shares, low, high = zip(*steps, strict=True)
    panel.fill_between(efforts, low, high, color=colour, alpha=0.15, linewidth=0)
    panel.plot(efforts, shares, color=colour, marker="o", markevery=0.05, **_ESTIMATED_TAIL)
    if not tail.reliable:
        panel.annotate("?", (efforts[-1], shares[-1]), color=colour, weight="bold")
    return True


def render(sheet: Figure, format: str, dpi: int = 200) -> bytes:
    data = io.BytesIO()
    # Publishers ask for TrueType fonts.
    with rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(record=True, action="always") as caught:
        sheet.savefig(data, format=format, dpi=dpi)
    if any("Glyph" in str(warning.message) for warning in caught):
        warnings.warn(
            "the plots' font lacks some characters of a name, and shows boxes for them. Name a font that has "
            "them under font.family in your matplotlibrc",
            SeqdecWarning,
            stacklevel=1,
        )
    return data.getvalue()


def write_plots(runs: Sequence[StoredResults], folder: Path) -> list[str]:
    """Write PNG and PDF files of each kind that has something to show, and return those kinds."""
    return [kind for kind in KINDS if write_plot(figure(runs, kind), folder, kind)]


def write_plot(sheet: Figure, folder: Path, name: str) -> bool:
    """Write a figure as PNG and PDF if it has something to show, and return whether it has."""
    if shows := bool(sheet.axes[0].get_legend()):
        write_whole(folder / f"{name}.png", render(sheet, "png"))
        write_whole(folder / f"{name}.pdf", render(sheet, "pdf"))
    return shows
