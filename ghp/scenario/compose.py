"""Compose a scenario from `conf/` and overrides.

Hydra composes once for each combination of group options, which takes it about 70 ms. Plain values are then
set on copies of that, and interpolations are resolved last.
"""

import json
import math
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ghp.errors import InputError, warn
from ghp.scenario.config_files import ConfigFolders, Option
from ghp.scenario.derived import rating_of_curve
from ghp.scenario.labels import PAPER_SETTINGS
from ghp.scenario.model_keys import uses_record
from ghp.scenario.overrides import check_key, parse_overrides
from ghp.scenario.records import locate_record
from ghp.scenario.schema import Scenario, build_scenario, changed_config
from ghp.scenario.twins import TWIN_OF, replaced_twins
from ghp.wording import printable

DEFAULT_OPTIONS = {"site": "paper_stated", "setting": "A", "cluster": "local"}

ConfigDir = str | os.PathLike[str] | None
_UNSAVED = "the fitted site"
_HYDRA_LOCK = threading.Lock()
_HYDRA_STATE = ("GlobalHydra", "JobRuntime", "VersionBase")


def load_scenario(*overrides: str, config_dir: ConfigDir = None) -> Scenario:
    """The scenario that these overrides give, such as `load_scenario("setting=B7", "ppa.volume_mwh=57")`.

    `config_dir` is a folder with config groups of your own. Raises InputError for what cannot be right.
    """
    composer = Composer(config_dir)
    return _scenario_with_warnings(composer, _fixed_values(overrides, composer.folders))


def scenario_at_site(site: Mapping[str, Any], overrides: Sequence[str]) -> Scenario:
    """As `load_scenario`, at a site that has no file but these values by dotted key."""
    composer = Composer()
    content = changed_config({key.partition(".")[0]: {} for key in site}, site)
    composer._options["site", _UNSAVED] = Option(Path(_UNSAVED), "_global_", content, {})
    return _scenario_with_warnings(composer, {"site": _UNSAVED} | _fixed_values(overrides, composer.folders))


def _scenario_with_warnings(composer: "Composer", values: Mapping[str, Any]) -> Scenario:
    scenario = composer.scenario(values)
    for message in composer.warnings(values, scenario):
        warn(message)
    return scenario


def keys_set_by(overrides: Sequence[str], config_dir: ConfigDir = None) -> set[str]:
    """The keys in the files of the group options that these overrides choose."""
    composer = Composer(config_dir)
    chosen = _fixed_values(overrides, composer.folders).items()
    options = [composer.option(group, name) for group, name in chosen if name and composer.is_group(group)]
    keys = {key for option in options for key in option.keys}
    return keys | {name for pair in TWIN_OF.items() if keys.intersection(pair) for name in pair}


def site_provenance(*overrides: str, config_dir: ConfigDir = None) -> dict[str, Any]:
    """The `fit:` mapping of the site that these overrides choose, with dates as text; else empty."""
    folders = ConfigFolders(config_dir)
    site = _fixed_values(overrides, folders).get("site", DEFAULT_OPTIONS["site"])
    return {} if site is None else folders.read("site", site).provenance


def _fixed_values(texts: Sequence[str], folders: ConfigFolders) -> dict[str, Any]:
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
        # The paper's PPA is a default of the daily model alone.
        if config["model"] != "daily" and self._given("ppa.volume_mwh", values) is None:
            config = changed_config(config, {"ppa.volume_mwh": 0})
        if self._leaves_solar_out(config["model"], values):
            config = changed_config(config, {"solar.mw": 0})
        return _resolved(config) if interpolates and resolve else config

    def scenario(self, values: Mapping[str, Any]) -> Scenario:
        config = self.config(values)
        try:
            if uses_record(config["model"]) and isinstance(file := config["record"]["file"], str):
                if file not in self._records:
                    self._records[file] = dict(
                        zip(("record.file", "record.digest"), locate_record(file), strict=True)
                    )
                config = changed_config(config, self._records[file])
            return build_scenario({section: config[section] for section in Scenario.model_fields})
        except InputError as error:
            blamed = str(error).split()[0].rstrip(",")
            for option in self._chosen(values):
                if blamed in option.keys and blamed not in values:
                    raise InputError(f"{option.path}: {error}") from None
                if blamed == "record.file" and (why := option.provenance.get("why_no_record")):
                    raise InputError(
                        f"{error} When {option.path} was fitted: {printable(str(why))}"
                    ) from None
            raise

    def warnings(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        """What only the overrides and the files tell. A model's own are in its `Assessment`."""
        undone = self._undone_setting(values, scenario) or self._undone_round_trip(values, scenario)
        return [*self._warnings_of_fit(values, scenario), *self._undone_site(values, scenario), *undone]

    def _chosen(self, values: Mapping[str, Any]) -> list[Option]:
        return [self.option(key, name) for key, name in values.items() if name and self.is_group(key)]

    def _given(self, key: str, values: Mapping[str, Any]) -> Any:
        """The value that an override or a chosen file gives to this key; else None."""
        layers = [values, *(option.values for option in self._chosen(values))]
        return next((layer[key] for layer in layers if key in layer), None)

    def _site_values(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        return self.option("site", values["site"]).values if values.get("site") else {}

    def _given_beside_site(self, key: str, values: Mapping[str, Any]) -> bool:
        return self._given(key, {**values, "site": None}) is not None

    def _leaves_solar_out(self, model: object, values: Mapping[str, Any]) -> bool:
        """A site with a solar park serves the daily model too, which has none."""
        has_park = model == "daily" and self._site_values(values).get("solar.mw")
        return bool(has_park) and not self._given_beside_site("solar.mw", values)

    def _undone_site(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        site, undone = self._site_values(values), []
        if self._leaves_solar_out(scenario.model, values):
            undone.append(
                "solar.mw of the site is left out, as model=daily has no solar park. Use model=hourly, or "
                "give solar.mw=0."
            )
        count: Any = site.get("turbine.count")
        rating = site.get("turbine.rated_mw") or rating_of_curve(site.get("turbine.curve_mw"))
        is_typed = "turbine.count" in values or "turbine.rated_mw" in values
        is_numeric = isinstance(count, int) and isinstance(rating, int | float)
        if is_numeric and not is_typed and not math.isclose(count * rating, scenario.turbine.farm_mw):
            undone.append(
                f"turbine.count × turbine.rated_mw is {count * rating:g} MW in the site, but "
                f"{scenario.turbine.farm_mw:g} MW in the setting, to which the production is scaled. If that "
                "is not meant, take those two keys out of the setting."
            )
        return undone

    def _warnings_of_fit(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        return [
            f"site={Path(str(values.get('site'))).name}: {printable(str(warning))}"
            for option in self._chosen(values)
            for kind in ("warnings", f"{scenario.model}_warnings")
            for warning in option.provenance.get(kind) or ()
            # One that begins with a key asks for that key.
            if not self._given_beside_site(str(warning).partition(" ")[0], values)
        ]

    def _undone_round_trip(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        plant = scenario.plant
        asked, actual = (
            plant.round_trip_efficiency,
            plant.electrolyser_efficiency * plant.fuel_cell_efficiency,
        )
        if math.isclose(asked, actual, rel_tol=1e-3) or not self._given(
            "plant.round_trip_efficiency", values
        ):
            return []
        return [
            f"plant.round_trip_efficiency={asked:g} does not hold: the electrolyser's "
            f"{plant.electrolyser_efficiency:.3g} and the fuel cell's {plant.fuel_cell_efficiency:.3g} give "
            f"{actual:.3g}. Set plant.electrolyser_efficiency and plant.fuel_cell_efficiency to a pair "
            f"whose product is {asked:g}."
        ]

    def _undone_setting(self, values: Mapping[str, Any], scenario: Scenario) -> list[str]:
        """A warning if other keys replace the plant that defines the setting, as sizes do to E."""
        if (name := values.get("setting")) not in PAPER_SETTINGS:
            return []
        plant = scenario.plant
        round_trip = plant.electrolyser_efficiency * plant.fuel_cell_efficiency
        actual = vars(plant) | {"round_trip_efficiency": round_trip}
        undone = [
            f"plant.{field}={value:g}"
            for field, value in (self.option("setting", name).content.get("plant") or {}).items()
            if isinstance(value, int | float) and not math.isclose(value, actual[field])
        ]
        if not undone:
            return []
        return [
            f"setting={name} stands for {', '.join(undone)}, which other keys override here. Its results "
            f"keep the name {name}, but are those of another plant. Run it without those keys to compare."
        ]

    def _compose(self, choices: dict[str, str | None]) -> str:
        for group, name in DEFAULT_OPTIONS.items():
            if not self.folders.options(group)[name].is_relative_to(self.folders.shipped):
                choices.setdefault(group, name)
        # A user's own groups come last, in an order that does not depend on the command.
        options = {group: name and self.option(group, name) for group, name in sorted(choices.items())}
        layers = {group: option and (option.package, option.layer) for group, option in options.items()}
        # A file with a defaults list depends on others, which may have been edited since.
        includes = any(option and "defaults" in option.content for option in options.values())
        try:
            return (_hydra_compose if includes else _remembered_compose)(
                self.folders.shipped, self.folders.own, json.dumps(layers, default=str)
            )
        except (HydraException, OmegaConfBaseException, ValueError) as error:
            files = ", ".join(str(option.path) for option in options.values() if option)
            raise InputError(f"Hydra cannot compose {files}: {_first_line(error)}") from None


def _hydra_compose(shipped: Path, own: Path | None, layers: str) -> str:
    """Hydra gets the files' content rather than their names, as it reads only tidy UTF-8 in its folders."""
    overrides = [f"hydra.searchpath=[{json.dumps(f'file://{own}', ensure_ascii=False)}]"] if own else []
    with _private_hydra(shipped):
        for group, layer in json.loads(layers).items():
            if layer:
                ConfigStore.instance().store("_chosen_", layer[1], group=group, package=layer[0])
                overrides.append(
                    f"{'' if group in (*DEFAULT_OPTIONS, 'electrolyser') else '+'}{group}=_chosen_"
                )
            elif group == "site":
                overrides.append(f"~{group}")
        config = cast(dict[str, Any], OmegaConf.to_container(compose("config", overrides)))
        known = OmegaConf.load(shipped / "config.yaml") if "defaults" in layers else config
    config.pop("fit", None)
    if unknown := [name for name in config if name not in known and name != "cluster"]:
        raise ValueError(f"a file in a defaults list sets the unknown key {unknown[0]}.")
    return json.dumps(config)


_remembered_compose = lru_cache(maxsize=256)(_hydra_compose)


@contextmanager
def _private_hydra(folder: Path) -> Iterator[None]:
    """Hydra keeps its state in singletons. Those of a caller who uses it too are put back afterwards."""
    with _HYDRA_LOCK:
        Plugins.instance()  # Registers Hydra's own configs.
        store, instances = ConfigStore.instance(), Singleton._instances
        their_configs = store.repo
        theirs = {kind: instances.pop(kind) for kind in list(instances) if kind.__name__ in _HYDRA_STATE}
        store.repo = {name: node for name, node in their_configs.items() if name.startswith(("hydra", "_"))}
        try:
            with initialize_config_dir(str(folder), version_base="1.3"):
                yield
        finally:
            store.repo = their_configs
            for kind in [kind for kind in instances if kind.__name__ in _HYDRA_STATE]:
                del instances[kind]
            instances.update(theirs)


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


def _resolved(config: dict[str, Any]) -> dict[str, Any]:
    sections = {name: part for name, part in config.items() if name in Scenario.model_fields}
    try:
        return config | cast(dict[str, Any], OmegaConf.to_container(OmegaConf.create(sections), resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key} cannot be resolved: {_first_line(error)}") from None


def _first_line(error: Exception) -> str:
    return str(error).strip().split("\n")[0].replace("_chosen_", "...").rstrip(".") + "."
