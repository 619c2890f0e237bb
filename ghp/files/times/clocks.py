"""The clock that times are on: what it is called, and how times betray it.

A clock goes by a name: UTC, an offset such as UTC+1, a pair such as CET/CEST, or a place such as
Europe/Madrid. People write CET for UTC+1 and for CET/CEST alike, so there the times decide.
"""

import re
from collections.abc import Iterable
from datetime import timedelta, timezone, tzinfo
from functools import cache
from itertools import chain
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.times.dates import HOUR

# With the offset of the standard time in hours. The first that fits is taken.
_PAIRS = {
    "CET/CEST": ("Europe/Brussels", 1),
    "WET/WEST": ("Europe/London", 0),
    "EET/EEST": ("Europe/Helsinki", 2),
    "EST/EDT": ("America/New_York", -5),
    "CST/CDT": ("America/Chicago", -6),
    "MST/MDT": ("America/Denver", -7),
    "PST/PDT": ("America/Los_Angeles", -8),
    "AEST/AEDT": ("Australia/Sydney", 10),
    "ACST/ACDT": ("Australia/Adelaide", 9.5),
    "NZST/NZDT": ("Pacific/Auckland", 12),
}
_PAIR_OF_STANDARD = {pair.split("/")[0]: pair for pair in _PAIRS}
_HOURS_AHEAD = {"UTC": 0.0, "JST": 9.0} | {
    word: hours + is_summer
    for pair, (_, hours) in _PAIRS.items()
    for is_summer, word in enumerate(pair.split("/"))
}
_OTHER_SPELLINGS = {
    **dict.fromkeys(("Z", "UT", "GMT"), "UTC"),
    "MEZ": "CET",
    "MET": "CET",
    "MESZ": "CEST",
    "BST": "WEST",
    "GMT/BST": "WET/WEST",
    "MEZ/MESZ": "CET/CEST",
    "CE(S)T": "CET/CEST",
    "EPT": "EST/EDT",
    "CPT": "CST/CDT",
    "PPT": "PST/PDT",
}
_OFFSET = re.compile(r"(?:UTC|GMT|UT)? ?([-+]) ?(\d\d?)(?::?([0-5]\d))?")
_WORDS = "|".join(map(re.escape, sorted([*_PAIRS, *_HOURS_AHEAD, *_OTHER_SPELLINGS], key=len, reverse=True)))
# Short names count in capitals only, since "met" and "west" are words. A zone after a time is that time's.
_NAMED = re.compile(
    rf"(?<![A-Za-z/])(?<!:\d\d)(?<!:\d\d )(?!Z\b)"
    rf"(?:(?i:utc|gmt) ?[-+] ?\d\d?(?::?\d\d)?|{_WORDS}|(?i:cet/cest|utc|gmt|cet))(?![A-Za-z])(?![ _]?offset)"
)
_PLACE = re.compile(r"\b[A-Z][a-z]+/[A-Z][\w+-]+(?:/\w+)?")
# Some exports give a few hours of the year a wrong offset beside the right time.
_MOST_WRONG_OFFSETS = 0.0005
_AN_HOUR = pd.Timedelta(hours=1)


def clock_named(typed: object, option: str) -> str:
    """The usual name of a clock that the user typed."""
    if name := _usual_name(str(typed)):
        return name
    raise InputError(
        f"{option} is {typed!r}, but must be UTC, an offset such as UTC+1, or local time with its summer "
        "time, such as CET/CEST or Europe/Madrid."
    )


def clock_in(text: str) -> str | None:
    """The first clock that a heading or a remark names."""
    return next(filter(None, map(_usual_name, [*_NAMED.findall(text), *_PLACE.findall(text)])), None)


def offset_of(zone: str) -> float | None:
    """Seconds ahead of UTC, of what follows a time: +02:00, Z or (CEST)."""
    words = zone.upper().strip(" ()")
    if match := _OFFSET.search(words):
        seconds = int(match[2]) * HOUR + int(match[3] or 0) * 60
        return None if seconds > 14 * HOUR else seconds if match[1] == "+" else -seconds
    hours = _HOURS_AHEAD.get(_OTHER_SPELLINGS.get(words, words))
    return None if hours is None else hours * HOUR


def fixed_clock(offset: float) -> str:
    hours, minutes = divmod(round(abs(offset) / 60), 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours}{f':{minutes:02}' * bool(minutes)}" if offset else "UTC"


@cache
def _places() -> dict[str, str]:
    return {name.upper(): name for name in sorted(available_timezones()) if "/" in name}


def _usual_name(text: str) -> str | None:
    words = text.strip(" ()").upper()
    words = _OTHER_SPELLINGS.get(words, words)
    if words in _PAIRS or words in _PAIR_OF_STANDARD:
        return words
    if words in _HOURS_AHEAD or _OFFSET.fullmatch(words):
        return None if (offset := offset_of(words)) is None else fixed_clock(offset)
    return _places().get(words) if "/" in words else None


def zone_of(clock: str) -> tzinfo:
    pair = _PAIR_OF_STANDARD.get(clock, clock)
    if "/" in pair:
        return ZoneInfo(_PAIRS[pair][0] if pair in _PAIRS else pair)
    return timezone(timedelta(seconds=offset_of(clock) or 0))


def standard_time(clock: str, year: int) -> str:
    """The clock without its summer time."""
    seasons = pd.DatetimeIndex([f"{year}-01-15", f"{year}-07-15"], tz="UTC")
    return fixed_clock(offsets_at(seasons, clock).min())


def offsets_at(instants: pd.DatetimeIndex, clock: str) -> NDArray[np.float64]:
    ahead = instants.tz_convert(zone_of(clock)).tz_localize(None) - instants.tz_convert(None)
    return np.asarray(ahead.total_seconds())


def instants_of(times: pd.DatetimeIndex, clock: str) -> pd.DatetimeIndex:
    """In UTC. Of two equal times the first is in summer time, and a time that the clock skips is NaT."""
    return times.tz_localize(zone_of(clock), ambiguous=~times.duplicated(), nonexistent="NaT").tz_convert(
        "UTC"
    )


def times_on(clock: str, instants: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return instants.tz_convert(zone_of(clock)).tz_localize(None)


def clock_of_offsets(times: pd.DatetimeIndex, offsets: NDArray[np.float64]) -> str | None:
    """A clock that is so many seconds ahead of UTC at these times, if there is one."""
    if np.ptp(offsets) == 0:
        return fixed_clock(offsets[0])
    instants = (times - pd.to_timedelta(offsets, unit="s")).tz_localize("UTC")
    few = slice(None, None, 1 + len(times) // 50)
    for clock in (*_PAIRS, fixed_clock(float(np.median(offsets))), *_places().values()):
        is_near = np.sum(offsets_at(instants[few], clock) != offsets[few]) <= 1
        if is_near and np.mean(offsets_at(instants, clock) != offsets) <= _MOST_WRONG_OFFSETS:
            return clock
    return None


def summer_clocks(*likely: str | None) -> Iterable[str]:
    """The common clocks with summer time. Those that share a likely clock's standard time come first."""
    known = [clock for clock in likely if clock]
    standards = {standard_time(clock, 2025) for clock in known}
    alike = (pair for pair, (_, hours) in _PAIRS.items() if fixed_clock(hours * HOUR) in standards)
    return dict.fromkeys(chain((clock for clock in known if "/" in clock), alike, _PAIRS))


def changes_in(times: pd.DatetimeIndex, clock: str) -> tuple[int, int, int]:
    """Of the clock's changes: how many the times pass, and at how many they skip or double the hour."""
    distinct = times.unique().sort_values()
    nights = distinct[distinct.hour < 5].normalize().unique()
    hours = pd.DatetimeIndex((nights.to_numpy()[:, None] + np.arange(5) * np.timedelta64(1, "h")).ravel())
    skipped = instants_of(hours, clock).isna()
    twice = hours.tz_localize(zone_of(clock), ambiguous="NaT", nonexistent="shift_forward").isna()
    begun = distinct.floor("h")
    springs = hours[skipped & (hours - _AN_HOUR).isin(begun) & (hours + _AN_HOUR).isin(begun)]
    autumns = distinct[~begun.duplicated() & begun.isin(hours[twice])]
    doubled = autumns.isin(times[times.duplicated()])
    gaps = ~springs.isin(begun)
    # One value may be missing by chance, but not that of most springs.
    return len(springs) + len(autumns), int(gaps.sum()) * bool(2 * gaps.sum() > len(gaps)), int(doubled.sum())


def shows_summer_time(times: pd.DatetimeIndex, clock: str) -> bool:
    return any(changes_in(times, clock)[1:])


def evident_clock(times: pd.DatetimeIndex, stated: str | None, *likely: str | None) -> str | None:
    """The stated clock, unless the times' 23- and 25-hour days show another. None if nothing says."""
    if stated and "/" in stated:
        return stated
    for clock in summer_clocks(stated, *likely):
        _, skips, doubles = changes_in(times, clock)
        is_its_summer = stated not in (None, "UTC") and clock == next(iter(summer_clocks(stated)))
        if doubles or (skips and (stated is None or is_its_summer)):
            return clock
    return stated and settled_clock(times, stated)


def settled_clock(times: pd.DatetimeIndex, clock: str) -> str:
    """CET is CET/CEST, unless the times run evenly through a change of the clocks."""
    pair = _PAIR_OF_STANDARD.get(clock)
    return (standard_time(pair, 2025) if runs_evenly(times, pair) else pair) if pair else clock


def runs_evenly(times: pd.DatetimeIndex, clock: str) -> bool:
    passed, skips, doubles = changes_in(times, clock)
    return passed > 0 and not skips and not doubles


def is_told_by_its_changes(clock: str) -> bool:
    """Europe's zones change at different hours. Elsewhere several zones change alike."""
    return _PAIRS.get(clock, ("",))[0].startswith("Europe/")
