"""What a case will cost and what its user should know, before it runs and without loading the kernels."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ghp.models.checkpoints import days_to_keep
from ghp.models.compiled.padding import WIDTH
from ghp.models.horizon_end import TYPICAL_ROUNDS
from ghp.models.hourly.layout import CHAIN_BYTES, Layout, auto_tank_steps, lay_out
from ghp.models.hourly.record.days import Years, chosen_years, count_slots, require_solar, seasons_of
from ghp.models.hourly.record.seasons import PLACES, Seasons
from ghp.models.hourly.variables import SIZES, hourly_variables
from ghp.models.interface import Assessment
from ghp.scenario.schema import Scenario

# Rough, and used to order and batch cases and for a dry run.
_SECONDS_PER_CASE = 4e-3
_SECONDS_PER_DATE = 4e-5
_SECONDS_PER_LISTED_SLOT = 3e-7
_SECONDS_PER_SLOT = 2e-8
_SECONDS_PER_MOVE = 1e-10
_SECONDS_PER_PRODUCT = 4e-11
_SECONDS_PER_SIMULATED_MOVE = 1.5e-9

_YEARS_DIFFER = 0.5
_DAYS_FOR_A_YEAR = 90
_FEWEST_IN_A_POOL = 5
_COARSE = 3  # times fewer tank steps than auto takes


def assess(scenario: Scenario, first_place: int = 0) -> Assessment:
    """Raises InputError for a record that cannot serve the scenario."""
    years, seasons, simulation = chosen_years(scenario), seasons_of(scenario), scenario.simulation
    require_solar(scenario, years.record)
    slots, layout = count_slots(scenario, years.record.price.shape[1]), lay_out(scenario)
    smallest, pool, used = _pools(seasons, first_place, min(scenario.horizon.days, PLACES))
    kept = days_to_keep(
        scenario.horizon.days, 8 * pool * math.prod(layout.day_shape), simulation.replications > 0
    )
    stock_levels = {"stock_level": layout.top + 1} if simulation.stock_distribution else {}
    return Assessment(
        warnings=(*_years_differ(scenario, years), *_small_pool(seasons, smallest), *_coarse_tank(scenario)),
        seconds=_seconds(scenario, layout, slots, pool, used, kept),
        bytes_by_remedy=_bytes_by_remedy(scenario, layout, slots, pool, used, kept),
        variables=hourly_variables(simulation.stock_distribution),
        sizes={"day": scenario.horizon.days} | stock_levels | SIZES,
        settled={"grid.tank_steps": layout.top, "record.season_days": seasons.season_days},
    )


@lru_cache(maxsize=256)
def _pools(seasons: Seasons, first_place: int, days: int) -> tuple[int, int, int]:
    """The days in the smallest and the largest of the horizon's pools, and in all of them."""
    seasons.require_pools(places := (first_place + np.arange(days)) % PLACES)
    sizes, used = seasons.sizes[places], np.concatenate([seasons.pools[place] for place in places])
    return int(sizes.min()), int(sizes.max()), len(np.unique(used))


def _seconds(scenario: Scenario, layout: Layout, slots: int, pool: int, used: int, kept: int) -> float:
    simulation, days = scenario.simulation, scenario.horizon.days
    moves = layout.typical_passes
    levels = layout.hydrogen_levels
    one_day = slots * (_SECONDS_PER_SLOT + _SECONDS_PER_MOVE * layout.width * moves)
    expecting = _SECONDS_PER_DATE + _SECONDS_PER_PRODUCT * pool * (pool + levels) * math.prod(
        layout.day_shape
    )
    solving = expecting + pool * levels * one_day
    simulating = (
        2 * expecting
        + min(pool * levels, simulation.replications) * one_day
        + (simulation.replications + WIDTH * pool) * slots * moves * _SECONDS_PER_SIMULATED_MOVE
        + (solving if kept < days else 0)
    )
    rounds = TYPICAL_ROUNDS if scenario.horizon.end == "ongoing" else 1
    years = simulation.years + rounds - 1 if simulation.replications else 0
    return (
        _SECONDS_PER_CASE
        + _SECONDS_PER_LISTED_SLOT * used * slots
        + days * (rounds * solving + years * simulating)
    )


def _bytes_by_remedy(
    scenario: Scenario, layout: Layout, slots: int, pool: int, used: int, kept: int
) -> dict[str, int]:
    simulation, days = scenario.simulation, scenario.horizon.days
    values = 8 * pool * math.prod(layout.day_shape) * (kept + days // kept + 8)
    rows = 8 * layout.hydrogen_levels * (slots + 1) * layout.states * (layout.width + layout.margin)
    landings = 8 * used * slots * layout.states * (layout.landing_width + layout.dry_width)
    # Corners, and for a simulation its tally and ledger.
    by_slot = 16 * layout.most_corners + (500 if simulation.replications else 100)
    chain = min(8 * pool * pool * PLACES, CHAIN_BYTES) + 32 * pool * pool
    return {
        "lower grid.tank_steps, grid.hydrogen_levels, record.season_days or horizon.days": values
        + rows
        + landings,
        "choose fewer record.years, lower record.season_days or raise grid.slot_hours": used * slots * by_slot
        + chain,
        "lower simulation.replications or simulation.years": simulation.replications
        * (60 + 32 * simulation.years),
        "set simulation.stock_distribution=false, or lower grid.tank_steps or horizon.days": (
            32 * days * layout.width if simulation.stock_distribution else 0
        ),
    }


def _years_differ(scenario: Scenario, years: Years) -> Iterator[str]:
    means = {
        year: mean for year, (days, mean) in years.days_and_mean_price.items() if days >= _DAYS_FOR_A_YEAR
    }
    if scenario.record.mean_price is not None or len(means) < 2:
        return
    cheapest, dearest = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if means[dearest] - means[cheapest] > _YEARS_DIFFER * abs(means[cheapest]):
        yield (
            f"the record's years differ by more than half in their mean price: {means[cheapest]:.0f} "
            f"EUR/MWh in {cheapest}, and {means[dearest]:.0f} in {dearest}. The model mixes their days, so "
            "storage seems to earn more than it can. Choose like years with record.years, or level them "
            "with record.mean_price."
        )


def _small_pool(seasons: Seasons, smallest: int) -> Iterator[str]:
    if smallest < _FEWEST_IN_A_POOL:
        yield (
            f"with record.season_days={seasons.season_days}, some dates draw on only {smallest} of the "
            "record's days. The policy then all but knows what comes, and earns too much. Raise "
            "record.season_days."
        )


def _coarse_tank(scenario: Scenario) -> Iterator[str]:
    typed, plant = scenario.grid.tank_steps, scenario.plant
    if typed != "auto" and plant.tank_mwh and _COARSE * typed <= auto_tank_steps(plant):
        yield (
            f"grid.tank_steps={typed} is coarse for this tank, so the expected profit is likely too low. "
            f"grid.tank_steps=auto takes {auto_tank_steps(plant)}."
        )
