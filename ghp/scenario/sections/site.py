"""The farm, its weather and its electricity prices."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ghp.errors import InputError
from ghp.scenario.fields import ANY, COUNT, NOT_NEGATIVE, PERSISTENCE, POSITIVE, Number, Section, Whole, key

MONTHLY = "a list of 12 numbers from 0.1 to 1000, January first"

Monthly = Annotated[
    tuple[Annotated[Number, Field(ge=0.1, le=1000)], ...], Field(min_length=12, max_length=12)
]
Column = Annotated[tuple[Annotated[Number, Field(ge=0)], ...], Field(min_length=2)]
Shares = Annotated[tuple[Annotated[Number, Field(ge=0, le=1)], ...], Field(min_length=1)]


def _sorted_years(years: Any) -> Any:
    if years in (None, "all"):
        return None
    listed = years if isinstance(years, list | tuple) else [years]
    return sorted(set(listed)) if all(isinstance(year, int | float) for year in listed) else years


Years = Annotated[
    Annotated[tuple[Annotated[Whole, Field(ge=1, le=9999)], ...], Field(min_length=1)] | None,
    BeforeValidator(_sorted_years),
]


class Turbine(Section):
    count: Whole = key("Turbines", "", "Number of turbines", COUNT, ge=1)
    rated_mw: Number = key(
        "Turbine rating", "MW", "Rating of one turbine. null: the peak of curve_mw, or 4.5", POSITIVE, gt=0
    )
    hub_height_m: Number = key("Hub height", "m", "Height of the hub", POSITIVE, gt=0)
    cut_in_ms: Number = key("Cut-in speed", "m/s", "The cubic power curve starts here", NOT_NEGATIVE, ge=0)
    rated_ms: Number = key("Rated speed", "m/s", "The cubic power curve reaches the rating", POSITIVE, gt=0)
    cut_out_ms: Number = key("Cut-out speed", "m/s", "The cubic power curve ends here", POSITIVE, gt=0)
    curve_ms: Column | None = key(
        "Power curve speeds",
        "m/s",
        "Hub speeds of a tabulated power curve, which replaces the cubic one",
        "null, or a rising list of two or more speeds, 0 or more",
    )
    curve_mw: Column | None = key(
        "Power curve output",
        "MW",
        "One turbine's output at curve_ms: linear in between, 0 outside",
        "null, or a list of two or more powers, 0 or more",
    )

    @property
    def farm_mw(self) -> float:
        return self.count * self.rated_mw

    @model_validator(mode="after")
    def _curve_is_sound(self) -> Self:
        if not self.cut_in_ms < self.rated_ms <= self.cut_out_ms:
            raise InputError(
                f"turbine.cut_in_ms, turbine.rated_ms and turbine.cut_out_ms are {self.cut_in_ms:g}, "
                f"{self.rated_ms:g} and {self.cut_out_ms:g}, but must rise in that order."
            )
        speeds, powers = self.curve_ms or (), self.curve_mw or ()
        if len(speeds) != len(powers):
            raise InputError(
                f"turbine.curve_ms has {len(speeds)} values and turbine.curve_mw has {len(powers)}, "
                "but they must have equally many."
            )
        for slower, faster in pairwise(speeds):
            if faster <= slower:
                raise InputError(f"turbine.curve_ms goes from {slower:g} to {faster:g}, but must rise.")
        if powers and abs(max(powers) - self.rated_mw) > 1e-9 * self.rated_mw:
            raise InputError(
                f"turbine.rated_mw is {self.rated_mw:g}, but turbine.curve_mw peaks at {max(powers):g} MW. "
                "Leave turbine.rated_mw at null, or scale the curve."
            )
        return self


class Wind(Section):
    shape: Monthly = key("Weibull shape", "", "Weibull shape of the daily mean speed, by month", MONTHLY)
    scale: Monthly = key("Weibull scale", "m/s", "Weibull scale of the daily mean speed, by month", MONTHLY)
    height_m: Number = key("Height of wind data", "m", "Height at which those laws hold", POSITIVE, gt=0)
    shear_exponent: Number = key(
        "Wind shear exponent",
        "",
        "Speed at the hub is (hub height / height_m) to this power times larger",
        "a number from 0 to 1",
        ge=0,
        le=1,
    )


class Production(Section):
    capacity_factors: Annotated[tuple[Shares, ...], Field(min_length=12, max_length=12)] | None = key(
        "Daily capacity factors",
        "",
        "For each month, equally likely days as shares of 24 h at the farm's rating. "
        "Replaces the wind laws and the power curve",
        "null, or 12 lists of numbers from 0 to 1, January first",
    )


class Electricity(Section):
    mean: Number = key("Mean electricity price", "EUR/MWh", "Long-run mean of the daily price", ANY)
    persistence: Number = key(
        "Electricity price persistence", "", "AR(1) coefficient of the daily price", PERSISTENCE, gt=-1, lt=1
    )
    volatility: Number = key(
        "Electricity price volatility", "EUR/MWh", "Standard deviation of a day's shock", NOT_NEGATIVE, ge=0
    )
    buy_premium: Number = key("Buy premium", "EUR/MWh", "Added to the price when buying", NOT_NEGATIVE, ge=0)


class Solar(Section):
    mw: Number = key(
        "Solar park", "MW", "A solar park behind the same meter", NOT_NEGATIVE, ge=0, default=0.0
    )


class RecordChoice(Section):
    file: str | None = key(
        "Record",
        "",
        "CSV of time, price, capacity_factor and perhaps solar_capacity_factor",
        "a path",
        default=None,
    )
    # Of the file's content, which is what results depend on. It follows from the file, and is no key.
    digest: str | None = None
    years: Years = key(
        "Years of the record",
        "",
        "The years to draw days from. null: all",
        "all, a year or a list of years",
        default=None,
    )
    mean_price: Number | None = key(
        "Mean price of the record",
        "EUR/MWh",
        "Scales each year's prices to this mean",
        POSITIVE,
        gt=0,
        default=None,
    )
    swing: Number = key(
        "Price swing", "", "Scales each price's distance from the mean", NOT_NEGATIVE, ge=0, default=1.0
    )
    production_scale: Number = key(
        "Production scale", "", "Scales the wind's capacity factor, up to 1", NOT_NEGATIVE, ge=0, default=1.0
    )
    season_days: Annotated[Whole, Field(ge=0, le=182)] | Literal["auto"] = key(
        "Season's half-width",
        "days",
        "A date draws on the record's days this near to it. auto: 7 to 45, fewer for a longer record",
        "auto or a whole number from 0 to 182",
        default="auto",
    )
