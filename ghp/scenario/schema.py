"""A scenario: all its sections together, and its values by dotted key."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from ghp.errors import InputError, did_you_mean
from ghp.scenario.derived import with_derived_values
from ghp.scenario.fields import Section, key, keys_of, validate
from ghp.scenario.model_keys import check_model_keys
from ghp.scenario.sections.method import Grid, Horizon, Simulation
from ghp.scenario.sections.plant import Plant
from ghp.scenario.sections.sales import Hydrogen, Offtake, Ppa, Rfnbo
from ghp.scenario.sections.site import Electricity, Production, RecordChoice, Solar, Turbine, Wind
from ghp.scenario.twins import TWIN_OF, TWINS


class Scenario(Section):
    """One plant, its markets and its contracts. Build it with `ghp.load_scenario`."""

    model: str = key(
        "Model", "", "daily: the paper's. hourly: real days from a record", "daily or hourly", default="daily"
    )
    horizon: Horizon
    turbine: Turbine
    wind: Wind
    production: Production
    solar: Solar = Solar()
    record: RecordChoice = RecordChoice()
    plant: Plant
    electricity: Electricity
    hydrogen: Hydrogen
    offtake: Offtake
    ppa: Ppa
    rfnbo: Rfnbo = Rfnbo()
    grid: Grid
    simulation: Simulation

    @property
    def in_kg(self) -> bool:
        """Whether any hydrogen key was given in the trade's units."""
        return any(value_of(self, name) is not None for name in TWINS)

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        check_model_keys(self)
        if self.hydrogen.under_offtake and self.offtake.volume_mwh is None:
            raise InputError(
                f"offtake.volume_mwh has no value, but hydrogen.sales={self.hydrogen.sales} needs one (MWh), "
                "or offtake.volume_kg."
            )
        if self.horizon.end == "ongoing":
            periods = {
                "ppa.every_days": self.ppa.every_days if self.ppa.volume_mwh else 1,
                "hydrogen.every_days": self.hydrogen.every_days if self.sells_in_the_evening else 1,
            }
            for name, days in periods.items():
                if self.horizon.days % days:
                    raise InputError(
                        f"horizon.days is {self.horizon.days}, but under horizon.end=ongoing "
                        f"it must be a multiple of {name}, which is {days}."
                    )
        return self

    @property
    def sells_in_the_evening(self) -> bool:
        return self.hydrogen.on_market or (self.hydrogen.under_offtake and not self.offtake.steady)


KEYS = dict(keys_of(Scenario))
# For `with_values`: the farm and its PPA alone.
NO_STORAGE = {
    "plant.tank_mwh": 0,
    "plant.initial_stock_mwh": 0,
    "plant.electrolyser_mw": 0,
    "plant.fuel_cell_mw": 0,
    "hydrogen.sales": "none",
}
_SECTIONS = {
    name: field.annotation.model_fields
    for name, field in Scenario.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, Section)
}
_FLAT_NAMES = ["model", *(f"{section}.{field}" for section, fields in _SECTIONS.items() for field in fields)]


def build_scenario(config: Mapping[str, Any]) -> Scenario:
    """Validate nested plain values, after filling in what follows from other keys."""
    return validate(Scenario, with_derived_values(config))


def value_of(scenario: Scenario, name: str) -> Any:
    section, _, field = name.partition(".")
    part = getattr(scenario, section)
    return getattr(part, field) if field else part


def flat_values(scenario: Scenario) -> dict[str, Any]:
    """By dotted key, with `record.digest`."""
    values = [scenario.model]
    for section in _SECTIONS:
        values += vars(getattr(scenario, section)).values()
    return dict(zip(_FLAT_NAMES, values, strict=True))


def differing_keys(one: Scenario, other: Scenario) -> list[str]:
    """`record.file` differs if its content does, wherever it lies."""
    ones, others = flat_values(one), flat_values(other)
    for values in (ones, others):
        values["record.file"] = values["record.digest"]
    return [name for name in KEYS if ones[name] != others[name]]


def distinguishing_values(config: Mapping[str, Any]) -> list[Any]:
    """Each section of a config, without the keys that are at a default which the schema declares.

    So a new key leaves the names of stores as they are. So does a record that has moved.
    """
    sections = []
    for section, declared in Scenario.model_fields.items():
        part, fields = config[section], _SECTIONS.get(section)
        if fields and isinstance(part, Mapping):
            part = {
                name: value
                for name, value in part.items()
                if (section, name) != ("record", "file")
                and (name not in fields or value != fields[name].default)
            }
        sections += [part] if part and part != declared.default else []
    return sections


def changed_config(config: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested plain values, with those of some dotted keys changed."""
    changed = dict(config)
    for name, value in values.items():
        section, _, field = name.partition(".")
        changed[section] = {**changed[section], field: value} if field else value
    return changed


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with some dotted keys changed. Derived values stay as they are, unless set to None."""
    for name in values.keys() - KEYS.keys():
        raise InputError(f"unknown key {name}.{did_you_mean(name, KEYS)}")
    outdated = [TWIN_OF[name] for name in values if name in TWIN_OF]
    outdated += ["record.digest"] if "record.file" in values else []
    return build_scenario(changed_config(scenario.model_dump(), dict.fromkeys(outdated) | dict(values)))
