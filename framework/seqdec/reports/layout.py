"""A legend is fitted to its axes by measuring it, so that nothing is clipped in a small figure."""

import math
import textwrap
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import ScaledTranslation

from seqdec.reports.drawing import Legend, literal
from seqdec.reports.style import is_set, setting

# A larger legend would cover the curves, and goes below the axes.
_MOST_ROWS_INSIDE, _SHARE_INSIDE = 7, 0.55
# The share of the axes' height that a legend below may take, before its type is made smaller.
_SHARE_BELOW, _SHARE_BELOW_AT_THE_USERS_SIZE = 0.45, 0.7
_SHARE_OF_WIDTH = 0.9  # The axes may yet narrow, if the label of the y axis is folded.
# In units of the font's size: a generous mean width of a character, and the room for a sample of the line.
_CHARACTER, _SAMPLE = 0.56, 5


def add_legend(panel: Axes, legend: Legend, may_grow: bool) -> float:
    """Add a legend, and return the inches that it takes below the axes.

    Unless the figure may grow by those, the legend shrinks to leave room for the curves.
    """
    sheet: Any = panel.figure
    room = panel.get_window_extent()
    size = FontProperties(size=setting("legend.fontsize", 0.8 * mpl.rcParams["font.size"])).get_size()
    characters = max(20, int((room.width * 72 / sheet.dpi / size - _SAMPLE) / _CHARACTER))
    handles = [handle for handle, _ in legend]
    labels = [literal(textwrap.fill(label, characters, break_on_hyphens=False)) for _, label in legend]
    ours = {"handlelength": 3, "framealpha": 0.85, "columnspacing": 1}
    look = {key: setting(f"legend.{key}", value) for key, value in ours.items()}

    def drawn(scale: float = 1, **place: Any) -> Any:
        return panel.legend(handles, labels, fontsize=size * scale, **look, **place)

    boxes = {1: drawn(loc="center").get_window_extent()}
    fits = boxes[1].width <= 0.95 * room.width and boxes[1].height <= _SHARE_INSIDE * room.height
    if fits and len(legend) <= _MOST_ROWS_INSIDE:
        drawn()
        return 0
    boxes |= {columns: drawn(loc="center", ncols=columns).get_window_extent() for columns in (2, 3)}
    share = _SHARE_BELOW_AT_THE_USERS_SIZE if is_set("legend.fontsize") else _SHARE_BELOW
    height = math.inf if may_grow else share * room.height
    width = room.width * (1 if may_grow else _SHARE_OF_WIDTH)
    scale, columns = max(
        (min(1, width / box.width, height / box.height), columns) for columns, box in boxes.items()
    )
    axis = panel.xaxis.get_tightbbox()
    drop = (room.y0 - axis.y0) / sheet.dpi if axis else 0
    anchor = panel.transAxes + ScaledTranslation(0, -drop, sheet.dpi_scale_trans)
    below = drawn(scale, loc="upper center", ncols=columns, bbox_to_anchor=(0.5, 0), bbox_transform=anchor)
    return float(below.get_window_extent().height / sheet.dpi)


def fold_ylabel(panel: Axes) -> None:
    """Break the label of the y axis into lines, if it reaches beyond the figure."""
    label, sheet = panel.yaxis.label, panel.figure.bbox
    middle = panel.bbox.intervaly.mean()
    room = 2 * min(middle - sheet.y0, sheet.y1 - middle)
    # Matplotlib's own wrapping moves the axes, which changes the wrapping again.
    if (length := label.get_window_extent().height) > room:
        characters = max(1, int(0.9 * len(label.get_text()) * room / length))
        label.set_text(textwrap.fill(label.get_text(), characters, break_long_words=False))
