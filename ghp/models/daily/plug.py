"""The daily model as a `Model`."""

import numpy as np

from ghp.models.daily.assessment import assess
from ghp.models.interface import Policy
from ghp.models.real_days.advice import Advice, Morning
from ghp.models.real_days.replay import Dates, RealDays, Replay
from ghp.scenario.schema import Scenario

__all__ = ["advise", "assess", "record_dates", "replay", "solve", "steps_per_day"]


def solve(scenario: Scenario, threads: int) -> Policy:
    from ghp.models.daily.lattice.building import build_lattice
    from ghp.models.daily.policy import solve_lattice

    return solve_lattice(build_lattice(scenario), threads)


def steps_per_day(scenario: Scenario) -> int:
    return 1


def record_dates(scenario: Scenario) -> Dates:
    return np.array([], dtype="datetime64[D]")


def replay(scenario: Scenario, days: RealDays) -> Replay:
    from ghp.models.daily.real_days.replay import DailyReplay

    return DailyReplay(scenario, days)


def advise(scenario: Scenario, morning: Morning) -> Advice:
    from ghp.models.daily.real_days import advice

    return advice.advise(scenario, morning)
