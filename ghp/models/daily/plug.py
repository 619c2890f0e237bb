"""The daily model as a `Model`."""

from ghp.models.daily.assessment import assess
from ghp.models.interface import Policy
from ghp.models.real_days.advice import Advice, Morning
from ghp.models.real_days.replay import RealDays, Replay
from ghp.scenario.schema import Scenario

__all__ = ["advise", "assess", "replay", "solve"]


def solve(scenario: Scenario, threads: int) -> Policy:
    from ghp.models.daily.lattice.building import build_lattice
    from ghp.models.daily.policy import solve_lattice

    return solve_lattice(build_lattice(scenario), threads)


def replay(scenario: Scenario, days: RealDays) -> Replay:
    from ghp.models.daily.real_days.replay import DailyReplay

    return DailyReplay(scenario, days)


def advise(scenario: Scenario, morning: Morning) -> Advice:
    from ghp.models.daily.real_days import advice

    return advice.advise(scenario, morning)
