"""Solve a scenario exactly."""

from dataclasses import dataclass, field

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.daily.action_maps import action_maps
from ghp.models.daily.induction import Induction
from ghp.models.daily.lattice.building import Lattice
from ghp.models.horizon_end import settle
from ghp.models.interface import ActionMaps, Figures, Policy
from ghp.models.machine import usable_cores


@dataclass(frozen=True, eq=False)
class DailyPolicy(Policy):
    lattice: Lattice = field(repr=False)
    rounds: int = field(repr=False)  # of the horizon, until its gain had settled
    threads: int = field(repr=False)
    induction: Induction = field(repr=False)

    def simulate(self) -> Figures:
        from ghp.models.daily.figures import figures_of

        return figures_of(self)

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

    def action_maps(self, day: int, *fixed: float | None) -> ActionMaps:
        return action_maps(self.lattice, day, self.values_after(day), *fixed)


def solve_lattice(lattice: Lattice, threads: int | None = None) -> DailyPolicy:
    threads = threads or usable_cores()
    induction, steps = Induction(lattice, threads), lattice.steps
    # Without an electrolyser the stock never rises. Waiting for fuller tanks to drain would take many rounds.
    reachable = (steps.tank if steps.most_up else steps.initial_stock) + 1

    def from_start(gain: Floats) -> float:
        at_start = gain[:, :, steps.initial_stock]
        return float(lattice.electricity.stationary @ at_start @ lattice.hydrogen.stationary)

    shape = (*induction.layout.day_shape[:2], steps.tank + 1)
    profit, rounds = settle(lattice.scenario.horizon, induction.run, shape, from_start, reachable)
    return DailyPolicy(lattice.scenario, profit, lattice, rounds, threads, induction)
