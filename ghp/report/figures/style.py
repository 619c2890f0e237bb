"""The look that all figures share, set on each figure so that matplotlib's global state stays as it is."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

WIDTH = 9.0  # inches
SMALL = 8.5  # points
INK, GREY, FAINT = "#222222", "#666666", "#e4e4e4"
NEUTRAL = "#0072b2"
COLOUR_MAP = "viridis"

# Paul Tol's muted scheme and a grey, in the paper's order of settings.
SETTING_COLOURS = {
    "A": "#332288",
    "B7": "#88ccee",
    "B14": "#44aa99",
    "C1_35_3": "#cc6677",
    "C1_35_4": "#882255",
    "C7_35_20": "#aa4499",
    "C14_35_30": "#ddcc77",
    "D_H2": "#999933",
    "D_B": "#117733",
    "E": "#777777",
}
# Okabe and Ito's scheme, for whatever is not one of those settings.
OTHER_COLOURS = (NEUTRAL, "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#f0e442")
MARKERS = "osD^v<>PXh"


class ShownFigure(Figure):
    """Displays in a notebook although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=100)
        return png.getvalue()


def new_figure(height: float = 4.5, width: float = WIDTH) -> Figure:
    return ShownFigure(figsize=(width, height), layout="constrained")


def new_panels(figure: Figure, count: int = 1, columns: int = 1, **sharing: Any) -> list[Axes]:
    """Styled panels, row by row. `sharing` is `sharex` and `sharey`."""
    grid = figure.subplots(math.ceil(count / columns), columns, squeeze=False, **sharing)
    panels: list[Axes] = list(grid.flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=SMALL)
        panel.grid(color=FAINT, linewidth=0.7)
        panel.set_axisbelow(True)
        plain_numbers(panel.xaxis)
        plain_numbers(panel.yaxis)
    for spare in range(count, len(panels)):
        panels[spare].remove()
        panels[spare - columns].tick_params(labelbottom=True)
    return panels[:count]


class _PlainNumbers(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, decimals_for([x]))

    def format_ticks(self, values: list[float]) -> list[str]:
        step = float(np.diff(values).min()) if len(values) > 1 else 1.0
        exact = (n for n in range(12) if all(abs(round(v, n) - v) <= 1e-3 * abs(step) for v in values))
        decimals = next(exact, 12)
        return [number(value, decimals) for value in values]


def plain_numbers(axis: Axis, whole: bool = False) -> None:
    """Ticks such as 250,000, never with an offset or a power of ten in the corner."""
    most = 4 if axis.axis_name == "x" else 6  # type: ignore[attr-defined]
    axis.set_major_locator(MaxNLocator(most + whole, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=3))
    axis.set_major_formatter(_PlainNumbers())


def add_legend(figure: Figure, entries: Mapping[str, Artist], title: str = "") -> None:
    """A legend beside the panels, where it covers nothing. Marks without a label are left out."""
    if not (entries := {label: mark for label, mark in entries.items() if label}):
        return
    figure.legend(
        list(entries.values()),
        [escape(label) for label in entries],
        title=escape(wrap(title, 24)),
        loc="outside right center",
        frameon=False,
        fontsize=SMALL,
        title_fontsize=SMALL + 0.5,
        alignment="left",
    )


def add_note(figure: Figure, *sentences: str) -> None:
    """Small print under the panels, so that it stays with a figure that is used on its own."""
    if note := " ".join(filter(None, sentences)):
        lines = wrap(note, int(14 * figure.get_figwidth()))
        figure.supxlabel(escape(lines), x=0.01, ha="left", fontsize=SMALL, color=GREY)


def escape(text: object) -> str:
    """Text that matplotlib draws as it is, and that an SVG file can hold."""
    printable = "".join(char if char.isprintable() or char == "\n" else " " for char in str(text))
    return printable.replace("$", r"\$")


def wrap(text: str, width: int) -> str:
    return textwrap.fill(text, width, break_on_hyphens=False)


def with_unit(name: str, unit: str) -> str:
    return name if unit in ("", "1") else f"{name} ({unit})"


def title_of(attrs: Mapping[Any, Any], name: object = "") -> str:
    """'Expected profit (EUR)', from the attributes of a variable or a coordinate."""
    fallback = str(name).replace("_", " ").capitalize()
    return with_unit(str(attrs.get("long_name") or fallback), str(attrs.get("units", "")))


def number(value: float, decimals: int = 0, sign: str = "") -> str:
    """With thousands separators, and a dash for what was not computed. `sign` may be '+'."""
    if math.isnan(value):
        return "–"
    rounded = round(float(value), decimals) + 0.0
    text = f"{rounded:{sign}.4g}" if abs(rounded) >= 1e13 else f"{rounded:{sign},.{decimals}f}"
    return text.replace("-", "−")


def decimals_for(values: Sequence[float] | np.typing.NDArray[Any]) -> int:
    """As many as give the largest value three digits."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = float(sizes[np.isfinite(sizes)].max(initial=0))
    return min(max(2 - math.floor(math.log10(largest)), 0), 6) if largest else 0


def setting_colours(settings: Sequence[str]) -> list[str]:
    """The paper's settings keep their colour everywhere; a user's own take the others in turn."""
    own = sorted(set(settings) - {"", *SETTING_COLOURS})
    colours = {"": NEUTRAL, **SETTING_COLOURS, **dict(zip(own, cycle(OTHER_COLOURS[1:])))}
    return [colours[name] for name in settings]
