"""The cable, the electrolyser, the tank and the fuel cell."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from ghp.errors import InputError
from ghp.scenario.fields import EFFICIENCY, NOT_NEGATIVE, Number, Section, key, twin
from ghp.units import KWH_PER_KG

Points = Annotated[tuple[Annotated[Number, Field(gt=0)], ...], Field(min_length=1)]
_SLACK = 1e-9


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
    import_mw: Number | None = key(
        "Import limit", "MW", "Most that may be bought. null: the cable", NOT_NEGATIVE, ge=0, default=None
    )
    min_load: Number = key(
        "Minimum load",
        "",
        "A running electrolyser takes at least this share of its rating",
        "a fraction from 0 to 1, such as 0.15 for 15%",
        ge=0,
        le=1,
        default=0.0,
    )
    curve_load: Points | None = key(
        "Part-load curve, loads",
        "",
        "Shares of the electrolyser's rating",
        "null, or a rising list of fractions above 0 that ends at 1",
        default=None,
    )
    curve_efficiency: Points | None = key(
        "Part-load curve, efficiencies",
        "",
        "Efficiency at each of curve_load, over that at full load",
        "null, or a list of numbers above 0 that ends at 1",
        default=None,
    )
    start_cost: Number = key(
        "Start cost",
        "EUR/MW",
        "For each start, per MW of electrolyser. Needs min_load",
        NOT_NEGATIVE,
        ge=0,
        default=0.0,
    )
    variable_cost: Number = key(
        "Variable cost",
        "EUR/MWh",
        "Water, compression and wear, for hydrogen made",
        NOT_NEGATIVE,
        ge=0,
        default=0.0,
    )
    tank_kg: Number | None = twin("Tank", "kg", "tank_mwh", ge=0)
    initial_stock_kg: Number | None = twin("Initial stock", "kg", "initial_stock_mwh", ge=0)
    electrolyser_kwh_per_kg: Number | None = twin(
        "Electrolyser consumption",
        "kWh/kg",
        "electrolyser_efficiency",
        f"a number, {KWH_PER_KG} or more",
        ge=KWH_PER_KG,
    )
    variable_cost_per_kg: Number | None = twin("Variable cost", "EUR/kg", "variable_cost", ge=0)

    @property
    def round_trip(self) -> float:
        """The one that runs, whatever `round_trip_efficiency` says."""
        return self.electrolyser_efficiency * self.fuel_cell_efficiency

    @property
    def most_import_mw(self) -> float:
        return self.cable_mw if self.import_mw is None else self.import_mw

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if self.initial_stock_mwh > self.tank_mwh * (1 + 1e-12):
            stock = "initial_stock_mwh" if self.initial_stock_kg is None else "initial_stock_kg"
            tank = "tank_mwh" if self.tank_kg is None else "tank_kg"
            raise InputError(
                f"plant.{stock} is {getattr(self, stock):g}, "
                f"but must be at most plant.{tank}, which is {getattr(self, tank):g}."
            )
        if self.most_import_mw > self.cable_mw:
            raise InputError(
                f"plant.import_mw is {self.import_mw:g}, but must be at most plant.cable_mw, which is "
                f"{self.cable_mw:g}."
            )
        if self.start_cost and not self.min_load:
            raise InputError(
                f"plant.start_cost is {self.start_cost:g}, but needs a plant.min_load above 0, such as 0.1. "
                "Without one the electrolyser would idle for free, and never start again."
            )
        return self

    @model_validator(mode="after")
    def _curve_is_sound(self) -> Self:
        loads, relative = self.curve_load or (), self.curve_efficiency or ()
        if len(loads) != len(relative):
            raise InputError(
                f"plant.curve_load has {len(loads)} values and plant.curve_efficiency has {len(relative)}, "
                "but they must have equally many."
            )
        for name, points in (("curve_load", loads), ("curve_efficiency", relative)):
            if points and abs(points[-1] - 1) > _SLACK:
                raise InputError(
                    f"plant.{name} ends at {points[-1]:g}, but must end at 1, as it is relative to full load."
                )
        for (low, at_low), (high, at_high) in pairwise(zip(loads, relative, strict=True)):
            if high <= low:
                raise InputError(f"plant.curve_load goes from {low:g} to {high:g}, but must rise.")
            if high * at_high <= low * at_low:
                raise InputError(
                    f"plant.curve_efficiency falls from {at_low:g} to {at_high:g} between the loads {low:g} "
                    f"and {high:g}, so more power would make no more hydrogen. The output must rise with "
                    "the load."
                )
        if (best := max(relative, default=1)) * self.electrolyser_efficiency > 1 + _SLACK:
            raise InputError(
                f"plant.curve_efficiency reaches {best:g}, which with "
                f"plant.electrolyser_efficiency={self.electrolyser_efficiency:g} makes more hydrogen than "
                "the power put in. Lower one of them."
            )
        return self
