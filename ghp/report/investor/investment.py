"""Both sides of the investment, what a case earns and what it costs, in a figure and in words."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ghp.models.arrays import Ints
from ghp.report.axes import Axis, by_case, columns_of, each_case, finished, shortened, tidy
from ghp.report.figures import marks, style
from ghp.report.sections import CannotDraw
from ghp.store.cases import DONE

_MOST_PAIRS = 12
_MOST_KEYS = 4
_SCOPES = {"storage": "Storage alone", "plant": "Whole plant"}


def plot_investment(investment: xr.Dataset) -> Figure:
    """Operating profit beside annualised cost, of the storage and the whole plant. Takes `ghp.invest`."""
    investment = tidy_investment(investment)
    shown, note = shown_cases(investment, _MOST_PAIRS, _MOST_PAIRS)
    names = case_names(investment, shown)
    heading = " · ".join(names)
    labels = shortened([" · ".join(row) for row in zip(*names.values(), strict=True)], 48) or [""]
    status = investment["status"].values.ravel()[shown]
    figure = style.new_figure(max(0.36 * len(shown), 1.2) + 1.9)
    entries: dict[str, Artist] = {}
    for panel, (scope, title) in zip(
        style.new_panels(figure, 2, 2, sharey=True), _SCOPES.items(), strict=True
    ):
        profit, cost, net = (
            each_case(investment, f"{scope}_{name}")[shown] / 1000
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


def has_storage(investment: xr.Dataset) -> xr.DataArray:
    """Whether a case is finished and has storage, or an offtake."""
    return (finished(investment, "storage_investment") > 0) | (abs(finished(investment, "storage_npv")) > 0)


def investment_verdict(investment: xr.Dataset) -> str:
    investment = tidy_investment(investment)
    counted = each_case(investment, "storage_net_profit")[has_storage(investment).values.ravel()]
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


def shown_cases(investment: xr.Dataset, most: int, best: int) -> tuple[Ints, str]:
    """Places in the order of `ravel`: all of them, or else those of the best cases."""
    # Not by the storage's profit, which is highest beside the contracts that cripple a farm without it.
    net = each_case(investment, "plant_net_profit")
    if net.size <= most:
        return np.arange(net.size), ""
    built = each_case(investment, "storage_investment") > 0
    among = np.flatnonzero(built if built.any() else np.isfinite(net))
    ranked = among[np.argsort(-net[among], kind="stable")[:best]]
    which = f"{len(ranked)} {'with storage ' * bool(built.any())}whose whole plant nets most"
    return ranked, f"Shown, of {net.size:,} cases: the {which}."


def case_names(investment: xr.Dataset, shown: Ints) -> dict[str, list[str]]:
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
