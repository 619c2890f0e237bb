"""Read the series of one file, and keep an account of how."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, warn
from ghp.files.choices import Choices
from ghp.files.quantities.columns import choose_columns
from ghp.files.quantities.heights import height_of
from ghp.files.quantities.kinds import WIND, Quantity
from ghp.files.quantities.missing_codes import without_codes
from ghp.files.quantities.rows import require_one_series, selections
from ghp.files.quantities.units import is_energy
from ghp.files.quantities.values import FoundUnit, read_numbers, read_unit
from ghp.files.series import checks
from ghp.files.tables.numbers import is_number
from ghp.files.tables.reshaping import stacked_hours
from ghp.files.tables.table import Column, Table
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.headings import times_of_headings
from ghp.files.times.sampling import drop_repeats, durations, steps_in_words
from ghp.files.times.stamps import Times, read_times
from ghp.files.times.starts import Starts, read_starts
from ghp.files.words import PLACE_WORD, fold, listed, quoted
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
    mean: float
    covers: str
    """The whole file's first and last day."""
    account: tuple[str, ...]


def read_pieces(table: Table, quantity: Quantity, choices: Choices) -> list[Piece]:
    """A piece for each named column and each value of --where. Its series is empty outside the period."""
    pieces = []
    for label, rows in selections(table, choices.where):
        stacked = None if choices.columns else _with_hours_down(rows, choices)
        rows = stacked or rows
        times = read_times(rows, choices)
        chosen = [rows.columns[-1:]] if stacked else choose_columns(rows, times, quantity, choices.columns)
        pieces += [_piece(rows, times, columns, label, quantity, choices) for columns in chosen]
    return pieces


def _with_hours_down(table: Table, choices: Choices) -> Table | None:
    """If the table has a row for each day and a column for each hour or shorter period."""
    hours = times_of_headings([column.name for column in table.columns])
    if not hours:
        return None
    others = tuple(column for place, column in enumerate(table.columns) if place not in hours)
    days = read_times(replace(table, columns=others), choices)
    if np.unique(days.seconds).size > np.unique(days.seconds // DAY).size:
        return None
    # Daily means and the like are left behind.
    labels = [
        c for c in others if c in days.columns or not c.mostly(is_number) or PLACE_WORD.search(fold(c.name))
    ]
    return stacked_hours(table, labels, hours)


def _piece(
    table: Table, times: Times, columns: Sequence[Column], label: str, quantity: Quantity, choices: Choices
) -> Piece:
    timed = ~np.isnan(times.seconds)
    _check_untimed_rows(table, times, columns[0], timed)
    starts = read_starts(table, times, choices)
    body = table if np.array_equal(starts.rows, np.arange(len(timed))) else table.take(starts.rows)
    cells = [body.columns[table.columns.index(each)] for each in columns]
    numbers = _numbers(body, cells, times.seconds[starts.rows], quantity, choices)
    if np.isnan(numbers).all():
        found = f"{quoted(cells[0].name)} holds {listed(cells[0].texts, 3)}"
        raise InputError(f"{table.source} has no {quantity.noun}{f' where {label}' * bool(label)}: {found}.")
    filled = timed.copy()
    filled[starts.rows] = ~np.isnan(numbers)
    require_one_series(table, times, columns, filled, quantity)
    if "UTC" in times.zones and np.isin(times.seconds[timed] % DAY, np.arange(19, 24) * HOUR).all():
        warn(
            f"{table.source} has one value a day, late in the evening UTC. Each counts for the date as "
            "written, which is a day early if the times stand for local midnight."
        )
    unit = read_unit(body, cells[0], numbers, quantity, choices)
    whole = pd.Series(numbers * unit.unit.factor, index=starts.index, name=quantity.name)
    name = " and ".join(quoted(each.name) for each in columns)
    series, rows = _tidied(whole, body, cells[0], quantity, unit, starts, choices)
    if starts.clock:
        series.attrs = {"clock": starts.clock, "clock_origin": starts.clock_origin}
    height = height_of(body, cells[0], label) if quantity is WIND else None
    mean = np.average(series, weights=durations(pd.DatetimeIndex(series.index))) if len(series) else np.nan
    account = {
        "encoding": table.code_page
        + " (guessed; else --encoding NAME)" * bool(table.code_page and not choices.encoding),
        "column": name + (f", at {height:g} m" if height else "") + (f", where {label}" if label else ""),
        "unit": unit.unit.label + (" (assumed)" if unit.assumed else ""),
        "times": ", ".join(
            filter(None, [listed(c.name for c in times.columns), times.remark, starts.remark])
        ),
        "clock": f"{starts.clock}, {starts.clock_origin}" if starts.clock else "not stated: the file's own",
        "period": _span(series) if len(series) else "none of the wanted one",
        "step": len(series) and steps_in_words(series),
        "mean": len(series) and f"{mean:,.2f} {quantity.unit}",
        "rows": _rows_in_words(len(series), {"dropped without a time": int((~timed).sum()), **rows}),
    }
    lines = tuple(f"{title:<8} {text}" for title, text in account.items() if text)
    described = name + (f" ({label})" if label else "")
    return Piece(series, table.source, described, unit, height, mean, _span(whole.dropna()), lines)


def _numbers(
    table: Table, columns: Sequence[Column], seconds: Floats, quantity: Quantity, choices: Choices
) -> Floats:
    """As written, or the speed that two components make."""
    parts = []
    for column in columns:
        numbers = read_numbers(table, column, choices.decimal, is_small=quantity.usual is not None)
        parts.append(without_codes(table, column, numbers, seconds, quantity, choices.missing))
    return np.hypot(*parts) if len(parts) == 2 else parts[0]


def _tidied(
    whole: pd.Series,
    table: Table,
    column: Column,
    quantity: Quantity,
    unit: FoundUnit,
    starts: Starts,
    choices: Choices,
) -> tuple[pd.Series, dict[str, int]]:
    """The sound values of the wanted period in order of time, and what became of the other rows."""
    what = f"{table.source}, column {quoted(column.name)},"
    inside = np.ones(len(whole), dtype=bool)
    if choices.first_day:
        inside &= starts.index >= pd.Timestamp(choices.first_day)
    if choices.last_day:
        inside &= starts.index.normalize() <= pd.Timestamp(choices.last_day)
    impossible = inside & checks.impossible(table, column, whole.to_numpy(), quantity, unit.unit.label)
    possible = whole[inside & ~impossible].dropna()
    once = drop_repeats(possible, what)
    held = checks.with_repeats_held(once, starts.index[inside], starts.clock, quantity, what, choices.gaps)
    if quantity.is_output and is_energy(unit.unit) and len(held):
        checks.refuse_meter_readings(held, what)
        held = held / (durations(pd.DatetimeIndex(held.index)) / HOUR)
    series = checks.without_stuck_runs(held, quantity, what, choices.stuck)
    return series, {
        "dropped outside the period": int((~inside).sum()),
        "dropped without a value": int((inside & whole.isna()).sum()),
        "dropped with an impossible value": int(impossible.sum()),
        "dropped that repeat a time": len(possible) - len(once),
        "added that hold the value before": len(held) - len(once),
        "dropped that are stuck at one value": len(held) - len(series),
    }


def _rows_in_words(used: int, others: dict[str, int]) -> str:
    fates = [f"{count:,} {fate}" for fate, count in others.items() if count]
    return ", ".join([f"{used:,} used", *(fates or ["none dropped"])])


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
