"""How far and how finely a scenario is solved and simulated."""

from typing import Annotated, Literal

from pydantic import Field

from ghp.scenario.fields import COUNT, FLAG, POSITIVE, Flag, Number, Section, Whole, key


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
    slot_hours: Number = key(
        "Slot",
        "h",
        "Time between decisions: whole steps of the record that divide a day",
        "a number above 0 and at most 24",
        gt=0,
        le=24,
        default=1.0,
    )
    tank_steps: Annotated[Whole, Field(ge=1)] | Literal["auto"] = key(
        "Tank steps",
        "",
        "Steps from an empty to a full tank. auto: 32 to 2048, more for a larger tank",
        f"auto or {COUNT}",
        default="auto",
    )


class Simulation(Section):
    replications: Whole = key(
        "Replications", "", "Simulated histories; 0 solves only", "a whole number, 0 or more", ge=0
    )
    years: Whole = key("Simulated years", "", "Horizons in a row in each history", COUNT, ge=1)
    seed: Whole = key("Seed", "", "Gives every case the same draws", "a whole number, 0 or more", ge=0)
    stock_distribution: Flag = key(
        "Stock distribution", "", "Also keep the stock's distribution by day", FLAG
    )
