"""From overrides and files of the `costs` config group to one set of costs, or to a sweep of them."""

import itertools
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ghp.analysis.investment.costs import COST_KEYS, Costs, build_costs, dotted
from ghp.errors import InputError, did_you_mean
from ghp.files.decoding import read_text
from ghp.scenario.composing.config_files import ConfigFolders, find_file, yaml_files
from ghp.scenario.composing.overrides import Override, parse_overrides
from ghp.scenario.composing.yaml_text import as_meant, parse_mapping
from ghp.scenario.schema import KEYS
from ghp.store.axes import key_axis

GROUP = "costs"
_MOST_COMBINATIONS = 10_000
# No value of a list starts with 00 or 07, but the tails of 1,000 and 0,07 do.
_COMMA_IN_NUMBER = re.compile(r"[0-9],0[0-9]")


@dataclass(frozen=True)
class CostChoices:
    swept: dict[str, list[Any]]  # the values of each swept key
    combinations: list[Costs]  # in the order of their product


@cache
def default_costs() -> Costs:
    return load_costs().combinations[0]


def load_costs(
    overrides: Sequence[str] = (), config_dir: str | os.PathLike[str] | None = None
) -> CostChoices:
    """The default costs, with the file that `costs=NAME` chooses on top, and then the other overrides."""
    folders = ConfigFolders(config_dir)
    choices = [text for text in overrides if str(text).lstrip("+").startswith(f"{GROUP}=")]
    files = _files(choices[-1].partition("=")[2] if choices else "default", folders)
    values: dict[str, list[Any]] = {GROUP: list(files)}
    swept = {GROUP: list(files)} if len(files) > 1 else {}
    for name, override in parse_overrides(
        [text for text in overrides if text not in choices], folders
    ).items():
        _check_name(name, folders)
        values[name] = _values(override, math.prod(map(len, values.values())))
        if override.is_swept:
            swept[name] = values[name]
    names = list(values)[1:]
    return CostChoices(
        swept,
        [
            build_costs(files[file] | dict(zip(names, typed, strict=True)))
            for file, *typed in itertools.product(*values.values())
        ],
    )


def _files(typed: str, folders: ConfigFolders) -> dict[str, dict[str, Any]]:
    """All values of each chosen file, by the name that was typed."""
    options = yaml_files(*(root / GROUP for root in (folders.shipped, folders.own) if root))
    default = _read(folders.shipped / GROUP / "default.yaml", {})
    is_one_path = os.path.isfile(os.path.expanduser(typed.strip("'\"")))  # noqa: PTH111, PTH113 (never raises)
    names = [name.strip().strip("'\"") for name in ([typed] if is_one_path else typed.split(","))]
    return {name: _read(find_file(GROUP, name, options), default) for name in names}


def _values(override: Override, combinations_so_far: int) -> list[Any]:
    if override.interval:
        raise InputError(
            f"{override.text} is an interval, but costs are not sampled. List them, or use range()."
        )
    if _COMMA_IN_NUMBER.search(override.text):
        raise InputError(
            f"{override.text} has a comma in a number, but a comma parts the values of a sweep. "
            "Write a point for decimals, and nothing between thousands."
        )
    if combinations_so_far * override.count > _MOST_COMBINATIONS:
        raise InputError(
            f"{override.text} makes over {_MOST_COMBINATIONS:,} sets of costs. Take fewer values."
        )
    return [row.label for row in key_axis(override.key, override.choices or [override.value]).rows]


def _read(path: Path, beneath: dict[str, Any]) -> dict[str, Any]:
    content = as_meant(parse_mapping(read_text(path), path))
    # Every option builds on the default, so Hydra's way of saying so has nothing to add.
    if content.get("defaults") in (["default"], ["default", "_self_"]):
        del content["defaults"]
    values: dict[str, Any] = {}
    try:
        for typed, value in dotted(content):
            name = f"costs.{typed.removeprefix('costs.')}"
            if name in values:
                raise InputError(f"{name} is given twice.")
            # A part whose lines are all commented out is null.
            if value is not None or not _keys_within(name):
                _check_name(name)
                values[name] = value
        if not values:
            raise InputError("it sets no cost. It should hold lines such as `discount_rate: 0.05`.")
        build_costs(beneath | values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return beneath | values


def _keys_within(name: str) -> list[str]:
    return [known for known in COST_KEYS if known.startswith(f"{name}.")]


def _check_name(name: str, folders: ConfigFolders | None = None) -> None:
    if name in COST_KEYS:
        return
    if name in KEYS or (folders and folders.options(name)):
        raise InputError(f"{name} is no cost, but changes how the plant runs. Give it to the sweep instead.")
    if inner := _keys_within(name):
        raise InputError(f"{name} is a group of keys, and takes no value. Set one of {', '.join(inner)}.")
    raise InputError(f"unknown key {name}.{did_you_mean(name, [*COST_KEYS, 'costs'])}")
