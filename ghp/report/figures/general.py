"""A figure of one variable for any results. The axes decide its form, and no cases are averaged."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ghp.report.axes import (
    Axis,
    axes_of,
    by_case,
    case_colours,
    case_labels,
    columns_of,
    combinations,
    settings_of,
    shortened,
    shown,
    slices,
    tidy,
)
from ghp.report.figures import marks, style
from ghp.report.figures.marks import MOST_BARS, MOST_LINES, name_axis
from ghp.report.sections import CannotDraw
from ghp.scenario.labels import natural_order, paper_spelling

MOST_FACETS = 12


def plot_results(results: xr.Dataset, variable: str = "expected_profit") -> Figure:
    """Bars for labels, lines for a numeric axis, a heatmap for two, and a panel for each further value.

    Results that are too wide for that, and sampled designs, get a dot for each case against each key.
    """
    results = tidy(results)
    data = marks.require_values(results, variable)
    if inner := [str(dim) for dim in data.dims if dim not in results["status"].dims]:
        raise CannotDraw(
            f"{variable} runs along {' and '.join(inner)}. Use plot_stock or its like, or select one value."
        )
    axes = axes_of(results)
    numeric = sorted((axis for axis in axes if axis.numeric), key=lambda axis: -axis.size)
    labelled = sorted(
        (axis for axis in axes if not axis.numeric), key=lambda axis: (axis.key != "setting", -axis.size)
    )
    if len(numeric) > 1:
        draw, drawn = _heatmaps, numeric[:2]
    elif numeric:
        draw, drawn = _lines, numeric + [axis for axis in labelled if axis.size <= MOST_LINES][:1]
    else:
        draw, drawn = _bars, labelled[:1]
    facets = [axis for axis in axes if axis not in drawn]
    if combinations(facets) > MOST_FACETS or any(
        axis.size > MOST_BARS or axis.dim == "sample" for axis in labelled
    ):
        return _dots(results, data)
    return draw(results, data, drawn, facets)


def facet_grid(facets: Sequence[Axis]) -> tuple[int, int]:
    """Rows and columns of panels. A second axis of few values gets the columns."""
    if (count := combinations(facets)) > MOST_FACETS:
        names = " and ".join(axis.name for axis in facets)
        raise CannotDraw(
            f"{names} would take {count} panels, but there is room for {MOST_FACETS}. Select fewer values."
        )
    columns = (
        facets[-1].size if len(facets) > 1 and facets[-1].size <= 3 else 2 if count == 4 else min(count, 3)
    )
    return math.ceil(count / columns), columns


def facet_panels(
    figure: Figure, results: xr.Dataset, facets: Sequence[Axis], x_title: str, y_title: str
) -> Iterator[tuple[Axes, xr.Dataset]]:
    """A titled panel for each combination of the facets' values, all on the same scales."""
    columns = facet_grid(facets)[1]
    parts = list(slices(results, facets))
    panels = style.new_panels(figure, len(parts), columns, sharex=True, sharey=True)
    for place, (panel, (names, cases)) in enumerate(zip(panels, parts, strict=True)):
        marks.set_title(panel, *names, width=66 // columns)
        if place + columns >= len(panels):
            name_axis(panel.xaxis, x_title, 75 // columns)
        if place % columns == 0:
            name_axis(panel.yaxis, y_title, 30)
        yield panel, cases


def facet_figure(facets: Sequence[Axis], panel_inches: float = 2.2) -> Figure:
    rows = facet_grid(facets)[0]
    return style.new_figure(
        max(rows * (panel_inches + 0.3 * len(facets)) + 1.1, 4.4 if panel_inches > 2 else 0)
    )


def _bars(results: xr.Dataset, data: xr.DataArray, drawn: list[Axis], facets: list[Axis]) -> Figure:
    heading, labels = case_labels(next(slices(results, facets))[1])
    rows, columns = facet_grid(facets)
    height = max(len(labels) * marks.ROW_INCHES, 0.7 + 0.035 * min(len(heading), 30))
    figure = style.new_figure(rows * (height + 0.35 * len(facets)) + 1.1)
    decimals = style.decimals_for(data.values)
    all_texts = [style.number(value, decimals) for value in data.values.ravel()]
    for panel, cases in facet_panels(figure, results, facets, style.title_of(data.attrs, data.name), heading):
        values = shown(cases, str(data.name)).values.ravel()
        marks.draw_bars(panel, cases, values, [style.number(value, decimals) for value in values])
        marks.label_rows(panel, labels)
        marks.make_room(panel, data.values.ravel(), all_texts, marks.panel_inches(labels, columns))
    return marks.finish(figure, results)


def _lines(results: xr.Dataset, data: xr.DataArray, drawn: list[Axis], facets: list[Axis]) -> Figure:
    figure = facet_figure(facets)
    entries: dict[str, Artist] = {}
    title = style.title_of(data.attrs, data.name)
    for panel, cases in facet_panels(figure, results, facets, drawn[0].title, title):
        entries = marks.draw_lines(panel, cases, drawn[0], str(data.name))
    style.add_legend(figure, entries, drawn[-1].title)
    return marks.finish(figure, results)


def lines_side_by_side(results: xr.Dataset, along: Axis, variables: Sequence[str]) -> Figure:
    """A panel for each variable, two in a row."""
    figure = style.new_figure(2.6 + 1.9 * math.ceil(len(variables) / 2))
    for panel, variable in zip(style.new_panels(figure, len(variables), 2), variables, strict=True):
        entries = marks.draw_lines(panel, results, along, variable)
        marks.name_axes(panel, along.title, style.title_of(shown(results, variable).attrs))
    style.add_legend(figure, entries, marks.series_title(results, along))
    return figure


def _heatmaps(results: xr.Dataset, data: xr.DataArray, drawn: list[Axis], facets: list[Axis]) -> Figure:
    x, y = drawn
    figure = facet_figure(facets)
    colours = marks.colour_range(float(data.min()), float(data.max()))
    inches = (style.WIDTH - 2.3) / facet_grid(facets)[1] - 0.2
    for panel, cases in facet_panels(figure, results, facets, x.title, y.title):
        marks.draw_map(panel, shown(cases, str(data.name)), x, y, colours, inches)
    marks.add_colour_bar(figure, figure.axes, colours, style.title_of(data.attrs, data.name))
    return marks.finish(figure, results, "Hatched cells have no value." if data.isnull().any() else "")


def _dots(results: xr.Dataset, data: xr.DataArray) -> Figure:
    keys = [column for column in columns_of(results) if len(set(column.labels)) > 1]
    # The names of a long table's rows say nothing that its columns do not.
    keys = [key for key in keys if key.numeric or len(set(key.labels)) <= MOST_BARS] or keys
    columns = 1 if len(keys) == 1 else 3 if len(keys) > 4 and all(key.numeric for key in keys) else 2
    tallest = max((min(len(set(key.labels)), MOST_BARS) for key in keys if not key.numeric), default=0)
    figure = style.new_figure(math.ceil(len(keys) / columns) * max(3.0, 0.17 * tallest + 1) + 0.7)
    values, title = data.values.ravel(), style.title_of(data.attrs, data.name)
    # Shuffled, so that the last setting does not cover the others.
    order = np.random.default_rng(0).permutation(np.flatnonzero(np.isfinite(values)))
    look = {
        "c": np.array(case_colours(results))[order],
        "s": float(np.clip(6000 / len(order), 3, 16)),
        "linewidths": 0,
        "alpha": 0.7,
        "rasterized": len(order) > 300,
    }
    for panel, key in zip(style.new_panels(figure, len(keys), columns), keys, strict=True):
        if key.numeric:
            panel.scatter(by_case(results, key, key.values)[order], values[order], **look)
            marks.scale_x(panel, key)
        else:
            rows = {label: row for row, label in enumerate(dict.fromkeys(key.labels))}
            places = by_case(results, key, [rows[label] for label in key.labels])[order]
            panel.scatter(values[order], places + np.linspace(-0.3, 0.3, len(order)), **look)
            marks.label_rows(panel, shortened(list(rows), 24))
        name_axis(panel.xaxis, key.title if key.numeric else title, 66 // columns)
        name_axis(panel.yaxis, title if key.numeric else key.title, 30)
    settings = natural_order(set(settings_of(results)))
    if 1 < len(settings) <= MOST_LINES:
        dots = (Line2D([], [], color=c, marker="o", linewidth=0) for c in style.setting_colours(settings))
        names = shortened([paper_spelling(name) for name in settings])
        style.add_legend(figure, dict(zip(names, dots, strict=True)), "Setting")
    return marks.finish(figure, results, "Each panel has a dot for every case.")
