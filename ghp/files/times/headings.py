"""Headings that are times of day: 01:00, 00-01, 1, Hour 3B, H1Q1, or the same in any other language."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ghp.files.times.dates import clock_cell, is_stamp
from ghp.files.words import PLACE_WORD, fold

PERIODS_A_DAY = (24, 48, 96, 144, 288)

_HOUR_LABEL = re.compile(r"(?:[^\W\d]+ ?)?\d{1,3}(?: ?[ab]|q\d)?", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)(\d{1,3})(?:[.,]0+$| ?[abx]$|(\D+)(\d\d?))?(\D*)")


def times_of_headings(headings: Sequence[str]) -> dict[int, str]:
    """By place, each as a column of hours would hold it: a clock time, or the number of a period.

    Empty unless the headings fill a day.
    """
    names = [re.sub(r" #\d+$| ?[(\[].*", "", heading) for heading in headings]
    written = {place: name for place, name in enumerate(names) if clock_cell(name) and not is_stamp(name)}
    if len(written) >= 23:
        last = max(written)
        return written | ({last: "24:00"} if re.fullmatch("00:00(:00)?", written[last]) else {})
    alike: dict[tuple[str, ...], dict[int, tuple[int, int]]] = defaultdict(dict)
    for place, name in enumerate(map(fold, names)):
        if (match := _NUMBERED.fullmatch(name)) and not PLACE_WORD.search(f"{match[1]} {match[5]}"):
            alike[match[1], match[3] or "", match[5]][place] = int(match[2]), int(match[4] or 0)
    numbers = max(alike.values(), key=len, default={})
    counts = {count for count, _ in numbers.values()}
    parts = sorted({part for _, part in numbers.values()})
    first = min(counts, default=0)
    periods = (max(counts, default=0) - first + 1) * len(parts)
    if first > 1 or len(counts) * len(parts) != periods or not fills_a_day(periods):
        return {}
    if len(parts) == 1:
        return {place: str(count) for place, (count, _) in numbers.items()}
    return {
        place: str((count - first) * len(parts) + parts.index(part) + 1)
        for place, (count, part) in numbers.items()
    }


def fills_a_day(periods: float) -> bool:
    """Also the short and the long day of the year."""
    return any(23 * usual <= 24 * periods <= 25 * usual for usual in PERIODS_A_DAY)


def is_hour(cell: str) -> bool:
    """Whether the cell could name an hour or a shorter period."""
    return bool(_HOUR_LABEL.fullmatch(cell) or clock_cell(cell))
