"""Places in the year, and the pool of a record's days that belongs to each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.models.arrays import Bools, Ints
from ghp.scenario.schema import Scenario

PLACES = 365
_LEAP_DAY = 59
_AUTO_WIDEST, _AUTO_NARROWEST = 45, 7
_DATES = np.datetime64("2001-01-01") + np.arange(PLACES)
MONTH_OF_PLACE = _DATES.astype("datetime64[M]").astype(np.int64) % 12


class Calendar(NamedTuple):
    """The days of a horizon."""

    places: Ints
    sale_days: Bools
    place_after: int = 0


def calendar_of(scenario: Scenario, places: Ints | None = None) -> Calendar:
    """From 1 January, unless the days' places are given."""
    places = np.arange(scenario.horizon.days) % PLACES if places is None else places
    return Calendar(places, np.arange(1, len(places) + 1) % scenario.hydrogen.every_days == 0)


def places_of(dates: NDArray[np.datetime64]) -> Ints:
    """From 0 to 364, with 29 February in the place of the 28th."""
    years = dates.astype("datetime64[Y]")
    first = years.astype("datetime64[D]")
    day = (dates.astype("datetime64[D]") - first).astype(np.int64)
    is_leap = ((years + 1).astype("datetime64[D]") - first).astype(np.int64) > PLACES
    return np.asarray(day - (is_leap & (day >= _LEAP_DAY)))


def auto_season_days(days: int) -> int:
    return min(max(math.ceil(_AUTO_WIDEST * PLACES / days), _AUTO_NARROWEST), _AUTO_WIDEST)


@dataclass(frozen=True, eq=False)
class Seasons:
    places: Ints  # of the record's days
    season_days: int

    @cached_property
    def pools(self) -> list[Ints]:
        """By place: the record's days within `season_days` of it."""
        return [np.flatnonzero(_apart(self.places, place) <= self.season_days) for place in range(PLACES)]

    @cached_property
    def sizes(self) -> Ints:
        return np.array([len(pool) for pool in self.pools])

    def require_pools(self, needed: Ints) -> None:
        empty = np.unique(needed[self.sizes[needed] == 0])
        if not empty.size:
            return
        held = np.unique(self.places)
        distances = _apart(held, empty[:, None]).min(axis=1)
        # The gap that holds a place lies between the held places on either side of it.
        after = np.unique(np.searchsorted(held, empty) % len(held))
        gaps = [f"{_spelled(held[index - 1] + 1)} to {_spelled(held[index] - 1)}" for index in after]
        raise InputError(
            f"the record has no day from {' or from '.join(gaps[:4])}{' and so on' if gaps[4:] else ''}, in "
            f"any chosen year, so none is within record.season_days={self.season_days} of "
            f"{_spelled(empty[0])}. Give a record or record.years with those dates, or "
            f"record.season_days={distances.max()} or more."
        )


def _apart(places: Ints, others: Ints | int) -> Ints:
    distance = np.abs(places - others)
    return np.asarray(np.minimum(distance, PLACES - distance))


def _spelled(place: int) -> str:
    date = _DATES[place % PLACES].item()
    return f"{date.day} {date:%B}"
