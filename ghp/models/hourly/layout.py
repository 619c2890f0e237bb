"""The grid of a case, and how its arrays are shaped. Nothing here allocates, or loads a compiler."""

import math
from dataclasses import dataclass

from ghp.models.compiled.padding import WIDTH, round_up
from ghp.models.hourly.record.days import count_slots
from ghp.scenario.schema import Scenario
from ghp.scenario.sections.plant import Plant
from ghp.units import HOURS_PER_DAY

_AUTO_FEWEST_STEPS, _AUTO_MOST_STEPS = 32, 2048
# Doing nothing, six loads and four outputs. The curve's inner points come on top.
_FIXED_CORNERS = 11
# A chain keeps its tables of chances up to this size, and works the others out again from their scales.
CHAIN_BYTES = 64_000_000
CHAINS_KEPT = 3


@dataclass(frozen=True)
class Layout:
    slot_hours: float
    top: int  # the highest level: the number of tank steps, or 0 without a tank
    step_mwh: float
    states: int  # 2 if a start costs anything: off and on
    hydrogen_levels: int
    most_down: int  # whole steps in one slot
    most_up: int
    most_corners: int
    dry_levels: int

    @property
    def width(self) -> int:
        """Of a row of levels, in whole vectors."""
        return round_up(self.top + 1, WIDTH)

    @property
    def margin(self) -> int:
        """How far beyond a row the kernels may read."""
        return round_up(max(self.most_down, self.most_up) + 4 + WIDTH, WIDTH)

    @property
    def landings(self) -> int:
        return self.most_down + 1 + self.most_up

    @property
    def landing_width(self) -> int:
        """Of a row of landings, in whole vectors. The kernels read up to four beyond the last."""
        return round_up(self.landings + 4, WIDTH)

    @property
    def dry_width(self) -> int:
        """Of a row of the levels from which a steady offtake can run the tank dry, in whole vectors."""
        return round_up(self.dry_levels, WIDTH)

    @property
    def typical_passes(self) -> int:
        """Over a row of values, in one slot. A corner takes two, and a third of them are weighed."""
        return self.landings + 2 * self.most_corners // 3

    @property
    def day_shape(self) -> tuple[int, int, int]:
        """Of the values for one day of a pool."""
        return self.hydrogen_levels, self.states, self.width


def lay_out(scenario: Scenario, tank_steps: int | None = None) -> Layout:
    plant, hydrogen, typed = scenario.plant, scenario.hydrogen, scenario.grid.tank_steps
    top = (tank_steps or (auto_tank_steps(plant) if typed == "auto" else typed)) if plant.tank_mwh else 0
    # Without a tank the step is only a unit.
    step_mwh = plant.tank_mwh / top if top else 1.0
    hours, draw = HOURS_PER_DAY / count_slots(scenario), steady_draw_mw(scenario)

    def steps(rate: float) -> int:
        return int(min(max(rate * hours / step_mwh + 1e-6, 0), top))

    return Layout(
        slot_hours=hours,
        top=top,
        step_mwh=step_mwh,
        states=2 if plant.start_cost and plant.electrolyser_mw else 1,
        hydrogen_levels=scenario.grid.hydrogen_levels if hydrogen.on_market and hydrogen.volatility else 1,
        most_down=steps(min(plant.fuel_cell_mw, plant.cable_mw) / plant.fuel_cell_efficiency + draw),
        most_up=steps(plant.electrolyser_mw * plant.electrolyser_efficiency - draw),
        most_corners=_FIXED_CORNERS + len(plant.curve_load or ()),
        dry_levels=steps(draw) + 1 if draw else 0,
    )


def auto_tank_steps(plant: Plant) -> int:
    rate = max(
        plant.electrolyser_mw * plant.electrolyser_efficiency, plant.fuel_cell_mw / plant.fuel_cell_efficiency
    )
    steps = min(16 * math.sqrt(plant.tank_mwh / rate), _AUTO_MOST_STEPS) if rate else 0
    return max(math.ceil(steps - 1e-9), _AUTO_FEWEST_STEPS)


def steady_draw_mw(scenario: Scenario) -> float:
    """MWh of hydrogen an hour."""
    hydrogen, offtake = scenario.hydrogen, scenario.offtake
    is_steady = hydrogen.under_offtake and offtake.steady
    return (offtake.volume_mwh or 0) / (HOURS_PER_DAY * hydrogen.every_days) if is_steady else 0.0


def electrolyser_curve(plant: Plant) -> tuple[list[float], list[float]]:
    """MW in, and MWh of hydrogen an hour out, at 0 and at each point of the curve.

    Without an electrolyser it is that of 1 MW: hydrogen must still take power, for the rating to bar it.
    """
    powers = [load * (plant.electrolyser_mw or 1) for load in plant.curve_load or (1,)]
    points = zip(powers, plant.curve_efficiency or (1,), strict=True)
    return [0.0, *powers], [0.0, *(mw * plant.electrolyser_efficiency * relative for mw, relative in points)]
