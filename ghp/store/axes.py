"""The axes of a sweep, whose product is its cases."""

import itertools
import json
import math
import operator
import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from ghp.errors import InputError
from ghp.scenario.composing.overrides import as_typed

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_CASES = 1_000_000
CASE, SAMPLE = "case", "sample"


class Row(NamedTuple):
    """One position on an axis: its coordinate, and the values that it sets."""

    label: Any
    values: dict[str, Any]


class _RowsOnDemand(Sequence[Row]):
    """A million Row objects would take most of a gigabyte."""

    _equal: object = None  # the last found so, as comparing a million rows takes seconds

    @abstractmethod
    def _row(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return list(map(self._row, range(len(self))[index])) if isinstance(index, slice) else self._row(index)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence) or len(self) != len(other):
            return False
        if other is self._equal or getattr(other, "_equal", None) is self:
            return True
        if is_equal := all(map(operator.eq, self, other)):
            self._equal = other
        return is_equal


class StoredRows(_RowsOnDemand):
    """Kept as JSON."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def _row(self, index: int) -> Row:
        return Row(*json.loads(self._texts[index]))


class SampledRows(_RowsOnDemand):
    """Numbered from 0, and kept as an array for each key."""

    def __init__(self, columns: Mapping[str, "NDArray[Any]"]) -> None:
        self.columns, self.labels = columns, range(min(map(len, columns.values())))

    def __len__(self) -> int:
        return len(self.labels)

    def _row(self, index: int) -> Row:
        return Row(self.labels[index], {key: column.item(index) for key, column in self.columns.items()})


@dataclass(frozen=True)
class Axis:
    """One swept key, or a table that sets several keys in each row: a file of cases, or a design."""

    dim: str
    keys: tuple[str, ...]
    rows: Sequence[Row]
    design: dict[str, Any] | None = None  # name, seed and intervals

    @property
    def is_table(self) -> bool:
        return self.dim in (CASE, SAMPLE)

    @property
    def is_numbered_file(self) -> bool:
        return self.dim == CASE and isinstance(self.rows[0].label, int)

    def labels(self) -> Sequence[Any]:
        return self.rows.labels if isinstance(self.rows, SampledRows) else [row.label for row in self.rows]

    def column(self, key: str, empty: Any = None) -> list[Any]:
        """Each row's value of a key, or `empty` where it sets none."""
        if isinstance(self.rows, SampledRows):
            return list(self.rows.columns[key].tolist())
        return [row.values.get(key, empty) for row in self.rows]

    def identities(self) -> list[Hashable]:
        """What makes a row the same row in another command. A row's number in a file may change."""
        if not self.is_numbered_file:
            return list(map(identity, self.labels()))
        seen: Counter[Hashable] = Counter()
        identities: list[Hashable] = []
        for row in self.rows:
            content = frozenset((key, identity(value)) for key, value in row.values.items())
            seen[content] += 1
            identities.append((content, seen[content]))
        return identities


def key_axis(key: str, values: Iterable[Any]) -> Axis:
    """An axis without repeats. Numbers are sorted; labels keep their order."""
    first: dict[Hashable, Any] = {}
    for value in values:
        first.setdefault(identity(value), value)
    labels = list(first.values())
    if all(map(is_number, labels)):
        labels.sort()
    return Axis(dim_of(key), (key,), tuple(Row(label, {key: label}) for label in labels))


def dim_of(key: str) -> str:
    return re.sub(r"[./]", "_", key)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def identity(value: Any) -> Hashable:
    """Equal for 1 and 1.0, but not for 1 and true."""
    if isinstance(value, list | tuple):
        return tuple(map(identity, value))
    return value if is_number(value) else json.dumps(value)


def shape_of(axes: Sequence[Axis]) -> tuple[int, ...]:
    return tuple(len(axis.rows) for axis in axes)


def all_rows(axes: Sequence[Axis]) -> Iterator[tuple[Row, ...]]:
    """Each case's rows, in the order of the flattened arrays."""
    return itertools.product(*(axis.rows for axis in axes))


def rows_at(axes: Sequence[Axis], cell: int) -> tuple[Row, ...]:
    rows = []
    for axis in reversed(axes):
        cell, index = divmod(cell, len(axis.rows))
        rows.append(axis.rows[index])
    return tuple(reversed(rows))


def values_of(rows: Iterable[Row]) -> dict[str, Any]:
    return {key: value for row in rows for key, value in row.values.items()}


def describe(axes: Sequence[Axis], rows: Sequence[Row]) -> str:
    """Such as `setting=A ppa.price=40 case=3`."""
    names = (axis.dim if axis.is_table else axis.keys[0] for axis in axes)
    return " ".join(f"{name}={as_typed(row.label)}" for name, row in zip(names, rows, strict=True))


def check_count(counts: dict[str, int], what: str = "this sweep") -> None:
    if (total := math.prod(counts.values())) > MAX_CASES:
        factors = " × ".join(f"{_large(count)} of {name}" for name, count in counts.items())
        raise InputError(
            f"{what} has {_large(total)} cases ({factors}), but the limit is {MAX_CASES:,}. "
            "Take fewer values, or sample intervals with design=sobol."
        )


def _large(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about 1e{math.log10(count):.0f}"
