"""Hydra's functions on ranges and intervals, held to the values that they seem to give.

Hydra's own `sort` shifts a range, its casts change a range's step and leave an interval continuous, and a
tag means nothing to it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from hydra.core.override_parser import types as grammar
from hydra.core.override_parser.overrides_parser import OverridesParser

from ghp.errors import InputError

_LOG, _WHOLE = "log", "int"


@dataclass(frozen=True)
class Range:
    """Evenly spaced numbers, counted without listing them and free of binary rounding."""

    start: Fraction
    step: Fraction
    count: int
    kind: type[int] | type[float]

    def __iter__(self) -> Iterator[float]:
        return (self.kind(self.start + index * self.step) for index in range(self.count))


@dataclass(frozen=True)
class Interval:
    """What a design samples: evenly, or evenly in the logarithm."""

    low: float
    high: float
    is_log: bool = False
    is_whole: bool = False

    def at(self, share: float) -> float:
        """The value that has this share of the interval below it. Whole numbers include both ends."""
        low, high = self.low, self.high + self.is_whole
        value = low * (high / low) ** share if self.is_log else low + share * (high - low)
        return min(int(self.high), math.floor(value)) if self.is_whole else value


def parse_expression(value: str) -> grammar.Override:
    """Raises HydraException."""
    parser = OverridesParser.create()
    functions = parser.functions.functions
    for name, stand_in in {"sort": _sort, "shuffle": _shuffle, "int": _int, "tag": _tag}.items():
        functions[name] = partial(stand_in, functions[name])
    return parser.parse_override(f"key={value}")


def range_of(sweep: grammar.RangeSweep, text: str) -> Range:
    numbers = [sweep.start or 0, sweep.stop or 0, sweep.step]
    if not all(abs(number) < 1e300 for number in numbers) or sweep.step == 0:
        raise InputError(f"{text} must have a finite start, stop and step, and a step other than 0.")
    start, stop, step = (Fraction(str(number)) for number in numbers)
    if (count := math.ceil((stop - start) / step)) < 1:
        raise InputError(
            f"{text} is an empty range. It is range(start,stop,step), with stop excluded, "
            f"so stop must be {'above' if step > 0 else 'below'} start."
        )
    return Range(start, step, count, int if start.denominator == step.denominator == 1 else float)


def interval_of(sweep: grammar.IntervalSweep, text: str) -> Interval:
    low, high = float(sweep.start or 0), float(sweep.end or 0)
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{text} must be interval(low,high), with finite ends and low below high.")
    if unknown := sorted(sweep.tags - {_LOG, _WHOLE}):
        raise InputError(f"{text} has the tag {unknown[0]}, but an interval takes only the tag log.")
    if _LOG in sweep.tags and low <= 0:
        raise InputError(f"{text} is sampled in the logarithm, so its low end must be above 0.")
    return Interval(low, high, _LOG in sweep.tags, _WHOLE in sweep.tags)


def _argument(kind: Any, args: tuple[Any, ...], named: dict[str, Any]) -> Any:
    return next((value for value in (*args, *named.values()) if isinstance(value, kind)), None)


def _sort(hydras: Callable[..., Any], *args: Any, **named: Any) -> Any:
    """An axis of numbers is sorted in any case."""
    return _argument(grammar.RangeSweep, args, named) or hydras(*args, **named)


def _shuffle(hydras: Callable[..., Any], *args: Any, **named: Any) -> Any:
    """Of a sweep, this only marks the order, which ghp chooses itself."""
    if isinstance(shuffled := hydras(*args, **named), list):
        raise ValueError("a shuffled list would be another value in each run")
    return shuffled


def _int(hydras: Callable[..., Any], *args: Any, **named: Any) -> Any:
    if sweep := _argument(grammar.RangeSweep | grammar.IntervalSweep, args, named):
        if any(isinstance(number, float) and not number.is_integer() for number in vars(sweep).values()):
            raise ValueError("int() needs a range or an interval that is written in whole numbers")
        sweep.tags = sweep.tags | {_WHOLE}
    return hydras(*args, **named)


def _tag(hydras: Callable[..., Any], *args: Any, **named: Any) -> Any:
    sweep = _argument(grammar.Sweep, args, named)
    before = set(sweep.tags) if sweep else set()
    tagged = hydras(*args, **named)
    tagged.tags |= before
    if _LOG in map(str.lower, tagged.tags) and not isinstance(tagged, grammar.IntervalSweep):
        raise ValueError("the tag log needs an interval, as in tag(log,interval(10,100))")
    return tagged
