"""From one day to the next: balancing the chances, taking expectations, and drawing.

None of it goes through BLAS, whose threads would crowd a sweep's workers and change the last digits.
"""

import math

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.draws import DRAW_BITS, draw
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import (
    REGISTER,
    Vector,
    filled,
    item,
    load,
    quadruple_ramp,
    ramp,
    store,
    total,
    two_registers,
    where,
)

_SETTLED = 1e-12
_PLAIN_ROUNDS, _MOST_ROUNDS = 6, 60


@kernel
def balance(likeness: Floats, columns: int, row_scales: Floats, scales: Floats, inflow: Floats) -> bool:
    """Sinkhorn's scaling: find `scales` such that, with rows that add up to 1, all columns get the same.

    `likeness` has zeros beyond `columns`, to fill its last vector. Returns whether the scales settled.
    The first rounds show how slowly they do, and the later ones overshoot by as much as suits that.
    """
    (rows, width), overshoot, change = likeness.shape, 0.0, 1.0
    for done in range(_MOST_ROUNDS):
        for row in range(rows):
            row_scales[row] = _beyond(row_scales[row], 1 / _row_total(likeness, row, scales), overshoot)
        for at in range(0, width - 3 * WIDTH, 4 * WIDTH):
            store(inflow, at, _column_totals(likeness, at, row_scales, quadruple_ramp()))
        for at in range(width - width % (4 * WIDTH), width, WIDTH):
            store(inflow, at, _column_totals(likeness, at, row_scales, ramp()))
        before, change = change, 0.0
        for column in range(columns):
            scale = rows / (columns * inflow[column])
            change += (scales[column] / scale - 1) ** 2
            scales[column] = _beyond(scales[column], scale, overshoot)
        if change < _SETTLED**2:
            return True
        if done == _PLAIN_ROUNDS:
            overshoot = 2 / (1 + math.sqrt(1 - min(math.sqrt(change / before), 0.95))) - 1
    return False


@step
def _row_total(likeness: Floats, row: int, scales: Floats) -> float:
    width, weights = likeness.shape[1], filled(0.0, ramp())
    for at in range(0, width, WIDTH):
        weights = weights + load(likeness, row * width + at, ramp()) * load(scales, at, ramp())
    return total(weights)


@step
def _column_totals(likeness: Floats, at: int, row_scales: Floats, lanes: Vector) -> Vector:
    totals = filled(0.0, lanes)
    for row in range(len(likeness)):
        totals = totals + load(likeness, row * likeness.shape[1] + at, lanes) * item(row_scales, row)
    return totals


@step
def _beyond(old: float, new: float, overshoot: float) -> float:
    return new + overshoot * max(min(new - old, new / 4), -new / 4)


@kernel
def solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Gauss's elimination, without pivots, which a positive definite matrix does not need."""
    size, width = matrix.shape
    for pivot in range(size):
        for row in range(pivot + 1, size):
            factor = matrix[row, pivot] / matrix[pivot, pivot]
            vector[row] -= factor * vector[pivot]
            for at in range(pivot - pivot % WIDTH, width, WIDTH):
                part = load(matrix, pivot * width + at, ramp()) * factor
                store(matrix, row * width + at, load(matrix, row * width + at, ramp()) - part)
    for row in range(size - 1, -1, -1):
        vector[row] /= matrix[row, row]
        for above in range(row):
            vector[above] -= matrix[above, row] * vector[row]


@kernel
def normalise(likeness: Floats, scales: Floats) -> None:
    """Scale the columns, and then make each row add up to 1."""
    rows, width = likeness.shape
    for row in range(rows):
        share = 1 / _row_total(likeness, row, scales)
        for at in range(0, width, WIDTH):
            scaled = load(likeness, row * width + at, ramp()) * load(scales, at, ramp())
            store(likeness, row * width + at, scaled * share)


@kernel
def expect(chances: Floats, values: Floats, out: Floats) -> None:
    """out[batch] = chances @ values[batch]. The last axis is whole vectors, and `chances` may be too wide."""
    batches, _, size = values.shape
    for batch in range(batches):
        for at in range(0, size - REGISTER, 2 * REGISTER):
            _expect_strip(chances, values, out, batch, at, two_registers())
        if size % (2 * REGISTER):
            _expect_strip(chances, values, out, batch, size - WIDTH, ramp())


@step
def _expect_strip(chances: Floats, values: Floats, out: Floats, batch: int, at: int, lanes: Vector) -> None:
    """Four rows at a time share each load. Past the last row, it is simply done again."""
    (rows, width), (_, outcomes, size) = chances.shape, values.shape
    source, target = batch * outcomes * size + at, batch * rows * size + at
    for one in range(0, rows, 4):
        two, three, four = min(one + 1, rows - 1), min(one + 2, rows - 1), min(one + 3, rows - 1)
        first = second = third = fourth = filled(0.0, lanes)
        for outcome in range(outcomes):
            value = load(values, source + outcome * size, lanes)
            first = first + value * item(chances, one * width + outcome)
            second = second + value * item(chances, two * width + outcome)
            third = third + value * item(chances, three * width + outcome)
            fourth = fourth + value * item(chances, four * width + outcome)
        store(out, target + one * size, first)
        store(out, target + two * size, second)
        store(out, target + three * size, third)
        store(out, target + four * size, fourth)


@kernel
def add_mean(values: Floats, sums: Floats, first: int, end: int) -> None:
    """Over the first axis, for some of the vectors that the other axes make."""
    share = 1 / len(values)
    for row in range(len(values)):
        for at in range(first * WIDTH, end * WIDTH, WIDTH):
            store(sums, at, load(sums, at, ramp()) + load(values, row * sums.size + at, ramp()) * share)


@kernel
def draw_next(chances: Floats, outcomes: int, key: np.uint64, first: int, states: Ints, ends: Floats) -> None:
    """Move each history along a chain, by its own draw from the key. `first` is the first one's number.

    `ends` is room for the running totals of the chances, in whole vectors, and starts above 1.
    """
    rows, width = ends.shape
    for row in range(rows):
        end = 0.0
        for outcome in range(outcomes - 1):
            end += item(chances, row * chances.shape[1] + outcome)
            ends[row, outcome] = end
    for history in range(len(states)):
        luck, passed = draw(key, first + history) * 0.5**DRAW_BITS, filled(0.0, ramp())
        for at in range(states[history] * width, (states[history] + 1) * width, WIDTH):
            passed = passed + where(load(ends, at, ramp()) <= luck, 1.0, 0.0)
        states[history] = int(total(passed))


@kernel
def group(states: Ints, order: Ints, bounds: Ints) -> None:
    """A counting sort. `bounds` starts as zeros, and has two places more than there are states."""
    for history in range(len(states)):
        bounds[states[history] + 2] += 1
    for state in range(2, len(bounds)):
        bounds[state] += bounds[state - 1]
    for history in range(len(states)):
        order[bounds[states[history] + 1]] = history
        bounds[states[history] + 1] += 1
