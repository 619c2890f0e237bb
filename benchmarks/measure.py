"""Timing tools. Speeds are given in passes, so that they carry over between machines."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

import ghp
from ghp.models.arrays import Floats
from ghp.models.daily.lattice.steps import count_steps
from ghp.scenario.schema import with_values

PASS_DOUBLES = 24_120


class Row(NamedTuple):
    work: str
    figure: str
    detail: str = ""


class Times(NamedTuple):
    """Seconds, by round."""

    wall: Floats
    user: Floats  # without the system's time, most of which goes to supplying fresh memory

    def per(self, count: float) -> "Times":
        return Times(self.wall / count, self.user / count)

    @property
    def typical(self) -> float:
        return float(np.median(self.wall))

    def over(self, other: "Times") -> float:
        """The median of the rounds. A ratio of best times would favour the shorter work."""
        return float(np.median(self.wall / other.wall))

    def user_over(self, other: "Times") -> float:
        return float(np.median(self.user / other.user))


def take_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[Times]:
    """Each round runs every work once, so that a slow spell of the machine hits them all."""

    def clocks() -> Floats:
        return np.array([time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_utime])

    times = np.empty((len(works), 2, rounds))
    for turn, index in np.ndindex(rounds, len(works)):
        start = clocks()
        works[index]()
        times[index, :, turn] = clocks() - start
    return [Times(*each) for each in times]


def seconds(work: Callable[[], object], rounds: int = 5) -> float:
    return take_turns([work], rounds)[0].typical


def with_a_pass(works: Sequence[Callable[[], object]], rounds: int) -> list[Times]:
    """First a pass: the time per element of np.maximum on arrays that fit in the cache."""
    a, b, c = (np.random.default_rng(seed).random(PASS_DOUBLES) for seed in range(3))
    calls = 10_000
    passes, *others = take_turns([lambda: [np.maximum(a, b, out=c) for _ in range(calls)], *works], rounds)
    return [passes.per(calls * PASS_DOUBLES), *others]


def state_days(scenario: ghp.Scenario) -> int:
    steps = count_steps(scenario)
    prices = steps.electricity_levels * steps.hydrogen_levels
    return (
        scenario.horizon.days
        * prices
        * steps.production_levels
        * (steps.most_owed_units + 1)
        * (steps.tank + 1)
    )


def in_own_process(threads: int, *overrides: str) -> dict[str, float]:
    """Seconds to solve and to simulate, and the peak of memory in bytes."""
    command = [sys.executable, "-m", "benchmarks.measure", str(threads), *overrides]
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def _solve_and_simulate(threads: int, overrides: list[str]) -> dict[str, float]:
    scenario = ghp.load_scenario(*overrides)
    ghp.simulate(ghp.solve(with_values(scenario, {"horizon.days": 2})))
    start = time.perf_counter()
    policy = ghp.solve(scenario, threads)
    solved = time.perf_counter()
    ghp.simulate(policy)
    return {"solve": solved - start, "simulate": time.perf_counter() - solved, "peak": peak_bytes()}


def peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, ru_maxrss would start from the parent's peak.
    with open("/proc/self/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))


if __name__ == "__main__":
    print(json.dumps(_solve_and_simulate(int(sys.argv[1]), sys.argv[2:])))
