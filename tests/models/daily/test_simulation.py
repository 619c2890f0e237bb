import numpy as np
import pytest
import xarray as xr
from hypothesis import given

import ghp
from ghp.models.daily.decision import State, decide
from ghp.models.daily.figures import figures_of
from ghp.models.daily.kernels import histories as fields
from ghp.models.daily.lattice.building import build_lattice
from ghp.models.daily.policy import solve_lattice
from ghp.models.daily.simulation import Simulation
from ghp.scenario.schema import with_values
from tests.models.daily.scenarios import loaded, seeded, small_scenarios

SHORT = ("horizon.days=28", "grid.electricity_levels=5", "grid.hydrogen_levels=3")


def outcome_of(*overrides):
    return ghp.simulate(ghp.solve(loaded(*SHORT, *overrides)))


def simulated_days(policy):
    """Each history's days, as (morning state, the kernel's record, its profit, the rules' decision)."""
    lattice, steps, histories = policy.lattice, policy.lattice.steps, Simulation(policy)
    stocks = np.full(len(histories.profit), steps.initial_stock)
    debts = np.full(len(stocks), lattice.calendar.ppa_units[0])
    for day in histories.advance(1):
        after = policy.values_after(day)
        for n, record in enumerate(histories.state):
            i, j = record[fields.POWER_LEVEL], record[fields.GAS_LEVEL]
            prices = lattice.electricity.levels[i], lattice.hydrogen.levels[j]
            state = State(day, *prices, record[fields.PRODUCTION] * steps.unit_mwh, stocks[n], debts[n])
            decision = decide(lattice, state, after[i, j])
            yield state, record, histories.profit[n], decision
            stocks[n], debts[n] = decision.next_stock_steps, decision.next_owed_units
        histories.profit.fill(0)


@seeded(150)
@given(small_scenarios())
def test_each_simulated_day_follows_the_rules_balances_and_breaks_no_limit(scenario):
    policy = solve_lattice(build_lattice(scenario))
    plant, steps, dust = scenario.plant, policy.lattice.steps, 1e-6
    for state, record, profit, day in simulated_days(policy):
        delivery, change = np.unravel_index(record[fields.ACTION], policy.induction.layout.action_shape[1:])[
            1:
        ]
        assert delivery * steps.unit_mwh == day.delivered_mwh
        assert change - steps.most_down == day.stock_change_steps
        assert record[fields.STOCK] == day.next_stock_steps

        supply = state.production_mwh - day.curtailed_mwh + day.generated_mwh
        assert supply == pytest.approx(day.delivered_mwh + day.electrolysed_mwh + day.traded_mwh, abs=dust)
        made = (
            day.electrolysed_mwh * plant.electrolyser_efficiency
            - day.generated_mwh / plant.fuel_cell_efficiency
        )
        stock_mwh = day.next_stock_steps * steps.hydrogen_mwh
        assert stock_mwh == pytest.approx(
            state.stock_steps * steps.hydrogen_mwh + made - day.hydrogen_sold_mwh, abs=dust
        )

        gas_price = state.hydrogen_price if scenario.hydrogen.sales == "market" else scenario.offtake.price
        cash = (
            day.traded_mwh * state.electricity_price
            + min(day.traded_mwh, 0) * scenario.electricity.buy_premium
            + day.delivered_mwh * scenario.ppa.price
            + day.hydrogen_sold_mwh * gas_price
            - day.ppa_short_mwh * scenario.ppa.penalty
            - day.offtake_short_mwh * scenario.offtake.penalty
        )
        assert profit == pytest.approx(cash, abs=dust)
        assert day.profit == pytest.approx(cash, abs=dust)

        assert 0 <= stock_mwh <= plant.tank_mwh + dust
        assert 0 <= day.curtailed_mwh <= state.production_mwh + dust
        assert 0 <= day.electrolysed_mwh <= 24 * plant.electrolyser_mw + dust
        assert 0 <= day.generated_mwh <= 24 * plant.fuel_cell_mw + dust
        assert max(day.delivered_mwh + max(day.traded_mwh, 0), -day.traded_mwh) <= 24 * plant.cable_mw + dust
        assert delivery <= state.owed_units
        if scenario.hydrogen.sales == "market":
            assert day.hydrogen_sold_mwh <= scenario.hydrogen.max_sale_mwh + dust


@seeded(60)
@given(small_scenarios())
def test_simulated_days_follow_the_rules_on_a_tank_of_many_blocks(scenario):
    policy = solve_lattice(build_lattice(with_values(scenario, {"grid.tank_steps_per_unit": 13})))
    for _, record, profit, day in simulated_days(policy):
        assert record[fields.STOCK] == day.next_stock_steps
        assert profit == pytest.approx(day.profit, abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*window never closes")
def test_draws_follow_their_laws_and_are_independent_of_each_other():
    policy = ghp.solve(loaded(*SHORT, "setting=B7", "horizon.days=2", "simulation.replications=200000"))
    histories, lattice = Simulation(policy), policy.lattice
    first, second = (histories.state.copy() for _ in histories.advance(1))
    power, gas, wind = lattice.electricity, lattice.hydrogen, lattice.production[0]
    pairs = [
        (
            first[:, fields.POWER_LEVEL],
            second[:, fields.POWER_LEVEL],
            power.stationary[:, None] * power.transition,
        ),
        (
            first[:, fields.POWER_LEVEL],
            first[:, fields.GAS_LEVEL],
            np.outer(power.stationary, gas.stationary),
        ),
        (first[:, fields.GAS_LEVEL], first[:, fields.PRODUCTION], np.outer(gas.stationary, wind)),
        (first[:, fields.PRODUCTION], second[:, fields.PRODUCTION], np.outer(wind, wind)),
        (first[1:, fields.POWER_LEVEL], first[:-1, fields.PRODUCTION], np.outer(power.stationary, wind)),
    ]
    for one, other, chances in pairs:
        counts = np.zeros_like(chances)
        np.add.at(counts, (one, other), 1)
        expected = chances * len(one)
        assert (abs(counts - expected) <= 4 * np.sqrt(expected) + 1).all()


def test_more_replications_add_histories_and_change_none():
    few, many = (
        Simulation(ghp.solve(loaded(*SHORT, f"simulation.replications={count}"))).live_year()
        for count in (7, 50)
    )
    np.testing.assert_array_equal(few, many[:7])


@seeded(100)
@given(small_scenarios())
def test_stored_figures_add_up_and_their_mean_meets_the_solver(scenario):
    policy = solve_lattice(build_lattice(with_values(scenario, {"simulation.replications": 4000})))
    f = figures_of(policy) | {"expected_profit": policy.expected_profit}
    parts = f["profit_hydrogen"] + f["profit_ppa"] + f["profit_market"] + f["profit_penalties"]
    assert parts == pytest.approx(f["profit_mean"], abs=1e-6)
    came = f["energy_produced"] + f["energy_bought"] + policy.lattice.steps.initial_stock * f["tank_step"]
    went = (
        "energy_sold",
        "energy_delivered",
        "energy_curtailed",
        "energy_lost",
        "hydrogen_sold",
        "final_stock",
    )
    assert came == pytest.approx(sum(f[name] for name in went), abs=1e-6)
    assert abs(f["profit_mean"] - f["expected_profit"]) <= 4 * f["profit_standard_error"] + 1e-6


def test_a_plant_without_chance_has_the_figures_worked_out_by_hand():
    """Of ten units of wind a day, four make the hydrogen due, one goes to the PPA and five are sold."""
    steady = {
        "turbine.rated_mw": 5,
        "production.capacity_factors": [[0.5]] * 12,
        "grid.unit_mwh": 6,
        "electricity.volatility": 0,
        "electricity.mean": 50,
        "plant.electrolyser_efficiency": 0.625,
        "plant.fuel_cell_efficiency": 0.8,
        "offtake.volume_mwh": 15,
        "ppa.volume_mwh": 6,
        "ppa.every_days": 1,
    }
    outcome = ghp.simulate(ghp.solve(with_values(loaded("setting=C1_35_3", "horizon.days=10"), steady)))
    expected = {
        "energy_produced": 600,
        "energy_electrolysed": 240,
        "energy_lost": 90,
        "hydrogen_sold": 150,
        "hydrogen_sold_tonnes": 150 / 33.33,
        "profit_hydrogen": 150 * 35,
        "profit_ppa": 60 * 35,
        "profit_market": 300 * 50,
        "profit_p05": 22350,
        "profit_worst_5_percent": 22350,
        "price_electricity_sold": 50,
        "p_sell": 1,
        "p_buy": 0,
        "usable_electrolyser": 5,
    }
    assert {name: outcome[name].item() for name in expected} == pytest.approx(expected)
    assert np.isnan(outcome.price_electricity_bought)
    # Making hydrogen early would earn the same, but uses the machines sooner.
    assert (outcome.mean_stock == 0).all()


def test_spread_figures_are_those_of_the_simulated_profits():
    policy = ghp.solve(loaded(*SHORT, "simulation.replications=200", "simulation.years=3"))
    histories = Simulation(policy)
    profits = np.array([histories.live_year() for _ in range(3)])
    outcome = ghp.simulate(policy)
    assert outcome.profit_p10.item() == pytest.approx(np.percentile(profits, 10))
    assert outcome.profit_worst_5_percent.item() == pytest.approx(np.sort(profits.ravel())[:30].mean())
    assert outcome.profit_std.item() == pytest.approx(profits.std(ddof=1))
    assert outcome.profit_standard_error.item() == pytest.approx(profits.mean(axis=0).std(ddof=1) / 200**0.5)


def test_one_seed_gives_every_case_the_same_wind_and_prices():
    walks = []
    for setting in ("A", "C7_35_20", "E"):
        histories = Simulation(ghp.solve(loaded(*SHORT, f"setting={setting}", "simulation.replications=50")))
        walks.append(
            [histories.state[:, [fields.POWER_LEVEL, fields.PRODUCTION]] for _ in histories.advance(1)]
        )
    np.testing.assert_array_equal(walks[0], walks[1])
    np.testing.assert_array_equal(walks[0], walks[2])
    xr.testing.assert_identical(outcome_of(), outcome_of())
    assert outcome_of("simulation.seed=1").profit_mean != outcome_of().profit_mean


def test_later_years_start_with_the_stock_that_is_left():
    """The initial stock is sold once, so a year's share of it halves with two years."""
    stocked = ("plant.electrolyser_mw=0", "plant.fuel_cell_mw=0", "plant.initial_stock_mwh=800")
    one, two = (outcome_of(*stocked, f"simulation.years={years}").hydrogen_sold.item() for years in (1, 2))
    assert one == pytest.approx(99 * 5.7 / 0.5**0.5)
    assert two == pytest.approx(one / 2)


def test_an_ongoing_plant_is_simulated_far_from_its_first_day():
    outcome = outcome_of("horizon.end=ongoing", "simulation.replications=8000")
    assert abs(outcome.profit_mean - outcome.expected_profit) < 4 * outcome.profit_standard_error
    assert outcome.mean_stock[0] > 0.9 * outcome.final_stock


def test_stock_distribution_sums_to_one_and_has_the_mean_stock():
    outcome = outcome_of("simulation.stock_distribution=true")
    chances = outcome.stock_distribution
    np.testing.assert_allclose(chances.sum("stock_level"), 1)
    np.testing.assert_allclose(
        (chances * outcome.stock_level).sum("stock_level") * outcome.tank_step, outcome.mean_stock
    )
    assert "stock_distribution" not in outcome_of()


def test_what_is_not_simulated_is_nan_and_all_is_labelled():
    outcome = outcome_of("simulation.replications=0")
    assert np.isfinite(outcome.expected_profit)
    assert outcome.mean_stock.isnull().all() and np.isnan(outcome.energy_sold)
    assert np.isnan(outcome_of("simulation.replications=1").profit_standard_error)
    assert all({"units", "long_name"} <= variable.attrs.keys() for variable in outcome.variables.values())
