"""The days of the record that a scenario chooses, rescaled as it asks, and in its slots."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ghp.errors import InputError
from ghp.files.record import Record
from ghp.models.arrays import Floats
from ghp.models.hourly.record.seasons import Seasons, auto_season_days, places_of
from ghp.scenario.records import record_of
from ghp.scenario.schema import Scenario
from ghp.units import HOURS_PER_DAY

_DAYS_FOR_A_MEAN = 350
_SLOT_TOLERANCE = 1e-3  # of a slot, so that 0.1667 is ten minutes


@dataclass(frozen=True, eq=False)
class Years:
    """The chosen years of a record, as they were."""

    record: Record

    @cached_property
    def of_day(self) -> np.ndarray:
        return _year_of(self.record)

    @cached_property
    def days_and_mean_price(self) -> dict[int, tuple[int, float]]:
        prices = {int(year): self.record.price[self.of_day == year] for year in np.unique(self.of_day)}
        return {year: (len(price), float(price.mean())) for year, price in prices.items()}


def chosen_years(scenario: Scenario) -> Years:
    """Raises InputError if they are not there, or cannot be rescaled as asked."""
    years = _years(record_of(scenario), scenario.record.years)
    for year, (days, mean) in (
        years.days_and_mean_price.items() if scenario.record.mean_price is not None else ()
    ):
        if days < _DAYS_FOR_A_MEAN or mean <= 0:
            raise InputError(
                f"record.mean_price needs {_DAYS_FOR_A_MEAN} days and a mean price above 0 in each year, "
                f"but {year} has {days} at a mean of {mean:.2f} EUR/MWh. Leave that year out with "
                "record.years."
            )
    return years


def chosen_days(scenario: Scenario) -> Record:
    years, choice = chosen_years(scenario), scenario.record
    price = years.record.price
    if choice.mean_price is not None:
        means = np.array([years.days_and_mean_price[year][1] for year in years.of_day.tolist()])
        price = price * (choice.mean_price / means)[:, None]
    if choice.swing != 1:
        price = price.mean() + choice.swing * (price - price.mean())
    capacity_factor = np.minimum(years.record.capacity_factor * choice.production_scale, 1)
    return replace(years.record, price=price, capacity_factor=capacity_factor)


def seasons_of(scenario: Scenario) -> Seasons:
    return _seasons(chosen_years(scenario), scenario.record.season_days)


def solar_mw(scenario: Scenario, record: Record) -> Floats:
    """[day, step]"""
    require_solar(scenario, record)
    factor = record.solar_capacity_factor
    return np.zeros_like(record.price) if factor is None else scenario.solar.mw * factor


def production_mw(scenario: Scenario, record: Record) -> Floats:
    """[day, step], of wind and sun together."""
    return scenario.turbine.farm_mw * record.capacity_factor + solar_mw(scenario, record)


def require_solar(scenario: Scenario, record: Record) -> None:
    if scenario.solar.mw and record.solar_capacity_factor is None:
        raise InputError(
            f"solar.mw is {scenario.solar.mw:g}, but the record has no column solar_capacity_factor. "
            "Add one (ghp calibrate --solar FILE), or set solar.mw=0."
        )


def count_slots(scenario: Scenario, steps: int | None = None) -> int:
    """The slots of a day, each of which must be whole steps of a day that has `steps`."""
    hours = scenario.grid.slot_hours
    slots = round(min(HOURS_PER_DAY / hours, 1e9))
    if not slots or abs(HOURS_PER_DAY / slots / hours - 1) > _SLOT_TOLERANCE or (steps or slots) % slots:
        steps = steps or HOURS_PER_DAY
        fitting = [f"{HOURS_PER_DAY / count:.4g}" for count in range(steps, 0, -1) if steps % count == 0]
        raise InputError(
            f"grid.slot_hours is {hours:g}, but must divide a day and be a whole number of the data's steps "
            f"of {60 * HOURS_PER_DAY / steps:g} minutes. Take one of {', '.join(fitting)}."
        )
    return slots


def in_slots(scenario: Scenario, values: Floats) -> Floats:
    """[day, slot]: the means of [day, step]."""
    days, steps = values.shape
    slots = count_slots(scenario, steps)
    return np.asarray(values.reshape(days, slots, steps // slots).mean(axis=2))


@lru_cache(maxsize=64)
def _years(record: Record, years: tuple[int, ...] | None) -> Years:
    if years is None:
        return Years(record)
    of_day = _year_of(record)
    if missing := np.setdiff1d(years, of_day).tolist():
        raise InputError(
            f"record.years has {', '.join(map(str, missing))}, but the record holds only "
            f"{', '.join(map(str, np.unique(of_day)))}."
        )
    kept, solar = np.isin(of_day, years), record.solar_capacity_factor
    solar = None if solar is None else solar[kept]
    return Years(Record(record.dates[kept], record.price[kept], record.capacity_factor[kept], solar))


@lru_cache(maxsize=64)
def _seasons(years: Years, season_days: int | str) -> Seasons:
    dates = years.record.dates
    return Seasons(
        places_of(dates), season_days if isinstance(season_days, int) else auto_season_days(len(dates))
    )


def _year_of(record: Record) -> np.ndarray:
    return record.dates.astype("datetime64[Y]").astype(np.int64) + 1970
