"""The setting and the site that all cases of a store share, which only its commands tell."""

import shlex
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ghp.errors import InputError
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import parse_overrides
from ghp.sweep.plan.experiments import experiment_files, read_experiment

_GROUPS = ("setting", "site")


def shared_options(attrs: Mapping[Any, Any]) -> dict[str, str]:
    """Each group for which all commands of the store name the same single option."""
    first, *later = (_options(command) for command in str(attrs.get("history", "")).split("\npython"))
    return {group: name for group, name in first.items() if all(c.get(group) == name for c in later)}


@lru_cache(maxsize=64)
def _options(command: str) -> dict[str, str]:
    folders = ConfigFolders()
    try:
        words = shlex.split(command)
        given = dict(word.split("=", 1) for word in words if "=" in word)
        # A user's own experiment may have changed since, or lie on another machine.
        if given.get("experiment") in experiment_files(folders) and "--config-dir" not in words:
            words = [*read_experiment(given["experiment"], folders).overrides, *words]
        latest = {word.partition("=")[0].lstrip("+"): word for word in words}
        chosen = parse_overrides([latest[group] for group in _GROUPS if group in latest], folders)
    except (InputError, ValueError):
        return {}
    if "cases" in latest:  # Its columns may set either group.
        return {}
    return {group: str(one.value) for group, one in chosen.items() if not one.is_swept and one.value}
