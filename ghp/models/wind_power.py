"""The farm's output at a given wind speed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ghp.models.arrays import Floats, frozen
from ghp.scenario.schema import Scenario
from ghp.scenario.sections.site import Turbine, Wind


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """One turbine's output, linear in speed ** exponent between the points and 0 outside them."""

    speeds_ms: Floats
    powers_mw: Floats
    exponent: int


def power_curve(turbine: Turbine) -> PowerCurve:
    if turbine.curve_ms is not None:
        return PowerCurve(np.array(turbine.curve_ms), np.array(turbine.curve_mw), exponent=1)
    speeds = np.unique([turbine.cut_in_ms, turbine.rated_ms, turbine.cut_out_ms])
    return PowerCurve(speeds, np.where(speeds > turbine.cut_in_ms, turbine.rated_mw, 0.0), exponent=3)


def speed_up(turbine: Turbine, wind: Wind) -> float:
    return float((turbine.hub_height_m / wind.height_m) ** wind.shear_exponent)


def farm_power_mw(scenario: Scenario, speeds_ms: ArrayLike) -> Floats:
    """The whole farm's output at speeds measured at `wind.height_m`. NaN stays NaN."""
    return _power_mw(scenario.turbine, scenario.wind, speeds_ms)


@lru_cache(maxsize=32)
def mean_power_mw(turbine: Turbine, wind: Wind, quantiles: int = 400) -> Floats:
    """[month]: the farm's mean output under the Weibull laws."""
    chances = (np.arange(quantiles) + 0.5) / quantiles
    shapes, scales = np.array(wind.shape)[:, None], np.array(wind.scale)[:, None]
    return frozen(_power_mw(turbine, wind, scales * (-np.log(chances)) ** (1 / shapes)).mean(axis=1))


def _power_mw(turbine: Turbine, wind: Wind, speeds_ms: ArrayLike) -> Floats:
    curve = power_curve(turbine)
    at_hub = np.asarray(speeds_ms, dtype=float) * speed_up(turbine, wind)
    one = np.interp(at_hub**curve.exponent, curve.speeds_ms**curve.exponent, curve.powers_mw, left=0, right=0)
    return np.asarray(turbine.count * one)
