"""The daily model as a `Model`."""

from ghp.models.daily.assessment import assess
from ghp.models.interface import Policy
from ghp.scenario.schema import Scenario

__all__ = ["assess", "solve"]


def solve(scenario: Scenario, threads: int) -> Policy:
    from ghp.models.daily.lattice.building import build_lattice
    from ghp.models.daily.policy import solve_lattice

    return solve_lattice(build_lattice(scenario), threads)
