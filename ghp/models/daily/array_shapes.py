"""How the solver's arrays are shaped, which decides its memory. Nothing here allocates."""

import math
from dataclasses import dataclass

from ghp.models.compiled.padding import LANES, round_up
from ghp.models.daily.lattice.steps import Steps
from ghp.models.machine import usable_memory
from ghp.scenario.schema import Scenario

# Beyond this, only some days' values are kept and the others are computed again when needed.
VALUE_BUDGET_BYTES = 1_000_000_000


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
    # Days and checkpoints together are fewest at √days. Only a simulation gains from keeping more.
    kept = math.isqrt(days - 1) + 1
    budget = min(VALUE_BUDGET_BYTES, usable_memory() // 4) if scenario.simulation.replications else 2**20
    affordable = budget // (8 * math.prod(day_shape))
    if affordable > 2 * kept:
        kept = min(days, affordable - days // (affordable // 2))
    return Layout(day_shape, action_shape, days, kept)
