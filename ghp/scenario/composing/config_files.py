"""Find and read config files: the shipped ones, those under --config-dir, and those given by path."""

import os
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ghp.errors import InputError, did_you_mean, warn
from ghp.files.decoding import read_text
from ghp.scenario.composing.yaml_text import as_meant, parse_mapping
from ghp.scenario.labels import natural_order, paper_spelling
from ghp.scenario.schema import KEYS
from ghp.scenario.twins import replaced_twins

SITE_FORMAT_VERSION = 1

_PACKAGE = Path(__file__).resolve().parents[2]
_DOTTED_KEYS = {key for key in KEYS if "." in key}
_SUFFIXES = (".yaml", ".yml")
_SHIPPED_GROUPS = ("setting", "site", "electrolyser", "cluster")
# These have folders of options too, but are not composed into a scenario.
_OTHER_GROUPS = ("costs", "experiment", "experiments")


def shipped_folder(name: str) -> Path:
    """`conf` or `experiments`: inside the package in a wheel, and beside it in a checkout."""
    inside = _PACKAGE / "_shipped" / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


@dataclass(frozen=True)
class Option:
    """One file of a config group."""

    path: Path
    package: str  # where Hydra puts the content
    content: dict[str, Any]
    provenance: dict[str, Any]

    @property
    def keys(self) -> set[str]:
        return set(self.values)

    @cached_property
    def values(self) -> dict[str, Any]:
        """By dotted key."""
        return dict(dotted_values(self.content, "" if self.package == "_global_" else f"{self.package}."))

    @property
    def layer(self) -> dict[str, Any]:
        """The content, with a null for each twin that it replaces."""
        try:
            cleared = replaced_twins(self.values.keys())
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        layer = deepcopy(self.content)
        for section, field in (name.split(".") for name in cleared):
            (layer[section] if self.package == "_global_" else layer)[field] = None
        return layer


class ConfigFolders:
    """The config groups on offer. A user's option hides a shipped one of the same name."""

    def __init__(self, config_dir: str | os.PathLike[str] | None = None) -> None:
        self.shipped = shipped_folder("conf")
        self.own = None if config_dir is None else Path(config_dir).expanduser().resolve()
        self._options: dict[str, dict[str, Path]] = {}
        if self.own == self.shipped:
            self.own = None
        if self.own and not self.own.is_dir():
            raise InputError(f"--config-dir is {config_dir}, but there is no such folder.")
        if self.own and (self.own / "config.yaml").is_file():
            warn(
                f"{self.own / 'config.yaml'} is not read. Move it to site/NAME.yaml there, and add site=NAME."
            )

    def groups(self) -> list[str]:
        own = sorted(folder.name for folder in self.own.iterdir()) if self.own else []
        return [group for group in dict.fromkeys([*_SHIPPED_GROUPS, *own]) if self.options(group)]

    def options(self, group: str) -> dict[str, Path]:
        """Files by name, in natural order; none if this is no group."""
        if group not in self._options:
            roots = [self.shipped if group in _SHIPPED_GROUPS else None, self.own]
            is_name = re.fullmatch(r"[\w-]{1,100}(/[\w-]{1,100})*", group) and group not in _OTHER_GROUPS
            self._options[group] = yaml_files(*(root / group for root in roots if root and is_name))
        return self._options[group]

    def read(self, group: str, name: str) -> Option:
        path = find_file(group, name, self.options(group))
        text = read_text(path)
        content = parse_mapping(text, path)
        provenance = _provenance(content.pop("fit", None) or {}, path)
        content = _nested(content if group == "cluster" else as_meant(content), path)
        if not content:
            raise InputError(f"{path} sets no key. It should hold lines such as `electricity: {{mean: 60}}`.")
        if "warnings" not in provenance and (commented := _warnings_in_comments(text)):
            provenance |= {"daily_warnings": commented}
        option = Option(path, _package(group, text, content), content, provenance)
        if group != "cluster":
            _check_keys(option)
            _anchor_record(option)
        return option


def yaml_files(*folders: Path) -> dict[str, Path]:
    found = {
        file.stem: file
        for folder in folders
        for suffix in _SUFFIXES
        for file in folder.glob(f"[!.]*{suffix}")
    }
    return {name: found[name] for name in natural_order(found)}


def find_file(key: str, name: str, known: Mapping[str, Path]) -> Path:
    """The file behind `key=name`, where the name is a known one or a path."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if name in known:
        return known[name]
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name too long)
        return path
    if path.suffix.lower() in _SUFFIXES or os.sep in name:
        return known[path.stem] if name == path.name and path.stem in known else path
    spelled = [option for option in known if paper_spelling(option) == name]
    raise InputError(
        f"{key} is {name}, but must be one of {', '.join(known)}, or the path of a YAML file."
        + did_you_mean(spelled[0] if spelled else name, known)
    )


def dotted_values(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in config.items():
        if isinstance(value, Mapping) and f"{prefix}{name}" not in KEYS:
            yield from dotted_values(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _nested(content: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """Also takes `electricity.mean: 60`, and a section whose lines are all commented out."""
    sections = {key.partition(".")[0] for key in KEYS}
    nested = {
        name: value
        for name, value in content.items()
        if name not in _DOTTED_KEYS and not (value is None and name in sections)
    }
    for name in content.keys() & _DOTTED_KEYS:
        section, field = name.split(".")
        if not isinstance(part := nested.setdefault(section, {}), dict) or field in part:
            raise InputError(f"{path}: {name} is given twice.")
        part[field] = content[name]
    return nested


def _provenance(fit: object, path: Path) -> dict[str, Any]:
    if not isinstance(fit, dict):
        raise InputError(f"{path}: fit is {fit!r}, but must be a mapping that says how the site was fitted.")
    version = fit.get("format_version", 1)
    if str(version).removesuffix(".0") != str(SITE_FORMAT_VERSION):
        raise InputError(
            f"{path}: fit.format_version is {version!r}, but this ghp reads version {SITE_FORMAT_VERSION}. "
            "A newer ghp may read it."
        )
    return fit


def _warnings_in_comments(text: str) -> list[str]:
    """A site without `fit.warnings` may have them as comments, which is how ghp 0.1 wrote them."""
    found = re.findall(r"^# - Warning: (.*(?:\n#   .*)*)", text, re.MULTILINE)
    return [warning.replace("\n#   ", " ") for warning in found]


def _anchor_record(option: Option) -> None:
    """A record is named relative to the file that names it, so that the two can move together."""
    if isinstance(file := option.values.get("record.file"), str):
        section = option.content["record"] if option.package == "_global_" else option.content
        path = option.path.resolve().parent / os.path.expanduser(file)  # noqa: PTH111 (Path's may raise)
        section["file"] = str(path).replace("${", r"\${")


def _package(group: str, text: str, content: Mapping[str, Any]) -> str:
    """Hydra's rule, except that a group which is no section of the config needs no `_global_` header."""
    header = re.search(r"^#\s*@package\s+(\S+)", text, re.MULTILINE)
    if header and header[1] != "_group_":
        return header[1].removeprefix("_global_.")
    is_section = group == "cluster" or any(key.startswith(f"{group}.") for key in KEYS)
    return group if is_section and group not in content else "_global_"


def _check_keys(option: Option) -> None:
    for name in sorted(option.keys - KEYS.keys()):
        if name.rpartition(".")[2] == "defaults":
            continue
        if inner := [known for known in KEYS if known.startswith(f"{name}.")]:
            raise InputError(f"{option.path}: {name} is a group of keys. Set one of {', '.join(inner)}.")
        raise InputError(f"{option.path}: unknown key {name}.{did_you_mean(name, KEYS)}")
