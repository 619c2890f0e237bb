"""Move many histories forward a day at a time, under the optimal policy.

The kernel only chooses actions and counts them. What an action earns comes from a table made by the
rules of a day, and all counts are whole numbers, so the split over threads cannot change a result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.model.arrays import Floats, Ints
from ghp.model.calendar import Calendar
from ghp.model.decision import TIE_EUR, TIE_SHARE
from ghp.solver.kernels.compiling import kernel, step
from ghp.solver.kernels.lanes import add, count_up_to, fill, larger, larger_where_reached, largest, load
from ghp.solver.kernels.sale import value_before_sale
from ghp.solver.kernels.terms import Terms
from ghp.solver.layout import LANES

# Columns of a history's state. The last three record its latest day.
POWER_LEVEL, GAS_LEVEL, STOCK, OWED, PRODUCTION, ACTION, SOLD = range(7)
STATE_COLUMNS = 8
# Entries of `Tally.totals`.
SALE_DAYS, OFFTAKE_SHORT_STEPS, PPA_SHORT_UNITS = range(3)
# A priority ends in the index of its action.
ACTION_BITS = 26


class Course(NamedTuple):
    """What all histories share. Thresholds are cumulative probabilities, padded with inf to whole LANES."""

    terms: Terms
    calendar: Calendar
    electricity_thresholds: Floats  # [yesterday's level, or one more for the first day; level]
    hydrogen_thresholds: Floats  # the same
    production_thresholds: Floats  # [month, level]
    hydrogen_prices: Floats
    cash: Floats  # [electricity level, production, delivery, change]; -inf where not allowed
    priority: Floats  # [production, delivery, change]; negative, and the highest wins a tie


class Tally(NamedTuple):
    visits: Ints  # as `Course.cash`
    sold_steps: Ints  # [hydrogen level]
    totals: Ints
    stock_steps: Ints  # [day], summed over histories
    stock_counts: Ints  # [day, stock]; no days unless asked for


class Herd(NamedTuple):
    """One thread's histories, and its working memory."""

    first: int  # its place among all histories
    state: NDArray[np.int32]  # [history, column]
    profit: Floats  # [history]
    tally: Tally
    order: NDArray[np.int32]  # [history]
    group_ends: Ints  # [pair of price levels]
    group_owed: Ints  # [pair of price levels]: the largest debt
    rows: Floats  # [owed, working row]


@kernel
def run_days(course: Course, herd: Herd, evenings: Floats, first_day: int, draws: Floats) -> None:
    """`evenings` and the uniform `draws[day, 3, history]` both start at `first_day`, counted from 0."""
    terms, state = course.terms, herd.state
    gas_levels = len(course.hydrogen_prices)
    for index in range(len(draws)):
        day = first_day + index
        _draw(course, herd, day, draws[index])
        # Histories with the same prices share their rows of values, which then stay in the cache.
        start = 0
        for pair, end in enumerate(herd.group_ends):
            if end == start:
                continue
            power, gas = divmod(pair, gas_levels)
            evening = evenings[index, power, gas]
            price, sale_steps = course.hydrogen_prices[gas], course.calendar.sale_steps[day]
            for owed in range(herd.group_owed[pair] + 1):
                value_before_sale(terms, evening[owed], price, sale_steps, 0.0, herd.rows[owed], terms.margin)
            for history in herd.order[start:end]:
                _choose_action(course, herd.rows, state[history])
            for history in herd.order[start:end]:
                herd.profit[history] += _live_day(course, herd, day, evening, state[history])
            start = end


@step
def _draw(course: Course, herd: Herd, day: int, draws: Floats) -> None:
    """Draw the day's prices and production, and sort the histories by their prices."""
    gas_levels, ends = len(course.hydrogen_prices), herd.group_ends
    for pair in range(len(ends)):
        ends[pair] = herd.group_owed[pair] = 0
    month = course.calendar.month[day]
    for history in range(len(herd.state)):
        state, at = herd.state[history], herd.first + history
        state[POWER_LEVEL] = _level(course.electricity_thresholds, state[POWER_LEVEL], draws[0, at])
        state[GAS_LEVEL] = _level(course.hydrogen_thresholds, state[GAS_LEVEL], draws[1, at])
        state[PRODUCTION] = _level(course.production_thresholds, month, draws[2, at])
        if course.calendar.ppa_opens[day]:
            state[OWED] = course.calendar.ppa_units[day]
        pair = state[POWER_LEVEL] * gas_levels + state[GAS_LEVEL]
        ends[pair] += 1
        herd.group_owed[pair] = max(herd.group_owed[pair], state[OWED])

    start = 0
    for pair in range(len(ends)):
        ends[pair], start = start, start + ends[pair]
    for history in range(len(herd.state)):
        pair = herd.state[history, POWER_LEVEL] * gas_levels + herd.state[history, GAS_LEVEL]
        herd.order[ends[pair]] = history
        ends[pair] += 1


@step
def _level(thresholds: Floats, row: int, draw: float) -> int:
    width = thresholds.shape[1]
    level = 0
    for at in range(row * width, (row + 1) * width, LANES):
        level += count_up_to(load(thresholds, at), draw)
    return level


@step
def _choose_action(course: Course, rows: Floats, state: NDArray[np.int32]) -> None:
    """Find the best value over (delivery, change), then the first in priority among its equals."""
    terms = course.terms
    cash, priority = course.cash[state[POWER_LEVEL], state[PRODUCTION]], course.priority[state[PRODUCTION]]
    changes = cash.shape[1]
    deliveries = min(state[OWED], terms.most_delivered_units) + 1
    lowest = state[OWED] * terms.row_size + terms.margin + state[STOCK] - terms.most_down_steps

    best = fill(-np.inf)
    for delivery in range(deliveries):
        for change in range(0, changes, LANES):
            later = load(rows, lowest - delivery * terms.row_size + change)
            best = larger(best, add(load(cash, delivery * changes + change), later))
    bar = _good_enough(largest(best))

    chosen = fill(-np.inf)
    for delivery in range(deliveries):
        for change in range(0, changes, LANES):
            action = delivery * changes + change
            value = add(load(cash, action), load(rows, lowest - delivery * terms.row_size + change))
            chosen = larger_where_reached(chosen, load(priority, action), value, bar)
    state[ACTION] = int(-largest(chosen)) & ((1 << ACTION_BITS) - 1)


@step
def _good_enough(best: float) -> float:
    return best - (TIE_SHARE * abs(best) + TIE_EUR)


@step
def _live_day(course: Course, herd: Herd, day: int, evening: Floats, state: NDArray[np.int32]) -> float:
    """Carry out the chosen action, sell hydrogen, settle the PPA, and return the day's profit."""
    terms, tally = course.terms, herd.tally
    delivery, change = divmod(np.uint32(state[ACTION]), np.uint32(course.cash.shape[3]))
    action = (state[POWER_LEVEL], state[PRODUCTION], delivery, change)
    tally.visits[action] += 1
    profit: float = course.cash[action]
    stock, owed = state[STOCK] + change - terms.most_down_steps, state[OWED] - delivery

    per_step = course.hydrogen_prices[state[GAS_LEVEL]] * terms.step_hydrogen_mwh
    limit = course.calendar.sale_steps[day]
    most = min(stock, limit)
    if terms.offtake:
        sold = most
        tally.totals[OFFTAKE_SHORT_STEPS] += limit - sold
        profit -= terms.offtake_penalty_per_step * (limit - sold)
    else:
        bar = _good_enough(herd.rows[owed, terms.margin + stock])
        sold = 0
        while sold < most and evening[owed, stock - sold] + per_step * sold < bar:
            sold += 1
    stock -= sold
    tally.sold_steps[state[GAS_LEVEL]] += sold
    tally.totals[SALE_DAYS] += sold > 0

    if course.calendar.ppa_closes[day]:
        tally.totals[PPA_SHORT_UNITS] += owed
        profit -= terms.ppa_penalty_per_unit * owed
    tally.stock_steps[day] += stock
    if len(tally.stock_counts):
        tally.stock_counts[day, stock] += 1
    state[STOCK], state[OWED], state[SOLD] = stock, owed, sold
    return float(profit + per_step * sold)
