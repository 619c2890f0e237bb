"""The hydrogen market, the contracts and the rules for green hydrogen."""

import math
from typing import Literal

from ghp.scenario.fields import (
    ANY,
    COUNT,
    FLAG,
    NOT_NEGATIVE,
    PERSISTENCE,
    Flag,
    Number,
    Section,
    Whole,
    key,
    twin,
)


class Hydrogen(Section):
    sales: Literal["market", "offtake", "both", "none"] = key(
        "Hydrogen sales",
        "",
        "market, offtake, none, or both: the offtake first, and the market for the rest",
        "market, offtake, both or none",
    )
    every_days: Whole = key(
        "Hydrogen sale interval", "days", "Hydrogen leaves on days that are multiples of this", COUNT, ge=1
    )
    mean: Number = key("Mean hydrogen price", "EUR/MWh", "Long-run mean market price; 150 is 5 EUR/kg", ANY)
    persistence: Number = key(
        "Hydrogen price persistence", "", "AR(1) coefficient of the market price", PERSISTENCE, gt=-1, lt=1
    )
    volatility: Number = key(
        "Hydrogen price volatility", "EUR/MWh", "Standard deviation of a day's shock", NOT_NEGATIVE, ge=0
    )
    max_sale_mwh: Number | None = key(
        "Sale cap",
        "MWh",
        "Most that one market sale takes. null: 171 / fuel cell efficiency if daily, else no cap",
        NOT_NEGATIVE,
        ge=0,
    )
    mean_per_kg: Number | None = twin("Mean hydrogen price", "EUR/kg", "mean", ANY)
    volatility_per_kg: Number | None = twin("Hydrogen price volatility", "EUR/kg", "volatility", ge=0)
    max_sale_kg: Number | None = twin("Sale cap", "kg", "max_sale_mwh", ge=0)

    @property
    def on_market(self) -> bool:
        return self.sales in ("market", "both")

    @property
    def under_offtake(self) -> bool:
        return self.sales in ("offtake", "both")

    @property
    def sale_cap_mwh(self) -> float:
        return math.inf if self.max_sale_mwh is None else self.max_sale_mwh


class Offtake(Section):
    volume_electric_mwh: Number | None = key(
        "Offtake volume, as electricity",
        "MWh",
        "The volume counted as the power it could give back. Only sets the default of the next key",
        NOT_NEGATIVE,
        ge=0,
    )
    volume_mwh: Number | None = key(
        "Offtake volume",
        "MWh",
        "Hydrogen due on each sale day. null: volume_electric_mwh / fuel cell efficiency",
        NOT_NEGATIVE,
        ge=0,
    )
    price: Number = key("Offtake price", "EUR/MWh", "Paid for hydrogen delivered", ANY)
    penalty: Number = key("Offtake penalty", "EUR/MWh", "Charged for hydrogen short", NOT_NEGATIVE, ge=0)
    steady: Flag = key(
        "Steady offtake",
        "",
        "The customer draws evenly through all hours, as from a pipe",
        FLAG,
        default=False,
    )
    volume_kg: Number | None = twin("Offtake volume", "kg", "volume_mwh", ge=0)
    price_per_kg: Number | None = twin("Offtake price", "EUR/kg", "price", ANY)
    penalty_per_kg: Number | None = twin("Offtake penalty", "EUR/kg", "penalty", ge=0)


class Ppa(Section):
    volume_mwh: Number = key("PPA volume", "MWh", "Power due by the end of each window", NOT_NEGATIVE, ge=0)
    every_days: Whole = key("PPA window", "days", "Length of a window", COUNT, ge=1)
    price: Number = key("PPA price", "EUR/MWh", "Paid for power delivered", ANY)
    penalty: Number = key("PPA penalty", "EUR/MWh", "Charged for power still owed", NOT_NEGATIVE, ge=0)
    baseload_mw: Number = key(
        "PPA baseload", "MW", "Power due in every hour", NOT_NEGATIVE, ge=0, default=0.0
    )
    buy_in: Flag = key(
        "PPA buy-in", "", "What the baseload lacks may be bought on the market", FLAG, default=True
    )


class Rfnbo(Section):
    only: Flag = key("Green power only", "", "Buy only at or under cheap_price", FLAG, default=False)
    premium: Number = key(
        "Green premium",
        "EUR/MWh",
        "Earned on the hydrogen that counts as green",
        NOT_NEGATIVE,
        ge=0,
        default=0.0,
    )
    cheap_price: Number = key(
        "Price of green power", "EUR/MWh", "At or under it, bought power counts as green", ANY, default=20.0
    )
    premium_per_kg: Number | None = twin("Green premium", "EUR/kg", "premium", ge=0)
