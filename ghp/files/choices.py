"""What a user can say to settle what a file leaves open."""

import calendar
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from ghp.errors import InputError

_ALLOWED = {
    "stamps": ("start", "end"),
    "decimal": (".", ","),
    "stuck": ("keep", "drop"),
    "gaps": ("hold", "missing"),
}


@dataclass(frozen=True)
class Choices:
    """Each of `columns`, `where`, `time_columns` and `sheets` counts in the files that have it."""

    columns: tuple[str, ...] = ()
    unit: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    first_day: date | None = None
    last_day: date | None = None
    day_first: bool | None = None
    time_columns: tuple[str, ...] = ()
    stamps: str | None = None
    clock: str | None = None
    decimal: str | None = None
    sheets: tuple[str, ...] = ()
    exchange_rate: float | None = None
    encoding: str | None = None
    missing: tuple[float, ...] | None = None
    stuck: str | None = None
    gaps: str | None = None
    default_unit: str | None = None
    """Holds where a file states no unit at all."""

    def __post_init__(self) -> None:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"the period starts on {self.first_day}, after its end on {self.last_day}.")
        for name, (one, other) in _ALLOWED.items():
            if (given := getattr(self, name)) not in (None, one, other):
                raise InputError(f"--{name} is {given!r}, but must be {one!r} or {other!r}.")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"--encoding is {self.encoding!r}, but must be one such as cp1250, cp1251 or shift_jis."
            ) from None
        rate = self.exchange_rate
        if rate is not None and not (isinstance(rate, int | float) and 0 < rate < 1e6):
            raise InputError(f"--exchange-rate is {rate!r}, but must be a number above 0.")


def day_of(bound: object, option: str, *, last: bool) -> date | None:
    """The first or last day of a year, a month or a day: 2019, 2019-07 or 2019-07-31."""
    if bound is None:
        return None
    if isinstance(bound, date):
        return date(bound.year, bound.month, bound.day)
    if match := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", str(bound).strip()):
        year, month = int(match[1]), int(match[2] or (12 if last else 1))
        try:
            return date(year, month, int(match[3] or (calendar.monthrange(year, month)[1] if last else 1)))
        except ValueError:
            pass
    raise InputError(f"{option} is {bound!r}, but must be a year, month or day: 2019, 2019-07 or 2019-07-31.")


def codes_of(typed: Iterable[str]) -> tuple[float, ...] | None:
    """The numbers that mark a missing value. None leaves them to ghp."""
    if not (words := list(typed)):
        return None
    try:
        return tuple(float(word) for word in words if word.lower() != "none")
    except ValueError:
        raise InputError(f"--missing is {', '.join(words)}, but must be a number or none.") from None
