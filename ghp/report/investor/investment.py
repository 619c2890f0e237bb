"""Both sides of the investment, what a case earns and what it costs, in a figure and in tables."""

import json
import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ghp.analysis.investment.costs import COST_KEYS
from ghp.models.arrays import Floats, Ints
from ghp.report.axes import Axis, by_case, columns_of, finished, shortened, spelled, tidy
from ghp.report.figures import marks, style
from ghp.report.sections import CannotDraw, Table
from ghp.store.cases import DONE

_MOST_PAIRS = 12
_MOST_ROWS = 30
_BEST_ROWS = 15
_MOST_KEYS = 4
_SCOPES = {"storage": "Storage alone", "plant": "Whole plant"}
_PARTS = {"electrolyser": "Electrolyser", "tank": "Tank", "fuel_cell": "Fuel cell", "wind_farm": "Wind farm"}


def plot_investment(investment: xr.Dataset) -> Figure:
    """Operating profit beside annualised cost, of the storage and the whole plant. Takes `ghp.invest`."""
    investment = tidy_investment(investment)
    shown, note = _shown(investment, _MOST_PAIRS, _MOST_PAIRS)
    names = _case_columns(investment, shown)
    heading = " · ".join(names)
    labels = shortened([" · ".join(row) for row in zip(*names.values(), strict=True)], 48) or [""]
    status = investment["status"].values.ravel()[shown]
    figure = style.new_figure(max(0.36 * len(shown), 1.2) + 1.6)
    entries: dict[str, Artist] = {}
    for panel, (scope, title) in zip(
        style.new_panels(figure, 2, 2, sharey=True), _SCOPES.items(), strict=True
    ):
        profit, cost, net = (
            finished(investment, f"{scope}_{name}").values.ravel()[shown] / 1000
            for name in ("operating_profit", "annualised_cost", "net_profit")
        )
        rows = np.arange(len(shown))
        entries["Operating\nprofit"] = panel.barh(rows - 0.19, profit, 0.38, color=style.OTHER_COLOURS[0])[0]
        entries["Annualised\ncost"] = panel.barh(rows + 0.19, cost, 0.38, color=style.OTHER_COLOURS[1])[0]
        panel.axvline(0, color=style.INK, linewidth=0.8)
        decimals = min(style.decimals_for(np.r_[profit, cost]), 3)
        texts = [
            f"net {style.number(value, decimals, '+' if value else '')}" if state == DONE else str(state)
            for value, state in zip(net, status, strict=True)
        ]
        for row, text in enumerate(texts):
            marks.write_after(panel, float(np.nanmax([profit[row], cost[row], 0])), row, text)
        marks.label_rows(panel, labels)
        ends = np.r_[np.maximum(profit, cost), np.minimum(profit, 0)]
        marks.make_room(panel, ends, texts + [""] * len(texts), marks.panel_inches(labels, 2) - 0.6)
        marks.set_title(panel, title)
        marks.name_axis(panel.xaxis, "Thousand EUR a year")
    marks.name_axis(figure.axes[0].yaxis, heading, 16 + 3 * len(shown))
    style.add_legend(figure, entries)
    return marks.finish(figure, investment, note)


def tidy_investment(investment: xr.Dataset) -> xr.Dataset:
    if not isinstance(investment, xr.Dataset) or "storage_net_profit" not in investment:
        raise CannotDraw("this figure takes the Dataset that ghp.invest gives. Pass it ghp.invest(results).")
    return tidy(investment)


def investment_tables(investment: xr.Dataset) -> list[Table]:
    """A long sweep shows its best cases."""
    investment = tidy_investment(investment)
    shown, note = _shown(investment, _MOST_ROWS, _BEST_ROWS)
    status = investment["status"].values.ravel()[shown]
    names = _case_columns(investment, shown)

    def cells(variable: str, decimals: int = 0, scale: float = 1) -> list[str]:
        values = finished(investment, variable).values.ravel()[shown] * scale
        return ["none" if math.isnan(value) else style.number(value, decimals) for value in values]

    def table(columns: dict[str, list[str]], caption: str) -> Table:
        rows = [
            [column[row] for column in names.values()]
            + (
                [column[row] for column in columns.values()]
                if state == DONE
                else [str(state)] + [""] * (len(columns) - 1)
            )
            for row, state in enumerate(status)
        ]
        return Table([*names, *columns], rows, f"{caption} {note}".strip(), len(names))

    def returns(scope: str) -> dict[str, list[str]]:
        return {
            f"{scope.title()} investment (EUR)": cells(f"{scope}_investment"),
            "Operating profit (EUR/year)": cells(f"{scope}_operating_profit"),
            "Annualised cost (EUR/year)": cells(f"{scope}_annualised_cost"),
            f"{scope.title()} net profit (EUR/year)": cells(f"{scope}_net_profit"),
            "NPV (EUR)": cells(f"{scope}_npv"),
            "IRR (%)": cells(f"{scope}_irr", 1, 100),
            "Payback (years)": cells(f"{scope}_payback", 1),
        }

    unknown = finished(investment, "hydrogen_sold_yearly").isnull().values.ravel()[shown] & (status == DONE)
    hydrogen = {
        title: np.where(unknown, "–", cells(variable, decimals, scale)).tolist()
        for title, variable, decimals, scale in (
            ("Hydrogen sold (t/year)", "hydrogen_sold_yearly", 1, 1e-3),
            ("Income given up (EUR/year)", "income_given_up", 0, 1),
            ("Levelised cost (EUR/kg)", "lcoh", 2, 1),
        )
    }
    if "breakeven_hydrogen_price" in investment:
        hydrogen["Break-even price (EUR/kg)"] = cells("breakeven_hydrogen_price_per_kg", 2)
        hydrogen["Break-even price (EUR/MWh)"] = cells("breakeven_hydrogen_price", 1)
    hydrogen["Break-even cost fall (%)"] = cells("breakeven_cost_fall", 1, 100)
    plant = table(returns("plant"), "The whole plant: the farm and its storage.")
    if not _storage_net_profits(investment).size:
        return [plant]
    return [
        table(returns("storage"), "The storage alone, against the same farm without storage or offtake."),
        plant,
        table(
            hydrogen,
            "Hydrogen and break-even. The levelised cost includes the income given up. "
            "A negative fall is room for the storage's cost to rise."
            + (" A dash needs simulation.replications above 0." if unknown.any() else ""),
        ),
    ]


def _storage_net_profits(investment: xr.Dataset) -> Floats:
    """Of the finished cases that have storage, or an offtake."""
    net: Floats = finished(investment, "storage_net_profit").values.ravel()
    built = finished(investment, "storage_investment").values.ravel() > 0
    return net[built | (np.abs(net) > 0)]


def investment_verdict(investment: xr.Dataset) -> str:
    investment = tidy_investment(investment)
    counted = _storage_net_profits(investment)
    if not counted.size:
        return "No case has storage."
    best = f"{style.number(counted.max(), 0, '+')} EUR a year"
    if counted.size == 1:
        return f"The storage {'pays' if counted[0] > 0 else 'does not pay'}: its net profit is {best}."
    paying = int((counted > 0).sum())
    ppas_differ = any(column.key.startswith("ppa.") for column in columns_of(investment))
    caveat = " A PPA that the farm alone cannot serve flatters that: compare PPAs by the whole plant."
    return (
        f"The storage pays in {f'{paying:,}' if paying else 'none'} of the {counted.size:,} cases "
        f"that have it. Its best net profit is {best}.{caveat if ppas_differ else ''}"
    )


def costs_table(investment: xr.Dataset) -> Table:
    costs = json.loads(investment.attrs["costs"])
    rows = [
        [
            title,
            f"{spelled(costs[f'costs.{part}.investment'])} {COST_KEYS[f'costs.{part}.investment'].unit}",
            spelled(100 * costs[f"costs.{part}.fixed_om"]),
            spelled(costs[f"costs.{part}.life_years"]),
        ]
        for part, title in _PARTS.items()
    ]
    return Table(
        ["Part", "Investment", "Fixed O&M (% a year)", "Life (years)"],
        rows,
        f"The real discount rate is {spelled(100 * costs['costs.discount_rate'])}%, "
        f"and the project lasts {costs['costs.project_years']} years.",
    )


def _shown(investment: xr.Dataset, most: int, best: int) -> tuple[Ints, str]:
    """Places in the order of `ravel`: all of them, or else those of the best cases."""
    # Not by the storage's profit, which is highest beside the contracts that cripple a farm without it.
    net = finished(investment, "plant_net_profit").values.ravel()
    if net.size <= most:
        return np.arange(net.size), ""
    built = finished(investment, "storage_investment").values.ravel() > 0
    among = np.flatnonzero(built if built.any() else np.isfinite(net))
    ranked = among[np.argsort(-net[among], kind="stable")[:best]]
    which = f"{len(ranked)} {'with storage ' * bool(built.any())}whose whole plant nets most"
    return ranked, f"Shown, of {net.size:,} cases: the {which}."


def _case_columns(investment: xr.Dataset, shown: Ints) -> dict[str, list[str]]:
    return {
        column.title: by_case(investment, column, shortened(column.labels))[shown].tolist()
        for column in _naming_columns(investment)
    }


def _naming_columns(investment: xr.Dataset) -> list[Axis]:
    """The swept keys. Rows that set many keys go by their own name or number."""
    columns = columns_of(investment)
    if len(columns) <= _MOST_KEYS:
        return columns
    return columns_of(investment.reset_coords(drop=True))
