"""The lattice on the real calendar, and its values at real prices."""

from dataclasses import replace
from datetime import date

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.daily.lattice.building import Lattice, build_lattice
from ghp.models.daily.lattice.calendar import Calendar
from ghp.models.daily.lattice.steps import count_steps
from ghp.models.real_days.horizon import days_without_bearing, lasting, turnover_days
from ghp.models.real_days.prices import at_price
from ghp.models.solving import admit
from ghp.scenario.schema import Scenario


def dated_lattice(
    scenario: Scenario, first_day: date, days: int, ppa_age_days: int = 0, sales_age_days: int = 0
) -> Lattice:
    """The lattice of `days` from `first_day`, with contracts that have by then run for their ages.

    This makes the checks of `ghp.solve`, but gives none of its warnings.
    """
    scenario = lasting(scenario, days)
    admit(scenario, quiet=True)

    ppa, sales = (_calendar_after(scenario, age) for age in (ppa_age_days, sales_age_days))
    dates = np.datetime64(first_day, "D") + np.arange(days)
    calendar = ppa._replace(
        month=dates.astype("datetime64[M]").astype(np.int64) % 12, sale_steps=sales.sale_steps
    )
    # The solver starts on a whole window's debt. The first evening's values cover every smaller one.
    calendar.ppa_opens[0] = True
    return replace(build_lattice(scenario), calendar=calendar)


def _calendar_after(scenario: Scenario, age_days: int) -> Calendar:
    whole = build_lattice(lasting(scenario, age_days + scenario.horizon.days)).calendar
    return Calendar._make(field[age_days:].copy() for field in whole)


def cycle_days(scenario: Scenario) -> int:
    steps, hydrogen = count_steps(scenario), scenario.hydrogen
    offtake = (scenario.offtake.volume_mwh or 0) / steps.hydrogen_mwh
    sale = offtake if hydrogen.sales == "offtake" else steps.sale_cap
    periods = (scenario.ppa.every_days if steps.most_owed_units else 1, hydrogen.every_days if sale else 1)
    return turnover_days(
        steps.tank, (steps.electrolyser, steps.fuel_cell, sale / hydrogen.every_days), max(periods)
    )


def run_on_days(scenario: Scenario) -> int:
    return days_without_bearing(cycle_days(scenario))


def expected_production_mwh(lattice: Lattice) -> Floats:
    """[day]"""
    by_month = lattice.production @ np.arange(lattice.steps.production_levels) * lattice.steps.unit_mwh
    return np.asarray(by_month[lattice.calendar.month])


def values_at(lattice: Lattice, values: Floats, electricity_price: float, hydrogen_price: float) -> Floats:
    """[owed, stock] from `Policy.values_after`."""
    by_hydrogen_price = at_price(values, lattice.electricity.levels, electricity_price)
    return at_price(by_hydrogen_price, lattice.hydrogen.levels, hydrogen_price)
