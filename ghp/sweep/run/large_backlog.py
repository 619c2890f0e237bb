"""The backlog of a sweep whose cases are checked as their turn comes.

One driver cannot check cases as fast as a thousand cores solve them, so it sends drafts for the workers to
check. It does the checking itself where it has more to decide: if cases may repeat a problem, and for a draft
that a worker finds invalid or larger than foreseen.
"""

from collections import OrderedDict

import numpy as np

from ghp.errors import InputError
from ghp.models.interface import Outcome
from ghp.store.arrays import Cells
from ghp.sweep.plan.checking import check_case, values_at
from ghp.sweep.plan.problems import Case, Plan, Problem, problem_of
from ghp.sweep.plan.survey import Forecast
from ghp.sweep.run.backlog import Backlog, Finished, run_order
from ghp.sweep.run.on_worker import Result

_CASES_AT_ONCE = 100
_MOST_REMEMBERED_BYTES = 100_000_000


class LargeBacklog(Backlog):
    def __init__(self, plan: Plan, forecast: Forecast, cases: Cells) -> None:
        super().__init__(plan, [])
        self.case_count, self._forecast = len(cases), forecast
        # Only by coarse classes of cost, so that a write to the store touches few chunks.
        self._unseen = cases[run_order(forecast.seconds[cases], forecast.record[cases], 0)]
        self._forecast_seen, self._forecast_unseen = 0.0, float(forecast.seconds[cases].sum())
        self._checked: dict[int, Case] = {}  # until they are finished
        self._recent: OrderedDict[str, Outcome] = OrderedDict()  # by problem

    @property
    def waiting_count(self) -> int:
        return len(self._waiting) + len(self._unseen)

    @property
    def seconds_waiting(self) -> float:
        """Less than forecast, if the cases so far repeated a problem or could not run."""
        trust = self._forecast_unseen / 100 + 1e-9
        share = (self.seconds_done + self._seconds_open + trust) / (self._forecast_seen + trust)
        return self._seconds_waiting + share * self._forecast_unseen

    def peek(self) -> Problem | None:
        """None may also mean that the next few cases needed no solve."""
        if not self._waiting and len(self._unseen):
            cases, self._unseen = np.split(self._unseen, [_CASES_AT_ONCE])
            for case, seconds in zip(cases.tolist(), self._forecast.seconds[cases].tolist(), strict=True):
                self._forecast_seen += seconds
                self._forecast_unseen = max(0.0, self._forecast_unseen - seconds)
                if self.plan.may_repeat or not self.has_workers or not self._add_draft(case, seconds):
                    self._check(case)
        return super().peek()

    def finish(self, problem: Problem, result: Result) -> None:
        self._close(problem)
        if result.outcome is None:
            self._check(problem.cases[0])
        elif isinstance(problem.scenario, str):
            self._finish_checked(problem.cases, result.outcome)
            self._recent[problem.name] = result.outcome
            if len(self._recent) * self.outcome_bytes > _MOST_REMEMBERED_BYTES:
                self._recent.popitem(last=False)
        else:
            # A draft that has killed its workers comes without their check.
            case = result if result.scenario else self.plan.check(problem.cases[0])
            self.finished.append(Finished(problem.cases, result.outcome, [case.scenario], [case.warnings]))

    def _add_draft(self, case: int, seconds: float) -> bool:
        try:
            draft = self.plan.definition.composer.draft(values_at(self.plan.definition, case))
        except InputError:
            return False
        if is_known := draft.record_digest in self.room.records:
            self._add(Problem(str(case), draft, draft.record_digest, seconds, self.room.memory_bytes, [case]))
        return is_known

    def _check(self, number: int) -> None:
        try:
            checked = check_case(self.plan.definition, number)
            if checked.assessment.memory_bytes > self.available_bytes:
                checked.assessment.require_memory(int(self.available_bytes))
        except InputError as error:
            self.finished.append(Finished([number], f"InputError: {error}", [""], [()]))
            return
        if not self.room.can_store(checked):
            self.is_outgrown = True
            self.plan.make_room_for(checked)
            return
        case = self._checked[number] = self.plan.encode(checked)
        if case.problem in self._recent:
            self._recent.move_to_end(case.problem)
            self._finish_checked([number], self._recent[case.problem])
            return
        if case.problem not in self._open:
            self._add(problem_of(case, checked))
        self._open[case.problem].cases.append(number)

    def _finish_checked(self, numbers: list[int], outcome: Outcome) -> None:
        scenarios, _, warnings, _ = zip(*map(self._checked.pop, numbers), strict=True)
        self.finished.append(Finished(numbers, outcome, scenarios, warnings))
