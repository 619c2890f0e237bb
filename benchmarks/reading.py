"""How reading grows with a file's size, and how soon a file beyond the limits is refused."""

import json
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds, take_turns
from ghp import InputError
from ghp.files.decoding import MAX_FILE_MB
from ghp.files.record_file import read_record
from ghp.history import read_prices

USUAL_DAYS = 2 * 365


def _hours(days: int) -> pd.DataFrame:
    times = pd.date_range("2000-01-01", periods=24 * days, freq="h", name="time")
    random = np.random.default_rng(0)
    values = {
        "price": random.normal(60, 30, len(times)).round(2),
        "capacity_factor": random.random(len(times)),
    }
    return pd.DataFrame(values, times).round(3)


def _prices(hours: pd.DataFrame) -> pd.Series:
    return hours["price"].rename("Price (EUR/MWh)")


def _german(hours: pd.DataFrame, path: Path) -> None:
    prices = hours["price"].rename("Börsenpreis (€/MWh)")
    prices.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="cp1252")


def _across(hours: pd.DataFrame, path: Path) -> None:
    days = pd.DataFrame(hours["price"].to_numpy().reshape(-1, 24), hours.index[::24], range(1, 25))
    path.write_text("Prices in EUR/MWh\n" + days.to_csv())


def _json(hours: pd.DataFrame, path: Path) -> None:
    records = [{"time": str(time), "price": price} for time, price in hours["price"].items()]
    path.write_text(json.dumps({"unit": "EUR/MWh", "records": records}))


LAYOUTS = {
    "CSV": (lambda hours, path: _prices(hours).to_csv(path), read_prices),
    "German CSV in cp1252": (_german, read_prices),
    "hours across": (_across, read_prices),
    "JSON records": (_json, read_prices),
    "a record": (lambda hours, path: hours.to_csv(path), read_record),
}


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _refused(path: Path) -> None:
    with suppress(InputError):
        read_prices(path)
        raise AssertionError(f"{path} was not refused")


def rows(days: int = USUAL_DAYS) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        usual, large = Path(folder, "usual"), Path(folder, "large")
        for name, (write, read) in LAYOUTS.items():
            write(_hours(days), usual)
            write(_hours(10 * days), large)
            works = [partial(read, usual), partial(read, large)]
            once, tenfold = take_turns(works, rounds=3)
            small_peak, large_peak = map(_peak_bytes, works)
            yield Row(
                f"Read {name}: {10 * days:,} days of hours over {days:,}",
                f"time x{tenfold.over(once):.1f}, memory x{large_peak / small_peak:.1f}",
                f"{once.typical:.2f} s and {tenfold.typical:.2f} s; {large_peak / 1e6:.0f} MB for a file of "
                f"{large.stat().st_size / 1e6:.1f} MB",
            )
        with large.open("wb") as stream:
            stream.truncate(MAX_FILE_MB * 10**6 + 1)
        usual.write_text("[" * 10**6)
        for name, path in ((f"over {MAX_FILE_MB} MB", large), ("nested a million deep", usual)):
            yield Row(f"Refuse a file {name}", f"{1000 * seconds(partial(_refused, path)):.1f} ms")
