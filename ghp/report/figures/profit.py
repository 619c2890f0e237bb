"""Where profit comes from, and how it spreads over the simulated years."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ghp.models.arrays import Floats
from ghp.report.axes import (
    Axis,
    axes_of,
    case_colours,
    case_labels,
    combinations,
    each_case,
    shown,
    tidy,
)
from ghp.report.figures import marks, style
from ghp.report.figures.general import MOST_FACETS, facet_figure, facet_panels, lines_side_by_side
from ghp.report.figures.marks import MOST_BARS, name_axes
from ghp.report.figures.style import number
from ghp.report.sections import CannotDraw
from ghp.store.cases import DONE

_TOTAL = "expected_profit"
# They add up to the simulated mean. A model may lack some.
_PARTS = (
    "profit_hydrogen",
    "profit_ppa",
    "profit_market",
    "profit_green_premium",
    "profit_running_costs",
    "profit_penalties",
)
_LEAST_DRAWN = 0.01  # of the largest part
_FEWEST_FOR_BANDS = 5
_PROFIT = "Profit (EUR)"
_SIMULATED = "The parts are simulated, and add up to the simulated mean."


def parts_in(results: xr.Dataset) -> dict[str, float]:
    """The parts of profit that some case has, each with its largest size in EUR."""
    sizes = {
        part: np.abs(np.nan_to_num(each_case(results, part))).max() for part in _PARTS if part in results
    }
    return {part: float(size) for part, size in sizes.items() if size >= 0.5}


def plot_profit_parts(results: xr.Dataset) -> Figure:
    """Expected profit and its parts: lines along a numeric axis, or bars with mean prices."""
    results = tidy(results)
    marks.require_values(results, "profit_hydrogen")
    sizes = parts_in(results)
    slight = {part: size for part, size in sizes.items() if size < _LEAST_DRAWN * max(sizes.values())}
    drawn = [_TOTAL, *(part for part in sizes if part not in slight)]
    unit = shown(results, "price_hydrogen_sold").attrs["units"]
    in_kg = "" if unit == "EUR/MWh" else f", or {unit} for hydrogen"
    prices = f"The bars give mean prices in EUR/MWh{in_kg}; for electricity, sold / bought."
    axes = axes_of(results)
    numeric = [axis for axis in axes if axis.numeric]
    if not axes:
        return marks.finish(_parts_of_one(results, list(sizes)), results, _SIMULATED, prices)
    if len(numeric) == 1 and len(axes) <= 2:
        figure, note = _part_lines(results, numeric[0], drawn), ""
    elif results["status"].size <= MOST_BARS:
        figure, note = _part_bars(results, drawn), prices
    else:
        raise CannotDraw(
            f"the parts of profit take {MOST_BARS} cases at most, or one numeric axis and one of labels. "
            "Select fewer cases first."
        )
    listed = " and ".join(
        f"{results[part].attrs['long_name']} (up to {number(size)} EUR)" for part, size in slight.items()
    )
    return marks.finish(figure, results, _SIMULATED, note, listed and f"Too small to draw: {listed}.")


def _part_lines(results: xr.Dataset, along: Axis, drawn: list[str]) -> Figure:
    figure = lines_side_by_side(results, along, drawn)
    total, *parts = figure.axes
    # A flat part, such as the PPA's, would otherwise show its sampling noise as a trend.
    least = 0.1 * float(np.ptp(total.get_ylim()))
    for panel in parts:
        low, high = panel.get_ylim()
        if high - low < least:
            panel.set_ylim((low + high - least) / 2, (low + high + least) / 2)
    return figure


def _prices(results: xr.Dataset, part: str) -> list[str]:
    """Each case's mean prices for this part of its profit, in words."""
    sources = [name for name in ("energy_delivered", "energy_bought_in") if name in results]
    delivered = np.nansum([each_case(results, name) for name in sources], axis=0)
    hydrogen = shown(results, "price_hydrogen_sold")
    prices = {
        "profit_hydrogen": [hydrogen.values.ravel()],
        "profit_ppa": [each_case(results, "profit_ppa") / np.where(delivered > 0, delivered, np.nan)],
        "profit_market": [each_case(results, f"price_electricity_{way}") for way in ("sold", "bought")],
    }.get(part, [delivered * np.nan])
    decimals = 2 if part == "profit_hydrogen" and hydrogen.attrs["units"] == "EUR/kg" else 1
    return [
        "" if np.isnan(own).all() else "at " + " / ".join(number(price, decimals) for price in own)
        for own in zip(*prices, strict=True)
    ]


def _parts_of_one(case: xr.Dataset, present: list[str]) -> Figure:
    parts = [_TOTAL, "profit_mean", *present]
    values = np.array([float(case[part]) for part in parts])
    texts = [", ".join(filter(None, [number(float(case[part])), *_prices(case, part)])) for part in parts]
    labels = [case[part].attrs["long_name"] for part in parts]
    figure = style.new_figure(0.3 * len(parts) + 1.5)
    (panel,) = style.new_panels(figure)
    panel.barh(range(len(parts)), values, height=0.72, color=case_colours(case))
    panel.axhline(1.5, color=style.GREY, linewidth=0.8)
    panel.axvline(0, color=style.INK, linewidth=0.8)
    for row, text in enumerate(texts):
        marks.write_after(panel, max(values[row], 0), row, text)
    marks.label_rows(panel, labels)
    marks.make_room(panel, values, texts, marks.panel_inches(labels, 1))
    name_axes(panel, _PROFIT, "")
    return figure


def _part_bars(results: xr.Dataset, drawn: list[str]) -> Figure:
    values = {part: each_case(results, part) for part in drawn}
    texts = [
        [price or number(value) for price, value in zip(_prices(results, part), values[part], strict=True)]
        for part in drawn
    ]
    heading, labels = case_labels(results)
    height = max(len(labels) * marks.ROW_INCHES, 0.3 + 0.075 * min(len(heading), 30))
    columns = 2 if marks.panel_inches(labels, 2) > 2.7 else 1
    figure = style.new_figure(math.ceil(len(drawn) / columns) * (height + 0.65) + 0.8)
    panels = style.new_panels(figure, len(drawn), columns, sharey=True)
    for place, (panel, part, written) in enumerate(zip(panels, drawn, texts, strict=True)):
        marks.draw_bars(panel, results, values[part], written)
        marks.label_rows(panel, labels)
        marks.make_room(panel, values[part], written, marks.panel_inches(labels, columns))
        name_axes(panel, style.title_of(results[part].attrs), "" if place % columns else heading)
    return figure


def plot_profit_spread(results: xr.Dataset) -> Figure:
    """Expected profit, with the ranges that hold 80% and 90% of the simulated years."""
    results = tidy(results)
    marks.require_values(results, "profit_p05")
    axes = axes_of(results)
    numeric = sorted((axis for axis in axes if axis.numeric), key=lambda axis: axis.size)
    facets = [axis for axis in axes if axis not in numeric[-1:]]
    banded = numeric and combinations(facets) <= MOST_FACETS
    if results["status"].size <= MOST_BARS and not (banded and numeric[-1].size >= _FEWEST_FOR_BANDS):
        return _ranges(results)
    if banded:
        figure = facet_figure(facets)
        for panel, cases in facet_panels(figure, results, facets, numeric[-1].title, _PROFIT):
            _draw_bands(panel, numeric[-1].values, _spread(cases), case_colours(cases)[0])
            marks.scale_x(panel, numeric[-1])
    else:
        figure, spread = style.new_figure(), _spread(results)
        (panel,) = style.new_panels(figure)
        ranked = np.argsort(-spread[2])[: np.isfinite(spread[2]).sum()]
        _draw_bands(panel, np.arange(1, len(ranked) + 1, dtype=np.float64), spread[:, ranked], style.NEUTRAL)
        style.plain_numbers(panel.xaxis, whole=True)
        name_axes(panel, "Cases, from the highest expected profit to the lowest", _PROFIT)
    note = "The line is the expected profit. The bands span the 5% to 95% and 10% to 90% quantiles."
    return marks.finish(figure, results, note)


def _draw_bands(panel: Axes, x: Floats, spread: Floats, colour: str) -> None:
    p05, p10, mean, p90, p95 = spread
    for low, high, alpha in ((p05, p95, 0.25), (p10, p90, 0.35)):
        panel.fill_between(x, low, high, color=colour, alpha=alpha, linewidth=0, rasterized=len(x) > 300)
    panel.plot(x, mean, color=colour, marker="." if len(x) < 50 else "")


def _spread(cases: xr.Dataset) -> Floats:
    names = ("profit_p05", "profit_p10", "expected_profit", "profit_p90", "profit_p95")
    return np.array([each_case(cases, name) for name in names])


def _ranges(results: xr.Dataset) -> Figure:
    heading, labels = case_labels(results)
    figure = style.new_figure(max(len(labels) * marks.ROW_INCHES, 0.9, 0.075 * min(len(heading), 30)) + 1.2)
    (panel,) = style.new_panels(figure)
    rows, colours = np.arange(len(labels)), case_colours(results)
    p05, p10, mean, p90, p95 = _spread(results)
    worst = each_case(results, "profit_worst_5_percent")
    panel.hlines(rows, p05, p95, colors=colours, linewidth=1.5)
    panel.hlines(rows, p10, p90, colors=colours, linewidth=8)
    entries: dict[str, Artist] = {
        "Expected": panel.plot(mean, rows, "o", color="white", markeredgecolor=style.INK, markersize=5)[0],
        "10% to 90%": Line2D([], [], color=style.GREY, linewidth=8),
        "5% to 95%": Line2D([], [], color=style.GREY, linewidth=1.5),
        "Mean of the worst 5%": panel.plot(worst, rows, "x", color=style.INK, markersize=4)[0],
    }
    for row, status in enumerate(results["status"].values.ravel()):
        if status != DONE:
            marks.write_after(panel, panel.get_xlim()[0], row, str(status))
    marks.label_rows(panel, labels)
    name_axes(panel, _PROFIT, heading)
    style.add_legend(figure, entries)
    return marks.finish(figure, results)
