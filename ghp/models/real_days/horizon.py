"""How far a plant that goes on must plan."""

import math
from collections.abc import Iterable

import numpy as np

from ghp.models.arrays import Floats
from ghp.scenario.schema import Scenario, with_values
from ghp.scenario.sections.sales import Hydrogen
from ghp.scenario.sections.site import Electricity

_MOST_RUN_ON_DAYS = 3650


def turnover_days(tank: float, rates_a_day: Iterable[float], contract_days: int) -> int:
    """Days for the slowest way in or out to move a whole tank, plus the longest contract period."""
    slowest = min((rate for rate in rates_a_day if rate), default=math.inf)
    return math.ceil(min(tank / slowest + contract_days, _MOST_RUN_ON_DAYS))


def days_without_bearing(turnover: int) -> int:
    """How far past a day to plan, for the plan's own end to have no bearing on that day."""
    return min(365 + 10 * turnover, _MOST_RUN_ON_DAYS)


def lasting(scenario: Scenario, days: int) -> Scenario:
    # Without a simulation a solver need keep few days' values at a time.
    return with_values(scenario, {"horizon.days": days, "horizon.end": "stop", "simulation.replications": 0})


def repeating(scenario: Scenario, days: int) -> Scenario:
    """These days over and over, with as many more as make the contracts' periods whole."""
    period = math.lcm(
        scenario.ppa.every_days if scenario.ppa.volume_mwh else 1,
        scenario.hydrogen.every_days if scenario.sells_in_the_evening else 1,
    )
    return with_values(lasting(scenario, days + -days % period), {"horizon.end": "ongoing"})


def expected_path(law: Electricity | Hydrogen, today: float, days: int) -> Floats:
    """A price from tomorrow on. Without volatility it is its mean, as it is to the policy."""
    departure = today - law.mean if law.volatility else 0.0
    return np.asarray(law.mean + departure * law.persistence ** np.arange(1, days + 1))
