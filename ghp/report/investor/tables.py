"""What each case earns and costs, in tables."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from ghp.analysis.investment.appraisal import costs_of
from ghp.analysis.investment.costs import COST_KEYS, PARTS, cost_title, values_taken
from ghp.analysis.investment.returns import LCOH_PARTS
from ghp.models.arrays import Ints
from ghp.report.assumed import parts_of
from ghp.report.axes import IN_KG, each_case, spelled
from ghp.report.figures import style
from ghp.report.investor.investment import case_names, has_storage, shown_cases, tidy_investment
from ghp.report.scenarios import some_scenarios
from ghp.report.sections import Table
from ghp.store.cases import DONE
from ghp.units import KWH_PER_KG

_MOST_ROWS = 30
_BEST_ROWS = 15
_FARM_ALONE = "Farm alone"
# Title, variable, decimals and scale.
Column = tuple[str, str, int, float]
_RETURNS: list[Column] = [
    ("{Scope} investment (EUR)", "investment", 0, 1),
    ("Operating profit (EUR/year)", "operating_profit", 0, 1),
    ("Annualised cost (EUR/year)", "annualised_cost", 0, 1),
    ("{Scope} net profit (EUR/year)", "net_profit", 0, 1),
    ("NPV (EUR)", "npv", 0, 1),
    ("IRR (%)", "irr", 1, 100),
    ("Payback (years)", "payback", 1, 1),
    ("Salvage value (EUR)", "salvage", 0, 1),
]


@dataclass(frozen=True, eq=False)
class _Rows:
    """Some cases of `investment`, by their places in the order of `ravel`."""

    investment: xr.Dataset
    places: Ints
    names: dict[str, list[str]]

    def table(self, columns: list[Column], caption: str = "") -> Table:
        status = self.investment["status"].values.ravel()[self.places]
        simulated = np.isfinite(each_case(self.investment, "hydrogen_sold_yearly"))[self.places]
        cells: dict[str, list[str]] = {}
        for title, variable, decimals, scale in columns:
            values = each_case(self.investment, variable)[self.places] * scale
            needs_simulation = variable.startswith(("hydrogen", "income", "lcoh", "breakeven_price"))
            missing = np.where(~simulated & needs_simulation | (variable == "bad_year_profit"), "–", "none")
            cells[title] = [
                ("" if cells else str(state))
                if state != DONE
                else str(word)
                if math.isnan(value)
                else style.number(value, decimals)
                for value, state, word in zip(values, status, missing, strict=True)
            ]
        return Table.of(self.names | cells, caption.strip(), len(self.names))


def investment_tables(investment: xr.Dataset) -> list[Table]:
    """A long sweep shows its best cases."""
    investment = tidy_investment(investment)
    places, note = shown_cases(investment, _MOST_ROWS, _BEST_ROWS)
    rows = _Rows(investment, places, case_names(investment, places))
    if not has_storage(investment).any():
        return [rows.table(_returns("plant"), f"The whole plant. {note}")]

    named = replace(rows, names=rows.names or {"Case": ["With storage"]})
    farms = _farms_alone(named)
    storage = named.table(
        _returns("storage"),
        "The storage alone, against the same farm without storage or offtake. The salvage value is the life "
        "that parts have left at the end. The NPV and the IRR count it unless costs.salvage=false; "
        f"payback never does. {note}",
    )
    nothing = [_FARM_ALONE, *[""] * (len(named.names) - 1), *["0"] * 5, "none", "none", "0"]
    plant = named.table(
        _returns("plant"), f"The whole plant, and the farm alone without storage or offtake. {note}"
    )
    tables = [
        replace(storage, rows=[nothing, *storage.rows]),
        replace(plant, rows=[*farms.table(_returns("farm")).rows, *plant.rows]),
        _breakeven_table(rows, note),
    ]
    if np.isfinite(each_case(investment, "lcoh")[places]).any():
        tables.insert(2, _levelised_table(rows, note))
    return tables


def _returns(scope: str) -> list[Column]:
    return [(title.format(Scope=scope.title()), f"{scope}_{name}", *rest) for title, name, *rest in _RETURNS]  # type: ignore[misc]


def _farms_alone(rows: _Rows) -> _Rows:
    """One case for each farm that differs, named by what sets that farm apart."""
    figures = [
        each_case(rows.investment, f"farm_{name}")[rows.places] for name in ("operating_profit", "npv")
    ]
    farms: dict[tuple[float, ...], list[int]] = {}
    for row, farm in enumerate(np.round(figures).T):
        if np.isfinite(farm).all():
            farms.setdefault(tuple(farm), []).append(row)
    names = {
        title: [
            labels[first] if len(farms) > 1 and all(labels[row] == labels[first] for row in others) else ""
            for first, *others in farms.values()
        ]
        for title, labels in rows.names.items()
    }
    title = next(iter(names))
    names[title] = [f"{_FARM_ALONE}: {label}" if label else _FARM_ALONE for label in names[title]]
    return _Rows(rows.investment, rows.places[[first for first, *_ in farms.values()]], names)


def _levelised_table(rows: _Rows, note: str) -> Table:
    parts = [(title, f"lcoh_{name}", 2, 1.0) for name, (title, _) in LCOH_PARTS.items()]
    return rows.table(
        [("Levelised cost (EUR/kg)", "lcoh", 2, 1), *parts],
        f"The levelised cost of hydrogen and its parts, in EUR per kg sold, before grant and support. {note}",
    )


def _breakeven_table(rows: _Rows, note: str) -> Table:
    investment = rows.investment
    columns: list[Column] = [
        ("Hydrogen sold (t/year)", "hydrogen_sold_yearly", 1, 1e-3),
        ("Income given up (EUR/year)", "income_given_up", 0, 1),
        ("Plant's profit, 1 year in 10 (EUR)", "bad_year_profit", 0, 1),
        ("Break-even price, as run (EUR/kg)", "breakeven_price_as_run", 2, 1),
    ]
    if "breakeven_hydrogen_price" in investment:
        columns.append(("Break-even price (EUR/kg)", "breakeven_hydrogen_price_per_kg", 2, 1))
        if not investment.attrs[IN_KG]:
            columns.append(("Break-even price (EUR/MWh)", "breakeven_hydrogen_price", 1, 1))
    columns += [
        ("Break-even electrolyser (EUR/kW)", "breakeven_electrolyser_investment", 0, 1),
        ("Break-even cost fall (%)", "breakeven_cost_fall", 1, 100),
    ]
    table = rows.table(columns)
    has_dash = any("–" in row[table.text_columns :] for row in table.rows)
    sentences = [
        "Hydrogen, bad years and break-even. One year in ten has an operating profit under the one given.",
        "A negative fall is room for the storage's cost to rise.",
        "A dash needs a simulated year: simulation.replications above 0, and horizon.days=364." * has_dash,
        note,
    ]
    return replace(table, caption=" ".join(filter(None, sentences)))


def costs_tables(investment: xr.Dataset) -> list[Table]:
    investment = tidy_investment(investment)
    taken = values_taken(costs_of(investment))

    def listed(key: str, scale: float = 1) -> str:
        return "; ".join(spelled(value * scale if scale != 1 else value, 9) for value in taken.pop(key))

    rows, present = [], parts_of(some_scenarios(investment))
    for part, title in PARTS.items():
        key = f"costs.{part}.investment"
        per_kg = f" ({'; '.join(style.number(p * KWH_PER_KG) for p in taken[key])} EUR/kg)"
        price = f"{listed(key)} {COST_KEYS[key].unit}" + per_kg * (part == "tank" and investment.attrs[IN_KG])
        row = [title, price, listed(f"costs.{part}.fixed_om", 100), listed(f"costs.{part}.life_years")]
        if part in present:
            rows.append(row)
    caption = (
        f"The real discount rate is {listed('costs.discount_rate', 100)}%, "
        f"and the project lasts {listed('costs.project_years')} years."
    )
    terms = [
        [cost_title(key), key, listed(key).replace("null", "unlimited"), COST_KEYS[key].unit]
        for key in list(taken)
    ]
    return [
        Table(["Part", "Investment", "Fixed O&M (% a year)", "Life (years)"], rows, caption),
        Table(["Term", "Key", "Value", "Unit"], terms, "The other terms of the investment.", text_columns=4),
    ]
