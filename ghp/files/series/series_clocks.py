"""Decide which clock each of several series is on, and say why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ghp.errors import InputError
from ghp.files.times import clocks
from ghp.files.times.starts import GIVEN

_SHOWN = "as its 23- and 25-hour days show"


@dataclass(frozen=True)
class SeriesClock:
    clock: str | None
    origin: str
    doubt: str = ""
    """A warning, where the clock is a guess on which the result depends."""

    @property
    def account(self) -> str:
        return f"on {self.clock}, {self.origin}" if self.clock else self.origin


def clocks_of(
    series: Mapping[str, pd.Series], shared: str | None
) -> tuple[str | None, dict[str, SeriesClock]]:
    """The clock that the series are to share, and each one's own. The series must be `checked`."""
    year = next(iter(series.values())).index[-1].year
    if shared:
        shared = _without_summer_time(shared, year)
    likely = [*(values.attrs.get("clock") for values in series.values()), shared]
    evident = {name: _evident(values, likely) for name, values in series.items()}
    lead = next((each.clock for each in evident.values() if each), shared)
    if lead is None:
        return None, dict.fromkeys(
            series, SeriesClock(None, "on a clock that is not stated, with no summer time")
        )
    is_alone = len(series) == 1 or not any(evident.values())
    is_all_guessed = not any(likely) and len({each and each.clock for each in evident.values()}) == 1
    found = {}
    for name, values in series.items():
        own = evident[name]
        if own is None:
            is_even = clocks.runs_evenly(pd.DatetimeIndex(values.index), lead)
            clock = clocks.standard_time(lead, year) if is_even else lead
            why = "does not say which clock it is on" + (", and has no summer time" if is_even else "")
            own = SeriesClock(clock, "assumed", "" if is_alone else _doubt(name, values, why, clock))
        elif (
            own.origin == _SHOWN and not clocks.is_told_by_its_changes(own.clock or "") and not is_all_guessed
        ):
            why = "has summer time, but does not say in which zone"
            own = SeriesClock(own.clock, "assumed", _doubt(name, values, why, own.clock))
        found[name] = own
    return shared or clocks.standard_time(lead, year), found


def _without_summer_time(typed: str, year: int) -> str:
    return clocks.standard_time(clocks.clock_named(typed, "the record's clock"), year)


def _evident(series: pd.Series, likely: Sequence[str | None]) -> SeriesClock | None:
    times = pd.DatetimeIndex(series.index)
    stated, origin = series.attrs.get("clock"), series.attrs.get("clock_origin", GIVEN)
    if stated and origin == GIVEN:
        return SeriesClock(clocks.settled_clock(times, stated), GIVEN)
    clock = clocks.evident_clock(times, stated, *likely)
    is_as_stated = stated and clock == clocks.settled_clock(times, stated)
    return SeriesClock(clock, origin if is_as_stated else _SHOWN) if clock else None


def _doubt(name: str, series: pd.Series, why: str, clock: str | None) -> str:
    stem = series.attrs.get("option", name).removesuffix("s")
    return (
        f"the series of {name.replace('_', ' ')} {why}, so it is taken to be on {clock}. A wrong clock "
        f"pairs each price with another hour's output. State it, as UTC for instance, by --{stem}-clock "
        "where the file is read, or in Python with a time zone in the index."
    )


def on_one_clock(parts: Sequence[pd.Series]) -> list[pd.Series]:
    """The parts of one hourly series, each with the clock that all are then on in its attrs."""
    stated = [part.attrs.get("clock") for part in parts]
    if len(set(stated)) <= 1:
        return list(parts)
    found = [_evident(part, stated) for part in parts]
    known = [(part, each.clock) for part, each in zip(parts, found, strict=True) if each and each.clock]
    times = [pd.DatetimeIndex(part.index) for part, _ in known]
    instants = [clocks.instants_of(each, clock) for each, (_, clock) in zip(times, known, strict=True)]
    wall, exact = (pd.DatetimeIndex(each[0].append(each[1:])) for each in (times, instants))
    offsets = np.asarray((wall - exact.tz_convert(None)).total_seconds())
    # January at +01:00 and July at +02:00 are on one clock already. A year in UTC beside them is not.
    clock = clocks.clock_of_offsets(wall[exact.notna()], offsets[exact.notna()])
    clock = clock or next((name for _, name in known if name != "UTC"), "UTC")
    moved = []
    for part, own in zip(parts, found, strict=True):
        index = pd.DatetimeIndex(part.index)
        if own and own.clock and own.clock != clock:
            index = clocks.times_on(clock, clocks.instants_of(index, own.clock))
        elif own is None and clocks.runs_evenly(index, clock):
            raise InputError(
                f"one file is on {clock}, and another has no summer time and does not say which clock it is "
                "on. Name the clock in the heading of its times, as in 'time (UTC)'."
            )
        on_clock = part.set_axis(index)[index.notna()].sort_index(kind="stable")
        on_clock.attrs = {"clock": clock, "clock_origin": "as its files say"}
        moved.append(on_clock)
    return moved
