"""A year's hourly backtest with all its yardsticks, and a day's advice, on one core."""

import csv
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd

import ghp
from benchmarks.measure import Row, take_turns

ROOT = Path(__file__).parents[1]
SITE = ("site=example", "record.years=2031")


@contextmanager
def one_core() -> Iterator[None]:
    """ghp takes as many threads as the process has cores. Only Linux lets it give some up."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def rows(days: int = 366) -> Iterator[Row]:
    year = pd.read_csv(ROOT / "conf/site/made_up_record.csv", index_col="time", parse_dates=True).loc["2032"]
    with (ROOT / "tests/models/hourly/hourly_profit.csv").open(newline="") as stream:
        plants = [row for row in csv.DictReader(stream) if row["replayed_2032_eur"]]
    for plant in plants[1:]:
        scenario = ghp.load_scenario(*SITE, *plant["overrides"].split())
        hours = year.assign(production=year.capacity_factor * scenario.turbine.farm_mw)[: 24 * days]
        works = [
            partial(ghp.backtest, scenario, prices=hours.price, production=hours.production),
            partial(ghp.advise, scenario, ahead=hours[:24], stock_mwh=0),
            partial(ghp.solve, scenario),
        ]
        with one_core(), warnings.catch_warnings(action="ignore"):
            ghp.backtest(scenario, prices=hours.price[:48], production=hours.production[:48])  # Compiles.
            backtest, advice, solve = take_turns(works, 1)
        yield Row(
            f"Backtest of {days} days: {plant['case']}",
            f"{backtest.typical:.1f} s, or {backtest.over(solve):.1f} solves of a year",
            f"advice {advice.typical:.1f} s",
        )
