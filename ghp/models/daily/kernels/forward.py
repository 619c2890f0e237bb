"""Move many histories forward a day at a time, under the optimal policy.

The kernel only chooses actions and counts them. What an action earns comes from a table made by the
rules of a day, and all counts are whole numbers, so the split over threads cannot change a result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.vectors import item, put
from ghp.models.daily.kernels.choice import Actions, Choice, best_action, best_sale, options_of
from ghp.models.daily.kernels.groups import (
    HISTORY,
    OWN_ACTION,
    OWN_DEBT,
    OWN_PRODUCTION,
    OWN_STOCK,
    TICKET_FIELDS,
    Groups,
    Need,
    fetch_beyond,
    fetch_next,
    list_needs,
    need_of,
    places_of,
    sort_histories,
)
from ghp.models.daily.kernels.histories import ACTION, FIELDS, OWED, STOCK, Chance, Histories, draw_day
from ghp.models.daily.kernels.sale import value_before_sale
from ghp.models.daily.kernels.terms import Terms
from ghp.models.daily.lattice.calendar import Calendar

# Entries of `Tally.totals`.
SALE_DAYS, OFFTAKE_SHORT_STEPS, PPA_SHORT_UNITS = range(3)


class Course(NamedTuple):
    """What all histories share."""

    terms: Terms
    calendar: Calendar
    chance: Chance
    hydrogen_prices: Floats
    actions: Actions


class Tally(NamedTuple):
    visits: Ints  # as `Actions.cash`
    sold_steps: Ints  # [hydrogen level]
    totals: Ints
    stock_steps: Ints  # [day], summed over histories
    stock_counts: Ints  # [day, stock]; no days unless asked for


class Walker(NamedTuple):
    """One thread's histories, its counts and its working memory."""

    histories: Histories
    tally: Tally
    groups: Groups
    rows: Floats  # [owed, working row], flat: values before the sale
    best: Floats  # [change]


@kernel
def run_days(
    course: Course, walker: Walker, evenings: Floats, first_day: int, keys: NDArray[np.uint64]
) -> None:
    """`evenings` and the random `keys` both start at `first_day`, counted from 0."""
    calendar, histories, groups = course.calendar, walker.histories, walker.groups
    for index, key in enumerate(keys):
        day, evening = first_day + index, evenings[index]
        if calendar.ppa_opens[day]:
            for at in range(OWED, len(histories.state), FIELDS):
                histories.state[at] = calendar.ppa_units[day]
        draw_day(course.chance, histories, calendar.month[day], key)
        sort_histories(histories, groups)
        list_needs(course.terms, groups, calendar.sale_steps[day], evening.shape[-1])
        fetched = 0
        for group in range(len(groups.needs)):
            need, (power, gas) = need_of(groups, group), divmod(group, groups.gas_levels)
            if need.debts:
                fetched = fetch_beyond(groups, evening, fetched, need)
                _prepare_rows(course, walker.rows, day, gas, evening[power, gas], need)
                fetched = _choose_actions(course, walker, evening, group, fetched)
                _sell_and_settle(course, walker, day, evening[power, gas], group)


@step
def _prepare_rows(course: Course, rows: Floats, day: int, gas: int, after: Floats, need: Need) -> None:
    terms, stocks = course.terms, range(need.least_stock, need.most_stock + 1)
    price, sale_steps = course.hydrogen_prices[gas], course.calendar.sale_steps[day]
    for owed in range(need.debts):
        value_before_sale(terms, after[owed], stocks, price, sale_steps, 0.0, rows[owed * terms.row_size :])


@step
def _choose_actions(course: Course, walker: Walker, evening: Floats, group: int, fetched: int) -> int:
    """Meanwhile the values of later groups arrive, bit by bit. Fetching all at once would only wait."""
    tickets, power = walker.groups.tickets, group // walker.groups.gas_levels
    for place in places_of(walker.groups, group):
        fetched, at = fetch_next(walker.groups, evening, fetched), place * TICKET_FIELDS
        production, owed, stock = (
            item(tickets, at + OWN_PRODUCTION),
            item(tickets, at + OWN_DEBT),
            item(tickets, at + OWN_STOCK),
        )
        options = options_of(course.terms, course.actions, power, production, owed, stock)
        choice = best_action(course.terms, course.actions, options, walker.rows, walker.best)
        put(tickets, at + OWN_ACTION, choice.action)
        put(tickets, at + OWN_DEBT, choice.owed)
        put(tickets, at + OWN_STOCK, choice.stock)
    return fetched


@step
def _sell_and_settle(course: Course, walker: Walker, day: int, after: Floats, group: int) -> None:
    """In a loop of its own, since a sale that comes as a surprise would hold up the next choices."""
    terms, histories, tickets, tally = course.terms, walker.histories, walker.groups.tickets, walker.tally
    (power, gas), places = divmod(group, walker.groups.gas_levels), places_of(walker.groups, group)
    cash, visits = course.actions.cash[power], tally.visits[power]
    per_step = course.hydrogen_prices[gas] * terms.step_hydrogen_mwh
    limit, closes = course.calendar.sale_steps[day], course.calendar.ppa_closes[day]
    due = limit if terms.offtake else 0
    sale_days = sold_steps = left_owed = left_stock = 0
    for place in places:
        at = place * TICKET_FIELDS
        history = item(tickets, at + HISTORY)
        choice = Choice(
            item(tickets, at + OWN_ACTION), item(tickets, at + OWN_DEBT), item(tickets, at + OWN_STOCK)
        )
        sold = best_sale(terms, choice, limit, per_step, walker.rows, after)

        penalties = terms.offtake_penalty_per_step * max(due - sold, 0)
        penalties += terms.ppa_penalty_per_unit * (choice.owed * closes)
        profit = item(cash, choice.action) + per_step * sold - penalties
        put(histories.profit, history, item(histories.profit, history) + profit)
        put(histories.state, history * FIELDS + STOCK, choice.stock - sold)
        put(histories.state, history * FIELDS + OWED, choice.owed)
        put(histories.state, history * FIELDS + ACTION, choice.action)
        put(visits, choice.action, item(visits, choice.action) + 1)
        if len(tally.stock_counts):
            tally.stock_counts[day, choice.stock - sold] += 1
        sale_days += sold > 0
        sold_steps += sold
        left_owed += choice.owed
        left_stock += choice.stock - sold

    tally.sold_steps[gas] += sold_steps
    tally.stock_steps[day] += left_stock
    tally.totals[SALE_DAYS] += sale_days
    tally.totals[OFFTAKE_SHORT_STEPS] += max(due * len(places) - sold_steps, 0)
    tally.totals[PPA_SHORT_UNITS] += left_owed * closes
