"""Bars, lines and heatmaps on a panel. What is NaN is left out, never drawn as zero."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PanelAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from numpy.typing import ArrayLike

from ghp.models.arrays import Floats
from ghp.report.assumed import prices_and_costs
from ghp.report.axes import (
    IN_KG,
    Axis,
    axes_of,
    case_colours,
    selection_of,
    shortened,
    shown,
    spelled,
    unfinished_note,
)
from ghp.report.figures import style
from ghp.report.figures.style import SMALL, escape, wrap
from ghp.report.scenarios import some_scenarios
from ghp.report.sections import CannotDraw
from ghp.scenario.remarks import is_made_up
from ghp.store.cases import DONE

MADE_UP = "The prices and weather of the example site are made up."
MOST_BARS = 30
MOST_LINES = 10
ROW_INCHES = 0.24
_CHARACTER_INCHES = 0.075
_DASHES = ("-", "--", ":", "-.")


@dataclass(frozen=True, eq=False)
class Series:
    """The cases of one line."""

    label: str
    cases: xr.Dataset
    colour: str
    marker: str
    dashes: str = "-"


def require_values(results: xr.Dataset, variable: str) -> xr.DataArray:
    data = shown(results, variable)
    if not (results["status"] == DONE).any():
        raise CannotDraw("no case is done yet.")
    if data.isnull().all():
        name = str(data.attrs.get("long_name", variable))
        raise CannotDraw(
            f"no case has a value of '{name}'. With simulation.replications=0 nothing is simulated."
        )
    return data


def finish(figure: Figure, results: xr.Dataset, *notes: str) -> Figure:
    """Say which cases the figure is about, which of them it lacks, and what they assume."""
    if selection := selection_of(results):
        figure.suptitle(escape(wrap(selection, int(11 * figure.get_figwidth()))), fontsize=10)
    made_up = any(map(is_made_up, some_scenarios(results)))
    basis = prices_and_costs(results), "Hydrogen is at its lower heating value." * results.attrs.get(IN_KG, 0)
    style.add_note(figure, MADE_UP * made_up, *notes, unfinished_note(results), *basis)
    return figure


def set_title(panel: Axes, *lines: str, width: int = 44) -> None:
    panel.set_title(escape("\n".join(wrap(line, width) for line in lines)), fontsize=9.5, loc="left")


def name_axis(axis: PanelAxis, title: str, width: int = 40) -> None:
    lines = wrap(title, width).splitlines()
    axis.set_label_text(escape("\n".join(lines if len(lines) <= 4 else [*lines[:3], "…"])), fontsize=9.5)


def name_axes(panel: Axes, x_title: str, y_title: str) -> None:
    name_axis(panel.xaxis, x_title, 80)
    name_axis(panel.yaxis, y_title, 30)


def label_rows(panel: Axes, labels: Sequence[str]) -> None:
    """One row for each label, from the top down."""
    every = math.ceil(len(labels) / MOST_BARS)
    panel.set_yticks(range(0, len(labels), every), [escape(label) for label in labels[::every]])
    panel.set_ylim(len(labels) - 0.4, -0.6)
    panel.grid(visible=False, axis="y")
    panel.tick_params(axis="y", length=0)


def draw_bars(panel: Axes, cases: xr.Dataset, values: Floats, texts: Sequence[str]) -> None:
    """A bar for each case with its text after it; a case that is not done gets its status instead."""
    rows = np.flatnonzero(np.isfinite(values))
    panel.barh(rows, values[rows], height=0.72, color=np.array(case_colours(cases))[rows].tolist() or None)
    panel.axvline(0, color=style.INK, linewidth=0.8)
    for row, status in enumerate(cases["status"].values.ravel()):
        write_after(panel, float(np.fmax(values[row], 0)), row, texts[row] if status == DONE else str(status))


def write_after(panel: Axes, x: float, row: int, text: str) -> None:
    written = panel.annotate(
        text, (x, row), xytext=(3, 0), textcoords="offset points", va="center", fontsize=SMALL - 0.5
    )
    written.set_in_layout(False)


def make_room(panel: Axes, values: Floats, texts: Sequence[str], inches: float) -> None:
    """Limits from zero that leave space for the texts after the bars, on a panel about this wide."""
    known = values[np.isfinite(values)]
    low, high = float(known.min(initial=0)), float(known.max(initial=0))
    span = high - low or 1.0
    if low == high:
        panel.set_xticks([0], ["0"])
    ends = np.fmax(values, 0)
    lengths = np.array(
        [len(text if np.isfinite(v) else "pending") for text, v in zip(texts, values, strict=True)]
    )
    shares = np.minimum((lengths + 1) * _CHARACTER_INCHES / inches, 0.7)
    panel.set_xlim(low - 0.03 * span * (low < 0), low + max(((ends - low) / (1 - shares)).max(), span))


def panel_inches(labels: Sequence[str], columns: int) -> float:
    return (style.WIDTH - 0.8 - max(map(len, labels)) * _CHARACTER_INCHES) / columns - 0.2


def series_of(results: xr.Dataset, along: Axis | None) -> list[Series]:
    """One line for each value of the axis other than `along`. Raises CannotDraw if there are more axes."""
    others = [axis for axis in axes_of(results) if along is None or axis.dim != along.dim]
    if len(others) > 1:
        extra = [axis for axis in others if axis.key != "setting"]
        raise CannotDraw(
            f"this figure has no place for the axis {extra[-1].dim}. Select one of its values first."
        )
    if not others:
        return [Series("", results, case_colours(results)[0], style.MARKERS[0])]
    (axis,) = others
    if axis.size > MOST_LINES:
        raise CannotDraw(f"{axis.dim} has {axis.size} values, but a figure takes {MOST_LINES} lines at most.")
    lines = []
    for place, label in enumerate(shortened(axis.labels)):
        cases = results.isel({axis.dim: place})
        if axis.key == "setting":
            colour, order = case_colours(cases)[0], list(style.SETTING_COLOURS.values())
            lines.append(
                Series(label, cases, colour, style.MARKERS[order.index(colour) if colour in order else place])
            )
        else:
            lines.append(nth_series(place, label, cases))
    return lines


def nth_series(place: int, label: str, cases: xr.Dataset, colour: str | None = None) -> Series:
    """Lines that the setting does not tell apart differ in their dashes too."""
    colour = colour or style.OTHER_COLOURS[place % len(style.OTHER_COLOURS)]
    return Series(label, cases, colour, style.MARKERS[place], _DASHES[place % len(_DASHES)])


def series_title(results: xr.Dataset, along: Axis | None) -> str:
    return next((axis.title for axis in axes_of(results) if along is None or axis.dim != along.dim), "")


def draw_line(panel: Axes, x: Floats, y: Floats, series: Series) -> Artist:
    """Markers keep a case visible whose neighbours are missing."""
    lone = np.isfinite(y) & ~np.isfinite(np.r_[np.nan, y[:-1]]) & ~np.isfinite(np.r_[y[1:], np.nan])
    (line,) = panel.plot(
        x,
        y,
        color=series.colour,
        linestyle=series.dashes,
        linewidth=1.6,
        marker=series.marker,
        markersize=4,
        markevery=None if len(x) <= 40 else lone.tolist(),
    )
    return line


def draw_lines(panel: Axes, results: xr.Dataset, along: Axis, variable: str) -> dict[str, Artist]:
    """A line for each series, and the entries of their legend."""
    entries = {
        series.label: draw_line(panel, along.values, shown(series.cases, variable).values, series)
        for series in series_of(results, along)
    }
    scale_x(panel, along)
    return entries


def scale_x(panel: Axes, along: Axis) -> None:
    """Span the whole axis, also where cases are missing; by ratios if its values grow by ratios."""
    low, middle, high = np.quantile(along.values.astype(float), [0, 0.5, 1])
    if low > 0 and high >= 100 * low and middle < 0.15 * high:
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: spelled(float(value))))
        panel.xaxis.set_minor_formatter(NullFormatter())
        margin = (high / low) ** 0.04
        panel.set_xlim(low / margin, high * margin)
    elif high > low:
        style.plain_numbers(panel.xaxis, whole=bool((along.values % 1 == 0).all()))
        panel.set_xlim(low - 0.04 * (high - low), high + 0.04 * (high - low))


def draw_map(
    panel: Axes, data: xr.DataArray, x: Axis, y: Axis, colours: ScalarMappable, inches: float
) -> None:
    """A cell for each case, all of one size. The hatched background shows where one is missing."""
    values = data.transpose(y.dim, x.dim).values
    panel.grid(visible=False)
    panel.patch.set(hatch="////", edgecolor="#bbbbbb")
    cells = np.arange(x.size + 1) - 0.5, np.arange(y.size + 1) - 0.5
    panel.pcolormesh(*cells, values, cmap=colours.cmap, rasterized=values.size > 400).set_norm(colours.norm)
    fitting = max(int(inches / ((max(map(len, x.labels)) + 2) * _CHARACTER_INCHES)), 2)
    for panel_axis, axis, most in ((panel.xaxis, x, fitting), (panel.yaxis, y, 10)):
        every = math.ceil(axis.size / most)
        panel_axis.set_ticks(range(0, axis.size, every), axis.labels[::every])

    decimals = style.decimals_for(np.array(colours.get_clim()))
    known = np.argwhere(np.isfinite(values))
    if y.size <= 10 and x.size <= 12:
        texts = [style.number(values[row, column], decimals) for row, column in known]
        if (max(map(len, texts), default=0) + 1) * _CHARACTER_INCHES * x.size <= inches:
            for (row, column), text in zip(known, texts, strict=True):
                write_in_cell(panel, column, row, text, colours.to_rgba(values[row, column]))


def write_in_cell(panel: Axes, x: float, y: float, text: str, colour: ArrayLike) -> None:
    brightness = np.dot(colour, (0.299, 0.587, 0.114, 0))
    ink = "white" if brightness < 0.5 else "black"
    panel.text(x, y, text, ha="center", va="center", fontsize=SMALL - 0.5, color=ink)


def colour_range(low: float, high: float, name: str = style.COLOUR_MAP) -> ScalarMappable:
    """Rounding noise between equal values must not fill the colour scale."""
    least_span = max(abs(high), 1) * 1e-4
    margin = least_span * (high - low <= least_span)
    return ScalarMappable(Normalize(low - margin, high + margin), name)


def add_colour_bar(figure: Figure, panels: Sequence[Axes], colours: ScalarMappable, title: str) -> None:
    bar = figure.colorbar(colours, ax=list(panels), aspect=25, pad=0.02)
    style.plain_numbers(bar.ax.yaxis)
    bar.ax.tick_params(labelsize=SMALL)
    name_axis(bar.ax.yaxis, title)
