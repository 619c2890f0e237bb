"""Speed and memory of the solver and the simulator."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import ghp
from benchmarks.measure import Row, in_own_process, pass_and_seconds, seconds, seconds_each, state_days
from ghp.solver.machine import usable_cores

HARDER = {
    "a 20-unit PPA": ("ppa.volume_mwh=114",),
    "negative prices": ("electricity.mean=60", "electricity.volatility=30"),
    "a 2.5 MW cable": ("plant.cable_mw=2.5",),
    "a buy premium": ("site=paper_fitted",),
}
FINER = (
    "grid.electricity_levels=22",
    "grid.hydrogen_levels=22",
    "grid.tank_steps_per_unit=2",
    "grid.tank_steps_per_unit=8",
    "grid.unit_mwh=2.85",
    "ppa.volume_mwh=228 ppa.every_days=28",
)
LARGE = ("grid.unit_mwh=2.85", "grid.electricity_levels=21", "grid.hydrogen_levels=21")


def solving(*overrides: str) -> Callable[[], object]:
    return partial(ghp.solve, ghp.load_scenario(*overrides), threads=1)


def kernels() -> Iterator[Row]:
    cases = [(), *HARDER.values()]
    one_pass, *times = pass_and_seconds([solving(*case) for case in cases], 7)
    each = [taken / state_days(ghp.load_scenario(*case)) for taken, case in zip(times, cases, strict=True)]
    yield Row("One pass", f"{one_pass * 1e9:.3f} ns")
    yield Row("Solve A", f"{each[0] / one_pass:.1f} passes per state-day", f"{times[0]:.2f} s")
    for name, cost, taken in zip(HARDER, each[1:], times[1:], strict=True):
        yield Row(f"Solve A with {name}", f"{cost / each[0]:.2f} × A per state-day", f"{taken:.2f} s")
    for replications, repeats in ((2000, 60), (20_000, 15)):
        policy = solving(f"simulation.replications={replications}")()
        one_pass, taken = pass_and_seconds([partial(ghp.simulate, policy)], repeats)
        cost = taken / (policy.scenario.horizon.days * replications)
        work = f"Simulate A, {replications:,} replications"
        yield Row(work, f"{cost / one_pass:.0f} passes per day and replication", f"{cost * 1e9:.0f} ns")


def growth() -> Iterator[Row]:
    base, *times = seconds_each([solving(*case.split()) for case in ("", *FINER)], 3)
    for case, taken in zip(FINER, times, strict=True):
        yield Row(f"Solve A with {case}", f"{taken / base:.1f} × A", f"{taken:.2f} s")


def memory() -> Iterator[Row]:
    def best(threads: int, *overrides: str) -> dict[str, float]:
        runs = [in_own_process(threads, *overrides) for _ in range(2)]
        return {name: (max if name == "peak" else min)(run[name] for run in runs) for name in runs[0]}

    def total(run: dict[str, float]) -> float:
        return run["solve"] + run["simulate"]

    year, decade, large = best(1), best(1, "horizon.days=3640"), best(1, *LARGE)
    yield Row("A, solved and simulated", f"{year['peak'] / 1e9:.2f} GB at the peak", f"{total(year):.2f} s")
    yield Row(
        "A over 3,640 days",
        f"{decade['peak'] / 1e9:.2f} GB; solve {decade['solve'] / year['solve']:.1f} × A",
        f"with the simulation {total(decade) / total(year):.1f} × A",
    )
    yield Row(
        "Fine A, solved and simulated",
        f"{large['peak'] / 1e9:.2f} GB; {total(large) / large['solve']:.2f} × its solve",
        f"{total(large):.1f} s",
    )
    cores = usable_cores()
    shared = best(cores, *LARGE)
    yield Row(
        f"Fine A on {cores} cores", f"{total(large) / total(shared):.2f} × as fast", f"{total(shared):.1f} s"
    )


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments, code in (
            ("One case of E", ["setting=E", f"store={folder}/e.zarr", "overwrite=true"], 0),
            ("--help", ["--help"], 0),
            ("A refused input", ["plant.round_trip_efficiency=50"], 2),
        ):

            def run(arguments: list[str] = arguments, code: int = code) -> None:
                done = subprocess.run([sys.executable, "-m", "ghp.sweep", *arguments], capture_output=True)
                if done.returncode != code:
                    raise RuntimeError(done.stderr.decode())

            yield Row(f"{name}, whole process", f"{seconds(run):.2f} s")
