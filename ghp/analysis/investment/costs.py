"""The `costs` config group: what the equipment costs. It is no part of a scenario or a store."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ghp.errors import InputError, did_you_mean, warn
from ghp.files.decoding import read_text
from ghp.scenario.config_files import ConfigFolders, find_file, parse_mapping, yaml_files
from ghp.scenario.fields import Number, Section, Whole, key, keys_of, validate
from ghp.scenario.overrides import parse_overrides
from ghp.scenario.schema import KEYS, NOT_NEGATIVE

_YEARS = "a whole number from 1 to 200"
_SHARE = "a fraction from 0 to below 1, such as 0.07 for 7%"
_SHARE_KEYS = ("discount_rate", "fixed_om")
# By unit. Values outside these, but for 0, are taken, but are more often a slip of unit than meant.
_USUAL = {"": (0, 0.3), "EUR/kW": (20, 20_000), "EUR/kWh": (0.1, 1000)}
_USUAL_UPKEEP = (0, 0.2)


class Part(Section):
    investment: Number = key("Investment", "EUR/kW", "Price per kW of electric rating", NOT_NEGATIVE, ge=0)
    fixed_om: Number = key("Fixed O&M", "", "Yearly upkeep, as a share of the investment", _SHARE, ge=0, lt=1)
    life_years: Whole = key("Life", "years", "It is bought again after this", _YEARS, ge=1, le=200)


class Tank(Part):
    investment: Number = key("Investment", "EUR/kWh", "Price per kWh of hydrogen held", NOT_NEGATIVE, ge=0)


class Costs(Section):
    discount_rate: Number = key("Discount rate", "", "Real, that is, net of inflation", _SHARE, ge=0, lt=1)
    project_years: Whole = key("Project life", "years", "Span of the NPV and payback", _YEARS, ge=1, le=200)
    electrolyser: Part
    fuel_cell: Part
    tank: Tank
    wind_farm: Part


class _Config(Section):
    costs: Costs


COST_KEYS = dict(keys_of(_Config))


def load_costs(overrides: Sequence[str] = (), config_dir: str | os.PathLike[str] | None = None) -> Costs:
    """The default costs, with the file that `costs=NAME` chooses on top, and then the other overrides."""
    folders = ConfigFolders(config_dir)
    options = yaml_files(*(root / "costs" for root in (folders.shipped, folders.own) if root))
    choices = [text for text in overrides if str(text).lstrip("+").startswith("costs=")]
    chosen = choices[-1].partition("=")[2].strip("'\"") if choices else "default"
    values = _read(find_file("costs", chosen, options), _read(folders.shipped / "costs" / "default.yaml", {}))
    for name, override in parse_overrides(
        [text for text in overrides if text not in choices], folders
    ).items():
        _check_name(name, folders)
        if override.is_swept:
            raise InputError(
                f"{override.text} gives several values, but a cost takes one, with a point for decimals. "
                "Run the command once for each."
            )
        values[name] = override.value
    costs = _build(values)
    for name, value in values.items():
        unit = COST_KEYS[name].unit
        least, most = _USUAL_UPKEEP if name.endswith("fixed_om") else _USUAL.get(unit, (value, value))
        if value and not least <= value <= most:
            reading = f"is in {unit}" if unit else f"means {value:.0%} a year"
            warn(f"{name}={value:.15g} {reading}. Is that meant?")
    return costs


def cost_values(costs: Costs) -> dict[str, Any]:
    """By dotted key."""
    return dict(_flat(costs.model_dump(), "costs."))


def _read(path: Path, beneath: dict[str, Any]) -> dict[str, Any]:
    content = parse_mapping(read_text(path), path)
    # Every option builds on the default, so Hydra's way of saying so has nothing to add.
    if content.get("defaults") in (["default"], ["default", "_self_"]):
        del content["defaults"]
    values: dict[str, Any] = {}
    try:
        for typed, value in _flat(content):
            name = f"costs.{typed.removeprefix('costs.')}"
            if name in values:
                raise InputError(f"{name} is given twice.")
            # A part whose lines are all commented out is null.
            if value is not None or not _keys_within(name):
                _check_name(name)
                values[name] = value
        if not values:
            raise InputError("it sets no cost. It should hold lines such as `discount_rate: 0.05`.")
        _build(beneath | values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return beneath | values


def _keys_within(name: str) -> list[str]:
    return [known for known in COST_KEYS if known.startswith(f"{name}.")]


def _flat(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in config.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _check_name(name: str, folders: ConfigFolders | None = None) -> None:
    if name in COST_KEYS:
        return
    if name in KEYS or (folders and folders.options(name)):
        raise InputError(f"{name} is no cost, but changes how the plant runs. Give it to the sweep instead.")
    if inner := _keys_within(name):
        raise InputError(f"{name} is a group of keys, and takes no value. Set one of {', '.join(inner)}.")
    raise InputError(f"unknown key {name}.{did_you_mean(name, [*COST_KEYS, 'costs'])}")


def _build(values: Mapping[str, Any]) -> Costs:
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
