"""Find where a costly function of one number crosses zero."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest

from ghp.errors import InputError

_DOUBLINGS = 9
_PROBES_IN_BRACKET = 8


@dataclass(frozen=True)
class Search:
    """`gaps` has the function at each point tried, and `root` is None if it kept one sign."""

    root: float | None
    gaps: dict[float, float]


def find_root(
    gap: Callable[[float], float],
    start: float,
    bracket: tuple[float, float] | None = None,
    whole: bool = False,
    accuracy: float = 1e-9,
) -> Search:
    """Search within the bracket, or else outwards from `start`, as far as `gap` raises no InputError.

    Where the function jumps over zero, the root is the nearest point at which it is 0 or more.
    `accuracy` is a share of the distance between the first two points on either side.
    """
    gaps: dict[float, float] = {}

    @cache
    def measure(point: float) -> float:
        gaps[point] = gap(point)
        return gaps[point]

    def at(point: float) -> float:
        return measure(round(point) if whole else point)

    if bracket:
        low, high = bracket
        start = low
        probes = iter(
            [high] + [low + (high - low) * n / _PROBES_IN_BRACKET for n in range(1, _PROBES_IN_BRACKET)]
        )
    else:
        both_ways = zip_longest(_outwards(at, start, 1), _outwards(at, start, -1))
        probes = (point for pair in both_ways for point in pair if point is not None)
    if at(start) == 0:
        return Search(next(iter(gaps)), gaps)
    beyond = next((point for point in probes if at(point) * at(start) <= 0), None)
    if beyond is None:
        return Search(None, gaps)

    from scipy.optimize import brentq

    beyond = round(beyond) if whole else beyond
    before = min(
        (point for point in gaps if gaps[point] * at(start) > 0), key=lambda point: abs(point - beyond)
    )
    tolerance = 0.25 if whole else accuracy * abs(beyond - before)
    root = brentq(at, before, beyond, xtol=tolerance, maxiter=200)
    return Search(
        min((point for point in gaps if gaps[point] >= 0), key=lambda point: abs(point - root)), gaps
    )


def _outwards(at: Callable[[float], float], start: float, direction: int) -> Iterator[float]:
    """Ever longer strides. After a refused point, halve the way towards it instead."""
    stride = direction * (abs(start) or 4) / 4
    reached, refused = start, math.nan
    for _ in range(_DOUBLINGS):
        point = start + stride if math.isnan(refused) else (reached + refused) / 2
        stride *= 2
        try:
            at(point)
        except InputError:
            refused = point
        else:
            reached = point
            yield point
