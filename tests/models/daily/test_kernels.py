import pickle
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import ghp
from ghp.models import checkpoints
from ghp.models.daily.decision import State, decide
from ghp.models.daily.lattice.building import build_lattice
from ghp.models.daily.lattice.steps import Steps, count_steps
from ghp.models.daily.policy import solve_lattice
from ghp.scenario.schema import with_values
from tests.models.daily import discrete_dp
from tests.models.daily.enumeration import Enumeration
from tests.models.daily.scenarios import loaded, seeded, small_scenarios


@seeded(300)
@given(small_scenarios())
def test_kernel_equals_plain_enumeration(scenario):
    found = solve_lattice(build_lattice(scenario)).expected_profit
    assert found == pytest.approx(Enumeration(scenario).expected_profit(), rel=1e-10, abs=1e-6)


@seeded(100)
@given(small_scenarios())
def test_kernel_equals_the_rules_of_a_day_on_a_tank_of_many_blocks(scenario):
    scenario = with_values(scenario, {"grid.tank_steps_per_unit": 13, "horizon.days": 3})
    policy = solve_lattice(build_lattice(scenario))
    assert policy.expected_profit == pytest.approx(first_day_by_the_rules(policy), rel=1e-10, abs=1e-6)


@seeded(60)
@given(
    small_scenarios(),
    st.sampled_from([1, 1.03, 1.6]),
    st.sampled_from([0, 1, 3]),
    st.sampled_from([1, 2, 13]),
)
def test_kernel_equals_the_rules_of_a_day_at_every_debt_above_the_cable(scenario, room, fuel_cell, per_unit):
    cable_mw = room * count_steps(scenario).production_levels * scenario.grid.unit_mwh / 24
    values = {
        "plant.cable_mw": cable_mw,
        "plant.fuel_cell_mw": fuel_cell * cable_mw,
        "ppa.volume_mwh": 55 * cable_mw,
    }
    values |= {"plant.tank_mwh": 300, "plant.electrolyser_mw": min(scenario.plant.electrolyser_mw, 8)}
    values |= {"grid.tank_steps_per_unit": per_unit, "horizon.days": 3, "ppa.every_days": 3}
    policy = solve_lattice(build_lattice(with_values(scenario, values)))
    assert policy.lattice.steps.fuel_cell_as_wind
    assert policy.expected_profit == pytest.approx(first_day_by_the_rules(policy), rel=1e-10, abs=1e-6)
    with patch.object(Steps, "fuel_cell_as_wind", False):
        general = solve_lattice(policy.lattice)
    for day in (1, 2):
        np.testing.assert_allclose(policy.values_after(day), general.values_after(day), rtol=1e-10, atol=1e-6)


def first_day_by_the_rules(policy):
    lattice, steps, after = policy.lattice, policy.lattice.steps, policy.values_after(1)
    owed, total = int(lattice.calendar.ppa_units[0]), 0
    for i, j, y in np.ndindex(*after.shape[:2], steps.production_levels):
        prices = lattice.electricity.levels[i], lattice.hydrogen.levels[j]
        state = State(1, *prices, y * steps.unit_mwh, steps.initial_stock, owed)
        chance = lattice.electricity.stationary[i] * lattice.hydrogen.stationary[j] * lattice.production[0, y]
        total += chance * decide(lattice, state, after[i, j]).value
    return total


@pytest.mark.parametrize("fuel_cell_mw", [5, 2])
@pytest.mark.parametrize("volume_mwh", [114, 171], ids=["within the cable", "beyond the cable"])
def test_kernel_equals_the_rules_of_a_day_when_the_fuel_cell_serves_a_large_ppa(volume_mwh, fuel_cell_mw):
    short = loaded("horizon.days=4", "ppa.every_days=2", "grid.electricity_levels=3", "site=paper_fitted")
    values = {"ppa.volume_mwh": volume_mwh, "plant.fuel_cell_mw": fuel_cell_mw, "grid.hydrogen_levels": 1}
    for steps in (1, 31, 32, 33, 50, 64, 199):
        scenario = with_values(short, values | {"plant.initial_stock_mwh": 8.062 * steps})
        policy = solve_lattice(build_lattice(scenario))
        assert policy.lattice.steps.initial_stock == steps * policy.lattice.steps.per_unit
        assert policy.expected_profit == pytest.approx(first_day_by_the_rules(policy), rel=1e-10)


def test_kernel_equals_quantecon():
    policy = ghp.solve(loaded(*discrete_dp.JANUARY, "plant.tank_mwh=100", "grid.electricity_levels=5"))
    theirs = discrete_dp.expected_profit(policy.lattice, discrete_dp.build(policy.lattice))
    assert policy.expected_profit == pytest.approx(theirs, rel=1e-11)


def test_january_without_contracts_has_its_known_value():
    policy = ghp.solve(loaded(*discrete_dp.JANUARY, "plant.tank_mwh=325"))
    assert policy.expected_profit == pytest.approx(37831.62, abs=0.005)


def test_threads_change_no_result():
    scenario = loaded(
        "horizon.days=16", "simulation.replications=15001", "simulation.stock_distribution=true"
    )
    alone, shared = (ghp.simulate(ghp.solve(scenario, threads=count)) for count in (1, 3))
    xr.testing.assert_identical(alone, shared)


@pytest.mark.parametrize("end", ["stop", "ongoing"])
def test_checkpoints_change_no_result(monkeypatch, end):
    scenario = loaded("horizon.days=35", f"horizon.end={end}", "grid.hydrogen_levels=2", "simulation.years=2")
    whole = ghp.solve(scenario)
    monkeypatch.setattr(checkpoints, "VALUE_BUDGET_BYTES", 0)
    cut = ghp.solve(scenario)
    assert (whole.induction.layout.segments, cut.induction.layout.segments) == (1, 6)
    for day in (35, 1, 6, 7, 31, 30):
        np.testing.assert_array_equal(cut.values_after(day), whole.values_after(day))
    with ThreadPoolExecutor(2) as pool:
        for outcome in pool.map(ghp.simulate, [cut, cut, pickle.loads(pickle.dumps(cut))]):
            xr.testing.assert_identical(outcome, ghp.simulate(whole))


def test_ongoing_gain_is_what_one_more_round_adds_to_a_long_horizon():
    steady = (f"wind.shape={[2.5] * 12}", f"wind.scale={[6] * 12}", "setting=D_H2", "plant.tank_mwh=400")
    short, longer = (
        ghp.solve(loaded(*steady, f"horizon.days={days}")).expected_profit for days in (700, 707)
    )
    gain = ghp.solve(loaded(*steady, "horizon.days=7", "horizon.end=ongoing")).expected_profit
    assert gain == pytest.approx(longer - short, abs=0.01)


def test_ongoing_settles_for_a_plant_without_chance():
    """Without wind, a contract of 2.5 units is served from bought power alone."""
    certain = {
        "production.capacity_factors": [[0]] * 12,
        "electricity.volatility": 0,
        "ppa.volume_mwh": 14.25,
    }
    scenario = with_values(loaded("setting=D_H2", "horizon.days=14", "horizon.end=ongoing"), certain)
    assert ghp.solve(scenario).expected_profit == pytest.approx(28.5 * (35 - 41.18 / 0.5), abs=0.01)


def test_a_tank_that_cannot_be_filled_adds_neither_gain_nor_rounds():
    ongoing = ("horizon.days=28", "horizon.end=ongoing", "grid.electricity_levels=3")
    unfilled, alone = (
        ghp.solve(loaded(*ongoing, plant)) for plant in ("plant.electrolyser_mw=0", "setting=E")
    )
    assert unfilled.expected_profit == pytest.approx(alone.expected_profit, abs=0.01)
    assert unfilled.rounds == alone.rounds


@pytest.mark.filterwarnings("ignore:rounding plant.tank_mwh")
def test_a_limit_typed_as_huge_acts_as_none():
    keys = ("plant.cable_mw", "plant.electrolyser_mw", "plant.fuel_cell_mw", "hydrogen.max_sale_mwh")
    small = loaded("horizon.days=9", "plant.tank_mwh=200", "electricity.mean=5", "simulation.replications=20")
    ample, endless = (
        ghp.simulate(ghp.solve(with_values(small, dict.fromkeys(keys, size)))) for size in (1e4, 1e30)
    )
    assert endless.expected_profit.item() == pytest.approx(ample.expected_profit.item(), rel=1e-12)
    assert endless.profit_mean.item() == pytest.approx(ample.profit_mean.item(), rel=1e-12)
