"""Check one case of a sweep: compose its scenario, and ask its model what it will cost."""

from collections.abc import Sequence
from typing import NamedTuple

from ghp.errors import InputError
from ghp.models.interface import Assessment
from ghp.models.solving import assess
from ghp.scenario.schema import Scenario
from ghp.store.axes import CASE, Row, describe, rows_at, values_of
from ghp.sweep.plan.definition import SweepDefinition


class Checked(NamedTuple):
    scenario: Scenario
    assessment: Assessment
    warnings: tuple[str, ...]


def check_case(definition: SweepDefinition, case: int) -> Checked:
    """Raises InputError if the case cannot run."""
    values = definition.fixed | values_of(rows_at(definition.axes, case))
    scenario = definition.composer.scenario(values)
    found = assess(scenario)
    return Checked(scenario, found, (*definition.composer.warnings(values, scenario), *found.warnings))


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
