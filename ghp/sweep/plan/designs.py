"""Seeded samples of intervals, along the `sample` dimension."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ghp.errors import InputError, warn
from ghp.scenario.composing.expressions import Interval
from ghp.scenario.composing.overrides import Override, scenario_key
from ghp.scenario.schema import KEYS
from ghp.store.axes import SAMPLE, Axis, SampledRows
from ghp.sweep.plan.run_keys import RunKeys

if TYPE_CHECKING:
    from ghp.models.arrays import Floats


def design_size(intervals: Mapping[str, Override], run_keys: RunKeys) -> int:
    """The number of cases, once the design is found sound; 0 if there is none."""
    if not intervals:
        if run_keys.design or run_keys.samples:
            raise InputError(
                "design= and samples= need a key with an interval, such as 'ppa.price=interval(30,50)'."
            )
        return 0
    for override in intervals.values():
        _span(override)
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
    import numpy as np

    # In the schema's order, so that the order of the overrides does not change the design.
    keys = sorted(intervals, key=lambda key: (list(KEYS).index(scenario_key(key)), key))
    spans = {key: _span(intervals[key]) for key in keys}
    shares = zip(spans.items(), _unit_points(len(keys), run_keys).T, strict=True)
    rows = SampledRows({key: np.array(list(map(span.at, column.tolist()))) for (key, span), column in shares})
    ends = {key: [span.low, span.high] for key, span in spans.items()}
    design: dict[str, Any] = {"name": run_keys.design, "seed": run_keys.design_seed, "intervals": ends}
    if scales := {key: scale for key in keys if (scale := _scale(intervals[key]))}:
        design["scales"] = scales
    return Axis(SAMPLE, tuple(keys), rows, design)


def _unit_points(dims: int, run_keys: RunKeys) -> "Floats":
    """[case, key]"""
    import numpy as np
    from scipy.stats import qmc

    if run_keys.design == "lhs":
        return np.asarray(qmc.LatinHypercube(dims, rng=run_keys.design_seed).random(run_keys.samples))
    paired = run_keys.design == "saltelli"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        sobol = qmc.Sobol(2 * dims if paired else dims, rng=run_keys.design_seed, bits=64)
        points = np.asarray(sobol.random(run_keys.samples))
    if not paired:
        return points
    a, b = points[:, :dims], points[:, dims:]
    mixed = (np.where(np.arange(dims) == key, b, a) for key in range(dims))
    return np.stack([a, b, *mixed], axis=1).reshape(-1, dims)


def _span(override: Override) -> Interval:
    """The interval, in whole numbers if its key takes no others."""
    assert override.interval
    if (about := KEYS.get(scenario_key(override.key))) is None:
        raise InputError(f"{override.text} needs a key that takes a number. List this one's options instead.")
    is_whole = override.interval.is_whole or "whole number" in about.allowed or "a year" in about.allowed
    span = replace(override.interval, is_whole=is_whole)
    if span.is_whole and not (span.low.is_integer() and span.high.is_integer()):
        raise InputError(f"{override.text} must have whole ends, since {override.key} takes whole numbers.")
    return span


def _scale(override: Override) -> str:
    """How it was typed, if not as a plain interval: `log`, `int` or `log int`."""
    assert override.interval
    return " ".join(["log"] * override.interval.is_log + ["int"] * override.interval.is_whole)
