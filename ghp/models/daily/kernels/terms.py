"""The lattice as the plain numbers that the kernels take."""

from typing import NamedTuple

from ghp.models.compiled.padding import DOUBLES_PER_CACHE_LINE, LANES, round_up
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.lattice.steps import TOLERANCE
from ghp.units import HOURS_PER_DAY


class Terms(NamedTuple):
    unit_mwh: float
    step_output_mwh: float
    step_input_mwh: float
    step_hydrogen_mwh: float
    slack_mwh: float
    cable_mwh: float
    electrolyser_mwh: float

    buy_premium: float
    ppa_price_per_unit: float
    ppa_penalty_per_unit: float
    offtake_penalty_per_step: float
    offtake: bool

    steps_per_unit: int
    tank_steps: int
    fuel_cell_steps: int
    most_down_steps: int
    most_up_steps: int
    production_levels: int
    most_delivered_units: int
    fuel_cell_as_wind: bool  # see `large_debts`
    overdraft: int  # how far below 0 the stock may be there, in steps

    # A working row holds `margin` cells of -inf, a cell for each stock level, and -inf up to `row_size`.
    # A move out of the tank thus loses every comparison, and no loop checks bounds.
    margin: int
    row_size: int


def terms_of(lattice: Lattice) -> Terms:
    scenario, steps = lattice.scenario, lattice.steps
    widest_sale_shift = (min(steps.sale_cap, steps.tank) + 1) // 2
    as_wind = steps.fuel_cell_as_wind
    overdraft = round_up(steps.most_up, DOUBLES_PER_CACHE_LINE) if as_wind and steps.fuel_cell else 0
    reach_below = overdraft + steps.per_unit if as_wind else 0
    margin = round_up(max(steps.most_down, widest_sale_shift, reach_below), DOUBLES_PER_CACHE_LINE)
    widest_move = steps.most_down + steps.most_up
    return Terms(
        unit_mwh=steps.unit_mwh,
        step_output_mwh=steps.output_mwh,
        step_input_mwh=steps.input_mwh,
        step_hydrogen_mwh=steps.hydrogen_mwh,
        slack_mwh=TOLERANCE * steps.unit_mwh,
        cable_mwh=HOURS_PER_DAY * scenario.plant.cable_mw,
        electrolyser_mwh=HOURS_PER_DAY * scenario.plant.electrolyser_mw,
        buy_premium=scenario.electricity.buy_premium,
        ppa_price_per_unit=scenario.ppa.price * steps.unit_mwh,
        ppa_penalty_per_unit=scenario.ppa.penalty * steps.unit_mwh,
        offtake_penalty_per_step=scenario.offtake.penalty * steps.hydrogen_mwh,
        offtake=scenario.hydrogen.sales == "offtake",
        steps_per_unit=steps.per_unit,
        tank_steps=steps.tank,
        fuel_cell_steps=steps.fuel_cell,
        most_down_steps=steps.most_down,
        most_up_steps=steps.most_up,
        production_levels=steps.production_levels,
        most_delivered_units=steps.most_delivered_units,
        fuel_cell_as_wind=as_wind,
        overdraft=overdraft,
        margin=margin,
        row_size=margin + round_up(steps.tank + 1 + LANES + widest_move, DOUBLES_PER_CACHE_LINE),
    )
