"""The section on how the plant is run."""

from collections.abc import Collection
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


def operation_section(results: xr.Dataset, drawn: Collection[str]) -> Section | None:
    """Each picture that the results allow, unless its name is among those `drawn` already."""
    charts = []
    for name, (plot, caption) in _PICTURES.items():
        with suppress(CannotDraw):
            charts += [] if name in drawn else [Chart(name, plot(results), caption)]
    return Section("Operation", charts=charts) if charts else None
