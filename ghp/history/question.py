"""What a backtest and the advice both take from their caller: a scenario, and plain numbers."""

import math
from collections.abc import Sequence
from numbers import Real

from ghp.errors import InputError, warn
from ghp.model.steps import HOURS_PER_DAY
from ghp.scenario.compose import ConfigDir, load_scenario
from ghp.scenario.schema import KWH_PER_KG, Scenario

KG_PER_MWH = 1000 / KWH_PER_KG
# Under this, a price per MWh is under 0.5 EUR/kg, and more likely a price per kg.
_LEAST_LIKELY_HYDROGEN_PRICE = 15
_MOST_ABOVE_RATING = 1.01
_LARGEST = 1e9


def overrides_in(given: Sequence[object]) -> list[str] | None:
    """The overrides, or None for a ready Scenario."""
    if len(given) == 1 and isinstance(given[0], Scenario):
        return None
    if not all(isinstance(part, str) for part in given):
        raise InputError(
            f"the positional arguments are {', '.join(type(part).__name__ for part in given)}, but must be "
            "overrides such as 'setting=B7', or one Scenario. Give the others by keyword."
        )
    return [str(part) for part in given]


def scenario_of(given: Sequence[str | Scenario], config_dir: ConfigDir, unused: dict[str, str]) -> Scenario:
    """`unused` gives the reason why overrides that start with each text have no effect here."""
    overrides = overrides_in(given)
    if overrides is None:
        assert isinstance(given[0], Scenario)
        return given[0]
    scenario = load_scenario(*overrides, config_dir=config_dir)
    for override in overrides:
        for start, reason in (unused | {"simulation.": "nothing is simulated"}).items():
            if override.lstrip("+").startswith(start):
                warn(f"{override} has no effect: {reason}.")
    return scenario


def number(value: object, name: str, unit: str, least: float = -math.inf) -> float:
    found = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (found >= least and abs(found) < _LARGEST):
        allowed = "a finite number" if least == -math.inf else f"a number, {least:g} or more"
        raise InputError(f"{name} is {value!r}, but must be {allowed} and under a billion in size ({unit}).")
    return found


def stated_hydrogen_price(value: object) -> float:
    price = number(value, "the hydrogen price", "EUR/MWh")
    if 0 < price < _LEAST_LIKELY_HYDROGEN_PRICE:
        warn(
            f"the hydrogen price is taken as {price:g} EUR/MWh. If you mean EUR/kg, "
            f"that is {price * KG_PER_MWH:.0f} EUR/MWh."
        )
    return price


def warn_above_rating(scenario: Scenario, production_mwh: float) -> None:
    most = HOURS_PER_DAY * scenario.turbine.farm_mw
    if production_mwh > _MOST_ABOVE_RATING * most:
        warn(
            f"a day's production of {production_mwh:,.1f} MWh is more than the {most:,.1f} that the "
            "farm's rating allows. It counts in full, but check its unit, turbine.count and turbine.rated_mw."
        )
