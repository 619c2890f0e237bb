"""The made-up record as real hours, and the reference plants to run on it."""

import csv
from functools import cache
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
with (ROOT / "tests/models/hourly/hourly_profit.csv").open(newline="") as stream:
    REFERENCE = list(csv.DictReader(stream))
# A narrow season keeps the solves short.
QUICK = ("site=example", "record.years=2031", "record.season_days=2")


def overrides_of(case, *changes):
    """Of a reference row or its name. The days of a backtest replace its horizon."""
    row = case if isinstance(case, dict) else next(row for row in REFERENCE if row["case"] == case)
    typed = dict(text.split("=", 1) for text in [*row["overrides"].split(), *changes])
    return [f"{key}={value}" for key, value in typed.items() if key != "horizon.days"]


@cache
def record():
    return pd.read_csv(ROOT / "conf/site/made_up_record.csv", index_col="time", parse_dates=True)


def hours(scenario, first, last):
    """The series of a backtest."""
    days = record().loc[first:last]
    series = {"prices": days.price, "production": days.capacity_factor * scenario.turbine.farm_mw}
    if scenario.solar.mw:
        series["solar"] = days.solar_capacity_factor * scenario.solar.mw
    return series


def ahead(series, day):
    names = {"prices": "price", "production": "production", "solar": "solar"}
    return pd.DataFrame({names[name]: values.loc[day] for name, values in series.items()})
