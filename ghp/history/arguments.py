"""What a backtest and the advice both take from their caller: a scenario, and plain numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from ghp.errors import InputError, warn
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from ghp.scenario.composing.composer import ConfigDir, chosen_site, load_scenario
from ghp.scenario.composing.overrides import scenario_key
from ghp.scenario.relevance import no_effect, unused_keys
from ghp.scenario.schema import Scenario, with_values
from ghp.units import HOURS_PER_DAY, KG_PER_MWH

if TYPE_CHECKING:
    from ghp.calibration.site import Site

_MOST_ABOVE_RATING = 1.01
_LARGEST = 1e9
# Real wind passes these, whatever the policy was made from.
_USED_BY_REAL_WIND = ("turbine.", "wind.")


class Setup(NamedTuple):
    """A scenario, and what is known of its site. A bare Scenario tells nothing of that."""

    scenario: Scenario
    site: Mapping[str, Any]  # its own values, by key
    fit: Mapping[str, Any]  # the periods on which it was fitted, and its clock


def setup_of(
    given: Sequence[str | Scenario | Site], config_dir: ConfigDir, unused: Mapping[str, str]
) -> Setup:
    """`unused` gives the reason why overrides that start with each text have no effect here."""
    overrides = [part for part in given if isinstance(part, str)]
    others = [part for part in given if not isinstance(part, str)]
    if len(given) == 1 and isinstance(given[0], Scenario):
        return Setup(given[0], {}, {})
    if others:
        setup = _at_fitted_site(others, overrides, config_dir)
    else:
        scenario = load_scenario(*overrides, config_dir=config_dir)
        site = chosen_site(*overrides, config_dir=config_dir)
        setup = Setup(scenario, site.values, site.provenance) if site else Setup(scenario, {}, {})
    reasons = {**unused, "simulation.": "nothing is simulated"}
    for override in overrides:
        key = scenario_key(override.lstrip("+").partition("=")[0])
        if reason := next(
            (reasons[start] for start in reasons if override.lstrip("+").startswith(start)), ""
        ):
            warn(f"{override} has no effect: {reason}.")
        elif key in unused_keys(setup.scenario) and not key.startswith(_USED_BY_REAL_WIND):
            warn(no_effect(key, setup.scenario))
    return setup


def _at_fitted_site(given: Sequence[object], overrides: Sequence[str], config_dir: ConfigDir) -> Setup:
    from ghp.calibration.site import Site

    if len(given) > 1 or not isinstance(site := given[0], Site):
        raise InputError(
            f"the positional arguments include {', '.join(type(part).__name__ for part in given)}, "
            "but must be one Scenario alone, or overrides such as 'setting=B7' with at most one site from "
            "ghp.calibrate. Give the others by keyword."
        )
    if config_dir is not None:
        raise InputError("with config_dir, save the site and name it as 'site=FILE.yaml'.")
    return Setup(site.scenario(*overrides), site.values, site.fit)


def number(value: object, name: str, unit: str, least: float = -math.inf) -> float:
    found = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (found >= least and abs(found) < _LARGEST):
        allowed = "a finite number" if least == -math.inf else f"a number, {least:g} or more"
        raise InputError(f"{name} is {value!r}, but must be {allowed} and under a billion in size ({unit}).")
    return found


def sells_on_market(scenario: Scenario, hydrogen_price: object) -> bool:
    """Warns of a hydrogen price that was given in vain."""
    if not (on_market := scenario.hydrogen.on_market) and hydrogen_price is not None:
        warn(f"the hydrogen price has no effect, since hydrogen.sales is {scenario.hydrogen.sales}.")
    return on_market


def at_constant_hydrogen_price(scenario: Scenario, price: float) -> Scenario:
    return with_values(scenario, {"hydrogen.mean": price, "hydrogen.volatility": 0})


def without_hydrogen_prices(scenario: Scenario, lacking: str, options: str) -> Scenario:
    """The scenario to follow where no hydrogen price is given, which is then `hydrogen.mean`.

    Hours of power prices say much without it. One decision for a whole day turns on it, and is refused.
    """
    hydrogen = scenario.hydrogen
    if not (hydrogen.on_market and hydrogen.volatility):
        return scenario
    need = f"hydrogen.sales={hydrogen.sales} needs {lacking}"
    remedy = f"Give {options}, or a setting without market sales, such as setting=D_H2."
    if model_of(scenario).steps_per_day(scenario) == 1:
        raise InputError(f"{need}. {remedy}")
    mean = f"{hydrogen.mean:.2f} EUR/MWh ({hydrogen.mean / KG_PER_MWH:.2f} EUR/kg)"
    warn(f"{need}, so hydrogen.mean is taken as a constant price: {mean}. {remedy}")
    return at_constant_hydrogen_price(scenario, hydrogen.mean)


def check_solar(scenario: Scenario, option: str, *, is_given: bool, is_needed: bool) -> None:
    """A meter's production may include the park's. The wind's cannot."""
    park = scenario.solar.mw
    if is_given and not park:
        raise InputError(
            f"{option} gives a solar park's output, but solar.mw is 0. Set it to the park's rating."
        )
    if park and not is_given:
        lack = f"solar.mw is {park:g}, but the park's output is not given"
        if is_needed:
            raise InputError(f"{lack}. Give it with {option}, or set solar.mw=0.")
        warn(f"{lack}, so the production is taken to include it. If it does not, give it with {option}.")


def warn_above_rating(scenario: Scenario, days: RealDays) -> None:
    production_mwh, most = (
        days.production_mwh.max(),
        days.step_hours * (scenario.turbine.farm_mw + scenario.solar.mw),
    )
    if production_mwh > _MOST_ABOVE_RATING * most:
        span = {HOURS_PER_DAY: "a day", 1.0: "an hour"}.get(days.step_hours, "a step")
        warn(
            f"{span}'s production of {production_mwh:,.1f} MWh is more than the {most:,.1f} that the "
            "farm's rating allows. It counts in full, but check its unit, turbine.count and turbine.rated_mw."
        )
