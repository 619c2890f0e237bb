"""The evening's sales: first an offtake that is not steady, then the market."""

import math

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import Vector, item, larger, load, ramp, store, where
from ghp.models.hourly.kernels.rules import shortfall_cost
from ghp.models.hourly.kernels.terms import TOLERANCE, Terms


@step
def value_sales(terms: Terms, price: float, values: Floats, row: int, spare: Floats) -> None:
    """Turn a row of values after the sales into those before them.

    `spare` has room for a row in its second half. The first is barred.
    """
    if terms.sale_cap > 0:
        _value_market(terms, price * terms.step_mwh, values, row, spare)
    if terms.evening_offtake > 0:
        _value_offtake(terms, values, row, spare)


@step
def _value_market(terms: Terms, step_price: float, values: Floats, row: int, spare: Floats) -> None:
    """before[k] = price * k + the most of after[j] - price * j, for j from k - cap to k."""
    middle = terms.width + WIDTH
    for level in range(0, terms.width, WIDTH):
        store(spare, middle + level, load(values, row + level, ramp()) - (ramp() + level) * step_price)
    for level in range(0, terms.width, WIDTH):
        store(values, row + level, _lower_by(terms.sale_cap, spare, middle + level))
    # Each pass doubles the window over which `spare` holds the most.
    covered, window = 1, int(terms.sale_cap + TOLERANCE) + 1
    while covered < window:
        more = min(covered, window - covered)
        for at in range(middle + terms.width - WIDTH, middle - 1, -WIDTH):
            store(spare, at, larger(load(spare, at, ramp()), load(spare, at - more, ramp())))
        covered += more
    for level in range(0, terms.width, WIDTH):
        best = larger(load(values, row + level, ramp()), load(spare, middle + level, ramp()))
        store(values, row + level, best + (ramp() + level) * step_price)


@step
def _value_offtake(terms: Terms, values: Floats, row: int, spare: Floats) -> None:
    middle, due, empty = terms.width + WIDTH, terms.evening_offtake, values[row]
    for level in range(0, terms.width, WIDTH):
        store(spare, middle + level, load(values, row + level, ramp()))
    for level in range(0, terms.width, WIDTH):
        left = ramp() + (level - due)
        met = _lower_by(min(due, terms.top + 1.0), spare, middle + level)
        value = where(left < 0.0, left * shortfall_cost(terms) + empty, met)
        store(values, row + level, value + due * terms.step_mwh * terms.offtake_price)


@step
def _lower_by(steps: float, values: Floats, at: int) -> Vector:
    whole = math.floor(steps)
    part = steps - whole
    return load(values, at - whole, ramp()) * (1 - part) + load(values, at - whole - 1, ramp()) * part


@step
def after_market(terms: Terms, price: float, values: Floats, row: int, position: float, tie: float) -> float:
    """The position that the best sale leaves; of equal sales, the smallest. `values` are those after it."""
    step_price, lowest = price * terms.step_mwh, max(position - terms.sale_cap, 0.0)
    best, to_beat = position, _value_at(terms, values, row, position) - position * step_price + tie
    for level in range(int(position), math.ceil(lowest) - 1, -1):
        value = item(values, row + level) - level * step_price
        if value > to_beat:
            best, to_beat = float(level), value + tie
    return lowest if _value_at(terms, values, row, lowest) - lowest * step_price > to_beat else best


@step
def _value_at(terms: Terms, values: Floats, row: int, position: float) -> float:
    below = int(position)
    lower, upper = item(values, row + below), item(values, row + min(below + 1, terms.top))
    return float(lower + (position - below) * (upper - lower))
