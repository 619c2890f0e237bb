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
from ghp.models.arrays import Floats, Ints
from ghp.models.daily.lattice.building import Lattice
from ghp.units import HOURS_PER_DAY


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
            most_sold = np.where(sale > 0, scenario.hydrogen.max_sale_mwh, 0.0)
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

        equal = _Rows(days)
        making, using = plant.electrolyser_efficiency, 1 / plant.fuel_cell_efficiency
        self._stock_row = equal.add(0, stock=1, hydrogen_sold=1, electrolysed=-making, generated=using)
        equal.carry("stock", -1)
        self._owed_row = equal.add(window * opens, owed=1, delivered=1)
        equal.carry("owed", opens - 1.0)
        equal.add(production, delivered=1, sold=1, electrolysed=1, curtailed=1, bought=-1, generated=-1)

        within = _Rows(days)
        within.add(most_stock, stock=1, hydrogen_sold=1)
        within.add(cable, delivered=1, sold=1)
        # Bought power never serves the PPA directly.
        within.add(production, delivered=1, curtailed=1, generated=-1)
        # Both machines run only to cover a PPA shortfall. Without this hull of that rule,
        # the plan would run both flat out to be paid for burning power at negative prices.
        short_share = np.maximum(1 - production * _inverse(window), 0)
        per_out = _inverse(most_out)
        within.add(1, electrolysed=_inverse(most_in), generated=per_out, delivered=-short_share * per_out)
        self._equal, self._within = equal.system(), within.system()

    def solve(self, stock_mwh: float, owed_mwh: float) -> Plan:
        """The best plan from this stock and debt on the first morning."""
        matrix, targets = self._equal[0], self._equal[1].copy()
        targets[[self._stock_row, self._owed_row]] = stock_mwh, owed_mwh
        found = linprog(-self._cash, *self._within, matrix, targets, self._bounds, method="highs")
        if not found.success:
            raise InputError(
                f"the linear program failed ({found.message}) Check the prices and penalties for a typo."
            )
        return Plan(
            mwh=dict(zip(_QUANTITIES, found.x.clip(min=0).reshape(len(_QUANTITIES), -1), strict=True)),
            value=self._fixed_cash - found.fun,
            per_stock_mwh=-found.eqlin.marginals[self._stock_row],
            per_owed_mwh=-found.eqlin.marginals[self._owed_row],
        )


def _inverse(amount: ArrayLike) -> Floats:
    """1 / amount, and 0 where there is none."""
    return np.asarray(1 / np.where(np.greater(amount, 0), amount, np.inf))


class _Rows:
    """Collects constraints, a row a day. The columns are each quantity's days."""

    def __init__(self, days: int) -> None:
        self._days = np.arange(days)
        self._targets: list[float] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def add(self, target: ArrayLike, **factors: ArrayLike) -> int:
        """Add Σ factor × quantity against `target`, and return the first day's row."""
        first = len(self._targets)
        self._targets += np.broadcast_to(target, len(self._days)).tolist()
        for name, factor in factors.items():
            self._enter(first + self._days, self._columns(name), factor)
        return first

    def carry(self, name: str, factor: ArrayLike) -> None:
        """Add the day before's quantity to the latest rows."""
        rows = len(self._targets) - len(self._days) + self._days
        self._enter(rows[1:], self._columns(name)[:-1], np.broadcast_to(factor, len(rows))[1:])

    def system(self) -> tuple[coo_array, Floats]:
        row, column, factor = map(np.concatenate, zip(*self._entries, strict=True))
        targets = np.array(self._targets, dtype=float)
        shape = len(targets), len(_QUANTITIES) * len(self._days)
        return coo_array((factor, (row, column)), shape=shape), targets

    def _columns(self, name: str) -> Ints:
        return _QUANTITIES.index(name) * len(self._days) + self._days

    def _enter(self, rows: Ints, columns: Ints, factor: ArrayLike) -> None:
        self._entries.append((rows, columns, np.full(len(rows), factor, dtype=float)))
