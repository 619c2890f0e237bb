"""The results and the failures of a sweep, as tables of text."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ghp.models.arrays import Ints
from ghp.report.axes import by_case, columns_of, each_case, finished, shortened
from ghp.report.figures.style import decimals_for, number, title_of
from ghp.report.sections import Table
from ghp.store.cases import DONE, FAILED

MOST_ROWS = 500
_ROWS_OF_MANY = 100
_MOST_ERRORS = 20

PROFITS = (
    "expected_profit",
    "profit_mean",
    "profit_standard_error",
    "profit_p05",
    "profit_p95",
    "profit_worst_5_percent",
    "profit_penalties",
    "hydrogen_sold",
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


def results_table(results: xr.Dataset, variables: Sequence[str] = PROFITS) -> Table:
    """A row for each case of `tidy` results, or for the most profitable if there are many."""
    status = results["status"].values.ravel()
    shown: Ints = np.arange(status.size)
    caption = ""
    if status.size > MOST_ROWS:
        profits = each_case(results, "expected_profit")
        shown = np.argsort(-profits, kind="stable")[: min(_ROWS_OF_MANY, int((status == DONE).sum()))]
        caption = (
            f"The {len(shown):,} cases with the highest expected profit, of {status.size:,}. "
            "ghp show STORE --csv FILE exports them all."
        )
    cells = _case_columns(results, shown)
    if (status[shown] != DONE).any():
        cells["Status"] = [str(word) for word in status[shown]]
    text_columns = len(cells)
    for variable in variables:
        if variable in results and np.isfinite(values := each_case(results, variable)).any():
            decimals = 2 if variable.startswith("p_") else decimals_for(values) if "price" in variable else 0
            cells[title_of(results[variable].attrs, variable)] = [number(v, decimals) for v in values[shown]]
    return Table.of(cells, caption, text_columns)


def figures_table(case: xr.Dataset) -> Table:
    """Every figure of one case, a row each."""
    rows = [
        (title_of(data.attrs, name), number(value, decimals_for([value])))
        for name, data in case.data_vars.items()
        if not data.dims and data.dtype.kind == "f" and np.isfinite(value := float(finished(case, str(name))))
    ]
    return Table(["Figure", "Value"], rows)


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


def _case_columns(results: xr.Dataset, places: Ints) -> dict[str, list[str]]:
    return {
        column.title: by_case(results, column, shortened(column.labels, 120))[places].tolist()
        for column in columns_of(results)
    }
