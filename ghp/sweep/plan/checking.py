"""Check one case of a sweep: compose its scenario, and ask its model what it will cost."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ghp.errors import InputError
from ghp.models.interface import Assessment
from ghp.models.solving import assess
from ghp.scenario.composing.layers import Draft, layer_warnings
from ghp.scenario.schema import Scenario
from ghp.store.axes import CASE, Row, describe, rows_at, values_of
from ghp.sweep.plan.definition import SweepDefinition


class Checked(NamedTuple):
    scenario: Scenario
    assessment: Assessment
    warnings: tuple[str, ...]


class Room(NamedTuple):
    """What the store and the workers' memory have been laid out for."""

    variables: frozenset[str]
    sizes: dict[str, int]
    records: frozenset[str | None]  # digests
    memory_bytes: int

    def can_store(self, checked: Checked) -> bool:
        return (
            checked.assessment.variables.keys() <= self.variables
            and all(size <= self.sizes.get(dim, 0) for dim, size in checked.assessment.sizes.items())
            and checked.scenario.record.digest in self.records
        )


def values_at(definition: SweepDefinition, case: int) -> dict[str, Any]:
    return definition.fixed | values_of(rows_at(definition.axes, case))


def check_case(definition: SweepDefinition, case: int) -> Checked:
    """Raises InputError if the case cannot run."""
    return check_draft(definition.composer.draft(values_at(definition, case)))


def check_draft(draft: Draft) -> Checked:
    found = assess(scenario := draft.scenario())
    return Checked(scenario, found, (*layer_warnings(draft.layers, scenario), *found.warnings))


def located(error: InputError, definition: SweepDefinition, case: int) -> InputError:
    """The error, with the line of the file or the values that its case comes from."""
    rows: Sequence[Row] = rows_at(definition.axes, case)
    blamed = str(error).split()[0].rstrip(",:")
    if blamed in definition.fixed and "but must be" in str(error) and "which is" not in str(error):
        return error
    for axis, row in zip(definition.axes, rows, strict=True):
        if axis.dim == CASE and (blamed in axis.keys or blamed not in definition.swept_keys):
            line = definition.case_lines[axis.rows.index(row)]
            return InputError(f"{definition.run_keys.cases}, line {line}: {error}")
    if not rows or definition.swept_keys == [blamed]:
        return error
    return InputError(f"{error} (In the case {describe(definition.axes, rows)}.)")
