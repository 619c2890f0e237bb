"""The problems that a run has yet to solve, in the order in which they should start."""

import math
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Bools, Floats, Ints
from ghp.models.interface import Outcome
from ghp.sweep.plan.checking import check_case
from ghp.sweep.plan.problems import Case, Plan, Problem, problem_of

_CHECKED_AT_ONCE = 100
_MOST_REMEMBERED_BYTES = 100_000_000


class Finished(NamedTuple):
    cases: list[int]
    outcome: Outcome
    # By case, where the plan does not have them. An invalid case has no scenario.
    scenarios: Sequence[str] | None = None
    warnings: Sequence[Sequence[str]] | None = None


class Backlog:
    """A runner takes problems from it and hands in their outcomes. `finished` is for the driver to empty."""

    def __init__(self, plan: Plan, is_done: Bools, is_solved: Callable[[str], bool]) -> None:
        """`is_done` is by case, and `is_solved` says of a problem that the store can copy its results."""
        self.plan = plan
        self.finished: list[Finished] = []
        self.available_bytes = math.inf  # to one case
        self.is_outgrown = False  # some cases were passed over, as the store has no room for their figures
        self.first_taken: float | None = None  # when the work began, after any wait in a queue
        self.seconds_done = 0.0  # as estimated

        problems = [each for each in plan.problems.values() if not is_solved(each.name)]
        self.largest = max(problems or plan.problems.values(), key=lambda each: each.memory_bytes)
        self._unchecked = np.empty(0, dtype=np.int64)
        self._forecast_left = self._forecast_checked = self._seconds_found = 0.0
        if forecast := plan.forecast:
            left = ~is_done
            left[[case for each in plan.problems.values() if is_solved(each.name) for case in each.cases]] = 0
            cases, problems = np.flatnonzero(left), []
            # Only by coarse classes of cost, so that a write to the store touches few chunks.
            self._unchecked = cases[_run_order(forecast.seconds[cases], forecast.record[cases], 0)]
            self._forecast_left = float(forecast.seconds[cases].sum())
        problems.sort(key=lambda each: each.cases[0])
        records = np.unique([each.record or "" for each in problems], return_inverse=True)[1]
        order = _run_order(np.array([each.seconds for each in problems]), records, 4)
        self._waiting = deque(problems[int(index)] for index in order)
        self._seconds_waiting = self._seconds_open = sum(each.seconds for each in problems)
        self._open = {each.name: each for each in problems}
        self.case_count = len(self._unchecked) + sum(len(each.cases) for each in problems)

        self._as_stored = replace(
            plan, variables={**plan.variables}, sizes={**plan.sizes}, records={**plan.records}
        )
        self._late: dict[int, Case] = {}
        self._recent: OrderedDict[str, Outcome] = OrderedDict()
        values = sum(math.prod(plan.sizes[dim] for dim in each.dims) for each in plan.variables.values())
        self.outcome_bytes = 8 * values + 100 * len(plan.variables)

    def __bool__(self) -> bool:
        return bool(self._open or len(self._unchecked))

    @property
    def waiting_count(self) -> int:
        """Of problems that nobody has taken. A case that is not checked yet counts as one."""
        return len(self._waiting) + len(self._unchecked)

    @property
    def seconds_waiting(self) -> float:
        return self._seconds_waiting + self._seconds_unchecked

    @property
    def seconds_left(self) -> float:
        return self._seconds_open + self._seconds_unchecked

    @property
    def _seconds_unchecked(self) -> float:
        """Less than forecast, if the cases checked so far repeated a problem or could not run."""
        trust = self._forecast_left / 100 + 1e-9
        return self._forecast_left * (self._seconds_found + trust) / (self._forecast_checked + trust)

    def peek(self) -> Problem | None:
        """None does not mean that all are taken while `waiting_count` is above 0."""
        if not self._waiting:
            self.check_more()
        return self._waiting[0] if self._waiting else None

    def take(self) -> Problem:
        self.first_taken = self.first_taken or time.monotonic()
        self._seconds_waiting -= self._waiting[0].seconds
        return self._waiting.popleft()

    def put_back(self, problem: Problem) -> None:
        self._seconds_waiting += problem.seconds
        self._waiting.appendleft(problem)

    def finish(self, problem: Problem, outcome: Outcome) -> None:
        del self._open[problem.name]
        self._seconds_open -= problem.seconds
        self.seconds_done += problem.seconds
        if self.plan.is_checked:
            self.finished.append(Finished(problem.cases, outcome))
            return
        self._finish_late(problem.cases, outcome)
        self._recent[problem.name] = outcome
        if len(self._recent) * self.outcome_bytes > _MOST_REMEMBERED_BYTES:
            self._recent.popitem(last=False)

    def check_more(self) -> None:
        if forecast := self.plan.forecast:
            cases, self._unchecked = np.split(self._unchecked, [_CHECKED_AT_ONCE])
            seconds = float(forecast.seconds[cases].sum())
            self._forecast_left = max(0.0, self._forecast_left - seconds)
            self._forecast_checked += seconds
            for number in cases.tolist():
                self._admit(number)

    def _admit(self, number: int) -> None:
        try:
            checked = check_case(self.plan.definition, number)
            if checked.assessment.memory_bytes > self.available_bytes:
                checked.assessment.require_memory(int(self.available_bytes))
        except InputError as error:
            self.finished.append(Finished([number], f"InputError: {error}", [""], [()]))
            return
        if not self._as_stored.has_room_for(checked):
            self.is_outgrown = True
            self.plan.make_room_for(checked)
            return
        case = self._late[number] = self.plan.encode(checked)
        if case.problem in self._recent:
            self._recent.move_to_end(case.problem)
            self._finish_late([number], self._recent[case.problem])
            return
        if (problem := self._open.get(case.problem)) is None:
            problem = self._open[case.problem] = problem_of(case, checked.scenario, checked.assessment)
            self._waiting.append(problem)
            self._seconds_waiting += problem.seconds
            self._seconds_open += problem.seconds
            self._seconds_found += problem.seconds
        problem.cases.append(number)

    def _finish_late(self, numbers: list[int], outcome: Outcome) -> None:
        scenarios, _, warnings, _ = zip(*map(self._late.pop, numbers), strict=True)
        self.finished.append(Finished(numbers, outcome, scenarios, warnings))


def _run_order(seconds: Floats, records: Ints, classes_per_doubling: int) -> Ints:
    """Dear ones first, so that none is left for last. Within a factor of 4, each record's stay together."""
    halvings = np.log2(seconds.max(initial=0) / seconds)
    return np.lexsort((np.floor(halvings * classes_per_doubling), records, halvings // 2))
