"""What a policy does on one day, by price and stock."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.daily.decision import Decision, State, decide
from ghp.report.figures import marks, style
from ghp.report.figures.style import number

if TYPE_CHECKING:
    from ghp.models.daily.policy import DailyPolicy

_MOST_STOCKS = 201


def plot_policy(
    policy: "DailyPolicy",
    day: int,
    *,
    production_mwh: float | None = None,
    owed_mwh: float | None = None,
    electricity_price: float | None = None,
    hydrogen_price: float | None = None,
) -> Figure:
    """The best action on `day`, counted from 1, by price and morning stock.

    The rest of the state is held fixed: by default the month's median production, the window's whole
    PPA volume still owed, and mean prices (EUR/MWh). Prices and the volume owed move to the nearest
    lattice point, and the figure states them. `electricity_price` acts on the hydrogen panel alone.
    """
    from ghp.models.daily.policy import DailyPolicy

    if not isinstance(policy, DailyPolicy):
        raise InputError(f"plot_policy takes a Policy from ghp.solve, not a {type(policy).__name__}.")
    if not isinstance(day, Integral):
        raise InputError(f"day is {day!r}, but must be a whole number.")
    values = policy.values_after(day)
    lattice, steps = policy.lattice, policy.lattice.steps
    power, gas = lattice.electricity.levels, lattice.hydrogen.levels
    law = lattice.production[lattice.calendar.month[day - 1]]
    if production_mwh is None:
        production_mwh = float(np.searchsorted(law.cumsum(), 0.5)) * steps.unit_mwh
    _check_range("production_mwh", production_mwh, 0, (len(law) - 1) * steps.unit_mwh)
    debts = np.arange(values.shape[2]) * steps.unit_mwh
    owed = _nearest("owed_mwh", debts[-1] if owed_mwh is None else owed_mwh, debts)
    usual_power = _nearest("electricity_price", electricity_price, power)
    usual_gas = _nearest("hydrogen_price", hydrogen_price, gas)
    stocks = np.unique(np.linspace(0, steps.tank, _MOST_STOCKS).round().astype(int))

    def decisions(levels: Sequence[tuple[int, int]]) -> list[list[Decision]]:
        return [
            [
                decide(lattice, State(day, power[e], gas[h], production_mwh, stock, owed), values[e, h])
                for e, h in levels
            ]
            for stock in stocks.tolist()
        ]

    def amounts(table: list[list[Decision]], field: str) -> Floats:
        return np.array([[getattr(decision, field) for decision in row] for row in table])

    by_power = decisions([(level, usual_gas) for level in range(len(power))])
    on_market = policy.scenario.hydrogen.sales == "market"
    electrolysed, generated = amounts(by_power, "electrolysed_mwh"), amounts(by_power, "generated_mwh")
    maps = {"Into the electrolyser (+), out of the fuel cell (−)": electrolysed - generated}
    if not (steps.electrolyser or steps.fuel_cell):
        maps.clear()
    maps["Electricity bought (+) or sold (−)"] = 0.0 - amounts(by_power, "traded_mwh")
    if debts[owed]:
        maps["Delivered to the PPA"] = amounts(by_power, "delivered_mwh")
    if (curtailed := amounts(by_power, "curtailed_mwh")).any():
        maps["Curtailed"] = curtailed
    shown = [(title, "Electricity price", power, mwh) for title, mwh in maps.items()]
    if lattice.calendar.sale_steps[day - 1] and on_market:
        sold = amounts(decisions([(usual_power, level) for level in range(len(gas))]), "hydrogen_sold_mwh")
        title = f"Hydrogen sold, with electricity at {number(power[usual_power], 1)} EUR/MWh"
        shown.append((title, "Hydrogen price", gas, sold))
    elif lattice.calendar.sale_steps[day - 1]:
        shown.append(
            ("Hydrogen delivered", "Electricity price", power, amounts(by_power, "hydrogen_sold_mwh"))
        )

    figure = style.new_figure(3.1 * ((len(shown) + 1) // 2) + 0.5)
    for panel, (title, price, levels, mwh) in zip(
        style.new_panels(figure, len(shown), min(len(shown), 2)), shown, strict=True
    ):
        _draw(figure, panel, levels, stocks * steps.hydrogen_mwh, mwh, signed="(+)" in title)
        marks.set_title(panel, title, width=52)
        marks.name_axis(panel.xaxis, f"{price} (EUR/MWh)")
    state = (
        f"Day {day}: {number(production_mwh, 1)} MWh produced, {number(debts[owed], 1)} MWh owed to the PPA"
    )
    figure.suptitle(state + f", hydrogen at {number(gas[usual_gas], 1)} EUR/MWh" * on_market, fontsize=10.5)
    if (electrolysed * generated).any():
        style.add_note(figure, "Where both machines run, the first panel shows the difference.")
    return figure


def _draw(figure: Figure, panel: Axes, prices: Floats, stocks: Floats, mwh: Floats, signed: bool) -> None:
    most = float(np.abs(mwh).max()) or 1.0
    norm = Normalize(-most if signed else 0, most)
    colours = "RdBu" if signed else "Greens"
    cells = panel.pcolormesh(_edges(prices), _edges(stocks), mwh, cmap=colours, norm=norm, rasterized=True)
    panel.grid(visible=False)
    for axis, centres in ((panel.xaxis, prices), (panel.yaxis, stocks)):
        if len(centres) == 1:
            axis.set_ticks(centres)
    marks.name_axis(panel.yaxis, "Morning stock (MWh)")
    marks.add_colour_bar(figure, [panel], cells, "MWh")


def _edges(centres: Floats) -> Floats:
    padded = (
        np.pad(centres, 1, "reflect", reflect_type="odd") if len(centres) > 1 else centres + np.r_[-1, 0, 1]
    )
    edges: Floats = (padded[1:] + padded[:-1]) / 2
    return edges


def _nearest(name: str, value: float | None, levels: Floats) -> int:
    if value is None:
        return len(levels) // 2
    if len(levels) > 1:
        half_step = (levels[1] - levels[0]) / 2 if name != "owed_mwh" else 0
        _check_range(name, value, levels[0] - half_step, levels[-1] + half_step)
    return int(np.abs(levels - value).argmin())


def _check_range(name: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low - 1e-6 <= value <= high + 1e-6:
        raise InputError(f"{name} is {value!r}, but on this lattice must be from {low:.4g} to {high:.4g}.")
