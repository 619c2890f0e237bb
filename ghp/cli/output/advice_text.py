"""Advice as the terminal shows it."""

import math
from collections.abc import Iterable, Iterator

from ghp.cli.output.ledger_export import aligned
from ghp.models.real_days.advice import Advice, DayAdvice, ScheduleAdvice
from ghp.units import KG_PER_MWH


def in_words(advice: Advice) -> Iterator[str]:
    if isinstance(advice, ScheduleAdvice):
        yield from _schedule(advice)
        yield ""
    yield f"Electricity on {advice.date}"
    yield _power("deliver to the PPA", advice.deliver_mwh)
    yield _power("sell", advice.sell_mwh)
    yield _power("buy", advice.buy_mwh)
    if isinstance(advice, ScheduleAdvice) and (bought_in := advice.schedule["energy_bought_in"].sum()):
        yield _power("buy in for the PPA", bought_in)
    yield _power("curtail", advice.curtail_mwh)
    yield _power("into the electrolyser", advice.electrolyse_mwh)
    yield _power("out of the fuel cell", advice.generate_mwh)
    yield "Hydrogen"
    yield _gas("make", advice.make_hydrogen_mwh)
    yield _gas("use in the fuel cell", advice.use_hydrogen_mwh)
    yield _gas("sell", advice.sell_hydrogen_mwh)
    if advice.offtake_short_mwh:
        yield _gas("short of the offtake", advice.offtake_short_mwh)
    if isinstance(advice, ScheduleAdvice):
        yield "The evening's sale"
        yield _gas("to the offtake", advice.evening_offtake_mwh)
        yield _gas("on the market", advice.evening_market_mwh)
        if advice.sell_hydrogen_above is not None:
            yield _line("sell hydrogen above", _price(advice.sell_hydrogen_above, per_kg=True))
    yield "Tonight"
    yield _gas("stock", advice.stock_mwh)
    if advice.marginal_value is not None:
        yield _line("its marginal value", _price(advice.marginal_value, per_kg=True))
    if isinstance(advice, DayAdvice):
        yield _power("still owed to the PPA", advice.owed_mwh)
    if isinstance(advice, ScheduleAdvice):
        yield _line("the electrolyser", f"{'runs' if advice.running else 'is off':>10}")
    penalties = f", after {-advice.penalties_eur:,.0f} EUR of penalties" if advice.penalties_eur else ""
    yield _line("the day's profit", f"{advice.profit_eur:10,.0f} EUR{penalties}")
    if isinstance(advice, DayAdvice):
        yield "Turning prices"
        yield _turn("buy below", advice.buy_below, advice.buy_mwh)
        yield _turn("store below", advice.store_below, advice.electrolyse_mwh)
        yield _turn("generate above", advice.generate_above, advice.generate_mwh)
        yield _turn("sell hydrogen above", advice.sell_hydrogen_above, advice.sell_hydrogen_mwh, per_kg=True)
    if advice.notes:
        yield ""
        yield from advice.notes


def _schedule(advice: ScheduleAdvice) -> Iterator[str]:
    slots, unit = advice.schedule, advice.hydrogen_unit
    per_mwh = KG_PER_MWH if unit == "kg" else 1
    exported = slots["energy_sold"] + slots["energy_delivered"] - slots["energy_bought"]

    def power(mwh: Iterable[float]) -> list[str]:
        return [f"{round(each / advice.slot_hours, 2) + 0.0:,.2f}" for each in mwh]

    def prices(eur: Iterable[float]) -> list[str]:
        return ["" if math.isnan(each) else f"{each:,.2f}" for each in eur]

    def bids(bid: str, machine: str) -> list[str]:
        return [
            text or ("always" if round(mwh, 9) else "never")
            for text, mwh in zip(prices(slots[bid]), slots[machine], strict=True)
        ]

    columns = [
        ["", "", "Time", *(f"{time:%H:%M}" for time in slots.index)],
        ["", "Price", "EUR/MWh", *prices(slots["electricity_price"])],
        ["", "Production", "MW", *power(slots["energy_produced"])],
        ["", "Electrolyser", "MW", *power(slots["energy_electrolysed"])],
        ["Fuel", "cell", "MW", *power(slots["energy_generated"])],
        ["Net", "export", "MW", *power(exported)],
        ["", "Curtailed", "MW", *power(slots["energy_curtailed"])],
        ["", "Stock", unit, *(f"{each * per_mwh:,.{0 if unit == 'kg' else 2}f}" for each in slots["stock"])],
        ["Stock", "value", f"EUR/{unit}", *prices(slots["stock_value"] / per_mwh)],
        ["Run", "below", "EUR/MWh", *bids("run_below", "energy_electrolysed")],
        ["Buy", "below", "EUR/MWh", *bids("buy_below", "energy_bought")],
        ["Generate", "above", "EUR/MWh", *bids("generate_above", "energy_generated")],
    ]
    yield f"Schedule for {advice.date}"
    yield from aligned(list(zip(*columns, strict=True)), gap=2)


def _line(label: str, text: str) -> str:
    return f"  {label:<26}{text}"


def _power(label: str, mwh: float) -> str:
    return _line(label, f"{mwh:10,.2f} MWh")


def _gas(label: str, mwh: float) -> str:
    return f"{_power(label, mwh)}{mwh * KG_PER_MWH:14,.0f} kg"


def _price(eur: float, per_kg: bool) -> str:
    return f"{eur:10,.2f} EUR/MWh" + (f"{eur / KG_PER_MWH:10,.2f} EUR/kg" if per_kg else "")


def _turn(label: str, at: float | None, amount: float, per_kg: bool = False) -> str:
    if at is not None:
        return _line(label, _price(at, per_kg))
    further = "higher" if bool(amount) == label.endswith("below") else "lower"
    return _line(label, f"{'none':>10} ({'also at any' if amount else 'not at any'} {further} price)")
