"""Lay a plan's axes and a store's over each other."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ghp.store.arrays import Array, Cells
from ghp.store.axes import Axis, Row, identity, key_axis, shape_of

# By dimension, for a sweep that does not have it: the labels at which its cases lie, and each case's label.
Implied = Mapping[str, tuple[list[object], Cells]]

_SPREAD = 300


def joint_axes(old: Sequence[Axis], new: Sequence[Axis], implied: Implied) -> tuple[Axis, ...]:
    olds, news = ({axis.dim: axis for axis in axes} for axes in (old, new))
    joint = []
    for dim, axis in (olds | news).items():
        other = key_axis(axis.keys[0], implied[dim][0]) if dim in implied else olds[dim]
        joint.append(_joined(other, axis) if dim in news else _joined(axis, other))
    return tuple(joint)


def _joined(old: Axis, new: Axis) -> Axis:
    if old == new:
        return new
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


def places_on(axes: Sequence[Axis], cells: Cells) -> dict[str, Cells]:
    places = np.unravel_index(cells, shape_of(axes)) if axes else ()
    return {axis.dim: place for axis, place in zip(axes, places, strict=True)}


def cells_in(
    axes: Sequence[Axis], own: Sequence[Axis], cells: Cells, implied: Implied
) -> tuple[Cells, Array]:
    """The cells of a sweep over `own` as cells of the joint axes, and which have other values there."""
    mine, places = {axis.dim: axis for axis in own}, places_on(own, cells)
    joint, is_edited = np.zeros(len(cells), dtype=np.int64), np.zeros(len(cells), dtype=bool)
    for axis in axes:
        if mine.get(axis.dim) == axis:
            along = places[axis.dim]
        elif axis.dim in mine:
            rows = _rows_of(axis, mine[axis.dim].identities())
            along = rows[places[axis.dim]]
            pairs = zip(mine[axis.dim].rows, rows.tolist(), strict=True)
            is_edited |= np.array([row.values != axis.rows[at].values for row, at in pairs])[places[axis.dim]]
        else:
            labels, which = implied[axis.dim]
            along = _rows_of(axis, list(map(identity, labels)))[which]
        joint = joint * len(axis.rows) + along
    return joint, is_edited


def _rows_of(axis: Axis, identities: Sequence[Hashable]) -> Cells:
    index = {name: place for place, name in enumerate(axis.identities())}
    return np.array([index[name] for name in identities], dtype=np.int64)


def sample_of(axes: Sequence[Axis], cells: Cells) -> Cells:
    """Which of many cells stand for all.

    Words such as `site=mine.yaml` may mean something else than they did, so it has each combination of them.
    Numbers mean what they say, so it has only some of each axis's, and some cells from all over.
    """
    chosen, combination = [_spread(np.arange(len(cells)))], np.zeros(len(cells), dtype=np.int64)
    for axis, place in zip(axes, places_on(axes, cells).values(), strict=True):
        chosen.append(_spread(np.unique(place, return_index=True)[1]))
        if not axis.design:
            kinds: dict[Hashable, int] = {}
            by_row = np.array([kinds.setdefault(_words(row), len(kinds)) for row in axis.rows])
            combination = combination * len(kinds) + by_row[place]
    return np.unique(np.concatenate([*chosen, np.unique(combination, return_index=True)[1]]))


def _words(row: Row) -> Hashable:
    return tuple((key, isinstance(value, str) and value) for key, value in row.values.items())


def _spread(values: Cells) -> Cells:
    return np.concatenate([values[:: max(1, math.ceil(len(values) / _SPREAD))], values[-1:]])
