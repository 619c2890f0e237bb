"""The rules of one slot, for the solver, the simulation and real days alike.

A move is one number, its `power`: the MW into the electrolyser, or minus the MW out of the fuel cell.
Its `rate` is the hydrogen that it makes in an hour, or minus what it uses. Both may be vectors.
"""

from typing import NamedTuple

from ghp.models.compiled.compiling import step
from ghp.models.compiled.vectors import Mask, Vector, item, larger, magnitude, smaller, where
from ghp.models.hourly.kernels.terms import TOLERANCE, Bends, Terms


class Slot(NamedTuple):
    price: float
    production: float
    buy_price: float
    import_mw: float
    most_power: float
    is_cheap: bool  # bought power counts as green
    buys_in: bool  # what the baseload lacks is bought
    lack_cash: float  # EUR/MWh for what it lacks
    exports_pay: bool  # cash never falls as the net export rises


@step
def slot_of(terms: Terms, price: float, production: float) -> Slot:
    buy_price, is_cheap = price + terms.buy_premium, price <= terms.cheap_price + TOLERANCE
    import_mw = 0.0 if terms.green_only and not is_cheap else terms.import_mw
    buys_in = terms.buys_in and terms.ppa_price - buy_price >= -terms.ppa_penalty
    lack_cash = terms.ppa_price - buy_price if buys_in else -terms.ppa_penalty
    exports_pay = price >= 0 and (terms.baseload_mw == 0 or terms.ppa_price >= lack_cash)
    most_power = min(terms.electrolyser_mw, production + import_mw)
    return Slot(
        price, production, buy_price, import_mw, most_power, is_cheap, buys_in, lack_cash, exports_pay
    )


@step
def allowed(terms: Terms, slot: Slot, power: Vector) -> Mask:
    within = (power >= -terms.fuel_cell_mw - TOLERANCE) & (power <= slot.most_power + TOLERANCE)
    return within & ((power <= TOLERANCE) | (power >= terms.least_load_mw - TOLERANCE))


@step
def hydrogen_rate(terms: Terms, power: Vector) -> Vector:
    return _bent(terms.rate_by_power, power)


@step
def shift_of(terms: Terms, rate: Vector) -> Vector:
    """The steps by which the stock rises in the slot, were there no bottom to the tank."""
    return (rate - terms.steady_draw) * (terms.hours / terms.step_mwh)


@step
def move_for(terms: Terms, shift: Vector) -> tuple[Vector, Vector]:
    """The power and the rate that raise the stock by `shift` steps."""
    rate = shift * (terms.step_mwh / terms.hours) + terms.steady_draw
    rate = where(magnitude(rate) > TOLERANCE, rate, 0.0)
    return _bent(terms.power_by_rate, rate), rate


@step
def _bent(bends: Bends, amount: Vector) -> Vector:
    result = smaller(amount, 0.0) * bends.slope_below
    for knot in range(len(bends.knots)):
        result = result + larger(amount - item(bends.knots, knot), 0.0) * item(bends.slope_changes, knot)
    return result


@step
def net_export(terms: Terms, slot: Slot, power: Vector) -> Vector:
    """With free curtailment: the one with the most cash, and then the greatest."""
    most = smaller(slot.production - power, terms.cable_mw)
    if slot.exports_pay:
        return most
    least = larger(-power, -slot.import_mw)
    best, best_cash = most, _meter_cash(terms, slot, most)
    for corner in (terms.baseload_mw, 0.0, -slot.import_mw):
        net = smaller(larger(corner, least), most)
        cash = _meter_cash(terms, slot, net)
        best, best_cash = where(cash > best_cash + TOLERANCE, net, best), larger(cash, best_cash)
    return best


@step
def _meter_cash(terms: Terms, slot: Slot, net: Vector) -> Vector:
    exported = larger(net, 0.0)
    cash = exported * slot.price + smaller(net, 0.0) * slot.buy_price
    if terms.baseload_mw > 0:
        gain = terms.ppa_price - slot.lack_cash - slot.price
        cash = cash + smaller(exported, terms.baseload_mw) * gain + terms.baseload_mw * slot.lack_cash
    return cash


@step
def green_rate(slot: Slot, power: Vector, rate: Vector, net: Vector) -> Vector:
    made = larger(rate, 0.0)
    return made if slot.is_cheap else made + made * smaller(net, 0.0) / larger(power, TOLERANCE)


@step
def hourly_cash(terms: Terms, slot: Slot, power: Vector, rate: Vector, net: Vector) -> Vector:
    """EUR an hour, without starts, and as if a steady offtake got all that it draws."""
    cash = _meter_cash(terms, slot, net) + terms.steady_draw * terms.offtake_price
    cash = cash - larger(rate, 0.0) * terms.variable_cost
    if terms.green_premium > 0:
        cash = cash + (green_rate(slot, power, rate, net) + smaller(rate, 0.0)) * terms.green_premium
    return cash


@step
def shortfall_cost(terms: Terms) -> float:
    """EUR for each step by which the offtake would take the stock below 0: its price and its penalty."""
    return (terms.offtake_price + terms.offtake_penalty) * terms.step_mwh
