"""Simulated histories: their state, and what chance does to it each morning."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import step
from ghp.models.compiled.draws import DRAW_BITS, draw

# Unsigned, which spares each index a check for a negative value.
Indices = NDArray[np.uint32]

# A history's state is a run of these fields. The last two record its latest day.
POWER_LEVEL, GAS_LEVEL, STOCK, OWED, PRODUCTION, ACTION = range(6)
FIELDS = 8  # padded to a power of two
_GUIDE_BITS = 8


class Law(NamedTuple):
    """Rows of probabilities, for turning a uniform draw into a level. A higher draw gives a higher level."""

    levels: int
    cumulative: Ints  # [row, level], flat, in units of the smallest draw
    guide: Indices  # [row, leading bits of the draw], flat: the lowest level that it can give


def law_of(chances: Floats) -> Law:
    cumulative = (chances.cumsum(axis=1) * 2.0**DRAW_BITS).astype(np.int64)
    cumulative[:, -1] = 2**DRAW_BITS
    lowest_draws = np.arange(2**_GUIDE_BITS) << (DRAW_BITS - _GUIDE_BITS)
    guide = np.concatenate([row.searchsorted(lowest_draws, side="right") for row in cumulative])
    return Law(chances.shape[1], cumulative.ravel(), guide.astype(np.uint32))


class Chance(NamedTuple):
    electricity: Law  # a row for each level of yesterday, and one more for the first day
    hydrogen: Law  # the same
    production: Law  # a row for each month


class Histories(NamedTuple):
    """One thread's histories. Those with the same prices form a group."""

    first: int  # its place among all histories
    state: Indices  # [history, field], flat
    profit: Floats  # [history]
    order: Indices  # the histories by group, and within it by debt
    debts: int
    ends: Indices  # [group, owed], flat: places in `order`


@step
def draw_day(chance: Chance, histories: Histories, month: int, key: np.uint64) -> None:
    """The day's key starts a stream of draws, of which each history has its own three."""
    state = histories.state
    for history in range(len(histories.profit)):
        at, draws = np.uint32(history) * FIELDS, 3 * (histories.first + history)
        state[at + POWER_LEVEL] = _level(chance.electricity, state[at + POWER_LEVEL], draw(key, draws))
        state[at + GAS_LEVEL] = _level(chance.hydrogen, state[at + GAS_LEVEL], draw(key, draws + 1))
        state[at + PRODUCTION] = _level(chance.production, month, draw(key, draws + 2))


@step
def _level(law: Law, row: int, luck: int) -> int:
    level = int(law.guide[np.uint64((row << _GUIDE_BITS) + (luck >> (DRAW_BITS - _GUIDE_BITS)))])
    while law.cumulative[np.uint64(row * law.levels + level)] <= luck:
        level += 1
    return level


@step
def sort_histories(histories: Histories, gas_levels: int) -> None:
    """A counting sort, by prices and then by debt."""
    ends = histories.ends
    for kind in range(len(ends)):
        ends[kind] = 0
    for history in range(len(histories.order)):
        ends[_kind(histories, history, gas_levels)] += 1
    start = 0
    for kind in range(len(ends)):
        ends[kind], start = start, start + ends[kind]
    for history in range(len(histories.order)):
        own = _kind(histories, history, gas_levels)
        histories.order[ends[own]] = history
        ends[own] += 1


@step
def _kind(histories: Histories, history: int, gas_levels: int) -> np.uint64:
    at = np.uint32(history) * FIELDS
    group = histories.state[at + POWER_LEVEL] * gas_levels + histories.state[at + GAS_LEVEL]
    return np.uint64(group * histories.debts + histories.state[at + OWED])
