"""A drawn plot as a picture for pgfplots. It is read off the axes, so both show the same curves."""

from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from seqdec.reports.drawing import AXIS_LABELS, unescaped
from seqdec.reports.latex import escape

# Each of Matplotlib's markers has a shape, and an angle by which that is turned.
_MARKS = {"o": ("o", 0), ".": ("o", 0), "s": ("square", 0), "D": ("square", 45), "p": ("pentagon", 0)}
_MARKS |= {"^": ("triangle", 0), "<": ("triangle", 90), "v": ("triangle", 180), ">": ("triangle", 270)}
_MARKS |= {"h": ("diamond", 0), "P": ("+", 0), "x": ("x", 0), "*": ("star", 0)}
_FILLED = {"o": "*"} | {shape: f"{shape}*" for shape in ("square", "triangle", "pentagon", "diamond")}


def _text(drawn: str) -> str:
    return drawn if drawn in AXIS_LABELS.values() else escape(unescaped(drawn))


def _colour(colour: Any) -> str:
    red, green, blue = (round(255 * part) for part in to_rgb(colour))
    return f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _style(line: Any) -> str:
    keys = [_colour(line.get_color()), f"line width={0.7 * line.get_linewidth():.2f}pt"]
    if line.get_linestyle() == "None":
        keys.append("only marks")
    elif dashes := line._unscaled_dash_pattern[1]:  # Matplotlib has no public way to read a pattern.
        steps = (f"{'off' if place % 2 else 'on'} {length:g}pt" for place, length in enumerate(dashes))
        keys.append(f"dash pattern={' '.join(steps)}")
    if line.get_drawstyle() == "steps-post":
        keys.append("const plot")
    if (marker := line.get_marker()) in _MARKS:
        shape, angle = _MARKS[marker]
        shape = shape if line.get_markerfacecolor() == "none" else _FILLED.get(shape, shape)
        radius = line.get_markersize() * (0.2 if marker == "." else 0.4)
        keys += [f"mark={shape}", f"mark size={radius:.1f}pt", f"mark options={{solid, rotate={angle}}}"]
    return ", ".join(keys)


def _plot(style: str, points: Iterable[Any]) -> str:
    coordinates = " ".join(f"({x:.6g},{y:.6g})" for x, y in points)
    return f"\\addplot[{style}, forget plot] coordinates {{{coordinates}}};"


def _lines(panel: Any) -> Iterator[str]:
    legend = panel.get_legend()
    yield "% This picture needs \\usepackage{pgfplots} and \\pgfplotsset{compat=1.16}, or later."
    yield from ("\\begin{tikzpicture}", "\\begin{axis}[")
    yield "  width=0.95\\linewidth, height=0.7\\linewidth, grid=major, grid style={black!15},"
    yield f"  title={{{_text(panel.get_title())}}}, title style={{align=center, text width=0.75\\linewidth}},"
    for name, axis, (low, high) in (
        ("x", panel.xaxis, panel.get_xlim()),
        ("y", panel.yaxis, panel.get_ylim()),
    ):
        mode = "log" if axis.get_scale() == "log" else "normal"
        label = _text(axis.get_label_text())
        yield f"  {name}label={{{label}}}, {name}mode={mode}, {name}min={low:.6g}, {name}max={high:.6g},"
    yield "  ylabel style={align=center, text width=0.5\\linewidth},"
    # Two entries of 22 characters fit side by side in a journal's column.
    columns = 2 if max(len(text.get_text()) for text in legend.texts) <= 22 else 1
    yield f"  legend cell align=left, legend columns={columns},"
    yield "  legend style={font=\\scriptsize, at={(0.5,0)}, anchor=north, yshift=-3.2em},"
    yield "]"
    for collection in panel.collections:
        bars = isinstance(collection, LineCollection)
        colour = _colour((collection.get_edgecolor() if bars else collection.get_facecolor())[0])
        style = f"{colour}, {'very thin' if bars else 'fill, draw=none, opacity=0.15'}"
        yield from (_plot(style, path.vertices) for path in collection.get_paths())
    yield from (_plot(_style(line), line.get_xydata()) for line in panel.lines if len(line.get_xydata()))
    for note in panel.texts:
        place = f"(axis cs:{note.xy[0]:.6g},{note.xy[1]:.6g})"
        colour = _colour(note.get_color())
        yield f"\\node[{colour}, anchor=south west] at {place} {{{_text(note.get_text())}}};"
    for handle, text in zip(legend.legend_handles, legend.texts, strict=True):
        yield f"\\addlegendimage{{{_style(handle)}}}"
        yield f"\\addlegendentry{{{_text(text.get_text())}}}"
    yield from ("\\end{axis}", "\\end{tikzpicture}")


def as_pgfplots(panel: Axes) -> str:
    """Return the picture of a plot that has a legend."""
    return "\n".join(_lines(panel)) + "\n"
