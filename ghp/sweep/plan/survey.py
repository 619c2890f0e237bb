"""A first look at a sweep that is too large to check in full.

Each value of each axis is tried in one sound case. That finds the values that cannot be right, and shows how
cost and record change along the axes.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Floats, Ints
from ghp.store.axes import Axis, is_number, shape_of
from ghp.sweep.plan.checking import Checked, located
from ghp.sweep.plan.definition import SweepDefinition

_MOST_VALUES_OF_AN_AXIS = 10_000
_VALUES_OF_A_LONGER_AXIS = 2_000
_RANDOM_CASES = 500
_SECOND_OPINIONS = 20


class Forecast(NamedTuple):
    """By case."""

    seconds: Floats
    record: Ints  # equal for cases that share one


def survey(definition: SweepDefinition, check: Callable[[int], Checked]) -> Forecast:
    """Raises InputError for a value that fails in the same way whatever the other axes hold."""
    shape = shape_of(definition.axes)
    drawn = np.random.default_rng(0).integers(math.prod(shape), size=_RANDOM_CASES).tolist()
    spread = [*axis_ends(shape), math.prod(shape) - 1, *drawn]

    def attempt(case: int) -> Checked | InputError:
        try:
            return check(case)
        except InputError as error:
            return error

    def moved(case: int, axis: int, place: int) -> int:
        stride = math.prod(shape[axis + 1 :])
        return case + (place - case // stride % shape[axis]) * stride

    attempts = {case: attempt(case) for case in spread}
    sound = {case: found for case, found in attempts.items() if isinstance(found, Checked)}
    if not sound:
        raise located(InputError(attempts[0]), definition, 0)
    base = largest = next(iter(sound))

    seconds, record = np.ones(1), np.zeros(1, dtype=np.int64)
    for index, axis in enumerate(definition.axes):
        found: dict[int, Checked] = {}
        for place in _places_to_try(axis):
            errors = set()
            for other in [base, *spread[:_SECOND_OPINIONS]]:
                if isinstance(result := attempt(moved(other, index, place)), Checked):
                    found[place] = result
                    break
                errors.add(str(result))
            if place not in found and len(errors) == 1:
                raise located(InputError(errors.pop()), definition, moved(base, index, place))
        if found:
            largest = moved(largest, index, max(found, key=lambda place: _size(found[place])))
        seconds = np.multiply.outer(
            seconds, _costs_along(axis, found) / sound[base].assessment.seconds
        ).ravel()
        record = np.add.outer(record * len(axis.rows), _records_along(axis, found)).ravel()
    attempt(largest)

    actual = sum(each.assessment.seconds for each in sound.values())
    return Forecast(seconds * actual / seconds[list(sound)].sum(), record)


def axis_ends(shape: tuple[int, ...]) -> list[int]:
    """The first case, and the last along each axis from there. Bad values tend to lie at an end."""
    return [0, *((size - 1) * math.prod(shape[axis + 1 :]) for axis, size in enumerate(shape))]


def _places_to_try(axis: Axis) -> list[int]:
    count = len(axis.rows)
    if count <= _MOST_VALUES_OF_AN_AXIS:
        return list(range(count))
    even = np.linspace(0, count - 1, _VALUES_OF_A_LONGER_AXIS).astype(int).tolist()
    return sorted({*even, *(_extremes(axis) if axis.is_table else ())})


def _extremes(table: Axis) -> Iterator[int]:
    """The rows with each column's least and greatest number, and one with each of its other values."""
    for key in table.keys:
        column = table.column(key)
        if numbers := [value for value in column if value is not None and is_number(value)]:
            yield from (column.index(min(numbers)), column.index(max(numbers)))
        if len(numbers) < len(column):
            words = {str(value): place for place, value in enumerate(column) if not is_number(value)}
            yield from list(words.values())[:_VALUES_OF_A_LONGER_AXIS]


def _size(checked: Checked) -> tuple[int, int]:
    return math.prod(checked.assessment.sizes.values()), checked.assessment.memory_bytes


def _costs_along(axis: Axis, found: dict[int, Checked]) -> Floats:
    known = [each.assessment.seconds for each in found.values()] or [1.0]
    if not found or (axis.is_table and len(axis.rows) > _MOST_VALUES_OF_AN_AXIS):
        return np.full(len(axis.rows), np.mean(known))
    return np.asarray(np.interp(np.arange(len(axis.rows)), list(found), known))


def _records_along(axis: Axis, found: dict[int, Checked]) -> Ints:
    numbers, firsts = np.zeros(len(axis.rows), dtype=np.int64), dict[str | None, int]()
    for place, each in found.items():
        numbers[place] = firsts.setdefault(each.scenario.record.digest, len(firsts))
    return numbers
