"""The size of the lattice: its steps, and how many of them each capacity comes to."""

import math
from dataclasses import dataclass

from ghp.scenario.schema import Scenario
from ghp.units import HOURS_PER_DAY

# Comparisons and roundings allow this share of a unit.
TOLERANCE = 1e-9
AUTO_MOST_STEPS = 32
AUTO_MOST_LOSS = 0.06


@dataclass(frozen=True)
class Steps:
    """A unit is the step of production and deliveries; a step is the step of the stock."""

    unit_mwh: float
    per_unit: int
    output_mwh: float  # electricity that one step gives
    hydrogen_mwh: float  # hydrogen that one step holds
    input_mwh: float  # electricity that one step takes to make

    tank: int
    initial_stock: int
    electrolyser: int  # a day
    fuel_cell: int  # a day
    sale_cap: int

    cable: int  # a day, in steps of the fuel cell
    cable_units: int  # a day
    most_owed_units: int
    production_levels: int
    electricity_levels: int
    hydrogen_levels: int

    @property
    def most_up(self) -> int:
        return min(self.electrolyser, self.tank)

    @property
    def most_down(self) -> int:
        return min(self.fuel_cell, self.tank)

    @property
    def most_delivered_units(self) -> int:
        return min(self.most_owed_units, self.cable_units)

    @property
    def fuel_cell_as_wind(self) -> bool:
        """Whether there are debts above the cable's daily limit, and the solver's quick way suits them."""
        fills_cable = self.fuel_cell >= self.cable and self.electrolyser <= self.tank
        wind_fits = self.production_levels - 1 <= self.cable_units
        return self.most_owed_units > self.cable_units and wind_fits and (fills_cable or not self.fuel_cell)


def count_steps(scenario: Scenario, steps_per_unit: int | None = None) -> Steps:
    plant, grid, hydrogen = scenario.plant, scenario.grid, scenario.hydrogen
    per_unit = steps_per_unit or grid.tank_steps_per_unit
    if per_unit == "auto":
        per_unit = fewest_steps_per_unit(scenario, AUTO_MOST_STEPS) or AUTO_MOST_STEPS
    output_mwh = grid.unit_mwh / per_unit
    hydrogen_mwh = output_mwh / plant.fuel_cell_efficiency
    whole = {name: _round_down(units, per_unit) for name, units in _capacities_in_units(scenario).items()}
    peak_mwh = HOURS_PER_DAY * scenario.turbine.farm_mw
    return Steps(
        unit_mwh=grid.unit_mwh,
        per_unit=per_unit,
        output_mwh=output_mwh,
        hydrogen_mwh=hydrogen_mwh,
        input_mwh=hydrogen_mwh / plant.electrolyser_efficiency,
        tank=whole["plant.tank_mwh"],
        initial_stock=min(
            _round_down(plant.initial_stock_mwh * plant.fuel_cell_efficiency / grid.unit_mwh, per_unit),
            whole["plant.tank_mwh"],
        ),
        electrolyser=whole["plant.electrolyser_mw"],
        fuel_cell=whole["plant.fuel_cell_mw"],
        sale_cap=whole["hydrogen.max_sale_mwh"],
        cable=_round_down(HOURS_PER_DAY * plant.cable_mw / grid.unit_mwh, per_unit),
        cable_units=_round_down(HOURS_PER_DAY * plant.cable_mw / grid.unit_mwh),
        most_owed_units=_round_up(scenario.ppa.volume_mwh / grid.unit_mwh),
        production_levels=max(_round_up(peak_mwh / grid.unit_mwh), 1) + 1,
        electricity_levels=grid.electricity_levels if scenario.electricity.volatility else 1,
        hydrogen_levels=grid.hydrogen_levels if hydrogen.volatility and hydrogen.sales == "market" else 1,
    )


def rounding_losses(scenario: Scenario, per_unit: int) -> dict[str, float]:
    """The share of each positive capacity, by key, that whole steps cannot use."""
    return {
        name: max(0.0, 1 - _round_down(units, per_unit) / (units * per_unit))
        for name, units in _capacities_in_units(scenario).items()
        if 0 < units < _BEYOND_ANY_LATTICE / per_unit
    }


def fewest_steps_per_unit(scenario: Scenario, most: int) -> int | None:
    """The coarsest tank, up to `most` steps per unit, on which rounding costs little."""
    for per_unit in range(1, most + 1):
        if all(loss <= AUTO_MOST_LOSS + TOLERANCE for loss in rounding_losses(scenario, per_unit).values()):
            return per_unit
    return None


def _capacities_in_units(scenario: Scenario) -> dict[str, float]:
    plant, hydrogen = scenario.plant, scenario.hydrogen
    giving_back = plant.fuel_cell_efficiency
    as_output_mwh = {
        "plant.tank_mwh": plant.tank_mwh * giving_back,
        "plant.electrolyser_mw": (
            HOURS_PER_DAY * plant.electrolyser_mw * plant.electrolyser_efficiency * giving_back
        ),
        "plant.fuel_cell_mw": HOURS_PER_DAY * plant.fuel_cell_mw,
        "hydrogen.max_sale_mwh": hydrogen.sale_cap_mwh * giving_back if hydrogen.sales == "market" else 0,
    }
    return {name: mwh / scenario.grid.unit_mwh for name, mwh in as_output_mwh.items()}


# Users type 1e30 for "no limit". This keeps such counts within the kernels' integers.
_BEYOND_ANY_LATTICE = 1e15


def _round_down(units: float, per_unit: int = 1) -> int:
    return math.floor(min((units + TOLERANCE) * per_unit, _BEYOND_ANY_LATTICE))


def _round_up(units: float) -> int:
    return math.ceil(min(units - TOLERANCE, _BEYOND_ANY_LATTICE))
