"""Read the series of one file, and keep an account of how."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, warn
from ghp.files.choices import Choices
from ghp.files.quantities.kinds import WIND, Quantity
from ghp.files.quantities.selection import choose_columns, require_one_series, selections
from ghp.files.quantities.units import is_energy
from ghp.files.quantities.values import FoundUnit, height_of, read_numbers, read_unit
from ghp.files.tables.numbers import is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.sampling import drop_repeats, durations, steps_in_words
from ghp.files.times.stamps import Times, read_times
from ghp.files.times.starts import read_starts
from ghp.files.words import fold, listed, quoted
from ghp.wording import counted

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Piece:
    """One column of one file, in ghp's unit, indexed by the start of each interval on `attrs["clock"]`."""

    series: pd.Series
    source: str
    column: str
    unit: FoundUnit
    height_m: float | None
    covers: str
    """The whole file's first and last day."""
    account: tuple[str, ...]


def read_pieces(table: Table, quantity: Quantity, choices: Choices) -> list[Piece]:
    """A piece for each named column and each value of --where. Its series is empty outside the period."""
    pieces = []
    for label, rows in selections(table, choices.where):
        times = read_times(rows, choices)
        if times.across and not choices.columns:
            rows, times = _stacked(rows, times)
            chosen: list[tuple[Column, ...]] = [rows.columns[-1:]]
        else:
            chosen = choose_columns(rows, times, quantity, choices.columns)
        pieces += [_piece(rows, times, columns, label, quantity, choices) for columns in chosen]
    return pieces


def _stacked(table: Table, times: Times) -> tuple[Table, Times]:
    """A day-by-hour table with one row for each value, and those values in its last column."""
    hours = [column for column, _ in times.across]
    rows = np.tile(np.arange(len(table.lines)), len(hours))
    firsts = np.cumsum([0, *(len(column.texts) for column in hours)])
    values = Column(
        name=f"{hours[0].name} to {hours[-1].name}",
        remarks=hours[0].remarks,
        legend="",
        texts=[text for column in hours for text in column.texts],
        codes=np.concatenate([column.codes + first for column, first in zip(hours, firsts, strict=False)]),
    )
    # Daily means and the like are left behind.
    kept = {
        c: c.take(rows)
        for c in table.columns
        if c in times.columns or not (c in hours or c.mostly(is_number))
    }
    seconds = np.concatenate([times.seconds + since_midnight for _, since_midnight in times.across])
    return (
        Table(table.source, table.preamble, (*kept.values(), values), table.lines[rows], table.separator),
        Times(tuple(kept[column] for column in times.columns), seconds, times.marks, times.remark),
    )


def _piece(
    table: Table, times: Times, columns: Sequence[Column], label: str, quantity: Quantity, choices: Choices
) -> Piece:
    column = columns[0]
    timed = ~np.isnan(times.seconds)
    _check_untimed_rows(table, times, column, timed)
    starts = read_starts(table, times, choices)
    body = table if np.array_equal(starts.rows, np.arange(len(timed))) else table.take(starts.rows)
    cells = [body.columns[table.columns.index(each)] for each in columns]
    parts = [read_numbers(body, each, quantity, choices.decimal) for each in cells]
    numbers = np.hypot(*parts) if len(parts) == 2 else parts[0]
    if np.isnan(numbers).all():
        rows = f" where {label}" if label else ""
        found = f"{quoted(column.name)} holds {listed(cells[0].texts, 3)}"
        raise InputError(f"{table.source} has no {quantity.noun}{rows}: {found}.")
    filled = timed.copy()
    filled[starts.rows] = ~np.isnan(numbers)
    require_one_series(table, times, columns, filled)
    if "UTC" in times.zones and np.isin(times.seconds[timed] % DAY, np.arange(19, 24) * HOUR).all():
        warn(
            f"{table.source} has one value a day, late in the evening UTC. Each counts for the date as "
            "written, which is a day early if the times stand for local midnight."
        )
    unit = read_unit(body, cells[0], numbers, quantity, choices)
    index = starts.index
    series = pd.Series(numbers * unit.unit.factor, index=index, name=quantity.name)

    inside = np.ones(len(series), dtype=bool)
    if choices.first_day:
        inside &= index >= pd.Timestamp(choices.first_day)
    if choices.last_day:
        inside &= index.normalize() <= pd.Timestamp(choices.last_day)
    impossible = inside & _impossible(body, cells[0], numbers * unit.unit.factor, quantity, unit)
    whole = series[series.notna()]
    series = series[inside & ~impossible].dropna()
    name = " and ".join(quoted(each.name) for each in columns)
    tidy = drop_repeats(series, f"{table.source}, column {name},")
    if quantity.is_output and len(tidy):
        tidy = _as_power(tidy, unit, f"{table.source}: {name}")
    dropped = {
        "without a time": int((~timed).sum()),
        "outside the period": int((~inside).sum()),
        "without a value": int((inside & np.isnan(numbers)).sum()),
        "with an impossible value": int(impossible.sum()),
        "that repeat a time": len(series) - len(tidy),
    }
    height = height_of(column) if quantity is WIND else None
    if starts.clock:
        tidy.attrs = {"clock": starts.clock, "clock_origin": starts.clock_origin}
    about_time = filter(None, [times.remark, starts.remark, starts.clock and f"on {starts.clock}"])
    account = (
        f"column   {name}" + (f", at {height:g} m" if height else "") + (f", where {label}" if label else ""),
        f"unit     {unit.unit.label}" + (" (assumed)" if unit.assumed else ""),
        f"times    {', '.join([listed(each.name for each in times.columns), *about_time])}",
        f"period   {_span(tidy) if len(tidy) else 'none of the wanted one'}",
        f"step     {steps_in_words(tidy) if len(tidy) else 'none'}",
        f"rows     {len(tidy):,} used, "
        + (
            ", ".join(f"{count:,} dropped {why}" for why, count in dropped.items() if count) or "none dropped"
        ),
    )
    described = name + (f" ({label})" if label else "")
    return Piece(tidy, table.source, described, unit, height, _span(whole), account)


def _span(series: pd.Series) -> str:
    return f"{series.index.min():%Y-%m-%d} to {series.index.max():%Y-%m-%d}"


def _check_untimed_rows(table: Table, times: Times, column: Column, timed: NDArray[np.bool_]) -> None:
    """A footer or a repeated header may lack a time. Another table's header, or a value, should not."""
    clock = times.columns[0]
    amid = np.flatnonzero(~timed[: np.flatnonzero(timed)[-1]]).tolist()
    for row in amid:
        if fold(clock.text(row)) == fold(clock.name) and fold(column.text(row)) != fold(column.name):
            raise table.refuse(column, row, "begins another table. Give each table a file of its own")
    if valued := [row for row in amid if is_number(column.text(row))]:
        at_fault = next((each for each in times.columns if not each.text(valued[0])), clock)
        warn(
            f"{table.refuse(at_fault, valued[0], 'is no time')} Left out {counted(len(valued), 'such row')}."
        )


def _impossible(
    table: Table, column: Column, values: Floats, quantity: Quantity, unit: FoundUnit
) -> NDArray[np.bool_]:
    low, high = quantity.limits
    outside = (values < low) | (values > high)
    if not outside.any():
        return outside
    problem = f"lies outside {low:,.0f} to {high:,.0f} {quantity.unit}, if it is in {unit.unit.label}"
    error = table.refuse(column, int(np.argmax(outside)), problem)
    # A publisher's own code for a missing value is one or two numbers, however often it occurs.
    if np.unique(values[outside]).size > 2 and outside.sum() > 0.01 * np.sum(~np.isnan(values)):
        raise InputError(
            f"{error} So do {counted(int(outside.sum()), 'row')}. "
            f"Check --{quantity.option}-column and --{quantity.option}-unit."
        )
    warn(f"{error} Left out {counted(int(outside.sum()), 'such row')}.")
    return outside


def _as_power(series: pd.Series, unit: FoundUnit, what: str) -> pd.Series:
    changes = np.diff(series.to_numpy())
    if is_energy(unit.unit) and np.sum(changes > 0) > 20 and np.sum(changes < 0) < 0.02 * np.sum(changes > 0):
        raise InputError(f"{what} hardly ever falls, like a meter reading. Give the energy of each interval.")
    return series / (durations(pd.DatetimeIndex(series.index)) / HOUR) if is_energy(unit.unit) else series
