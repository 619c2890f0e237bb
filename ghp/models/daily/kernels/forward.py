"""Move many histories forward a day at a time, under the optimal policy.

The kernel only chooses actions and counts them. What an action earns comes from a table made by the
rules of a day, and all counts are whole numbers, so the split over threads cannot change a result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.lanes import (
    add,
    at_least,
    fill,
    larger,
    largest,
    load,
    lowest_bit,
    prefetch,
    store,
)
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.ties import TIE_EUR, TIE_SHARE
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
    best: Floats  # [change]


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
            cash = course.cash[power]
            for place in range(group.start, group.end):
                _prefetch_next_pair(evening, group, place - group.start)
                _choose_action(course, walker, cash, histories.order[np.uint64(place)] * FIELDS)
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
def _choose_action(course: Course, walker: Walker, cash: Floats, at: int) -> None:
    """Find the best value of each change over the deliveries, then the lowest rank among the best of all.

    The short loops are `while` loops, which LLVM does not unroll into something slower.
    """
    terms, rows, state, changes = course.terms, walker.rows, walker.histories.state, course.changes
    owed, stock = int(np.int64(state[at + OWED])), int(np.int64(state[at + STOCK]))
    most_delivered = min(owed, terms.most_delivered_units)
    # Of the largest fall of the stock, with no delivery and with the largest.
    first_action = int(np.int64(state[at + PRODUCTION])) * (terms.most_delivered_units + 1) * changes
    last_action = first_action + most_delivered * changes
    last_value = (owed - most_delivered) * terms.row_size + terms.margin + stock - terms.most_down_steps

    overall, block = fill(-np.inf), 0
    while block != changes:
        action, value = last_action + block, last_value + block
        best = add(load(cash, action), load(rows, value))
        while action >= first_action + changes:
            action, value = action - changes, value + terms.row_size
            best = larger(best, add(load(cash, action), load(rows, value)))
        store(walker.best, block, best)
        overall, block = larger(overall, best), block + LANES
    bar = _good_enough(largest(overall))

    chosen, block = -1, 0
    while block != changes:
        good_changes = at_least(load(walker.best, block), bar)
        while good_changes:
            change = block + lowest_bit(good_changes)
            good_changes &= good_changes - 1
            # For one change, the smallest good delivery has the lowest rank.
            action, value, good = last_action + change, last_value + change, 0
            while action >= first_action:
                good = action if cash[np.uint64(action)] + rows[np.uint64(value)] >= bar else good
                action, value = action - changes, value + terms.row_size
            if chosen < 0 or course.rank[good] < course.rank[chosen]:
                chosen = good
        block += LANES
    state[at + ACTION] = chosen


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
