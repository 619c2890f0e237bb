"""Check every case of a definition, and find which of them are the same problem."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ghp.errors import InputError, warn
from ghp.files.record import Record
from ghp.models.solving import assess
from ghp.models.variables import Variable
from ghp.scenario.overrides import scenario_key
from ghp.scenario.records import record_of
from ghp.scenario.relevance import problem_id, unused_keys
from ghp.scenario.schema import KEYS, Scenario
from ghp.store.axes import CASE, Row, all_rows, describe, rows_at, shape_of, values_of
from ghp.store.cases import ScenarioCodec
from ghp.sweep.plan.definition import SweepDefinition

_WARNINGS_OF_A_KIND = 3


@dataclass(frozen=True, slots=True)
class Problem:
    """What one solve answers, and the cases that come to it."""

    seconds: float
    memory_bytes: int
    cases: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    definition: SweepDefinition
    codec: ScenarioCodec
    scenarios: list[str]  # of each case, encoded
    problems: dict[str, Problem]
    sizes: dict[str, int]  # of `day` and `stock_level`, over all cases
    variables: dict[str, Variable]
    warnings: list[tuple[str, ...]]  # of each case
    records: dict[str, Record]  # by digest

    def describe(self, case: int) -> str:
        return describe(self.definition.axes, rows_at(self.definition.axes, case))


def make_plan(
    definition: SweepDefinition, on_progress: Callable[[int, int], None] = lambda done, total: None
) -> Plan:
    """Raises InputError for the first case that cannot run, and gives the warnings of all."""
    codec = ScenarioCodec(_check_ends(definition).model_dump_json())
    total = math.prod(shape_of(definition.axes))
    scenarios: list[str] = []
    problems: dict[str, Problem] = {}
    sizes: dict[str, int] = {}
    variables: dict[str, Variable] = {}
    records: dict[str, Record] = {}
    warnings: list[tuple[str, ...]] = []
    assessed: dict[str, tuple[str, ...]] = {}
    typed = dict.fromkeys(map(scenario_key, [*definition.fixed, *definition.swept_keys]))
    unused = typed.keys() & KEYS.keys()

    for case, rows in enumerate(all_rows(definition.axes)):
        with _blaming(definition, rows):
            values = definition.fixed | values_of(rows)
            scenario = definition.composer.scenario(values)
            if (problem := problem_id(scenario)) not in problems:
                found = assess(scenario)
                problems[problem] = Problem(found.seconds, found.memory_bytes)
                sizes |= {dim: max(size, sizes.get(dim, 0)) for dim, size in found.sizes.items()}
                variables |= found.variables
                assessed[problem] = found.warnings
                if digest := scenario.record.digest:
                    records[digest] = record_of(scenario)
            warnings.append((*definition.composer.warnings(values, scenario), *assessed[problem]))
        problems[problem].cases.append(case)
        scenarios.append(codec.encode(scenario))
        unused = unused and unused & unused_keys(scenario)
        on_progress(case + 1, total)

    for key in typed:
        if key in unused:
            baked = key.startswith(("wind.", "turbine.")) and scenario.production.capacity_factors
            why = " The site's production.capacity_factors replace it: calibrate again to change them."
            warn(f"{key} has no effect, as no case here uses it.{why if baked else ''}")
    _warn_boundedly(dict.fromkeys(message for case in warnings for message in case))
    return Plan(definition, codec, scenarios, problems, sizes, variables, warnings, records)


def _check_ends(definition: SweepDefinition) -> Scenario:
    """Return the first case. Bad values tend to lie at the end of an axis, so try those before the rest."""
    first = [axis.rows[0] for axis in definition.axes]
    ends = [
        [*first[:index], axis.rows[-1], *first[index + 1 :]] for index, axis in enumerate(definition.axes)
    ]
    scenarios = []
    for rows in [first, *ends]:
        with _blaming(definition, rows):
            scenarios.append(definition.composer.scenario(definition.fixed | values_of(rows)))
    return scenarios[0]


@contextmanager
def _blaming(definition: SweepDefinition, rows: Sequence[Row]) -> Iterator[None]:
    """Add to an InputError where its case comes from."""
    try:
        yield
    except InputError as error:
        blamed = str(error).split()[0].rstrip(",:")
        if blamed in definition.fixed and "but must be" in str(error) and "which is" not in str(error):
            raise
        for axis, row in zip(definition.axes, rows, strict=True):
            if axis.dim == CASE and (blamed in axis.keys or blamed not in definition.swept_keys):
                line = definition.case_lines[axis.rows.index(row)]
                raise InputError(f"{definition.run_keys.cases}, line {line}: {error}") from None
        if not rows or definition.swept_keys == [blamed]:
            raise
        raise InputError(f"{error} (In the case {describe(definition.axes, rows)}.)") from None


def _warn_boundedly(messages: Iterable[str]) -> None:
    """Warnings that differ in their numbers alone are of one kind."""
    kinds: dict[str, list[str]] = {}
    for message in messages:
        kinds.setdefault(re.sub(r"[0-9][0-9.e+-]*", "", message), []).append(message)
    for alike in kinds.values():
        *first, last = alike[:_WARNINGS_OF_A_KIND]
        more = len(alike) - _WARNINGS_OF_A_KIND
        for message in [*first, f"{last} ({more:,} more warnings like this one.)" if more > 0 else last]:
            warn(message)
