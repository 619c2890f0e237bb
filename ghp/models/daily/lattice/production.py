"""The farm's output as a law of whole units a day."""

from functools import lru_cache

import numpy as np

from ghp.models.arrays import Floats, frozen
from ghp.models.daily.lattice.steps import TOLERANCE, Steps
from ghp.models.wind_power import power_curve, speed_up
from ghp.scenario.schema import Scenario
from ghp.scenario.sections.site import Production, Turbine, Wind
from ghp.units import HOURS_PER_DAY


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
    curve = power_curve(turbine)
    points, outputs = curve.speeds_ms**curve.exponent, curve.powers_mw * units_per_mw
    start, end, slope = points[:-1], points[1:], np.diff(outputs) / np.diff(points)
    gap = outputs[:-1] - thresholds[:, None]  # [n, stretch], at the stretch's start
    crossing = np.clip(start - gap / np.where(slope == 0, 1, slope), start, end)
    low = np.where(slope > 0, crossing, start)
    high = np.where(slope < 0, crossing, np.where((slope == 0) & (gap <= 0), start, end))

    shape = np.array(wind.shape)[:, None, None] / curve.exponent
    scale = (np.array(wind.scale)[:, None, None] * speed_up(turbine, wind)) ** curve.exponent
    with np.errstate(over="ignore"):
        from_low, to_high = (low / scale) ** shape, (high / scale) ** shape
    mass = np.exp(-from_low) - np.exp(-to_high)
    order = 1 + 1 / shape
    up_to_high, up_to_low = lower_gamma(order, np.array([to_high, from_low]))
    partial_mean = scale * (up_to_high - up_to_low)
    return mass.sum(axis=2), ((gap - slope * start) * mass + slope * partial_mean).sum(axis=2)


def lower_gamma(order: Floats, x: Floats) -> Floats:
    """The integral of t^(order - 1) e^-t from 0 to x. Importing SciPy's would take longer than a small case.

    It is x^order e^-x Σ x^n / (order (order + 1) ... (order + n)), whose terms are all positive.
    """
    x = np.minimum(x, 40 + 3 * order)  # The rest of the integral is below rounding.
    total = np.zeros_like(x)
    for n in range(int(30 + 2 * x.max()), -1, -1):
        total = (1 + x * total) / (order + n)
    return np.asarray(x**order * np.exp(-x) * total)
