"""Solve a scenario exactly."""

import math
from dataclasses import dataclass, field

import numpy as np

from ghp.errors import InputError, warn
from ghp.model.arrays import Floats
from ghp.model.lattice import Lattice, build_lattice
from ghp.scenario.schema import Scenario
from ghp.solver.induction import Induction
from ghp.solver.planning import assess, require_memory, usable_cores, usable_memory

_SETTLED_EUR = 0.01
_SETTLED_SHARE = 1e-7
_DAMP_AFTER_ROUNDS = 50
_MOST_ROUNDS = 20_000


@dataclass(frozen=True, eq=False)
class Policy:
    """The optimal policy of a scenario. `expected_profit` is in EUR over the horizon."""

    scenario: Scenario = field(repr=False)
    expected_profit: float
    lattice: Lattice = field(repr=False)
    rounds: int = field(repr=False)  # of the horizon, until its gain had settled
    threads: int = field(repr=False)
    induction: Induction = field(repr=False)

    def values_after(self, day: int) -> Floats:
        """Expected later profit in EUR at the end of `day`, less any PPA penalty that then falls due.

        Days count from 1. The axes are [electricity level, hydrogen level, units owed, steps in stock].
        Under `horizon.end=ongoing` only differences have meaning, between stocks that the plant can reach.
        Going through the days in order is fastest.
        """
        layout = self.induction.layout
        if not 1 <= day <= layout.days:
            raise InputError(f"day is {day}, but must be from 1 to {layout.days}.")
        segment, index = divmod(day - 1, layout.days_kept)
        debts = self.lattice.calendar.ppa_units[day - 1] + 1
        with self.induction.evenings(segment) as evenings:
            values: Floats = evenings[index, :, :, :debts, : self.lattice.steps.tank + 1].copy()
        return values


def solve(scenario: Scenario, threads: int | None = None) -> Policy:
    """Find the policy with the highest expected profit. A large case uses all cores, or `threads`."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"solve takes a Scenario from ghp.load_scenario, not a {type(scenario).__name__}.")
    for message in assess(scenario).warnings:
        warn(message)
    require_memory(scenario, usable_memory())
    return solve_lattice(build_lattice(scenario), threads)


def solve_lattice(lattice: Lattice, threads: int | None = None) -> Policy:
    """As `solve`, without its checks."""
    threads = threads or usable_cores()
    induction = Induction(lattice, threads)
    final = np.zeros((*induction.layout.day_shape[:2], lattice.steps.tank + 1))
    # Without an electrolyser the stock never rises. Waiting for fuller tanks to drain would take many rounds.
    reachable = (lattice.steps.tank if lattice.steps.most_up else lattice.steps.initial_stock) + 1
    for rounds in range(1, _MOST_ROUNDS + 1):
        gain = induction.run(final) - final
        at_start = gain[:, :, lattice.steps.initial_stock]
        profit = float(lattice.electricity.stationary @ at_start @ lattice.hydrogen.stationary)
        if not math.isfinite(profit):
            raise InputError("the profit overflows. Check the prices, penalties and volumes for a typo.")
        # The true gain of a round lies between the least and the greatest over the states.
        spread = np.ptp(gain[:, :, :reachable])
        if lattice.scenario.horizon.end == "stop" or spread <= max(
            _SETTLED_EUR, _SETTLED_SHARE * abs(profit)
        ):
            return Policy(lattice.scenario, profit, lattice, rounds, threads, induction)
        # Half steps settle a plant that would otherwise cycle through its states for ever.
        final += (gain - profit) * (1 if rounds < _DAMP_AFTER_ROUNDS else 0.5)
    raise RuntimeError(
        f"under horizon.end=ongoing the gain still differs by {spread:.2f} EUR between states after "
        f"{_MOST_ROUNDS} rounds. Try a longer horizon.days."
    )
