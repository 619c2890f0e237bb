"""The coordinates that a store gives its axes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.scenario.composing.overrides import as_typed, scenario_key
from ghp.scenario.schema import KEYS
from ghp.store.axes import CASE, SAMPLE, Axis, dim_of, is_number

_LONG_NAMES = {"base_sample": "Base sample", "matrix": "Matrix of the Saltelli design"}


class Coordinate(NamedTuple):
    name: str
    values: NDArray[Any]
    attrs: dict[str, str]


def coordinates_of(axis: Axis) -> Iterator[Coordinate]:
    """The axis's own coordinate, and for a table one more for each column."""
    labels = _array(axis.labels())
    if not axis.is_table:
        yield Coordinate(axis.dim, labels, _key_attrs(axis.keys[0]))
        return
    yield Coordinate(axis.dim, labels, {"units": "1", "long_name": axis.dim.capitalize()})
    for key in axis.keys:
        column = axis.column(key, np.nan)
        column = column if all(map(is_number, column)) else axis.column(key, "")
        yield Coordinate(dim_of(key), _array(column), _key_attrs(key))
    if axis.design and axis.design["name"] == "saltelli":
        for name, column in _saltelli_coordinates(axis).items():
            yield Coordinate(name, _array(column), {"units": "1", "long_name": _LONG_NAMES[name]})


def coordinate_names(dim: str, keys: Sequence[str], design: Mapping[str, Any] | None) -> list[str]:
    """Those of `coordinates_of`, without reading the axis's rows."""
    columns = map(dim_of, keys) if dim in (CASE, SAMPLE) else ()
    return [dim, *columns, *(_LONG_NAMES if design and design["name"] == "saltelli" else ())]


def _saltelli_coordinates(axis: Axis) -> dict[str, list[Any]]:
    """Each base sample has d + 2 cases in a row: A, B, and for each key A with that key's value from B."""
    matrices = ["A", "B", *(f"AB_{dim_of(key)}" for key in axis.keys)]
    places = [divmod(label, len(matrices)) for label in axis.labels()]
    return {
        "base_sample": [base for base, _ in places],
        "matrix": [matrices[matrix] for _, matrix in places],
    }


def _array(values: Sequence[Any]) -> NDArray[Any]:
    if all(map(is_number, values)) or all(isinstance(value, bool) for value in values):
        numbers = np.array(values)
        if numbers.dtype != object:
            return numbers
    return np.array([as_typed(value) for value in values], dtype=object)


def _key_attrs(key: str) -> dict[str, str]:
    if (about := KEYS.get(scenario_key(key))) is None:
        return {"key": key, "units": "1", "long_name": key.replace("_", " ").capitalize()}
    item = key.removeprefix(scenario_key(key)).replace(".", ", item ")
    return {"key": key, "units": about.unit or "1", "long_name": about.label + item}
