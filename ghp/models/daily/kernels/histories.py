"""Simulated histories: their state, and what chance does to it each morning."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import step
from ghp.models.compiled.draws import DRAW_BITS, draw
from ghp.models.compiled.vectors import item, put

Indices = NDArray[np.int32]

# A history's state is a run of these fields. The last two record its latest day.
POWER_LEVEL, GAS_LEVEL, STOCK, OWED, PRODUCTION, ACTION = range(6)
FIELDS = 8  # padded to a power of two
_GUIDE_BITS = 8
_DRAWS_A_DAY = 3
DRAWN_AT_ONCE = 256 * _DRAWS_A_DAY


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
    return Law(chances.shape[1], cumulative.ravel(), guide.astype(np.int32))


class Chance(NamedTuple):
    electricity: Law  # a row for each level of yesterday, and one more for the first day
    hydrogen: Law  # the same
    production: Law  # a row for each month


class Histories(NamedTuple):
    """One thread's histories."""

    first: int  # its place among all histories
    state: Indices  # [history, field], flat
    profit: Floats  # [history]
    luck: Ints  # room for DRAWN_AT_ONCE


@step
def draw_day(chance: Chance, histories: Histories, month: int, key: np.uint64) -> None:
    """The day's key starts a stream of draws, of which each history has its own three."""
    state, luck, draws = histories.state, histories.luck, _DRAWS_A_DAY * len(histories.profit)
    at = 0
    for done in range(0, draws, DRAWN_AT_ONCE):
        # In a loop of their own, the draws fill vectors.
        count, first = min(DRAWN_AT_ONCE, draws - done), _DRAWS_A_DAY * histories.first + done
        for index in range(count):
            luck[index] = draw(key, first + index)
        for index in range(0, count, _DRAWS_A_DAY):
            power, gas = item(state, at + POWER_LEVEL), item(state, at + GAS_LEVEL)
            put(state, at + POWER_LEVEL, _level(chance.electricity, power, item(luck, index)))
            put(state, at + GAS_LEVEL, _level(chance.hydrogen, gas, item(luck, index + 1)))
            put(state, at + PRODUCTION, _level(chance.production, month, item(luck, index + 2)))
            at += FIELDS


@step
def _level(law: Law, row: int, luck: int) -> int:
    level = int(item(law.guide, (row << _GUIDE_BITS) + (luck >> (DRAW_BITS - _GUIDE_BITS))))
    while item(law.cumulative, row * law.levels + level) <= luck:
        level += 1
    return level
