"""Random histories under a policy, all advancing together so that each day's values are read once."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from ghp.model.arrays import Floats, Ints
from ghp.model.lattice import Lattice
from ghp.model.prices import PriceChain
from ghp.model.rules import Flows, effort, electricity_flows
from ghp.solver.kernels import forward
from ghp.solver.kernels.forward import Course, Herd, Tally
from ghp.solver.kernels.terms import aligned
from ghp.solver.layout import LANES, round_up
from ghp.solver.policy import Policy
from ghp.solver.threads import team_for

_HISTORIES_PER_THREAD = 5000
_HISTORY_DAYS_PER_CALL = 50_000


class Histories:
    """The draws depend on the seed, the number of histories and the day alone, so cases share them."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        simulation = policy.scenario.simulation
        self._random = np.random.default_rng(simulation.seed)
        self._course = _build_course(policy)
        count = simulation.replications

        steps = policy.lattice.steps
        self.profit = np.zeros(count)
        self.state = np.zeros((count, forward.STATE_COLUMNS), np.int32)
        self.state[:, forward.POWER_LEVEL] = steps.electricity_levels
        self.state[:, forward.GAS_LEVEL] = steps.hydrogen_levels
        self.state[:, forward.STOCK] = steps.initial_stock
        parts = max(1, min(policy.threads, count // _HISTORIES_PER_THREAD))
        edges = [count * part // parts for part in range(parts + 1)]
        self._herds = [self._herd(first, end) for first, end in pairwise(edges)]

    def live_year(self) -> Floats:
        """Go once through the horizon, and return each history's profit."""
        self.profit.fill(0)
        for _ in self.advance(max(1, _HISTORY_DAYS_PER_CALL // len(self.profit))):
            pass
        return self.profit.copy()

    def advance(self, days_at_once: int) -> Iterator[int]:
        """Go once through the horizon, pausing to yield the number of days done."""
        induction = self._policy.induction
        with team_for(self._herds) as run_all:
            for segment in range(induction.layout.segments):
                days = induction.days_of(segment)
                for day in days[::days_at_once]:
                    count = min(days_at_once, days.stop - day)
                    draws = self._random.random((count, 3, len(self.profit)))
                    with induction.evenings(segment) as evenings:
                        run_all(partial(self._run, evenings[day - days.start :], day, draws))
                    yield day + count

    def take_tally(self) -> Tally:
        """The counts since the last call."""
        total = Tally._make(map(sum, zip(*(herd.tally for herd in self._herds), strict=True)))
        for herd in self._herds:
            for counts in herd.tally:
                counts.fill(0)
        return total

    def _run(self, evenings: Floats, day: int, draws: Floats, herd: Herd) -> None:
        forward.run_days(self._course, herd, evenings, day, draws)

    def _herd(self, first: int, end: int) -> Herd:
        steps, layout = self._policy.lattice.steps, self._policy.induction.layout
        pairs = steps.electricity_levels * steps.hydrogen_levels
        counted_days = layout.days if self._policy.scenario.simulation.stock_distribution else 0
        shapes = (layout.action_shape, steps.hydrogen_levels, 3, layout.days, (counted_days, steps.tank + 1))
        return Herd(
            first=first,
            state=self.state[first:end],
            profit=self.profit[first:end],
            tally=Tally(*(np.zeros(shape, np.int64) for shape in shapes)),
            order=np.zeros(end - first, np.int32),
            group_ends=np.zeros(pairs, np.int64),
            group_owed=np.zeros(pairs, np.int64),
            rows=aligned(steps.most_owed_units + 1, self._course.terms.row_size, fill=-np.inf),
        )


def flows_at(lattice: Lattice, level: Ints, production: Ints, delivery: Ints, change: Ints) -> Flows:
    """The rules of a day, at indices into the table of actions."""
    steps = lattice.steps
    price = lattice.electricity.levels[level]
    return electricity_flows(lattice, price, production * steps.unit_mwh, delivery, change - steps.most_down)


def _build_course(policy: Policy) -> Course:
    lattice, shape = policy.lattice, policy.induction.layout.action_shape
    changes = lattice.steps.most_down + 1 + lattice.steps.most_up
    level, production, delivery, change = np.indices((*shape[:3], changes), sparse=True)
    flows = flows_at(lattice, level, production, delivery, change)

    cash = aligned(*shape, fill=-np.inf)
    cash[..., :changes] = np.where(flows.allowed, flows.market_cash + flows.ppa_cash, -np.inf)
    efforts = effort(lattice, flows)[0]
    rank = np.searchsorted(np.unique(efforts), efforts)
    priority = aligned(*shape[1:], fill=-np.inf)
    priority[..., :changes] = -((rank << forward.ACTION_BITS) + delivery[0] * shape[3] + change[0])
    return Course(
        terms=policy.induction.terms,
        calendar=lattice.calendar,
        electricity_thresholds=_chain_thresholds(lattice.electricity),
        hydrogen_thresholds=_chain_thresholds(lattice.hydrogen),
        production_thresholds=_thresholds(lattice.production),
        hydrogen_prices=lattice.hydrogen.levels.copy(),
        cash=cash,
        priority=priority,
    )


def _chain_thresholds(chain: PriceChain) -> Floats:
    return _thresholds(np.vstack([chain.transition, chain.stationary]))


def _thresholds(chances: Floats) -> Floats:
    rows, levels = chances.shape
    thresholds = aligned(rows, round_up(levels, LANES), fill=np.inf)
    thresholds[:, : levels - 1] = chances[:, :-1].cumsum(axis=1)
    return thresholds
