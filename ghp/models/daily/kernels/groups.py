"""Sort the day's histories into groups with the same prices, which share their rows of values."""

from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import step
from ghp.models.compiled.lanes import prefetch
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.vectors import item, put
from ghp.models.daily.kernels.histories import (
    FIELDS,
    GAS_LEVEL,
    OWED,
    POWER_LEVEL,
    PRODUCTION,
    STOCK,
    Histories,
    Indices,
)
from ghp.models.daily.kernels.terms import Terms

# A ticket is a copy of what a history's choice depends on, besides its prices.
TICKET_FIELDS = 4
HISTORY, OWN_STOCK, OWN_DEBT, OWN_PRODUCTION = range(TICKET_FIELDS)
OWN_ACTION = OWN_PRODUCTION  # once it is chosen; the stock and the debt are then those after it
_BLOCKS_AHEAD = 16


class Groups(NamedTuple):
    """A group's number is the flat index of its pair of prices."""

    gas_levels: int
    debts: int
    tickets: Indices  # [place, field], flat: by group, and within it by debt
    ends: Indices  # [group, owed], flat: places among the tickets
    needs: Ints  # [group]: the fields of its `Need`
    blocks: Ints  # where the evening's blocks that they need start, in order of use


class Need(NamedTuple):
    """The values that a group may read."""

    debts: int
    least_stock: int  # down to a whole block
    most_stock: int
    end: int  # in `Groups.blocks`


def room_for_groups(histories: int, day_shape: tuple[int, int, int, int]) -> Groups:
    power_levels, gas_levels, debts, stocks = day_shape
    pairs = power_levels * gas_levels
    return Groups(
        gas_levels,
        debts,
        tickets=np.zeros(histories * TICKET_FIELDS, np.int32),
        ends=np.zeros(pairs * debts, np.int32),
        needs=np.zeros((pairs, len(Need._fields)), np.int64),
        # Fetching runs on past the last, by a block for each history at most.
        blocks=np.zeros(pairs * debts * stocks // LANES + _BLOCKS_AHEAD + histories, np.int64),
    )


@step
def sort_histories(histories: Histories, groups: Groups) -> None:
    """A counting sort."""
    state, ends, tickets = histories.state, groups.ends, groups.tickets
    for kind in range(len(ends)):
        ends[kind] = 0
    for history in range(len(histories.profit)):
        kind = _kind(groups, state, history * FIELDS)
        put(ends, kind, item(ends, kind) + 1)
    start = 0
    for kind in range(len(ends)):
        ends[kind], start = start, start + ends[kind]
    for history in range(len(histories.profit)):
        at = history * FIELDS
        kind = _kind(groups, state, at)
        ticket = item(ends, kind) * TICKET_FIELDS
        put(ends, kind, item(ends, kind) + 1)
        put(tickets, ticket + HISTORY, history)
        put(tickets, ticket + OWN_STOCK, item(state, at + STOCK))
        put(tickets, ticket + OWN_DEBT, item(state, at + OWED))
        put(tickets, ticket + OWN_PRODUCTION, item(state, at + PRODUCTION))


@step
def _kind(groups: Groups, state: Indices, at: int) -> int:
    group = item(state, at + POWER_LEVEL) * groups.gas_levels + item(state, at + GAS_LEVEL)
    return int(group * groups.debts + item(state, at + OWED))


@step
def places_of(groups: Groups, group: int) -> range:
    return range(
        groups.ends[group * groups.debts - 1] if group else 0, groups.ends[(group + 1) * groups.debts - 1]
    )


@step
def list_needs(terms: Terms, groups: Groups, sale_steps: int, row_size: int) -> None:
    """The values come from main memory, so it pays to know early which are wanted."""
    tickets, end = groups.tickets, 0
    for group in range(len(groups.needs)):
        least, most, debts = terms.tank_steps, 0, 0
        for place in places_of(groups, group):
            stock = item(tickets, place * TICKET_FIELDS + OWN_STOCK)
            least, most = min(least, stock), max(most, stock)
            debts = item(tickets, place * TICKET_FIELDS + OWN_DEBT) + 1
        least = max(least - terms.most_down_steps - sale_steps, 0) // LANES * LANES
        most = min(most + terms.most_up_steps, terms.tank_steps)
        for owed in range(debts):
            for stock in range(least, most + 1, LANES):
                put(groups.blocks, end, (group * groups.debts + owed) * row_size + stock)
                end += 1
        need = groups.needs[group]
        need[0], need[1], need[2], need[3] = debts, least, most, end


@step
def need_of(groups: Groups, group: int) -> Need:
    need = groups.needs[group]
    return Need(need[0], need[1], need[2], need[3])


@step
def fetch_next(groups: Groups, evening: Floats, fetched: int) -> int:
    """Start to bring one more block into the cache, and return how many that makes."""
    prefetch(evening, item(groups.blocks, fetched))
    return fetched + 1


@step
def fetch_beyond(groups: Groups, evening: Floats, fetched: int, need: Need) -> int:
    while fetched < need.end + _BLOCKS_AHEAD:
        fetched = fetch_next(groups, evening, fetched)
    return fetched
