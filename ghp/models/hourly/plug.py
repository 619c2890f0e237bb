"""The hourly model as a `Model`."""

from ghp.models.hourly.assessment import assess
from ghp.models.hourly.record.days import chosen_years
from ghp.models.interface import Policy
from ghp.models.real_days.advice import Advice, Morning
from ghp.models.real_days.replay import Dates, RealDays, Replay
from ghp.scenario.schema import Scenario

__all__ = ["advise", "assess", "record_dates", "replay", "solve", "steps_per_day"]


def solve(scenario: Scenario, threads: int) -> Policy:
    from ghp.models.hourly.policy import solve_calendar

    return solve_calendar(scenario, threads=threads)


def steps_per_day(scenario: Scenario) -> int:
    return int(chosen_years(scenario).record.price.shape[1])


def record_dates(scenario: Scenario) -> Dates:
    return chosen_years(scenario).record.dates


def replay(scenario: Scenario, days: RealDays) -> Replay:
    from ghp.models.hourly.real_days.replay import HourlyReplay

    return HourlyReplay(scenario, days)


def advise(scenario: Scenario, morning: Morning) -> Advice:
    from ghp.models.hourly.real_days import advice

    return advice.advise(scenario, morning)
