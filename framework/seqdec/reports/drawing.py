"""How a curve is drawn, in any figure."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from seqdec.reports.curves import Curve
from seqdec.reports.text import plain

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}

Legend = list[tuple[Any, str]]


def literal(text: str) -> str:
    return plain(text).plain.replace("$", r"\$")


def axis_label(axis: str) -> str:
    return _AXIS_LABELS.get(axis) or literal(axis)


def positive(curve: Curve) -> dict[float, float]:
    return {point: value for point, value in curve.values.items() if value > 0}


def draw_line(panel: Axes, curve: Curve, **style: Any) -> Any:
    values = positive(curve)
    return panel.plot(list(values), list(values.values()), **style)[0] if values else None


def draw_reference(panel: Axes, curve: Curve, marker: str) -> Any:
    colours = {"color": "0.25", "markerfacecolor": "none", "markeredgewidth": 0.8}
    return draw_line(panel, curve, marker=marker, markersize=7.5, linestyle="", zorder=3, **colours)


def draw_simulated(panel: Axes, curve: Curve, **style: Any) -> Any:
    """With 95% intervals. A point without errors has no place on a logarithmic axis, and is left out."""
    for point, value in positive(curve).items():
        low, high = curve.intervals[point]
        panel.plot([point, point], [max(low, value / 100), high], color=style["color"], linewidth=0.8)
    return draw_line(panel, curve, **{"markersize": 4, "linewidth": 1.2, **style})


def draw_estimated(panel: Axes, curve: Curve, colour: str, marker: str) -> Any:
    """Dashed and hollow, so that no estimate passes for a count. One that is not reliable has a ?."""
    for point, value in positive(curve).items():
        if point in curve.unreliable:
            panel.annotate(
                "?", (point, value), (4, 2), textcoords="offset points", color=colour, weight="bold"
            )
    style = {"markerfacecolor": "none", "markersize": 7, "linewidth": 0.9, "dashes": (4, 2)}
    return draw_simulated(panel, curve, color=colour, marker=marker, **style)


def estimated_label(curve: Curve) -> str:
    return f"{curve.label}, estimated" + " (? is not reliable)" * bool(curve.unreliable & curve.values.keys())


def mark_cut_short(panel: Axes, curves: Iterable[Curve]) -> Legend:
    cut = [pair for curve in curves for pair in positive(curve).items() if pair[0] in curve.cut_short]
    if not cut:
        return []
    [handle] = panel.plot(*zip(*cut, strict=True), "x", color="black", markersize=8, zorder=4)
    return [(handle, "some frames exhausted the budget")]
