import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st

import ghp
from ghp.models.daily.decision import State, decide
from ghp.models.daily.lattice.building import build_lattice
from ghp.models.daily.lattice.steps import count_steps, rounding_losses
from ghp.models.daily.real_days.foresight import Outlook, Programme
from ghp.models.daily.real_days.horizon import dated_lattice, values_at
from ghp.models.daily.real_days.rolling_plan import RollingPlan
from ghp.models.daily.rules import settle_ppa
from ghp.scenario.schema import with_values
from tests.history.histories import MARKET, OFFTAKE, PPA, by_hand, daily, made_up, plant
from tests.models.daily.scenarios import seeded, small_scenarios

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
BLIND = ["policy", "no_storage", "rolling_plan"]
ONGOING = {"horizon.end": "ongoing", "horizon.days": 6}


def totals(result):
    return result.total_profit.to_series().to_dict()


def assert_balanced(result, scenario):
    plant, steps = scenario.plant, count_steps(scenario)
    for name in result.strategy.values:
        day = result.sel(strategy=name)
        supply = day.energy_produced + day.energy_bought + day.energy_generated
        use = day.energy_sold + day.energy_delivered + day.energy_electrolysed + day.energy_curtailed
        np.testing.assert_allclose(supply, use, atol=1e-6)
        opening = 0 if name == "no_storage" else steps.initial_stock * steps.hydrogen_mwh
        made = day.energy_electrolysed * plant.electrolyser_efficiency
        used = day.energy_generated / plant.fuel_cell_efficiency
        np.testing.assert_allclose(
            np.diff(day.stock, prepend=opening), made - used - day.hydrogen_sold, atol=1e-6
        )
        offtake = scenario.hydrogen.sales == "offtake"
        cash = (
            day.energy_sold * day.electricity_price
            - day.energy_bought * (day.electricity_price + scenario.electricity.buy_premium)
            + day.energy_delivered * scenario.ppa.price
            + day.hydrogen_sold * (scenario.offtake.price if offtake else day.hydrogen_price.fillna(0))
            - day.ppa_shortfall * scenario.ppa.penalty
            - day.offtake_shortfall * scenario.offtake.penalty
        )
        np.testing.assert_allclose(day.profit, cash, atol=1e-5)
        assert day.total_profit == pytest.approx(float(cash.sum() + day.stock_credit), abs=1e-4)
        for flow, limit in [
            (day.energy_sold + day.energy_delivered, 24 * plant.cable_mw),
            (day.energy_bought, 24 * plant.cable_mw),
            (day.energy_electrolysed, 24 * plant.electrolyser_mw),
            (day.energy_generated, 24 * plant.fuel_cell_mw),
            (day.energy_curtailed, day.energy_produced),
            (day.energy_delivered, day.ppa_owed),
            (day.stock + day.hydrogen_sold, plant.tank_mwh),
        ]:
            assert ((flow >= -1e-6) & (flow <= limit + 1e-6)).all()


def best_in_hindsight(lattice, history):
    """The most that the rules of a day allow, by trying every state of every day."""
    stocks, debts = range(lattice.steps.tank + 1), range(lattice.steps.most_owed_units + 1)
    penalty = lattice.scenario.ppa.penalty * lattice.steps.unit_mwh
    morning = np.zeros((len(debts), len(stocks)))
    for day in range(len(history[0]), 0, -1):
        settled = [settle_ppa(lattice, day, owed) for owed in debts]
        evening = np.array([morning[owed] - short * penalty for short, owed in settled])
        seen = [float(column[day - 1]) for column in history]
        morning = np.array(
            [
                [decide(lattice, State(day, *seen, stock, owed), evening).value for stock in stocks]
                for owed in debts
            ]
        )
    return morning[lattice.calendar.ppa_units[0], lattice.steps.initial_stock]


def usable(scenario):
    losses = rounding_losses(scenario, count_steps(scenario).per_unit)
    return 1 not in (losses.get("plant.tank_mwh"), losses.get("plant.electrolyser_mw"))


@seeded(40)
@given(small_scenarios(), st.integers(0, 1000), st.sampled_from(["stop", "stop", "ongoing"]))
def test_every_ledger_balances_and_nothing_beats_perfect_foresight(scenario, seed, end):
    assume(usable(scenario))
    scenario = with_values(scenario, {"horizon.end": end, "horizon.days": 6})
    random = np.random.default_rng(seed)
    # Far beyond the chains' ends and the farm's rating.
    history = by_hand(random.normal(20, 90, 7), random.uniform(-60, 160, 7).clip(min=0))
    result = ghp.backtest(scenario, **history, hydrogen_prices=daily(random.normal(60, 80, 7)))
    assert_balanced(result, scenario)
    total = totals(result)
    assert max(total["policy"], total["rolling_plan"]) <= total["perfect_foresight"] + 1e-5
    assert result.foresight_gain_without_storage >= -1e-5
    assert not (result.share_captured > 1 + 1e-9).any()


@seeded(40)
@given(small_scenarios(), st.integers(0, 1000))
def test_no_sequence_of_allowed_actions_beats_the_linear_program(scenario, seed):
    lattice = build_lattice(scenario)
    steps, days, random = lattice.steps, scenario.horizon.days, np.random.default_rng(seed)
    assume(days * (steps.tank + 1) * (steps.most_owed_units + 1) <= 250)
    history = Outlook(*random.normal(10, 90, (2, days)), random.uniform(-60, 160, days).clip(min=0))
    opening = steps.initial_stock * steps.hydrogen_mwh, lattice.calendar.ppa_units[0] * steps.unit_mwh
    assert best_in_hindsight(lattice, history) <= Programme(lattice, 1, history).solve(*opening).value + 1e-5


@pytest.mark.parametrize(
    ("changes", "prices", "production", "expected"),
    [
        # 60 MWh bought at 10 come back as 24 at 100.
        ({}, [10, 100], 0, -600 + 2400),
        ({"electricity.buy_premium": 5}, [10, 100], 0, -900 + 2400),
        # Paid for 60 MWh, with the wind curtailed.
        ({}, [-20], 30, 1200),
        # The plant cannot be paid for burning power in both machines at once.
        ({"plant.tank_mwh": 0}, [-20], 30, 0),
        # The cable takes 12 MWh a day, and the store shifts what it can of the rest.
        ({"plant.cable_mw": 0.5}, [10, 100], [48, 0], 120 + 1200),
        # The window's 18 MWh go on its cheapest day. Without wind, the penalty is due.
        (PPA | {"plant.tank_mwh": 0}, [90, 20, 60], 24, 24 * 170 + 18 * (35 - 20)),
        (PPA | {"plant.tank_mwh": 0, "plant.fuel_cell_mw": 0}, [90, 20, 60], 0, -18 * 200),
        # 24 MWh of hydrogen take 30 of power.
        (OFFTAKE, [40, 70], 0, -30 * 40 + 24 * 35),
        (OFFTAKE, [400, 700], 0, -24 * 200),
    ],
)
def test_perfect_foresight_earns_what_a_hand_calculation_gives(changes, prices, production, expected):
    result = ghp.backtest(plant(changes), **by_hand(prices, production))
    assert totals(result)["perfect_foresight"] == pytest.approx(expected, abs=1e-6)


def test_where_all_goes_as_expected_the_policy_and_the_plan_earn_the_solvers_profit():
    certain = {
        "electricity.volatility": 0,
        "hydrogen.volatility": 0,
        "hydrogen.every_days": 4,
        "production.capacity_factors": [[0.25]] * 12,
        "horizon.days": 12,
    }
    scenario = plant(PPA, MARKET, certain)
    # The farm sells 144 MWh, half to the PPA. Three sales of 36 MWh of hydrogen take 45 of power each.
    bare, gain = 72 * 50 + 72 * 35, 3 * (36 * 70 - 45 * 50)
    assert ghp.solve(scenario).expected_profit == pytest.approx(bare + gain)
    result = ghp.backtest(scenario, **by_hand([50] * 12, 12))
    np.testing.assert_allclose(result.total_profit, [bare + gain, bare, bare + gain, bare + gain])
    np.testing.assert_allclose(result.share_captured, [1, 0, 1, 1])


def test_the_farm_without_storage_or_ppa_sells_all_but_at_negative_prices():
    history = made_up(10)
    result = ghp.backtest(plant(OFFTAKE), **history)
    assert totals(result)["no_storage"] == pytest.approx(
        (24 * history["production"] * history["prices"].clip(0)).sum()
    )


@pytest.mark.parametrize("changes", [PPA | MARKET, PPA | OFFTAKE | ONGOING])
def test_changing_later_data_changes_no_earlier_decision(changes):
    history = made_up(14) | {"hydrogen_prices": made_up(14, seed=1)["prices"]}
    changed = {
        name: series.where(series.index < "2023-03-08", series.max() - series)
        for name, series in history.items()
    }
    before, after = (ghp.backtest(plant(changes), **days).drop_dims("year") for days in (history, changed))
    ledger = [name for name in before if "date" in before[name].dims]
    early = {"strategy": BLIND, "date": slice(None, "2023-03-07")}
    xr.testing.assert_equal(before[ledger].sel(early), after[ledger].sel(early))
    assert not before.stock.sel(strategy="policy").equals(after.stock.sel(strategy="policy"))


def test_an_ongoing_plant_decides_alike_wherever_the_data_end():
    history = made_up(16, seed=3)
    short, long = (ghp.backtest(plant(PPA, ONGOING), **history, end=end) for end in ("2023-03-10", None))
    xr.testing.assert_allclose(
        short.profit.sel(strategy=BLIND), long.profit.sel(strategy=BLIND, date=short.date)
    )
    assert short.stock.sel(strategy="policy")[-1] > 0


def test_leftover_stock_is_worthless_at_a_stop_and_has_one_price_for_an_ongoing_plant():
    history = by_hand([5, 5])
    certain = MARKET | {"electricity.volatility": 0, "electricity.mean": 80, "hydrogen.every_days": 3}
    stop = ghp.backtest(plant(certain), **history, hydrogen_prices=70)
    assert stop.closing_stock_price == 0
    assert not stop.stock[:, -1].any()
    # Each MWh will be sold at 70: making it at 80 costs more, and the fuel cell gets 40 for it.
    ongoing = ghp.backtest(
        plant(certain, ONGOING, {"plant.initial_stock_mwh": 12}), **history, hydrogen_prices=70
    )
    assert ongoing.closing_stock_price == pytest.approx(70)
    gain = 96 * 70 - 120 * 5
    np.testing.assert_allclose(ongoing.gain, [gain, 0, gain, gain])


def test_the_policy_knows_that_a_stated_hydrogen_price_is_constant():
    history = made_up(8)
    stated = ghp.backtest(plant(MARKET), **history, hydrogen_prices=95)
    known = ghp.backtest(plant(MARKET, {"hydrogen.mean": 95, "hydrogen.volatility": 0}), **history)
    xr.testing.assert_identical(stated, known)
    assert (stated.hydrogen_price == 95).all()


def test_values_are_linear_between_and_beyond_the_price_levels():
    lattice = build_lattice(plant(MARKET))
    power, gas = lattice.electricity.levels, lattice.hydrogen.levels
    values = (np.abs(power - 50)[:, None] + 3 * gas)[:, :, None, None]
    for price, hydrogen_price in [(50, 70), (61.3, 75.1), (-400, 900), (900, -50)]:
        expected = abs(price - 50) + 3 * hydrogen_price
        assert values_at(lattice, values, price, hydrogen_price).item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("day", "price", "stock", "owed"), [(1, 12.0, 2, 3), (2, 140.0, 7, 2), (3, 55.0, 0, 3)]
)
def test_the_rolling_plan_takes_the_best_action_for_the_expected_path(day, price, stock, owed):
    scenario = plant(PPA, OFFTAKE, {"production.capacity_factors": [[0, 0.25]] * 12})
    lattice = dated_lattice(scenario, pd.Timestamp("2023-03-01").date(), 8)
    ahead = np.arange(1, 9 - day)
    programme = Programme(
        lattice, day + 1, Outlook(50 + (price - 50) * 0.5**ahead, 0.0 * ahead, 6.0 + 0 * ahead)
    )
    settled = [settle_ppa(lattice, day, debt) for debt in range(owed + 1)]
    later = [
        [programme.solve(12 * s, 6 * debt).value - 1200 * short for s in range(11)] for short, debt in settled
    ]
    state = State(day, price, 0.0, 7.5, stock, owed)
    assert RollingPlan(lattice).decide(state).value == pytest.approx(
        decide(lattice, state, np.array(later)).value
    )


def test_the_policy_expects_the_wind_of_the_real_month():
    calm_march = [[1.0], [1.0], [0.0]] + [[1.0]] * 9
    changes = {"production.capacity_factors": calm_march, "plant.tank_mwh": 0, "plant.fuel_cell_mw": 0}
    scenario = plant(PPA, changes, {"electricity.volatility": 0})
    # At 90 it waits for the window's cheaper days, unless they lie in March.
    for start, first_delivery in [
        ("2024-02-28", 0),
        ("2023-02-28", 18),
        ("2024-02-29", 18),
        ("2023-03-31", 0),
    ]:
        result = ghp.backtest(scenario, **by_hand([90, 50, 50], 48, start))
        assert result.energy_delivered.sel(strategy=BLIND)[:, 0].values.tolist() == [first_delivery] * 3


def test_profit_is_split_by_calendar_year():
    result = ghp.backtest(plant(), **by_hand([10, 20, 30, 40, 50], 24, "2023-12-30"))
    assert result.days.to_series().to_dict() == {2023: 2, 2024: 3}
    np.testing.assert_allclose(result.yearly_profit.sel(strategy="no_storage"), [24 * 30, 24 * 120])
    assert all({"units", "long_name"} <= set(result[name].attrs) for name in result)


@pytest.mark.parametrize(
    ("changes", "history"),
    [
        ({}, by_hand([50] * 4, 20)),
        (PPA | {"plant.tank_mwh": 0, "plant.fuel_cell_mw": 0}, by_hand([30, 90, 5], 20)),
        (OFFTAKE, by_hand([80] * 4, 20)),
    ],
    ids=["flat prices", "no store", "an offtake at a loss"],
)
def test_there_is_no_share_where_storage_can_gain_nothing(changes, history):
    assert ghp.backtest(plant(changes), **history).share_captured.isnull().all()


def test_limits_typed_as_huge_numbers_mean_no_limit():
    keys = ["plant.cable_mw", "plant.electrolyser_mw", "plant.fuel_cell_mw", "hydrogen.max_sale_mwh"]
    huge, ample = (
        ghp.backtest(plant(PPA, MARKET, dict.fromkeys(keys, size)), **made_up(6), hydrogen_prices=80)
        for size in (1e30, 1000)
    )
    np.testing.assert_allclose(huge.total_profit, ample.total_profit)
