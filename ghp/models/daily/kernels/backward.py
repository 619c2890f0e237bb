"""One day of backward induction. Values are [electricity level, hydrogen level, owed, stock].

    morning(t) = E over production of the best of cash + evening(t)       `act`
    evening(t - 1) = E over the next prices of morning(t) - PPA penalty   `expect`

Production is never a stored axis. The stock axis is padded to whole LANES, and the padding means nothing.
"""

from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.lanes import block, block_of
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.vectors import Vector, larger, store
from ghp.models.daily.kernels.large_debts import advance_diagonals, average_over_wind
from ghp.models.daily.kernels.lookups import (
    H_ROW,
    K_ROW,
    PIECES,
    Lookups,
    best_of,
    build_tables,
    diagonal_of,
    least_spare,
    row_start,
    tight_start,
)
from ghp.models.daily.kernels.pieces import PIECES_PER_KIND
from ghp.models.daily.kernels.sale import value_before_sale
from ghp.models.daily.kernels.terms import Terms
from ghp.models.daily.lattice.calendar import Calendar


class Problem(NamedTuple):
    terms: Terms
    calendar: Calendar
    lookups: Lookups
    production: Floats  # [month, level]
    electricity_prices: Floats
    hydrogen_prices: Floats
    electricity_transition: Floats
    hydrogen_transition: Floats


class Share(NamedTuple):
    """One thread's part of the work, and its working memory."""

    index: int  # type: ignore[assignment]
    parts: int
    rows: Floats  # flat
    mixed: Floats  # [electricity level, hydrogen level, LANES]


class Debts(NamedTuple):
    """In units: those that a day can start with, and the most that it can deliver."""

    least: int
    most: int
    reach: int


class Pair(NamedTuple):
    """One day at one pair of prices."""

    power: int  # the electricity level
    power_price: float
    gas_price: float
    sale_steps: int
    chances: Floats  # [production level]
    evening: Floats  # [owed, stock]
    morning: Floats


@kernel
def run_half_days(
    problem: Problem, share: Share, evenings: Floats, first_day: int, morning: Floats, latest: int, count: int
) -> None:
    """Do `count` half-days, backwards from `latest`. Half 2t + 1 acts on day t; half 2t expects before it.

    Days count from 0, and `evenings` starts at `first_day`. Threads must meet after each half.
    """
    for half in range(latest, latest - count, -1):
        day = half // 2
        if half % 2:
            act(problem, share, day, evenings[day - first_day], morning)
        else:
            expect(problem, share, day - 1, morning, evenings[day - 1 - first_day])


@step
def _part(share: Share, total: int) -> range:
    return range(total * share.index // share.parts, total * (share.index + 1) // share.parts)


@step
def expect(problem: Problem, share: Share, day: int, next_morning: Floats, evening: Floats) -> None:
    """The two price chains are independent, so the expectation is one small product with each."""
    calendar, mixed = problem.calendar, share.mixed
    electricity_levels, hydrogen_levels, debts, stocks = evening.shape
    pair_size = debts * stocks
    tomorrow = (day + 1) % len(calendar.month)
    new_window = calendar.ppa_opens[tomorrow]
    penalty = problem.terms.ppa_penalty_per_unit if calendar.ppa_closes[day] else 0.0
    # A new window starts with one debt, whatever is left today.
    first = calendar.ppa_units[tomorrow] * stocks if new_window else 0
    columns = stocks if new_window else (calendar.ppa_units[day] + 1) * stocks
    copies = calendar.ppa_units[day] + 1 if new_window else 1

    for index in _part(share, columns // LANES):
        column = index * LANES
        for power in range(electricity_levels):
            source = power * hydrogen_levels * pair_size + first + column
            for gas in range(hydrogen_levels):
                mean = _weighted(problem.hydrogen_transition[gas], next_morning, source, pair_size)
                store(mixed, (power * hydrogen_levels + gas) * LANES, mean)
        for gas in range(hydrogen_levels):
            for power in range(electricity_levels):
                weights = problem.electricity_transition[power]
                mean = _weighted(weights, mixed, gas * LANES, hydrogen_levels * LANES)
                target = (power * hydrogen_levels + gas) * pair_size + column
                for owed in range(copies):
                    store(evening, target + owed * stocks, mean - (penalty * owed))


@step
def _weighted(weights: Floats, values: Floats, start: int, stride: int) -> Vector:
    total = block_of(0.0)
    for index in range(len(weights)):
        total = total + block(values, start + index * stride) * weights[index]
    return total


@step
def act(problem: Problem, share: Share, day: int, evening: Floats, morning: Floats) -> None:
    """Fill `morning` for each debt that the day can start with."""
    terms, calendar = problem.terms, problem.calendar
    electricity_levels, hydrogen_levels, _, _ = evening.shape
    due = calendar.ppa_units[day]
    debts = Debts(due if calendar.ppa_opens[day] else 0, due, min(due, terms.most_delivered_units))
    chances = problem.production[calendar.month[day]]
    for index in _part(share, electricity_levels * hydrogen_levels):
        power, gas = divmod(index, hydrogen_levels)
        prices = problem.electricity_prices[power], problem.hydrogen_prices[gas]
        pair = Pair(
            power, *prices, calendar.sale_steps[day], chances, evening[power, gas], morning[power, gas]
        )
        if terms.fuel_cell_as_wind and pair.power_price >= 0:
            _climb_once(problem, share.rows, pair, debts)
        else:
            _climb_from_each_wait(problem, share.rows, pair, debts)


@step
def _climb_once(problem: Problem, rows: Floats, pair: Pair, debts: Debts) -> None:
    """Through all debts, as `large_debts` allows."""
    terms, first = problem.terms, max(debts.least - debts.reach, 0)
    for owed in range(first, debts.most + 1):
        payment = _write_before_sale(terms, rows, pair, owed)
        advance_diagonals(terms, problem.lookups, rows, pair.power, pair.power_price, owed, owed > first)
        if owed >= debts.least:
            average_over_wind(terms, rows, pair.power_price, owed, pair.chances, payment, pair.morning[owed])


@step
def _climb_from_each_wait(problem: Problem, rows: Floats, pair: Pair, debts: Debts) -> None:
    """One climb from no debt serves all debts that the cable could clear today.

    Each larger debt takes its own, from the part that must wait.
    """
    terms, (least, most, reach) = problem.terms, debts
    for waiting in range(max(least - reach, 0), most - reach + 1):
        first_wanted = max(least, waiting + reach) if waiting else least
        for owed in range(waiting, waiting + reach + 1):
            payment, climbed = _write_before_sale(terms, rows, pair, owed), owed - waiting
            early = max(first_wanted - owed, 0)
            _advance_k(terms, rows, pair.power_price, climbed)
            depth = problem.lookups.depth[pair.power, climbed, : PIECES_PER_KIND if early else PIECES]
            build_tables(terms, rows, pair.power_price, depth)
            _choose(
                problem, rows, pair.power, climbed, reach, early, pair.chances, payment, pair.morning[owed]
            )


@step
def _write_before_sale(terms: Terms, rows: Floats, pair: Pair, owed: int) -> float:
    """Write H less the payment for all that is owed, and return that payment."""
    payment, stocks = terms.ppa_price_per_unit * owed, range(terms.tank_steps + 1)
    value_before_sale(terms, pair.evening[owed], stocks, pair.gas_price, pair.sale_steps, -payment, rows)
    return payment


@step
def _advance_k(terms: Terms, rows: Floats, price: float, owed: int) -> None:
    h, k = row_start(terms, H_ROW), row_start(terms, K_ROW)
    for stock in range(0, terms.tank_steps + 1, LANES):
        best = block(rows, h + stock)
        if owed > 0:
            best = larger(best, block(rows, k + stock) - (price * terms.unit_mwh))
        store(rows, k + stock, best)


@step
def _choose(
    problem: Problem,
    rows: Floats,
    power: int,
    owed: int,
    reach: int,
    early: int,
    chances: Floats,
    payment: float,
    result: Floats,
) -> None:
    """Advance tight(y, v) on each diagonal, and average max(tight, free) over production.

    While the climb is `early` by some debts, no average is wanted, nor a diagonal that ends before then.
    """
    terms, lookups = problem.terms, problem.lookups
    wanted, end = early == 0, max(terms.production_levels - early, 1)
    bounds = lookups.bounds[power, owed]
    unit = terms.steps_per_unit
    fuel_cell_suffices = reach * unit <= terms.fuel_cell_steps
    # From the top down, so that the stocks below still hold the previous debt's values.
    for stock in range(len(result) - LANES, -1, -LANES):
        least = least_spare(terms, reach - owed)
        if fuel_cell_suffices and stock >= unit:
            least = 0
            if owed > 0:
                lower = block(rows, tight_start(terms, diagonal_of(terms, 0, owed - 1)) + stock - unit)
                store(rows, tight_start(terms, diagonal_of(terms, -1, owed - 1)) + stock, lower)
        mean = block_of(payment)
        for spare in range(least, end):
            diagonal = diagonal_of(terms, spare, owed)
            best = best_of(lookups, bounds[diagonal, 0], bounds[diagonal, 1], rows, stock, block_of(-np.inf))
            store(rows, tight_start(terms, diagonal) + stock, best)
            if wanted and spare >= 0:
                best = best_of(lookups, bounds[diagonal, 1], bounds[diagonal, 2], rows, stock, best)
                mean = mean + best * chances[spare]
        if wanted:
            store(result, stock, mean)
