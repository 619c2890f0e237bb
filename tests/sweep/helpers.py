import os
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil
import xarray as xr

from tests.sweep.tasks import CALLS

ROOT = Path(__file__).parents[2]
TINY = ("horizon.days=7", "simulation.replications=10")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


class Call(NamedTuple):
    price: float
    days: int
    threads: int
    pid: int


def calls():
    """The cases that the stand-in has finished, in order."""
    lines = Path(CALLS).read_text().splitlines() if Path(CALLS).exists() else []
    return [Call(float(price), *map(int, rest)) for price, *rest in map(str.split, lines)]


def stored(path="x.zarr"):
    return xr.open_zarr(path, chunks=None).load()


def files_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition was never met"
        time.sleep(0.05)
    return result


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def write_records(count):
    """Files with the example's first 100 days, each at other prices."""
    days = pd.read_csv(ROOT / "conf/site/made_up_record.csv", nrows=2400)
    names = [f"record {number}.csv" for number in range(count)]
    for number, name in enumerate(names):
        days.assign(price=days["price"] + 10 * number).to_csv(name, index=False)
    return names
