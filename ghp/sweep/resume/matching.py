"""Fit a plan's cases and a store's into one grid, or say why they do not belong together.

Results are reused only if the command, given a stored case's coordinates, would give that case's values.
A small store is compared case by case, and a large one by a sample.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ghp.errors import InputError
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.composing.composer import DEFAULT_OPTIONS
from ghp.scenario.composing.overrides import as_typed, check_key, scenario_key
from ghp.scenario.relevance import problem_id, unused_keys
from ghp.scenario.schema import KEYS, Scenario, differing_keys, value_of
from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, check_count, describe, identity, rows_at, shape_of, values_of
from ghp.store.cases import DONE, PENDING
from ghp.store.damage import Condition, examine
from ghp.store.growing.building import Contents
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.grids import Implied, cells_in, joint_axes, sample_of

_KEYS_NAMED = 6
_MOST_COMPARED = 10_000


class MismatchError(InputError):
    """The store holds another study than the command describes."""


@dataclass(frozen=True)
class Grid(Contents):
    """What the store is to hold, and where the plan's cases lie in it."""

    cells: Cells  # by case
    solved: dict[str, int]  # a finished cell of each of the plan's problems that has one
    is_new: bool  # or else the old store will do as it is


def new_grid(plan: Plan) -> Grid:
    count = len(plan.scenarios)
    return Grid(
        axes=plan.definition.axes,
        variables=plan.variables,
        sizes=plan.sizes,
        records=plan.records,
        status=np.array([PENDING] * count, dtype=object),
        source=None,
        origins=np.full(count, -1),
        damage="",
        cells=np.arange(count),
        solved={},
        is_new=True,
    )


def joint_grid(plan: Plan, store: Store) -> Grid:
    """Raises MismatchError if the store holds another study."""
    _check_kinship(plan, store)
    definition, cases = plan.definition, np.arange(len(plan.scenarios))
    # A command that may find nothing to compute is how a user has a store checked and mended.
    condition = examine(store, thorough=len(cases) <= (store.read("status") == DONE).sum())
    gains, lacks = _lacking(store.axes, definition.axes), _lacking(definition.axes, store.axes)
    old_cells = np.flatnonzero(condition.has_scenario if gains else condition.is_asked)
    old_implied = _implied(gains, store.axes, old_cells, store.fixed, lambda cells: _stored(store, cells))
    new_implied = _implied(lacks, definition.axes, cases, definition.fixed, lambda some: _planned(plan, some))
    axes = joint_axes(store.axes, definition.axes, {**old_implied, **new_implied})
    check_count({axis.dim: len(axis.rows) for axis in axes}, f"with this command's values, {store.path}")

    cells, _ = cells_in(axes, definition.axes, cases, new_implied)
    moved, is_edited = cells_in(axes, store.axes, old_cells, old_implied)
    count = math.prod(shape_of(axes))
    status, origins = np.array([PENDING] * count, dtype=object), np.full(count, -1)
    status[moved], origins[moved] = condition.status[old_cells], old_cells
    compared = _to_compare(store, condition, old_cells, is_edited)
    problems = _compare(plan, store, axes, cells, old_cells[compared], moved[compared])
    problems |= {int(cell): name for name, problem in plan.problems.items() for cell in cells[problem.cases]}
    solved = {name: cell for cell, name in problems.items() if status[cell] == DONE and name in plan.problems}

    variables = {**store.variables, **plan.variables} | store.variables
    sizes = {dim: max(store.sizes.get(dim, 0), plan.sizes.get(dim, 0)) for dim in store.sizes | plan.sizes}
    records = {**(store.records if store.digests else {}), **plan.records}
    if not records.keys() >= set(store.digests):
        raise store.folder.damaged(
            "it has lost a record that this command does not have",
            "Run the sweep that has it, or copy it again",
        )
    is_new = (
        (axes, variables, sizes, set(records))
        != (store.axes, store.variables, store.sizes, set(store.digests))
        or bool((origins[cells] < 0).any() or condition.damaged)
        or not store.metadata.is_whole
        # A store of the first release gets its checksums and warnings before it gets any result.
        or not (store.has_checksums or (status[cells] == DONE).all())
    )
    return Grid(
        axes, variables, sizes, records, status, store, origins, condition.damage, cells, solved, is_new
    )


def _to_compare(store: Store, condition: Condition, old_cells: Cells, is_edited: Array) -> Cells:
    """Which of the old cells."""
    known = np.flatnonzero(condition.has_scenario[old_cells])
    if len(known) <= _MOST_COMPARED:
        return known
    return np.union1d(known[sample_of(store.axes, old_cells[known])], known[is_edited[known]])


def _compare(
    plan: Plan, store: Store, axes: Sequence[Axis], cells: Cells, old_cells: Cells, moved: Cells
) -> dict[int, str]:
    """Refuse stored cases that the command would not give. Return the problems of those decoded, by cell."""
    case_at = np.full(math.prod(shape_of(axes)), -1)
    case_at[cells] = np.arange(len(cells))
    is_plain = store.codec.config_json == plan.codec.config_json and len(axes) == len(store.axes)
    problems = {}
    for old_cell, cell, text in zip(
        old_cells.tolist(), moved.tolist(), store.read("scenario", old_cells), strict=True
    ):
        planned = plan.scenarios[case_at[cell]] if case_at[cell] >= 0 else ""
        if not (is_plain and text == planned):
            _check_case(plan, store, old_cell, stored := store.codec.decode(text), axes, cell)
            problems[cell] = problem_id(stored)
            if planned and problem_id(asked := plan.codec.decode(planned)) != problems[cell]:
                _refuse_differences(store, old_cell, stored, asked, plan.definition.fixed)
    return problems


def _check_kinship(plan: Plan, store: Store) -> None:
    if store.model_version != MODEL_VERSION:
        raise MismatchError(
            f"{store.path} was computed by model version {store.model_version} "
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
            scales = {key: f" ({scale})" for key, scale in design.get("scales", {}).items()}
            intervals = (
                f"{key}=interval({as_typed(low)},{as_typed(high)}){scales.get(key, '')}"
                for key, (low, high) in design["intervals"].items()
            )
            size = f" samples={len(axis.rows)}" if design["name"] == "lhs" else ""
            words.append(f"design={design['name']}{size} design_seed={design['seed']} {' '.join(intervals)}")
        elif axis.is_table:
            words.append(f"a file of {'numbered' if axis.is_numbered_file else 'named'} cases")
    return sorted(words)


def _lacking(own: Sequence[Axis], others: Sequence[Axis]) -> list[Axis]:
    return [axis for axis in others if axis.dim not in {mine.dim for mine in own}]


def _stored(store: Store, cells: Cells) -> Iterator[Scenario]:
    return map(store.codec.decode, store.read("scenario", cells))


def _planned(plan: Plan, cases: Cells) -> Iterator[Scenario]:
    definition = plan.definition
    for case in cases.tolist():
        try:
            yield definition.composer.scenario(definition.fixed | values_of(rows_at(definition.axes, case)))
        except InputError:
            # An invalid combination will fail wherever it stands.
            yield plan.codec.decode(next(filter(None, plan.scenarios)))


def _implied(
    lacking: Sequence[Axis],
    own: Sequence[Axis],
    cells: Cells,
    fixed: Mapping[str, Any],
    scenarios_in: Callable[[Cells], Iterator[Scenario]],
) -> Implied:
    """Where some cells of a sweep over `own` lie on the axes that it lacks."""

    def labels_of(some: Cells) -> dict[str, tuple[list[object], Cells]]:
        labels: dict[str, list[object]] = {axis.dim: [] for axis in lacking}
        for scenario in scenarios_in(some) if lacking else ():
            for axis in lacking:
                value = _value_in(scenario, axis.keys[0], fixed)
                # Setting A has no offtake volume, so it may as well stand at any.
                anywhere = value is None and axis.keys[0] in unused_keys(scenario)
                labels[axis.dim].append(axis.rows[0].label if anywhere else value)
        return {dim: (found, np.arange(len(found))) for dim, found in labels.items()}

    if lacking and len(cells) > _MOST_COMPARED:
        sample = labels_of(cells[sample_of(own, cells)])
        if all(len(set(map(identity, found))) == 1 for found, _ in sample.values()):
            return {dim: (found[:1], np.zeros_like(cells)) for dim, (found, _) in sample.items()}
    return labels_of(cells)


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
        _record_difference(stored, asked)
        if key == "record.file" and stored.record.file and asked.record.file
        else f"{key} is {_brief(value_of(stored, key))} there and {_brief(value_of(asked, key))} here"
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


def _record_difference(stored: Scenario, asked: Scenario) -> str:
    if stored.record.file == asked.record.file:
        return f"the record {asked.record.file} (record.file) has changed since those results were computed"
    return f"record.file is {stored.record.file} there and {asked.record.file} here, whose days differ"


def _brief(value: object) -> str:
    text = as_typed(value)
    return text if len(text) <= 40 else f"{text[:36]}...]"
