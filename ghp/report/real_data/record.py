"""A site's record: when prices are high, how they go with production, and which days it lacks."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from ghp.calibration.site_text import record_table
from ghp.files.record import Record
from ghp.files.series.whole_days import WholeDays
from ghp.report.figures.style import COLOUR_MAP, NEUTRAL, OTHER_COLOURS, SMALL

_MONTHS = [name[0] for name in calendar.month_name[1:]]
_DAY_COLOURS = {"whole": "#bcd7ea", "gap filled": OTHER_COLOURS[1], "dropped": "#882255"}


def label(panel: Axes, title: str, x: str, y: str) -> None:
    panel.set_title(title, loc="left", fontsize=SMALL + 1.5)
    panel.set_xlabel(x, fontsize=SMALL + 0.5)
    panel.set_ylabel(y, fontsize=SMALL + 0.5)


def prices_by_hour(record: Record, days: WholeDays, panel: Axes) -> None:
    prices = record_table(record)["price"]
    times = pd.DatetimeIndex(prices.index)
    means = prices.groupby([times.month, times.hour]).mean().unstack().reindex(range(1, 13))
    mesh = panel.pcolormesh(np.arange(25), np.arange(13) + 0.5, means, cmap=COLOUR_MAP)
    bar = panel.figure.colorbar(mesh, ax=panel, pad=0.02)
    bar.ax.tick_params(labelsize=SMALL)
    panel.set_xticks(range(0, 25, 6))
    panel.set_yticks(range(1, 13), _MONTHS)
    panel.invert_yaxis()
    panel.grid(False)
    label(panel, "Record: mean price (EUR/MWh)", f"Hour ({days.clock or 'as in the files'})", "Month")


def price_against_production(record: Record, days: WholeDays, panel: Axes) -> None:
    output = np.sum([values.clip(min=0) for name, values in days.values.items() if name != "prices"], axis=0)
    hours = pd.DataFrame({"output": output.ravel(), "price": record.price.ravel()})
    groups = hours.groupby(pd.cut(hours["output"], 12), observed=True)
    middle, prices = groups["output"].mean(), groups["price"]
    panel.fill_between(middle, prices.quantile(0.1), prices.quantile(0.9), color=NEUTRAL, alpha=0.15, lw=0)
    panel.plot(middle, prices.mean(), color=NEUTRAL, marker="o", ms=3)
    title = f"Record: mean price {record.price.mean():.1f}"
    if output.any():
        title += f", {np.average(record.price, weights=output):.1f} by output"
    label(panel, title, "Production (MW)", "Price in the same hour (EUR/MWh)")


def missing_days(record: Record, days: WholeDays, panel: Axes) -> None:
    dates = pd.DatetimeIndex(np.concatenate([record.dates, days.dropped]))
    kinds = np.concatenate([days.filled.any(axis=1), np.full(len(days.dropped), 2)])
    years = np.arange(dates.year.min(), dates.year.max() + 1)
    grid = np.full((len(years), 366), np.nan)
    grid[dates.year - years[0], dates.day_of_year - 1] = kinds
    colours = ListedColormap(list(_DAY_COLOURS.values()))
    panel.pcolormesh(
        np.arange(367), np.append(years, years[-1] + 1) - 0.5, grid, cmap=colours, vmin=0, vmax=2
    )
    # A single day is thinner than a pixel.
    for kind, colour in list(enumerate(_DAY_COLOURS.values()))[1:]:
        marked = dates[kinds == kind]
        panel.vlines(marked.day_of_year - 0.5, marked.year - 0.5, marked.year + 0.5, color=colour, lw=1)
    shown = years[:: 1 + len(years) // 10]
    panel.set_xticks(np.arange(12) * 30.5 + 15, _MONTHS)
    panel.set_yticks(shown, [str(year) for year in shown])
    panel.set_ylim(years[-1] + 0.5, years[0] - 0.5 - 0.2 * len(years))
    panel.grid(False)
    entries = [
        Patch(color=colour, label=f"{np.sum(kinds == kind):,} {name}")
        for kind, (name, colour) in enumerate(_DAY_COLOURS.items())
    ]
    panel.legend(
        handles=entries,
        loc="upper left",
        ncols=3,
        frameon=False,
        fontsize=SMALL,
        handlelength=0.8,
        columnspacing=1,
    )
    label(panel, f"Record: {len(record.dates):,} days, and {len(days.dropped):,} missing", "Month", "Year")
