"""A policy's values at real prices, which lie between or beyond the levels of its chains."""

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.daily.lattice.building import Lattice


def values_at(lattice: Lattice, values: Floats, electricity_price: float, hydrogen_price: float) -> Floats:
    """[owed, stock] from `Policy.values_after`, linear in each price.

    Beyond a chain's end the line through its last two levels goes on. Holding the end's values instead would
    expect a far price to fall back within a day, and sell hydrogen too soon. See docs/backtest.md.
    """
    by_hydrogen_price = _interpolate(values, lattice.electricity.levels, electricity_price)
    return _interpolate(by_hydrogen_price, lattice.hydrogen.levels, hydrogen_price)


def _interpolate(values: Floats, levels: Floats, price: float) -> Floats:
    if levels[0] == levels[-1]:
        return np.asarray(values[0])
    below = int(np.clip(np.searchsorted(levels, price) - 1, 0, len(levels) - 2))
    share = (price - levels[below]) / (levels[below + 1] - levels[below])
    return np.asarray(values[below] + share * (values[below + 1] - values[below]))
