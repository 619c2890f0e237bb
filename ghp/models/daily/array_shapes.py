"""How the solver's arrays are shaped, which decides its memory. Nothing here allocates."""

import math
from dataclasses import dataclass

from ghp.models.checkpoints import days_to_keep
from ghp.models.compiled.padding import LANES, round_up
from ghp.models.daily.lattice.steps import Steps
from ghp.scenario.schema import Scenario


@dataclass(frozen=True)
class Layout:
    day_shape: tuple[int, int, int, int]  # [electricity level, hydrogen level, owed, padded stock]
    action_shape: tuple[int, int, int, int]  # [electricity level, production, delivery, padded change]
    days: int
    days_kept: int

    @property
    def segments(self) -> int:
        return -(-self.days // self.days_kept)


def lay_out(scenario: Scenario, steps: Steps) -> Layout:
    days = scenario.horizon.days
    day_shape = (
        steps.electricity_levels,
        steps.hydrogen_levels,
        steps.most_owed_units + 1,
        round_up(steps.tank + 1, LANES),
    )
    action_shape = (
        steps.electricity_levels,
        steps.production_levels,
        steps.most_delivered_units + 1,
        round_up(steps.most_down + 1 + steps.most_up, LANES),
    )
    kept = days_to_keep(days, 8 * math.prod(day_shape), scenario.simulation.replications > 0)
    return Layout(day_shape, action_shape, days, kept)
