"""Let Hydra compose config files, without disturbing a caller who uses Hydra too."""

import json
import threading
from collections.abc import Iterator, Mapping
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

from ghp.errors import InputError
from ghp.scenario.composing.config_files import ConfigFolders, Option
from ghp.scenario.schema import Scenario

_IN_DEFAULTS_LIST = ("site", "setting", "electrolyser", "cluster")
_HYDRA_LOCK = threading.Lock()
_HYDRA_STATE = ("GlobalHydra", "JobRuntime", "VersionBase")


def composed_json(folders: ConfigFolders, options: Mapping[str, Option | None]) -> str:
    layers = {group: option and (option.package, option.layer) for group, option in options.items()}
    # A file with a defaults list depends on others, which may have been edited since.
    includes = any(option and "defaults" in option.content for option in options.values())
    try:
        return (_hydra_compose if includes else _remembered_compose)(
            folders.shipped, folders.own, json.dumps(layers, default=str)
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
                overrides.append(f"{'' if group in _IN_DEFAULTS_LIST else '+'}{group}=_chosen_")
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


def resolved(config: dict[str, Any]) -> dict[str, Any]:
    sections = {name: part for name, part in config.items() if name in Scenario.model_fields}
    try:
        return config | cast(dict[str, Any], OmegaConf.to_container(OmegaConf.create(sections), resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key} cannot be resolved: {_first_line(error)}") from None


def _first_line(error: Exception) -> str:
    return str(error).strip().split("\n")[0].replace("_chosen_", "...").rstrip(".") + "."
