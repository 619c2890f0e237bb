"""The plan of a sweep: its cases checked, and those that come to the same problem grouped."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ghp.errors import InputError, warn
from ghp.files.record import Record
from ghp.models.variables import Variable
from ghp.scenario.composing.layers import Draft
from ghp.scenario.composing.overrides import scenario_key
from ghp.scenario.records import record_of
from ghp.scenario.relevance import no_effect, problem_id, unused_keys
from ghp.scenario.remarks import notes_of
from ghp.scenario.schema import KEYS
from ghp.store.axes import describe, rows_at, shape_of
from ghp.store.cases import ScenarioCodec
from ghp.sweep.plan.checking import Checked, Room, check_case, located
from ghp.sweep.plan.definition import SweepDefinition, check_dims
from ghp.sweep.plan.survey import Forecast, axis_ends, survey
from ghp.wording import summarised

MOST_CASES_CHECKED_AHEAD = 10_000


@dataclass(frozen=True, slots=True, eq=False)
class Problem:
    """What one solve answers, and the cases that come to it."""

    name: str
    scenario: str | Draft  # of its first case: encoded, or for a worker to check
    record: str | None  # its digest
    seconds: float
    memory_bytes: int
    cases: list[int] = field(default_factory=list)


class Case(NamedTuple):
    """What the store keeps of a case beside its figures."""

    scenario: str  # encoded
    problem: str
    warnings: tuple[str, ...]
    error: str = ""  # why it cannot run; it then has nothing else


@dataclass
class Plan:
    """In a large sweep it knows only the cases of the survey. The others are checked as their turn comes."""

    definition: SweepDefinition
    codec: ScenarioCodec
    scenarios: list[str]  # by case, encoded; "" if it is not checked
    warnings: list[tuple[str, ...]]  # by case
    problems: dict[str, Problem] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)  # the largest of each of the variables' dimensions
    records: dict[str, Record] = field(default_factory=dict)  # by digest
    forecast: Forecast | None = None  # of a large sweep
    may_repeat: bool = False  # many of its cases do not use a swept key

    @property
    def is_checked(self) -> bool:
        return self.forecast is None

    def describe(self, case: int) -> str:
        return describe(self.definition.axes, rows_at(self.definition.axes, case))

    def check(self, case: int) -> Case:
        try:
            return self.encode(check_case(self.definition, case))
        except InputError as error:
            return Case("", "", (), str(error))

    def encode(self, checked: Checked) -> Case:
        return Case(self.codec.encode(checked.scenario), problem_id(checked.scenario), checked.warnings)

    def room(self, memory_bytes: int) -> Room:
        return Room(
            frozenset(self.variables), dict(self.sizes), frozenset([None, *self.records]), memory_bytes
        )

    def make_room_for(self, checked: Checked) -> None:
        found, record = checked.assessment, checked.scenario.record.digest
        self.variables |= found.variables
        self.sizes |= {dim: max(size, self.sizes.get(dim, 0)) for dim, size in found.sizes.items()}
        if record:
            self.records[record] = record_of(checked.scenario)

    def add(self, number: int, checked: Checked) -> None:
        if self.scenarios[number]:
            return
        case = self.encode(checked)
        self.scenarios[number], self.warnings[number] = case.scenario, case.warnings
        if case.problem not in self.problems:
            self.problems[case.problem] = problem_of(case, checked)
        self.problems[case.problem].cases.append(number)
        self.make_room_for(checked)


def problem_of(case: Case, checked: Checked) -> Problem:
    found = checked.assessment
    return Problem(
        case.problem, case.scenario, checked.scenario.record.digest, found.seconds, found.memory_bytes
    )


def make_plan(definition: SweepDefinition, say: Callable[[str], None] = lambda line: None) -> Plan:
    """Raises InputError for what is found unable to run. Gives the cases' warnings, and says their notes."""
    total = math.prod(shape_of(definition.axes))
    typed = dict.fromkeys(map(scenario_key, [*definition.fixed, *definition.swept_keys]))
    unused, notes = typed.keys() & KEYS.keys(), dict[str, None]()
    swept, repeats = set(map(scenario_key, definition.swept_keys)), list[bool]()
    plan: Plan | None = None

    def check(case: int) -> Checked:
        nonlocal plan, unused
        checked = check_case(definition, case)
        if plan is None:
            plan = Plan(
                definition, ScenarioCodec(checked.scenario.model_dump_json()), [""] * total, [()] * total
            )
        plan.add(case, checked)
        ignored = unused_keys(checked.scenario)
        unused &= ignored
        repeats.append(not swept.isdisjoint(ignored))
        notes.update(dict.fromkeys(notes_of(checked.scenario)))
        return checked

    forecast = None
    if total > MOST_CASES_CHECKED_AHEAD:
        forecast = survey(definition, check)
    else:
        for case in dict.fromkeys([*axis_ends(shape_of(definition.axes)), *range(total)]):
            try:
                check(case)
            except InputError as error:
                raise located(error, definition, case) from None
    assert plan
    check_dims(definition.axes, [*plan.variables, *plan.sizes])
    plan.forecast, plan.may_repeat = forecast, sum(repeats) > len(repeats) / 100
    _warn(plan, [key for key in typed if key in unused], say)
    for note in notes:
        say(f"note: {note}")
    return plan


def _warn(plan: Plan, unused: list[str], say: Callable[[str], None]) -> None:
    checked = sorted(case for problem in plan.problems.values() for case in problem.cases)
    first = plan.codec.decode(plan.scenarios[checked[0]])
    if not plan.is_checked:
        say(f"Checked {len(checked):,} of {len(plan.scenarios):,} cases. The others follow as they run.")
    for key in unused:
        warn(no_effect(key, first))
    for message in summarised(plan.warnings[case] for case in checked):
        warn(message)
