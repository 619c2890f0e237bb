"""A scenario as the finite problem that the solver takes."""

from dataclasses import dataclass

from ghp.models.arrays import Floats, Ints
from ghp.models.daily.lattice.calendar import Calendar, build_calendar
from ghp.models.daily.lattice.production import production_law
from ghp.models.daily.lattice.steps import Steps, count_steps
from ghp.models.price_chain import PriceChain, price_chain
from ghp.scenario.schema import Scenario


@dataclass(frozen=True, eq=False)
class Lattice:
    scenario: Scenario
    steps: Steps
    calendar: Calendar
    production: Floats  # [month, level]: probability of that many units
    electricity: PriceChain
    hydrogen: PriceChain  # without market sales one level, the offtake price


def build_lattice(scenario: Scenario, month: Ints | None = None) -> Lattice:
    """`month`, 0 to 11 for each day of the horizon, replaces the calendar that starts on 1 January."""
    steps = count_steps(scenario)
    power, gas = scenario.electricity, scenario.hydrogen
    if gas.sales == "market":
        hydrogen = price_chain(gas.mean, gas.persistence, gas.volatility, steps.hydrogen_levels)
    else:
        hydrogen = price_chain(scenario.offtake.price, 0, 0, 1)
    return Lattice(
        scenario=scenario,
        steps=steps,
        calendar=build_calendar(scenario, steps, month),
        production=production_law(scenario, steps),
        electricity=price_chain(power.mean, power.persistence, power.volatility, steps.electricity_levels),
        hydrogen=hydrogen,
    )
