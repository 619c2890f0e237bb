"""Which keys a model has no use for: those that it passes over, and those that it refuses."""

from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from ghp.errors import InputError, did_you_mean
from ghp.scenario.twins import TWIN_OF

if TYPE_CHECKING:
    from ghp.scenario.schema import Scenario

_getter = cache(attrgetter)


class ForeignKeys(NamedTuple):
    ignored: frozenset[str]
    refused: Mapping[str, Any]  # each with the one value that passes
    remedy: str


def _keys(**fields_by_section: str) -> frozenset[str]:
    return frozenset(
        f"{section}.{field}" for section, fields in fields_by_section.items() for field in fields.split()
    )


FOREIGN_KEYS = {
    "daily": ForeignKeys(
        _keys(record="file years mean_price swing production_scale season_days"),
        {
            "solar.mw": 0,
            "plant.import_mw": None,
            "plant.min_load": 0,
            "plant.curve_load": None,
            "plant.curve_efficiency": None,
            "plant.start_cost": 0,
            "plant.variable_cost": 0,
            "offtake.steady": False,
            "ppa.baseload_mw": 0,
            "ppa.buy_in": True,
            "rfnbo.only": False,
            "rfnbo.premium": 0,
            "rfnbo.cheap_price": 20,
            "grid.slot_hours": 1,
            "grid.tank_steps": "auto",
        },
        "Use model=hourly, or leave it out.",
    ),
    "hourly": ForeignKeys(
        _keys(
            turbine="hub_height_m cut_in_ms rated_ms cut_out_ms curve_ms curve_mw",
            wind="shape scale height_m shear_exponent",
            production="capacity_factors",
            electricity="mean persistence volatility",
            ppa="every_days",
            grid="unit_mwh tank_steps_per_unit electricity_levels production_rounding",
        ),
        {"ppa.volume_mwh": 0},
        "Its PPA is due in every hour: give ppa.baseload_mw instead.",
    ),
}


def uses_record(model: object) -> bool:
    return (
        isinstance(model, str) and model in FOREIGN_KEYS and "record.file" not in FOREIGN_KEYS[model].ignored
    )


def check_model_keys(scenario: "Scenario") -> None:
    model = scenario.model
    if model not in FOREIGN_KEYS:
        raise InputError(
            f"model is {model!r}, but must be {' or '.join(FOREIGN_KEYS)}.{did_you_mean(model, FOREIGN_KEYS)}"
        )
    for name, passing in FOREIGN_KEYS[model].refused.items():
        if _getter(name)(scenario) != passing:
            typed = TWIN_OF[name] if name in TWIN_OF and _getter(TWIN_OF[name])(scenario) else name
            raise InputError(
                f"{typed} is set, but model={model} has no such key. {FOREIGN_KEYS[model].remedy}"
            )
    if scenario.hydrogen.sales == "both" and model == "daily":
        raise InputError("hydrogen.sales is both, which model=daily does not offer. Use model=hourly.")
    if uses_record(model) and scenario.record.file is None:
        raise InputError(
            f"record.file has no value, but model={model} needs a record: prices and production by the hour. "
            "This site has none. ghp calibrate writes one if the prices and the wind or production are both "
            "hourly or finer. site=example has a made-up one."
        )
