"""Speed and memory of the daily model, and the time that a command takes to start."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import ghp
from benchmarks.measure import Row, in_own_process, state_days, take_turns, with_a_pass
from ghp.models.machine import usable_cores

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
    "ppa.volume_mwh=171",
)
LARGE = ("grid.unit_mwh=2.85", "grid.electricity_levels=21", "grid.hydrogen_levels=21")


def solving(*overrides: str) -> Callable[[], object]:
    return partial(ghp.solve, ghp.load_scenario(*overrides), threads=1)


def kernels() -> Iterator[Row]:
    cases = [(), *HARDER.values()]
    one_pass, *times = with_a_pass([solving(*case) for case in cases], 9)
    a, *others = (
        taken.per(state_days(ghp.load_scenario(*case))) for taken, case in zip(times, cases, strict=True)
    )
    yield Row("One pass", f"{one_pass.typical * 1e9:.3f} ns")
    yield Row("Solve A", f"{a.over(one_pass):.1f} passes per state-day", f"{times[0].typical:.2f} s")
    for name, cost, taken in zip(HARDER, others, times[1:], strict=True):
        detail = f"{taken.typical:.2f} s; {cost.user_over(a):.2f} × A in user time"
        yield Row(f"Solve A with {name}", f"{cost.over(a):.2f} × A per state-day", detail)
    for replications, rounds in ((2000, 61), (20_000, 15)):
        policy = solving(f"simulation.replications={replications}")()
        one_pass, taken = with_a_pass([partial(ghp.simulate, policy)], rounds)
        cost = taken.per(policy.scenario.horizon.days * replications)
        work = f"Simulate A, {replications:,} replications"
        yield Row(
            work, f"{cost.over(one_pass):.0f} passes per day and replication", f"{cost.typical * 1e9:.0f} ns"
        )


def growth() -> Iterator[Row]:
    a, *times = take_turns([solving(), *map(solving, FINER)], 5)
    for case, taken in zip(FINER, times, strict=True):
        yield Row(f"Solve A with {case}", f"{taken.over(a):.1f} × A", f"{taken.typical:.2f} s")


def memory() -> Iterator[Row]:
    def total(run: dict[str, float]) -> float:
        return run["solve"] + run["simulate"]

    cores = usable_cores()
    cases = [(1,), (1, "horizon.days=3640"), (1, *LARGE), (cores, *LARGE)]
    rounds = [[in_own_process(*case) for case in cases] for _ in range(3)]
    year, decade, large, shared = (
        {name: median(run[name] for run in runs) for name in runs[0]} for runs in zip(*rounds, strict=True)
    )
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
    yield Row(
        f"Fine A on {cores} cores", f"{total(large) / total(shared):.2f} × as fast", f"{total(shared):.1f} s"
    )


def start_up() -> Iterator[Row]:
    def run(*arguments: str, code: int = 0) -> None:
        done = subprocess.run([sys.executable, "-m", "ghp.sweep", *arguments], capture_output=True)
        if done.returncode != code:
            raise RuntimeError(done.stderr.decode())

    with tempfile.TemporaryDirectory() as folder:
        works = {
            "--help": partial(run, "--help"),
            "One case of E": lambda: run("setting=E", f"store={tempfile.mkdtemp(dir=folder)}/e.zarr"),
            "A refused input": partial(run, "plant.round_trip_efficiency=50", code=2),
        }
        times = take_turns(list(works.values()), 11)
    for name, taken in zip(works, times, strict=True):
        yield Row(f"{name}, whole process", f"{taken.typical:.2f} s", f"{taken.over(times[0]):.1f} × --help")
