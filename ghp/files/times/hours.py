"""Times of day that stand apart from the date: in a column, or in the headings of a day-by-hour table."""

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
from ghp.files.words import fold, quoted

Floats = NDArray[np.float64]

_HOUR_WORD = re.compile(
    r"^(?:h|hh|he|hr|sp|hhmm)\b|\b(?:hours?|hr|stunde|uur|hora|ora|heure|timme|godzina|time|tijd|uhrzeit|zeit"
    r"|period[eo]?|interval|isp|ptu|mtu|position|quarter|kwartier)\b|hourending|settlementperiod"
)
_MINUTE_WORD = re.compile(r"min|mins|minutes?|minuto|minuut|mi|mm|mn")
_QUARTER_WORD = re.compile(r"\b(?:interval|quarter|kwartier|cuarto)\b")
_END_WORD = re.compile(r"\b(?:end|ending|ende|he|to|until|bis|tot|eind\w*)\b")
_PERIODS_A_DAY = (24, 48, 96, 144, 288)


@dataclass(frozen=True, eq=False)
class TimesOfDay:
    seconds: Floats
    """Since midnight."""
    marks: str = ""
    remark: str = ""


def find_hours(
    table: Table, pool: Sequence[Column], days: Floats, undated: NDArray[np.bool_]
) -> tuple[tuple[Column, ...], TimesOfDay] | None:
    """The columns that tell a day's rows apart, and the time of day in each row."""
    dated = ~np.isnan(days)
    if np.unique(days[dated]).size > 0.9 * dated.sum():
        return None
    for column in sorted(pool, key=lambda column: bool(_END_WORD.search(fold(column.name)))):
        if len(column.texts) < 2:
            continue
        is_called_so = bool(_HOUR_WORD.search(fold(column.name))) or len(pool) == 1
        follows_date = not column.is_named and column is pool[0]
        if column.mostly(clock_cell, 0.9) and (is_called_so or not column.mostly(is_number)):
            columns: tuple[Column, ...] = (column,)
            clock = _written(column.texts, column.name)
            clock = TimesOfDay(clock.seconds[column.codes], clock.marks)
        elif (is_called_so or follows_date) and column.mostly(
            lambda text: period_cell(text) is not None, 0.9
        ):
            columns, clock = _numbered_rows(table, column, days)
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


def hours_in_headings(pool: Sequence[Column]) -> tuple[list[Column], TimesOfDay] | None:
    """The columns of a table with a row for each day and a column for each hour or shorter period."""
    names = {column: re.sub(r" #\d+$| ?[(\[].*", "", column.name) for column in pool}
    written = [column for column in pool if clock_cell(names[column])]
    if len(written) >= 23:
        texts = [names[column] for column in written]
        return written, _written(texts, "end" if re.fullmatch("00:00(:00)?", texts[-1]) else "")
    numbers = {column: number for column in pool if (number := period_cell(names[column])) is not None}
    if len(numbers) >= 23 and set(numbers.values()) >= set(range(1, 24)):
        periods = np.array(list(numbers.values()), dtype=float)
        # The spare columns at the end are filled on the long day of the year alone.
        usual = max(count for count in _PERIODS_A_DAY if count <= periods.max() + 1)
        first = periods.min()
        seconds = (periods - first) * DAY / usual
        seconds = np.where(seconds >= DAY, seconds - DAY + 2 * HOUR, seconds)
        if seconds.max() < DAY and periods.max() - first < usual * 25 / 24:
            return list(numbers), TimesOfDay(
                seconds, "start", f"{usual} periods a day, counted from {first:.0f}"
            )
    return None


def _written(texts: Sequence[str], name: str) -> TimesOfDay:
    cells = [clock_cell(text) for text in texts]
    seconds = np.array([cell[0] if cell else None for cell in cells], dtype=float)
    if any(cell[1] for cell in cells if cell):
        return TimesOfDay(seconds, "start")
    ends = (DAY in seconds and 0 not in seconds) or _END_WORD.search(fold(name))
    if ends:
        seconds[seconds == 0] = DAY  # The day's last interval, under that day's date.
    return TimesOfDay(seconds, "end" if ends else "")


def _numbered_rows(table: Table, column: Column, days: Floats) -> tuple[tuple[Column, ...], TimesOfDay]:
    """From hours 0-23 or 1-24, periods 1-48 or 1-96, or clock times such as 1330."""
    numbers = np.where(np.isnan(days), np.nan, column.map(period_cell))
    first, last = np.nanmin(numbers), np.nanmax(numbers)
    if 300 < last <= 2400 and np.nanmax(numbers % 100) < 60:
        seconds = numbers // 100 * HOUR + numbers % 100 * 60
        return (column,), TimesOfDay(seconds, "end" if last == 2400 and first > 0 else "")
    later = table.columns[table.columns.index(column) + 1 :]
    for finer in later[:1] if last <= 25 else ():
        parts = finer.map(period_cell)
        if _MINUTE_WORD.fullmatch(fold(finer.name)) and finer.mostly(str.isdigit) and np.nanmax(parts) < 60:
            return (column, finer), TimesOfDay(numbers * HOUR + parts * 60, "end" if last == 24 else "")
        if _QUARTER_WORD.search(fold(finer.name)) and set(finer.sample) == set("1234"):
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
    for periods in _PERIODS_A_DAY:
        usual[(count >= periods * 23 / 24) & (count <= periods * 25 / 24)] = periods
    by_day = pd.Series(usual).groupby(days).first()
    # A day that is cut short follows its neighbours, also where it stops at period 24 of 48.
    by_day = pd.concat([by_day.ffill(), by_day.bfill()], axis=1).max(axis=1)
    around = pd.concat([by_day.shift(1), by_day.shift(-1)], axis=1).min(axis=1)
    return pd.concat([by_day, around], axis=1).max(axis=1).reindex(days).to_numpy()
