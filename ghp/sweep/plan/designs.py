"""Seeded samples of intervals, along the `sample` dimension."""

import math
import warnings
from collections.abc import Mapping

from ghp.errors import InputError, warn
from ghp.scenario.overrides import Override, scenario_key
from ghp.scenario.schema import KEYS
from ghp.store.axes import SAMPLE, Axis, Row
from ghp.sweep.plan.run_keys import RunKeys


def design_size(intervals: Mapping[str, Override], run_keys: RunKeys) -> int:
    """The number of cases, once the design is found sound; 0 if there is none."""
    if not intervals:
        if run_keys.design or run_keys.samples:
            raise InputError(
                "design= and samples= need a key with an interval, such as 'ppa.price=interval(30,50)'."
            )
        return 0
    for override in intervals.values():
        _check_interval(override)
    if run_keys.design is None or run_keys.samples is None:
        raise InputError(
            f"{next(iter(intervals.values())).text} needs design=sobol, lhs or saltelli, and samples=N."
        )
    samples = run_keys.samples
    if samples & (samples - 1) and run_keys.design != "lhs":
        lower = 2 ** (samples.bit_length() - 1)
        advice = f"a power of 2, such as {lower} or {2 * lower}"
        if run_keys.design == "saltelli":
            raise InputError(f"samples is {samples}, but design=saltelli needs {advice}.")
        warn(f"samples is {samples}, but a Sobol design is evenly spread only at {advice}.")
    return samples * (len(intervals) + 2 if run_keys.design == "saltelli" else 1)


def design_axis(intervals: Mapping[str, Override], run_keys: RunKeys) -> Axis:
    # In the schema's order, so that the order of the overrides does not change the design.
    keys = sorted(intervals, key=lambda key: (list(KEYS).index(scenario_key(key)), key))
    ends = {key: list(interval) for key in keys if (interval := intervals[key].interval)}
    scales = [(key, low, high, _is_whole(key)) for key, (low, high) in ends.items()]
    rows = tuple(
        Row(
            index,
            {
                key: _value(share, low, high, whole)
                for share, (key, low, high, whole) in zip(point, scales, strict=True)
            },
        )
        for index, point in enumerate(_unit_points(len(keys), run_keys))
    )
    return Axis(
        SAMPLE, tuple(keys), rows, {"name": run_keys.design, "seed": run_keys.design_seed, "intervals": ends}
    )


def _unit_points(dims: int, run_keys: RunKeys) -> list[list[float]]:
    from scipy.stats import qmc

    if run_keys.design == "lhs":
        return list(qmc.LatinHypercube(dims, rng=run_keys.design_seed).random(run_keys.samples).tolist())
    paired = run_keys.design == "saltelli"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        sobol = qmc.Sobol(2 * dims if paired else dims, rng=run_keys.design_seed, bits=64)
        points: list[list[float]] = sobol.random(run_keys.samples).tolist()
    if not paired:
        return points
    pairs = ((point[:dims], point[dims:]) for point in points)
    return [row for a, b in pairs for row in (a, b, *([*a[:i], b[i], *a[i + 1 :]] for i in range(dims)))]


def _value(share: float, low: float, high: float, whole: bool) -> float:
    """Each whole number from low to high, both included, is equally likely."""
    if whole:
        return min(int(high), int(low) + math.floor(share * (high - low + 1)))
    return low + share * (high - low)


def _is_whole(key: str) -> bool:
    return "whole number" in KEYS[scenario_key(key)].allowed


def _check_interval(override: Override) -> None:
    if scenario_key(override.key) not in KEYS:
        raise InputError(f"{override.text} needs a key that takes a number. List this one's options instead.")
    if _is_whole(override.key) and not all(end.is_integer() for end in override.interval or ()):
        raise InputError(f"{override.text} must have whole ends, since {override.key} is a whole number.")
