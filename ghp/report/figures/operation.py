"""How a plant is run hour by hour: one week, what its stock is worth, and when its electrolyser runs."""

import calendar

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from ghp.models.arrays import Floats
from ghp.report.axes import case_colours, case_labels, each_case, finished, shown, tidy
from ghp.report.figures import marks, style
from ghp.report.scenarios import some_scenarios
from ghp.report.sections import CannotDraw
from ghp.units import HOURS_PER_DAY

_MOST_MAPS = 6
_ORANGE, _GREEN, _RED = style.OTHER_COLOURS[1:4]
_LACKS = {
    "week_price": "a week of operation needs simulation.replications above 0.",
    "stock_value": "the value of stock needs a tank.",
    "group_load": "the electrolyser's load needs an electrolyser, and simulation.replications above 0.",
}


def plot_week(results: xr.Dataset) -> Figure:
    """One simulated week: price, production, the machines and stock. Of many cases, the most profitable."""
    results, cases, note = _cases_with(results, "week_price", 1)
    ((_, case),) = cases
    week = {
        name: shown(case, f"week_{name}").dropna("week_hour")
        for name in ("price", "production", "electrolyser", "fuel_cell", "stock")
    }
    hours = np.arange(week["price"].size + 1)
    full = float(shown(case, "tank_step") * case["tank_steps"])
    has_fuel_cell = bool(case["energy_generated"] > 0)
    count = 2 + has_fuel_cell + (full > 0)
    figure = style.new_figure(1.3 * count + 1.6)
    prices, power, *further = panels = style.new_panels(figure, count, sharex=True)
    prices.stairs(week["price"], hours, baseline=None, color=style.INK, linewidth=1.2)
    prices.axhline(0, color=style.GREY, linewidth=0.7)
    marks.name_axis(prices.yaxis, "Electricity price (EUR/MWh)", 18)

    entries: dict[str, Artist] = {
        "Production": power.stairs(week["production"], hours, fill=True, color="#c2dded")
    }
    if case["energy_electrolysed"] > 0:
        entries["Electrolyser"] = power.stairs(
            week["electrolyser"], hours, baseline=None, color=_ORANGE, linewidth=1.7
        )
    marks.name_axis(power.yaxis, "Power (MW)")
    if has_fuel_cell:
        entries["Fuel cell"] = further[0].stairs(week["fuel_cell"], hours, fill=True, color=_RED)
        marks.name_axis(further[0].yaxis, "Fuel cell (MW)")
    if full > 0:
        panel = further[-1]
        entries["Stock"] = panel.plot(hours[1:], week["stock"], color=_GREEN, linewidth=1.7)[0]
        # A cavern moves little in a week, which its whole height would hide.
        if float(week["stock"].max()) > full / 3:
            entries["Full tank"] = panel.axhline(full, color=style.GREY, linewidth=0.9, linestyle="--")
        marks.name_axis(panel.yaxis, f"Hydrogen in stock ({week['stock'].attrs['units']})", 18)
    for panel in (power, *further):
        top = 1.05 * panel.dataLim.y1 or 1.0
        panel.set_ylim(-0.02 * top, top)
    midnights = hours[::HOURS_PER_DAY]
    panels[-1].set(xlim=(0, hours[-1]), xticks=midnights)
    marks.name_axis(panels[-1].xaxis, "Hours from the week's first midnight")
    figure.align_ylabels()
    style.add_legend(figure, entries)
    return marks.finish(figure, results, note)


def plot_stock_value(results: xr.Dataset) -> Figure:
    """What one more unit in the tank adds to later profit, by month and by how full the tank is."""
    results, cases, note = _cases_with(results, "stock_value", _MOST_MAPS)
    values = [shown(case, "stock_value").transpose("tank_tenth", "month") for _, case in cases]
    low, high = min(float(one.min()) for one in values), max(float(one.max()) for one in values)
    colours = marks.colour_range(low, high)
    columns = min(len(cases), 2)
    figure = style.new_figure(4.4 if len(cases) == 1 else 2.6 * -(-len(cases) // columns) + 1)
    panels = style.new_panels(figure, len(cases), columns, sharey=True)
    for place, (panel, (label, _), value) in enumerate(zip(panels, cases, values, strict=True)):
        _draw_months(panel, value.dropna("month", how="all"), colours, written=len(cases) == 1)
        marks.set_title(panel, label and f"{case_labels(results)[0]}: {label}")
        marks.name_axis(panel.yaxis, "" if place % columns else "Stock (% of the tank)")
    title = f"Value of stored hydrogen ({values[0].attrs['units']})"
    marks.add_colour_bar(figure, panels, colours, title)
    stops = any(scenario.horizon.end == "stop" for scenario in some_scenarios(results))
    return marks.finish(
        figure, results, "Stock that is left when the horizon ends is worthless." * stops, note
    )


def _draw_months(panel: Axes, value: xr.DataArray, colours: ScalarMappable, written: bool) -> None:
    tenths, months = value.shape
    levels: Floats = np.linspace(0, 100, tenths + 1)
    cells = panel.pcolormesh(np.arange(months + 1) - 0.5, levels, value, cmap=colours.cmap, edgecolors="face")
    cells.set_norm(colours.norm)
    panel.grid(visible=False)
    names = [
        calendar.month_abbr[month][: 3 if written or months <= 6 else 1] for month in value["month"].values
    ]
    panel.set_xticks(range(months), names)
    decimals = style.decimals_for(value.values)
    for row, column in np.argwhere(np.isfinite(value.values)) if written else ():
        cell, middle = value.values[row, column], levels[row : row + 2].mean()
        marks.write_in_cell(panel, column, middle, style.number(cell, decimals), colours.to_rgba(cell))


def plot_electrolyser_load(results: xr.Dataset) -> Figure:
    """The electrolyser's mean load against the price of electricity, with a line for each case."""
    results, cases, note = _cases_with(results, "group_load", marks.MOST_LINES)
    figure = style.new_figure(4)
    (panel,) = style.new_panels(figure)
    colours = [case_colours(case)[0] for _, case in cases]
    entries = {}
    for place, (label, case) in enumerate(cases):
        series = marks.nth_series(
            place, label, case, colours[place] if len(set(colours)) == len(cases) else None
        )
        entries[label] = marks.draw_line(
            panel, case["group_price"].values, 100 * case["group_load"].values, series
        )
    panel.set_ylim(-2, 102)
    panel.locator_params("x", nbins=10)
    marks.name_axes(panel, "Electricity price (EUR/MWh)", "Mean load (% of the rating)")
    style.add_legend(figure, entries, case_labels(results)[0])
    return marks.finish(figure, results, "Each point stands for equally many of the simulated hours.", note)


def _cases_with(
    results: xr.Dataset, variable: str, most: int
) -> tuple[xr.Dataset, list[tuple[str, xr.Dataset]], str]:
    """The results that the figure is about, its cases with their labels, and a note on the choice."""
    results = tidy(results)
    if variable not in results:
        raise CannotDraw("this figure needs results by the hour, which model=hourly gives.")
    marks.require_values(results, "expected_profit")
    dims, shape = results["status"].dims, results["status"].shape
    data = finished(results, variable)
    able = data.notnull().any([dim for dim in data.dims if dim not in dims]).values.ravel()
    if not able.any():
        raise CannotDraw(_LACKS[variable])

    def case_at(place: int) -> xr.Dataset:
        return results.isel(dict(zip(dims, np.unravel_index(place, shape), strict=True)))

    places, note = np.flatnonzero(able).tolist(), ""
    if len(places) > most:
        note = f"This is the case with the highest expected profit, of {len(places):,}."
        places = [places[each_case(results, "expected_profit")[places].argmax()]]
    if len(places) == 1:
        return case_at(places[0]), [("", case_at(places[0]))], note
    labels = case_labels(results)[1]
    return results, [(labels[place], case_at(place)) for place in places], note
