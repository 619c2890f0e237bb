"""The values that the cases of a sweep were solved with."""

import math
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import xarray as xr

from ghp.report.axes import IN_KG, by_case, columns_of, shortened, spelled
from ghp.report.scenarios import each_scenario, some_scenarios
from ghp.report.sections import Table
from ghp.scenario.relevance import unused_keys
from ghp.scenario.schema import KEYS, Scenario, flat_values
from ghp.scenario.twins import TWINS
from ghp.units import KG_PER_MWH

_MOST_LISTED = 6
_MOST_READ = 5_000


def assumptions_table(results: xr.Dataset) -> Table:
    """Each key that bears on a case of `tidy` results, with its value or the values that it takes."""
    places = _cases_to_read(results["status"].shape)
    cases_by_value: dict[str, dict[Any, list[int]]] = {name: {} for name in KEYS}
    for place, scenario in each_scenario(results, places):
        for name, value in _values_in_use(scenario, results.attrs[IN_KG]).items():
            cases_by_value[name].setdefault(value, []).append(place)
    labelled = [
        by_case(results, column, shortened(column.labels))
        for column in columns_of(results)
        if not column.numeric and (column.key not in KEYS or column.key == "model")
    ]
    rows = [
        (KEYS[name].label, name, _listed(name, cases, labelled), KEYS[name].unit)
        for name, cases in cases_by_value.items()
        if cases.keys() - {None}
    ]
    caption = "Keys that bear on no case are left out."
    if len(places) < results["status"].size:
        caption += f" Read from {len(places):,} cases, which hold each value of each axis."
    return Table(["Assumption", "Key", "Value", "Unit"], rows, caption, text_columns=4)


def plant_in_words(results: xr.Dataset) -> str:
    """What all cases of `tidy` results have in common, in one line."""
    cases = [_features(scenario, results.attrs[IN_KG]) for scenario in some_scenarios(results)] or [[]]
    features = [text for text in cases[0] if all(text in others for others in cases)]
    return f"{'In all cases' if len(cases) > 1 else 'The plant'}: {', '.join(features)}." if features else ""


def _features(scenario: Scenario, in_kg: bool) -> list[str]:
    plant, hydrogen = scenario.plant, scenario.hydrogen
    factor, unit = (KG_PER_MWH, "kg") if in_kg else (1, "MWh")
    period = "a day" if hydrogen.every_days == 1 else f"every {hydrogen.every_days} days"
    sizes = {
        "MW of wind": scenario.turbine.farm_mw,
        "MW of solar": scenario.solar.mw,
        "MW electrolyser": plant.electrolyser_mw,
        f"{unit} tank": plant.tank_mwh * factor,
        "MW fuel cell": plant.fuel_cell_mw,
        f"{unit} of hydrogen due {period}": (scenario.offtake.volume_mwh or 0)
        * factor
        * hydrogen.under_offtake,
    }
    return [f"{spelled(round(size, 2))} {what}" for what, size in sizes.items() if size]


def _cases_to_read(shape: tuple[int, ...]) -> list[int]:
    """All, or for a large sweep those along each axis and some from everywhere."""
    places = np.arange(math.prod(shape)).reshape(shape)
    some = np.random.default_rng(0).permutation(places.size)[:_MOST_READ]
    along = (np.moveaxis(places, dim, 0).reshape(size, -1)[:, 0] for dim, size in enumerate(shape))
    return list(np.unique(np.concatenate([some, *along])))


def _values_in_use(scenario: Scenario, in_kg: bool) -> dict[str, Any]:
    """Each key in one of its spellings."""
    used = KEYS.keys() - unused_keys(scenario) - TWINS.keys()
    if not math.isclose(scenario.plant.round_trip_efficiency, scenario.plant.round_trip):
        used.discard("plant.round_trip_efficiency")  # It gave one efficiency, but is not this plant's.
    values = {name: value for name, value in flat_values(scenario).items() if name in used}
    for name, twin in TWINS.items() if in_kg else ():
        if (value := values.pop(twin.key, None)) is not None:
            # The efficiency's twin is its own inverse, and the others are in proportion.
            values[name] = twin.convert(value) if name.endswith("kwh_per_kg") else value / twin.convert(1)
    return values


def _listed(
    name: str, cases_by_value: dict[Any, list[int]], labelled: list[np.typing.NDArray[np.str_]]
) -> str:
    values = list(cases_by_value)
    numeric = all(isinstance(value, int | float) for value in values)
    if len(values) > _MOST_LISTED:
        ends = f" from {spelled(min(values))} to {spelled(max(values))}" if numeric else ""
        return f"{len(values):,} values{ends}"
    values = sorted(values) if numeric else values
    texts = shortened([_spelled(name, value) for value in values], 240)
    for labels in labelled:
        owners = [list(dict.fromkeys(labels[cases_by_value[value]].tolist())) for value in values]
        everyone = [owner for some in owners for owner in some]
        # Where the setting, the site or the model decides the value or its use, say which has which.
        decides = len(everyone) == len(set(everyone)) <= 2 * _MOST_LISTED and set(owners[0]) != set(labels)
        if decides and name != "model":
            return "\n".join(
                f"{text} for {', '.join(some)}" for text, some in zip(texts, owners, strict=True)
            )
    return "; ".join(texts)


def _spelled(name: str, value: Any) -> str:
    if name == "record.file":  # A report is passed on, and its reader has other folders.
        return PureWindowsPath(value or "none").name
    if name == "record.years":
        return ", ".join(map(str, value or ["all"]))
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        return f"{len(value)} lists, with a mean of {spelled(float(np.mean(np.concatenate(value))), 3)}"
    return spelled(value)
