"""How a curve is drawn, in any figure."""

from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes

from seqdec.reports.curves import Curve
from seqdec.reports.latex import escape
from seqdec.reports.style import setting
from seqdec.reports.text import plain
from seqdec.results.model import StoredResults

AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}

Legend = list[tuple[Any, str]]


def literal(text: str) -> str:
    """Return text that Matplotlib draws as it is, also if it has LaTeX set its type."""
    if mpl.rcParams["text.usetex"]:
        return "\n".join(map(escape, text.split("\n")))
    return plain(text).plain.replace("$", r"\$")


def unescaped(drawn: str) -> str:
    """Return the text that `literal` was given, without LaTeX."""
    return drawn.replace(r"\$", "$")


def channel_wording(results: StoredResults) -> str:
    """Return the channel as papers word it in a title, or else by its own name."""
    keys, title = results.experiment.get("channel", {}), results.channel.title
    if keys.get("name") == "qam" and (bits := keys.get("bits_per_symbol")) in (2, 4, 6, 8):
        options = title.partition("(")[2].removesuffix(")").split(", ")
        others = [option for option in options if option and not option.startswith("bits_per_symbol=")]
        return ", ".join(["QPSK" if bits == 2 else f"{2**bits}-QAM", *others])
    return "BPSK in AWGN" if title == "awgn" else title


def set_title(panel: Axes, title: str) -> None:
    panel.set_title(literal(title), fontsize=setting("axes.titlesize", "medium"), y=1, wrap=True)


def axis_label(axis: str) -> str:
    return AXIS_LABELS.get(axis) or literal(axis)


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
        panel.plot(
            [point, point], [max(low, value / 100), high], "-", marker="", color=style["color"], linewidth=0.8
        )
    sizes = {"markersize": setting("lines.markersize", 4), "linewidth": setting("lines.linewidth", 1.2)}
    return draw_line(panel, curve, **sizes | style)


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
