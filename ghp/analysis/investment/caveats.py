"""What an investor should know before trusting a case's figures."""

from collections.abc import Callable, Iterator, Sequence

from ghp.analysis.investment.costs import Costs
from ghp.models.daily.lattice.steps import AUTO_MOST_LOSS, TOLERANCE, count_steps, rounding_losses
from ghp.scenario.schema import Scenario, value_of

DAYS_PER_YEAR = 365
STORAGE_KEYS = ("plant.electrolyser_mw", "plant.tank_mwh", "plant.fuel_cell_mw")
_BATTERY_ROUND_TRIP = 0.75


def caveats(scenarios: Sequence[Scenario], costs: Costs, defaults: Costs) -> Iterator[str]:
    """One sentence or two for each kind, about the first case of that kind."""
    checks: list[Callable[[Scenario], str]] = [_part_year, _free_stock, _unused_capacity, _added_wind]
    if costs.wind_farm == defaults.wind_farm:
        checks.append(_other_farm)
    if (costs.electrolyser, costs.fuel_cell) == (defaults.electrolyser, defaults.fuel_cell):
        checks.append(_battery)
    for check in checks:
        if found := list(filter(None, map(check, scenarios))):
            share = f"in {len(found):,} of {len(scenarios):,} cases, " if len(found) < len(scenarios) else ""
            yield share + found[0] + (" The figures are those of the first." if len(set(found)) > 1 else "")


def capacity_lost(scenario: Scenario) -> tuple[float, str]:
    """The largest share of a part of the storage that the lattice leaves unused, and that part's key."""
    losses = rounding_losses(scenario, count_steps(scenario).per_unit)
    return max((losses.get(key, 0.0), key) for key in STORAGE_KEYS)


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


def _unused_capacity(scenario: Scenario) -> str:
    lost, key = capacity_lost(scenario)
    if lost <= AUTO_MOST_LOSS + TOLERANCE:
        return ""
    return (
        f"{key}={value_of(scenario, key):g} is charged in full, but the lattice could use only "
        f"{1 - lost:.0%} of it, so the storage looks worse than it is. Raise grid.tank_steps_per_unit."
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
