"""What a policy does on one day, by price and stock."""

from numbers import Integral

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.interface import ActionMaps, Policy
from ghp.report.figures import marks, style
from ghp.report.figures.style import number


def plot_policy(
    policy: Policy,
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
    if not isinstance(policy, Policy):
        raise InputError(f"plot_policy takes a Policy from ghp.solve, not a {type(policy).__name__}.")
    if not isinstance(day, Integral):
        raise InputError(f"day is {day!r}, but must be a whole number.")
    maps = policy.action_maps(day, production_mwh, owed_mwh, electricity_price, hydrogen_price)
    if maps is None:
        raise InputError(
            "plot_policy maps a day's action by the day's one price, but this policy sees a price for each "
            "hour. Pass ghp.simulate(policy) to plot_week, plot_stock_value or plot_electrolyser_load."
        )
    shown = _panels(maps)
    figure = style.new_figure(3.1 * ((len(shown) + 1) // 2) + 0.5)
    for panel, (title, price, levels, mwh) in zip(
        style.new_panels(figure, len(shown), min(len(shown), 2)), shown, strict=True
    ):
        most = float(np.abs(mwh).max()) or 1.0
        colours, norm = ("RdBu", Normalize(-most, most)) if "(+)" in title else ("Greens", Normalize(0, most))
        cells = panel.pcolormesh(
            _edges(levels), _edges(maps.stocks), mwh, cmap=colours, norm=norm, rasterized=True
        )
        panel.grid(visible=False)
        for axis, centres in ((panel.xaxis, levels), (panel.yaxis, maps.stocks)):
            if len(centres) == 1:
                axis.set_ticks(centres)
        marks.add_colour_bar(figure, [panel], cells, "MWh")
        marks.set_title(panel, title, width=52)
        marks.name_axes(panel, f"{price} (EUR/MWh)", "Morning stock (MWh)")
    fixed = {name: number(value, 1) for name, value in maps.fixed.items()}
    state = f"Day {day}: {fixed['production_mwh']} MWh produced, {fixed['owed_mwh']} MWh owed to the PPA"
    gas = f", hydrogen at {fixed['hydrogen_price']} EUR/MWh" if "hydrogen_price" in fixed else ""
    figure.suptitle(state + gas, fontsize=10.5)
    if np.any(maps.by_electricity.get("electrolysed_mwh", 0) * maps.by_electricity.get("generated_mwh", 0)):
        style.add_note(figure, "Where both machines run, the first panel shows the difference.")
    return figure


def _panels(maps: ActionMaps) -> list[tuple[str, str, Floats, Floats]]:
    """Each panel's title, the name and levels of its price, and its MWh by [stock, price]."""
    flows, titled = maps.by_electricity, {}
    if "electrolysed_mwh" in flows:
        machines = flows["electrolysed_mwh"] - flows["generated_mwh"]
        titled["Into the electrolyser (+), out of the fuel cell (−)"] = machines
    titled["Electricity bought (+) or sold (−)"] = 0.0 - flows["traded_mwh"]
    if maps.fixed["owed_mwh"]:
        titled["Delivered to the PPA"] = flows["delivered_mwh"]
    if flows["curtailed_mwh"].any():
        titled["Curtailed"] = flows["curtailed_mwh"]
    if "hydrogen_sold_mwh" in flows:
        titled["Hydrogen delivered"] = flows["hydrogen_sold_mwh"]
    shown = [(title, "Electricity price", maps.electricity_prices, mwh) for title, mwh in titled.items()]
    if maps.by_hydrogen:
        title = f"Hydrogen sold, with electricity at {number(maps.fixed['electricity_price'], 1)} EUR/MWh"
        shown.append((title, "Hydrogen price", maps.hydrogen_prices, maps.by_hydrogen["hydrogen_sold_mwh"]))
    return shown


def _edges(centres: Floats) -> Floats:
    padded = (
        np.pad(centres, 1, "reflect", reflect_type="odd") if len(centres) > 1 else centres + np.r_[-1, 0, 1]
    )
    edges: Floats = (padded[1:] + padded[:-1]) / 2
    return edges
