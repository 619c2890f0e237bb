"""What a case will cost, known before it runs and without loading the kernels."""

import math

from ghp.models.daily.array_shapes import Layout, lay_out
from ghp.models.daily.lattice.checks import check_lattice
from ghp.models.daily.lattice.steps import Steps, count_steps
from ghp.models.horizon_end import TYPICAL_ROUNDS
from ghp.models.interface import Assessment
from ghp.models.price_chain import price_chain
from ghp.models.variables import variables_of
from ghp.scenario.schema import Scenario

# On one core of a recent processor, and good to a factor of about 3.
_SECONDS_PER_CASE = 1e-3
_SECONDS_PER_STATE_DAY = 5e-10
_CELLS_PER_DEBT = 8  # the sale and the tables, counted as cells
_CLIMB_SHARE = 0.4
_SECONDS_PER_SIMULATED_DAY = 5e-8


def assess(scenario: Scenario) -> Assessment:
    """Raises InputError for a lattice that cannot stand for the plant."""
    steps = count_steps(scenario)
    layout = lay_out(scenario, steps)
    simulation = scenario.simulation
    rounds = TYPICAL_ROUNDS if scenario.horizon.end == "ongoing" else 1
    years = simulation.years + rounds - 1 if simulation.replications else 0
    solves = rounds + years * (1 - layout.days_kept / layout.days)
    prices, stocks = math.prod(layout.day_shape[:2]), layout.day_shape[-1]
    state_days = layout.days * prices * stocks * _cells(scenario, steps)
    return Assessment(
        warnings=check_lattice(scenario, steps),
        bytes_by_remedy=_bytes_by_remedy(scenario, layout),
        seconds=_SECONDS_PER_CASE
        + _SECONDS_PER_STATE_DAY * state_days * solves
        + _SECONDS_PER_SIMULATED_DAY * layout.days * years * simulation.replications,
        sizes=result_sizes(scenario, steps),
        variables=variables_of(scenario),
        settled={"grid.tank_steps_per_unit": steps.per_unit},
    )


def _cells(scenario: Scenario, steps: Steps) -> float:
    """The pairs of a debt and a production that the solver works through, at a price and a stock."""
    debts, reach = steps.most_owed_units + 1, steps.most_delivered_units
    covered = steps.fuel_cell // steps.per_unit
    per_debt = _CELLS_PER_DEBT + steps.production_levels + (covered if covered < reach else 0)
    # Each debt above the cable's limit takes a climb of its own, through cheaper cells.
    slow = per_debt * (reach + 1) * (1 + _CLIMB_SHARE * (debts - reach - 1))
    if not steps.fuel_cell_as_wind:
        return slow
    power = scenario.electricity
    levels = price_chain(power.mean, power.persistence, power.volatility, steps.electricity_levels).levels
    negative = float((levels < 0).mean())
    return negative * slow + (1 - negative) * debts * (_CELLS_PER_DEBT + reach + 1)


def result_sizes(scenario: Scenario, steps: Steps) -> dict[str, int]:
    stock_levels = {"stock_level": steps.tank + 1} if scenario.simulation.stock_distribution else {}
    return {"day": scenario.horizon.days} | stock_levels


def _bytes_by_remedy(scenario: Scenario, layout: Layout) -> dict[str, int]:
    simulation = scenario.simulation
    _, productions, deliveries, _ = layout.action_shape
    stocks = layout.day_shape[-1]
    values = 8 * math.prod(layout.day_shape) * (layout.days_kept + layout.segments + 4)
    lookups = 200 * layout.day_shape[0] * deliveries * (productions + deliveries)
    workspace = 24 * stocks * (productions + deliveries + 100)
    # Four flows, cash and visits for each action, and NumPy's intermediates.
    actions = 96 * math.prod(layout.action_shape) if simulation.replications else 0
    return {
        "raise grid.unit_mwh, or lower grid.tank_steps_per_unit, grid.electricity_levels, "
        "grid.hydrogen_levels, plant.tank_mwh, ppa.volume_mwh or horizon.days": (
            values + lookups + workspace + actions
        ),
        "lower simulation.replications or simulation.years": (
            simulation.replications * (100 + 24 * simulation.years)
        ),
        "set simulation.stock_distribution=false, or lower grid.tank_steps_per_unit or horizon.days": (
            32 * layout.days * stocks if simulation.stock_distribution else 0
        ),
    }
