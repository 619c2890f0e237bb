"""Random histories under a policy, all advancing together so that each day's values are read once."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.padding import aligned
from ghp.models.compiled.threads import team_for
from ghp.models.daily.kernels.choice import Actions
from ghp.models.daily.kernels.forward import Course, Tally, Walker, run_days
from ghp.models.daily.kernels.groups import room_for_groups
from ghp.models.daily.kernels.histories import (
    DRAWN_AT_ONCE,
    FIELDS,
    GAS_LEVEL,
    POWER_LEVEL,
    STOCK,
    Chance,
    Histories,
    Law,
    law_of,
)
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.policy import DailyPolicy
from ghp.models.daily.rules import Flows, effort, electricity_flows
from ghp.models.price_chain import PriceChain

_HISTORIES_PER_THREAD = 5000
_HISTORY_DAYS_PER_CALL = 2_000_000


class Simulation:
    """The draws depend on the seed, the history's number and the day alone, so cases share them."""

    def __init__(self, policy: DailyPolicy) -> None:
        self._policy = policy
        simulation = policy.scenario.simulation
        self._random = np.random.default_rng(simulation.seed)
        self._course = _build_course(policy)
        count = simulation.replications

        steps = policy.lattice.steps
        self.profit = np.zeros(count)
        self.state = np.zeros((count, FIELDS), np.int32)
        self.state[:, POWER_LEVEL] = steps.electricity_levels
        self.state[:, GAS_LEVEL] = steps.hydrogen_levels
        self.state[:, STOCK] = steps.initial_stock
        parts = max(1, min(policy.threads, count // _HISTORIES_PER_THREAD))
        edges = [count * part // parts for part in range(parts + 1)]
        self._walkers = [self._walker(first, end) for first, end in pairwise(edges)]

    def live_year(self) -> Floats:
        """Go once through the horizon, and return each history's profit."""
        self.profit.fill(0)
        for _ in self.advance(max(1, _HISTORY_DAYS_PER_CALL // len(self.profit))):
            pass
        return self.profit.copy()

    def advance(self, days_at_once: int) -> Iterator[int]:
        """Go once through the horizon, pausing to yield the number of days done."""
        induction = self._policy.induction
        with team_for(self._walkers) as run_all:
            for segment in range(induction.layout.segments):
                days = induction.days_of(segment)
                for day in days[::days_at_once]:
                    count = min(days_at_once, days.stop - day)
                    keys = self._random.bit_generator.random_raw(count)
                    with induction.evenings(segment) as evenings:
                        run_all(partial(self._run, evenings[day - days.start :], day, keys))
                    yield day + count

    def take_tally(self) -> Tally:
        """The counts since the last call."""
        total = Tally._make(map(sum, zip(*(walker.tally for walker in self._walkers), strict=True)))
        for walker in self._walkers:
            for counts in walker.tally:
                counts.fill(0)
        return total._replace(visits=total.visits.reshape(self._policy.induction.layout.action_shape))

    def _run(self, evenings: Floats, day: int, keys: NDArray[np.uint64], walker: Walker) -> None:
        run_days(self._course, walker, evenings, day, keys)

    def _walker(self, first: int, end: int) -> Walker:
        steps, layout = self._policy.lattice.steps, self._policy.induction.layout
        counted_days = layout.days if self._policy.scenario.simulation.stock_distribution else 0
        shapes = (
            self._course.actions.cash.shape,
            steps.hydrogen_levels,
            3,
            layout.days,
            (counted_days, steps.tank + 1),
        )
        state, luck = self.state[first:end].reshape(-1), np.zeros(DRAWN_AT_ONCE, np.int64)
        return Walker(
            histories=Histories(first, state, self.profit[first:end], luck),
            tally=Tally(*(np.zeros(shape, np.int64) for shape in shapes)),
            groups=room_for_groups(end - first, layout.day_shape),
            rows=aligned((steps.most_owed_units + 1) * self._course.terms.row_size, fill=-np.inf),
            best=aligned(layout.action_shape[-1]),
        )


def flows_at(lattice: Lattice, level: Ints, production: Ints, delivery: Ints, change: Ints) -> Flows:
    """The rules of a day, at indices into the table of actions."""
    steps = lattice.steps
    price = lattice.electricity.levels[level]
    return electricity_flows(lattice, price, production * steps.unit_mwh, delivery, change - steps.most_down)


def _build_course(policy: DailyPolicy) -> Course:
    lattice, shape = policy.lattice, policy.induction.layout.action_shape
    changes = lattice.steps.most_down + 1 + lattice.steps.most_up
    level, production, delivery, change = np.indices((*shape[:3], changes), sparse=True)
    flows = flows_at(lattice, level, production, delivery, change)

    cash = aligned(*shape, fill=-np.inf)
    cash[..., :changes] = np.where(flows.allowed, flows.market_cash + flows.ppa_cash, -np.inf)
    # The sort is stable, so the smaller delivery comes first among equal efforts.
    efforts = effort(lattice, flows).reshape(shape[1], -1)
    rank = np.zeros(shape[1:], np.int32)
    rank[..., :changes] = efforts.argsort(stable=True).argsort().reshape(*shape[1:3], changes)
    return Course(
        terms=policy.induction.terms,
        calendar=lattice.calendar,
        chance=_chance(lattice),
        hydrogen_prices=lattice.hydrogen.levels.copy(),
        actions=Actions(changes=shape[3], cash=cash.reshape(shape[0], -1), rank=rank.ravel()),
    )


def _chance(lattice: Lattice) -> Chance:
    def chain_law(chain: PriceChain) -> Law:
        return law_of(np.vstack([chain.transition, chain.stationary]))

    return Chance(chain_law(lattice.electricity), chain_law(lattice.hydrogen), law_of(lattice.production))
