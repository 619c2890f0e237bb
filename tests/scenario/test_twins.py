"""Keys in kg, EUR/kg and kWh/kg."""

from pathlib import Path

import pytest

import ghp
from ghp.scenario.relevance import problem_id
from ghp.scenario.schema import value_of, with_values
from ghp.scenario.twins import TWINS

HOURLY = ("model=hourly", "site=example")
# A kg is 0.03333 MWh.
RIGHT = {
    "hydrogen.mean_per_kg": (5, 150.015),
    "hydrogen.volatility_per_kg": (0.5, 15.0015),
    "hydrogen.max_sale_kg": (3000, 99.99),
    "offtake.price_per_kg": (6, 180.018),
    "offtake.penalty_per_kg": (10, 300.03),
    "offtake.volume_kg": (1000, 33.33),
    "plant.tank_kg": (30_000, 999.9),
    "plant.initial_stock_kg": (100, 3.333),
    "plant.electrolyser_kwh_per_kg": (55.55, 0.6),
    "plant.variable_cost_per_kg": (0.1, 3.0003),
    "rfnbo.premium_per_kg": (2, 60.006),
}


@pytest.mark.parametrize("twin", TWINS)
def test_a_twin_gives_its_key_at_the_lower_heating_value(twin):
    typed, in_mwh = RIGHT[twin]
    scenario = ghp.load_scenario(*HOURLY, "setting=C1_35_3", f"{twin}={typed}")
    assert value_of(scenario, TWINS[twin].key) == pytest.approx(in_mwh, rel=1e-6)
    assert scenario.in_kg
    with pytest.raises(ghp.InputError, match=f"{twin} and {TWINS[twin].key} are one key"):
        ghp.load_scenario(*HOURLY, f"{twin}={typed}", f"{TWINS[twin].key}={in_mwh}")


@pytest.mark.parametrize(
    "bad", ["plant.tank_kg=-1", "plant.electrolyser_kwh_per_kg=0", "offtake.volume_kg=x"]
)
def test_a_bad_twin_is_blamed_in_its_own_spelling(bad):
    with pytest.raises(ghp.InputError, match=f"^{bad.partition('=')[0]} is "):
        ghp.load_scenario(bad)


def test_the_later_layer_wins_in_either_spelling():
    Path("site.yaml").write_text("plant: {tank_kg: 3000}\nhydrogen: {mean: 70}")
    Path("plant.yaml").write_text("plant: {tank_mwh: 400}\nhydrogen: {mean_per_kg: 3.333}")
    both = ("site=site.yaml", "setting=plant.yaml")

    assert ghp.load_scenario("site=site.yaml").plant.tank_mwh == pytest.approx(99.99)
    assert ghp.load_scenario(*both).plant.tank_mwh == 400
    assert ghp.load_scenario(*both).hydrogen.mean == pytest.approx(100)
    assert ghp.load_scenario(*both, "hydrogen.mean=90").hydrogen.mean == 90
    assert with_values(ghp.load_scenario(*both), {"hydrogen.mean": 80}).hydrogen.mean == 80
    Path("plant.yaml").write_text("plant: {tank_mwh: 400, tank_kg: 3}")
    with pytest.raises(ghp.InputError, match=r"plant.yaml: plant.tank_kg and plant.tank_mwh"):
        ghp.load_scenario(*both)


def test_both_spellings_are_one_problem():
    in_kg = ghp.load_scenario("plant.tank_kg=30000")
    assert problem_id(in_kg) == problem_id(ghp.load_scenario(f"plant.tank_mwh={in_kg.plant.tank_mwh}"))


def test_a_swept_twin_is_a_dimension_in_its_own_unit():
    results = ghp.run_sweep(
        "hydrogen.mean_per_kg=1,5", "horizon.days=7", "simulation.replications=0", "cluster=serial"
    )
    assert results.hydrogen_mean_per_kg.values.tolist() == [1, 5]
    assert results.hydrogen_mean_per_kg.units == "EUR/kg"
    assert results.expected_profit[1] > results.expected_profit[0]
