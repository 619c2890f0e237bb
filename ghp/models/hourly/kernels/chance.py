"""From one day to the next: balancing the chances, taking expectations, and drawing.

None of it goes through BLAS, whose threads would crowd a sweep's workers and change the last digits.
"""

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.draws import DRAW_BITS, draw
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import Vector, double_ramp, filled, item, load, ramp, store, total

_SETTLED = 1e-12
_MOST_ROUNDS = 100_000


@kernel
def balance(likeness: Floats, columns: int, scales: Floats, inflow: Floats) -> bool:
    """Sinkhorn's scaling: find `scales` such that, with rows that add up to 1, all columns get the same.

    `likeness` has zeros beyond `columns`, to fill its last vector. Returns whether the scales settled.
    """
    rows, width = likeness.shape
    for _ in range(_MOST_ROUNDS):
        for at in range(0, width, WIDTH):
            store(inflow, at, filled(0.0, ramp()))
        for row in range(0, rows * width, width):
            weights = filled(0.0, ramp())
            for at in range(0, width, WIDTH):
                weights = weights + load(likeness, row + at, ramp()) * load(scales, at, ramp())
            share = 1 / total(weights)
            for at in range(0, width, WIDTH):
                store(inflow, at, load(inflow, at, ramp()) + load(likeness, row + at, ramp()) * share)
        change = 0.0
        for column in range(columns):
            scale = rows / (columns * inflow[column])
            change, scales[column] = max(change, abs(scales[column] / scale - 1)), scale
        if change < _SETTLED:
            return True
    return False


@kernel
def expect(chances: Floats, values: Floats, out: Floats) -> None:
    """out[batch] = chances @ values[batch]. The last axis is whole vectors, and `chances` may be too wide."""
    batches, _, size = values.shape
    for batch in range(batches):
        for at in range(0, size - WIDTH, 2 * WIDTH):
            _expect_strip(chances, values, out, batch, at, double_ramp())
        if size % (2 * WIDTH):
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
def draw_next(cumulative: Floats, outcomes: int, key: np.uint64, first: int, states: Ints) -> None:
    """Move each history along a chain, by its own draw from the key. `first` is the first one's number."""
    for history in range(len(states)):
        luck, row = draw(key, first + history) * 0.5**DRAW_BITS, states[history] * cumulative.shape[1]
        low, left = 0, outcomes
        while left > 1:
            half = left // 2
            low += half * int(item(cumulative, row + low + half - 1) <= luck)
            left -= half
        states[history] = low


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
