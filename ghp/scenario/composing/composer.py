"""Compose a scenario from `conf/` and overrides.

Hydra composes once for each combination of group options, which takes it about 70 ms. Plain values are then
set on copies of that, and interpolations are resolved last.
"""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ghp.errors import InputError, warn
from ghp.scenario.composing.config_files import ConfigFolders, Option
from ghp.scenario.composing.hydra_calls import composed_json, resolved
from ghp.scenario.composing.layers import Draft, Layers, layer_warnings
from ghp.scenario.composing.overrides import check_key, parse_overrides
from ghp.scenario.model_keys import uses_record
from ghp.scenario.records import locate_record
from ghp.scenario.schema import Scenario, changed_config
from ghp.scenario.twins import TWIN_OF, replaced_twins

DEFAULT_OPTIONS = {"site": "paper_stated", "setting": "A", "cluster": "local"}

ConfigDir = str | os.PathLike[str] | None
_UNSAVED = "the fitted site"


def load_scenario(*overrides: str, config_dir: ConfigDir = None) -> Scenario:
    """The scenario that these overrides give, such as `load_scenario("setting=B7", "ppa.volume_mwh=57")`.

    `config_dir` is a folder with config groups of your own. Raises InputError for what cannot be right.
    """
    composer = Composer(config_dir)
    return _scenario_with_warnings(composer, fixed_values(overrides, composer.folders))


def scenario_at_site(site: Mapping[str, Any], overrides: Sequence[str]) -> Scenario:
    """As `load_scenario`, at a site that has no file but these values by dotted key."""
    composer = Composer()
    content = changed_config({key.partition(".")[0]: {} for key in site}, site)
    composer._options["site", _UNSAVED] = Option(Path(_UNSAVED), "_global_", content, {})
    return _scenario_with_warnings(composer, {"site": _UNSAVED} | fixed_values(overrides, composer.folders))


def _scenario_with_warnings(composer: "Composer", values: Mapping[str, Any]) -> Scenario:
    scenario = composer.scenario(values)
    for message in composer.warnings(values, scenario):
        warn(message)
    return scenario


def keys_set_by(overrides: Sequence[str], config_dir: ConfigDir = None) -> set[str]:
    """The keys in the files of the group options that these overrides choose."""
    composer = Composer(config_dir)
    options = composer._layers(fixed_values(overrides, composer.folders)).files.values()
    keys = {key for option in options for key in option.keys}
    return keys | {name for pair in TWIN_OF.items() if keys.intersection(pair) for name in pair}


def chosen_site(*overrides: str, config_dir: ConfigDir = None) -> Option | None:
    """The file of the site that these overrides choose."""
    folders = ConfigFolders(config_dir)
    site = fixed_values(overrides, folders).get("site", DEFAULT_OPTIONS["site"])
    return None if site is None else folders.read("site", site)


def fixed_values(texts: Sequence[str], folders: ConfigFolders) -> dict[str, Any]:
    overrides = parse_overrides(texts, folders)
    for key, override in overrides.items():
        check_key(key, folders)
        if override.is_swept:
            raise InputError(f"{override.text} gives several values, but one scenario takes one of each key.")
    return {key: override.value for key, override in overrides.items()}


class Composer:
    """Turns values by dotted key, and options by group, into configs. It reads each file once."""

    def __init__(self, config_dir: ConfigDir = None) -> None:
        self.folders = ConfigFolders(config_dir)
        self._options: dict[tuple[str, str], Option] = {}
        self._records: dict[str, dict[str, str]] = {}
        self._composed: dict[tuple[tuple[str, str | None], ...], tuple[dict[str, Any], bool]] = {}

    def is_group(self, key: str) -> bool:
        return bool(self.folders.options(key))

    def option(self, group: str, name: str) -> Option:
        if (group, name) not in self._options:
            self._options[group, name] = self.folders.read(group, name)
        return self._options[group, name]

    def config(self, values: Mapping[str, Any], resolve: bool = True) -> dict[str, Any]:
        """Nested plain values, with the keys of the run. Parts are shared between calls: change none."""
        choices = tuple((key, value) for key, value in values.items() if self.is_group(key))
        if choices not in self._composed:
            composed = self._compose(dict(choices))
            self._composed[choices] = json.loads(composed), "${" in composed
        config, interpolates = self._composed[choices]
        for key, value in (dict.fromkeys(replaced_twins(values.keys())) | dict(values)).items():
            if not self.is_group(key):
                config = _with_value(config, key.split("."), value, key)
                interpolates |= not isinstance(value, int | float) and "${" in str(value)
        layers = self._layers(values)
        # The paper's PPA is a default of the daily model alone.
        if config["model"] != "daily" and layers.given("ppa.volume_mwh") is None:
            config = changed_config(config, {"ppa.volume_mwh": 0})
        if layers.leave_solar_out(config["model"]):
            config = changed_config(config, {"solar.mw": 0})
        return resolved(config) if interpolates and resolve else config

    def draft(self, values: Mapping[str, Any]) -> Draft:
        config, layers = self.config(values), self._layers(values)
        if uses_record(config["model"]) and isinstance(file := config["record"]["file"], str):
            if file not in self._records:
                try:
                    path, digest = locate_record(file)
                except InputError as error:
                    raise layers.blamed(error) from None
                self._records[file] = {"record.file": path, "record.digest": digest}
            config = changed_config(config, self._records[file])
        return Draft({section: config[section] for section in Scenario.model_fields}, layers)

    def scenario(self, values: Mapping[str, Any]) -> Scenario:
        return self.draft(values).scenario()

    def warnings(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        """What only the overrides and the files tell. A model's own are in its `Assessment`."""
        return layer_warnings(self._layers(values), scenario)

    def _layers(self, values: Mapping[str, Any]) -> Layers:
        chosen = {key: self.option(key, name) for key, name in values.items() if name and self.is_group(key)}
        return Layers(values, chosen)

    def _compose(self, choices: dict[str, str | None]) -> str:
        for group, name in DEFAULT_OPTIONS.items():
            if not self.folders.options(group)[name].is_relative_to(self.folders.shipped):
                choices.setdefault(group, name)
        # A user's own groups come last, in an order that does not depend on the command.
        options = {
            group: self.option(group, name) if name else None for group, name in sorted(choices.items())
        }
        return composed_json(self.folders, options)


def _with_value(node: Any, path: Sequence[str], value: Any, key: str) -> Any:
    if not path:
        return value
    if isinstance(node, dict) or (node is None and not path[0].isdigit()):
        node = node or {}
        return {**node, path[0]: _with_value(node.get(path[0]), path[1:], value, key)}
    if not (isinstance(node, list) and path[0].isdigit() and int(path[0]) < len(node)):
        size = f"its items are 0 to {len(node) - 1}" if isinstance(node, list) else "this is none"
        raise InputError(f"{key} names an item of a list, but {size}.")
    index = int(path[0])
    return [*node[:index], _with_value(node[index], path[1:], value, key), *node[index + 1 :]]
