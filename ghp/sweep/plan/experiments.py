"""Named sweeps: YAML files with a description and a list of overrides."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ghp.errors import InputError, did_you_mean, warn
from ghp.files.decoding import read_text
from ghp.scenario.composing.config_files import ConfigFolders, find_file, shipped_folder, yaml_files
from ghp.scenario.composing.overrides import Override, names_file
from ghp.scenario.composing.yaml_text import parse_mapping

_FIELDS = ("description", "overrides")


@dataclass(frozen=True)
class Experiment:
    name: str
    path: Path
    description: str
    overrides: tuple[str, ...]


def experiment_files(folders: ConfigFolders) -> dict[str, Path]:
    own = [folders.own / "experiments", folders.own / "experiment"] if folders.own else []
    return yaml_files(shipped_folder("experiments"), *own)


def read_experiment(name: str, folders: ConfigFolders) -> Experiment:
    """`name` is a shipped experiment, one under --config-dir, or a path."""
    path = find_file("experiment", name, experiment_files(folders))
    content = parse_mapping(read_text(path), path)
    for field in content.keys() - set(_FIELDS):
        raise InputError(
            f"{path} has the key {field}, but an experiment holds only a description and a list of "
            f"overrides.{did_you_mean(field, _FIELDS)}"
        )
    overrides = content.get("overrides")
    if not isinstance(overrides, list) or not overrides:
        raise InputError(f"{path} needs a list such as `overrides: [site=paper_fitted, 'setting=A,E']`.")
    for override in overrides:
        if not isinstance(override, str) or not ("=" in override or override.startswith("~")):
            raise InputError(
                f"{path} lists {override!r}, but each override must be key=value. Quote one that has commas."
            )
    return Experiment(path.stem, path, str(content.get("description") or "").strip(), tuple(overrides))


def with_paths_from(file: Path, override: Override, folders: ConfigFolders) -> Override:
    """A path in an experiment counts from its file's folder, or failing that from the current one."""
    if override.key != "cases" and not names_file(override.key, folders):
        return override

    def found(name: Any) -> Any:
        if not isinstance(name, str) or name in folders.options(override.key):
            return name
        if not os.path.isfile(beside := file.parent / name):  # noqa: PTH113 (Path's raises for a long name)
            return name
        if Path(name).is_file() and not beside.samefile(name):
            warn(f"{file}: {override.key}={name} is taken for {beside}, not the file in the current folder.")
        return name if file.parent == Path() else str(beside)

    if override.choices is None:
        return replace(override, value=found(override.value))
    return replace(override, choices=tuple(map(found, override.choices)))
