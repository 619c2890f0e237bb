"""Values that follow from other keys."""

import math
from collections.abc import Mapping
from typing import Any

from ghp.scenario.model_keys import uses_record
from ghp.scenario.records import locate_record
from ghp.scenario.twins import TWINS

PAPER_TURBINE_MW = 4.5
PAPER_UNIT_MWH = 5.7
# The paper counts hydrogen as the electricity that it could give back.
PAPER_TANK_ELECTRIC_MWH = 1140.0
PAPER_SALE_CAP_ELECTRIC_MWH = 171.0


def with_derived_values(config: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in which each null that has a rule is filled in.

    The values are not validated yet. A bad source counts as 1 here, so that validation blames
    the source and not the key that follows from it.
    """
    filled = {name: dict(part) if isinstance(part, Mapping) else part for name, part in config.items()}

    def section(name: str) -> dict[str, Any]:
        part = filled.get(name)
        return part if isinstance(part, dict) else {}

    def fill(part: dict[str, Any], field: str, value: float) -> None:
        if part.get(field) is None:
            part[field] = value

    for name, twin in TWINS.items():
        group, _, field = name.partition(".")
        if isinstance(value := section(group).get(field), int | float) and twin.least <= value < 1e300:
            section(group)[twin.key.partition(".")[2]] = twin.convert(value)

    record = section("record")
    if not uses_record(filled.get("model")):
        record["digest"] = None
    elif isinstance(record.get("file"), str) and not record.get("digest"):
        record["file"], record["digest"] = locate_record(record["file"])

    turbine, plant, offtake = section("turbine"), section("plant"), section("offtake")
    rating = rating_of_curve(curve := turbine.get("curve_mw"))
    fill(turbine, "rated_mw", rating)
    rated_mw = _sound(turbine["rated_mw"])
    if uses_record(filled.get("model")) and rated_mw != rating and isinstance(curve, list | tuple):
        # The record's capacity factors serve any rating. A backtest on real wind must scale as they do.
        turbine["curve_mw"] = [power / rating * rated_mw if _is_positive(power) else power for power in curve]
    farm_mw = _sound(turbine.get("count")) * rated_mw
    fill(section("grid"), "unit_mwh", PAPER_UNIT_MWH * (farm_mw / PAPER_TURBINE_MW))

    one_way = math.sqrt(_sound(plant.get("round_trip_efficiency")))
    fill(plant, "electrolyser_efficiency", one_way)
    fill(plant, "fuel_cell_efficiency", one_way)
    fuel_cell_efficiency = _sound(plant["fuel_cell_efficiency"])
    fill(plant, "tank_mwh", PAPER_TANK_ELECTRIC_MWH / fuel_cell_efficiency)
    if filled.get("model", "daily") == "daily":
        fill(section("hydrogen"), "max_sale_mwh", PAPER_SALE_CAP_ELECTRIC_MWH / fuel_cell_efficiency)
    if isinstance(volume := offtake.get("volume_electric_mwh"), int | float):
        fill(offtake, "volume_mwh", volume / fuel_cell_efficiency)
    return filled


def rating_of_curve(curve: object) -> float:
    powers = [power for power in curve if _is_positive(power)] if isinstance(curve, list | tuple) else []
    return float(max(powers, default=PAPER_TURBINE_MW))


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and 0 < value < math.inf


def _sound(value: Any) -> float:
    return float(value) if _is_positive(value) else 1.0
