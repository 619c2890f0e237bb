"""Warn where the real days of a backtest are those of another farm than the policy was made for."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ghp.scenario.derived import rating_of_curve
from ghp.scenario.schema import Scenario, value_of


def other_farm_warnings(
    scenario: Scenario, site: Mapping[str, Any], fit: Mapping[str, Any], series: Collection[str]
) -> Iterator[str]:
    """`site` has the site's own values by key, and `series` names the real series that are given."""
    if "production" in series and "production" in fit:
        fitted_mw = site.get("turbine.count", 1) * site.get("turbine.rated_mw", scenario.turbine.rated_mw)
        yield from _not_rescaled("production", fitted_mw, scenario.turbine.farm_mw)
    if "solar" in series and site.get("solar.mw"):
        yield from _not_rescaled("solar output", site["solar.mw"], scenario.solar.mw)
    if "wind" not in series:
        return
    if (
        "wind" in fit
        and scenario.production.capacity_factors
        and (changed := _changed_turbine(scenario, site))
    ):
        yield (
            f"the replayed wind meets another {' and '.join(changed)} than the site was fitted with, so the "
            "policy expects another production. Calibrate again with the same."
        )
    if scenario.record.digest and (scale := scenario.record.production_scale) != 1:
        yield (
            f"record.production_scale={scale:g} scales what the policy expects, but not the replayed wind. "
            "To replay the farm with its losses, give its output with --production."
        )


def _not_rescaled(noun: str, fitted_mw: float, planned_mw: float) -> Iterator[str]:
    if not math.isclose(fitted_mw, planned_mw):
        yield (
            f"the {noun} counts as measured, but the policy expects the site's {fitted_mw:g} MW scaled to "
            f"{planned_mw:g} MW. Give the rating at which it was measured, or scale the series."
        )


def _changed_turbine(scenario: Scenario, site: Mapping[str, Any]) -> list[str]:
    keys = ("turbine.hub_height_m", "wind.shear_exponent")
    changed = [key for key in keys if key in site and site[key] != value_of(scenario, key)]
    fitted = _shape(site.get("turbine.curve_ms"), site.get("turbine.curve_mw"))
    planned = _shape(scenario.turbine.curve_ms, scenario.turbine.curve_mw)
    is_same = len(fitted) == len(planned) and np.allclose(fitted, planned)
    return changed if is_same else [*changed, "power curve"]


def _shape(speeds: Any, powers: Any) -> list[float]:
    """Without the rating, which scales the site's production and the replayed alike."""
    return [*(speeds or ()), *(power / rating_of_curve(powers) for power in powers or ())]
