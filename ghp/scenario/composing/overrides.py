"""Read overrides in Hydra's syntax: `key=value`, lists, `range`, `glob` and `interval`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.override_parser import types as grammar
from hydra.errors import HydraException

from ghp.errors import InputError, did_you_mean
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.expressions import Interval, Range, interval_of, parse_expression, range_of
from ghp.scenario.schema import KEYS

# Hydra's grammar would refuse many a path, so these values are taken as they stand.
_VERBATIM = ("store", "cases", "experiment", "cluster.address", "cluster.walltime")
_FILE_KEYS = ("record.file",)
_EXAMPLES = "Write key=value, key=1,2,3, key=range(1,10,2) or key=[1,2,3], in quotes if the shell needs them."


@dataclass(frozen=True)
class Override:
    """One key with either a fixed `value`, several `choices`, or the `interval` of a design."""

    key: str
    text: str
    value: Any = None
    choices: tuple[Any, ...] | Range | None = None
    interval: Interval | None = None

    @property
    def is_swept(self) -> bool:
        return self.choices is not None or self.interval is not None

    @property
    def count(self) -> int:
        return self.choices.count if isinstance(self.choices, Range) else len(self.choices or (self.value,))


def parse_overrides(texts: Sequence[str], folders: ConfigFolders) -> dict[str, Override]:
    """Overrides by key. Of two with the same key the later one holds, as in Hydra."""
    return {override.key: override for text in texts for override in _parse(text, folders)}


def check_key(key: str, folders: ConfigFolders, others: Sequence[str] = ()) -> None:
    """Refuse a name that is neither a key of the scenario, an item of its list, a group nor in `others`."""
    if scenario_key(key) in KEYS or key in others or (key != "cluster" and folders.options(key)):
        return
    if inner := [known for known in KEYS if known.startswith(f"{key}.")]:
        raise InputError(f"{key} is a group of keys, and takes no value. Set one of {', '.join(inner)}.")
    if re.match(r"costs\b", key):
        raise InputError(f"{key} changes no operating result. Give it to ghp invest, after the sweep.")
    if re.match(r"hydra\b", key):
        raise InputError(f"{key} has no effect, as ghp runs its cases on Dask. See cluster= and store=.")
    groups = [group for group in folders.groups() if group != "cluster"]
    raise InputError(f"unknown key {key}.{did_you_mean(key, [*KEYS, *groups, *others])}")


def names_file(key: str, folders: ConfigFolders) -> bool:
    """Whether the key's value may be the path of a file to read."""
    return key in _FILE_KEYS or bool(folders.options(key))


def scenario_key(key: str) -> str:
    """`wind.scale` for `wind.scale.3`, which sets one item of that list."""
    return re.sub(r"(\.[0-9]+)+$", "", key)


def as_typed(value: Any) -> str:
    """A value as a user would type it."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_typed, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _parse(text: str, folders: ConfigFolders) -> Iterator[Override]:
    if not isinstance(text, str):
        raise InputError(f"an override must be a string such as 'setting=A', but one is {text!r}.")
    name, equals, raw = text.partition("=")
    # Every key exists already, so + and ++ mean the same as no prefix. ~ leaves null.
    key, raw = name.strip().lstrip("+~").removesuffix("@_global_"), raw.strip()
    if text.startswith("~"):
        yield Override(key, text)
    elif not equals or not key:
        raise InputError(f"{text!r} is no override. {_EXAMPLES}")
    elif not raw:
        raise InputError(f"{text} has no value. Write it right after the =, without a space.")
    elif (
        raw.lower() == "none"
        and key != "hydrogen.sales"
        and key not in _VERBATIM
        and not folders.options(key)
    ):
        yield Override(key, text)
    elif key in _VERBATIM:
        yield Override(key, text, None if raw == "null" else _unquoted(raw))
    elif names_file(key, folders):
        yield _parse_choice(key, raw, text, folders)
    else:
        override = _parse_value(key, raw, text, folders)
        yield from _leaves(key, override.value, text) if isinstance(override.value, dict) else [override]


def _leaves(key: str, value: Any, text: str) -> Iterator[Override]:
    if isinstance(value, Mapping) and key != "cluster.options":
        for name, inner in value.items():
            yield from _leaves(f"{key}.{name}", inner, text)
    else:
        yield Override(key, text, value)


def _parse_choice(group: str, raw: str, text: str, folders: ConfigFolders) -> Override:
    """A group's options are names or paths, and a path may hold any character."""
    paths = tuple(_unquoted(part.strip()) for part in raw.split(","))
    if _is_file(raw) or (len(paths) == 1 and raw.lower().endswith((".yaml", ".yml"))):
        return Override(group, text, raw)
    if len(paths) > 1 and all(_is_file(path) or path in folders.options(group) for path in paths):
        return Override(group, text, choices=paths)
    try:
        parsed = _parse_value(group, raw, text, folders)
    except InputError:
        if re.match(r"[a-z]+\(", raw):
            raise
        # The option does not exist, which composing will say better than the grammar can.
        if len(paths) == 1 or re.fullmatch(r"\w+\([^()]*\)", raw):
            return Override(group, text, raw)
        return Override(group, text, choices=paths)
    if parsed.choices is not None:
        return Override(group, text, choices=tuple(map(_option, parsed.choices)))
    return parsed if parsed.interval else Override(group, text, _option(parsed.value))


def _option(value: Any) -> str | None:
    return None if value is None else as_typed(value)


def _is_file(text: str) -> bool:
    try:
        return Path(text).expanduser().is_file()
    except (OSError, RuntimeError, ValueError):
        return False


def _unquoted(raw: str) -> str:
    return raw[1:-1] if len(raw) > 1 and raw[0] == raw[-1] and raw[0] in "'\"" else raw


def _parse_value(key: str, raw: str, text: str, folders: ConfigFolders) -> Override:
    try:
        parsed = parse_expression(raw)
    except HydraException as error:
        reason = str(error).partition("while evaluating")[2].partition(": ")[2].split("\n")[0]
        raise InputError(f"{text} cannot be read{': ' + reason if reason else ''}. {_EXAMPLES}") from None
    sweep = parsed.value() if parsed.is_sweep_override() else None
    if parsed.value_type == grammar.ValueType.GLOB_CHOICE_SWEEP:
        return Override(key, text, choices=_matches(key, sweep, text, folders))
    if isinstance(sweep, grammar.RangeSweep):
        return Override(key, text, choices=range_of(sweep, text))
    if isinstance(sweep, grammar.IntervalSweep):
        return Override(key, text, interval=interval_of(sweep, text))
    if isinstance(sweep, grammar.ChoiceSweep):
        return Override(key, text, choices=tuple(_plain(item, text) for item in sweep.list))
    return Override(key, text, _plain(parsed.value(), text))


def _plain(value: Any, text: str) -> Any:
    if isinstance(value, grammar.Sweep | grammar.Glob):
        raise InputError(f"{text} has a sweep inside a list. Give one range(), or list each value.")
    if isinstance(value, list):
        return [_plain(item, text) for item in value]
    return value.text if isinstance(value, grammar.QuotedString) else value


def _matches(key: str, glob: Any, text: str, folders: ConfigFolders) -> tuple[str, ...]:
    if not (options := list(folders.options(key))):
        groups = folders.groups()
        raise InputError(
            f"{text} needs a config group, but {key} is none of {', '.join(groups)}."
            + (" List its values, or use range()." if key in KEYS else did_you_mean(key, groups))
        )
    if not (matched := tuple(glob.filter(options))):
        raise InputError(f"{text} matches none of {', '.join(options)}.")
    return matched
