"""Put series on one clock without summer time, and cut them into the whole days that they share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.series.days import LEAST_COVERAGE, checked
from ghp.files.series.series_clocks import SeriesClock, clocks_of
from ghp.files.times import clocks
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.sampling import durations, steps_in_words
from ghp.wording import counted

Floats = NDArray[np.float64]
Dates = NDArray[np.datetime64]

LONGEST_GAP_HOURS = 3
_STEPS = (15 * 60, 30 * 60, HOUR)


@dataclass(frozen=True, eq=False)
class WholeDays:
    dates: Dates
    values: Mapping[str, Floats]
    """By name, each [day, step]."""
    gaps: Mapping[str, NDArray[np.bool_]]
    """By name, each [day, step]: where a short gap was filled."""
    dropped: Dates
    """The other days from the first to the last that all series reach."""
    clock: str | None
    """Such as UTC+1. None if no series says which clock it is on."""
    accounts: Mapping[str, str]
    """By name: the series' own clock and step, in words."""
    summary: str
    warnings: tuple[str, ...]

    @property
    def filled(self) -> NDArray[np.bool_]:
        """[day, step]: where any series had a gap."""
        return np.asarray(np.any(list(self.gaps.values()), axis=0))

    def notes(self, rows: NDArray[np.int64] | slice = slice(None)) -> list[str]:
        """A line for each series, which counts its gaps on these days."""
        return [
            f"{name.capitalize()}: {account}; {_gaps_in_words(self.gaps[name][rows])}."
            for name, account in self.accounts.items()
        ]


def whole_days(
    series: Mapping[str, pd.Series], *, clock: str | None = None, step_minutes: int | None = None
) -> WholeDays:
    """The days for which all series are whole, once gaps of a few hours are filled.

    The first series leads: by default the days are on its standard time and at its longest step, of
    15, 30 or 60 minutes. A finer series is averaged, and a coarser one holds its value.
    """
    own = {name: checked(values, name) for name, values in series.items()}
    clock, found = clocks_of(own, clock)
    moved = {name: _moved(values, found[name], clock) for name, values in own.items()}
    for name, values in moved.items():
        if not (durations(pd.DatetimeIndex(values.index)) <= HOUR).any():
            raise InputError(
                f"{name} has a step of {steps_in_words(values)}, but the hourly model needs a value every "
                "hour or more often."
            )
    step = 60 * step_minutes if step_minutes else _longest_step(next(iter(moved.values())))
    period = _shared_period(moved)
    # A day to each side, whose values may end a gap.
    edges = _seconds(period[:1])[0] + np.arange(-DAY, (len(period) + 1) * DAY + 1, step)
    measured = {name: _means(values, edges) for name, values in moved.items()}
    shape = (len(period) + 2, DAY // step)
    gaps = {name: np.isnan(means).reshape(shape)[1:-1] for name, means in measured.items()}
    mended = {name: _gaps_filled(means, step).reshape(shape)[1:-1] for name, means in measured.items()}
    lacking = {
        name: np.isnan(mended[name]).any(axis=1) | (gaps[name].mean(axis=1) > 1 - LEAST_COVERAGE)
        for name in mended
    }
    whole = ~np.any(list(lacking.values()), axis=0)
    if not whole.any():
        raise InputError(
            f"no day from {period[0]} to {period[-1]} is whole on {clock or 'the clock'} in all of "
            f"{' and '.join(series)}: {_days_lacking(lacking)}. Only gaps of up to {LONGEST_GAP_HOURS} hours "
            "are filled. If rows of 0 are left out, such as at night, add them."
        )
    filled = np.any(list(gaps.values()), axis=0)[whole]
    summary = (
        f"{counted(int(whole.sum()), 'whole day')} from {period[whole][0]} to {period[whole][-1]} on "
        f"{clock or 'that clock'}, in steps of {step // 60} minutes: {filled.any(axis=1).sum():,} with a "
        f"gap filled, and {counted(int((~whole).sum()), 'day')} dropped"
        + ("." if whole.all() else f" ({_days_lacking(lacking)}).")
    )
    return WholeDays(
        dates=period[whole],
        values={name: values[whole] for name, values in mended.items()},
        gaps={name: steps[whole] for name, steps in gaps.items()},
        dropped=period[~whole],
        clock=clock,
        accounts={name: f"{found[name].account}, every {steps_in_words(moved[name])}" for name in moved},
        summary=summary,
        warnings=tuple(each.doubt for each in found.values() if each.doubt),
    )


def on_clock(series: pd.Series, name: str, clock: str | None = None) -> pd.Series:
    """One series on a clock without summer time, by default its own standard time. No gap is filled."""
    own = checked(series, name)
    clock, found = clocks_of({name: own}, clock)
    return _moved(own, found[name], clock)


def _moved(series: pd.Series, own: SeriesClock, clock: str | None) -> pd.Series:
    times = pd.DatetimeIndex(series.index)
    if clock and own.clock:
        times = clocks.times_on(clock, clocks.instants_of(times, own.clock))
    moved = series.groupby(times).mean()
    moved.attrs = {"clock": clock} if clock else {}
    return moved


def _seconds(times: pd.Index | Dates) -> NDArray[np.int64]:
    return np.asarray(times).astype("datetime64[s]").astype(np.int64)


def _longest_step(series: pd.Series) -> int:
    seconds = durations(pd.DatetimeIndex(series.index))
    return next(step for step in _STEPS if step >= seconds[seconds <= HOUR].max())


def _shared_period(series: Mapping[str, pd.Series]) -> Dates:
    """The few hours that another clock moves over the first or last midnight are no day of their own."""
    margin = pd.Timedelta(hours=LONGEST_GAP_HOURS)
    first = max((values.index[0] + margin).date() for values in series.values())
    last = min((values.index[-1] - margin).date() for values in series.values())
    if first > last:
        spans = (
            f"{name} from {values.index[0]:%Y-%m-%d %H:%M} to {values.index[-1]:%Y-%m-%d %H:%M}"
            for name, values in series.items()
        )
        raise InputError(f"the series do not overlap by a day: {'; '.join(spans)}.")
    return np.arange(np.datetime64(first), np.datetime64(last) + 1)


def _means(series: pd.Series, edges: NDArray[np.int64]) -> Floats:
    """The mean over time between each two edges. NaN where values cover less than half of it."""
    lengths = durations(pd.DatetimeIndex(series.index))
    is_fine = lengths <= HOUR
    starts, lengths, values = _seconds(series.index)[is_fine], lengths[is_fine], series.to_numpy()[is_fine]
    cuts = np.union1d(edges, np.concatenate([starts, starts + lengths]).clip(edges[0], edges[-1]))
    row = np.searchsorted(starts, cuts[:-1], side="right") - 1
    seconds = np.diff(cuts) * ((row >= 0) & (cuts[:-1] < (starts + lengths)[row]))
    slot = np.searchsorted(edges, cuts[:-1], side="right") - 1
    covered = np.bincount(slot, seconds)
    # Shares, not seconds, so that a value which fills its slot keeps every digit.
    means = np.bincount(slot, values[row] * (seconds / np.maximum(covered, 1)[slot]))
    return np.where(2 * covered >= np.diff(edges), means, np.nan)


def _gaps_filled(means: Floats, step: int) -> Floats:
    """Short gaps by a straight line. Before the first value and after the last, those values hold."""
    known = np.flatnonzero(~np.isnan(means))
    if not known.size:
        return means
    slots, a_day = np.arange(len(means)), DAY // step
    bounds = np.concatenate([[min(a_day, known[0]) - 1], known, [max(len(means) - a_day, known[-1] + 1)]])
    gap = np.diff(bounds)[np.searchsorted(known, slots)] - 1
    is_short = gap * step <= LONGEST_GAP_HOURS * HOUR
    return np.where(np.isnan(means) & is_short, np.interp(slots, known, means[known]), means)


def _gaps_in_words(gaps: NDArray[np.bool_]) -> str:
    step = DAY // gaps.shape[1]
    count = int((np.diff(gaps.ravel().astype(int), prepend=0) == 1).sum())
    return (
        f"{counted(count, 'gap')} filled, {gaps.sum() * step / HOUR:g} h in all" if count else "no gap filled"
    )


def _days_lacking(lacking: Mapping[str, NDArray[np.bool_]]) -> str:
    return ", ".join(
        f"{days.sum():,} with too few values of {name}" for name, days in lacking.items() if days.any()
    )
