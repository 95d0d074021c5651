"""Figures fit for a paper. They follow the user's rcParams, and change none."""

import io
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubplotParams
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter

from seqdec.errors import SeqdecError, SeqdecWarning, suggest
from seqdec.reports import style
from seqdec.reports.comparison_plots import draw_agreement, draw_comparison
from seqdec.reports.curves import AXIS_NAMES, Curve, curves_of, effort_units, grouped
from seqdec.reports.drawing import (
    Legend,
    axis_label,
    channel_wording,
    draw_estimated,
    draw_line,
    draw_reference,
    draw_simulated,
    estimated_label,
    literal,
    mark_cut_short,
    positive,
    set_title,
    unescaped,
)
from seqdec.reports.layout import add_legend, fold_ylabel
from seqdec.reports.pgfplots import as_pgfplots
from seqdec.results.collection import is_comparison
from seqdec.results.labels import labelled
from seqdec.results.model import Simulation, StoredResults
from seqdec.results.store import write_whole

KINDS = ("effort", "error_rate", "effort_tail", "bit_error_rate")
_QUANTITIES = {"effort": "effort", "error_rate": "frame_error_rate", "bit_error_rate": "bit_error_rate"}
_MOST_TAILS = 7
_MOST_DECODERS_BY_LINE = 4  # More line styles than this are hard to tell apart, so colours take over.
_MARGIN = 0.5  # In units of the font's size.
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


def figure(runs: Sequence[StoredResults], kind: str | None = None, ax: Axes | None = None) -> Figure:
    """Return a figure of these runs: a new one, or the one that holds `ax`."""
    if ax is not None and not isinstance(ax, Axes):
        raise SeqdecError(f"expected one Matplotlib Axes, got {type(ax).__name__}", key="ax")
    if kind is not None and kind not in KINDS:
        raise SeqdecError(f"unknown plot {kind!r}. {suggest(kind, KINDS)}", key="kind")
    if len(axes := {results.axis for results in runs}) > 1:
        raise SeqdecError(f"cannot overlay sweeps of {' and '.join(sorted(axes))}")
    if len(runs) > 1 and is_comparison(runs) and kind in (None, "error_rate"):
        return overview(runs, "comparison", ax)
    kinds = [kind] if kind else ["error_rate"] if ax else KINDS[:2]
    panels = [ax] if ax else _new_panels(len(kinds), (5.6, 4.2))
    legends = []
    for panel, shown in zip(panels, kinds, strict=True):
        legend = _users_legend(panel)
        drawn = _draw_tails(panel, runs) if shown == "effort_tail" else _draw_sweep(panel, runs, shown)
        legends.append(legend + drawn)
        if len(runs) == 1:
            size = f"({runs[0].codeword_bits}, {runs[0].message_bits})"
            name = runs[0].code.title.removesuffix(f" {size}")
            set_title(panel, f"{name} {size}, {channel_wording(runs[0])}")
    return _finish(panels, legends, ours=ax is None)


def overview(runs: Sequence[StoredResults], kind: str, ax: Axes | None = None) -> Figure:
    """Return one figure of many runs: their comparison, or their agreement with published points."""
    [panel] = [ax] if ax else _new_panels(1, (6.4, 5.0))
    draw = {"comparison": draw_comparison, "agreement": draw_agreement}[kind]
    return _finish([panel], [_users_legend(panel) + draw(panel, runs)], ours=ax is None)


def _new_panels(count: int, size: tuple[float, float]) -> list[Axes]:
    width, height = style.setting("figure.figsize", size)
    sheet = NotebookFigure(figsize=(width * count, height), layout=TightLayoutEngine(pad=_MARGIN))
    return list(sheet.subplots(1, count, squeeze=False)[0])


def _users_legend(panel: Axes) -> Legend:
    """Return the labelled curves that the axes hold already."""
    handles, labels = panel.get_legend_handles_labels()
    return list(zip(handles, map(unescaped, labels), strict=True))


def _finish(panels: Sequence[Axes], legends: Sequence[Legend], ours: bool) -> Figure:
    """Add grids and legends, and set the margins unless the user has laid the figure out."""
    sheet: Any = panels[0].figure.figure  # A subfigure's figure is the whole one.
    for panel in panels:
        panel.xaxis.label.set_wrap(True)
        panel.set_axisbelow(True)
        major = {
            "color": style.setting("grid.color", "0.85"),
            "linewidth": style.setting("grid.linewidth", 0.6),
        }
        panel.grid(which="major", **major)
        panel.grid(which="minor", color=major["color"], alpha=0.3, linewidth=0.4)
    untouched = sheet.axes == panels and vars(sheet.subplotpars) == vars(SubplotParams())
    engine = sheet.get_layout_engine()
    if engine is None and untouched and panels[0].get_subplotspec():
        engine = TightLayoutEngine(pad=_MARGIN)
    if engine:
        engine.execute(sheet)
    may_grow, below = ours and not style.is_set("figure.figsize"), 0.0
    for panel, legend in zip(panels, legends, strict=True):
        for handle, label in legend:  # So that the user can make a legend of their own.
            handle.set_label(literal(label))
        if legend:
            below = max(below, add_legend(panel, legend, may_grow))
    if may_grow:
        sheet.set_figheight(sheet.get_figheight() + below)
    elif engine:
        engine.execute(sheet)
        for panel in panels:
            fold_ylabel(panel)
        engine.execute(sheet)
    return sheet


def _prefixes(runs: Sequence[StoredResults]) -> list[str]:
    """What tells overlaid runs apart: their names if that is enough, and else their folders."""
    names = [results.name for results in runs]
    if len(set(names)) < len(names):
        names = [str(results.folder or f"{results.name} {number}") for number, results in enumerate(runs, 1)]
    return [f"{name}: " for name in names] if len(runs) > 1 else [""]


def _draw_sweep(panel: Axes, runs: Sequence[StoredResults], kind: str) -> Legend:
    legend: Legend = []
    taken = len(_users_legend(panel))
    colours, markers = islice(style.colours(), taken, None), islice(style.markers(), taken, None)
    hollow_markers = cycle("s.D^v")
    dashes = cycle([(5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5), (9, 2), (6, 1.5, 1, 1.5, 1, 1.5)])
    quantity = _QUANTITIES[kind]
    units = effort_units(curve for results in runs for curve in curves_of(results, quantity))
    for prefix, results in zip(_prefixes(runs), runs, strict=True):
        curves, colour_of = curves_of(results, quantity), {}
        marker_of: dict[str, str] = {}
        bit_curves = curves_of(results, "bit_error_rate") if kind == "error_rate" else []
        # Open markers are left to the estimates, where there are some.
        split = _detected_and_undetected(results) if kind == "error_rate" and not results.estimates else {}
        with_bits = len(runs) == 1 and sum(curve.role == "simulated" for curve in bit_curves) == 1
        several = sum(curve.role == "simulated" for curve in curves) > 1
        for curve in curves:
            unit = f", in {curve.effort_unit}" if curve.effort_unit and len(units) > 1 else ""
            if curve.role == "simulated":
                colour, marker = next(colours), next(markers)
                colour_of[curve.label], marker_of[curve.label] = colour, marker
                handle = draw_simulated(panel, curve, color=colour, marker=marker)
                cut = ", some frames cut short" * bool(curve.cut_short)
                what = {"effort": ", simulated", "error_rate": ", FER", "bit_error_rate": ", BER"}[kind]
                what *= with_bits or not curve.name  # A label stands alone where it can.
                legend.append((handle, f"{prefix}{curve.label}{what}{unit}{cut}"))
                for name, part in split.get(curve.label, {}).items():
                    handle = draw_simulated(
                        panel, part, color=colour, marker=marker, markerfacecolor="none", **_PART_STYLES[name]
                    )
                    legend.append((handle, f"{prefix}{curve.label}, {name}"))
                if with_bits:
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
                # The bounds of a lone decoder are told apart by their colours.
                colour = own[0] if own and (several or curve.only_for) else next(colours)
                handle = draw_line(
                    panel,
                    curve,
                    color=colour,
                    dashes=next(dashes),
                    linewidth=style.setting("lines.linewidth", 1.4),
                )
                role = "bound" if curve.role == "proved" else curve.role
                legend.append((handle, f"{prefix}{curve.label}, {role}{curve.whose}{unit}"))
        mark_cut_short(panel, curves)
        for curve in bit_curves:
            if curve.role == "reference":
                legend.append(
                    (draw_reference(panel, curve, next(hollow_markers)), f"{prefix}{curve.label}, BER")
                )
            elif curve.role != "simulated":
                handle = draw_line(
                    panel,
                    curve,
                    color=next(colours),
                    dashes=next(dashes),
                    linewidth=style.setting("lines.linewidth", 1.4),
                )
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
    panel.set_ylabel(f"{effort} per frame" if kind == "effort" else kind.replace("_", " "))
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
        for prefix, results in zip(_prefixes(runs), map(labelled, runs), strict=True)
        for decoder, points in grouped((p for p in results.simulations if p.effort_sum), "decoder").items()
    ]
    units = {points[0].effort_unit for _, _, points in groups}
    legend: Legend = []
    estimated = 0
    for (name, results, points), own_line, own_colour in zip(
        groups, style.line_styles(), style.colours(), strict=False
    ):
        axis = results.axis
        picks = np.unique(
            np.linspace(0, len(points) - 1, max(2, _MOST_TAILS // len(groups))).round().astype(int)
        )
        shades = colormaps["viridis"](np.linspace(0, 0.85, len(picks)))
        looks = [(shade, own_line) for shade in shades]
        if len(groups) > _MOST_DECODERS_BY_LINE:
            looks = [(own_colour, line) for line in islice(style.line_styles(), len(picks))]
        for pick, (colour, line) in zip(picks, looks, strict=True):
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


def render(sheet: Figure, format: str, dpi: int | None = None) -> bytes:
    data = io.BytesIO()
    # Publishers ask for TrueType fonts.
    with (
        rc_context({"pdf.fonttype": style.setting("pdf.fonttype", 42)}),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        sheet.savefig(data, format=format, dpi=dpi or style.setting("savefig.dpi", 200))
    if any("Glyph" in str(warning.message) for warning in caught):
        warnings.warn(
            "the plots' font lacks some characters of a name, and shows boxes for them. Name a font that has "
            "them under font.family in your matplotlibrc",
            SeqdecWarning,
            stacklevel=1,
        )
    return data.getvalue()


def write_plots(runs: Sequence[StoredResults], folder: Path, pgfplots: bool = False) -> list[str]:
    """Write PNG and PDF files of each kind that has something to show, and return those kinds."""
    return [kind for kind in KINDS if write_plot(partial(figure, runs, kind), folder, kind, pgfplots)]


def write_plot(draw: Callable[[], Figure], folder: Path, name: str, pgfplots: bool = False) -> bool:
    """Write a figure as PNG, PDF and perhaps TeX if it has something to show, and return whether it has."""
    sheet = draw()
    if shows := bool(sheet.axes[0].get_legend()):
        write_whole(folder / f"{name}.png", render(sheet, "png"))
        write_whole(folder / f"{name}.pdf", render(sheet, "pdf"))
        if pgfplots:
            with rc_context({"text.usetex": False}):  # Or its text would be escaped twice.
                write_whole(folder / f"{name}.tex", as_pgfplots(draw().axes[0]).encode())
    return shows
