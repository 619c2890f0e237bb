"""The hourly model on the real calendar."""

from datetime import date

import numpy as np

from ghp.errors import warn
from ghp.models.arrays import Floats
from ghp.models.checks.plant import plant_warnings
from ghp.models.hourly.assessment import assess
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.policy import HourlyPolicy
from ghp.models.hourly.record.days import seasons_of
from ghp.models.hourly.record.seasons import Calendar, places_of
from ghp.models.machine import usable_memory
from ghp.models.real_days.horizon import days_without_bearing, turnover_days
from ghp.models.real_days.replay import RealDays
from ghp.scenario.schema import Scenario
from ghp.units import HOURS_PER_DAY


def dated_calendar(scenario: Scenario, first_day: date, sales_age_days: int = 0) -> Calendar:
    """The scenario's horizon from `first_day`, when the sale cycle has run for its age."""
    days = np.arange(scenario.horizon.days + 1)
    places = places_of(np.datetime64(first_day, "D") + days)
    is_due = (sales_age_days + days[1:]) % scenario.hydrogen.every_days == 0
    after = places[0 if scenario.horizon.end == "ongoing" else -1]
    return Calendar(places[:-1], is_due & scenario.sells_in_the_evening, int(after))


def admit_days(scenario: Scenario, calendar: Calendar) -> list[str]:
    """The checks and the warnings of `ghp.solve`. The record need hold only this calendar's seasons."""
    found = assess(scenario, int(calendar.places[0]))
    found.require_memory(usable_memory())
    return [*found.warnings, *plant_warnings(scenario)]


def run_on_days(scenario: Scenario, last_day: date) -> int:
    """How far past a day a plant that goes on plans. A record that lacks a season cuts that short."""
    later = np.datetime64(last_day, "D") + 1 + np.arange(days_without_bearing(cycle_days(scenario)))
    is_covered = seasons_of(scenario).sizes[places_of(later)] > 0
    if is_covered.all():
        return len(later)
    warn(
        f"the record has no day near {later[is_covered.argmin()]} in the year, so the plan ends before that "
        "date, and counts stock as worthless from then on. Give a record with all seasons, or raise "
        "record.season_days."
    )
    return int(is_covered.argmin())


def cycle_days(scenario: Scenario) -> int:
    plant, hydrogen = scenario.plant, scenario.hydrogen
    sold = (scenario.offtake.volume_mwh or 0) * hydrogen.under_offtake
    sold += hydrogen.sale_cap_mwh if hydrogen.on_market else 0
    made = HOURS_PER_DAY * plant.electrolyser_mw * plant.electrolyser_efficiency
    used = HOURS_PER_DAY * plant.fuel_cell_mw / plant.fuel_cell_efficiency
    contract_days = hydrogen.every_days if scenario.sells_in_the_evening else 1
    return turnover_days(plant.tank_mwh, (made, used + sold / hydrogen.every_days), contract_days)


def slots_of(scenario: Scenario, days: RealDays) -> tuple[Floats, Floats]:
    """The price and the production in MW, each [day, slot]."""
    shape = (len(days), -1, round(scenario.grid.slot_hours / days.step_hours))
    return days.electricity_price.reshape(shape).mean(axis=2), days.production_mw.reshape(shape).mean(axis=2)


def known_days(scenario: Scenario, days: RealDays, tank_steps: int | None = None) -> KnownDays:
    return KnownDays(scenario, *slots_of(scenario, days), tank_steps)


def scores_of(policy: HourlyPolicy, days: RealDays) -> Floats:
    return policy.scores(days.electricity_price, days.production_mw)
