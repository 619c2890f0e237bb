"""Small sweeps, and what a reader would see in their figures."""

import itertools
import re

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from ghp.models.variables import VARIABLES
from ghp.scenario.schema import KEYS

RAW_NAMES = {name for name in VARIABLES if "_" in name} | set(KEYS) | {key.replace(".", "_") for key in KEYS}
_SMALL = {
    "horizon.days": 14,
    "simulation.replications": 20,
    "grid.electricity_levels": 3,
    "grid.hydrogen_levels": 3,
    "cluster": "serial",
}


def small(*overrides):
    given = {override.partition("=")[0] for override in overrides}
    return [*overrides, *(f"{key}={value}" for key, value in _SMALL.items() if key not in given)]


def with_status(results, status, **case):
    """As a store reads after a kill: the case's figures were written, but it is not marked done."""
    changed = results.copy(deep=True)
    changed["status"].loc[case] = status
    return changed


def drawn_texts(figure):
    """Each text that a drawing of the figure shows, with its box in pixels."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    drawn = []
    for text in figure.findobj(Text):
        text.draw = lambda renderer, text=text: (drawn.append(text), type(text).draw(text, renderer))
    canvas.draw()
    shown = []
    for text in dict.fromkeys(drawn):
        del text.draw
        if text.get_visible() and text.get_text().strip():
            shown.append((text, text.get_window_extent(canvas.get_renderer())))
    return shown


def faults(figure):
    """Text that is cut off, that covers other text or a panel not its own, or that is a raw name."""
    texts = drawn_texts(figure)
    page = figure.bbox.padded(1)
    found = []
    for text, box in texts:
        if not (page.contains(box.x0, box.y0) and page.contains(box.x1, box.y1)):
            found.append(f"cut off: {text.get_text()!r}")
        if any(text not in panel.texts and box.padded(-1).overlaps(panel.bbox) for panel in figure.axes):
            found.append(f"over a panel: {text.get_text()!r}")
        if RAW_NAMES & set(re.findall(r"[\w.]*\w", text.get_text())):
            found.append(f"raw name: {text.get_text()!r}")
    for (one, one_box), (other, other_box) in itertools.combinations(texts, 2):
        if one_box.padded(-0.5).overlaps(other_box.padded(-0.5)):
            found.append(f"overlap: {one.get_text()!r} and {other.get_text()!r}")
    return found


def words(figure):
    """All its text, with wrapped lines joined again."""
    return " | ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text) if text.get_text())


def bars(panel):
    """Each bar's length by the label of its row."""
    labels = panel.yaxis.get_major_formatter().format_ticks(panel.get_yticks())
    return {labels[round(bar.get_center()[1])]: bar.get_width() for bar in panel.patches}


def marked(panel, marker):
    """The single points that are drawn with this marker."""
    lines = [line for line in panel.lines if line.get_marker() == marker and len(line.get_xdata()) == 1]
    return np.array([line.get_xydata()[0] for line in lines])


def columns(tables):
    """The cells under each title, in any of these tables."""
    return {title: cells for table in tables for title, *cells in zip(table.header, *table.rows, strict=True)}
