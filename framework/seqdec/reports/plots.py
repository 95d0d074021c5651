"""Figures fit for a paper. They use no global Matplotlib state."""

import io
import warnings
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seqdec.errors import SeqdecError, suggest
from seqdec.reports.curves import AXIS_NAMES, Curve, curves_of, grouped
from seqdec.reports.text import plain
from seqdec.results.model import StoredResults
from seqdec.results.store import write_whole

KINDS = ("effort", "error_rate", "effort_tail")
_AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}
# Okabe and Ito's colours, which stay distinct for colour-blind readers.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MOST_TAILS = 7

Legend = list[tuple[Any, str]]


class NotebookFigure(Figure):
    """Shows itself in a notebook, whether or not pyplot was imported."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", 100)


def figure(runs: Sequence[StoredResults], kind: str | None = None) -> Figure:
    if kind is not None and kind not in KINDS:
        raise SeqdecError(f"unknown plot {kind!r}. {suggest(kind, KINDS)}", key="kind")
    if len(axes := {results.axis for results in runs}) > 1:
        raise SeqdecError(f"cannot overlay sweeps of {' and '.join(sorted(axes))}")
    kinds = [kind] if kind else KINDS[:2]
    sheet = NotebookFigure(figsize=(5.6 * len(kinds), 4.2))
    # Fixed margins, since an automatic layout costs as much as the drawing.
    sheet.subplots_adjust(0.13 / len(kinds), 0.12, 1 - 0.03 / len(kinds), 0.93, wspace=0.2)
    for panel, shown in zip(sheet.subplots(1, len(kinds), squeeze=False)[0], kinds, strict=True):
        legend = _draw_tails(panel, runs) if shown == "effort_tail" else _draw_sweep(panel, runs, shown)
        if legend:
            handles, labels = zip(*legend, strict=True)
            panel.legend(handles, list(map(_literal, labels)), fontsize=8, handlelength=3, framealpha=0.85)
        if len(runs) == 1:
            size = f"({runs[0].codeword_bits}, {runs[0].message_bits})"
            name = runs[0].code.title.removesuffix(f" {size}")
            panel.set_title(_literal(f"{name} {size}, {runs[0].channel.title}"), fontsize=10, y=1)
        panel.grid(which="major", color="0.85", linewidth=0.6)
        panel.grid(which="minor", color="0.95", linewidth=0.4)
    return sheet


def _literal(text: str) -> str:
    return plain(text).plain.replace("$", r"\$")


def _prefixes(runs: Sequence[StoredResults]) -> list[str]:
    """What tells overlaid runs apart: their names if that is enough, and else their folders."""
    names = [results.name for results in runs]
    if len(set(names)) < len(names):
        names = [str(results.folder or f"{results.name} {number}") for number, results in enumerate(runs, 1)]
    return [f"{name}: " for name in names] if len(runs) > 1 else [""]


def _draw_sweep(panel: Axes, runs: Sequence[StoredResults], kind: str) -> Legend:
    legend: Legend = []
    colours, markers, hollow_markers = cycle(_COLOURS), cycle("os^Dv<>"), cycle("s.D^v")
    dashes = cycle([(5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5)])
    for prefix, results in zip(_prefixes(runs), runs, strict=True):
        curves = curves_of(results, "effort" if kind == "effort" else "frame_error_rate")
        bit_curves = curves_of(results, "bit_error_rate") if kind == "error_rate" else []
        split = _detected_and_undetected(results) if kind == "error_rate" else {}
        for curve in curves:
            if curve.role == "simulated":
                colour, marker = next(colours), next(markers)
                handle = _draw_simulated(panel, curve, color=colour, marker=marker)
                cut = ", some frames cut short" * bool(curve.cut_short)
                legend.append(
                    (handle, f"{prefix}{curve.label}, {'simulated' if kind == 'effort' else 'FER'}{cut}")
                )
                for (name, part), line in zip(split.get(curve.label, {}).items(), ("--", "-."), strict=False):
                    handle = _draw_simulated(
                        panel, part, color=colour, marker=marker, markerfacecolor="white", linestyle=line
                    )
                    legend.append((handle, f"{prefix}{curve.label}, {name}"))
                if len(runs) == 1 and sum(other.role == "simulated" for other in bit_curves) == 1:
                    handle = _draw_simulated(panel, bit_curves[0], color=colour, marker=".", linestyle=":")
                    legend.append((handle, f"{curve.label}, BER"))
            elif curve.role == "reference":
                legend.append((_draw_reference(panel, curve, next(hollow_markers)), prefix + curve.label))
            else:
                handle = _draw(panel, curve, color=next(colours), dashes=next(dashes), linewidth=1.4)
                legend.append(
                    (handle, f"{prefix}{curve.label}, {'bound' if curve.role == 'proved' else 'estimate'}")
                )
        for curve in bit_curves:
            if curve.role == "reference":
                legend.append(
                    (_draw_reference(panel, curve, next(hollow_markers)), f"{prefix}{curve.label}, BER")
                )
    legend = [(handle, label) for handle, label in legend if handle is not None]
    if legend:
        panel.set_yscale("log")
    else:
        panel.text(0.5, 0.5, "nothing above zero to draw", ha="center", transform=panel.transAxes)
    panel.set_xlabel(_AXIS_LABELS.get(runs[0].axis) or _literal(runs[0].axis))
    panel.set_ylabel("branch metrics per frame" if kind == "effort" else "error rate")
    return legend


def _detected_and_undetected(results: StoredResults) -> dict[str, dict[str, Curve]]:
    """By decoder, for those that decline some frames."""
    pairs = zip(
        *(curves_of(results, f"{name}_error_rate") for name in ("detected", "undetected")), strict=True
    )
    return {
        detected.label: {"detected": detected, "undetected": undetected}
        for detected, undetected in pairs
        if _positive(detected)
    }


def _positive(curve: Curve) -> dict[float, float]:
    return {point: value for point, value in curve.values.items() if value > 0}


def _draw(panel: Axes, curve: Curve, **style: Any) -> Any:
    values = _positive(curve)
    return panel.plot(list(values), list(values.values()), **style)[0] if values else None


def _draw_reference(panel: Axes, curve: Curve, marker: str) -> Any:
    colours = {"color": "0.25", "markerfacecolor": "none", "markeredgewidth": 0.8}
    return _draw(panel, curve, marker=marker, markersize=7.5, linestyle="", zorder=3, **colours)


def _draw_simulated(panel: Axes, curve: Curve, **style: Any) -> Any:
    """With 95% intervals. A point without errors has no place on a logarithmic axis, and is left out."""
    values = _positive(curve)
    for point, value in values.items():
        low, high = curve.intervals[point]
        panel.plot([point, point], [max(low, value / 100), high], color=style["color"], linewidth=0.8)
    return _draw(panel, curve, markersize=4, linewidth=1.2, **style)


def _draw_tails(panel: Axes, runs: Sequence[StoredResults]) -> Legend:
    groups = [
        (prefix + decoder, results.axis, points)
        for prefix, results in zip(_prefixes(runs), runs, strict=True)
        for decoder, points in grouped((p for p in results.simulations if p.effort_sum), "decoder").items()
    ]
    legend: Legend = []
    for (name, axis, points), line in zip(groups, cycle(["-", "--", ":", "-."])):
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
                legend.append((handle, f"{name}, {setting}" if len(groups) > 1 else setting))
    if legend:
        panel.set(xscale="log", yscale="log")
    whose = f" of {_literal(groups[0][0])}" if len(groups) == 1 else ""
    panel.set(xlabel=f"effort x{whose}, in branch metrics", ylabel="share of frames that need more than x")
    return legend


def render(sheet: Figure, format: str, dpi: int = 200) -> bytes:
    data = io.BytesIO()
    # Publishers ask for TrueType fonts. A glyph that the font lacks is not worth a warning.
    with rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(action="ignore", category=UserWarning):
        sheet.savefig(data, format=format, dpi=dpi)
    return data.getvalue()


def write_plots(runs: Sequence[StoredResults], folder: Path) -> list[str]:
    """PNG and PDF files of each kind that has something to show. Returns the kinds."""
    written = []
    for kind in KINDS:
        sheet = figure(runs, kind)
        if sheet.axes[0].get_legend():
            write_whole(folder / f"{kind}.png", render(sheet, "png"))
            write_whole(folder / f"{kind}.pdf", render(sheet, "pdf"))
            written.append(kind)
    return written
