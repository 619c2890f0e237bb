"""How large a cluster and a sweep one driver can serve: `python -m benchmarks.cluster_scale [--quick]`.

Threads whose cases only sleep stand in for cores. All else is real: worker processes, the checks, a case's
figures and the store. The workers' checks and Dask's scheduler share this machine's cores with the driver.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measure import Row, peak_bytes

ROOT = Path(__file__).parents[1]
CASE_SECONDS = 0.5
TINY = ("setting=E", "horizon.days=7", "simulation.replications=10")


class Sizes(NamedTuple):
    workers: int
    threads: int  # of each
    rounds: int  # cases for each thread
    side: int  # of the square sweep
    watched_seconds: float


FULL, QUICK = Sizes(4, 250, 60, 1000, 20), Sizes(2, 10, 4, 110, 1)


def rows(sizes: Sizes = FULL) -> Iterator[Row]:
    threads = sizes.workers * sizes.threads
    busy = _in_own_process("busy", sizes)
    yield Row(
        f"{threads:,} sleeping threads, cases of {CASE_SECONDS} s",
        f"{busy['share']:.0%} busy",
        f"{threads * sizes.rounds:,} cases in {busy['tasks']:,} tasks; {busy['overall']:.0%} with planning "
        f"and the last write; driver {busy['driver_ms']:.2f} ms a case",
    )
    large = _in_own_process("large", sizes)
    yield Row(f"{sizes.side**2:,} cases: first stored results", f"after {large['first']:.1f} s")
    yield Row(
        f"{sizes.side**2:,} cases: the driver's memory",
        f"{large['peak'] / 1e6:.0f} MB at most",
        f"over the first {large['stored']:,} cases",
    )


def _in_own_process(part: str, sizes: Sizes) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        given = json.dumps([part, f"{folder}/x.zarr", time.time(), sizes])
        command = [sys.executable, "-m", "benchmarks.cluster_scale", given]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def _busy(store: str, launched: float, sizes: Sizes) -> dict[str, float]:
    """The share of the threads' time that went to cases, from the first case's start to the last's end."""
    from distributed import Client

    import ghp
    from ghp.models.solving import evaluate
    from ghp.sweep.plan.definition import define_sweep
    from ghp.sweep.plan.problems import make_plan
    from ghp.sweep.run.driver import run_plan

    figures, threads = evaluate(ghp.load_scenario("setting=E")), sizes.workers * sizes.threads

    def sleep(scenario, solver_threads):
        start = time.time()
        time.sleep(CASE_SECONDS)
        return figures | {"profit_p05": start}

    where = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=sizes.workers, threads_per_worker=sizes.threads, memory_limit=0, **where) as client:
        client.run(exec, "import ghp.sweep.run.on_worker")
        grid = [f"ppa.price=range({sizes.rounds})", f"ppa.penalty=range({threads})"]
        start, processor = time.time(), time.process_time()
        with run_plan(make_plan(define_sweep(["setting=E", *grid, f"store={store}"])), sleep, client) as run:
            overall, processor = time.time() - start, time.process_time() - processor
            starts = run.store.read("profit_p05")
        work = len(starts) * CASE_SECONDS / threads
        return {
            "share": float(work / (np.ptp(starts) + CASE_SECONDS)),
            "overall": work / overall,
            "tasks": client.cluster.scheduler.n_tasks,
            "driver_ms": 1e3 * processor / len(starts),
        }


def _large(store: str, launched: float, sizes: Sizes) -> dict[str, float]:
    """The real command on real cases, stopped as by Ctrl-C some time after its first write."""
    import _thread

    from ghp.cli.commands.sweep import main
    from ghp.cli.console import run_command
    from ghp.store.arrays import Store

    seen, record_done = {"stored": 0}, Store.record_done
    stop = threading.Timer(sizes.watched_seconds, _thread.interrupt_main)

    def noting(self, cells, figures):
        record_done(self, cells, figures)
        if not seen["stored"]:
            seen["first"] = time.time() - launched
            stop.start()
        seen["stored"] += len(cells)

    Store.record_done = noting
    grid = [f"ppa.price=range({sizes.side})", f"ppa.penalty=range({sizes.side})"]
    run_command(main, ["-m", *TINY, *grid, f"store={store}"])
    stop.cancel()
    return seen | {"peak": peak_bytes()}


if __name__ == "__main__":
    if sys.argv[1:] in ([], ["--quick"]):
        for row in rows(QUICK if sys.argv[1:] else FULL):
            print(f"{row.work:<48}{row.figure:<18}{row.detail}", flush=True)
    else:
        part, store, launched, sizes = json.loads(sys.argv[1])
        print(json.dumps({"busy": _busy, "large": _large}[part](store, launched, Sizes(*sizes))))
