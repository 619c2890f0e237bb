"""The best action on one day, by price and stock, with the rest of the state held fixed."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.daily.decision import State, decide
from ghp.models.daily.lattice.building import Lattice
from ghp.models.interface import ActionMaps

_MOST_STOCKS = 201


def action_maps(
    lattice: Lattice,
    day: int,
    values: Floats,
    production_mwh: float | None = None,
    owed_mwh: float | None = None,
    electricity_price: float | None = None,
    hydrogen_price: float | None = None,
) -> ActionMaps:
    """`values` are those after `day`. Prices and the volume owed move to the nearest point of the lattice."""
    steps, power, gas = lattice.steps, lattice.electricity.levels, lattice.hydrogen.levels
    law = lattice.production[lattice.calendar.month[day - 1]]
    if production_mwh is None:
        production_mwh = float(np.searchsorted(law.cumsum(), 0.5)) * steps.unit_mwh
    _check_range("production_mwh", production_mwh, 0, (len(law) - 1) * steps.unit_mwh)
    debts = np.arange(values.shape[2], dtype=np.float64) * steps.unit_mwh
    owed = _nearest("owed_mwh", debts[-1] if owed_mwh is None else owed_mwh, debts)
    usual_power = _nearest("electricity_price", electricity_price, power)
    usual_gas = _nearest("hydrogen_price", hydrogen_price, gas)
    stocks = np.unique(np.linspace(0, steps.tank, _MOST_STOCKS).round().astype(int))

    def decisions(levels: Sequence[tuple[int, int]]) -> dict[str, Floats]:
        found = [
            vars(decide(lattice, State(day, power[e], gas[h], production_mwh, stock, owed), values[e, h]))
            for stock in stocks.tolist()
            for e, h in levels
        ]
        return {name: np.reshape([one[name] for one in found], (len(stocks), -1)) for name in found[0]}

    by_power = decisions([(level, usual_gas) for level in range(len(power))])
    on_market = lattice.scenario.hydrogen.sales == "market"
    sale_day = bool(lattice.calendar.sale_steps[day - 1])
    if not (steps.electrolyser or steps.fuel_cell):
        del by_power["electrolysed_mwh"], by_power["generated_mwh"]
    if on_market or not sale_day:
        del by_power["hydrogen_sold_mwh"]
    by_gas = decisions([(usual_power, level) for level in range(len(gas))]) if on_market and sale_day else {}
    fixed = {
        "production_mwh": production_mwh,
        "owed_mwh": debts[owed],
        "electricity_price": power[usual_power],
    }
    fixed |= {"hydrogen_price": gas[usual_gas]} if on_market else {}
    return ActionMaps(fixed, stocks * steps.hydrogen_mwh, power, by_power, gas, by_gas)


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
