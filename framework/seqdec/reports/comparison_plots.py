"""Figures of many runs: codes beside their limits, and error rates beside published ones."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes

from seqdec.reports import style
from seqdec.reports.agreement import counted_points
from seqdec.reports.comparison import compared_curves, size_of
from seqdec.reports.drawing import (
    Legend,
    axis_label,
    channel_wording,
    draw_estimated,
    draw_line,
    draw_reference,
    draw_simulated,
    estimated_label,
    mark_cut_short,
    set_title,
)
from seqdec.results.labels import labelled
from seqdec.results.model import StoredResults
from seqdec.results.tally import binomial_interval

_LIMIT_DASHES = [(), (6, 2), (1.2, 1.6), (6, 1.6, 1.2, 1.6), (3, 3)]


def draw_comparison(panel: Axes, runs: Sequence[StoredResults]) -> Legend:
    """Draw each code in a colour and a marker. Limits are grey, unless there are several sizes."""
    colours = dict(zip((results.name for results in runs), style.colours(), strict=False))
    markers = dict(zip(colours, style.markers(), strict=False))
    size_colours = {size_of(results): colours[results.name] for results in reversed(runs)}
    limits = list(
        dict.fromkeys(value.bound for run in runs for value in labelled(run).bounds if value.is_limit)
    )
    lines = {name: style.line_styles() for name in colours}
    hollow_markers = cycle("s.D^v")
    legend: Legend = []
    curves = compared_curves(runs)
    for results, curve in curves:
        colour, label = colours[results.name], f"{curve.label}, {curve.role}"
        if curve.role == "simulated":
            look = {
                "markersize": style.setting("lines.markersize", 6),
                "marker": markers[results.name],
                "linestyle": next(lines[results.name]),
            }
            # Hollow markers, since good codes lie on top of each other.
            handle = draw_simulated(panel, curve, color=colour, markerfacecolor="none", zorder=3, **look)
            label = curve.label
        elif curve.role == "estimated":
            handle, label = (
                draw_estimated(panel, curve, colour, markers[results.name]),
                estimated_label(curve),
            )
        elif curve.role == "reference":
            handle, label = draw_reference(panel, curve, next(hollow_markers)), curve.label
        elif curve.is_limit:
            dashes = _LIMIT_DASHES[limits.index(curve.label.removesuffix(f" {size_of(results)}")) % 5]
            colour = size_colours[size_of(results)] if len(size_colours) > 1 else "0.2"
            handle = draw_line(panel, curve, color=colour, linestyle=(0, dashes), linewidth=0.9)
        else:
            label = label.replace(", proved", ", bound")
            handle = draw_line(panel, curve, color=colour, dashes=(2, 2), linewidth=1.2, alpha=0.7)
        if handle is not None:
            legend.append((handle, label))
    legend += mark_cut_short(panel, [curve for _, curve in curves])
    if legend:
        panel.set_yscale("log")
    # A limit falls far below anything that was simulated, and would squeeze the curves together.
    measured = [curve for _, curve in curves if curve.role in ("simulated", "estimated")]
    if seen := [value for curve in measured for value in curve.values.values() if value]:
        bottom, top = panel.get_ylim()
        panel.set_ylim(max(bottom, min(seen) / 10), min(top, 1.2))
    panel.margins(x=0.03)
    if 1 < len(swept := {point.point for results in runs for point in results.simulations}) <= 12:
        panel.set_xticks(sorted(swept))
    set_title(panel, _title(runs))
    panel.set(xlabel=axis_label(runs[0].axis), ylabel="frame error rate")
    return legend


def _title(runs: Sequence[StoredResults]) -> str:
    sizes = {size_of(results) for results in runs}
    points = [point for results in runs for point in labelled(results).simulations]
    title = f"{size_of(runs[0])} codes" if len(sizes) == 1 else "Codes"
    if points and all(point.exact and not point.uncertified and point.ml_on != "llr" for point in points):
        title += " under exact ML"
    elif len({point.decoder for point in points}) == 1:
        title += f" under {points[0].decoder}"
    return f"{title}, {channel_wording(runs[0])}"


def draw_agreement(panel: Axes, runs: Sequence[StoredResults]) -> Legend:
    """Our frame error rates over the published ones, each with its 95% interval."""
    groups: dict[str, list[tuple[float, ...]]] = {}
    for results in runs:
        for pairs in counted_points(results).values():
            for point, (errors, frames) in pairs:
                if errors and point.frame_errors:
                    ours, theirs = point.frame_errors / point.frames, errors / frames
                    own, other = point.frame_error_interval, binomial_interval(errors, frames)
                    bars = theirs - other[0], other[1] - theirs, ours - own[0], own[1] - ours
                    name = "some frames cut short" if point.exhausted else "points"
                    groups.setdefault(name, []).append((theirs, ours, *bars))
    legend: Legend = []
    for (name, points), colour in zip(sorted(groups.items()), style.colours(), strict=False):
        x, y, *margins = zip(*points, strict=True)
        drawn = panel.errorbar(
            x, y, margins[2:], margins[:2], ".", color=colour, markersize=3, elinewidth=0.3
        )
        legend.append((drawn[0], f"{name} ({len(points)})"))
    if legend:
        panel.set(xscale="log", yscale="log")
        ends = panel.get_xlim()
        legend.append((panel.plot(ends, ends, color="0.2", linewidth=0.6)[0], "equal"))
    panel.set(xlabel="published frame error rate", ylabel="simulated frame error rate")
    return legend
