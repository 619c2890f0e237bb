"""A site as text: its commented YAML file, its record's CSV file, and its summary."""

import json
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import yaml

from ghp.files.record import Record
from ghp.scenario.schema import KEYS
from ghp.version import __version__
from ghp.wording import printable

if TYPE_CHECKING:
    from ghp.calibration.site import Site

_WIDTH = 110


def site_yaml(site: "Site", record_name: str | None) -> str:
    values = {**site.values, **({"record.file": record_name} if record_name else {})}
    origins = {**site.origins, "record.file": "the days for model=hourly; keep it beside this file"}
    lines = [f"# A site for ghp, fitted by ghp calibrate {__version__}. Use it with site=FILE.yaml."]
    for note in site.notes:
        lines += _wrapped(note, "# - ", "#   ")
    section = ""
    for key in (key for key in KEYS if key in values):
        group, field = key.split(".")
        if group != section:
            lines.append(f"\n{(section := group)}:")
        unit = KEYS[key].unit
        lines += _entry(field, values[key], f"{unit + '; ' if unit else ''}{origins[key]}")
    lines.append("\n# A backtest warns if it replays these periods, and each result repeats these warnings.")
    lines.append(yaml.safe_dump({"fit": site.fit}, sort_keys=False, allow_unicode=True, width=_WIDTH - 10))
    return "\n".join(lines)


def _entry(field: str, value: object, comment: str) -> Iterator[str]:
    if not isinstance(value, list):
        yield f"  {field}: {_scalar(value)}  # {comment}"
        return
    yield f"  {field}:  # {comment}"
    is_nested = isinstance(value[0], list)
    first, rest = ("    - ", "       ") if is_nested else ("    ", "     ")
    for row in value if is_nested else [value]:
        yield from _wrapped(f"[{', '.join(map(_scalar, row))}]", first, rest)


def _scalar(value: object) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")  # To most YAML readers, 1e-05 is text.
    return value if isinstance(value, str) and value.isidentifier() else json.dumps(value, ensure_ascii=False)


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    return textwrap.wrap(
        printable(text), _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def record_table(record: Record) -> pd.DataFrame:
    """A row for each step of each day."""
    steps = record.price.shape[1]
    times = record.dates[:, None] + np.arange(steps) * np.timedelta64(1440 // steps, "m")
    columns = {name: getattr(record, name) for name in ("price", "capacity_factor", "solar_capacity_factor")}
    return pd.DataFrame(
        {name: values.ravel() for name, values in columns.items() if values is not None},
        index=pd.DatetimeIndex(times.ravel(), name="time"),
    )


def record_csv(record: Record) -> str:
    return record_table(record).to_csv(date_format="%Y-%m-%d %H:%M", lineterminator="\n")


def summary(site: "Site") -> str:
    single = {key: site.values[key] for key in KEYS if not isinstance(site.values.get(key, []), list)}
    lines = [
        f"{key:<28} {_scalar(value):>9} {KEYS[key].unit:<8} {site.origins[key]}"
        for key, value in single.items()
    ]
    monthly = {
        f"{key} ({KEYS[key].unit})".removesuffix(" ()"): site.values[key]
        for key in ("wind.shape", "wind.scale")
        if key in site.values
    }
    if factors := site.values.get("production.capacity_factors"):
        monthly["mean capacity factor"] = [np.mean(month) for month in factors]
    if monthly:
        names = pd.date_range("2001-01", periods=12, freq="MS").month_name().str[:3]
        lines.append("\n" + " " * 20 + "".join(f"{name:>7}" for name in names))
    for label, values in monthly.items():
        lines.append(f"{label:<20}" + "".join(f"{value:>7.3f}" for value in values))
    return "\n".join([*lines, "", *(line for note in site.notes for line in _wrapped(note, "", "  "))])
