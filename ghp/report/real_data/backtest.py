"""The figure of a backtest."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ghp.errors import InputError
from ghp.history.scores import STRATEGY_LABELS
from ghp.report.figures.style import GREY, INK, OTHER_COLOURS, SMALL, add_note, new_figure, new_panels, number

_LINES: dict[str, dict[str, Any]] = {
    "perfect_foresight": {"color": GREY, "linestyle": "--", "linewidth": 1.0},
    "rolling_plan": {"color": OTHER_COLOURS[1], "linestyle": "-", "linewidth": 1.1},
    "policy": {"color": OTHER_COLOURS[0], "linestyle": "-", "linewidth": 1.6},
}


def plot_backtest(result: xr.Dataset) -> Figure:
    """The running gain over the farm without storage, the stock, the prices and the production by day."""
    if not isinstance(result, xr.Dataset) or "share_captured" not in result:
        raise InputError("plot_backtest takes the Dataset that ghp.backtest returns.")
    figure = new_figure(height=8.5)
    gain, stock, prices, production = panels = new_panels(figure, 4, sharex=True)
    grid = gain.get_gridspec()
    assert grid is not None
    grid.set_height_ratios([2.2, 1.2, 1.2, 0.8])

    dates = result["date"].to_numpy()
    edges = np.append(dates, dates[-1] + np.timedelta64(1, "D"))
    running = (result["profit"] - result["profit"].sel(strategy="no_storage", drop=True)).cumsum("date")
    for name, look in _LINES.items():
        cash = np.append(0, running.sel(strategy=name).round(2))
        gain.plot(edges, cash, label=_with_score(result, name), **look)
        evenings = result["stock"].sel(strategy=name).round(3)
        stock.plot(edges[1:], evenings, color=look["color"], linestyle=look["linestyle"], linewidth=0.9)
    gain.locator_params("y", nbins=9)
    gain.axhline(0, color=INK, linewidth=0.7)
    _label(gain, "Running gain over\nno storage (EUR)")
    _label(stock, "Hydrogen in stock\n(MWh)", legend=False)

    def by_day(panel: Axes, name: str, **look: Any) -> None:
        values = result[name].to_numpy()
        panel.plot(edges, np.append(values, values[-1]), drawstyle="steps-post", **look)

    by_day(prices, "electricity_price", color=INK, linewidth=0.7, label="Electricity")
    if on_market := bool(result["hydrogen_price"].notnull().any()):
        by_day(prices, "hydrogen_price", color=OTHER_COLOURS[2], linewidth=1.1, label="Hydrogen")
    _label(prices, f"{'Price' if on_market else 'Electricity price'}\n(EUR/MWh)", legend=on_market)
    by_day(production, "energy_produced", color=GREY, linewidth=0.6)
    _label(production, "Production\n(MWh a day)", legend=False)

    for panel in (stock, production):
        top = max(panel.get_ylim()[1], 1)
        panel.set_ylim(-0.03 * top, top)

    # Never finer than a day, which would suggest hourly data.
    locator = AutoDateLocator(minticks=min(len(dates), 4), maxticks=13)  # type: ignore[no-untyped-call]
    production.xaxis.set_major_locator(locator)
    formatter = ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
    production.xaxis.set_major_formatter(formatter)
    production.set_xlim(edges[0], edges[-1])
    figure.align_ylabels(panels)
    first, last = np.datetime_as_string(dates[[0, -1]], "D")
    figure.suptitle(f"Backtest from {first} to {last}", x=0.01, ha="left")
    add_note(
        figure,
        "The legend gives each strategy's gain over the period in EUR, and its share of the attainable gain.",
        "It includes the change in stock, which the lines leave out." if result["stock_credit"].any() else "",
        "Perfect foresight bounds the total only, not each day's running sum.",
    )
    return figure


def _with_score(result: xr.Dataset, name: str) -> str:
    gain, share = (float(result[variable].sel(strategy=name)) for variable in ("gain", "share_captured"))
    return f"{STRATEGY_LABELS[name]}: {number(gain)}" + (
        "" if np.isnan(share) else f" ({number(100 * share)}%)"
    )


def _label(panel: Axes, text: str, legend: bool = True) -> None:
    panel.set_ylabel(text, fontsize=SMALL + 1)
    if legend:
        panel.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=3,
            frameon=False,
            columnspacing=1.2,
            fontsize=SMALL,
            borderpad=0,
        )
