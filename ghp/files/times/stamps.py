"""Give each row of a table its time, on the file's own clock."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.choices import Choices
from ghp.files.tables.numbers import is_number, numeral
from ghp.files.tables.table import Column, Table
from ghp.files.times import dates
from ghp.files.times.clocks import offset_of
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.hours import TimesOfDay, find_hours
from ghp.files.words import OTHER_MOMENT, TIME_WORD, fold, listed, quoted

Floats = NDArray[np.float64]

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_DAYS_TO_EPOCH = 25569
_END = re.compile(r"\b(?:end|ending|ende|to|until|bis|tot|eind\w*|fin|hasta|till?|slut\w*)\b|endtime|enddate")
_START = re.compile(r"\b(?:start|begin|from|von|van)")
_DELIVERY = re.compile("deliver|liefer|lever|valid|settlement")
_UTC = re.compile(r"\b(?:utc|gmt|ut)\b(?! ?[-+] ?0?[1-9])")
_PARTS = (
    re.compile(r"year|yr|yy|yyyy|jahr|jaar|ano|anno|annee|ar|rok|vuosi|ev|год"),
    re.compile(r"month|mo|mon|mm|m|monat|maand|mes|mese|mois|maned|manad|mesic|miesiac|kuukausi|kk|месяц"),
    re.compile(r"day|dy|dd|d|tag|dag|dia|giorno|jour|den|dzien|paiva|pv|день"),
)


@dataclass(frozen=True, eq=False)
class Times:
    columns: tuple[Column, ...]
    """Those that were read."""
    seconds: Floats
    """Since 1970, for each row. NaN in a row without a time, such as a footer."""
    marks: str = ""
    """start or end, where the file shows which end of its interval a time is."""
    remark: str = ""
    zones: frozenset[str] = frozenset()
    offsets: Floats | None = None
    """Seconds ahead of UTC. NaN in a row that does not say."""


def read_times(table: Table, choices: Choices) -> Times:
    named = [column for typed in choices.time_columns if (column := table.find(typed))]
    times = _read_dates(table, named, choices.day_first)
    dated = times.seconds[~np.isnan(times.seconds)]
    if not dated.size:
        raise InputError(f"{table.source} has no times in {quoted(times.columns[0].name)}.")
    # Local midnight in UTC, or noon, may stand beside the real hours as well as 00:00 may.
    if np.unique(dated % DAY).size > 1 and np.unique(dated).size > np.unique(dated // DAY).size:
        return times
    others = [column for column in table.columns if column not in times.columns]
    # A date may stand on the first row of its day alone.
    blank = times.columns[0].map(lambda text: not text, bool)
    days = np.where(blank, pd.Series(times.seconds).ffill().to_numpy(), times.seconds) // DAY * DAY
    chosen = [column for column in named if column in others]
    found = find_hours(table, chosen or others, days, blank, is_chosen=bool(chosen))
    if found is None:
        return times
    columns, clock = found
    return replace(_with_marks(times, clock), columns=times.columns + columns, seconds=days + clock.seconds)


def _with_marks(times: Times, clock: TimesOfDay) -> Times:
    remark = ", ".join(filter(None, [times.remark, clock.remark]))
    # A date's offset need not be that of all its hours.
    offsets = times.offsets if times.offsets is not None and not times.offsets.any() else None
    return replace(times, marks=clock.marks, remark=remark, offsets=offsets)


def is_about_time(column: Column) -> bool:
    """Whether a column that was not read for the times holds dates or clock times too."""
    return (
        column.mostly(dates.is_stamp)
        or column.mostly(dates.UNIX_TIME.fullmatch, 0.99)
        or column.mostly(lambda text: not is_number(text) and dates.clock_cell(text))
    )


def _read_dates(table: Table, named: Sequence[Column], day_first: bool | None) -> Times:
    for pool in (named, table.columns):
        if written := [column for column in pool if column.mostly(dates.is_stamp, 0.5)]:
            return _choose(table, written, day_first)
        if found := _from_parts(table, pool) or _from_counts(pool, trusted=pool is named):
            return found
    raise InputError(
        f"{table.source} has no times: none of its columns ({listed(c.name for c in table.columns)}) holds "
        "dates. Add a column such as 2024-01-31 or 2024-01-31 13:00."
    )


def _choose(table: Table, columns: list[Column], day_first: bool | None) -> Times:
    """Of several columns of dates, the finest; starts before ends, and local time before UTC."""
    most = max(len(column.texts) for column in columns)
    columns = [column for column in columns if len(column.texts) >= 0.9 * most]
    columns = _best(columns, lambda words: not OTHER_MOMENT.search(words))
    columns = _best(columns, lambda words: not _END.search(words) or _START.search(words))
    columns = _best(columns, _DELIVERY.search)
    columns = _best(columns, lambda words: not _UTC.search(words))
    columns = _best(columns, lambda words: "local" in words)
    readings = [_from_text(table, column, day_first) for column in columns]
    # Sunrise and the time of the highest gust wander, and the time of a row does not.
    evenness = [_evenness(times.seconds) for times in readings]
    times, *others = (
        each for each, even in zip(readings, evenness, strict=True) if even >= 0.9 * max(evenness)
    )
    for other in others:
        is_far = np.abs(other.seconds - times.seconds) > 15 * HOUR  # Further than any two time zones.
        if (
            other.columns[0].is_named
            and np.mean(is_far & (other.seconds // DAY != times.seconds // DAY)) > 0.5
        ):
            raise InputError(
                f"{table.source} has several columns of dates: {listed(c.name for c in columns)}. "
                "Choose one with --time-column NAME."
            )
    return times


def _evenness(seconds: Floats) -> float:
    """The share of the steps that are like the commonest."""
    steps = np.diff(np.unique(seconds[~np.isnan(seconds)]))
    return float(np.unique(steps, return_counts=True)[1].max() / steps.size) if steps.size else 0.0


def _best(columns: list[Column], is_better: Callable[[str], object]) -> list[Column]:
    return [column for column in columns if is_better(fold(column.heading))] or columns


def _from_text(table: Table, column: Column, day_first: bool | None) -> Times:
    written, clocks, zones, intervals = dates.split_stamps(column.texts)
    distinct = [text for text in dict.fromkeys(written) if text]
    orders = dates.possible_orders(distinct)
    if len(orders) > 1 and day_first is None:
        example = next(
            text for text, one, other in zip(distinct, *orders.values(), strict=True) if one != other
        )
        raise InputError(
            f"{table.source}: in dates such as {quoted(example)} either the day or the month may come first. "
            "Say which with --day-first or --month-first."
        )
    order = next(iter(orders)) if len(orders) == 1 else "dmy" if day_first else "mdy"
    midnights = {
        text: (day.toordinal() - _EPOCH) * DAY
        for text, day in zip(distinct, orders[order], strict=True)
        if day
    }
    since_midnight = {text: dates.clock_seconds(text) for text in set(clocks)}
    seconds = np.array([midnights.get(text) for text in written], dtype=float)
    seconds += np.array([since_midnight[text] for text in clocks], dtype=float)
    # Text that begins with a letter is a footer or a repeated header.
    unread = np.flatnonzero(np.isnan(seconds))
    if broken := [code for code in unread if re.match(r"\d+[-/.:\d]", column.texts[code])]:
        good = [column.texts[code] for code in np.flatnonzero(~np.isnan(seconds))[:1]]
        row = int(np.argmax(np.isin(column.codes, broken)))
        raise table.refuse(column, row, f"is no valid date or time, such as {listed(good or ['2024-01-31'])}")
    heading, used = fold(column.heading), {time for text, time in since_midnight.items() if text}
    if intervals > len(written) / 2 or _START.search(heading):
        marks = "start"
    else:
        marks = "end" if (DAY in used and 0 not in used) or (_END.search(heading) and len(used) > 1) else ""
    offsets = {zone: offset_of(zone) for zone in set(zones)}
    return Times(
        columns=(column,),
        seconds=seconds[column.codes],
        marks=marks,
        remark={"dmy": "day first", "mdy": "month first"}.get(order, "") if _is_open(distinct[0]) else "",
        zones=frozenset(filter(None, map(_zone_name, {*zones, "Z" if _UTC.search(heading) else ""}))),
        offsets=np.array([offsets[zone] for zone in zones], dtype=float)[column.codes],
    )


def _is_open(written: str) -> bool:
    return bool(re.match(r"\d\d?\D+\d\d?\D", written)) and not re.search("[a-z]", written.lower())


def _zone_name(zone: str) -> str:
    name = zone.strip(" ()").upper()
    return "UTC" if re.fullmatch(r"Z|(?:UTC|GMT)?(?:\+00:?0*)?", name) and name else name


def _plain_number(text: str) -> float | None:
    number = numeral(text)
    if number is None or number.negative:
        return None
    return number.value(",") if number.value(".") is None else number.value(".")


def _from_parts(table: Table, pool: Sequence[Column]) -> Times | None:
    """From a column each for the year, the month and the day."""
    columns = [next((c for c in pool if part.fullmatch(fold(c.name))), None) for part in _PARTS]
    if not any(column.is_named for column in pool):
        years = (at for at, c in enumerate(pool) if c.mostly(lambda text: re.fullmatch(r"(19|20)\d\d", text)))
        first = next(years, len(pool))
        columns = list(pool[first : first + 3])
    day_of_year = next((c for c in pool if fold(c.name) in ("doy", "day of year", "yday")), None)
    if columns and columns[0] and day_of_year and None in columns:
        return _from_day_of_year(table, columns[0], day_of_year)
    if len(found := tuple(filter(None, columns))) < 3:
        return None
    year, month, day = (column.map(_plain_number) for column in found)
    month = np.where(np.isnan(month), found[1].map(dates.month_number), month)
    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    codes, distinct = pd.factorize(year * 10000 + np.where((month < 13) & (day < 32), month * 100 + day, 0))
    days = [dates.read_date(f"{number:08.0f}"[:8], "ymd") for number in distinct]
    seconds = np.array([*(day and (day.toordinal() - _EPOCH) * DAY for day in days), None], dtype=float)[
        codes
    ]
    if (broken := np.isnan(seconds) & ~np.isnan(year * day)).any():
        raise table.refuse(found[2], int(np.argmax(broken)), "makes no valid date with its year and month")
    return Times(found, seconds)


def _from_day_of_year(table: Table, years: Column, days: Column) -> Times:
    year, day = years.map(_plain_number), days.map(_plain_number)
    if (broken := (day < 1) | (day > 365 + (year % 4 == 0)) | (year < 1901) | (year > 2099)).any():
        raise table.refuse(days, int(np.argmax(broken)), "makes no valid date with its year")
    return Times((years, days), (365 * (year - 1970) + (year - 1969) // 4 + day - 1) * DAY)


def _from_counts(pool: Sequence[Column], trusted: bool) -> Times | None:
    """From Excel's day numbers, or from seconds or milliseconds since 1970."""
    scales = (
        (1e4, 8e4, DAY, _EXCEL_DAYS_TO_EPOCH * DAY, "Excel day numbers"),
        (1e8, 5e9, 1.0, 0, "seconds since 1970, UTC"),
        (1e11, 5e12, 1e-3, 0, "milliseconds since 1970, UTC"),
    )
    numeric = [column for column in pool if column.mostly(is_number)]
    for column in sorted(numeric, key=lambda column: bool(_END.search(fold(column.name)))):
        numbers = column.map(_plain_number)
        known = numbers[~np.isnan(numbers)]
        for low, high, scale, shift, remark in scales:
            if known.size and low < known.min() and known.max() < high:
                # Day numbers are often saved with five decimals, which is nearly a second.
                seconds = np.round((numbers * scale - shift) / 60) * 60
                gaps = np.diff(np.unique(seconds))
                is_regular = gaps.size > 2 and np.mean(gaps == np.median(gaps[:-1])) > 0.6
                if trusted or TIME_WORD.search(fold(column.name)) or is_regular:
                    offsets = None if shift else np.zeros(len(seconds))
                    return Times((column,), seconds, remark=remark, offsets=offsets)
    return None
