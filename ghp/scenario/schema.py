"""Every key of a scenario, with its unit, meaning and limits. The defaults are in `conf/`.

Hydrogen quantities and prices are per MWh of hydrogen, at its lower heating value.
Power ratings are on the electric side.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ghp.errors import InputError, did_you_mean
from ghp.scenario.derived import with_derived_values
from ghp.scenario.fields import Flag, Number, Section, Whole, key, keys_of, validate

ANY = "a finite number"
POSITIVE = "a number above 0"
NOT_NEGATIVE = "a number, 0 or more"
COUNT = "a whole number, 1 or more"
EFFICIENCY = "a fraction above 0 and at most 1, such as 0.5 for 50%"
PERSISTENCE = "a number between -1 and 1, both excluded"
MONTHLY = "a list of 12 numbers from 0.1 to 1000, January first"

Monthly = Annotated[
    tuple[Annotated[Number, Field(ge=0.1, le=1000)], ...], Field(min_length=12, max_length=12)
]
Column = Annotated[tuple[Annotated[Number, Field(ge=0)], ...], Field(min_length=2)]
Shares = Annotated[tuple[Annotated[Number, Field(ge=0, le=1)], ...], Field(min_length=1)]


class Horizon(Section):
    days: Whole = key(
        "Horizon",
        "days",
        "Days to plan. Day 1 is 1 January",
        "a whole number from 1 to 36500",
        ge=1,
        le=36500,
    )
    end: Literal["stop", "ongoing"] = key(
        "End of horizon",
        "",
        "stop gives leftover stock no value; ongoing repeats the horizon for ever",
        "stop or ongoing",
    )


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


class Plant(Section):
    cable_mw: Number = key("Cable", "MW", "Grid connection, in each direction", NOT_NEGATIVE, ge=0)
    electrolyser_mw: Number = key("Electrolyser", "MW", "Electrolyser's electric input", NOT_NEGATIVE, ge=0)
    fuel_cell_mw: Number = key("Fuel cell", "MW", "Fuel cell's electric output", NOT_NEGATIVE, ge=0)
    round_trip_efficiency: Number = key(
        "Round-trip efficiency", "", "Only sets the defaults of the next two keys", EFFICIENCY, gt=0, le=1
    )
    electrolyser_efficiency: Number = key(
        "Electrolyser efficiency", "", "Hydrogen made per MWh in. null: √round trip", EFFICIENCY, gt=0, le=1
    )
    fuel_cell_efficiency: Number = key(
        "Fuel cell efficiency", "", "Power out per MWh of hydrogen. null: √round trip", EFFICIENCY, gt=0, le=1
    )
    tank_mwh: Number = key(
        "Tank", "MWh", "Hydrogen that the tank holds. null: 1140 / fuel cell efficiency", NOT_NEGATIVE, ge=0
    )
    initial_stock_mwh: Number = key("Initial stock", "MWh", "Hydrogen in stock on day 1", NOT_NEGATIVE, ge=0)


class Electricity(Section):
    mean: Number = key("Mean electricity price", "EUR/MWh", "Long-run mean of the daily price", ANY)
    persistence: Number = key(
        "Electricity price persistence", "", "AR(1) coefficient of the daily price", PERSISTENCE, gt=-1, lt=1
    )
    volatility: Number = key(
        "Electricity price volatility", "EUR/MWh", "Standard deviation of a day's shock", NOT_NEGATIVE, ge=0
    )
    buy_premium: Number = key("Buy premium", "EUR/MWh", "Added to the price when buying", NOT_NEGATIVE, ge=0)


class Hydrogen(Section):
    sales: Literal["market", "offtake", "none"] = key(
        "Hydrogen sales", "", "market, offtake or none", "market, offtake or none"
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
    max_sale_mwh: Number = key(
        "Sale cap",
        "MWh",
        "Most that one market sale takes. null: 171 / fuel cell efficiency",
        NOT_NEGATIVE,
        ge=0,
    )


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


class Ppa(Section):
    volume_mwh: Number = key("PPA volume", "MWh", "Power due by the end of each window", NOT_NEGATIVE, ge=0)
    every_days: Whole = key("PPA window", "days", "Length of a window", COUNT, ge=1)
    price: Number = key("PPA price", "EUR/MWh", "Paid for power delivered", ANY)
    penalty: Number = key("PPA penalty", "EUR/MWh", "Charged for power still owed", NOT_NEGATIVE, ge=0)


class Grid(Section):
    unit_mwh: Number = key(
        "Lattice unit",
        "MWh",
        "Step of production and PPA deliveries. null: 5.7 per 4.5 MW of farm",
        POSITIVE,
        gt=0,
    )
    tank_steps_per_unit: Annotated[Whole, Field(ge=1)] | Literal["auto"] = key(
        "Tank steps per unit",
        "",
        "Refines the tank alone. auto: the fewest, up to 32, that cost no capacity over 6%",
        f"auto or {COUNT}",
    )
    electricity_levels: Whole = key(
        "Electricity price levels",
        "",
        "Size of the price chain",
        "a whole number from 1 to 501",
        ge=1,
        le=501,
    )
    hydrogen_levels: Whole = key(
        "Hydrogen price levels", "", "Size of the price chain", "a whole number from 1 to 501", ge=1, le=501
    )
    production_rounding: Literal["unbiased", "up"] = key(
        "Production rounding",
        "",
        "unbiased keeps the mean; up adds about half a unit a day, to compare with the paper",
        "unbiased or up",
    )


class Simulation(Section):
    replications: Whole = key(
        "Replications", "", "Simulated histories; 0 solves only", "a whole number, 0 or more", ge=0
    )
    years: Whole = key("Simulated years", "", "Horizons in a row in each history", COUNT, ge=1)
    seed: Whole = key("Seed", "", "Gives every case the same draws", "a whole number, 0 or more", ge=0)
    stock_distribution: Flag = key(
        "Stock distribution", "", "Also keep the stock's distribution by day", "true or false"
    )


class Scenario(Section):
    """One plant, its markets and its contracts. Build it with `ghp.load_scenario`."""

    horizon: Horizon
    turbine: Turbine
    wind: Wind
    production: Production
    plant: Plant
    electricity: Electricity
    hydrogen: Hydrogen
    offtake: Offtake
    ppa: Ppa
    grid: Grid
    simulation: Simulation

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.plant.initial_stock_mwh > self.plant.tank_mwh * (1 + 1e-12):
            raise InputError(
                f"plant.initial_stock_mwh is {self.plant.initial_stock_mwh:g}, "
                f"but must be at most plant.tank_mwh, which is {self.plant.tank_mwh:g}."
            )
        if self.hydrogen.sales == "offtake" and self.offtake.volume_mwh is None:
            raise InputError("offtake.volume_mwh has no value, but hydrogen.sales=offtake needs one (MWh).")
        if self.horizon.end == "ongoing":
            periods = {
                "ppa.every_days": self.ppa.every_days if self.ppa.volume_mwh else 1,
                "hydrogen.every_days": self.hydrogen.every_days if self.hydrogen.sales != "none" else 1,
            }
            for name, days in periods.items():
                if self.horizon.days % days:
                    raise InputError(
                        f"horizon.days is {self.horizon.days}, but under horizon.end=ongoing "
                        f"it must be a multiple of {name}, which is {days}."
                    )
        return self


KEYS = dict(keys_of(Scenario))


def build_scenario(config: Mapping[str, Any]) -> Scenario:
    """Validate nested plain values, after filling in the nulls that follow from other keys."""
    return validate(Scenario, with_derived_values(config))


def value_of(scenario: Scenario, name: str) -> Any:
    section, field = name.split(".")
    return getattr(getattr(scenario, section), field)


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with some dotted keys changed. Derived values stay as they are, unless set to None."""
    config = scenario.model_dump()
    for name, value in values.items():
        if name not in KEYS:
            raise InputError(f"unknown key {name}.{did_you_mean(name, KEYS)}")
        section, field = name.split(".")
        config[section][field] = value
    return build_scenario(config)
