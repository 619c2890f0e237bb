import re

import numpy as np
import pytest
from scipy import integrate, special, stats

import ghp
from ghp.models.daily.figures import figures_of
from ghp.models.daily.lattice.building import build_lattice
from ghp.models.daily.lattice.production import lower_gamma
from ghp.models.daily.lattice.steps import count_steps
from ghp.models.daily.policy import solve_lattice
from ghp.models.price_chain import price_chain
from ghp.models.solving import assess
from ghp.models.wind_power import farm_power_mw
from ghp.scenario.model_keys import FOREIGN_KEYS
from ghp.scenario.relevance import problem_id, unused_keys
from ghp.scenario.schema import KEYS, value_of, with_values
from ghp.scenario.twins import TWINS
from tests.models.daily.scenarios import loaded

# Starts above 0, and falls again in a storm.
TABULATED = {
    "turbine.rated_mw": None,
    "turbine.curve_ms": [3, 6, 11, 14, 20],
    "turbine.curve_mw": [0.4, 1, 5, 5, 2],
}


def changed(values, *overrides):
    return with_values(loaded(*overrides), values)


@pytest.mark.parametrize(("persistence", "size"), [(0.873, 11), (-0.5, 2), (0.999, 101)])
def test_price_chain_keeps_mean_variance_and_autocorrelation(persistence, size):
    chain = price_chain(40.0, persistence, 5.0, size)
    away = chain.levels - 40
    np.testing.assert_allclose(chain.stationary @ chain.transition, chain.stationary, atol=1e-14)
    np.testing.assert_allclose(chain.transition @ away, persistence * away, atol=1e-9)
    assert chain.stationary @ away**2 == pytest.approx(25 / (1 - persistence**2))


def test_power_follows_the_cubic_curve_at_the_hub():
    scenario = changed({"wind.shear_exponent": 0.5, "turbine.hub_height_m": 40, "turbine.count": 2})
    expected = [0, 9 * (8**3 - 27) / (13**3 - 27), 9, 0, np.nan]
    np.testing.assert_allclose(farm_power_mw(scenario, [1, 4, 10, 13, np.nan]), expected)


@pytest.mark.parametrize("values", [{}, TABULATED, {"turbine.cut_in_ms": 0, "turbine.cut_out_ms": 13}])
def test_production_law_agrees_with_numerical_integration(values):
    scenario = changed(values)
    wind = stats.weibull_min(scenario.wind.shape[0], scale=scenario.wind.scale[0])
    units = 24 * farm_power_mw(scenario, wind.ppf((np.arange(400_000) + 0.5) / 400_000)) / 5.7
    unbiased = build_lattice(scenario).production[0]
    shared_out = [np.maximum(1 - abs(units - level), 0).mean() for level in range(len(unbiased))]
    np.testing.assert_allclose(unbiased, shared_out, atol=1e-5)
    up = build_lattice(with_values(scenario, {"grid.production_rounding": "up"})).production[0]
    np.testing.assert_allclose(up, np.bincount(np.ceil(units).astype(int)) / len(units), atol=1e-5)


def test_unbiased_rounding_keeps_the_mean_production():
    scenario = loaded()
    wind, hub = stats.weibull_min(3.144, scale=5.142), 12.5**0.086
    mean_mw, _ = integrate.quad(
        lambda v: farm_power_mw(scenario, v) * wind.pdf(v), 3 / hub, 25 / hub, points=[13 / hub]
    )
    july = build_lattice(scenario).production[6]
    assert july @ np.arange(len(july)) * 5.7 == pytest.approx(24 * mean_mw, rel=1e-9)


def test_measured_production_replaces_the_wind():
    scenario = changed({"production.capacity_factors": [[0, 0.3125, 0.5, 1]] * 12, "grid.unit_mwh": 27})
    np.testing.assert_allclose(build_lattice(scenario).production[3], np.array([4, 3, 5, 0, 4]) / 16)
    up = with_values(scenario, {"grid.production_rounding": "up"})
    np.testing.assert_allclose(build_lattice(up).production[3], [0.25, 0, 0.5, 0, 0.25])


def test_a_contract_off_the_lattice_keeps_its_running_total():
    calendar = build_lattice(loaded("ppa.volume_mwh=14.25", "ppa.every_days=2", "horizon.days=8")).calendar
    assert calendar.ppa_units.tolist() == [3, 3, 2, 2, 3, 3, 2, 2]


def test_auto_takes_the_coarsest_tank_that_loses_little():
    assert count_steps(loaded()).per_unit == 1
    # 0.9 MW makes 1.89 steps a day at one step per unit; 9 of 9.47 is the first loss under 6%.
    assert count_steps(loaded("plant.electrolyser_mw=0.9")).per_unit == 5


def test_a_costly_rounding_warns_with_the_value_that_mends_it():
    coarse = ("plant.electrolyser_mw=0.9", "horizon.days=7")
    with pytest.warns(ghp.GhpWarning, match=r"47% of plant.electrolyser_mw=0.9.*tank_steps_per_unit=5"):
        policy = ghp.solve(loaded(*coarse, "grid.tank_steps_per_unit=1"))
    assert ghp.simulate(policy).usable_electrolyser.item() == pytest.approx(0.475)
    assert not assess(loaded(*coarse, "grid.tank_steps_per_unit=5")).warnings


def test_more_turbines_on_the_same_cable_warn():
    assert any(
        "plant.cable_mw=5 is under half" in text for text in assess(loaded("turbine.count=3")).warnings
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"plant.tank_mwh": 0.1}, "plant.tank_mwh is 0.1, which rounds to nothing"),
        ({"plant.electrolyser_mw": 0.001}, "plant.electrolyser_mw is 0.001, which rounds to nothing"),
        ({"grid.unit_mwh": 0.001}, "GB of memory, but"),
        ({"plant.tank_mwh": 1e300}, "raise grid.unit_mwh"),
        ({"simulation.replications": 10**12}, "lower simulation.replications"),
        ({"electricity.mean": 1e308, "horizon.days": 2}, "overflows"),
        ({"plant.round_trip_efficiency": 50}, "plant.round_trip_efficiency is 50, but must be a fraction"),
        ({"plant.tank_mwh": True}, "plant.tank_mwh is true"),
        ({"plant.initial_stock_mwh": 5000}, "at most plant.tank_mwh"),
        ({"wind.shape": [2] * 11}, "(11 values), but must be a list of 12"),
        ({"hydrogen.sales": "offtake"}, "offtake.volume_mwh has no value"),
        ({"horizon.end": "ongoing", "horizon.days": 365}, "multiple of ppa.every_days"),
        ({"turbine.rated_ms": 2}, "must rise in that order"),
        (TABULATED | {"turbine.rated_mw": 4.5}, "turbine.curve_mw peaks at 5"),
        (TABULATED | {"turbine.curve_ms": [3, 6, 6, 14, 20]}, "goes from 6 to 6"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:.*window never closes")
def test_a_scenario_that_cannot_work_is_refused_with_its_cause(values, message):
    with pytest.raises(ghp.InputError, match=re.escape(message)):
        ghp.solve(changed(values))


def test_the_incomplete_gamma_function_equals_scipys():
    orders, limits = np.meshgrid(
        [1.001, 1.4, 2.2, 11, 31], [0, 1e-30, 1e-3, 0.7, 5, 39, 60, 140, 1e9, np.inf]
    )
    for order, x in zip(orders.reshape(-1, 1), limits.reshape(-1, 1), strict=True):
        assert lower_gamma(order, x) == pytest.approx(
            special.gamma(order) * special.gammainc(order, x), rel=1e-13
        )


@pytest.mark.parametrize(
    ("overrides", "values"),
    [
        (["setting=A"], {"hydrogen.volatility": 0, "electricity.volatility": 0} | TABULATED),
        (["setting=C1_35_3"], {"ppa.volume_mwh": 0, "production.capacity_factors": [[0.1, 0.7]] * 12}),
        (["setting=D_H2"], {}),
        (["setting=E"], {}),
    ],
)
def test_keys_called_unused_change_no_figure(overrides, values):
    def figures(scenario):
        return figures_of(solve_lattice(build_lattice(scenario)))

    scenario = changed(values, *overrides, "horizon.days=9", "simulation.replications=30")
    for name in unused_keys(scenario) - {*FOREIGN_KEYS["daily"].refused, *TWINS, "record.file"}:
        old = 30 if name in ("record.years", "record.season_days") else value_of(scenario, name)
        new = [7] * 12 if isinstance(old, tuple) else old + 1 if isinstance(old, int) else 0.9 * (old or 9)
        other = with_values(scenario, {name: new})
        assert name in KEYS and problem_id(other) == problem_id(scenario), name
        np.testing.assert_equal(figures(other), figures(scenario), err_msg=name)
