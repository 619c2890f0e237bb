"""What `--help` and `--cfg job` print."""

import textwrap
from collections.abc import Mapping
from typing import Any

import yaml

from ghp.files.decoding import read_text
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import as_typed
from ghp.scenario.composing.yaml_text import parse_mapping
from ghp.scenario.fields import Key
from ghp.scenario.schema import KEYS
from ghp.store.axes import describe, rows_at, values_of
from ghp.sweep.plan.definition import SweepDefinition
from ghp.sweep.plan.experiments import experiment_files
from ghp.sweep.plan.run_keys import RUN_KEYS

_WIDTH = 80


def default_values(folders: ConfigFolders) -> dict[str, str]:
    """Each key's default as it is typed, from the shipped files and without the wait for Hydra."""
    path = folders.shipped / "config.yaml"
    config: dict[str, Any] = parse_mapping(read_text(path), path) | {"cluster": {}}
    for path in sorted((folders.shipped / "cluster").glob("*.yaml")):
        config["cluster"] |= parse_mapping(read_text(path), path)
    defaults = {}
    for key in [*KEYS, *RUN_KEYS]:
        section, _, field = key.partition(".")
        value = config[section][field] if field else config[section]
        defaults[key] = f"[{value[0]},...]" if isinstance(value, list) else as_typed(value)
    return defaults


def keys_help(config_dir: str | None) -> str:
    folders = ConfigFolders(config_dir)
    groups = {group: list(folders.options(group)) for group in folders.groups()}
    groups["site"].append("or a file such as my_site.yaml")
    groups["experiment"] = [*experiment_files(folders), "or a file"]
    defaults = default_values(folders)
    return "\n".join(
        [
            "groups (by default setting=A site=paper_stated cluster=local):",
            *(_entry(group, ", ".join(options), 14) for group, options in groups.items()),
            "\nkeys of a scenario, with their defaults. Hydrogen is in MWh of hydrogen:",
            *_entries(KEYS, defaults),
            "\nkeys of the run:",
            *_entries(RUN_KEYS, defaults),
        ]
    )


def config_text(definition: SweepDefinition, resolve: bool) -> str:
    """Of a sweep, its first case."""
    rows = rows_at(definition.axes, 0)
    values = definition.fixed | values_of(rows)
    scenario = definition.composer.scenario(values)
    config = definition.composer.config(values | definition.run_values, resolve)
    if resolve:
        config = config | scenario.model_dump(mode="json", exclude={"record": {"digest"}})
    heading = f"# The first case: {describe(definition.axes, rows)}\n" if rows else ""
    return heading + yaml.dump(config, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)


class _Dumper(yaml.SafeDumper):
    """Writes a list on one line."""


_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


def _entries(keys: Mapping[str, Key], defaults: Mapping[str, str]) -> list[str]:
    return [
        _entry(f"{key}={defaults[key]}", about.meaning + (f" [{about.unit}]" if about.unit else ""), 37)
        for key, about in keys.items()
    ]


def _entry(name: str, text: str, indent: int) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=f"  {name} ".ljust(indent), subsequent_indent=" " * indent
    )
