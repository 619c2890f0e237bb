"""A model that earns the mean electricity price once a day, and has figures that no other model has."""

import numpy as np

from ghp.models.interface import Assessment, Policy
from ghp.models.variables import Variable

VARIABLES = {
    "expected_profit": Variable("EUR", "Expected profit"),
    "water_used": Variable("m3", "Water used"),
    "water_by_season": Variable("m3", "Water used in the season", ("season",)),
}


class TinyPolicy(Policy):
    def simulate(self):
        water = self.scenario.electricity.mean / 4
        return {"water_used": water, "water_by_season": np.full(4, water / 4)}


def assess(scenario):
    warnings = ("electricity.mean is over 100. Type less.",) if scenario.electricity.mean > 100 else ()
    return Assessment(warnings, 1e-3, {}, VARIABLES, {"season": 4})


def solve(scenario, threads):
    return TinyPolicy(scenario, scenario.electricity.mean * scenario.horizon.days)
