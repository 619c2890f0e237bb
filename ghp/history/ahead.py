"""The coming day's prices and production, from a file or a DataFrame."""

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ghp.errors import InputError
from ghp.files.choices import Choices
from ghp.files.quantities.kinds import PRICES, PRODUCTION, SOLAR
from ghp.files.series.days import checked
from ghp.files.series.series_clocks import clocks_of
from ghp.files.series.side_by_side import read_side_by_side
from ghp.files.times import clocks
from ghp.files.times.dates import HOUR
from ghp.files.times.sampling import durations, steps_in_words
from ghp.models.arrays import Floats

_COLUMNS = {"price": PRICES, "production": PRODUCTION, "solar": SOLAR}
_SECOND = pd.Timedelta(seconds=1)


@dataclass(frozen=True, eq=False)
class DayAhead:
    """One whole day, of 23 or 25 hours where its clock changes."""

    date: datetime.date
    times: pd.DatetimeIndex  # the start of each step, on the table's own clock
    values: dict[str, Floats]  # [step] by column, in EUR/MWh and MW
    notes: tuple[str, ...]


def read_ahead(
    path: str | os.PathLike[str], choices: Choices | None = None, own: Mapping[str, Choices] | None = None
) -> pd.DataFrame:
    table = read_side_by_side(os.fspath(path), _COLUMNS, choices, optional=("solar",), own=own)
    table.attrs["source"] = os.fspath(path)
    return table


def day_ahead(ahead: object, date: datetime.date | None, record_clock: str | None, step: int) -> DayAhead:
    """The table's first day, or `date`, in steps of `step` seconds. No gap is filled: bids rest on this."""
    table = read_ahead(ahead) if isinstance(ahead, str | os.PathLike) else ahead
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"ahead is a {type(ahead).__name__}, but must be a DataFrame or the path of a file.")
    source, columns = table.attrs.get("source", "ahead"), _columns(table)
    found = clocks_of({"price": columns["price"]}, record_clock)[1]["price"]
    own = found.clock or "UTC"
    instants = {name: clocks.instants_of(pd.DatetimeIndex(each.index), own) for name, each in columns.items()}
    first, last = instants["price"].min(), instants["price"].max()

    has_clock = bool(found.clock) and found.origin != "assumed"
    zone = _zone_of_days(first, last, own, record_clock) if has_clock else clocks.zone_of(own)
    days = pd.date_range(first.tz_convert(zone).date(), last.tz_convert(zone).date()).date
    if date is not None and date not in days:
        raise InputError(f"the date is {date}, but {source} runs from {days[0]} to {days[-1]}.")
    date = date or days[0]
    start, end = pd.date_range(date, periods=2).tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    times = pd.date_range(start, end, freq=step * _SECOND, inclusive="left").tz_convert(clocks.zone_of(own))
    values = {
        name: _means(series, instants[name], times, step, f"{source} has no {name}")
        for name, series in columns.items()
    }

    notes = [f"The times are {found.account}."] if found.clock else []
    if len(days) > 1:
        notes.append(
            f"{source} runs from {days[0]} to {days[-1]}. Only {date} counts; --date takes another day."
        )
    if durations(pd.DatetimeIndex(columns["price"].index)).min() < step:
        notes.append(
            f"Its steps of {steps_in_words(columns['price'])} are averaged to those of the site's record."
        )
    return DayAhead(
        date,
        times if has_clock else times.tz_localize(None),
        values,
        tuple(notes),
    )


def _columns(table: pd.DataFrame) -> dict[str, pd.Series]:
    about = {key: table.attrs[key] for key in ("clock", "clock_origin") if table.attrs.get(key)}
    table = table.rename(columns=lambda name: str(name).strip().lower())
    table = table.rename(columns={"prices": "price", "electricity_price": "price"})
    if table.columns.has_duplicates or not {"price", "production"} <= set(table):
        raise InputError(
            f"ahead has the columns {', '.join(table.columns)}, but needs one price (EUR/MWh) and one "
            "production (MW)."
        )
    table = table.set_index("time") if "time" in table else table
    with suppress(ValueError, TypeError):  # Text in ISO 8601, as read_csv leaves it, has only one meaning.
        table = table.set_axis(pd.Index(map(datetime.datetime.fromisoformat, table.index), dtype=object))
    columns = {name: table[name].copy() for name in _COLUMNS if name in table}
    for series in columns.values():
        series.attrs = dict(about.items())
    return {name: checked(series, f"the {name} in ahead") for name, series in columns.items()}


def _zone_of_days(
    first: pd.Timestamp, last: pd.Timestamp, own: str, record_clock: str | None
) -> datetime.tzinfo:
    """A clock on which the table begins at midnight, and if possible ends at it.

    That is its own, the record's, or the record's with summer time. Whole days in UTC may be of any place.
    """

    def ends_at_midnight(zone: datetime.tzinfo) -> bool:
        return last.tz_convert(zone).hour == 23

    zones = [clocks.zone_of(own)]
    if record_clock:
        zones += map(clocks.zone_of, (record_clock, next(iter(clocks.summer_clocks(record_clock)))))
    elif own == "UTC":
        zones += filter(ends_at_midnight, map(clocks.zone_of, ("UTC+1", *clocks.summer_clocks())))
    beginning = (zone for zone in zones if not first.tz_convert(zone).hour)
    return max(beginning, key=ends_at_midnight, default=zones[0])


def _means(
    series: pd.Series, instants: pd.DatetimeIndex, times: pd.DatetimeIndex, step: int, lack: str
) -> Floats:
    """The mean over each step, all of which the series must cover."""
    lengths = durations(pd.DatetimeIndex(series.index)).clip(max=HOUR).astype(int)
    rows = pd.DataFrame(
        {"value": series.to_numpy(), "length": lengths}, index=(instants - times[0]) / _SECOND
    )
    rows = rows[rows.index.notna()].sort_index()
    part = int(np.gcd.reduce([step, *np.unique(lengths)]))
    parts = np.arange(0, len(times) * step, part)
    at = rows.index.searchsorted(parts, side="right") - 1
    is_missing = (at < 0) | (parts >= (rows.index + rows["length"]).to_numpy()[at])
    if is_missing.any():
        edges = parts[0] + part * np.flatnonzero(np.diff(is_missing, prepend=False, append=False))
        marks = [times[0] + int(edge) * _SECOND for edge in edges]
        gaps = [
            f"{start:%Y-%m-%d %H:%M} to {end:%H:%M}"
            for start, end in zip(marks[::2], marks[1::2], strict=True)
        ]
        raise InputError(
            f"{lack} for {', '.join(gaps[:3])}{', ...' * (len(gaps) > 3)}: "
            f"{is_missing.sum() * part / HOUR:g} of the day's {len(times) * step / HOUR:g} hours are "
            "missing. Give every hour from midnight to midnight, or another day with --date."
        )
    return np.asarray(rows["value"].to_numpy()[at].reshape(len(times), -1).mean(axis=1))
