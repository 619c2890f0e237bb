"""The farm's output: at a given wind speed, and as a law of whole units a day."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ghp.model.arrays import Floats, frozen
from ghp.model.steps import HOURS_PER_DAY, TOLERANCE, Steps
from ghp.scenario.schema import Production, Scenario, Turbine, Wind


@dataclass(frozen=True, eq=False)
class _PowerCurve:
    """One turbine's output, linear in speed ** exponent between the points and 0 outside them."""

    speeds_ms: Floats
    powers_mw: Floats
    exponent: int


def _power_curve(turbine: Turbine) -> _PowerCurve:
    if turbine.curve_ms is not None:
        return _PowerCurve(np.array(turbine.curve_ms), np.array(turbine.curve_mw), exponent=1)
    speeds = np.unique([turbine.cut_in_ms, turbine.rated_ms, turbine.cut_out_ms])
    return _PowerCurve(speeds, np.where(speeds > turbine.cut_in_ms, turbine.rated_mw, 0.0), exponent=3)


def _speed_up(turbine: Turbine, wind: Wind) -> float:
    return float((turbine.hub_height_m / wind.height_m) ** wind.shear_exponent)


def farm_power_mw(scenario: Scenario, speeds_ms: ArrayLike) -> Floats:
    """The whole farm's output at speeds measured at `wind.height_m`. NaN stays NaN."""
    curve = _power_curve(scenario.turbine)
    at_hub = np.asarray(speeds_ms, dtype=float) * _speed_up(scenario.turbine, scenario.wind)
    one = np.interp(at_hub**curve.exponent, curve.speeds_ms**curve.exponent, curve.powers_mw, left=0, right=0)
    return np.asarray(scenario.turbine.count * one)


def production_law(scenario: Scenario, steps: Steps) -> Floats:
    """[month, level]: the probability of producing that many units in a day."""
    unbiased = scenario.grid.production_rounding == "unbiased"
    return _law(
        scenario.turbine,
        scenario.wind,
        scenario.production,
        steps.unit_mwh,
        steps.production_levels,
        unbiased,
    )


@lru_cache(maxsize=32)
def _law(
    turbine: Turbine, wind: Wind, production: Production, unit_mwh: float, levels: int, unbiased: bool
) -> Floats:
    """For production Y in units, P(level > n) is E[(Y-n)+] - E[(Y-n-1)+] if unbiased, else P(Y > n)."""
    thresholds = np.arange(levels, dtype=np.float64) + (0.0 if unbiased else TOLERANCE)
    units_per_mw = HOURS_PER_DAY * turbine.count / unit_mwh
    if production.capacity_factors is None:
        chance, excess = _weibull_tails(turbine, wind, units_per_mw, thresholds)
    else:
        peak = turbine.rated_mw * units_per_mw
        gaps = [peak * np.array(days)[:, None] - thresholds for days in production.capacity_factors]
        chance = np.array([(gap > 0).mean(axis=0) for gap in gaps])
        excess = np.array([gap.clip(min=0).mean(axis=0) for gap in gaps])
    above = -np.diff(excess) if unbiased else chance[:, :-1]
    return frozen(np.maximum(-np.diff(above, prepend=1.0, append=0.0), 0.0))


def _weibull_tails(
    turbine: Turbine, wind: Wind, units_per_mw: float, thresholds: Floats
) -> tuple[Floats, Floats]:
    """P(Y > n) and E[(Y - n)+] as [month, n], in closed form.

    W = speed ** exponent is Weibull too, and Y is linear in W on each stretch of the curve. So both
    follow from the mass and the partial mean of W over the part of each stretch that lies above n.
    """
    from scipy.special import gamma, gammainc

    curve = _power_curve(turbine)
    points, outputs = curve.speeds_ms**curve.exponent, curve.powers_mw * units_per_mw
    start, end, slope = points[:-1], points[1:], np.diff(outputs) / np.diff(points)
    gap = outputs[:-1] - thresholds[:, None]  # [n, stretch], at the stretch's start
    crossing = np.clip(start - gap / np.where(slope == 0, 1, slope), start, end)
    low = np.where(slope > 0, crossing, start)
    high = np.where(slope < 0, crossing, np.where((slope == 0) & (gap <= 0), start, end))

    shape = np.array(wind.shape)[:, None, None] / curve.exponent
    scale = (np.array(wind.scale)[:, None, None] * _speed_up(turbine, wind)) ** curve.exponent
    with np.errstate(over="ignore"):
        from_low, to_high = (low / scale) ** shape, (high / scale) ** shape
    mass = np.exp(-from_low) - np.exp(-to_high)
    order = 1 + 1 / shape
    partial_mean = scale * gamma(order) * (gammainc(order, to_high) - gammainc(order, from_low))
    return mass.sum(axis=2), ((gap - slope * start) * mass + slope * partial_mean).sum(axis=2)
