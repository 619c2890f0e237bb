"""The results and the failures of a sweep, as tables of text."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ghp.models.arrays import Floats, Ints
from ghp.report.axes import by_case, columns_of, each_case, shortened, shown
from ghp.report.figures.profit import parts_in
from ghp.report.figures.style import decimals_for, number, title_of
from ghp.report.sections import Table
from ghp.store.cases import DONE, FAILED

_MOST_ROWS = 500
_ROWS_OF_MANY = 100
_MOST_DETAILED = 60
_MOST_ERRORS = 20

_PROFITS = (
    "expected_profit",
    "profit_mean",
    "profit_standard_error",
    "profit_p05",
    "profit_p95",
    "profit_worst_5_percent",
)
_HYDROGEN = (
    "hydrogen_made",
    "hydrogen_sold",
    "hydrogen_delivered",
    "offtake_shortfall",
    "price_hydrogen_sold",
    "green_share",
)
_ELECTROLYSER = ("running_hours", "full_load_hours", "starts", "price_electrolyser")
_ELECTRICITY = (
    "energy_produced",
    "energy_solar",
    "energy_bought",
    "energy_sold",
    "energy_delivered",
    "energy_bought_in",
    "ppa_shortfall",
    "energy_curtailed",
    "energy_electrolysed",
    "energy_generated",
)
INDICATORS = (
    "expected_profit",
    "hydrogen_sold",
    "energy_lost",
    "p_hydrogen_sale",
    "p_buy",
    "p_sell",
    "p_ppa",
)


def results_table(
    results: xr.Dataset, variables: Sequence[str] = _PROFITS, caption: str = "", most: int = _MOST_ROWS
) -> Table:
    """A row for each case of `tidy` results, or for the most profitable if there are over `most`."""
    status = results["status"].values.ravel()
    places: Ints = np.arange(status.size)
    if status.size > most:
        best = np.argsort(-each_case(results, "expected_profit"), kind="stable")
        places = best[: min(most, _ROWS_OF_MANY, int((status == DONE).sum()))]
        caption += (
            f" The {len(places):,} cases with the highest expected profit, of {status.size:,}. "
            "ghp show STORE --csv FILE exports them all."
        )
    cells = _case_columns(results, places)
    if (status[places] != DONE).any():
        cells["Status"] = [str(word) for word in status[places]]
    return Table.of(cells | _figures(results, variables, places), caption.strip(), len(cells))


def result_tables(results: xr.Dataset) -> list[Table]:
    """Profit, its parts, and what the plant does. One case has a row for each figure, and has them all."""
    parts = [*parts_in(results), "profit_mean"]
    adding_up = "The parts add up to the simulated mean."
    groups = {"Hydrogen": _HYDROGEN, "Electrolyser": _ELECTROLYSER, "Electricity": _ELECTRICITY}
    if results["status"].size == 1 and results["status"] == DONE:
        groups = {"Profit": _PROFITS, "Parts of profit": tuple(parts) * (len(parts) > 1)} | groups
        listed = {name for names in groups.values() for name in names} | {"hydrogen_sold_tonnes"}
        single = (
            str(name) for name, data in results.data_vars.items() if not data.dims and data.dtype.kind == "f"
        )
        groups["Further figures"] = tuple(
            name for name in single if name not in listed and results[name] != 0
        )
        figures = {title: _figures(results, names, np.arange(1)) for title, names in groups.items()}
        return [
            Table([title, ""], [(name, *cell) for name, cell in rows.items()])
            for title, rows in figures.items()
            if rows
        ]
    tables = [results_table(results)]
    if len(parts) > 1:
        tables.append(results_table(results, parts, adding_up, _MOST_DETAILED))
    for names in groups.values():
        known = [name for name in names if name in results and np.isfinite(each_case(results, name)).any()]
        zero = [name for name in known if not np.nan_to_num(each_case(results, name)).any()]
        if len(zero) < len(known):
            listing = "; ".join(results[name].attrs["long_name"] for name in zero)
            varied = [name for name in known if name not in zero]
            tables.append(
                results_table(results, varied, listing and f"Zero in every case: {listing}.", _MOST_DETAILED)
            )
    return tables


def failures_table(results: xr.Dataset) -> Table:
    """Each error once, with its count and its first case."""
    failed = np.flatnonzero(results["status"].values.ravel() == FAILED)
    errors = results["error"].transpose(*results["status"].dims).values.ravel()[failed].tolist()
    counts = Counter(errors)
    common = counts.most_common(_MOST_ERRORS)
    cells = _case_columns(results, failed[[errors.index(error) for error, _ in common]])
    cells |= {"Error": [error for error, _ in common], "Cases": [f"{count:,}" for _, count in common]}
    more = f" {len(counts) - len(common):,} rarer errors are not shown." if len(counts) > len(common) else ""
    return Table.of(
        cells, f"Each error stands once, beside the first case that met it.{more}", len(cells) - 1
    )


def _figures(results: xr.Dataset, variables: Sequence[str], places: Ints) -> dict[str, list[str]]:
    """By title, those of the variables that some case has."""
    known = [data for name in variables if name in results and (data := shown(results, name)).notnull().any()]
    known = [
        (100 * data).assign_attrs(data.attrs, units="%") if data.name == "green_share" else data
        for data in known
    ]
    return {
        title_of(data.attrs, data.name): _texts(data.values.ravel()[places], data.attrs.get("units"))
        for data in known
    }


def _texts(values: Floats, unit: str | None) -> list[str]:
    decimals = 0 if unit == "EUR" else 2 if unit == "EUR/kg" else min(decimals_for(values), 2)
    return [number(value, decimals) for value in values]


def _case_columns(results: xr.Dataset, places: Ints) -> dict[str, list[str]]:
    return {
        column.title: by_case(results, column, shortened(column.labels, 120))[places].tolist()
        for column in columns_of(results)
    }
