"""A fitted site, and the commented YAML file that holds it."""

import json
import os
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ghp.errors import InputError
from ghp.scenario.compose import keys_set_by, load_scenario
from ghp.scenario.config_files import SITE_FORMAT_VERSION
from ghp.scenario.overrides import as_typed
from ghp.scenario.schema import KEYS, Scenario
from ghp.store.disk import write_file
from ghp.version import __version__
from ghp.wording import printable

_WIDTH = 110


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """What `ghp.calibrate` returns. Print it for a summary."""

    values: Mapping[str, Any]
    """By dotted key. Keys left out keep the paper's stated values."""
    origins: Mapping[str, str]
    """Where each of those values comes from."""
    days: Mapping[str, pd.Series]
    """The daily series that were fitted: prices, hydrogen_prices, wind (m/s) and production (MWh)."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def scenario(self, *overrides: str) -> Scenario:
        """The scenario at this site, as `load_scenario("site=FILE.yaml", *overrides)` gives it."""
        replaced = keys_set_by(overrides)
        own = (f"{key}={as_typed(value)}" for key, value in self.values.items() if key not in replaced)
        return load_scenario(*own, *overrides)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file for `site=PATH`. One that is there already is replaced whole or not at all."""
        save_file(path, "\n".join([*_yaml(self), ""]).encode())

    def __repr__(self) -> str:
        return "\n".join(_summary(self))


def save_file(path: str | os.PathLike[str], content: bytes) -> None:
    file = Path(path).expanduser().resolve()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_file(file, content, durable=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    return textwrap.wrap(
        printable(text), _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _yaml(site: Site) -> Iterator[str]:
    yield f"# A site for ghp, fitted by ghp calibrate {__version__}. Use it with site=FILE.yaml."
    for note in (*site.notes, *(f"Warning: {warning}" for warning in site.warnings)):
        yield from _wrapped(note, "# - ", "#   ")
    section = ""
    for key in (key for key in KEYS if key in site.values):
        group, field = key.split(".")
        if group != section:
            yield f"\n{(section := group)}:"
        value, unit = site.values[key], KEYS[key].unit
        comment = f"  # {unit + '; ' if unit else ''}{site.origins[key]}"
        if not isinstance(value, list):
            yield f"  {field}: {_scalar(value)}{comment}"
            continue
        yield f"  {field}:{comment}"
        is_nested = isinstance(value[0], list)
        for row in value if is_nested else [value]:
            yield from _wrapped(
                f"[{', '.join(map(_scalar, row))}]",
                "    - " if is_nested else "    ",
                " " * (5 + 2 * is_nested),
            )
    yield "\n# The periods of the fit, of which a backtest warns if it replays them."
    yield f"fit:\n  format_version: {SITE_FORMAT_VERSION}"
    for name, days in site.days.items():
        if not (name == "production" and "wind" in site.days):
            first, last = days.index[0].date(), days.index[-1].date()
            yield f"  {name}: {{first_day: '{first}', last_day: '{last}'}}"


def _scalar(value: object) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")  # To most YAML readers, 1e-05 is text.
    return value if isinstance(value, str) else json.dumps(value)


def _summary(site: Site) -> Iterator[str]:
    single = {key: site.values[key] for key in KEYS if not isinstance(site.values.get(key, []), list)}
    for key, value in single.items():
        yield f"{key:<28} {_scalar(value):>9} {KEYS[key].unit:<8} {site.origins[key]}"
    monthly = {
        f"{key} ({KEYS[key].unit})".removesuffix(" ()"): site.values[key]
        for key in ("wind.shape", "wind.scale")
        if key in site.values
    }
    if factors := site.values.get("production.capacity_factors"):
        monthly["mean capacity factor"] = [np.mean(month) for month in factors]
    if monthly:
        names = pd.date_range("2001-01", periods=12, freq="MS").month_name().str[:3]
        yield "\n" + " " * 20 + "".join(f"{name:>7}" for name in names)
    for label, values in monthly.items():
        yield f"{label:<20}" + "".join(f"{value:>7.3f}" for value in values)
    yield ""
    for note in site.notes:
        yield from _wrapped(note, "", "  ")
