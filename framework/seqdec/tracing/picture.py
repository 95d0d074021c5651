"""A search as a figure: the explored tree or trellis, or else the nodes at each level."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seqdec.reports.drawing import literal
from seqdec.tracing.layout import places_of, state_names
from seqdec.tracing.model import Search

_SENT, _ANSWER, _EXTENDED, _ABANDONED = "#F3CE7A", "#0072B2", "0.25", "0.68"
# The inches of a column and of a row, where there is room to write the metrics; and the largest figure.
_COLUMN, _ROW, _WIDTH, _HEIGHT = 0.62, 0.36, 14.0, 10.0


def draw(search: Search, title: str, note: str, ax: Axes | None = None) -> Figure:
    if not search.steps:
        panel = ax or Figure((7, 4), layout="constrained").subplots()
        panel.bar(
            range(len(search.nodes_by_level)),
            search.nodes_by_level,
            1,
            color=_ANSWER,
            log=any(search.nodes_by_level),
        )
        panel.set(xlabel=f"level\n{literal(note.partition('. ')[0])}", ylabel="nodes extended")
    else:
        places = places_of(search)
        columns, rows = (max(axis) for axis in zip(*places, strict=True))
        rows = max(rows, len(state_names(search)) - 1)
        width, height = _COLUMN * columns + 1.2, _ROW * rows + 1.9
        size = min(max(width, 6.5), _WIDTH), min(max(height, 3.2), _HEIGHT)
        panel = ax or Figure(size, layout="constrained").subplots()
        _draw_paths(panel, search, places, has_room=width <= 1.2 * _WIDTH and height <= 1.2 * _HEIGHT)
        panel.set(xlim=(-0.5, columns + 0.5), ylim=(rows + 0.6, -0.8))
    panel.set_title(literal(title), wrap=True)
    return panel.figure.figure


def _draw_paths(panel: Axes, search: Search, places: list[tuple[int, float]], has_room: bool) -> None:
    extended = {step.top for step in search.steps}
    dropped = {path for step in search.steps for path in step.dropped}
    waiting = {path for step in search.steps for path in step.successors} - extended - dropped
    weight = 1 if has_room else 0.5
    layers: list[tuple[str, Iterable[int], dict[str, Any]]] = [
        ("sent", search.ancestry(search.sent), {"color": _SENT, "linewidth": 7 * weight}),
        ("left on the stack", waiting, {"color": _ABANDONED, "linewidth": weight}),
        ("dropped", dropped, {"color": "#D55E00", "linewidth": weight, "linestyle": ":"}),
        ("extended", extended, {"color": _EXTENDED, "linewidth": weight}),
        ("answer", search.ancestry(search.answer), {"color": _ANSWER, "linewidth": 2.4 * weight}),
    ]
    for label, paths, style in layers:
        parents = ((search.paths[path].parent, path) for path in sorted(paths))
        if branches := [(places[parent], places[path]) for parent, path in parents if parent is not None]:
            panel.add_collection(LineCollection(branches, label=label, capstyle="round", **style))
    if has_room:
        for paths, colour, face in (waiting, "0.5", "white"), (extended, _EXTENDED, _EXTENDED):
            for path in sorted(paths):
                panel.plot(*places[path], "o", color=colour, markerfacecolor=face, markersize=4)
                where: dict[str, Any] = {
                    "textcoords": "offset points",
                    "ha": "center",
                    "fontsize": "x-small",
                    "color": colour,
                }
                backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.4}
                panel.annotate(
                    f"{search.paths[path].metric:.3g}", places[path], (0, 5), bbox=backing, **where
                )

    levels = {column: path.level for path, (column, _) in zip(search.paths, places, strict=True)}
    ticks = [tick for tick in MaxNLocator(24, integer=True).tick_values(0, max(levels)) if tick in levels]
    names = state_names(search)
    every = max(1, len(names) // 16)
    panel.set_xticks(ticks, [str(levels[int(tick)]) for tick in ticks])
    panel.set_yticks(range(0, len(names), every), names[::every])
    panel.set(xlabel="level", ylabel="state" if search.on_trellis else "")
    panel.spines[["top", "right", "left"]].set_visible(False)
    panel.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.4, ncols=5, frameon=False)
