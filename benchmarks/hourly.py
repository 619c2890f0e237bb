"""Speed and memory of the hourly model."""

import csv
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import ghp
from benchmarks.measure import Row, in_own_process, take_turns, with_a_pass
from ghp.models.hourly.kernels.terms import BARRED
from ghp.models.hourly.record.chain import shared_chain
from ghp.models.machine import usable_cores

with (Path(__file__).parents[1] / "tests/models/hourly/hourly_profit.csv").open() as file:
    REFERENCE = {row["case"]: row["overrides"].split() for row in csv.DictReader(file)}
RECORD = Path(__file__).parents[1] / "conf/site/made_up_record.csv"


def plant(case: str, *changes: str) -> tuple[str, ...]:
    overrides = (*REFERENCE[case], f"record.file={RECORD}", *changes)
    return tuple({override.split("=")[0]: override for override in overrides}.values())


STEADY = partial(plant, "steady offtake", "grid.tank_steps=79")
CAVERN = STEADY("plant.tank_mwh=250000", "grid.tank_steps=2048")
HARDER = {
    "minimum load, curve and starts": STEADY(
        "plant.min_load=0.15",
        "plant.start_cost=50",
        "plant.curve_load=[0.15,0.3,0.5,0.7,1]",
        "plant.curve_efficiency=[1.06,1.13,1.09,1.05,1]",
    ),
    "a battery": plant("battery"),
    "a cavern at 2,048 steps": CAVERN,
}
GROWTH = (
    ("grid.tank_steps=158",),
    ("grid.tank_steps=790",),
    ("grid.slot_hours=4",),
    ("record.season_days=46",),
    ("record.years=2031",),
    ("horizon.days=3640",),
    ("hydrogen.sales=both", "grid.hydrogen_levels=11"),
)


def solving(overrides: tuple[str, ...], threads: int = 1) -> Callable[[], ghp.Policy]:
    return partial(ghp.solve, ghp.load_scenario(*overrides), threads=threads)


def work_of(policy: ghp.Policy) -> tuple[int, float]:
    """Its state-slots, and the moves that the solver weighs in a mean slot."""
    induction = policy.induction
    layout, moves = induction.layout, induction.known.moves
    days = sum(len(induction.pool(day)) for day in range(induction.days))
    states = (layout.top + 1) * layout.states * layout.hydrogen_levels
    weighed = len(moves.corners) + (moves.landing_cash > BARRED).sum()
    return days * induction.known.slots * states, weighed / moves.price.size


def kernels() -> Iterator[Row]:
    solves = [solving(case) for case in (STEADY(), *HARDER.values())]
    (states, moves), *others = (work_of(solve()) for solve in solves)
    policy = solves[0]()

    def with_a_new_chain() -> None:
        shared_chain.cache_clear()
        solves[0]()

    one_pass, simulated, cold, steady, *times = with_a_pass([policy.simulate, with_a_new_chain, *solves], 7)
    yield Row("One pass", f"{one_pass.typical * 1e9:.3f} ns")
    yield Row(
        f"Solve the steady offtake, {states:,} state-slots",
        f"{steady.per(states).over(one_pass):.1f} passes per state-slot",
        f"{steady.typical * 1e3:.0f} ms; {moves:.1f} moves",
    )
    yield Row(
        "Its chain", f"{cold.over(steady) - 1:.2f} solves", f"{(cold.typical - steady.typical) * 1e3:.0f} ms"
    )
    for name, taken, (own_states, own_moves) in zip(HARDER, times, others, strict=True):
        ratio = taken.per(own_states * own_moves).over(steady.per(states * moves))
        detail = (
            f"{taken.typical:.2f} s; {own_moves:.1f} moves; {taken.per(own_states).over(one_pass):.1f} passes"
        )
        yield Row(f"Solve {name}", f"{ratio:.2f} × per state-slot and move", detail)
    cost = simulated.per(2000 * policy.induction.days * policy.induction.known.slots)
    yield Row(
        "Simulate the steady offtake, 2,000 years",
        f"{cost.over(one_pass) * 0.3:.0f} ns a slot, at 0.3 ns a pass",
        f"{simulated.typical:.2f} s; {cost.typical * 1e9:.0f} ns a slot here",
    )


def growth() -> Iterator[Row]:
    """Each with its chain, which a record's keys change."""

    def from_scratch(overrides: tuple[str, ...]) -> Callable[[], object]:
        solve = solving(overrides)
        return lambda: (shared_chain.cache_clear(), solve())

    with tempfile.TemporaryDirectory() as folder:
        longer = STEADY(f"record.file={_ten_times_the_record(Path(folder))}")
        cases = {" ".join(keys): STEADY(*keys) for keys in GROWTH} | {"ten times the record": longer}
        base, *times = take_turns([from_scratch(case) for case in (STEADY(), *cases.values())], 3)
        for name, taken in zip(cases, times, strict=True):
            yield Row(f"Solve with {name}", f"{taken.over(base):.1f} × as long", f"{taken.typical:.2f} s")
        runs = {
            "One year": STEADY(),
            "3,640 days": STEADY("horizon.days=3640"),
            "Ten times the record": longer,
            "The cavern": CAVERN,
        }
        yield from _in_own_processes(runs)


def _in_own_processes(runs: dict[str, tuple[str, ...]]) -> Iterator[Row]:
    for name, overrides in runs.items():
        run = in_own_process(1, *overrides)
        total = run["solve"] + run["simulate"]
        yield Row(
            f"{name}, solved and simulated", f"{run['peak'] / 1e9:.2f} GB at the peak", f"{total:.2f} s"
        )


def cores() -> Iterator[Row]:
    """Unrelated cases side by side show what the machine's cores allow at that time."""
    count, scenario = usable_cores(), ghp.load_scenario(*CAVERN)

    def case(threads: int) -> None:
        ghp.solve(scenario, threads).simulate()

    def side_by_side() -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(case, [1] * count))

    alone, shared, apart = take_turns([partial(case, 1), partial(case, count), side_by_side], 21)
    yield Row(
        f"The cavern, solved and simulated on {count} cores",
        f"{alone.over(shared):.2f} × as fast",
        f"{alone.typical:.2f} s against {shared.typical:.2f} s; "
        f"{count} cases side by side gain {alone.over(apart.per(count)):.2f} ×",
    )


def _ten_times_the_record(folder: Path) -> Path:
    """Twenty years, which repeat the record's days with prices up to 9% higher."""
    record = pd.read_csv(RECORD)
    longer = pd.concat([record.assign(price=record.price * (1 + copy / 100)) for copy in range(10)])
    longer["time"] = pd.date_range("2031-01-01", periods=len(longer), freq="h")
    longer.to_csv(folder / "record.csv", index=False)
    return folder / "record.csv"
