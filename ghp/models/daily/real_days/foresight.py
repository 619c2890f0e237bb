"""The best plan for known prices and production: a linear program, solved by HiGHS.

It relaxes the rules of a day. Quantities need not be whole steps, and an offtake delivery may be held back.
So whatever the rules allow is a plan here too, with the same cash, and the optimum bounds them from above.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog
from scipy.sparse import coo_array

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.daily.lattice.building import Lattice
from ghp.units import HOURS_PER_DAY

_Rule = tuple[ArrayLike, dict[str, ArrayLike]]


class Outlook(NamedTuple):
    """What a run of days brings. Each field is [day]."""

    electricity_price: Floats
    hydrogen_price: Floats  # read under market sales only
    production_mwh: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    mwh: dict[str, Floats]  # [day] for each of _QUANTITIES; stock and owed are the evening's
    value: float  # EUR, with the closing stock
    per_stock_mwh: float  # slopes of the value in the opening state
    per_owed_mwh: float


_QUANTITIES = (
    "delivered",
    "generated",
    "electrolysed",
    "curtailed",
    "sold",
    "bought",
    "hydrogen_sold",
    "stock",
    "owed",
)


class Programme:
    """The days of `outlook`, from `first_day` of the lattice, to be planned from any opening state.

    Leftover stock earns `closing_price`, in EUR/MWh.
    """

    def __init__(
        self, lattice: Lattice, first_day: int, outlook: Outlook, closing_price: float = 0.0
    ) -> None:
        scenario, steps, calendar = lattice.scenario, lattice.steps, lattice.calendar
        plant, production, price = scenario.plant, outlook.production_mwh, outlook.electricity_price
        days = len(price)
        span = slice(first_day - 1, first_day - 1 + days)
        window, opens = calendar.ppa_units[span] * steps.unit_mwh, calendar.ppa_opens[span]
        sale = calendar.sale_steps[span] * steps.hydrogen_mwh
        cable = HOURS_PER_DAY * plant.cable_mw
        # Finite even where a user typed 1e30 for "no limit".
        most_stock = min(plant.tank_mwh, (steps.tank + 1) * steps.hydrogen_mwh)
        most_out = min(HOURS_PER_DAY * plant.fuel_cell_mw, cable, most_stock + window.max())
        most_made = (most_stock + most_out / plant.fuel_cell_efficiency) / plant.electrolyser_efficiency
        most_in = np.minimum(production + cable, min(HOURS_PER_DAY * plant.electrolyser_mw, most_made))

        if scenario.hydrogen.sales == "offtake":
            # Each MWh delivered also saves the penalty that is charged here in advance.
            hydrogen_price = np.full(days, scenario.offtake.price + scenario.offtake.penalty)
            self._fixed_cash = -scenario.offtake.penalty * float(sale.sum())
            most_sold = sale
        else:
            hydrogen_price, self._fixed_cash = np.where(sale > 0, outlook.hydrogen_price, 0.0), 0.0
            most_sold = np.where(sale > 0, scenario.hydrogen.sale_cap_mwh, 0.0)
        cash_and_limit: dict[str, tuple[ArrayLike, ArrayLike]] = {
            "delivered": (scenario.ppa.price, cable),
            "generated": (0, most_out),
            "electrolysed": (0, most_in),
            "curtailed": (0, production),
            "sold": (price, cable),
            "bought": (-price - scenario.electricity.buy_premium, cable),
            "hydrogen_sold": (hydrogen_price, most_sold),
            "stock": (closing_price * (np.arange(days) == days - 1), most_stock),
            "owed": (-scenario.ppa.penalty * calendar.ppa_closes[span], np.inf),
        }
        cash, limits = (
            [np.broadcast_to(cash_and_limit[name][part], days) for name in _QUANTITIES] for part in (0, 1)
        )
        self._cash, upper = np.concatenate(cash), np.concatenate(limits)
        self._bounds = np.column_stack([np.zeros_like(upper), upper])

        making, using = plant.electrolyser_efficiency, 1 / plant.fuel_cell_efficiency
        self._equal = _system(
            days,
            _rule(0, stock=1, last_stock=-1, hydrogen_sold=1, electrolysed=-making, generated=using),
            _rule(window * opens, owed=1, last_owed=opens - 1.0, delivered=1),
            _rule(production, delivered=1, sold=1, electrolysed=1, curtailed=1, bought=-1, generated=-1),
        )
        self._opening_rows = [0, days]  # of the stock and of the debt
        short_share, per_out = np.maximum(1 - production * _inverse(window), 0), _inverse(most_out)
        self._within = _system(
            days,
            _rule(most_stock, stock=1, hydrogen_sold=1),
            _rule(cable, delivered=1, sold=1),
            # Bought power never serves the PPA directly.
            _rule(production, delivered=1, curtailed=1, generated=-1),
            # Both machines run only to cover a PPA shortfall. Without this hull of that rule,
            # the plan would run both flat out to be paid for burning power at negative prices.
            _rule(1, electrolysed=_inverse(most_in), generated=per_out, delivered=-short_share * per_out),
        )

    def solve(self, stock_mwh: float, owed_mwh: float) -> Plan:
        """The best plan from this stock and debt on the first morning."""
        matrix, targets = self._equal[0], self._equal[1].copy()
        targets[self._opening_rows] = stock_mwh, owed_mwh
        found = linprog(-self._cash, *self._within, matrix, targets, self._bounds, method="highs")
        if not found.success:
            raise InputError(
                f"the linear program failed ({found.message}) Check the prices and penalties for a typo."
            )
        mwh = dict(zip(_QUANTITIES, found.x.clip(min=0).reshape(len(_QUANTITIES), -1), strict=True))
        return Plan(mwh, self._fixed_cash - found.fun, *-found.eqlin.marginals[self._opening_rows])


def _inverse(amount: ArrayLike) -> Floats:
    """1 / amount, and 0 where there is none."""
    return np.asarray(1 / np.where(np.greater(amount, 0), amount, np.inf))


def _rule(target: ArrayLike, **factors: ArrayLike) -> _Rule:
    """Σ factor × quantity against `target`, on each day. `last_stock` is the stock of the day before."""
    return target, factors


def _system(days: int, *rules: _Rule) -> tuple[coo_array, Floats]:
    """A row for each rule and day, and a column for each quantity and day."""
    entries = []
    for place, (_, factors) in enumerate(rules):
        for name, factor in factors.items():
            lag, quantity = int(name.startswith("last_")), _QUANTITIES.index(name.removeprefix("last_"))
            day = np.arange(lag, days)
            entries.append((place * days + day, quantity * days + day - lag, np.full(days, factor)[day]))
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    targets = np.concatenate([np.full(days, target, dtype=float) for target, _ in rules])
    return coo_array((value, (row, column)), shape=(len(targets), len(_QUANTITIES) * days)), targets
