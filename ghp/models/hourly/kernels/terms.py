"""The plant and its contracts as plain numbers, for the kernels."""

from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.hourly.layout import Layout, electrolyser_curve, steady_draw_mw
from ghp.scenario.schema import Scenario

TOLERANCE = 1e-9
# The value of what is not allowed. It is finite, so that a weight of 0 removes it.
BARRED = -1e300


class Bends(NamedTuple):
    """A function through 0 that is linear between its knots, of which the first is 0."""

    slope_below: float
    knots: Floats
    slope_changes: Floats


class Terms(NamedTuple):
    hours: float  # of a slot
    cable_mw: float
    import_mw: float
    buy_premium: float
    electrolyser_mw: float
    least_load_mw: float
    fuel_cell_mw: float
    rate_by_power: Bends  # MWh of hydrogen an hour, by MW into the machines. The fuel cell's are negative
    power_by_rate: Bends
    start_cost: float  # EUR a start
    variable_cost: float
    baseload_mw: float
    ppa_price: float
    ppa_penalty: float
    buys_in: bool
    green_only: bool
    green_premium: float
    cheap_price: float
    steady_draw: float  # MWh an hour
    evening_offtake: float  # steps
    offtake_price: float
    offtake_penalty: float
    sale_cap: float  # steps; 0 without a market
    step_mwh: float
    top: int  # the highest level
    states: int  # 2 if a start costs anything: off and on
    width: int  # of a row of levels, in whole vectors
    margin: int  # barred places before and after each working row
    lowest_landing: int  # the fewest steps by which a slot can raise the stock
    first_running: int  # the fewest that end in the last state
    landings: int


def terms_of(scenario: Scenario, layout: Layout) -> Terms:
    plant, hydrogen, offtake, ppa = scenario.plant, scenario.hydrogen, scenario.offtake, scenario.ppa
    powers, rates = map(np.array, electrolyser_curve(plant))
    draw, hours, step = steady_draw_mw(scenario), layout.slot_hours, layout.step_mwh
    due = (offtake.volume_mwh or 0) if hydrogen.under_offtake and not offtake.steady else 0
    landings = range(-layout.most_down, layout.most_up + 1)
    idle_landings = sum(steps * step / hours + draw <= TOLERANCE for steps in landings)
    values = Terms(
        hours=hours,
        cable_mw=plant.cable_mw,
        import_mw=plant.most_import_mw,
        buy_premium=scenario.electricity.buy_premium,
        electrolyser_mw=plant.electrolyser_mw,
        least_load_mw=plant.min_load * plant.electrolyser_mw,
        fuel_cell_mw=min(plant.fuel_cell_mw, plant.cable_mw),
        rate_by_power=_bends(1 / plant.fuel_cell_efficiency, powers, rates),
        power_by_rate=_bends(plant.fuel_cell_efficiency, rates, powers),
        start_cost=plant.start_cost * plant.electrolyser_mw,
        variable_cost=plant.variable_cost,
        baseload_mw=ppa.baseload_mw,
        ppa_price=ppa.price,
        ppa_penalty=ppa.penalty,
        buys_in=ppa.buy_in,
        green_only=scenario.rfnbo.only,
        green_premium=0 if hydrogen.sales == "none" else scenario.rfnbo.premium,
        cheap_price=scenario.rfnbo.cheap_price,
        steady_draw=draw,
        evening_offtake=due / step,
        offtake_price=offtake.price,
        offtake_penalty=offtake.penalty,
        sale_cap=min(hydrogen.sale_cap_mwh / step, layout.top) if hydrogen.on_market else 0,
        step_mwh=step,
        top=layout.top,
        states=layout.states,
        width=layout.width,
        margin=layout.margin,
        lowest_landing=landings.start,
        first_running=landings.start + (idle_landings if layout.states > 1 else 0),
        landings=len(landings),
    )
    # A whole number where a float belongs would make Numba compile the kernels once more.
    floats = (name for name, kind in Terms.__annotations__.items() if kind is float)
    return values._replace(**{name: float(getattr(values, name)) for name in floats})  # type: ignore[arg-type]


def _bends(slope_below: float, inputs: Floats, outputs: Floats) -> Bends:
    slopes = np.diff(outputs) / np.diff(inputs)
    return Bends(float(slope_below), inputs[:-1].copy(), np.diff(slopes, prepend=0))
