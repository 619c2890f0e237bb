"""The figure of a backtest."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ghp.errors import InputError
from ghp.history.scores import STRATEGY_LABELS, times_of
from ghp.report.figures.style import GREY, INK, OTHER_COLOURS, SMALL, add_note, new_figure, new_panels, number
from ghp.units import HOURS_PER_DAY, KG_PER_MWH

_MOST_DAYS_BY_THE_HOUR = 31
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

    times, days = times_of(result), int(result["days"].sum())
    slots = len(times) // days
    edges = np.append(times.to_numpy(), times.to_numpy()[0] + np.timedelta64(days, "D"))
    unit = result.attrs.get("hydrogen_unit", "MWh")
    running = (result["profit"] - result["profit"].sel(strategy="no_storage", drop=True)).cumsum(
        str(times.name)
    )
    # Over more than a month the hours would run together, so each day is drawn as one.
    merged = slots if days > _MOST_DAYS_BY_THE_HOUR else 1
    for name, look in _LINES.items():
        cash = np.append(0, running.sel(strategy=name).round(2))
        gain.plot(edges, cash, label=_with_score(result, name), **look)
        evenings = result["stock"].sel(strategy=name).round(3) * (KG_PER_MWH if unit == "kg" else 1)
        stock.plot(
            edges[merged::merged],
            evenings[merged - 1 :: merged],
            color=look["color"],
            linestyle=look["linestyle"],
            linewidth=0.9,
        )
    gain.locator_params("y", nbins=9)
    gain.axhline(0, color=INK, linewidth=0.7)
    _label(gain, "Running gain over\nno storage (EUR)")
    _label(stock, f"Hydrogen in stock\n({unit}{', evenings' if merged > 1 else ''})", legend=False)

    def by_day(panel: Axes, name: str, factor: float = 1, **look: Any) -> None:
        values = result[name].to_numpy().reshape(-1, merged).mean(axis=1) * factor
        panel.plot(edges[::merged], np.append(values, values[-1]), drawstyle="steps-post", **look)

    if merged > 1:
        hours = result["electricity_price"].to_numpy().reshape(days, slots)
        low, high = (np.append(bound, bound[-1]) for bound in (hours.min(axis=1), hours.max(axis=1)))
        prices.fill_between(
            edges[::merged],
            low,
            high,
            step="post",
            color=GREY,
            alpha=0.35,
            linewidth=0,
            label="Range within the day",
        )
    by_day(prices, "electricity_price", color=INK, linewidth=0.7, label="Electricity")
    if on_market := bool(result["hydrogen_price"].notnull().any()):
        by_day(prices, "hydrogen_price", color=OTHER_COLOURS[2], linewidth=1.1, label="Hydrogen")
    _label(
        prices, f"{'Price' if on_market else 'Electricity price'}\n(EUR/MWh)", legend=on_market or merged > 1
    )
    by_day(
        production, "energy_produced", 1 if slots == 1 else slots / HOURS_PER_DAY, color=GREY, linewidth=0.6
    )
    output_unit = "MWh a day" if slots == 1 else "MW, day's mean" if merged > 1 else "MW"
    _label(production, f"Production\n({output_unit})", legend=False)

    for panel in (stock, production):
        top = max(panel.get_ylim()[1], 1)
        panel.set_ylim(-0.03 * top, top)

    # Never finer than the ledger.
    locator = AutoDateLocator(minticks=min(len(times), 4), maxticks=13)  # type: ignore[no-untyped-call]
    production.xaxis.set_major_locator(locator)
    formatter = ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
    production.xaxis.set_major_formatter(formatter)
    production.set_xlim(edges[0], edges[-1])
    figure.align_ylabels(panels)
    figure.suptitle(f"Backtest from {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}", x=0.01, ha="left")
    add_note(
        figure,
        "The legend gives each strategy's gain over the period in EUR, and its share of the attainable gain.",
        "It includes the change in stock, which the lines leave out." if result["stock_credit"].any() else "",
        "Perfect foresight bounds the total only, not each day's running sum.",
        *result.attrs.get("notes", "").splitlines(),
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
