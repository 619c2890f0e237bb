"""What the equipment costs, and on what terms. Costs are no part of a scenario or a store."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from ghp.errors import InputError
from ghp.scenario.fields import NOT_NEGATIVE, Flag, Number, Section, Whole, key, keys_of, validate

PARTS = {
    "electrolyser": "Electrolyser",
    "tank": "Tank",
    "fuel_cell": "Fuel cell",
    "wind_farm": "Wind farm",
    "solar": "Solar park",
}
STORAGE_PARTS, FARM_PARTS = ("electrolyser", "tank", "fuel_cell"), ("wind_farm", "solar")

_YEARS = "a whole number from 1 to 200"
_SHARE = "a fraction from 0 to below 1, such as 0.07 for 7%"
_SHARE_KEYS = ("discount_rate", "fixed_om", "degradation")
_TITLES = PARTS | {"stack": "Stack"}


class Part(Section):
    investment: Number = key("investment", "EUR/kW", "Price per kW of electric rating", NOT_NEGATIVE, ge=0)
    fixed_om: Number = key("fixed O&M", "", "Yearly upkeep, as a share of the investment", _SHARE, ge=0, lt=1)
    life_years: Whole = key("life", "years", "It is bought again after this", _YEARS, ge=1, le=200)


class Tank(Part):
    investment: Number = key("investment", "EUR/kWh", "Price per kWh of hydrogen held", NOT_NEGATIVE, ge=0)


class WindFarm(Part):
    variable_om: Number = key("variable O&M", "EUR/MWh", "Upkeep per MWh produced", NOT_NEGATIVE, ge=0)


class Stack(Section):
    investment: Number = key("investment", "EUR/kW", "Price of a new stack", NOT_NEGATIVE, ge=0)
    life_hours: Annotated[Number, Field(ge=1)] | None = key(
        "life", "hours", "Running hours until a new stack. null: never", "null, or a number, 1 or more"
    )
    degradation: Number = key(
        "degradation", "", "Share of the output lost per 1,000 running hours", _SHARE, ge=0, lt=1
    )


class Costs(Section):
    discount_rate: Number = key("Discount rate", "", "Real, that is, net of inflation", _SHARE, ge=0, lt=1)
    project_years: Whole = key("Project life", "years", "Years of operation", _YEARS, ge=1, le=200)
    build_years: Whole = key(
        "Building time", "years", "Between paying and operating", "a whole number from 0 to 50", ge=0, le=50
    )
    salvage: Flag = key("Salvage", "", "Credit the life that parts have left at the end", "true or false")
    grant: Number = key("Grant", "EUR", "Received at the start", NOT_NEGATIVE, ge=0)
    support_per_kg: Number = key("Support", "EUR/kg", "Paid on the hydrogen sold", NOT_NEGATIVE, ge=0)
    support_years: Whole = key(
        "Support period", "years", "How long that is paid", "a whole number from 0 to 200", ge=0, le=200
    )
    fixed_yearly: Number = key(
        "Fixed yearly costs", "EUR/year", "Land, staff, insurance, grid capacity", NOT_NEGATIVE, ge=0
    )
    electrolyser: Part
    stack: Stack
    fuel_cell: Part
    tank: Tank
    wind_farm: WindFarm
    solar: Part

    def storage_keys_by_use(self) -> list[str]:
        """The keys in force that charge or pay the storage by its running hours or its sales."""
        in_force = {
            "costs.support_per_kg": self.support_per_kg and self.support_years,
            "costs.stack.life_hours": self.stack.life_hours and self.stack.investment,
            "costs.stack.degradation": self.stack.degradation,
        }
        return [name for name, value in in_force.items() if value]


class _Config(Section):
    costs: Costs


COST_KEYS = dict(keys_of(_Config))


def cost_title(name: str) -> str:
    """'Tank investment' for costs.tank.investment."""
    return f"{_TITLES.get(name.split('.')[1], '')} {COST_KEYS[name].label}".strip()


def cost_values(costs: Costs) -> dict[str, Any]:
    """By dotted key."""
    return dict(dotted(costs.model_dump(), "costs."))


def values_taken(combinations: Iterable[Costs]) -> dict[str, list[Any]]:
    """The values that each key has among these costs."""
    each = list(map(cost_values, combinations))
    return {name: list(dict.fromkeys(values[name] for values in each)) for name in COST_KEYS}


def dotted(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in config.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def build_costs(values: Mapping[str, Any]) -> Costs:
    """From the values of all dotted keys."""
    config: dict[str, Any] = {}
    for name, value in values.items():
        *sections, field = name.split(".")
        if field in _SHARE_KEYS and type(value) in (int, float) and 1 <= value < 100:
            raise InputError(
                f"{name} is {value:g}, but must be a fraction below 1. "
                f"Did you mean {value / 100:g}, for {value:g}%?"
            )
        place = config
        for section in sections:
            place = place.setdefault(section, {})
        place[field] = value
    return validate(_Config, config).costs


def with_costs(costs: Costs, values: Mapping[str, Any]) -> Costs:
    return build_costs(cost_values(costs) | dict(values))
