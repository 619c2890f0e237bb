"""The hourly model as a `Model`."""

from ghp.models.hourly.assessment import assess
from ghp.models.interface import Policy
from ghp.scenario.schema import Scenario

__all__ = ["assess", "solve"]


def solve(scenario: Scenario, threads: int) -> Policy:
    from ghp.models.hourly.policy import solve_calendar

    return solve_calendar(scenario, threads=threads)
