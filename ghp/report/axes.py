"""What tells the cases of a Dataset apart, in the words and colours that figures and tables use."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ghp.errors import InputError, did_you_mean
from ghp.models.arrays import Floats
from ghp.report.figures.style import NEUTRAL, setting_colours, title_of
from ghp.report.origin import shared_options
from ghp.report.scenarios import with_scenario
from ghp.report.sections import CannotDraw
from ghp.report.units import by_mass, typed_in_kg
from ghp.scenario.labels import natural_order, paper_spelling
from ghp.scenario.twins import TWIN_OF
from ghp.store.cases import DONE, FAILED, PENDING, case_dims

LONGEST_LABEL = 36
_BLANK = "default"  # an empty cell in a table of cases
_COLOUR = "setting_colour"
IN_KG = "hydrogen_in_kg"  # an attribute of tidy results


@dataclass(frozen=True, eq=False)
class Axis:
    """A swept key, or a column of a table of cases, with one value for each place along `dim`."""

    dim: str
    key: str
    name: str
    unit: str
    values: NDArray[Any]
    labels: list[str]
    numeric: bool

    @property
    def title(self) -> str:
        return title_of({"long_name": self.name, "units": self.unit})

    @property
    def size(self) -> int:
        return len(self.labels)

    def says(self, place: int) -> str:
        return f"{self.name}: {shortened(self.labels)[place]} {self.unit}".rstrip()


def tidy(results: xr.Dataset) -> xr.Dataset:
    """With a status, with axes in reading order, and with axes of one value as plain coordinates."""
    if not isinstance(results, xr.Dataset) or "expected_profit" not in results:
        raise InputError(
            "a figure takes the Dataset of ghp.open_results, ghp.run_sweep or ghp.simulate, with all its "
            f"variables, which this {type(results).__name__} is not."
        )
    if "status" not in results.variables:
        results = results if "command" in results.attrs else with_scenario(results)
        results = results.assign(status=xr.where(results["expected_profit"].notnull(), DONE, PENDING))  # type: ignore[no-untyped-call]
    if not results["status"].size:
        raise CannotDraw("this selection holds no case.")
    results = results.assign(status=results["status"].compute())
    for dim in case_dims(results):
        values = results[dim].values
        if values.size == 1:
            results = results.squeeze(dim)
        elif _is_numeric(values) and (np.diff(values) < 0).any():
            results = results.sortby(dim)
        elif dim == "setting" and (order := natural_order(map(str, values))) != values.tolist():
            results = results.isel({dim: np.argsort([order.index(str(value)) for value in values])})
    for group, option in shared_options(results.attrs).items():
        if group not in results.variables:
            results = results.assign_coords({group: ((), option, {"key": group})})
    if "setting" in results.coords and _COLOUR not in results.coords:
        # Chosen once, so that a user's own setting has the same colour in every slice.
        setting = results["setting"]
        colours = setting_colours([str(name) for name in setting.values.ravel()])
        results = results.assign_coords({_COLOUR: (setting.dims, np.reshape(colours, setting.shape))})
    return results if IN_KG in results.attrs else results.assign_attrs({IN_KG: int(typed_in_kg(results))})


def finished(results: xr.Dataset, variable: str) -> xr.DataArray:
    """The variable in memory, case dimensions first, and NaN for every case that is not done."""
    if variable not in results.data_vars:
        known = map(str, results.data_vars)
        raise CannotDraw(f"these results have no variable {variable}.{did_you_mean(variable, known)}")
    if results[variable].dtype.kind not in "fiu":
        raise CannotDraw(f"{variable} holds no numbers.")
    data = results[variable].compute()
    masked = data.where(results["status"] == DONE).assign_attrs(data.attrs)
    return masked.transpose(*case_dims(results), ...)


def shown(results: xr.Dataset, variable: str) -> xr.DataArray:
    """As `finished`, in the units that the user of these `tidy` results typed."""
    data = finished(results, variable)
    if not results.attrs.get(IN_KG):
        return data
    factor, unit = by_mass(variable, data.attrs.get("units", ""))
    return (data * factor).assign_attrs(data.attrs, units=unit)


def each_case(results: xr.Dataset, variable: str) -> Floats:
    """A value for each case in the order of `ravel`."""
    return finished(results, variable).values.ravel()


def columns_of(results: xr.Dataset) -> list[Axis]:
    """Each swept key and each column of a table or a design. A table's named rows count as a column."""
    columns = []
    for dim in case_dims(results):
        along = _table_columns(results, dim)
        if not along or not _is_numeric(results[dim].values):
            columns.append(_axis(results[dim], dim))
        columns += along
    return columns


def axes_of(results: xr.Dataset) -> list[Axis]:
    """One Axis for each case dimension. Rows of a table are labelled with the columns that vary."""
    axes = []
    for dim in case_dims(results):
        varying = [column for column in _table_columns(results, dim) if len(set(column.labels)) > 1]
        if not varying or not _is_numeric(results[dim].values):
            axes.append(_axis(results[dim], dim))
        elif len(varying) == 1 and not varying[0].numeric:
            axes += varying
        else:
            name = " · ".join(column.title for column in varying)
            rows = [" · ".join(row) for row in zip(*(column.labels for column in varying), strict=True)]
            axes.append(Axis(dim, dim, name, "", results[dim].values, rows, numeric=False))
    return axes


def axis_for(results: xr.Dataset, key: str) -> Axis | None:
    """In either of the key's units."""
    return next((axis for axis in axes_of(results) if axis.key in (key, TWIN_OF.get(key))), None)


def by_case(results: xr.Dataset, axis: Axis, values: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """Values along an axis, repeated for each case in the order of `ravel`."""
    status = results["status"]
    shape = [-1 if dim == axis.dim else 1 for dim in status.dims]
    return np.broadcast_to(np.reshape(np.asarray(values), shape), status.shape).ravel()


def case_labels(results: xr.Dataset) -> tuple[str, list[str]]:
    """A heading, and a short label for each case in the order of `ravel`."""
    axes = axes_of(results)
    if not axes:
        return "", [paper_spelling(settings_of(results)[0])]
    parts = [by_case(results, axis, shortened(axis.labels)) for axis in axes]
    rows = [" · ".join(row) for row in zip(*parts, strict=True)]
    return " · ".join(axis.title for axis in axes), shortened(rows, 48)


def settings_of(results: xr.Dataset) -> list[str]:
    """Each case's setting in the order of `ravel`, or "" where the results do not name one."""
    return _per_case(results, "setting", "")


def case_colours(results: xr.Dataset) -> list[str]:
    """The colour of each case's setting in `tidy` results, in the order of `ravel`."""
    return _per_case(results, _COLOUR, NEUTRAL)


def _per_case(results: xr.Dataset, coordinate: str, otherwise: str) -> list[str]:
    status = results["status"]
    if coordinate not in results.coords:
        return [otherwise] * status.size
    spread = xr.broadcast(results[coordinate], status)[0].transpose(*status.dims)
    return [str(text) for text in spread.values.ravel()]


def combinations(axes: Sequence[Axis]) -> int:
    return math.prod(axis.size for axis in axes)


def slices(results: xr.Dataset, axes: Sequence[Axis]) -> Iterator[tuple[list[str], xr.Dataset]]:
    """Each combination of these axes' values: what it is called, and its cases."""
    for places in np.ndindex(*(axis.size for axis in axes)):
        chosen = list(zip(axes, places, strict=True))
        yield (
            [axis.says(place) for axis, place in chosen],
            results.isel({axis.dim: place for axis, place in chosen}),
        )


def selection_of(results: xr.Dataset) -> str:
    """The values that were chosen from wider results, such as 'Site: paper_fitted'."""
    chosen = [coord for coord in results.coords.values() if not coord.dims and "key" in coord.attrs]
    return " · ".join(_axis(coord, "").says(0) for coord in chosen)


def status_counts(results: xr.Dataset) -> dict[str, int]:
    counts = {word: int((results["status"] == word).sum()) for word in (DONE, PENDING, FAILED)}
    return {word: count for word, count in counts.items() if count}


def unfinished_note(results: xr.Dataset) -> str:
    counts = [f"{count:,} {word}" for word, count in status_counts(results).items() if word != DONE]
    return f"Not drawn: {' and '.join(counts)} of {results['status'].size:,} cases." if counts else ""


def shortened(labels: Sequence[str], longest: int = LONGEST_LABEL) -> list[str]:
    """On one line each. Labels that only differ in what is cut get their number in front."""
    whole = {label: " ".join(label.split()) for label in labels}
    keep = longest // 2 - 1
    short = {
        label: line if len(line) <= longest else f"{line[:keep]}…{line[-keep:]}"
        for label, line in whole.items()
    }
    if len(set(short.values())) < len(short):
        short = {label: f"{place}) {line}" for place, (label, line) in enumerate(short.items(), 1)}
    return [short[label] for label in labels]


def spelled(value: object, digits: int = 6) -> str:
    """A config value for readers."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list | tuple):
        return f"[{', '.join(spelled(item, digits) for item in value)}]"
    if isinstance(value, int | float):
        whole = abs(value) < 1e15 and value == int(value)
        return (f"{int(value):,}" if whole else f"{value:,.{digits}g}").replace("-", "−")
    return str(value)


def _table_columns(results: xr.Dataset, dim: str) -> list[Axis]:
    columns = [
        _axis(coord, dim)
        for name, coord in results.coords.items()
        if name != dim and coord.dims == (dim,) and "key" in coord.attrs
    ]
    return sorted(columns, key=lambda column: (column.key != "setting", column.key))


def _axis(coord: xr.DataArray, dim: str) -> Axis:
    values = np.atleast_1d(coord.values)
    key = str(coord.attrs.get("key") or coord.name)
    listed = values.tolist()
    if key == "setting":
        labels = [paper_spelling(str(value)) or _BLANK for value in listed]
    elif key == "record.years":
        labels = [str(value).replace("null", "all") or _BLANK for value in listed]
    elif coord.name != dim:
        labels = [_BLANK if value in ("", "nan") else value for value in map(spelled, listed)]
    else:
        labels = [spelled(value) for value in listed]
        if len(set(labels)) < len(labels):
            labels = [spelled(value, 15) for value in listed]
    name = title_of({"long_name": coord.attrs.get("long_name")}, coord.name)
    unit = str(coord.attrs.get("units", ""))
    # A seed's order means nothing, so a line through seeds would show a trend where there is none.
    numeric = _is_numeric(values) and key != "simulation.seed"
    return Axis(dim, key, name, "" if unit == "1" else unit, values, labels, numeric)


def _is_numeric(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "fiu" and bool(np.isfinite(values).all())
