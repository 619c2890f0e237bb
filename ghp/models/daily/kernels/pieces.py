"""A day's actions as a few ranges of the stock change d, on each of which cash is linear in d.

With production y and v units owed, the operator delivers x. Write H(v - x, s + d) for the value of what
is left. The actions fall into two kinds, and neither needs a loop over x:

Tight actions cannot fill the cable. Their market cash depends on the spare units y - x alone, so one
more unit of both wind and debt leaves all of them open:

    tight(y, v, s) = max(tight(y - 1, v - 1, s), max over d of cash(y, d) + H(v, s + d))

A negative y is a delivery that the fuel cell covers. While its rating is no limit and the tank holds a
unit, that is the same as starting a unit lower, which spares working through all the negative y:

    tight(-1, v, s) = tight(0, v, s - unit)

Free actions export at least v units, so every x is possible, and each unit delivered is a unit less sold:

    free(y, v, s) = max over d of price · export(y, d) + K(v, s + d)
    K(v, s)       = max(K(v - 1, s) - price · unit, H(v, s))

The PPA's own payment is left out: H has it subtracted for all that is still owed. Both recurrences need
v within the cable's daily limit. Energy is in MWh here, and y, v and x are in units.
"""

from typing import NamedTuple

import numpy as np

from ghp.models.compiled.compiling import step
from ghp.models.daily.kernels.terms import Terms

# Tight pieces come first, then free ones. Each of the six has one slope, whatever y and v are.
PIECES_PER_KIND = 3


class Piece(NamedTuple):
    """For first <= d <= last, cash is `cash + slope · d`. The range may be empty."""

    first: int
    last: int
    cash: float


@step
def slopes(terms: Terms, price: float) -> tuple[float, float, float, float, float, float]:
    """EUR per step stored: by generating less, selling less, buying more, or curtailing less."""
    generating = -price * terms.step_output_mwh
    selling = -max(price, 0.0) * terms.step_input_mwh
    buying = -(price + terms.buy_premium) * terms.step_input_mwh
    return generating, selling, buying, generating, selling, 0.0


@step
def tight_pieces(terms: Terms, price: float, spare: int, owed: int) -> tuple[Piece, Piece, Piece]:
    """Generate, store the farm's own power, or buy, with `spare` units of wind left after delivering."""
    spare_mwh = spare * terms.unit_mwh
    buy_price = price + terms.buy_premium
    nothing = Piece(1, 0, 0.0)
    most_generated = min(terms.fuel_cell_steps, (owed - spare) * terms.steps_per_unit)
    most_bought = _steps_made(terms, terms.cable_mwh)
    if spare < 0:
        # The fuel cell covers the delivery, while bought power may refill the tank.
        covered = spare * terms.steps_per_unit
        generate = Piece(-most_generated, covered, price * spare_mwh)
        refill = Piece(covered + 1, covered + most_bought, buy_price * covered * terms.step_input_mwh)
        return generate, nothing, refill

    generate = Piece(-most_generated, -1, price * spare_mwh)
    most_own = _steps_made(terms, spare_mwh)
    most = _steps_made(terms, spare_mwh + terms.cable_mwh)
    if buy_price < 0:
        # Buying pays, so wind is used only once the cable is full.
        return (
            generate,
            Piece(most_bought + 1, most, -buy_price * terms.cable_mwh),
            Piece(0, most_bought, 0.0),
        )
    least = _least_stored_when_tight(terms, spare, owed) if price >= 0 else 0
    if terms.buy_premium == 0:
        return generate, nothing, Piece(least, most, price * spare_mwh)
    own = Piece(least, most_own, max(price, 0.0) * spare_mwh)
    return generate, own, Piece(most_own + 1, most, buy_price * spare_mwh)


@step
def free_pieces(terms: Terms, price: float, production: int, owed: int) -> tuple[Piece, Piece, Piece]:
    """Generate, store the farm's own power, or store what the full cable would leave curtailed."""
    production_mwh = production * terms.unit_mwh
    room = (terms.cable_mwh - production_mwh + terms.slack_mwh) / terms.step_output_mwh
    most_generated = int(np.floor(min(room, terms.fuel_cell_steps)))
    most_when_tight = max(owed - production, 0) * terms.steps_per_unit
    generate = Piece(-most_generated, -most_when_tight - 1, price * production_mwh)
    if price < 0:
        return generate, Piece(1, 0, 0.0), Piece(1, 0, 0.0)
    uncurtailed = _least_stored(terms, production)
    own = Piece(uncurtailed, _least_stored_when_tight(terms, production, owed) - 1, price * production_mwh)
    return generate, own, Piece(0, uncurtailed - 1, price * terms.cable_mwh)


@step
def _steps_made(terms: Terms, offered_mwh: float) -> int:
    taken_mwh = min(offered_mwh, terms.electrolyser_mwh)
    return int(min((taken_mwh + terms.slack_mwh) / terms.step_input_mwh, 1e15))


@step
def _least_stored(terms: Terms, production: int) -> int:
    """Steps to store so that the cable can take the rest; one beyond the electrolyser if it never can."""
    excess_mwh = production * terms.unit_mwh - terms.cable_mwh - terms.slack_mwh
    needed = int(np.ceil(max(excess_mwh, 0.0) / terms.step_input_mwh))
    return min(needed, _steps_made(terms, np.inf) + 1)


@step
def _least_stored_when_tight(terms: Terms, production: int, owed: int) -> int:
    """A tight action is handed on along the diagonal, so it must fit the cable at its windiest end."""
    windiest = min(production + terms.most_delivered_units - owed, terms.production_levels - 1)
    return _least_stored(terms, windiest)
