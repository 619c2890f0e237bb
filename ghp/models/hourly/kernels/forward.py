"""Forward through a known day from true stocks. The histories that have the same day go side by side."""

from typing import NamedTuple

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.ties import TIE_EUR, TIE_SHARE
from ghp.models.compiled.vectors import (
    Vector,
    filled,
    item,
    larger,
    load,
    ramp,
    smaller,
    store,
    total,
    where,
)
from ghp.models.hourly.kernels import tally as column
from ghp.models.hourly.kernels.backward import Evenings, Rows, value_day
from ghp.models.hourly.kernels.choice import Choice, choose
from ghp.models.hourly.kernels.evening import after_market
from ghp.models.hourly.kernels.moves import Moves
from ghp.models.hourly.kernels.party import (
    ABREAST,
    BOUGHT,
    COUNTS,
    DELIVERED,
    PARTY,
    POSITION,
    PROFIT,
    ROW,
    RUNNING,
    SHORT,
    SOLD,
    TIE,
    Scratch,
)
from ghp.models.hourly.kernels.rules import (
    Slot,
    green_rate,
    hourly_cash,
    hydrogen_rate,
    net_export,
    shortfall_cost,
    slot_of,
)
from ghp.models.hourly.kernels.slot_values import stride
from ghp.models.hourly.kernels.tally import Tally
from ghp.models.hourly.kernels.terms import TOLERANCE, Terms


class Histories(NamedTuple):
    position: Floats  # [history]
    running: Floats  # 0 or 1
    profit: Floats
    hydrogen_level: Ints
    order: Ints  # the histories, by their day
    bounds: Ints  # [day + 1]: places in `order`


@kernel
def go_forward(
    terms: Terms,
    moves: Moves,
    evenings: Evenings,
    rows: Rows,
    histories: Histories,
    scratch: Scratch,
    tally: Tally,
) -> None:
    slots = moves.price.shape[1]
    for day in range(len(evenings.days)):
        for level in range(len(scratch.is_valued)):
            scratch.is_valued[level] = 0
        for first in range(histories.bounds[day], histories.bounds[day + 1], PARTY):
            count = min(PARTY, histories.bounds[day + 1] - first)
            _gather(terms, moves, evenings, day, rows, histories, first, count, scratch)
            for slot in range(slots):
                _live_slot(terms, moves, evenings.days[day], slot, rows.values, count, scratch, tally)
            for member in range(count):
                history = histories.order[first + member]
                _end_day(terms, evenings, day, slots, histories, history, scratch.party, member, tally)


@step
def _gather(
    terms: Terms,
    moves: Moves,
    evenings: Evenings,
    day: int,
    rows: Rows,
    histories: Histories,
    first: int,
    count: int,
    scratch: Scratch,
) -> None:
    """Form a party, and value the day at its hydrogen prices. Idle copies fill its last vector."""
    party, slot_size = scratch.party, terms.states * stride(terms)
    for member in range(count + -count % ABREAST):
        history = histories.order[first + min(member, count - 1)]
        level = histories.hydrogen_level[history]
        row = terms.margin + level * (moves.price.shape[1] + 1) * slot_size
        if not scratch.is_valued[level]:
            value_day(terms, moves, evenings, day, level, rows, row)
            scratch.is_valued[level] = 1
        largest = max(abs(item(rows.values, row)), abs(item(rows.values, row + terms.top)))
        party[COUNTS + member], party[ROW + member] = member < count, row
        party[TIE + member] = TIE_EUR + TIE_SHARE * largest
        party[POSITION + member] = histories.position[history]
        party[RUNNING + member] = histories.running[history]
    for member in range(0, count, ABREAST):
        for field in (PROFIT, BOUGHT, SOLD, DELIVERED, SHORT):
            store(party, field + member, filled(0.0, ramp()))


@step
def _live_slot(
    terms: Terms,
    moves: Moves,
    day: int,
    number: int,
    values: Floats,
    count: int,
    scratch: Scratch,
    tally: Tally,
) -> None:
    slots = moves.price.shape[1]
    index, after = day * slots + number, (number + 1) * terms.states * stride(terms)
    slot = slot_of(terms, item(moves.price, index), item(moves.production, index))
    for member in range(0, count, ABREAST):
        choice = choose(terms, moves, index, slot, values, after, scratch, member)
        _make(terms, slot, choice, scratch, member)
    for name in range(column.SLOT_COLUMNS if terms.baseload_mw > 0 else column.DELIVERED):
        sums = load(scratch.sums, name * ABREAST, ramp())
        tally.slots[day - tally.first_day, number, name] += total(sums)
        store(scratch.sums, name * ABREAST, filled(0.0, sums))


@step
def _make(terms: Terms, slot: Slot, choice: Choice, scratch: Scratch, member: int) -> None:
    party, sums, lanes = scratch.party, scratch.sums, ramp()
    power = smaller(larger(choice.power, -terms.fuel_cell_mw), slot.most_power)
    rate, net = hydrogen_rate(terms, power), net_export(terms, slot, power)
    position = smaller(larger(choice.position, 0.0), terms.top)
    short = where(choice.position * terms.step_mwh < -TOLERANCE, -choice.position, 0.0)
    running = where(power > 0.0, 1.0, 0.0)
    starts = larger(running - load(party, RUNNING + member, lanes), 0.0)
    bought, delivered = larger(-net, 0.0), smaller(larger(net, 0.0), terms.baseload_mw)
    sold = larger(net, 0.0) - delivered
    cash = hourly_cash(terms, slot, power, rate, net) * terms.hours

    store(party, POSITION + member, position)
    store(party, RUNNING + member, running)
    _add(party, PROFIT + member, cash - starts * terms.start_cost - short * shortfall_cost(terms))
    _add(party, BOUGHT + member, bought)
    _add(party, SOLD + member, sold)
    _add(party, SHORT + member, short)
    counts = load(party, COUNTS + member, lanes)
    _add(sums, column.ELECTROLYSER * ABREAST, counts * larger(power, 0.0))
    _add(sums, column.FUEL_CELL * ABREAST, counts * larger(-power, 0.0))
    _add(sums, column.BOUGHT * ABREAST, counts * bought)
    _add(sums, column.SOLD * ABREAST, counts * sold)
    _add(sums, column.CURTAILED * ABREAST, counts * (slot.production - power - net))
    _add(sums, column.MADE * ABREAST, counts * larger(rate, 0.0))
    _add(sums, column.GREEN * ABREAST, counts * green_rate(slot, power, rate, net))
    _add(sums, column.SHORT * ABREAST, counts * short)
    _add(sums, column.POSITION * ABREAST, counts * position)
    _add(sums, column.RUNNING * ABREAST, counts * running)
    _add(sums, column.STARTS * ABREAST, counts * starts)
    if terms.baseload_mw > 0:
        _add(party, DELIVERED + member, delivered)
        _add(sums, column.DELIVERED * ABREAST, counts * delivered)
        lacking = column.BOUGHT_IN if slot.buys_in else column.PPA_SHORT
        _add(sums, lacking * ABREAST, counts * (terms.baseload_mw - delivered))


@step
def _add(array: Floats, at: int, vector: Vector) -> None:
    store(array, at, load(array, at, vector) + vector)


@step
def _end_day(
    terms: Terms,
    evenings: Evenings,
    day: int,
    slots: int,
    histories: Histories,
    history: int,
    party: Floats,
    member: int,
    tally: Tally,
) -> None:
    """Make the evening's sales, and hand one member of the party back to its history."""
    position, running, level = (
        party[POSITION + member],
        party[RUNNING + member],
        histories.hydrogen_level[history],
    )
    price, taken, missed, sold = evenings.hydrogen_prices[level], 0.0, 0.0, 0.0
    if evenings.has_sales:
        taken = min(position, terms.evening_offtake)
        position, missed = position - taken, terms.evening_offtake - taken
        if terms.sale_cap > 0:
            state = int(running) * (terms.states - 1)
            row = ((day * len(evenings.hydrogen_prices) + level) * terms.states + state) * terms.width
            left = after_market(terms, price, evenings.values, row, position, party[TIE + member])
            position, sold = left, position - left
    cash = (taken * terms.offtake_price - missed * terms.offtake_penalty + sold * price) * terms.step_mwh
    histories.position[history], histories.running[history] = position, running
    histories.profit[history] += party[PROFIT + member] + cash

    drawn = terms.steady_draw * terms.hours * slots / terms.step_mwh - party[SHORT + member]
    days, at = tally.days, evenings.days[day] - tally.first_day
    days[at, column.VISITS] += 1
    days[at, column.TAKEN] += taken
    days[at, column.MISSED] += missed
    days[at, column.MARKETED] += sold
    days[at, column.MARKET_CASH] += sold * price * terms.step_mwh
    days[at, column.FINAL_POSITION] += position
    days[at, column.WITH_HYDROGEN] += drawn + taken + sold > TOLERANCE
    days[at, column.WITH_BOUGHT] += party[BOUGHT + member] > TOLERANCE
    days[at, column.WITH_SOLD] += party[SOLD + member] > TOLERANCE
    days[at, column.WITH_DELIVERED] += party[DELIVERED + member] > TOLERANCE
