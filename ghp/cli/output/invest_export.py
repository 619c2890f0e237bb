"""The files of `ghp invest`: all figures as CSV, and the cash flows as CSV or as a workbook."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import openpyxl
import pandas as pd
import xarray as xr

from ghp.analysis.investment.appraisal import costs_of
from ghp.analysis.investment.audit import SCOPES, case_columns, cash_flow_blocks
from ghp.analysis.investment.cash_flows import ITEMS
from ghp.analysis.investment.costs import COST_KEYS, values_taken
from ghp.analysis.investment.returns import INVESTMENT_VARIABLES
from ghp.errors import InputError
from ghp.files.csv_export import export_cases, write_csv
from ghp.files.workbook_export import MOST_ROWS, write_workbook
from ghp.report.assumed import prices_and_costs
from ghp.report.investor.verdict import left_out
from ghp.scenario.composing.overrides import as_typed

_SHEETS = ["cash_flow", "figures", "costs", "notes"]
_MOST_HEADER_BYTES = 100_000


def export_figures(investment: xr.Dataset, path: str) -> None:
    figures = _figures(investment)
    export_cases(path, list(figures.columns), _rows(figures))


def check_cash_flow_file(path: str) -> None:
    """It replaces no file but an earlier table of cash flows, and no workbook that has gained a sheet."""
    file = Path(path).expanduser()
    if path != "-" and file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--cash-flow is {path}, but must be a file whose name ends in .csv or .xlsx.")
    try:
        if path == "-" or not file.is_file() or not file.stat().st_size:
            return
        with file.open("rb") as stream:
            if file.suffix.lower() == ".xlsx":
                is_ours = openpyxl.load_workbook(stream, read_only=True).sheetnames == _SHEETS
            else:
                is_ours = (
                    re.search(rb"scope,year,.*,net\s*$", stream.readline(_MOST_HEADER_BYTES)) is not None
                )
    except (OSError, BadZipFile, KeyError, ValueError):
        is_ours = False
    if not is_ours:
        raise InputError(f"--cash-flow is {path}, which exists and is no earlier export. Give another name.")


def export_cash_flows(investment: xr.Dataset, path: str, remarks: Sequence[str]) -> None:
    blocks = cash_flow_blocks(investment)
    first = next(blocks)
    header, rows = list(first.columns), chain.from_iterable(map(_rows, chain([first], blocks)))
    if not path.lower().endswith(".xlsx"):
        write_csv(path, header, rows)
        return
    years = max(costs.build_years + costs.project_years + 1 for costs in costs_of(investment))
    if (count := int(investment["storage_npv"].count()) * len(SCOPES) * years) > MOST_ROWS:
        raise InputError(f"--cash-flow would have {count:,} rows, but a sheet takes {MOST_ROWS:,}. Use .csv.")
    figures = _figures(investment)
    costs = [
        [key, values[0] if len(values) == 1 else ",".join(map(as_typed, values)), about.unit, about.meaning]
        for (key, values), about in zip(
            values_taken(costs_of(investment)).items(), COST_KEYS.values(), strict=True
        )
    ]
    notes = [
        ("net", "The sum of the items, in real EUR. The NPV is the sum of net / (1 + discount rate) ^ year."),
        *ITEMS.items(),
        ("assumed", prices_and_costs(investment)),
        ("limits", left_out(investment)),
        *(("take care", remark) for remark in remarks),
    ]
    content = [
        (header, rows),
        (list(figures.columns), _rows(figures)),
        (["key", "value", "unit", "meaning"], costs),
        (["subject", "note"], notes),
    ]
    in_euros = [name for name, about in INVESTMENT_VARIABLES.items() if about.units in ("EUR", "EUR/year")]
    write_workbook(path, dict(zip(_SHEETS, content, strict=True)), [*ITEMS, "net", *in_euros])


def _figures(investment: xr.Dataset) -> pd.DataFrame:
    dims = investment["status"].dims
    names = ["status", *(name for name in INVESTMENT_VARIABLES if name in investment)]
    return case_columns(investment).assign(
        **{name: investment[name].transpose(*dims).values.ravel() for name in names}
    )


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return table.itertuples(index=False, name=None)
