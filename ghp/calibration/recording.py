"""Make a site's record: its real days, hour by hour, for the hourly model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.calibration.draft import Draft
from ghp.calibration.farm_output import wind_production
from ghp.calibration.weather import MOST_CAPACITY_FACTOR, rating_from_peak
from ghp.errors import InputError
from ghp.files.record import Record
from ghp.files.series.days import checked, is_hourly
from ghp.files.series.whole_days import whole_days
from ghp.files.times.sampling import steps_in_words
from ghp.scenario.composing.composer import load_scenario
from ghp.scenario.records import record_of

Floats = NDArray[np.float64]

_NEEDS = "A record needs prices and wind or production, by the hour or finer."
_DECIMALS = 6
_MOST_DROPPED, _MOST_CUT_OFF = 0.1, 0.002
_NEARLY_A_YEAR = 350
_EXAMPLE_YEARS = (2031, 2032)


def add_record(draft: Draft, given: Mapping[str, pd.Series], clock: str | None) -> None:
    """`given` has any of prices, wind, production and solar. If they make no record, the draft says why."""
    is_asked_for = "solar" in given or clock is not None
    reason = _what_lacks(given)
    if not reason:
        scenario = draft.scenario()
        series = dict(given)
        if "wind" in series:
            series["wind"] = wind_production(series["wind"], scenario)
        try:
            draft.whole_days = whole_days(series, clock=clock)
        except InputError as error:
            reason = str(error)
            if not is_asked_for:
                draft.warn(f"the site gets no record, since {reason}", "hourly")
        else:
            _keep_record(draft, scenario.turbine.farm_mw)
            return
    if is_asked_for:
        use = "the solar output" if "solar" in given else "the record's clock"
        raise InputError(f"{use} serves the record of the hourly model, but {reason}")
    draft.why_no_record = reason.removesuffix(f" {_NEEDS}")
    draft.notes.append(f"The site has no record, and serves the daily model alone: {reason}")


def _what_lacks(given: Mapping[str, pd.Series]) -> str:
    faults = [
        f"the series of {name} has a step of {steps_in_words(checked(series, name))}"
        for name, series in given.items()
        if not is_hourly(series)
    ]
    if "prices" not in given:
        faults.append("there are no prices")
    if not given.keys() & {"wind", "production"}:
        faults.append("there is no wind or production")
    if not faults:
        return ""
    alone = " Give the output of a plant without turbines as its production." * (
        given.keys() == {"prices", "solar"}
    )
    return f"{' and '.join(faults)}. {_NEEDS}{alone}"


def _keep_record(draft: Draft, farm_mw: float) -> None:
    days = draft.whole_days
    assert days is not None
    values, solar = days.values, None
    if "solar" in values:
        solar = _shares(draft, values["solar"], _solar_mw(draft, values["solar"]), "solar output", "solar.mw")
    output = values["wind" if "wind" in values else "production"]
    shares = _shares(draft, output, farm_mw, "production", "turbine.count × turbine.rated_mw")
    draft.record = Record(days.dates, values["prices"].round(_DECIMALS), shares, solar)
    draft.notes += [note.replace(":", " in the record:", 1) for note in days.notes()]
    draft.notes.append(f"Record: {days.summary}")
    for warning in days.warnings:
        draft.warn(warning, "hourly")
    kept, dropped = len(days.dates), len(days.dropped)
    if dropped > _MOST_DROPPED * (kept + dropped):
        draft.warn(
            f"the record lacks {dropped:,} of the {kept + dropped:,} days in its period. If those were "
            "unusual, such as storms that stopped the meter, the others mislead.",
            "hourly",
        )
    if kept < _NEARLY_A_YEAR:
        draft.warn(
            f"the record has only {kept} days, from {days.dates[0]} to {days.dates[-1]}. Each season draws "
            "on its own days, so give a year or more that all series share.",
            "hourly",
        )
    if _is_the_example(draft.record):
        draft.warn("the prices are those of the made-up example. Calibrate on your own before you decide.")


def _solar_mw(draft: Draft, output: Floats) -> float:
    if output.max() <= 0:
        raise InputError("the solar output is never above 0, but must count output as positive.")
    if "solar.mw" not in draft.values:
        rating_from_peak(draft, "solar.mw", float(output.max()), "the solar park's")
    rating = float(draft.values["solar.mw"])
    if output.max() > 1.5 * rating:
        raise InputError(
            f"the solar output reaches {output.max():g} MW, but solar.mw is {rating:g}. "
            "Check that and the unit."
        )
    return rating


def _shares(draft: Draft, output: Floats, rating: float, noun: str, key: str) -> Floats:
    """Capacity factors. A plant's own use when it stands still is no negative output."""
    shares = (output / rating).clip(min=0)
    cut_off = (shares - 1).clip(min=0).sum()
    if shares.max() > MOST_CAPACITY_FACTOR and cut_off > _MOST_CUT_OFF * shares.sum():
        draft.warn(
            f"the {noun} reaches {output.max():g} MW, but {key} is {rating:g}. The record stops at that "
            f"rating, and so lacks {cut_off / shares.sum():.1%} of the energy.",
            "hourly",
        )
    return shares.clip(max=1).round(_DECIMALS)


def _is_the_example(record: Record) -> bool:
    if record.dates[0].item().year not in _EXAMPLE_YEARS:
        return False
    example = record_of(load_scenario("site=example", "model=hourly"))
    return np.array_equal(example.price[np.isin(example.dates, record.dates)], record.price)
