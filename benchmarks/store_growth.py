"""What a large store costs: `python -m benchmarks.store_growth [--quick]`.

The figures are random numbers, as no case is solved. Times are those of matching a plan against the store
and making the store ready, without planning.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Row
from ghp.store.arrays import Store
from ghp.store.axes import all_rows, values_of
from ghp.store.disk import locked
from ghp.sweep.plan.definition import define_sweep
from ghp.sweep.plan.problems import make_plan
from ghp.sweep.resume.preparing import prepare_store
from ghp.sweep.resume.target import claim_target

_CASES_AT_ONCE = 10_000


def rows(prices: int = 200, means: int = 1000) -> Iterator[Row]:
    """A store of `prices` × `means` cases, each with a year of daily stock, and one of a tenth of that."""
    for count in (prices // 10, prices):
        with tempfile.TemporaryDirectory() as folder:
            yield from _rows_of(Path(folder, "x.zarr"), list(range(0, 2 * count, 2)), means)


def _rows_of(path: Path, prices: list[int], means: int) -> Iterator[Row]:
    size = f"{len(prices) * means:,} cases"
    yield Row(f"Store of {size}: create", f"{_prepare(path, prices, means):.2f} s")
    filling = _fill(Store(path))
    yield Row(
        f"Store of {size}: write all results", f"{filling:.2f} s", f"{_new_bytes(path, set()) / 1e6:,.0f} MB"
    )
    steps = {
        "resume": (prices, means),
        "a last value on the first axis": ([*prices, prices[-1] + 2], means),
        "a middle value on the first axis": ([*prices, prices[-1] + 2, 1], means),
        "a last value on the last axis": ([*prices, prices[-1] + 2, 1], means + 1),
    }
    for name, axes in steps.items():
        before = {file: file.stat() for file in path.rglob("*")}
        seconds = _prepare(path, *axes)
        written = _new_bytes(path, {(stat.st_ino, stat.st_mtime_ns) for stat in before.values()})
        figure = f"{seconds:.2f} s, {seconds / filling:.2f} × writing all"
        yield Row(f"Store of {size}: {name}", figure, f"{written / 1e6:,.1f} MB written")


def _prepare(path: Path, prices: list[int], means: int) -> float:
    axes = [f"ppa.price={','.join(map(str, prices))}", f"electricity.mean=range(40,{40 + means})"]
    plan = make_plan(define_sweep(["setting=E", *axes, f"store='{path}'"]))
    start = time.perf_counter()
    with claim_target(plan, locked) as target:
        prepare_store(plan, target)
    return time.perf_counter() - start


def _fill(store: Store) -> float:
    first, random = json.loads(store.read("scenario", np.array([0]))[0]), np.random.default_rng(0)
    scenarios = [json.dumps(first | values_of(case), separators=(",", ":")) for case in all_rows(store.axes)]
    seconds = 0.0
    for begin in range(0, len(scenarios), _CASES_AT_ONCE):
        texts = scenarios[begin : begin + _CASES_AT_ONCE]
        cells = begin + np.arange(len(texts))
        figures = {
            name: random.random((len(cells), *store.arrays[name].trailing)) for name in store.variables
        }
        start = time.perf_counter()
        store.record_cases(cells, texts, [()] * len(cells))
        store.record_done(cells, figures)
        seconds += time.perf_counter() - start
    return seconds


def _new_bytes(path: Path, known: set[tuple[int, int]]) -> int:
    stats = (file.stat() for file in path.rglob("*") if file.is_file())
    return sum(stat.st_size for stat in stats if (stat.st_ino, stat.st_mtime_ns) not in known)


if __name__ == "__main__":
    for row in rows(20, 10) if "--quick" in sys.argv else rows():
        print(f"{row.work:<60} {row.figure:<32} {row.detail}", flush=True)
