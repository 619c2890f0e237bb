"""The values that the cases of a sweep were solved with."""

from typing import Any

import numpy as np
import xarray as xr

from ghp.report.axes import by_case, columns_of, shortened, spelled
from ghp.report.scenarios import each_scenario
from ghp.report.sections import Table
from ghp.scenario.relevance import unused_keys
from ghp.scenario.schema import KEYS, Scenario, value_of
from ghp.scenario.twins import TWIN_OF

_MOST_LISTED = 6


def assumptions_table(results: xr.Dataset) -> Table:
    """Each key that bears on a case, with its value or the values that it takes."""
    cases_by_value: dict[str, dict[Any, list[int]]] = {name: {} for name in KEYS}
    for place, scenario in each_scenario(results):
        for name in _keys_in_use(scenario):
            cases_by_value[name].setdefault(value_of(scenario, name), []).append(place)
    labelled = [
        by_case(results, column, shortened(column.labels))
        for column in columns_of(results)
        if not column.numeric and column.key not in KEYS
    ]
    rows = [
        (KEYS[name].label, name, _values(cases, labelled), KEYS[name].unit)
        for name, cases in cases_by_value.items()
        if cases.keys() - {None}
    ]
    caption = "Keys that bear on no case are left out."
    return Table(["Assumption", "Key", "Value", "Unit"], rows, caption, text_columns=4)


def _keys_in_use(scenario: Scenario) -> set[str]:
    """A key that was typed in kg stands in that spelling alone."""
    used = KEYS.keys() - unused_keys(scenario) - set(TWIN_OF.values())
    return {
        TWIN_OF[name] if name in TWIN_OF and value_of(scenario, TWIN_OF[name]) is not None else name
        for name in used
    }


def _values(cases_by_value: dict[Any, list[int]], labelled: list[np.typing.NDArray[np.str_]]) -> str:
    values = list(cases_by_value)
    numeric = all(isinstance(value, int | float) for value in values)
    if len(values) > _MOST_LISTED:
        ends = f" from {spelled(min(values))} to {spelled(max(values))}" if numeric else ""
        return f"{len(values):,} values{ends}"
    values = sorted(values) if numeric else values
    texts = shortened([spelled(value) for value in values], 240)
    for labels in labelled if len(values) > 1 else ():
        owners = [list(dict.fromkeys(labels[cases_by_value[value]].tolist())) for value in values]
        everyone = [owner for some in owners for owner in some]
        # Where the setting or the site decides the value, say which has which.
        if len(everyone) == len(set(everyone)) <= 2 * _MOST_LISTED:
            return "\n".join(
                f"{text} for {', '.join(some)}" for text, some in zip(texts, owners, strict=True)
            )
    return "; ".join(texts)
