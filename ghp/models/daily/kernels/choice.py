"""One history's best action and best sale. Of equally good ones, it takes the same as `decide`."""

from typing import NamedTuple

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.lanes import as_bits, block, largest, lowest_bit
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.ties import TIE_EUR, TIE_SHARE
from ghp.models.compiled.vectors import Vector, item, larger, store
from ghp.models.daily.kernels.histories import Indices
from ghp.models.daily.kernels.terms import Terms


class Actions(NamedTuple):
    """An action is a flat index into [production, delivery, change]."""

    changes: int  # padded to whole LANES
    cash: Floats  # [electricity level, action]; -inf where not allowed
    rank: Indices  # [action]: the lowest wins a tie


class Choice(NamedTuple):
    action: int
    owed: int  # after it
    stock: int  # likewise, before the sale


class Options(NamedTuple):
    """One history's actions. Each field is that of the largest fall in stock with the largest delivery."""

    delivery: int
    action: int
    cash: int  # in `Actions.cash`
    value: int  # in the rows
    owed: int
    stock: int


@step
def options_of(terms: Terms, actions: Actions, power: int, production: int, owed: int, stock: int) -> Options:
    most, lowest = min(owed, terms.most_delivered_units), stock - terms.most_down_steps
    action = (production * (terms.most_delivered_units + 1) + most) * actions.changes
    value = (owed - most) * terms.row_size + terms.margin + lowest
    return Options(most, action, power * actions.cash.shape[1] + action, value, owed - most, lowest)


@step
def best_action(terms: Terms, actions: Actions, options: Options, rows: Floats, spare: Floats) -> Choice:
    """`rows` are the values before the sale, by debt. Most plants' changes fit the first block."""
    overall = first = _best_over_deliveries(terms, actions, options, rows, 0)
    for start in range(LANES, actions.changes, LANES):
        store(spare, start, _best_over_deliveries(terms, actions, options, rows, start))
        overall = larger(overall, block(spare, start))
    bar = _good_enough(largest(overall))
    chosen = _lowest_rank(terms, actions, options, rows, bar, 0, first, Choice(-1, 0, 0))
    for start in range(LANES, actions.changes, LANES):
        chosen = _lowest_rank(terms, actions, options, rows, bar, start, block(spare, start), chosen)
    return chosen


@step
def _best_over_deliveries(
    terms: Terms, actions: Actions, options: Options, rows: Floats, start: int
) -> Vector:
    """For a block of changes."""
    cash, value = options.cash + start, options.value + start
    best = block(actions.cash, cash) + block(rows, value)
    for _ in range(options.delivery):
        cash, value = cash - actions.changes, value + terms.row_size
        best = larger(best, block(actions.cash, cash) + block(rows, value))
    return best


@step
def _lowest_rank(
    terms: Terms,
    actions: Actions,
    options: Options,
    rows: Floats,
    bar: float,
    start: int,
    best: Vector,
    chosen: Choice,
) -> Choice:
    """Among the choice so far and those in a block of changes that reach the bar."""
    good_changes = as_bits(best >= bar)
    while good_changes:
        change = start + lowest_bit(good_changes)
        good_changes &= good_changes - 1
        # For one change, the smallest good delivery has the lowest rank.
        cash, value, kept = options.cash + change, options.value + change, 0
        for less in range(1, options.delivery + 1):
            cash, value = cash - actions.changes, value + terms.row_size
            kept = less if item(actions.cash, cash) + item(rows, value) >= bar else kept
        action = options.action - kept * actions.changes + change
        if chosen.action < 0 or item(actions.rank, action) < item(actions.rank, chosen.action):
            chosen = Choice(action, options.owed + kept, options.stock + change)
    return chosen


@step
def best_sale(terms: Terms, choice: Choice, limit: int, per_step: float, rows: Floats, after: Floats) -> int:
    """The smallest that is as good as any. `after` are the values after it, [owed, stock]."""
    most, at = min(choice.stock, limit), choice.owed * after.shape[1] + choice.stock
    bar = _good_enough(item(rows, choice.owed * terms.row_size + terms.margin + choice.stock))
    sold = most if terms.offtake else 0
    while item(after, at - sold) + per_step * sold < bar and sold < most:
        sold += 1
    return sold


@step
def _good_enough(best: float) -> float:
    return best - (TIE_SHARE * abs(best) + TIE_EUR)
