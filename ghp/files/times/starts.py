"""From the times that a table's rows carry to the starts of their intervals, on a named clock."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import warn
from ghp.files.choices import Choices
from ghp.files.tables.table import Table
from ghp.files.times import clocks
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.sampling import durations
from ghp.files.times.stamps import Times
from ghp.files.words import fold

Floats = NDArray[np.float64]

GIVEN, IN_ITS_TIMES, IN_ITS_FILE = "as given", "as its times say", "as its file says"
_STAMPED_AT = r"\b(?:hour|interval|period)[ -]{0}ing\b|\btime[^;.]*\b{0} of \w* ?(?:hour|interval|period)"
_SAYS_ENDS, _SAYS_STARTS = (re.compile(_STAMPED_AT.format(edge)) for edge in ("end", "(?:start|beginn?)"))


@dataclass(frozen=True, eq=False)
class Starts:
    rows: NDArray[np.intp]
    """Those with a time. Of an hour that a clock change doubles, the earlier comes first."""
    index: pd.DatetimeIndex
    clock: str | None
    clock_origin: str
    remark: str


def read_starts(table: Table, times: Times, choices: Choices) -> Starts:
    rows = np.flatnonzero(~np.isnan(times.seconds))
    gaps = np.diff(times.seconds[rows])
    offsets = None if times.offsets is None or np.isnan(times.offsets[rows]).any() else times.offsets
    if offsets is not None:
        rows = rows[np.argsort((times.seconds - offsets)[rows], kind="stable")]
    elif np.sign(gaps[np.abs(gaps) <= HOUR]).sum() < 0:
        rows = rows[::-1]
    written = _index(times.seconds[rows])
    clock, origin = _clock_in_words(table, times), IN_ITS_FILE
    if offsets is not None and _is_finer_than_daily(times.seconds[rows]):
        clock, origin = clocks.clock_of_offsets(written, offsets[rows]), IN_ITS_TIMES
        if clock is None:  # Such as rows in UTC after rows in local time.
            clock = clocks.fixed_clock(least := offsets[rows].min())
            written = _index((times.seconds - offsets)[rows] + least)
    if choices.clock:
        if clock and not _agree(written, clock, choices.clock):
            warn(f"{table.source} is taken to be on {choices.clock}, as given, though it says {clock}.")
        clock, origin = choices.clock, GIVEN
    remark = _why_ends(times, rows, choices.stamps or _stamps_in_words(table, times))
    return Starts(rows, _moved_back(written, clock) if remark else written, clock, origin, remark)


def _index(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("int64").astype("datetime64[s]"), name="time")


def _is_finer_than_daily(seconds: Floats) -> bool:
    gaps = np.diff(np.unique(seconds))
    return gaps.size > 1 and bool(np.median(gaps) < DAY - HOUR)


def _is_called_local(times: Times) -> bool:
    return any("local" in fold(column.name) for column in times.columns)


def _clock_in_words(table: Table, times: Times) -> str | None:
    """From the nearest place that names one."""
    names = "|".join(re.escape(column.name) for column in times.columns)
    about_column = re.findall(rf"(?<!\w)(?:{names}) (?:in|is) ([^,;\n]+)", table.preamble)
    headings = [column.heading for column in times.columns]
    places = [*headings, *map(fold, headings), *(column.legend for column in times.columns), *about_column]
    if clock := next(filter(None, map(clocks.clock_in, places)), None):
        return clock
    clock = clocks.clock_in(table.preamble)
    return None if clock == "UTC" and _is_called_local(times) else clock


def _stamps_in_words(table: Table, times: Times) -> str | None:
    words = fold(" ; ".join([table.preamble, *(column.legend for column in times.columns)]))
    return "end" if _SAYS_ENDS.search(words) else "start" if _SAYS_STARTS.search(words) else None


def _agree(times: pd.DatetimeIndex, one: str, other: str) -> bool:
    first, second = (clocks.instants_of(times, clocks.settled_clock(times, name)) for name in (one, other))
    return first.equals(second)


def _why_ends(times: Times, rows: NDArray[np.intp], stamps: str | None) -> str:
    """A remark if each time is the end of its interval."""
    distinct = np.unique(times.seconds[rows])
    if not _is_finer_than_daily(distinct):
        return ""
    if marks := times.marks or stamps:
        return "each the end of its interval" if marks == "end" else ""
    # 01:00 on the first day to 00:00 after the last: whole days, if each time ends its interval.
    fills_days = distinct[0] % DAY == distinct[1] - distinct[0] and distinct[-1] % DAY == 0
    if fills_days and not times.zones and not _is_called_local(times):
        return "each taken as the end of its interval, since that fills whole days (else --stamps start)"
    return ""


def _moved_back(ends: pd.DatetimeIndex, clock: str | None) -> pd.DatetimeIndex:
    """The hour before the clocks go forward ends at 02:00 in some files, and at 03:00 in others."""
    distinct = ends.unique().sort_values()
    mirrored = pd.DatetimeIndex(distinct[0] - (distinct[::-1] - distinct[0]))
    lengths = pd.to_timedelta(durations(mirrored)[::-1][distinct.get_indexer(ends)], unit="s")
    starts = pd.DatetimeIndex(ends - lengths, name="time").as_unit("s")
    for summer in clocks.summer_clocks(clock):
        if clocks.shows_summer_time(ends, summer):
            exact = clocks.times_on(summer, clocks.instants_of(ends, summer) - lengths)
            return pd.DatetimeIndex(exact.where(exact.notna(), starts), name="time").as_unit("s")
        if clocks.shows_summer_time(starts, summer):
            break
    return starts
