"""Signs that a column's numbers are not what they seem: impossible values, dead sensors, rows left out."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, warn
from ghp.files.quantities.kinds import HYDROGEN_PRICES, PRICES, Quantity
from ghp.files.tables.table import Column, Table
from ghp.files.times import clocks
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.sampling import durations
from ghp.wording import counted

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_LONGEST_HOLD_DAYS = 7


def impossible(table: Table, column: Column, values: Floats, quantity: Quantity, unit: str) -> Mask:
    low, high = quantity.limits
    outside = (values < low) | (values > high)
    if not outside.any():
        return outside
    problem = f"lies outside {low:,.0f} to {high:,.0f} {quantity.unit}, if it is in {unit}"
    error = table.refuse(column, int(np.argmax(outside)), problem)
    # A publisher's own code for a missing value is one or two numbers, however often it occurs.
    if np.unique(values[outside]).size > 2 and outside.sum() > 0.01 * np.sum(~np.isnan(values)):
        raise InputError(
            f"{error} So do {counted(int(outside.sum()), 'row')}. "
            f"Check --{quantity.option}-column and --{quantity.option}-unit."
        )
    warn(f"{error} Left out {counted(int(outside.sum()), 'such row')}.")
    return outside


def refuse_meter_readings(energies: pd.Series, what: str) -> None:
    changes = np.diff(energies.to_numpy())
    if np.sum(changes > 0) > 20 and np.sum(changes < 0) < 0.02 * np.sum(changes > 0):
        raise InputError(f"{what} hardly ever falls, like a meter reading. Give the energy of each interval.")


def without_stuck_runs(series: pd.Series, quantity: Quantity, what: str, choice: str | None) -> pd.Series:
    """Warn of days on end at one value, as a dead sensor or meter gives, or leave them out if asked."""
    values, times = series.to_numpy(), pd.DatetimeIndex(series.index)
    if choice == "keep" or not len(values) or (np.ptp(values) == 0 and values[0] != 0):
        return series
    seconds = durations(times)
    levels = np.maximum(values, 0) if quantity.is_output else values  # An idle plant draws a little.
    run = np.cumsum(np.diff(levels, prepend=np.nan) != 0) - 1
    days = np.bincount(run, seconds)[run] / DAY
    is_stuck = days >= np.where(levels == 0, *_days_until_stuck(quantity, np.median(seconds)))
    if not is_stuck.any():
        return series
    if choice == "drop":
        return pd.Series(values[~is_stuck], times[~is_stuck], name=series.name)
    firsts = np.flatnonzero(is_stuck & (np.diff(run, prepend=-1) > 0)).tolist()
    spans = [
        f"{'zeros' if levels[at] == 0 else f'{values[at]:g} {quantity.unit}'} for {days[at]:.0f} days "
        f"from {times[at]:%Y-%m-%d} to {times[run == run[at]][-1]:%Y-%m-%d}"
        for at in sorted(sorted(firsts, key=lambda at: -days[at])[:4])
    ]
    means = (
        f" The mean is {values.mean():.3g} {quantity.unit}, and {values[~is_stuck].mean():.3g} without them."
        if not is_stuck.all()
        else ""
    )
    warn(
        f"{what} has {counted(len(firsts), 'run')} of one value, as from a dead sensor, a dead meter or a "
        f"filled gap: {'; '.join(spans)}{'; and others' * (len(firsts) > len(spans))}.{means} "
        "Leave such runs out with --stuck drop, or confirm them with --stuck keep."
    )
    return series


def _days_until_stuck(quantity: Quantity, step: float) -> tuple[float, float]:
    """At zero, and at another value. Calms and snow stop a plant for days, and rounded daily means repeat."""
    if quantity is HYDROGEN_PRICES:
        return 3, np.inf  # Often quoted by the week or the month.
    if quantity is PRICES:
        return 2, 7 if step < DAY else 45
    if quantity.is_output:
        return 5, 5 if step < DAY else 7
    return (2, 2) if step < DAY else (3, 10)


def with_repeats_held(
    series: pd.Series,
    written: pd.DatetimeIndex,
    clock: str | None,
    quantity: Quantity,
    what: str,
    choice: str | None,
) -> pd.Series:
    """Some publishers leave out each row that repeats the one before. Warn of that, or fill them in if asked.

    `written` are the times of all rows. One that is there without a value is missing, and is not filled.
    """
    if choice == "missing" or len(series) < 3:
        return series
    empty = pd.Series(np.nan, written.difference(pd.DatetimeIndex(series.index)))
    rows = pd.concat([series, empty]).sort_index(kind="stable") if len(empty) else series
    times = pd.DatetimeIndex(rows.index)
    steps = durations(times)
    # The last value of a day holds to that day's end, since the next day begins with a row of its own.
    midnights = times.normalize() + pd.Timedelta(days=1)
    following = pd.DatetimeIndex(times[1:].append(midnights[-1:]))
    is_outage = following - times > pd.to_timedelta(np.maximum(DAY, _LONGEST_HOLD_DAYS * steps), unit="s")
    lengths = np.asarray((following.where(~is_outage, midnights) - times).total_seconds())
    copies = np.maximum(np.round(lengths / steps), 1).astype(int)
    # One option serves all files, and a file that has its repeats has true gaps.
    if choice == "hold" and _repeats(rows).mean() < 0.002:
        within = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
        index = times.repeat(copies) + pd.to_timedelta(within * np.repeat(steps, copies), unit="s")
        held = pd.Series(np.repeat(rows.to_numpy(), copies), index, name=series.name)
        if clock:
            held = held[(within == 0) | clocks.instants_of(index, clock).notna()]
        return held.dropna()
    is_spring = (times.day_of_week == 6) & (times.hour < 3) & ((copies - 1) * steps == HOUR)
    gaps = ((copies > 1) & ~is_outage & ~is_spring & (steps < DAY))[:-1]
    if not choice and gaps.sum() >= 3 and _lacks_repeats(rows, gaps, quantity):
        warn(
            f"{what} has {gaps.sum():,} short gaps, the first after {times[:-1][gaps][0]:%Y-%m-%d %H:%M}, "
            f"and no value equals the one before. Rows that repeat the {quantity.noun} seem to be left out. "
            "Hold each value until the next row with --gaps hold, or confirm the gaps with --gaps missing."
        )
    return series


def _repeats(rows: pd.Series) -> Mask:
    """Where a value equals the one before it on the same day."""
    values, times = rows.to_numpy(), pd.DatetimeIndex(rows.index)
    same_day = times[1:].normalize() == times[:-1].normalize()
    return np.asarray((values[1:] == values[:-1]) & same_day & (times[1:] != times[:-1]))


def _lacks_repeats(rows: pd.Series, gaps: Mask, quantity: Quantity) -> bool:
    """Whether no value repeats within a day, though chance or the gaps say that some should."""
    if _repeats(rows).any():
        return False
    counts = rows.value_counts().to_numpy()
    by_chance = np.sum(counts * (counts - 1)) / len(rows)
    is_frequent = quantity is PRICES and gaps.sum() >= max(5, 0.01 * len(rows))
    is_after_one_value = rows[:-1][gaps].nunique() <= gaps.sum() / 2
    dates = pd.DatetimeIndex(rows.index).normalize()
    is_nightly = (dates[1:] == dates[:-1])[gaps].mean() < 0.2
    return bool(is_after_one_value or ((by_chance >= 3 or is_frequent) and not is_nightly))
