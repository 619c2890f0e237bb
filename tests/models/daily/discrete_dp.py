"""A plant without contracts or hydrogen sales, within one month, as QuantEcon's DiscreteDP."""

import warnings

import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse

from ghp.models.daily.rules import electricity_flows

JANUARY = ("setting=D_H2", "ppa.volume_mwh=0", "horizon.days=31")


def build(lattice):
    """States are (stock, price, production), and the action is the next stock."""
    steps, power, chances = lattice.steps, lattice.electricity, lattice.production[0]
    stocks = steps.tank + 1
    stock, level, made, next_stock = np.indices(
        (stocks, len(power.levels), len(chances), stocks), sparse=True
    )
    flows = electricity_flows(lattice, power.levels[level], made * steps.unit_mwh, 0, next_stock - stock)
    allowed = np.broadcast_to(flows.allowed, flows.market_cash.shape)
    stock, level, made, next_stock = np.nonzero(allowed)

    # Row (next stock, today's price) is the law of tomorrow's state.
    laws = sparse.kron(sparse.eye(stocks), np.kron(power.transition, chances), format="csr")
    with warnings.catch_warnings(action="ignore"):  # of beta = 1, which is right for a finite horizon
        return DiscreteDP(
            R=flows.market_cash[allowed],
            Q=laws[next_stock * len(power.levels) + level],
            beta=1,
            s_indices=np.ravel_multi_index((stock, level, made), allowed.shape[:3]),
            a_indices=next_stock,
        )


def expected_profit(lattice, process):
    values, _ = backward_induction(process, lattice.scenario.horizon.days)
    from_empty = np.kron(lattice.electricity.stationary, lattice.production[0])
    return values[0, : len(from_empty)] @ from_empty
