"""A strategy's days, as columns with units."""

from collections.abc import Callable

import numpy as np

from ghp.models.daily.decision import Decision, State
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.real_days.foresight import Outlook, Plan
from ghp.models.real_days.replay import Ledger, with_profit


def follow(lattice: Lattice, history: Outlook, choose: Callable[[State], Decision]) -> Ledger:
    """Live through the days. `choose` is shown one morning at a time, so it cannot look ahead."""
    steps = lattice.steps
    stock, owed = steps.initial_stock, int(lattice.calendar.ppa_units[0])
    rows = []
    for day, (price, hydrogen_price, production) in enumerate(zip(*history, strict=True), start=1):
        decision = choose(State(day, price, hydrogen_price, production, stock, owed))
        rows.append(row_of(lattice, decision, owed))
        stock, owed = decision.next_stock_steps, decision.next_owed_units
    return _with_profit({name: np.array([row[name] for row in rows]) for name in rows[0]})


def row_of(lattice: Lattice, decision: Decision, owed_units: int) -> dict[str, float]:
    return {
        "energy_delivered": decision.delivered_mwh,
        "energy_sold": max(decision.traded_mwh, 0.0),
        "energy_bought": max(-decision.traded_mwh, 0.0),
        "energy_curtailed": decision.curtailed_mwh,
        "energy_electrolysed": decision.electrolysed_mwh,
        "energy_generated": decision.generated_mwh,
        "hydrogen_sold": decision.hydrogen_sold_mwh,
        "ppa_shortfall": decision.ppa_short_mwh,
        "offtake_shortfall": decision.offtake_short_mwh,
        "stock": decision.next_stock_steps * lattice.steps.hydrogen_mwh,
        "ppa_owed": owed_units * lattice.steps.unit_mwh,
        "profit_hydrogen": decision.hydrogen_cash,
        "profit_ppa": decision.ppa_cash,
        "profit_market": decision.market_cash,
        "profit_penalties": decision.penalties,
    }


def ledger_of(lattice: Lattice, history: Outlook, plan: Plan) -> Ledger:
    """The days of a plan that starts on day 1."""
    scenario, mwh, days = lattice.scenario, plan.mwh, len(history.production_mwh)
    traded, hydrogen_sold = mwh["sold"] - mwh["bought"], mwh["hydrogen_sold"]
    bought = np.maximum(-traded, 0.0)
    ppa_short = mwh["owed"] * lattice.calendar.ppa_closes[:days]
    if scenario.hydrogen.sales == "offtake":
        due = lattice.calendar.sale_steps[:days] * lattice.steps.hydrogen_mwh
        offtake_short, revenue = np.maximum(due - hydrogen_sold, 0.0), hydrogen_sold * scenario.offtake.price
    else:
        offtake_short = np.zeros(days)
        revenue = np.where(hydrogen_sold > 0, hydrogen_sold * history.hydrogen_price, 0.0)
    return _with_profit(
        {
            "energy_delivered": mwh["delivered"],
            "energy_sold": np.maximum(traded, 0.0),
            "energy_bought": bought,
            "energy_curtailed": mwh["curtailed"],
            "energy_electrolysed": mwh["electrolysed"],
            "energy_generated": mwh["generated"],
            "hydrogen_sold": hydrogen_sold,
            "ppa_shortfall": ppa_short,
            "offtake_shortfall": offtake_short,
            "stock": mwh["stock"],
            "ppa_owed": mwh["owed"] + mwh["delivered"],
            "profit_hydrogen": revenue,
            "profit_ppa": mwh["delivered"] * scenario.ppa.price,
            "profit_market": traded * history.electricity_price - bought * scenario.electricity.buy_premium,
            "profit_penalties": -ppa_short * scenario.ppa.penalty - offtake_short * scenario.offtake.penalty,
        }
    )


def _with_profit(by_day: Ledger) -> Ledger:
    return with_profit({name: column[:, None] for name, column in by_day.items()})
