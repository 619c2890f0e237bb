"""`ghp advise`"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from ghp.cli.console import DONE, Parser
from ghp.cli.hydrogen_price import add_hydrogen_price, hydrogen_price_of

if TYPE_CHECKING:
    from ghp.models.real_days.advice import Advice


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp advise",
        "Say what to do today, and at which prices that would change.",
        "example:\n  ghp advise --date 2025-03-14 --price 28 --hydrogen-price 45 --production 60 "
        "--stock 400 --owed 17.1",
    )
    parser.add_argument("overrides", metavar="OVERRIDE", nargs="*", default=[], help="a scenario's KEY=VALUE")
    parser.add_argument("--date", required=True, help="the day to decide, such as 2025-03-14")
    parser.add_argument(
        "--price", required=True, type=float, metavar="EUR/MWh", help="its mean electricity price"
    )
    add_hydrogen_price(parser, "its hydrogen price, for market sales")
    parser.add_argument("--production", required=True, type=float, metavar="MWh", help="its production")
    parser.add_argument("--stock", type=float, metavar="MWh", help="hydrogen in the tank; 1 MWh is 30 kg")
    parser.add_argument(
        "--owed",
        type=float,
        metavar="MWh",
        help="still owed in this window; a PPA needs it",
    )
    parser.add_argument("--ppa-start", metavar="DATE", help="a day on which a window began (1 January)")
    parser.add_argument("--sales-start", metavar="DATE", help="a day on which a sale cycle began (1 January)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--config-dir", metavar="FOLDER", help="your own config groups")
    asked = parser.parse(argv)

    from ghp.history.advice import advise

    advice = advise(
        *asked.overrides,
        date=asked.date,
        price=asked.price,
        production_mwh=asked.production,
        stock_mwh=asked.stock,
        owed_mwh=asked.owed,
        hydrogen_price=hydrogen_price_of(asked),
        ppa_start=asked.ppa_start,
        sales_start=asked.sales_start,
        config_dir=asked.config_dir,
    )
    if asked.json:
        print(json.dumps(asdict(advice) | {"date": advice.date.isoformat()}, indent=2, allow_nan=False))
    else:
        print("\n".join(_in_words(advice)))
    return DONE


def _in_words(advice: Advice) -> Iterator[str]:
    from ghp.units import KG_PER_MWH

    def line(label: str, text: str) -> str:
        return f"  {label:<26}{text}"

    def power(label: str, mwh: float) -> str:
        return line(label, f"{mwh:10,.2f} MWh")

    def gas(label: str, mwh: float) -> str:
        return f"{power(label, mwh)}{mwh * KG_PER_MWH:14,.0f} kg"

    def price(eur: float, per_kg: bool = False) -> str:
        return f"{eur:10,.2f} EUR/MWh" + (f"{eur / KG_PER_MWH:10,.2f} EUR/kg" if per_kg else "")

    def turn(label: str, at: float | None, amount: float, per_kg: bool = False) -> str:
        if at is not None:
            return line(label, price(at, per_kg))
        further = "higher" if bool(amount) == label.endswith("below") else "lower"
        return line(label, f"{'none':>10} ({'also at any' if amount else 'not at any'} {further} price)")

    yield f"Electricity on {advice.date}"
    yield power("deliver to the PPA", advice.deliver_mwh)
    yield power("sell", advice.sell_mwh)
    yield power("buy", advice.buy_mwh)
    yield power("curtail", advice.curtail_mwh)
    yield power("into the electrolyser", advice.electrolyse_mwh)
    yield power("out of the fuel cell", advice.generate_mwh)
    yield "Hydrogen"
    yield gas("make", advice.make_hydrogen_mwh)
    yield gas("use in the fuel cell", advice.use_hydrogen_mwh)
    yield gas("sell", advice.sell_hydrogen_mwh)
    if advice.offtake_short_mwh:
        yield gas("short of the offtake", advice.offtake_short_mwh)
    yield "Tonight"
    yield gas("stock", advice.stock_mwh)
    if advice.marginal_value is not None:
        yield line("its marginal value", price(advice.marginal_value, per_kg=True))
    yield power("still owed to the PPA", advice.owed_mwh)
    penalties = f", after {-advice.penalties_eur:,.0f} EUR of penalties" if advice.penalties_eur else ""
    yield line("the day's profit", f"{advice.profit_eur:10,.0f} EUR{penalties}")
    yield "Turning prices"
    yield turn("buy below", advice.buy_below, advice.buy_mwh)
    yield turn("store below", advice.store_below, advice.electrolyse_mwh)
    yield turn("generate above", advice.generate_above, advice.generate_mwh)
    yield turn("sell hydrogen above", advice.sell_hydrogen_above, advice.sell_hydrogen_mwh, per_kg=True)
    if advice.notes:
        yield ""
        yield from advice.notes
