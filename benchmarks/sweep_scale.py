"""What a sweep costs beyond its cases: `python -m benchmarks.sweep_scale [--quick]`.

Every time is that of a whole process, from its start to its stored results.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.measure import Row, seconds, take_turns

ROOT = Path(__file__).parents[1]
TINY = ("setting=E", "horizon.days=7", "simulation.replications=10")

STOCK_HYDRA = """
import hydra

@hydra.main(config_path={conf!r}, config_name="config", version_base="1.3")
def task(config):
    pass

task()
"""
XYZPY = """
import xyzpy

def trivial(price, mean):
    return price + mean

runner = xyzpy.Runner(trivial, var_names=["expected_profit"])
xyzpy.Harvester(runner, "x.h5").harvest_combos(
    {{"price": list(range({prices})), "mean": list(range({means}))}}, parallel={parallel}, verbosity=0
)
"""


class Sizes(NamedTuple):
    cases: int  # and ten times as many
    hydra_cases: int
    work_seconds: float


FULL, QUICK = Sizes(10_000, 100, 60), Sizes(200, 10, 5)


class Run(NamedTuple):
    seconds: float
    driver_bytes: int
    most_tasks: int
    files: int


def rows(sizes: Sizes = FULL) -> Iterator[Row]:
    """All figures. With QUICK sizes, starting up outweighs the cases, so they only show that it runs."""
    small, large = (run_ghp([*TINY, *_grid(count)]) for count in (sizes.cases, 10 * sizes.cases))
    ours, hydra = small.seconds / sizes.cases, stock_hydra_seconds(sizes.hydra_cases) / sizes.hydra_cases
    yield Row(f"Sweep of {sizes.cases:,} tiny cases", f"{ours * 1e3:.2f} ms a case", _footprint(small))
    yield Row(
        f"Sweep of {10 * sizes.cases:,} tiny cases",
        f"{large.seconds / small.seconds:.1f} × the time",
        _footprint(large),
    )
    yield Row(
        f"Stock Hydra multirun, {sizes.hydra_cases} empty tasks",
        f"{hydra * 1e3:.0f} ms a case",
        f"{hydra / ours:.0f} × a tiny case of ghp",
    )
    yield from trivial_task(sizes.cases)
    yield two_workers(sizes.work_seconds)


def trivial_task(cases: int) -> Iterator[Row]:
    """The same sum of two keys in ghp and in xyzpy, which stores one number a case and checks nothing."""
    for where, parallel in (("serial", False), ("local", True)):
        ours = run_ghp([*TINY, *_grid(cases), f"cluster={where}"], trivial=True).seconds / cases
        theirs = "xyzpy is not installed"
        if find_spec("xyzpy"):
            script = XYZPY.format(prices=cases // 10, means=10, parallel=parallel)
            theirs = f"xyzpy {_script_seconds(script) / cases * 1e3:.2f} ms"
        work = f"{cases:,} trivial tasks, {'on workers' if parallel else 'in one process'}"
        yield Row(work, f"{ours * 1e3:.2f} ms a case", theirs)


def two_workers(work_seconds: float) -> Row:
    from ghp import load_scenario
    from ghp.models.solving import evaluate

    scenario = load_scenario()
    count = 2 * max(1, round(work_seconds / seconds(lambda: evaluate(scenario), 9) / 2))
    sweeps = [[f"ppa.price=range({count})", f"cluster.workers={workers}"] for workers in (1, 2)]
    one, two = take_turns([partial(run_ghp, overrides) for overrides in sweeps], 3)
    return Row(
        f"Two workers against one, {count} cases of A",
        f"{one.over(two):.2f} × as fast",
        f"{one.typical:.0f} s against {two.typical:.0f} s",
    )


def stock_hydra_seconds(cases: int) -> float:
    return _script_seconds(
        STOCK_HYDRA.format(conf=str(ROOT / "conf")), "-m", *TINY, f"ppa.price=range({cases})"
    )


def run_ghp(overrides: Sequence[str], trivial: bool = False) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "x.zarr")
        mode = "--drive-trivial" if trivial else "--drive"
        command = [sys.executable, "-m", "benchmarks.sweep_scale", mode, "-m", *overrides, f"store={store}"]
        elapsed, out = _timed(command, ROOT)
        files = sum(path.is_file() for path in store.rglob("*"))
    return Run(elapsed, *json.loads(out.splitlines()[-1]), files)


def _grid(cases: int) -> list[str]:
    """Each case is a problem of its own."""
    return [f"ppa.price=range({cases // 10})", "electricity.mean=range(40,50)"]


def _footprint(run: Run) -> str:
    return f"driver {run.driver_bytes / 1e6:.0f} MB, at most {run.most_tasks} tasks held, {run.files} files"


def _script_seconds(script: str, *arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.py").write_text(script)
        return _timed([sys.executable, "peer.py", *arguments], folder)[0]


def _timed(command: Sequence[str], folder: str | Path) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - start, done.stdout


def _drive(argv: Sequence[str], trivial: bool) -> int:
    """The sweep command, watched from a thread. The local scheduler lives in this process."""
    from ghp.cli.commands.sweep import main

    peaks = [0, 0]

    def watch() -> None:
        while True:
            scheduler = getattr(sys.modules.get("distributed"), "Scheduler", None)
            tasks = sum(len(each.tasks) for each in list(scheduler._instances)) if scheduler else 0
            peaks[:] = max(peaks[0], psutil.Process().memory_info().rss), max(peaks[1], tasks)
            time.sleep(0.05)

    def add(scenario, threads):
        return {"expected_profit": scenario.ppa.price + scenario.electricity.mean}

    threading.Thread(target=watch, daemon=True).start()
    code = main(argv, add if trivial else None)
    print(json.dumps(peaks))
    return code


if __name__ == "__main__":
    mode = sys.argv[1] if sys.argv[1:] else ""
    if mode.startswith("--drive"):
        raise SystemExit(_drive(sys.argv[2:], trivial=mode == "--drive-trivial"))
    for row in rows(QUICK if mode == "--quick" else FULL):
        print(f"{row.work:<48}{row.figure:<22}{row.detail}", flush=True)
