"""Read the file of a record: whole days of prices and capacity factors, at one step."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.quantities.kinds import PRICES
from ghp.files.record import Record
from ghp.files.series.reading import kept_warnings
from ghp.files.series.side_by_side import read_side_by_side
from ghp.files.times.dates import DAY
from ghp.files.times.sampling import in_words

_COLUMNS = {"price": PRICES, "capacity_factor": None, "solar_capacity_factor": None}
_DAYS_UNTIL_DEAD = 5
_OPTION = re.compile(r"(?<=\.) [A-Z][^.]* --[a-z].*")
_FORM = (
    "A record has the columns time, price in EUR/MWh and capacity_factor, as in 2024-01-31 13:00,45.5,0.25. "
    "ghp calibrate makes one from other files."
)


def read_record(path: Path) -> Record:
    try:
        with kept_warnings(quiet=True) as doubts:
            table = read_side_by_side(str(path), _COLUMNS, optional=["solar_capacity_factor"])
    except InputError as error:
        # The options that settle a doubt about other files do not apply to a record.
        raise InputError(_OPTION.sub(f" {_FORM}", str(error))) from None
    times = pd.DatetimeIndex(table.index)
    _require_whole_days(path, times, table.pop("line").tolist())
    dates = times.normalize().unique().to_numpy().astype("datetime64[D]")
    by_day = {name: table[name].to_numpy(float).reshape(len(dates), -1) for name in table.columns}
    return Record(
        dates,
        **by_day,
        doubts=(
            *(_OPTION.sub("", doubt) for doubt in doubts),
            *_dead_meter(path, dates, by_day["capacity_factor"]),
        ),
    )


def _dead_meter(
    path: Path, dates: NDArray[np.datetime64], capacity_factor: NDArray[np.float64]
) -> Iterator[str]:
    is_idle = ~capacity_factor.any(axis=1)
    starts, ends = np.flatnonzero(np.diff(is_idle, prepend=False, append=False)).reshape(-1, 2).T
    # A record of a solar park alone has no wind at all.
    if not is_idle.all() and (days := ends - starts).max(initial=0) >= _DAYS_UNTIL_DEAD:
        yield (
            f"{path}: capacity_factor is 0 for {days.max()} days from {dates[starts[days.argmax()]]}, as "
            "from a dead meter. If the farm did run, leave those days out of the file."
        )


def _require_whole_days(path: Path, times: pd.DatetimeIndex, lines: list[int]) -> None:
    def refuse(row: int, problem: str) -> InputError:
        return InputError(f"{path}, line {lines[row]}: {problem}")

    seconds = times.to_numpy().astype("datetime64[s]").astype(np.int64)
    gaps = np.diff(seconds)
    if (gaps == 0).any():
        row = int(np.argmax(gaps == 0)) + 1
        raise refuse(
            row,
            f"{times[row]:%Y-%m-%d %H:%M} is also on line {lines[row - 1]}. A record has each time once, on "
            "a clock without summer time. ghp calibrate makes one from files in local time.",
        )
    step = int(pd.Series(gaps[gaps < DAY]).mode().min()) if (gaps < DAY).any() else DAY
    if DAY % step:
        raise refuse(
            int(np.argmax(gaps == step)) + 1,
            f"the step is {in_words(step)}, which does not divide the day. Use 1 hour, 30 or 15 minutes.",
        )
    if (off := seconds % step != 0).any():
        row = int(np.argmax(off))
        raise refuse(row, f"{times[row]} is not a whole number of steps of {in_words(step)} after midnight.")
    # Each row must follow the one before, unless that ends its day and this begins one.
    following, found = np.append(0, seconds + step), np.append(seconds, 0)
    expected = np.where(following % DAY, following, found // DAY * DAY)
    if (missing := expected != found).any():
        row = int(np.argmax(missing))
        raise refuse(
            min(row, len(lines) - 1),
            f"there is a gap: {pd.Timestamp(expected[row], unit='s'):%Y-%m-%d %H:%M} is missing. A record "
            f"has whole days in steps of {in_words(step)}, without summer time. Add the rows, or leave the "
            "whole day out. ghp calibrate fills short gaps.",
        )
