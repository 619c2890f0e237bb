"""Keys in the trade's units: kg, EUR/kg and kWh/kg. Each is the twin of a key in MWh."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ghp.errors import InputError
from ghp.units import KG_PER_MWH, KWH_PER_KG


class Twin(NamedTuple):
    key: str
    convert: Callable[[float], float]
    least: float = 0

    def revert(self, value: float) -> float:
        """From the key's unit to the twin's. A twin is in proportion to its key, or in inverse proportion."""
        return value / self.convert(1) if self.convert(2) > self.convert(1) else self.convert(value)


def _mass(key: str) -> Twin:
    return Twin(key, lambda kg: kg * KWH_PER_KG / 1000)


def _price(key: str, least: float = 0) -> Twin:
    return Twin(key, lambda per_kg: per_kg * KG_PER_MWH, least)


TWINS = {
    "hydrogen.mean_per_kg": _price("hydrogen.mean", -1e300),
    "hydrogen.volatility_per_kg": _price("hydrogen.volatility"),
    "hydrogen.max_sale_kg": _mass("hydrogen.max_sale_mwh"),
    "offtake.price_per_kg": _price("offtake.price", -1e300),
    "offtake.penalty_per_kg": _price("offtake.penalty"),
    "offtake.volume_kg": _mass("offtake.volume_mwh"),
    "plant.tank_kg": _mass("plant.tank_mwh"),
    "plant.initial_stock_kg": _mass("plant.initial_stock_mwh"),
    "plant.electrolyser_kwh_per_kg": Twin(
        "plant.electrolyser_efficiency", lambda kwh: KWH_PER_KG / kwh, KWH_PER_KG
    ),
    "plant.variable_cost_per_kg": _price("plant.variable_cost"),
    "rfnbo.premium_per_kg": _price("rfnbo.premium"),
}
TWIN_OF = {twin.key: name for name, twin in TWINS.items()}


def replaced_twins(keys: Collection[str]) -> list[str]:
    """The twins that a layer with these keys must clear, as a twin wins over its key."""
    replaced = [TWIN_OF[key] for key in keys if key in TWIN_OF]
    for name in replaced:
        if name in keys:
            raise InputError(f"{name} and {TWINS[name].key} are one key in two units. Give one of them.")
    return replaced
