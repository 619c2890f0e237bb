"""The problems that a run has yet to solve, in the order in which they should start."""

import math
import time
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.interface import Outcome
from ghp.sweep.plan.problems import Plan, Problem
from ghp.sweep.run.on_worker import Result


class Finished(NamedTuple):
    cases: list[int]
    outcome: Outcome
    # By case, where the plan does not have them. An invalid case has no scenario.
    scenarios: Sequence[str] | None = None
    warnings: Sequence[Sequence[str]] | None = None


class Backlog:
    """A runner takes problems from it and hands in their results. `finished` is for the driver to empty."""

    def __init__(self, plan: Plan, problems: Sequence[Problem]) -> None:
        self.plan = plan
        self.finished: list[Finished] = []
        self.case_count = sum(len(each.cases) for each in problems)
        self.largest = max(problems or plan.problems.values(), key=lambda each: each.memory_bytes)
        self.room = plan.room(self.largest.memory_bytes)
        self.available_bytes = math.inf  # to one case
        self.has_workers = False
        self.is_outgrown = False  # some cases were passed over, as the store has no room for their figures
        self.first_taken: float | None = None  # when the work began, after any wait in a queue
        self.seconds_done = 0.0  # as estimated, like all seconds here
        values = sum(math.prod(plan.sizes[dim] for dim in each.dims) for each in plan.variables.values())
        self.outcome_bytes = 8 * values + 100 * len(plan.variables)

        self._waiting: deque[Problem] = deque()
        self._open: dict[str, Problem] = {}  # waiting or taken
        self._seconds_waiting = self._seconds_open = 0.0
        problems = sorted(problems, key=lambda each: each.cases[0])
        records = np.unique([each.record or "" for each in problems], return_inverse=True)[1]
        for index in run_order(np.array([each.seconds for each in problems]), records, 4).tolist():
            self._add(problems[index])

    def __bool__(self) -> bool:
        return bool(self._open or self.waiting_count)

    @property
    def waiting_count(self) -> int:
        return len(self._waiting)

    @property
    def seconds_waiting(self) -> float:
        return self._seconds_waiting

    @property
    def seconds_left(self) -> float:
        return self._seconds_open - self._seconds_waiting + self.seconds_waiting

    def peek(self) -> Problem | None:
        return self._waiting[0] if self._waiting else None

    def take(self) -> Problem:
        self.first_taken = self.first_taken or time.monotonic()
        self._seconds_waiting -= self._waiting[0].seconds
        return self._waiting.popleft()

    def put_back(self, problem: Problem) -> None:
        self._seconds_waiting += problem.seconds
        self._waiting.appendleft(problem)

    def finish(self, problem: Problem, result: Result) -> None:
        assert result.outcome is not None
        self._close(problem)
        self.finished.append(Finished(problem.cases, result.outcome))

    def _add(self, problem: Problem) -> None:
        self._open[problem.name] = problem
        self._waiting.append(problem)
        self._seconds_waiting += problem.seconds
        self._seconds_open += problem.seconds

    def _close(self, problem: Problem) -> None:
        del self._open[problem.name]
        self._seconds_open -= problem.seconds
        self.seconds_done += problem.seconds


def run_order(seconds: Floats, records: Ints, classes_per_doubling: int) -> Ints:
    """Dear ones first, so that none is left for last. Within a factor of 4, each record's stay together."""
    halvings = np.log2(seconds.max(initial=0) / seconds)
    return np.lexsort((np.floor(halvings * classes_per_doubling), records, halvings // 2))
