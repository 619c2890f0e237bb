"""Warnings that hold on any model: slips of unit, and contracts or sales that the plant cannot serve."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from ghp.models.wind_power import mean_power_mw
from ghp.scenario.records import record_of
from ghp.scenario.schema import Scenario, value_of
from ghp.scenario.twins import TWIN_OF
from ghp.units import HOURS_PER_DAY, KG_PER_MWH
from ghp.wording import counted

# EUR/MWh. A positive value under this is more likely one per kg.
_LEAST_LIKELY = {
    "hydrogen.mean": 15,
    "offtake.price": 15,
    "offtake.penalty": 15,
    "rfnbo.premium": 5,
    "plant.variable_cost": 0.5,
}
_MOST_LIKELY_PER_KG = 30
_ABOVE = 1 + 1e-9


def plant_warnings(scenario: Scenario) -> list[str]:
    checks = (_hydrogen_units, _electricity_units, _small_cable, _unmet_offtake, _unmet_ppa, _small_tank)
    return [warning for check in checks for warning in check(scenario)]


def check_hydrogen_price(name: str, price: float) -> list[str]:
    """A warning if a price per MWh looks like one per kg."""
    if not 0 < price < _LEAST_LIKELY.get(name, _LEAST_LIKELY["hydrogen.mean"]):
        return []
    twin = f" Or give {TWIN_OF[name]}={price:g}." if name in TWIN_OF else ""
    return [
        f"{name} is taken as {price:g} EUR/MWh. If you mean EUR/kg, that is {price * KG_PER_MWH:.0f} "
        f"EUR/MWh.{twin}"
    ]


def _hydrogen_units(scenario: Scenario) -> Iterator[str]:
    hydrogen = scenario.hydrogen
    names = ["rfnbo.premium", "plant.variable_cost"]
    names += ["hydrogen.mean"] if hydrogen.on_market else []
    names += ["offtake.price", "offtake.penalty"] if hydrogen.under_offtake else []
    for name in names:
        if (per_kg := value_of(scenario, TWIN_OF[name])) is None:
            yield from check_hydrogen_price(name, value_of(scenario, name))
        elif per_kg > _MOST_LIKELY_PER_KG:
            yield (
                f"{TWIN_OF[name]} is taken as {per_kg:g} EUR/kg. If you mean EUR/MWh, give {name}={per_kg:g}."
            )


def _electricity_units(scenario: Scenario) -> Iterator[str]:
    ppa = scenario.ppa
    names = ["electricity.buy_premium", "rfnbo.cheap_price"]
    names += ["record.mean_price" if scenario.record.digest else "electricity.mean"]
    for name in names + (["ppa.price", "ppa.penalty"] if ppa.volume_mwh or ppa.baseload_mw else []):
        if 0 < (price := value_of(scenario, name) or 0) < (0.1 if name.endswith("premium") else 1):
            yield f"{name} is taken as {price:g} EUR/MWh. If you mean EUR/kWh, give {name}={1000 * price:g}."


def _small_cable(scenario: Scenario) -> Iterator[str]:
    cable_mw, farm_mw = scenario.plant.cable_mw, scenario.turbine.farm_mw + scenario.solar.mw
    if cable_mw < farm_mw / 2:
        yield (
            f"plant.cable_mw={cable_mw:g} is under half the farm's {farm_mw:g} MW, so much of its power "
            "cannot be sold. Raise plant.cable_mw if that is not meant."
        )


def _unmet_offtake(scenario: Scenario) -> Iterator[str]:
    plant, offtake, days = scenario.plant, scenario.offtake, scenario.hydrogen.every_days
    if not (scenario.hydrogen.under_offtake and offtake.volume_mwh):
        return
    hours, volume = HOURS_PER_DAY * days, offtake.volume_mwh
    unmet, period = f"{_typed(scenario, 'offtake.volume_mwh')} cannot be met:", counted(days, "day")
    lower = f"or lower {_key(scenario, 'offtake.volume_mwh')}."
    if not offtake.steady and volume > plant.tank_mwh * _ABOVE:
        tank = _key(scenario, "plant.tank_mwh")
        yield (
            f"{unmet} it is due at once, and no sale can exceed the tank "
            f"({_typed(scenario, 'plant.tank_mwh')}). Raise {tank}, {lower}"
        )
    least_made = plant.min_load * plant.electrolyser_mw * plant.electrolyser_efficiency
    if offtake.steady and least_made > (volume / hours + plant.tank_mwh / scenario.grid.slot_hours) * _ABOVE:
        yield (
            f"{unmet} at plant.min_load={plant.min_load:g} the electrolyser makes more than the customer "
            f"and the tank can take, so it never runs. Raise {_key(scenario, 'plant.tank_mwh')}, or lower "
            "plant.electrolyser_mw."
        )
    if not offtake.penalty:
        return  # A customer who takes what comes.
    needed_mw = volume / hours / plant.electrolyser_efficiency
    if needed_mw > plant.electrolyser_mw * _ABOVE:
        most = _hydrogen(scenario, hours * plant.electrolyser_mw * plant.electrolyser_efficiency)
        yield (
            f"{unmet} the electrolyser (plant.electrolyser_mw={plant.electrolyser_mw:g}) makes at most "
            f"{most} in {period}. Raise plant.electrolyser_mw, {lower}"
        )
    elif needed_mw > plant.most_import_mw and needed_mw > (
        supply := plant.most_import_mw + _farm_mw(scenario)
    ):
        limit = "plant.cable_mw" if plant.import_mw is None else "plant.import_mw"
        yield (
            f"{unmet} it takes {needed_mw:.3g} MW, but the farm and the cable "
            f"({limit}={plant.most_import_mw:g}) supply {supply:.3g} MW on average. Raise {limit}, {lower}"
        )


def _unmet_ppa(scenario: Scenario) -> Iterator[str]:
    plant, ppa = scenario.plant, scenario.ppa
    if ppa.volume_mwh:
        name, hours = "ppa.volume_mwh", HOURS_PER_DAY * ppa.every_days
        unit = f"MWh in {counted(ppa.every_days, 'day')}"
    else:
        name, hours, unit = "ppa.baseload_mw", 1, "MW"
    due = value_of(scenario, name)
    if not due or (ppa.baseload_mw and ppa.buy_in):
        return
    bought_mw = min(plant.fuel_cell_mw, plant.round_trip * min(plant.electrolyser_mw, plant.most_import_mw))
    if due > hours * plant.cable_mw * _ABOVE:
        yield (
            f"{name}={due:g} cannot be met: the cable (plant.cable_mw={plant.cable_mw:g}) carries at most "
            f"{hours * plant.cable_mw:,.{0 if hours > 1 else 2}f} {unit}. Raise plant.cable_mw, or lower "
            f"{name}."
        )
    elif due > hours * bought_mw and due > (most := hours * (_farm_mw(scenario) + bought_mw)):
        parts = "the farm and the fuel cell give" if bought_mw else "the farm gives"
        yield (
            f"{name}={due:g} cannot be met: on average {parts} at most {most:,.{0 if hours > 1 else 2}f} "
            f"{unit}. Raise turbine.count, or lower {name}."
        )


def _small_tank(scenario: Scenario) -> Iterator[str]:
    """On real hours the electrolyser runs all day, but what is sold in the evening must wait in the tank."""
    plant, hydrogen, offtake = scenario.plant, scenario.hydrogen, scenario.offtake
    if not (scenario.record.digest and hydrogen.on_market):
        return
    piped = (
        (offtake.volume_mwh or 0) / hydrogen.every_days if hydrogen.under_offtake and offtake.steady else 0
    )
    output = HOURS_PER_DAY * plant.electrolyser_mw * plant.electrolyser_efficiency - piped
    if plant.tank_mwh * _ABOVE < min(output, hydrogen.sale_cap_mwh):
        yield (
            f"{_typed(scenario, 'plant.tank_mwh')} limits the sales: hydrogen leaves in the evening, and a "
            f"day's output is up to {_hydrogen(scenario, output)}. Raise "
            f"{_key(scenario, 'plant.tank_mwh')}. For a pipeline that takes what comes, give "
            "hydrogen.sales=offtake offtake.steady=true offtake.penalty=0 and a large volume."
        )


def _farm_mw(scenario: Scenario) -> float:
    """Its mean output."""
    turbine = scenario.turbine
    if scenario.record.digest:
        record = record_of(scenario)
        wind = np.minimum(record.capacity_factor * scenario.record.production_scale, 1).mean()
        sun = 0 if record.solar_capacity_factor is None else record.solar_capacity_factor.mean()
        return float(turbine.farm_mw * wind + scenario.solar.mw * sun)
    if months := scenario.production.capacity_factors:
        return turbine.farm_mw * fmean(map(fmean, months))
    return float(mean_power_mw(turbine, scenario.wind).mean())


def _key(scenario: Scenario, name: str) -> str:
    """In the spelling that the user chose."""
    return name if value_of(scenario, TWIN_OF[name]) is None else TWIN_OF[name]


def _typed(scenario: Scenario, name: str) -> str:
    return f"{_key(scenario, name)}={value_of(scenario, _key(scenario, name)):.6g}"


def _hydrogen(scenario: Scenario, mwh: float) -> str:
    return f"{mwh * KG_PER_MWH:,.0f} kg" if scenario.in_kg else f"{mwh:,.{0 if mwh >= 10 else 2}f} MWh"
