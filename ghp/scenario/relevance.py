"""Which keys a scenario's results do not depend on."""

import hashlib
import json
import math

from ghp.scenario.model_keys import FOREIGN_KEYS
from ghp.scenario.schema import KEYS, Scenario, flat_values
from ghp.scenario.twins import TWIN_OF, TWINS

_CUBIC_CURVE = {"turbine.cut_in_ms", "turbine.rated_ms", "turbine.cut_out_ms"}
_WIND = {name for name in KEYS if name.startswith("wind.")} | {"turbine.hub_height_m"}
_OFFTAKE = {name for name in KEYS if name.startswith("offtake.")}
_HYDROGEN_CHAIN = {"hydrogen.persistence", "grid.hydrogen_levels"}
_MARKET = _HYDROGEN_CHAIN | {"hydrogen.mean", "hydrogen.volatility", "hydrogen.max_sale_mwh"}
# These act only through the values that follow from them.
_INDIRECT = {"plant.round_trip_efficiency", "offtake.volume_electric_mwh", "record.file", *TWINS}


def unused_keys(scenario: Scenario) -> set[str]:
    """Keys whose value has no bearing on this scenario's results."""
    plant, hydrogen, offtake, ppa = scenario.plant, scenario.hydrogen, scenario.offtake, scenario.ppa
    one_way = math.sqrt(plant.round_trip_efficiency)
    as_hydrogen = (offtake.volume_electric_mwh or 0) / plant.fuel_cell_efficiency
    no_storage = plant.tank_mwh == plant.electrolyser_mw == plant.fuel_cell_mw == 0
    rules = [
        (scenario.production.capacity_factors is not None, _WIND | _CUBIC_CURVE),
        (scenario.turbine.curve_ms is not None, _CUBIC_CURVE),
        (not hydrogen.on_market, _MARKET),
        (not hydrogen.under_offtake, _OFFTAKE),
        (hydrogen.sales == "none", {"hydrogen.every_days", "rfnbo.premium"}),
        (hydrogen.volatility == 0, _HYDROGEN_CHAIN),
        (scenario.electricity.volatility == 0, {"electricity.persistence", "grid.electricity_levels"}),
        (
            ppa.volume_mwh == ppa.baseload_mw == 0,
            {"ppa.every_days", "ppa.price", "ppa.penalty", "ppa.buy_in"},
        ),
        (offtake.volume_mwh != as_hydrogen, {"offtake.volume_electric_mwh"}),
        (
            one_way not in (plant.electrolyser_efficiency, plant.fuel_cell_efficiency),
            {"plant.round_trip_efficiency"},
        ),
        (no_storage, {"plant.electrolyser_efficiency"}),
        (no_storage and not ppa.baseload_mw, {"electricity.buy_premium"}),
        (scenario.simulation.replications == 0, {"simulation.years", "simulation.seed"}),
    ]
    foreign = FOREIGN_KEYS[scenario.model]
    unused = set().union(foreign.ignored, foreign.refused, *(names for applies, names in rules if applies))
    return unused | {TWIN_OF[name] for name in unused & TWIN_OF.keys()}


def no_effect(key: str, scenario: Scenario) -> str:
    """The warning for an unused key that was typed."""
    instead = ""
    if key.startswith(("wind.", "turbine.")) and scenario.production.capacity_factors:
        instead = " The site's production.capacity_factors replace it: calibrate again to change them."
    elif key.startswith("electricity.") and key in FOREIGN_KEYS[scenario.model].ignored:
        instead = " The prices are the record's, which record.mean_price and record.swing rescale."
    return f"{key} has no effect, as no case here uses it.{instead}"


def problem_id(scenario: Scenario) -> str:
    """A digest that scenarios share when they differ in unused keys alone."""
    ignored = unused_keys(scenario) | _INDIRECT
    used = [item for item in flat_values(scenario).items() if item[0] not in ignored]
    return hashlib.blake2b(json.dumps(used).encode(), digest_size=16).hexdigest()
