"""Move many histories forward a day at a time, under the optimal policy.

The kernel only chooses actions and counts them. What an action earns comes from a table made by the
rules of a day, and all counts are whole numbers, so the split over threads cannot change a result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.lanes import as_bits, block, block_of, largest, lowest_bit, prefetch
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.ties import TIE_EUR, TIE_SHARE
from ghp.models.compiled.vectors import item, larger, store
from ghp.models.daily.kernels.histories import (
    ACTION,
    FIELDS,
    GAS_LEVEL,
    OWED,
    POWER_LEVEL,
    PRODUCTION,
    STOCK,
    Chance,
    Histories,
    Indices,
    draw_day,
    sort_histories,
)
from ghp.models.daily.kernels.sale import value_before_sale
from ghp.models.daily.kernels.terms import Terms
from ghp.models.daily.lattice.calendar import Calendar

TOGETHER = 8
# Entries of `Tally.totals`.
SALE_DAYS, OFFTAKE_SHORT_STEPS, PPA_SHORT_UNITS = range(3)


class Course(NamedTuple):
    """What all histories share. An action is a flat index into [production, delivery, change]."""

    terms: Terms
    calendar: Calendar
    chance: Chance
    hydrogen_prices: Floats
    changes: int  # padded to whole LANES
    cash: Floats  # [electricity level, action]; -inf where not allowed
    rank: Indices  # [action]: the lowest wins a tie
    delivery: NDArray[np.int32]  # [action], in units
    change: NDArray[np.int32]  # [action], in steps


class Tally(NamedTuple):
    visits: Ints  # as `Course.cash`
    sold_steps: Ints  # [hydrogen level]
    totals: Ints
    stock_steps: Ints  # [day], summed over histories
    stock_counts: Ints  # [day, stock]; no days unless asked for


class Walker(NamedTuple):
    """One thread's histories, its counts and its working memory."""

    histories: Histories
    tally: Tally
    rows: Floats  # [owed, working row], flat: values before the sale
    best: Floats  # [turn, change]
    bars: Floats  # [turn]


class Group(NamedTuple):
    """Histories with the same prices. They share their rows of values, which then stay in the cache."""

    number: int
    start: int  # in `Histories.order`
    end: int
    debts: int  # that they can end the day with
    least_stock: int  # likewise, down to a whole block
    most_stock: int


@kernel
def run_days(
    course: Course, walker: Walker, evenings: Floats, first_day: int, keys: NDArray[np.uint64]
) -> None:
    """`evenings` and the random `keys` both start at `first_day`, counted from 0."""
    calendar, histories, gas_levels = course.calendar, walker.histories, len(course.hydrogen_prices)
    for index, key in enumerate(keys):
        day, evening = first_day + index, evenings[index]
        if calendar.ppa_opens[day]:
            for at in range(OWED, len(histories.state), FIELDS):
                histories.state[at] = calendar.ppa_units[day]
        draw_day(course.chance, histories, calendar.month[day], key)
        sort_histories(histories, gas_levels)
        done = 0
        while done < len(histories.order):
            group = _group_from(course, histories, day, done)
            power, gas = divmod(group.number, gas_levels)
            _prepare_rows(course, walker, day, evening[power, gas], group)
            _choose_actions(course, walker, evening, course.cash[power], group)
            _sell_and_settle(course, walker, day, evening[power, gas], group)
            done = group.end


@step
def _group_from(course: Course, histories: Histories, day: int, start: int) -> Group:
    """The group that starts at this place in the order."""
    terms, state, first = course.terms, histories.state, histories.order[start] * FIELDS
    number = state[first + POWER_LEVEL] * len(course.hydrogen_prices) + state[first + GAS_LEVEL]
    end = int(np.int64(histories.ends[(number + 1) * histories.debts - 1]))
    least, most = terms.tank_steps, 0
    for place in range(start, end):
        stock = int(np.int64(state[histories.order[np.uint64(place)] * FIELDS + STOCK]))
        least, most = min(least, stock), max(most, stock)
    least = max(least - terms.most_down_steps - course.calendar.sale_steps[day], 0) // LANES * LANES
    debts = state[histories.order[end - 1] * FIELDS + OWED] + 1
    return Group(number, start, end, debts, least, min(most + terms.most_up_steps, terms.tank_steps))


@step
def _prepare_rows(course: Course, walker: Walker, day: int, evening: Floats, group: Group) -> None:
    terms, stocks = course.terms, range(group.least_stock, group.most_stock + 1)
    price = course.hydrogen_prices[group.number % len(course.hydrogen_prices)]
    for owed in range(group.debts):
        row = walker.rows[owed * terms.row_size :]
        value_before_sale(terms, evening[owed], stocks, price, course.calendar.sale_steps[day], 0.0, row)


@step
def _prefetch_next_pair(evening: Floats, group: Group, turn: int) -> None:
    """Two blocks with each history, so that they arrive while it chooses. All at once would only wait."""
    pair_size, ahead = evening[0, 0].size, 2 * LANES * turn
    if ahead < pair_size:
        prefetch(evening, (group.number + 1) * pair_size + ahead)
        prefetch(evening, (group.number + 1) * pair_size + ahead + LANES)


@step
def _choose_actions(course: Course, walker: Walker, evening: Floats, cash: Floats, group: Group) -> None:
    """In two rounds over a few histories, so that the processor can work on several at once."""
    for first in range(group.start, group.end, TOGETHER):
        count = min(TOGETHER, group.end - first)
        for turn in range(count):
            _prefetch_next_pair(evening, group, first + turn - group.start)
            _weigh_changes(course, walker, cash, item(walker.histories.order, first + turn) * FIELDS, turn)
        for turn in range(count):
            _break_ties(course, walker, cash, item(walker.histories.order, first + turn) * FIELDS, turn)


@step
def _largest_fall(course: Course, state: Indices, at: int) -> tuple[int, int, int]:
    """That action with no delivery and with the largest, and where the value after the second stands."""
    terms, owed = course.terms, int(np.int64(item(state, at + OWED)))
    most_delivered = min(owed, terms.most_delivered_units)
    first_action = (
        int(np.int64(item(state, at + PRODUCTION))) * (terms.most_delivered_units + 1) * course.changes
    )
    lowest = terms.margin + int(np.int64(item(state, at + STOCK))) - terms.most_down_steps
    return (
        first_action,
        first_action + most_delivered * course.changes,
        (owed - most_delivered) * terms.row_size + lowest,
    )


@step
def _weigh_changes(course: Course, walker: Walker, cash: Floats, at: int, turn: int) -> None:
    """Find the best value of each change over the deliveries, and what is as good as the best of all."""
    rows, changes = walker.rows, course.changes
    first_action, last_action, last_value = _largest_fall(course, walker.histories.state, at)
    overall = block_of(-np.inf)
    for change in range(0, changes, LANES):
        action, value = last_action + change, last_value + change
        best = block(cash, action) + block(rows, value)
        while action >= first_action + changes:
            action, value = action - changes, value + course.terms.row_size
            best = larger(best, block(cash, action) + block(rows, value))
        store(walker.best, turn * changes + change, best)
        overall = larger(overall, best)
    walker.bars[np.uint64(turn)] = _good_enough(largest(overall))


@step
def _break_ties(course: Course, walker: Walker, cash: Floats, at: int, turn: int) -> None:
    """Take the lowest rank among the actions that are good enough."""
    rows, changes, bar = walker.rows, course.changes, item(walker.bars, turn)
    first_action, last_action, last_value = _largest_fall(course, walker.histories.state, at)
    chosen = -1
    for start in range(0, changes, LANES):
        good_changes = as_bits(block(walker.best, turn * changes + start) >= bar)
        while good_changes:
            change = start + lowest_bit(good_changes)
            good_changes &= good_changes - 1
            # For one change, the smallest good delivery has the lowest rank.
            action, value, good = last_action + change, last_value + change, 0
            while action >= first_action:
                good = action if item(cash, action) + item(rows, value) >= bar else good
                action, value = action - changes, value + course.terms.row_size
            if chosen < 0 or course.rank[good] < course.rank[chosen]:
                chosen = good
    walker.histories.state[np.uint64(at + ACTION)] = chosen


@step
def _good_enough(best: float) -> float:
    return best - (TIE_SHARE * abs(best) + TIE_EUR)


@step
def _sell_and_settle(course: Course, walker: Walker, day: int, evening: Floats, group: Group) -> None:
    """Carry out each action, make the smallest sale that is as good as any, and book the day."""
    terms, histories, state, tally = course.terms, walker.histories, walker.histories.state, walker.tally
    power, gas = divmod(group.number, len(course.hydrogen_prices))
    cash, visits = course.cash[power], tally.visits[power]
    per_step = course.hydrogen_prices[gas] * terms.step_hydrogen_mwh
    limit, closes = course.calendar.sale_steps[day], course.calendar.ppa_closes[day]
    due = limit if terms.offtake else 0
    sale_days = sold_steps = left_owed = left_stock = 0
    for place in range(group.start, group.end):
        history = histories.order[np.uint64(place)]
        at = history * FIELDS
        action = state[at + ACTION]
        stock = int(np.uint32(state[at + STOCK] + course.change[action]))
        owed = int(np.uint32(state[at + OWED] - course.delivery[action]))
        most = min(stock, limit)
        bar = _good_enough(walker.rows[np.uint64(owed * terms.row_size + terms.margin + stock)])
        sold = most if terms.offtake else 0
        while sold < most and evening[owed, np.uint64(stock - sold)] + per_step * sold < bar:
            sold += 1

        penalties = terms.offtake_penalty_per_step * max(due - sold, 0)
        penalties += terms.ppa_penalty_per_unit * (owed * closes)
        histories.profit[history] += cash[action] + per_step * sold - penalties
        state[at + STOCK], state[at + OWED] = stock - sold, owed
        visits[action] += 1
        if len(tally.stock_counts):
            tally.stock_counts[day, stock - sold] += 1
        sale_days += sold > 0
        sold_steps += sold
        left_owed += owed
        left_stock += stock - sold

    tally.sold_steps[gas] += sold_steps
    tally.stock_steps[day] += left_stock
    tally.totals[SALE_DAYS] += sale_days
    tally.totals[OFFTAKE_SHORT_STEPS] += max(due * (group.end - group.start) - sold_steps, 0)
    tally.totals[PPA_SHORT_UNITS] += left_owed * closes
