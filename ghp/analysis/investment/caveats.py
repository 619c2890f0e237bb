"""What an investor should know before trusting a case's figures."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from ghp.analysis.investment.cases import DAYS_PER_YEAR, USABLE, Cases, Operation, ratio
from ghp.analysis.investment.cost_choices import default_costs
from ghp.analysis.investment.costs import COST_KEYS, STORAGE_PARTS, Costs, cost_values
from ghp.errors import InputError
from ghp.scenario.composing.composer import load_scenario
from ghp.scenario.relevance import unused_keys
from ghp.scenario.schema import Scenario, value_of
from ghp.scenario.twins import TWIN_OF
from ghp.wording import summarised

_MOST_CAPACITY_LOST = 0.06 + 1e-9
_MOST_UNSOLD = 0.02
_BATTERY_ROUND_TRIP = 0.75
# A capacity factor that no farm with much sun in it reaches over a whole day.
_WINDY_DAY = 0.8
# By a key's last word, or else its unit. Other values, but for 0, are more often a slip of unit than meant.
_USUAL = {
    "discount_rate": (0, 0.3),
    "fixed_om": (0, 0.2),
    "degradation": (0, 0.02),
    "life_hours": (1000, np.inf),
    "EUR": (1000, np.inf),
    "EUR/year": (1000, np.inf),
    "EUR/kW": (20, 20_000),
    "EUR/kWh": (0.1, 1000),
    "EUR/MWh": (0.1, 100),
    "EUR/kg": (0, 15),
}


def require_simulation(operation: Operation, combinations: Sequence[Costs]) -> None:
    if (solved_only := int(np.isnan(operation.wind_mwh).sum())) == 0:
        return
    for costs in combinations:
        for key in costs.storage_keys_by_use() + ["costs.wind_farm.variable_om"] * (
            costs.wind_farm.variable_om > 0
        ):
            raise InputError(
                f"{key} needs simulated volumes and running hours, which {solved_only:,} of "
                f"{len(operation.gain):,} cases lack. Sweep them with simulation.replications above 0."
            )


def caveats(cases: Cases, operation: Operation, combinations: Sequence[Costs]) -> list[str]:
    """Each kind once."""
    done, defaults = cases.done, default_costs()
    unfinished = f"{(~done).sum():,} of {done.size:,} cases are pending or failed, and get no figures."
    checks: list[Callable[[Scenario], str]] = [_part_year, _free_stock, _added_wind]
    if any(costs.wind_farm.investment == defaults.wind_farm.investment for costs in combinations):
        checks.append(_other_farm)
    at_default = [
        part
        for part in STORAGE_PARTS
        if any(
            getattr(costs, part).investment == getattr(defaults, part).investment for costs in combinations
        )
    ]
    if at_default:
        checks.append(partial(_battery, parts=at_default))
    unsold = ratio(cases.stored("final_stock"), cases.stored("hydrogen_made"))
    by_case = (
        filter(
            None,
            [
                *(check(scenario) for check in checks),
                _unused_capacity(scenario, lost),
                _premium_on_stock(scenario, share),
            ],
        )
        for scenario, lost, share in zip(cases.scenarios, cases.capacity_lost(), unsold, strict=True)
    )
    of_costs = (doubt for costs in combinations for doubt in _doubtful_costs(costs, cases, operation))
    return [*([] if done.all() else [unfinished]), *dict.fromkeys(of_costs), *summarised(by_case)]


def _doubtful_costs(costs: Costs, cases: Cases, operation: Operation) -> Iterator[str]:
    for name, value in cost_values(costs).items():
        unit = COST_KEYS[name].unit
        least, most = _USUAL.get(name.rpartition(".")[2]) or _USUAL.get(unit, (0, np.inf))
        if value and not least <= value <= most:
            period = "per 1,000 hours" if name.endswith("degradation") else "a year"
            reading = f"is in {unit}" if unit else f"means {value:.0%} {period}"
            yield f"{name}={value:.15g} {reading}. Is that meant?"
    stack = costs.stack
    if stack.investment and not stack.life_hours:
        yield "costs.stack.investment is never paid, as a stack lasts for ever. Set costs.stack.life_hours."
    if stack.life_hours and not stack.investment:
        yield "costs.stack.life_hours brings new stacks free of charge. Set costs.stack.investment."
    if (stack.life_hours or stack.degradation) and np.isnan(cases.stored("running_hours")).any():
        yield (
            "costs.stack counts full-load hours here, as these results have no running hours. At part load "
            "a stack wears sooner than that. model=hourly counts them."
        )
    price = sum(getattr(operation, part) * getattr(costs, part).investment for part in STORAGE_PARTS)
    if np.any((operation.electrolyser > 0) & (price < costs.grant)):
        yield (
            f"costs.grant={costs.grant:.15g} is more than the storage costs in some or all cases, so those "
            "look better than they are. Every size gets the same grant."
        )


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
    if not scenario.plant.initial_stock_mwh or scenario.horizon.end == "ongoing":
        return ""
    return (
        f"{_as_given(scenario, 'plant.initial_stock_mwh')} is free hydrogen that horizon.end=stop counts "
        "anew in every horizon, so the storage looks better than it is. Use horizon.end=ongoing, or start "
        "empty."
    )


def _premium_on_stock(scenario: Scenario, unsold_share: float) -> str:
    is_paid = scenario.rfnbo.premium > 0 and scenario.hydrogen.sales != "none"
    if not (is_paid and scenario.horizon.end == "stop" and unsold_share > _MOST_UNSOLD):
        return ""
    return (
        f"{_as_given(scenario, 'rfnbo.premium')} is paid as hydrogen is made, but {unsold_share:.0%} of it "
        "is left unsold under horizon.end=stop, so the storage looks better than it is. Use "
        "horizon.end=ongoing."
    )


def _unused_capacity(scenario: Scenario, lost: np.typing.NDArray[np.float64]) -> str:
    if lost.max() <= _MOST_CAPACITY_LOST:
        return ""
    return (
        f"{_as_given(scenario, list(USABLE)[lost.argmax()])} is charged in full, but the lattice could use "
        f"only {1 - lost.max():.0%} of it, so the storage looks worse than it is. Raise "
        "grid.tank_steps_per_unit."
    )


def _as_given(scenario: Scenario, key: str) -> str:
    name = TWIN_OF[key] if key in TWIN_OF and value_of(scenario, TWIN_OF[key]) is not None else key
    return f"{name}={value_of(scenario, name):g}"


def _added_wind(scenario: Scenario) -> str:
    if scenario.grid.production_rounding != "up" or "grid.production_rounding" in unused_keys(scenario):
        return ""
    return (
        "grid.production_rounding=up, as in site=paper_fitted, adds about half a unit of wind a day, "
        "so the plant looks better than it is. Do not invest on it."
    )


@cache
def _default_wind_scale() -> tuple[float, ...]:
    return load_scenario().wind.scale


def _other_farm(scenario: Scenario) -> str:
    days = scenario.production.capacity_factors
    # Hourly wind is fitted as capacity factors too, but its site has wind laws of its own beside them.
    if days is None or max(map(max, days)) > _WINDY_DAY or scenario.wind.scale != _default_wind_scale():
        return ""
    return (
        "production is given by capacity factors, but the farm is charged as onshore wind. "
        "For a solar or hybrid farm, set the keys of costs.wind_farm."
    )


def _battery(scenario: Scenario, parts: Sequence[str]) -> str:
    plant = scenario.plant
    if plant.round_trip < _BATTERY_ROUND_TRIP or scenario.hydrogen.sales != "none" or not plant.tank_mwh:
        return ""
    return (
        f"a round trip of {plant.round_trip:.0%} suggests a battery, but it is charged as hydrogen "
        f"equipment. Set {' and '.join(f'costs.{part}.investment' for part in parts)}."
    )
