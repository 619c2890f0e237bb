"""What an investor should know before trusting a case's figures."""

from collections.abc import Callable, Iterator

from ghp.analysis.investment.cases import DAYS_PER_YEAR, USABLE, Cases
from ghp.analysis.investment.costs import Costs
from ghp.scenario.schema import Scenario, value_of

_MOST_CAPACITY_LOST = 0.06 + 1e-9
_BATTERY_ROUND_TRIP = 0.75


def caveats(cases: Cases, costs: Costs, defaults: Costs) -> Iterator[str]:
    """One sentence or two for each kind, about the first case of that kind."""
    checks: list[Callable[[Scenario], str]] = [_part_year, _free_stock, _added_wind]
    if costs.wind_farm == defaults.wind_farm:
        checks.append(_other_farm)
    if (costs.electrolyser, costs.fuel_cell) == (defaults.electrolyser, defaults.fuel_cell):
        checks.append(_battery)
    count = len(cases.scenarios)
    for messages in (*(map(check, cases.scenarios) for check in checks), _unused_capacity(cases)):
        if found := list(filter(None, messages)):
            share = f"in {len(found):,} of {count:,} cases, " if len(found) < count else ""
            yield share + found[0] + (" The figures are those of the first." if len(set(found)) > 1 else "")


def _part_year(scenario: Scenario) -> str:
    days = scenario.horizon.days
    years = round(days / DAYS_PER_YEAR)
    # 52 weeks and a leap year both pass for a year.
    if abs(days - years * DAYS_PER_YEAR) <= years:
        return ""
    return (
        f"horizon.days={days} is not a whole number of years. Its profit is scaled by {DAYS_PER_YEAR}/{days} "
        "to a year, although the seasons differ. Use horizon.days=364."
    )


def _free_stock(scenario: Scenario) -> str:
    stock = scenario.plant.initial_stock_mwh
    if not stock or scenario.horizon.end == "ongoing":
        return ""
    return (
        f"plant.initial_stock_mwh={stock:g} is free hydrogen that horizon.end=stop counts anew in every "
        "horizon, so the storage looks better than it is. Use horizon.end=ongoing, or start empty."
    )


def _unused_capacity(cases: Cases) -> Iterator[str]:
    for scenario, lost in zip(cases.scenarios, cases.capacity_lost(), strict=True):
        if lost.max() > _MOST_CAPACITY_LOST:
            key = list(USABLE)[lost.argmax()]
            yield (
                f"{key}={value_of(scenario, key):g} is charged in full, but the lattice could use only "
                f"{1 - lost.max():.0%} of it, so the storage looks worse than it is. "
                "Raise grid.tank_steps_per_unit."
            )


def _added_wind(scenario: Scenario) -> str:
    if scenario.grid.production_rounding != "up":
        return ""
    return (
        "grid.production_rounding=up, as in site=paper_fitted, adds about half a unit of wind a day, "
        "so the plant looks better than it is. Do not invest on it."
    )


def _other_farm(scenario: Scenario) -> str:
    if scenario.production.capacity_factors is None:
        return ""
    return (
        "production is given by capacity factors, but the farm is charged as onshore wind. "
        "For a solar or hybrid farm, set the keys of costs.wind_farm."
    )


def _battery(scenario: Scenario) -> str:
    plant = scenario.plant
    round_trip = plant.electrolyser_efficiency * plant.fuel_cell_efficiency
    if round_trip < _BATTERY_ROUND_TRIP or scenario.hydrogen.sales != "none" or not plant.tank_mwh:
        return ""
    return (
        f"a round trip of {round_trip:.0%} suggests a battery, but it is charged as hydrogen equipment. "
        "Set the keys of costs.electrolyser, costs.tank and costs.fuel_cell."
    )
