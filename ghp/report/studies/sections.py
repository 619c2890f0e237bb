"""The report's section for each of the paper's studies."""

from collections.abc import Callable, Sequence

import xarray as xr
from matplotlib.figure import Figure

from ghp.report.axes import axes_of, axis_for, combinations, slices
from ghp.report.figures.marks import series_title
from ghp.report.figures.profit import plot_profit_parts
from ghp.report.figures.stock import plot_stock
from ghp.report.figures.style import number
from ghp.report.page.tables import INDICATORS, results_table
from ghp.report.sections import CannotDraw, Chart, Section, Table
from ghp.report.studies.curves import (
    against,
    curves_along,
    plot_hydrogen_price,
    plot_offtake_price,
    plot_ppa_size,
)
from ghp.scenario.twins import TWIN_OF

_MOST_PARTS = 6
PARTS_CAPTION = "Expected profit, and what each source of income and cost adds to it."


def parts_of(results: xr.Dataset, *keys: str) -> list[tuple[str, xr.Dataset]]:
    """A study that overrides have widened, cut along its further axes into parts with its own keys."""
    further = [
        axis for axis in axes_of(results) if axis.key not in keys and TWIN_OF.get(keys[-1]) != axis.key
    ]
    if combinations(further) > _MOST_PARTS:
        names = " and ".join(axis.name for axis in further)
        raise CannotDraw(f"it would take over {_MOST_PARTS} figures, one for each value of {names}.")
    return [(", ".join(names), cases) for names, cases in slices(results, further)]


def charts_of(
    parts: Sequence[tuple[str, xr.Dataset]], plot: Callable[[xr.Dataset], Figure], name: str, caption: str
) -> list[Chart]:
    """A figure for each part that has something to draw."""
    charts, refusals = [], []
    for place, (_, cases) in enumerate(parts, 1):
        try:
            charts.append(Chart(name if len(parts) == 1 else f"{name}_{place}", plot(cases), caption))
        except CannotDraw as refusal:
            refusals.append(refusal)
    if not charts:
        raise refusals[0]
    return charts


def settings(results: xr.Dataset) -> Section:
    charts = charts_of(parts_of(results, "setting"), plot_profit_parts, "profit_parts", PARTS_CAPTION)
    return Section("The settings compared", charts=charts, tables=[results_table(results, INDICATORS)])


def inventory(results: xr.Dataset) -> Section:
    text = (
        "Where the horizon ends in a stop, the plant starts with its initial stock, and what it leaves "
        "is worthless. Where it is ongoing, each year follows on from the one before."
    )
    return Section(
        "The stock through the year",
        [text],
        [Chart("stock", plot_stock(results), "Hydrogen in the tank, by day.")],
    )


def offtake_price(results: xr.Dataset) -> Section:
    parts = parts_of(results, "setting", "offtake.price")
    caption = (
        "Expected profit against the offtake price. D(B) sells no hydrogen, and stores at 90% efficiency."
    )
    text = "Crossings lie on straight lines between the solved cases. ghp breakeven finds one exactly."
    charts = charts_of(parts, plot_offtake_price, "offtake_price", caption)
    tables = []
    for name, cases in _begun(parts):
        along, curves, rival = against(cases, "D_B")
        points = {curve.series.label: curve.crossing(rival) for curve in curves}
        rows = [(label, number(point[0], 2) if point else "none found") for label, point in points.items()]
        tables.append(Table(["Setting", f"Price at which it meets D(B) ({along.unit})"], rows, name))
    return Section("The offtake price that matches D(B)", [text], charts, tables)


def hydrogen_price(results: xr.Dataset) -> Section:
    caption = "Expected profit, and hydrogen sold, against the mean market price of hydrogen."
    parts = parts_of(results, "setting", "hydrogen.mean")
    charts = charts_of(parts, plot_hydrogen_price, "hydrogen_price", caption)
    return Section("The market price of hydrogen", charts=charts)


def ppa_size(results: xr.Dataset) -> Section:
    parts = parts_of(results, "setting", "ppa.volume_mwh")
    charts = charts_of(
        parts, plot_ppa_size, "ppa_size", "Expected profit against the volume due in each PPA window."
    )
    tables = []
    for name, cases in _begun(parts):
        along, curves = curves_along(cases, "ppa.volume_mwh")
        rows = [
            (curve.series.label, along.labels[best], number(curve.profit[best]))
            for curve in curves
            if (best := curve.best()) is not None
        ]
        header = [series_title(cases, along), "Best PPA volume (MWh)", "Expected profit (EUR)"]
        tables.append(Table(header, rows, name))
    return Section("The size of the PPA", charts=charts, tables=tables)


def efficiency(results: xr.Dataset) -> Section:
    if axis_for(results, "plant.round_trip_efficiency") is None:
        raise CannotDraw("it needs a sweep over plant.round_trip_efficiency.")
    parts = parts_of(results, "setting", "plant.round_trip_efficiency")
    text = (
        "As in the paper, the default tank, sale cap and offtake volume are fixed as the electricity that "
        "they could give back. In MWh of hydrogen they shrink as the fuel cell improves, and so does the "
        "revenue of an offtake."
    )
    charts = charts_of(parts, plot_profit_parts, "profit_parts", PARTS_CAPTION)
    return Section("Round-trip efficiency", [text], charts)


def _begun(parts: Sequence[tuple[str, xr.Dataset]]) -> list[tuple[str, xr.Dataset]]:
    return [(name, cases) for name, cases in parts if (cases["status"] == "done").any()]
