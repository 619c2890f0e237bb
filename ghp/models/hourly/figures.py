"""The figures of a case, as plain numbers and arrays under their stored names."""

import math

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.hourly.kernels import tally as column
from ghp.models.hourly.kernels.tally import Tally
from ghp.models.hourly.ledger import Ledger, ledger_of
from ghp.models.hourly.policy import HourlyPolicy
from ghp.models.hourly.record.seasons import MONTH_OF_PLACE
from ghp.models.hourly.simulation import Simulation
from ghp.models.hourly.variables import SIZES, WEEK_COLUMNS, shown_week
from ghp.models.interface import Figures
from ghp.models.profit_spread import profit_spread
from ghp.units import HOURS_PER_DAY, KWH_PER_KG

# The ledger's columns that add up to a figure: in MW, and as they are.
_POWERS = {
    "energy_produced": "production",
    "energy_sold": "sold",
    "energy_bought": "bought",
    "energy_bought_in": "bought_in",
    "energy_delivered": "delivered",
    "energy_curtailed": "curtailed",
    "energy_electrolysed": "electrolyser",
    "energy_generated": "fuel_cell",
    "ppa_shortfall": "ppa_shortfall",
    "running_hours": "running",
}
_AMOUNTS = ("hydrogen_made", "hydrogen_delivered", "hydrogen_sold", "offtake_shortfall", "starts")
_SHARES_OF_DAYS = {
    "p_hydrogen_sale": column.WITH_HYDROGEN,
    "p_buy": column.WITH_BOUGHT,
    "p_sell": column.WITH_SOLD,
    "p_ppa": column.WITH_DELIVERED,
}


def figures_of(policy: HourlyPolicy) -> Figures:
    layout, wanted, days = policy.induction.layout, policy.scenario.simulation, policy.induction.days
    step = layout.step_mwh if layout.top else 0.0
    figures: Figures = {
        "tank_steps": float(layout.top),
        "tank_step": step,
        "stock_value": _stock_value(policy),
    }
    if not wanted.replications:
        return figures

    simulation, years = Simulation(policy, range(wanted.replications)), wanted.years * wanted.replications
    profits, week, positions = [], [], np.zeros(days)
    levels = np.zeros((days if wanted.stock_distribution else 0, layout.top + 1))
    for year in range(wanted.years):
        for day, ledger in simulation.live_year(range(0) if year else shown_week(days)):
            week += [ledger] if ledger else []
            positions[day] += simulation.position.sum()
            if wanted.stock_distribution:
                levels[day] += _spread_over_levels(simulation.position, layout.top)
        profits.append(simulation.profit.copy())
    figures |= {"mean_stock": positions * step / years, "final_stock": float(positions[-1] * step / years)}
    if wanted.stock_distribution:
        figures["stock_distribution"] = levels / years
    return (
        figures
        | profit_spread(np.array(profits))
        | _yearly_means(policy, simulation.tally, years)
        | _by_hour(week)
    )


def _yearly_means(policy: HourlyPolicy, tally: Tally, years: int) -> Figures:
    plant, known = policy.scenario.plant, policy.induction.known
    ledger, hours = ledger_of(known.terms, known.moves, tally), known.terms.hours
    visits, price = tally.days[:, column.VISITS, None], ledger["price"]

    def yearly(amounts: Floats) -> float:
        return float(amounts.sum()) / years

    def mean_price(name: str) -> float:
        return _ratio(yearly(price * ledger[name]), yearly(ledger[name]))

    sums = {figure: yearly(ledger[name]) * hours for figure, name in _POWERS.items()}
    sums |= {name: yearly(values) for name, values in ledger.items() if name in _AMOUNTS or "profit_" in name}
    burning_loss = sums["energy_generated"] * (1 / plant.fuel_cell_efficiency - 1)
    return {
        **sums,
        **{
            figure: yearly(tally.days[:, name]) / policy.induction.days
            for figure, name in _SHARES_OF_DAYS.items()
        },
        **_by_price_group(price, visits, ledger["electrolyser"], plant.electrolyser_mw),
        "energy_solar": yearly(policy.induction.solar * visits) * hours,
        "energy_lost": sums["energy_electrolysed"] - sums["hydrogen_made"] + burning_loss,
        "hydrogen_sold_tonnes": sums["hydrogen_sold"] / KWH_PER_KG,
        "full_load_hours": sums["energy_electrolysed"] / plant.electrolyser_mw
        if plant.electrolyser_mw
        else 0.0,
        "green_share": _ratio(yearly(ledger["hydrogen_green"]), sums["hydrogen_made"]),
        "price_hydrogen_sold": _ratio(sums["profit_hydrogen"], sums["hydrogen_sold"]),
        "price_electricity_sold": mean_price("sold"),
        "price_electricity_bought": mean_price("bought") + known.terms.buy_premium,
        "price_electrolyser": mean_price("electrolyser")
        + known.terms.buy_premium * _ratio(sums["energy_bought"], sums["energy_electrolysed"]),
    }


def _by_price_group(price: Floats, visits: Floats, electrolysed: Floats, rating_mw: float) -> Figures:
    """A slot on the edge of two groups counts in part for each."""
    order, weights = np.argsort(price, axis=None, kind="stable"), np.broadcast_to(visits, price.shape)

    def running_total(amounts: Floats) -> Floats:
        return np.concatenate([[0], amounts.ravel()[order].cumsum()])

    slots = running_total(weights)
    edges = np.linspace(0, slots[-1], SIZES["price_group"] + 1)
    prices, loads = (
        np.diff(np.interp(edges, slots, running_total(amounts))) / edges[1]
        for amounts in (price * weights, electrolysed)
    )
    return {"group_price": prices, "group_load": np.clip(loads / (rating_mw or math.nan), 0, 1)}


def _by_hour(week: list[Ledger]) -> Figures:
    """Each hour's mean, and the stock at the end of its last slot, whatever the slots' length."""
    slots, figures = len(week[0]["price"]), Figures()
    fine = math.lcm(slots, HOURS_PER_DAY)
    for name in WEEK_COLUMNS:
        by_hour = (
            np.concatenate([day[name] for day in week])
            .repeat(fine // slots)
            .reshape(-1, fine // HOURS_PER_DAY)
        )
        figures[f"week_{name}"] = values = np.full(SIZES["week_hour"], np.nan)
        values[: len(by_hour)] = by_hour[:, -1] if name == "stock" else by_hour.mean(axis=1)
    return figures


def _stock_value(policy: HourlyPolicy) -> Floats:
    """[month, tenth of the tank]: what one more MWh in stock is worth after the evening's sales."""
    induction, tank, tenths = policy.induction, policy.scenario.plant.tank_mwh, SIZES["tank_tenth"]
    levels, edges = induction.known.levels, np.linspace(0, tank, tenths + 1)
    by_month = np.einsum(
        "h,mhk->mk", induction.hydrogen.stationary, induction.monthly_values[:, :, 0, : len(levels)]
    )
    sums = [np.diff(np.interp(edges, levels, values)) for values in by_month]
    mwh_days = np.bincount(MONTH_OF_PLACE[induction.calendar.places], minlength=12)[:, None] * tank / tenths
    return np.asarray(sums / np.where(mwh_days > 0, mwh_days, np.nan))


def _spread_over_levels(positions: Floats, top: int) -> Floats:
    """A stock between two levels counts in part for each, which keeps the mean."""
    below = positions.astype(np.int64)
    part = positions - below
    above = np.minimum(below + 1, top)
    return np.asarray(np.bincount(below, 1 - part, top + 1) + np.bincount(above, part, top + 1), float)


def _ratio(amount: float, per: float) -> float:
    return amount / per if per > 1e-9 else math.nan
