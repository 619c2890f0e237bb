"""What a user can say to settle what a file leaves open."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

from ghp.errors import InputError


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

    def __post_init__(self) -> None:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"the period starts on {self.first_day}, after its end on {self.last_day}.")
        if self.stamps not in (None, "start", "end"):
            raise InputError(f"--stamps is {self.stamps!r}, but must be start or end.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {self.decimal!r}, but must be '.' or ','.")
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
