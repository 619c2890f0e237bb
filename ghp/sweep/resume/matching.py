"""Fit a plan's cases and a store's into one grid, or say why they do not belong together.

Results are reused by their resolved values alone, never because they stand at the same coordinates.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ghp.errors import InputError
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.compose import DEFAULT_OPTIONS
from ghp.scenario.overrides import as_typed, check_key, scenario_key
from ghp.scenario.relevance import problem_id, unused_keys
from ghp.scenario.schema import KEYS, Scenario, differing_keys, value_of
from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, Row, check_count, describe, identity, key_axis, rows_at, shape_of, values_of
from ghp.store.cases import DONE, PENDING, ScenarioCodec
from ghp.sweep.plan.problems import Plan

_KEYS_NAMED = 6


class MismatchError(InputError):
    """The store holds another study than the command describes."""


@dataclass(frozen=True)
class Grid:
    """What the store is to look like before any case runs."""

    axes: tuple[Axis, ...]
    sizes: dict[str, int]
    cells: Cells  # of the plan's cases
    scenarios: Array  # by cell, in the plan's encoding
    status: Array  # by cell
    origins: Cells  # by cell: its cell in the old store, or -1
    solved: dict[str, int]  # a finished cell of each of the plan's problems that has one
    is_new: bool  # or else the old store will do as it is


def new_grid(plan: Plan) -> Grid:
    count = len(plan.scenarios)
    scenarios, status = np.array(plan.scenarios, dtype=object), np.full(count, PENDING, dtype=object)
    return Grid(
        plan.definition.axes, plan.sizes, np.arange(count), scenarios, status, np.full(count, -1), {}, True
    )


def joint_grid(plan: Plan, store: Store) -> Grid:
    """Raises MismatchError unless the command, given a stored case's coordinates, would give that case."""
    _check_kinship(plan, store)
    definition, codec = plan.definition, ScenarioCodec(store.attrs["config"])
    old_status, old_texts = store.read("status"), store.read("scenario")
    old_cells = np.flatnonzero(old_texts != "")
    old_implied = _implied(definition.axes, store.axes, store.fixed, codec, old_texts[old_cells].tolist())
    new_implied = _implied(store.axes, definition.axes, definition.fixed, plan.codec, plan.scenarios)
    axes = _joint_axes(store.axes, definition.axes, old_implied | new_implied)
    check_count({axis.dim: len(axis.rows) for axis in axes}, f"with this command's values, {store.path}")

    cells = _cells_in(axes, definition.axes, np.arange(len(plan.scenarios)), new_implied)
    moved = _cells_in(axes, store.axes, old_cells, old_implied)
    count = math.prod(shape_of(axes))
    scenarios, problems = np.full(count, "", dtype=object), np.full(count, "", dtype=object)
    scenarios[cells] = plan.scenarios
    for name, problem in plan.problems.items():
        problems[cells[problem.cases]] = name

    solved = {}
    same_encoding = codec.config_json == plan.codec.config_json and not old_implied and not new_implied
    for old_cell, cell in zip(old_cells.tolist(), moved.tolist(), strict=True):
        if not (same_encoding and old_texts[old_cell] == scenarios[cell]):
            stored = codec.decode(old_texts[old_cell])
            _check_case(plan, store, old_cell, stored, axes, cell)
            if not scenarios[cell]:
                scenarios[cell], problems[cell] = plan.codec.encode(stored), problem_id(stored)
            elif problems[cell] != problem_id(stored):
                _refuse_differences(
                    store, old_cell, stored, plan.codec.decode(scenarios[cell]), definition.fixed
                )
        if old_status[old_cell] == DONE and problems[cell] in plan.problems:
            solved[problems[cell]] = cell

    status, origins = np.full(count, PENDING, dtype=object), np.full(count, -1)
    status[moved], origins[moved] = old_status[old_cells], old_cells
    sizes = {dim: max(store.sizes.get(dim, 0), plan.sizes.get(dim, 0)) for dim in store.sizes | plan.sizes}
    is_new = axes != store.axes or sizes != store.sizes or bool((origins[cells] < 0).any())
    return Grid(axes, sizes, cells, scenarios, status, origins, solved, is_new)


def _check_kinship(plan: Plan, store: Store) -> None:
    if store.attrs["model_version"] != MODEL_VERSION:
        raise MismatchError(
            f"{store.path} was computed by model version {store.attrs['model_version']} "
            f"(ghp {store.attrs['ghp_version']}), but this ghp has model version {MODEL_VERSION}, "
            "which computes differently."
        )
    old, new = (table_kinds(axes) for axes in (store.axes, plan.definition.axes))
    if old != new:
        raise MismatchError(
            f"{store.path} holds {' and '.join(old) or 'a plain grid'}, "
            f"but this command has {' and '.join(new) or 'a plain grid'}."
        )
    homes = {key: axis.dim for axis in store.axes for key in axis.keys}
    for axis in plan.definition.axes:
        for key in axis.keys:
            if homes.get(key, axis.dim) != axis.dim:
                raise MismatchError(
                    f"{store.path} has {key} along {homes[key]}, but this command along {axis.dim}."
                )


def table_kinds(axes: Sequence[Axis]) -> list[str]:
    """In words, what must be equal for two tables to be joined."""
    words = []
    for axis in axes:
        if design := axis.design:
            ends = design["intervals"].items()
            intervals = (f"{key}=interval({as_typed(low)},{as_typed(high)})" for key, (low, high) in ends)
            size = f" samples={len(axis.rows)}" if design["name"] == "lhs" else ""
            words.append(f"design={design['name']}{size} design_seed={design['seed']} {' '.join(intervals)}")
        elif axis.is_table:
            words.append(f"a file of {'numbered' if axis.is_numbered_file else 'named'} cases")
    return sorted(words)


def _implied(
    axes: Sequence[Axis],
    own: Sequence[Axis],
    fixed: Mapping[str, Any],
    codec: ScenarioCodec,
    texts: list[str],
) -> dict[str, list[Any]]:
    """Where the cases of a sweep over `own` lie on those `axes` that it does not have."""
    lacking = [axis for axis in axes if axis.dim not in {other.dim for other in own}]
    labels: dict[str, list[Any]] = {axis.dim: [] for axis in lacking}
    for scenario in map(codec.decode, texts if lacking else ()):
        for axis in lacking:
            value = _value_in(scenario, axis.keys[0], fixed)
            # Setting A has no offtake volume, so it may as well stand at any.
            anywhere = value is None and axis.keys[0] in unused_keys(scenario)
            labels[axis.dim].append(axis.rows[0].label if anywhere else value)
    return labels


def _value_in(scenario: Scenario, key: str, fixed: Mapping[str, Any]) -> Any:
    if (name := scenario_key(key)) not in KEYS:
        return fixed.get(key, DEFAULT_OPTIONS.get(key))
    value = value_of(scenario, name)
    for index in key.split(".")[2:]:
        value = value[int(index)] if value and int(index) < len(value) else None
    return _as_parsed(value)


def _as_parsed(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_parsed(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _joint_axes(
    old: Sequence[Axis], new: Sequence[Axis], implied: Mapping[str, list[Any]]
) -> tuple[Axis, ...]:
    olds, news = ({axis.dim: axis for axis in axes} for axes in (old, new))
    joint = []
    for dim, axis in (olds | news).items():
        other = key_axis(axis.keys[0], implied[dim]) if dim in implied else olds[dim]
        joint.append(_joined(other, axis) if dim in news else _joined(axis, other))
    return tuple(joint)


def _joined(old: Axis, new: Axis) -> Axis:
    olds, news = (dict(zip(axis.identities(), axis.rows, strict=True)) for axis in (old, new))
    keys = tuple(dict.fromkeys(old.keys + new.keys))
    if new.is_numbered_file:
        # The numbers are those of the file as it is now. Rows that it has lost come last.
        kept = [*news.values(), *(row for name, row in olds.items() if name not in news)]
        return Axis(new.dim, keys, tuple(Row(number, row.values) for number, row in enumerate(kept, 1)))
    rows = list((news if news.keys() > olds.keys() else olds | news).values())
    return (
        replace(new, keys=keys, rows=tuple(rows))
        if new.is_table
        else key_axis(keys[0], (row.label for row in rows))
    )


def _cells_in(
    axes: Sequence[Axis], own: Sequence[Axis], cells: Cells, implied: Mapping[str, list[Any]]
) -> Cells:
    """The cells of a sweep over `own`, as cells of the joint axes."""
    places = np.unravel_index(cells, shape_of(own)) if own else ()
    by_dim = {axis.dim: (axis, place) for axis, place in zip(own, places, strict=True)}
    joint = np.zeros(len(cells), dtype=np.int64)
    for axis in axes:
        index: dict[Hashable, int] = {name: place for place, name in enumerate(axis.identities())}
        if axis.dim in by_dim:
            mine, place = by_dim[axis.dim]
            along = np.array([index[name] for name in mine.identities()])[place]
        else:
            along = np.array([index[identity(label)] for label in implied[axis.dim]])
        joint = joint * len(axis.rows) + along
    return joint


def _check_case(
    plan: Plan, store: Store, old_cell: int, stored: Scenario, axes: Sequence[Axis], cell: int
) -> None:
    definition, old_dims = plan.definition, {axis.dim for axis in store.axes}
    values: dict[str, Any] = {}
    for axis, row in zip(axes, rows_at(axes, cell), strict=True):
        key = axis.keys[0]
        values |= row.values if axis.dim in old_dims else {key: _value_in(stored, key, store.fixed)}
    try:
        for key in values:
            check_key(key, definition.composer.folders)
        composed = definition.composer.scenario(definition.fixed | values)
    except InputError:
        # Its site file has gone, say. Then only what was typed can be compared.
        typed = sorted((store.fixed.keys() | definition.fixed.keys()) - values.keys())
        if differing := [key for key in typed if store.fixed.get(key) != definition.fixed.get(key)]:
            raise MismatchError(f"{store.path} has other values of {', '.join(differing)}.") from None
    else:
        if differing_keys(stored, composed):
            _refuse_differences(store, old_cell, stored, composed, definition.fixed)


def _refuse_differences(
    store: Store, cell: int, stored: Scenario, asked: Scenario, fixed: Mapping[str, Any]
) -> None:
    keys = differing_keys(stored, asked)
    keys.sort(key=lambda key: key not in fixed and key not in store.fixed)
    parts = [
        f"{key} is {_brief(value_of(stored, key))} there and {_brief(value_of(asked, key))} here"
        for key in keys[:_KEYS_NAMED]
    ]
    parts += [f"also {', '.join(keys[_KEYS_NAMED:])}"] if keys[_KEYS_NAMED:] else []
    groups = [
        f"{key} is {as_typed(old)} there and {as_typed(new)} here"
        for key in sorted((store.fixed.keys() | fixed.keys()) - values_of(rows_at(store.axes, cell)).keys())
        if scenario_key(key) not in KEYS
        and key in fixed
        and (old := store.fixed.get(key, DEFAULT_OPTIONS.get(key))) != (new := fixed[key])
    ]
    where = f" for {describe(store.axes, rows_at(store.axes, cell))}" if store.axes else ""
    raise MismatchError(f"{store.path} holds other fixed values{where}: {'; '.join(groups + parts)}.")


def _brief(value: object) -> str:
    text = as_typed(value)
    return text if len(text) <= 40 else f"{text[:36]}...]"
