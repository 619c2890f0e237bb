"""Other ways to solve the daily model."""

import math
import time
from collections.abc import Iterator

import numpy as np

import ghp
from benchmarks.measure import Row, seconds
from ghp.models.daily.lattice.building import Lattice, build_lattice
from ghp.models.daily.rules import electricity_flows


def quantecon() -> Iterator[Row]:
    from tests.models.daily import discrete_dp

    scenario = ghp.load_scenario(*discrete_dp.JANUARY, "plant.tank_mwh=325")
    policy = ghp.solve(scenario)
    process = discrete_dp.build(policy.lattice)
    _require_equal(discrete_dp.expected_profit(policy.lattice, process), policy.expected_profit)
    theirs = seconds(lambda: discrete_dp.expected_profit(policy.lattice, process), 3)
    ours = seconds(lambda: ghp.solve(scenario, threads=1), 200)
    yield Row(
        f"QuantEcon's DiscreteDP, value {policy.expected_profit:,.2f}",
        f"ghp is {theirs / ours:,.0f} × as fast",
        f"{theirs * 1e3:,.0f} ms against {ours * 1e3:.2f} ms",
    )


def enumeration() -> Iterator[Row]:
    scenario = ghp.load_scenario()
    start = time.perf_counter()
    profit = enumerate_actions(build_lattice(scenario))
    theirs = time.perf_counter() - start
    _require_equal(profit, ghp.solve(scenario).expected_profit)
    ours = seconds(lambda: ghp.solve(scenario, threads=1))
    yield Row(
        "Vectorised enumeration of actions, on A",
        f"ghp is {theirs / ours:,.0f} × as fast",
        f"{theirs:.1f} s against {ours:.2f} s",
    )


def enumerate_actions(lattice: Lattice) -> float:
    """Setting A by trying every delivery and stock change, in a compiled loop along the stock."""
    import numba

    @numba.njit(fastmath={"nnan", "nsz"})
    def best_of_all(cash, before_sale, chances, most_down):
        powers, gases, debts, stocks = before_sale.shape
        morning, best = np.zeros_like(before_sale), np.empty(stocks)
        for power, gas, owed, made in np.ndindex(powers, gases, debts, len(chances)):
            best[:] = -np.inf
            for delivery, index in np.ndindex(owed + 1, cash.shape[3]):
                earned, change = cash[power, made, delivery, index], index - most_down
                if earned > -np.inf:
                    target = best[max(-change, 0) : stocks - max(change, 0)]
                    later = before_sale[power, gas, owed - delivery, max(change, 0) :]
                    for stock in range(len(target)):
                        target[stock] = max(target[stock], earned + later[stock])
            for stock in range(stocks):
                morning[power, gas, owed, stock] += chances[made] * best[stock]
        return morning

    steps, calendar, power, gas = lattice.steps, lattice.calendar, lattice.electricity, lattice.hydrogen
    debts, changes = steps.most_owed_units + 1, steps.most_down + 1 + steps.most_up
    level, made, delivery, index = np.indices((len(power.levels), steps.production_levels, debts, changes))
    flows = electricity_flows(
        lattice, power.levels[level], made * steps.unit_mwh, delivery, index - steps.most_down
    )
    cash = np.where(flows.allowed, flows.market_cash + flows.ppa_cash, -np.inf)
    penalties = lattice.scenario.ppa.penalty * steps.unit_mwh * np.arange(debts)[:, None]
    per_step = gas.levels[:, None, None] * steps.hydrogen_mwh

    morning = np.zeros((len(power.levels), len(gas.levels), debts, steps.tank + 1))
    for day in reversed(range(len(calendar.month))):
        values = np.einsum("ab,cd,bdvs->acvs", power.transition, gas.transition, morning, optimize=True)
        if calendar.ppa_closes[day]:
            values = values[:, :, -1:] - penalties
        before_sale = values.copy()
        for sold in range(1, calendar.sale_steps[day] + 1):
            np.maximum(
                before_sale[..., sold:], values[..., :-sold] + per_step * sold, out=before_sale[..., sold:]
            )
        morning = best_of_all(cash, before_sale, lattice.production[calendar.month[day]], steps.most_down)
    return float(power.stationary @ morning[:, :, -1, 0] @ gas.stationary)


def _require_equal(theirs: float, ours: float) -> None:
    if not math.isclose(theirs, ours, rel_tol=1e-8):
        raise RuntimeError(f"the peer finds {theirs}, and ghp {ours}")
