"""The section on how the plant is run."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import xarray as xr

from ghp.report.figures.operation import plot_electrolyser_load, plot_stock_value, plot_week
from ghp.report.figures.stock import plot_stock
from ghp.report.sections import CannotDraw, Chart, Section

_PICTURES = {
    "week": (
        plot_week,
        "The first week of April in one simulated year, or the last week of a shorter horizon.",
    ),
    "electrolyser_load": (
        plot_electrolyser_load,
        "The electrolyser's load against the price of electricity.",
    ),
    "stock_value": (
        plot_stock_value,
        "What one more unit in the tank adds to later profit. The policy makes hydrogen when it costs less.",
    ),
    "stock": (plot_stock, "Hydrogen in the tank, by day."),
}


def operation_section(
    results: xr.Dataset, chosen: Mapping[str, object] | None, drawn: Collection[str]
) -> Section | None:
    """Each picture that is not yet `drawn`: of the `chosen` case, or else of those that allow it."""
    charts = {}
    for name, (plot, caption) in _PICTURES.items():
        for cases in (results.sel(chosen), results) if chosen else (results,):
            if name not in drawn and name not in charts:
                with suppress(CannotDraw):
                    charts[name] = Chart(name, plot(cases), caption)
    return Section("Operation", charts=list(charts.values())) if charts else None
