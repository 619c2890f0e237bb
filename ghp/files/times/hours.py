"""Times of day that stand apart from the date, in a column of their own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.tables.numbers import is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.dates import DAY, HOUR, clock_cell, period_cell
from ghp.files.times.headings import PERIODS_A_DAY, times_of_headings
from ghp.files.words import PLACE_WORD, fold, quoted

Floats = NDArray[np.float64]

_HOUR_WORD = re.compile(
    r"^(?:h|hh|he|hr|sp|hhmm)\b|\b(?:hours?|hr|stunde|uur|hora|ora|heure|timme|godzina|time|tijd|uhrzeit|zeit"
    r"|period[eo]?|interval|isp|ptu|mtu|position|quarter|kwartier)\b|hourending|settlementperiod"
)
_MINUTE_WORD = re.compile(r"min|mins|minutes?|minuto|minuut|mi|mm|mn")
_QUARTER_WORD = re.compile(r"\b(?:interval|quarter|kwartier|cuarto|viertelstunde|kwadrans|quarto)\b")
_END_WORD = re.compile(r"\b(?:end|ending|ende|he|to|until|bis|tot|eind\w*)\b")
_THING = re.compile(r"\b(?:id|unit|meter|sensor|string|mast)\b")
_MINUTES = [set(range(0, 60, step)) for step in (5, 10, 15, 30)]


@dataclass(frozen=True, eq=False)
class TimesOfDay:
    seconds: Floats
    """Since midnight."""
    marks: str = ""
    remark: str = ""


def find_hours(
    table: Table, pool: Sequence[Column], days: Floats, undated: NDArray[np.bool_], *, is_chosen: bool
) -> tuple[tuple[Column, ...], TimesOfDay] | None:
    """The columns that tell a day's rows apart, and the time of day in each row."""
    dated = ~np.isnan(days)
    if np.unique(days[dated]).size > 0.9 * dated.sum():
        return None
    for column in sorted(pool, key=_unlikeliness):
        if len(column.texts) < 2:
            continue
        is_called_so = bool(_HOUR_WORD.search(fold(column.name))) or is_chosen
        is_likely = is_called_so or (not column.is_named and column is pool[0])
        if column.mostly(clock_cell, 0.9) and (
            is_called_so or (not column.mostly(is_number) and _recurs(column, days))
        ):
            columns: tuple[Column, ...] = (column,)
            clock = _written(column.texts, column.name)
            clock = TimesOfDay(clock.seconds[column.codes], clock.marks)
        elif (
            is_likely
            and column.mostly(lambda text: period_cell(text) is not None, 0.9)
            and (is_chosen or _recurs(column, days))
        ):
            columns, clock = _numbered_rows(
                table, column, column.map(period_cell), days, pool if is_chosen else ()
            )
        elif (
            (periods := _counted_periods(column))
            and _recurs(column, days)
            and all(map(str.isdigit, periods.values()))
        ):
            columns, clock = _numbered_rows(
                table, column, column.map(periods.get), days, pool if is_chosen else ()
            )
        elif is_called_so and column.mostly(lambda text: re.fullmatch(r"0|0[.,]\d+", text), 0.9):
            columns = (column,)
            shares = column.map(
                lambda text: float(text.replace(",", ".")) if re.fullmatch(r"\d([.,]\d+)?", text) else None
            )
            clock = TimesOfDay(np.round(shares * 1440) * 60, remark="times as shares of a day")
        else:
            continue
        broken = (
            np.isnan(clock.seconds) & dated & ~undated & column.map(lambda text: text[:1].isdigit(), bool)
        )
        if broken.any():
            raise table.refuse(column, int(np.argmax(broken)), "is no time of day, such as 13:00")
        return columns, clock
    return None


def _unlikeliness(column: Column) -> tuple[bool, bool]:
    name = fold(column.name)
    return column.is_named and not _HOUR_WORD.search(name) and not column.mostly(clock_cell), bool(
        _END_WORD.search(name)
    )


def _recurs(column: Column, days: Floats) -> bool:
    """Whether a day has most of the column's values, and each as often: true of hours, and not of weather."""
    counts = pd.Series(column.codes).groupby([days, column.codes]).size()
    by_day = counts.groupby(level=0)
    return bool(
        2 * by_day.size().max() >= len(column.texts) and (counts == by_day.transform("median")).mean() > 0.85
    )


def _counted_periods(column: Column) -> dict[str, str]:
    """Each text's period, if the texts count through a day, whatever the column's name."""
    if len(column.texts) > 320 or PLACE_WORD.search(name := fold(column.name)) or _THING.search(name):
        return {}
    return {column.texts[place]: period for place, period in times_of_headings(column.texts).items()}


def _written(texts: Sequence[str], name: str) -> TimesOfDay:
    cells = [clock_cell(text) for text in texts]
    seconds = np.array([cell[0] if cell else None for cell in cells], dtype=float)
    if any(cell[1] for cell in cells if cell):
        return TimesOfDay(seconds, "start")
    ends = (DAY in seconds and 0 not in seconds) or _END_WORD.search(fold(name))
    if ends:
        seconds[seconds == 0] = DAY  # The day's last interval, under that day's date.
    return TimesOfDay(seconds, "end" if ends else "")


def _numbered_rows(
    table: Table, column: Column, numbers: Floats, days: Floats, chosen: Sequence[Column]
) -> tuple[tuple[Column, ...], TimesOfDay]:
    """From hours 0-23 or 1-24, periods 1-48 or 1-96, or clock times such as 1330."""
    numbers = np.where(np.isnan(days), np.nan, numbers)
    first, last = float(np.nanmin(numbers)), float(np.nanmax(numbers))
    if 300 < last <= 2400 and np.nanmax(numbers % 100) < 60:
        seconds = numbers // 100 * HOUR + numbers % 100 * 60
        return (column,), TimesOfDay(seconds, "end" if last == 2400 and first > 0 else "")
    later = table.columns[table.columns.index(column) + 1 :]
    for finer in later[:1] if last <= 25 else ():
        parts = finer.map(period_cell)
        is_minutes = _MINUTE_WORD.fullmatch(fold(finer.name)) or set(np.unique(parts).tolist()) in _MINUTES
        if is_minutes and finer.mostly(str.isdigit) and np.nanmax(parts) < 60:
            return (column, finer), TimesOfDay(numbers * HOUR + parts * 60, "end" if last == 24 else "")
        if (_QUARTER_WORD.search(fold(finer.name)) or finer in chosen) and set(finer.sample) == set("1234"):
            return (column, finer), TimesOfDay((numbers - first) * HOUR + (parts - 1) * HOUR / 4, "start")
    first = min(first, 1)
    if last == 23 and np.nanmin(numbers) > 0:
        first = 0  # No day has an hour 24, so midnight is what is missing.
    count = pd.Series(numbers - first + 1).groupby(days).transform("max").to_numpy()
    usual = _periods_a_day(count, days)
    if np.isnan(usual).all():
        if last > 24:
            raise InputError(
                f"{table.source}: {quoted(column.name)} runs to {last:.0f}, which fills no day evenly."
            )
        usual = np.full(len(numbers), 24.0)
    seconds = _on_the_wall((numbers - first) * DAY / usual, count, usual, days)
    seconds[seconds >= DAY] = np.nan
    return (column,), TimesOfDay(
        seconds, "start", f"{np.nanmax(usual):.0f} periods a day, counted from {first:.0f}"
    )


def _on_the_wall(elapsed: Floats, count: Floats, usual: Floats, days: Floats) -> Floats:
    """Periods count on through the hour of the night that a change of the clocks repeats or skips."""
    change = np.where(usual == 48, HOUR, 2 * HOUR)  # Half hours are Britain's and Ireland's.
    dates = pd.to_datetime(days, unit="s")
    may_be_short = (dates.day_of_week == 6) & dates.month.isin((3, 4, 9, 10))
    is_short = may_be_short & (24 * count == 23 * usual)
    is_repeated = (count > usual) & (elapsed >= change + HOUR)
    return np.asarray(elapsed + HOUR * (is_short & (elapsed >= change)) - HOUR * is_repeated)


def _periods_a_day(count: Floats, days: Floats) -> Floats:
    """For each row, from its day's highest period. Markets have gone from hours to quarter-hours."""
    usual = np.full(len(count), np.nan)
    for periods in PERIODS_A_DAY:
        usual[(count >= periods * 23 / 24) & (count <= periods * 25 / 24)] = periods
    by_day = pd.Series(usual).groupby(days).first()
    # A day that is cut short follows its neighbours, also where it stops at period 24 of 48.
    by_day = pd.concat([by_day.ffill(), by_day.bfill()], axis=1).max(axis=1)
    around = pd.concat([by_day.shift(1), by_day.shift(-1)], axis=1).min(axis=1)
    return pd.concat([by_day, around], axis=1).max(axis=1).reindex(days).to_numpy()
