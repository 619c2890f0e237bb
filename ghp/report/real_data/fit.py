"""A fitted site against the data that it was fitted to."""

import calendar
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ghp.calibration.diagnostics import correlation
from ghp.calibration.laws import PriceLaw, by_month, consecutive
from ghp.calibration.site import Site
from ghp.report.figures.style import NEUTRAL, OTHER_COLOURS, add_note, new_figure, new_panels
from ghp.report.real_data.record import label, missing_days, price_against_production, prices_by_hour
from ghp.scenario.sections.site import Wind
from ghp.units import HOURS_PER_DAY

_FIT = OTHER_COLOURS[3]
_QUANTILES = np.array([0.1, 0.5, 0.9])
_Z_90 = 1.2816


def plot_fit(site: Site) -> Figure:
    """A row of panels for the record and for each fitted series: the data in blue, the laws in orange."""
    scenario = site.scenario("solar.mw=0")  # The daily laws have no park, and would warn of one.
    drawings: list[Callable[[Axes], None]] = []
    if site.record and site.whole_days:
        of_record = (prices_by_hour, price_against_production, missing_days)
        drawings += [partial(draw, site.record, site.whole_days) for draw in of_record]
    for name, market in (("prices", scenario.electricity), ("hydrogen_prices", scenario.hydrogen)):
        if name in site.days:
            law = PriceLaw(market.mean, market.persistence, market.volatility)
            noun = "Electricity" if name == "prices" else "Hydrogen"
            drawings += [
                partial(draw, site.days[name], law, noun) for draw in (_history, _prices, _day_on_day)
            ]
    if "wind" in site.days:
        drawings += [partial(draw, site.days["wind"], scenario.wind) for draw in (_wind_by_month, _speeds)]
        drawings.append(partial(_against_prices, site, "wind", "Daily mean speed (m/s)"))
    if "production" in site.days:
        days = site.days["production"]
        full_day = HOURS_PER_DAY * scenario.turbine.farm_mw
        laws = [full_day * np.array(month) for month in scenario.production.capacity_factors or ()]
        drawings += [partial(draw, days, laws) for draw in (_production_by_month, _energies)]
        drawings.append(partial(_against_prices, site, "production", "Production (MWh a day)"))
    if not drawings:
        drawings.append(partial(_curve, scenario.turbine.curve_ms, scenario.turbine.curve_mw))
    columns = min(3, len(drawings))
    figure = new_figure(height=0.4 + 3.0 * len(drawings) / columns, width=12)
    for draw, panel in zip(drawings, new_panels(figure, len(drawings), columns), strict=True):
        draw(panel)
    figure.set_layout_engine("constrained", h_pad=0.1, w_pad=0.08)
    add_note(
        figure,
        "The top row is what the hourly model draws on; the others are the daily model's."
        if site.record
        else "",
        "Blue: the data. Orange: the site's law. A band holds the middle 80%.",
    )
    return figure


def _dots(panel: Axes, x: pd.Series, y: pd.Series) -> None:
    panel.scatter(x, y, s=6, color=NEUTRAL, alpha=min(0.6, 15 / len(x) ** 0.5), linewidths=0, rasterized=True)


def _bars(panel: Axes, days: pd.Series) -> np.typing.NDArray[np.float64]:
    """A histogram as a density. Returns the edges of its bins."""
    values = days.to_numpy()
    edges = np.histogram_bin_edges(values, min(40, max(8, int(len(values) ** 0.5))))
    # Speeds come in steps, such as 0.1 m/s. Bins of a whole number of steps do not alternate in height.
    steps = np.diff(np.unique(values.round(6)))
    if steps.size and (step := float(np.median(steps))) > (edges[1] - edges[0]) / 20:
        width = step * max(1, round((edges[1] - edges[0]) / step))
        edges = np.arange(values.min() - step / 2, values.max() + width, width)
    panel.hist(values, edges.tolist(), density=True, color=NEUTRAL, alpha=0.55)
    return edges


def _over_time(panel: Axes, series: pd.Series, title: str, quantity: str) -> None:
    panel.plot(series.index, series, color=NEUTRAL, linewidth=0.7)
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    label(panel, title, f"{series.index[0]:%B %Y} to {series.index[-1]:%B %Y}", quantity)


def _history(days: pd.Series, law: PriceLaw, noun: str, panel: Axes) -> None:
    _over_time(panel, days.asfreq("D"), f"{noun} price: mean {law.mean:.1f} EUR/MWh", "Daily price (EUR/MWh)")
    panel.axhline(law.mean, color=_FIT)
    panel.axhspan(law.mean - _Z_90 * law.spread, law.mean + _Z_90 * law.spread, color=_FIT, alpha=0.15, lw=0)


def _prices(days: pd.Series, law: PriceLaw, noun: str, panel: Axes) -> None:
    edges = _bars(panel, days)
    if law.spread > 0:
        grid = np.linspace(
            min(edges[0], law.mean - 3 * law.spread), max(edges[-1], law.mean + 3 * law.spread), 200
        )
        density = np.exp(-(((grid - law.mean) / law.spread) ** 2) / 2) / (law.spread * np.sqrt(2 * np.pi))
        panel.plot(grid, density, color=_FIT)
    label(
        panel,
        f"Standard deviation {law.spread:.1f} EUR/MWh",
        f"{noun} price (EUR/MWh)",
        "Density (per EUR/MWh)",
    )


def _day_on_day(days: pd.Series, law: PriceLaw, noun: str, panel: Axes) -> None:
    _dots(panel, *consecutive(days))
    ends = np.array([days.min(), days.max()])
    line = law.mean + law.persistence * (ends - law.mean)
    panel.plot(ends, line, color=_FIT)
    panel.fill_between(
        ends, line - _Z_90 * law.volatility, line + _Z_90 * law.volatility, color=_FIT, alpha=0.15, lw=0
    )
    title = f"Persistence {law.persistence:.2f}, volatility {law.volatility:.1f} EUR/MWh"
    label(panel, title, "Price the day before (EUR/MWh)", f"{noun} price (EUR/MWh)")


def _by_month(panel: Axes, days: pd.Series, fitted: np.typing.ArrayLike) -> None:
    """`fitted` is [month, quantile]."""
    months = np.arange(1, 13)
    low, middle, high = np.transpose(fitted)
    panel.fill_between(months, low, high, color=_FIT, alpha=0.15, lw=0)
    panel.plot(months, middle, color=_FIT)
    low, middle, high = np.transpose([np.quantile(month, _QUANTILES) for month in by_month(days, "data")])
    panel.errorbar(
        months, middle, [middle - low, high - middle], fmt="o", color=NEUTRAL, ms=4, lw=1, capsize=2
    )
    panel.set_xticks(months, [name[0] for name in calendar.month_name[1:]])
    panel.set_ylim(bottom=0)


def _wind_by_month(days: pd.Series, wind: Wind, panel: Axes) -> None:
    laws = zip(wind.shape, wind.scale, strict=True)
    _by_month(panel, days, [scale * (-np.log(1 - _QUANTILES)) ** (1 / shape) for shape, scale in laws])
    label(panel, f"Wind at {wind.height_m:g} m: median and middle 80%", "Month", "Daily mean speed (m/s)")


def _speeds(days: pd.Series, wind: Wind, panel: Axes) -> None:
    grid = np.linspace(0, _bars(panel, days)[-1], 200)[1:]
    weights = np.array([len(month) for month in by_month(days, "wind")]) / len(days)
    shape, scale = np.array(wind.shape)[:, None], np.array(wind.scale)[:, None]
    density = shape / scale * (grid / scale) ** (shape - 1) * np.exp(-((grid / scale) ** shape))
    panel.plot(grid, weights @ density, color=_FIT)
    label(panel, "Wind over all months", "Daily mean speed (m/s)", "Density (per m/s)")


def _production_by_month(days: pd.Series, laws: list[np.typing.NDArray[np.float64]], panel: Axes) -> None:
    _by_month(panel, days, [np.quantile(law, _QUANTILES, method="hazen") for law in laws])
    label(panel, "Production: median and middle 80%", "Month", "Production (MWh a day)")


def _energies(days: pd.Series, laws: list[np.typing.NDArray[np.float64]], panel: Axes) -> None:
    counts = [len(month) for month in by_month(days, "production")]
    weights = np.concatenate(
        [np.full(len(law), count / len(law)) for law, count in zip(laws, counts, strict=True)]
    )
    panel.ecdf(days, color=NEUTRAL, linewidth=4, alpha=0.55)
    panel.ecdf(np.concatenate(laws), weights, color=_FIT, linewidth=1.2)
    label(panel, "Production over all months", "Production (MWh a day)", "Share of days with less")


def _against_prices(site: Site, name: str, quantity: str, panel: Axes) -> None:
    """How the series goes with the price, or else how it went over the years."""
    days = site.days[name]
    if "prices" in site.days and (found := correlation(days, site.days["prices"])) is not None:
        _dots(panel, *days.align(site.days["prices"], join="inner"))
        label(
            panel, f"Correlation {found:+.2f} within years; model 0", quantity, "Electricity price (EUR/MWh)"
        )
    else:
        _over_time(panel, days.resample("MS").mean(), f"{name.capitalize()}: monthly means", quantity)


def _curve(speeds: tuple[float, ...] | None, powers: tuple[float, ...] | None, panel: Axes) -> None:
    panel.plot(speeds or (), powers or (), color=_FIT, marker="o", ms=3, mfc=NEUTRAL, mec=NEUTRAL)
    label(panel, "Power curve", "Speed at the hub (m/s)", "One turbine's output (MW)")
