import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import sparse
from scipy.optimize import linprog

import ghp
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from tests.history.real_hours import QUICK, REFERENCE, ahead, hours, overrides_of, record

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
WEEK = ("2032-03-25", "2032-03-31")  # The clocks change on the 28th.


def plant(case, *changes):
    return ghp.load_scenario(*overrides_of(case, *QUICK, *changes))


def named(row):
    return row["case"]


@pytest.mark.parametrize("row", [row for row in REFERENCE if row["replayed_2032_eur"]], ids=named)
def test_the_policy_of_2031_earns_the_reference_profit_on_2032(row):
    scenario = ghp.load_scenario(*overrides_of(row, "site=example", "record.years=2031"))
    prices, production = (
        each.to_numpy().reshape(366, 24) for each in hours(scenario, "2032", "2032").values()
    )
    days = RealDays(pd.Timestamp("2032").date(), prices, production, np.full(366, scenario.hydrogen.mean), 1)
    ledger = model_of(scenario).replay(scenario, days).follow_policy()
    assert ledger["profit"].sum() == pytest.approx(float(row["replayed_2032_eur"]), abs=1)


def linear_optimum(scenario, prices, production):
    """Columns by hour: electrolyser, fuel cell, sold, bought, curtailed, hydrogen short, stock."""
    plant, offtake, count = scenario.plant, scenario.offtake, len(prices)
    draw = offtake.volume_mwh / 24 if offtake.steady else 0
    one = sparse.eye(count)
    meter = [one, -one, one, -one, one, None, None]
    making, using = plant.electrolyser_efficiency * one, one / plant.fuel_cell_efficiency
    tank = [-making, using, None, None, None, -one, one - sparse.eye(count, k=-1)]
    cash = [0, 0, prices, -prices - scenario.electricity.buy_premium, 0, -offtake.price - offtake.penalty, 0]
    most = [
        plant.electrolyser_mw,
        plant.fuel_cell_mw,
        plant.cable_mw,
        plant.cable_mw,
        production,
        draw,
        plant.tank_mwh,
    ]
    cash, most = (np.concatenate([np.broadcast_to(each, count) for each in part]) for part in (cash, most))
    targets = np.concatenate([production, np.full(count, -draw)])
    found = linprog(-cash, A_eq=sparse.bmat([meter, tank]), b_eq=targets, bounds=[(0, each) for each in most])
    return count * draw * offtake.price - found.fun


@pytest.mark.parametrize("case", ["battery", "hydrogen as a store of power", "steady offtake"])
def test_perfect_foresight_is_the_linear_programs_optimum_where_the_plant_is_linear(case):
    scenario = plant(case)
    series = hours(scenario, "2032-05-01", "2032-05-21")
    if scenario.plant.fuel_cell_mw:
        # At a negative price the program would run both machines at once, to be paid for the loss.
        series["prices"] = series["prices"].clip(lower=0)
    found = ghp.backtest(scenario, **series).sel(strategy="perfect_foresight")
    missed = linear_optimum(scenario, *(each.to_numpy() for each in series.values())) - found.total_profit
    assert -1e-4 < missed < 5e-4 * found.gain


@pytest.mark.parametrize("number", range(6, len(REFERENCE)), ids=lambda number: named(REFERENCE[number]))
def test_every_ledger_balances_and_nothing_beats_foresight_by_more_than_the_grids_error(number):
    random = np.random.default_rng(number)
    scenario = plant(REFERENCE[number], "horizon.end=stop")
    first = pd.Timestamp("2032") + pd.Timedelta(days=random.integers(360))
    series = hours(scenario, f"{first:%F}", f"{first + pd.Timedelta(days=5):%F}")
    if scenario.hydrogen.on_market:
        series["hydrogen_prices"] = pd.Series(random.normal(120, 40, 6), pd.date_range(first, periods=6))
    result = ghp.backtest(scenario, **series)

    supply = result.energy_produced + result.energy_bought + result.energy_generated
    use = result.energy_sold + result.energy_delivered + result.energy_electrolysed + result.energy_curtailed
    assert abs(supply - use).max() < 1e-6
    opening = xr.where(result.strategy == "no_storage", 0, scenario.plant.initial_stock_mwh)
    change = (result.hydrogen_made - result.hydrogen_used - result.hydrogen_sold).cumsum("time")
    assert abs(opening + change - result.stock).max() < 1e-6
    assert 0 <= result.stock.min() <= result.stock.max() <= scenario.plant.tank_mwh + 1e-9
    parts = sum(result[name] for name in result if name.startswith("profit_"))
    assert abs(parts.sum("time") - result.total_profit).max() < 1e-6
    bound = result.sel(strategy="perfect_foresight")
    assert (
        result.total_profit.sel(strategy=["policy", "rolling_plan"])
        <= bound.total_profit + 1e-4 * abs(bound.gain) + 1e-6
    ).all()


def test_the_farm_alone_sells_what_it_makes_unless_the_price_is_negative():
    scenario = plant("a small steady offtake", "plant.min_load=0.2", "plant.start_cost=50")
    series = hours(scenario, "2032-05-01", "2032-05-10")
    assert series["prices"].min() < 0
    alone = ghp.backtest(scenario, **series).total_profit.sel(strategy="no_storage")
    assert alone == pytest.approx((series["prices"].clip(lower=0) * series["production"]).sum())


def test_later_days_change_no_earlier_decision_but_those_of_foresight():
    scenario = plant("two weeks")
    series = hours(scenario, *WEEK)
    spiked = series["prices"].where(series["prices"].index < "2032-03-29", 900)
    one, other = (
        ghp.backtest(scenario, **series | {"prices": each}).stock.sel(time=slice("2032-03-28"))
        for each in (series["prices"], spiked)
    )
    assert (one == other).all("time").to_series().to_dict() == {
        "policy": True,
        "no_storage": True,
        "rolling_plan": True,
        "perfect_foresight": False,
    }


def test_the_rolling_plan_is_perfect_where_the_days_repeat():
    scenario = plant("a small steady offtake", "grid.tank_steps=512")
    day = hours(scenario, "2032-05-05", "2032-05-05")
    times = pd.date_range(
        "2030-05-05", periods=24 * 10, freq="h"
    )  # Before the record, so nothing else is known.
    result = ghp.backtest(
        scenario, **{name: pd.Series(np.tile(values, 10), times) for name, values in day.items()}
    )
    assert result.share_captured.sel(strategy="rolling_plan") == pytest.approx(1, abs=2e-4)


def test_the_expected_profit_is_that_of_the_same_dates():
    result = ghp.backtest(
        *overrides_of("two weeks", "site=example"), **hours(plant("two weeks"), "2032-01-01", "2032-01-14")
    )
    assert result.expected_profit == pytest.approx(51453.0928)


@pytest.mark.parametrize(("years", "known"), [("2031", 2), ("2032", 1), ("[2031,2032]", 3)])
def test_days_that_lie_in_the_record_are_counted_and_warned_of(years, known):
    scenario = plant("two weeks", f"record.years={years}")
    with pytest.warns(ghp.GhpWarning, match=f"{known} of the 3 days replayed lie in the policy's record"):
        assert ghp.backtest(scenario, **hours(scenario, "2031-12-30", "2032-01-01")).days_in_sample == known


def test_the_keys_of_the_record_leave_real_days_as_they_are():
    scenario = plant("another price level and swing", "record.production_scale=0.5")
    series = hours(scenario, *WEEK)
    result = ghp.backtest(scenario, **series)
    assert result.electricity_price.values.tolist() == series["prices"].tolist()
    assert result.energy_produced.values.tolist() == series["production"].tolist()


def test_series_on_other_clocks_and_in_quarter_hours_give_the_same_backtest():
    scenario = plant("two weeks")
    series = hours(scenario, *WEEK)
    prices, production = (each.tz_localize("+01:00") for each in series.values())
    quarters = pd.Series(
        production.to_numpy().repeat(4),
        pd.date_range(production.index[0], periods=4 * len(production), freq="15min"),
    )
    moved = ghp.backtest(
        scenario, prices=prices.tz_convert("Europe/Amsterdam"), production=quarters.tz_convert("UTC")
    )
    xr.testing.assert_allclose(moved, ghp.backtest(scenario, **series))
    assert moved.attrs["clock"] == "UTC+1"


def test_a_site_in_memory_replays_wind_on_its_records_clock():
    days = record().loc["2031"].tz_localize("+01:00")
    wind = 3 + 9 * days.capacity_factor
    site = ghp.calibrate("wind.shear_exponent=0", prices=days.price, wind=wind)
    in_utc = {"prices": days.price.tz_convert("UTC"), "wind": wind.tz_convert("UTC")}
    result = ghp.backtest(
        site, "model=hourly", "setting=D_H2", **in_utc, start="2031-07-01", end="2031-07-03"
    )
    assert result.electricity_price.values.tolist() == days.price["2031-07-01":"2031-07-03"].tolist()
    assert result.energy_produced.values == pytest.approx(
        4.5 * site.record.capacity_factor[181:184].ravel(), abs=1e-5
    )
    assert result.days_in_sample == 3


@pytest.mark.parametrize("rated_mw", [3, 4.2, 5])
def test_wind_gives_the_records_production_at_any_rating_of_a_sites_own_curve(rated_mw):
    days = record().loc["2031"]
    series = {"prices": days.price, "wind": 3 + 9 * days.capacity_factor}
    curve = pd.Series([0, 4.2, 4.2], [3, 12, 25])
    site = ghp.calibrate("wind.shear_exponent=0", power_curve=curve, **series)
    farm = ("model=hourly", "setting=E", "turbine.count=2", f"turbine.rated_mw={rated_mw}")
    result = ghp.backtest(site, *farm, **series, start="2031-07-01", end="2031-07-03")
    shares = days.capacity_factor["2031-07-01":"2031-07-03"].to_numpy()
    assert result.energy_produced.values == pytest.approx(2 * rated_mw * shares)


def test_a_typed_curve_is_scaled_to_another_rating_with_a_warning():
    curve = ("site=example", "model=hourly", "turbine.curve_ms=[3,12,25]", "turbine.curve_mw=[0,2,1]")
    with pytest.warns(ghp.GhpWarning, match="rated_mw is 5, so the power curve is scaled .* peak of 2 MW"):
        assert ghp.load_scenario(*curve, "turbine.rated_mw=5").turbine.curve_mw == (0, 5, 2.5)
    with warnings.catch_warnings(action="error"):
        assert ghp.load_scenario(*curve).turbine.curve_mw == (0, 2, 1)


@pytest.mark.parametrize(
    ("start", "account"), [("2032-05-01", "1 gap filled"), ("2032-05-02", "no gap filled")]
)
def test_only_gaps_in_the_days_replayed_are_counted(start, account):
    scenario = plant("two weeks")
    series = hours(scenario, "2032-05-01", "2032-05-04")
    series["prices"] = series["prices"].drop(series["prices"].index[5])
    assert account in ghp.backtest(scenario, **series, start=start).attrs["series"].splitlines()[0]


def test_a_short_gap_is_filled_and_marked_but_a_missing_day_needs_consent():
    scenario = plant("two weeks")
    series = hours(scenario, "2032-05-01", "2032-05-04")
    prices = series["prices"].drop(series["prices"].index[[5, *range(48, 60)]])
    with pytest.raises(ghp.InputError, match=r"no whole day of .* \(2032-05-03\).*--fill-gaps 1"):
        ghp.backtest(scenario, **series | {"prices": prices})
    result = ghp.backtest(scenario, **series | {"prices": prices}, fill_gaps=1)
    assert np.flatnonzero(result.filled).tolist() == [5, *range(48, 72)]
    assert result.electricity_price[48:72].values.tolist() == prices["2032-05-02"].tolist()


def test_a_plant_that_goes_on_keeps_stock_and_is_credited_for_it():
    stops, goes_on = (
        ghp.backtest(scenario, **hours(scenario, *WEEK)).sel(strategy="policy")
        for scenario in (plant("a small steady offtake", f"horizon.end={end}") for end in ("stop", "ongoing"))
    )
    assert goes_on.stock[-1] > stops.stock[-1] + 10
    assert goes_on.stock_credit == pytest.approx(goes_on.stock[-1] * goes_on.closing_stock_price)
    assert 0 < goes_on.closing_stock_price < 180 + 200


def test_a_sound_backtest_out_of_sample_draws_no_warning():
    scenario = plant("two weeks")
    with warnings.catch_warnings(action="error"):
        assert ghp.backtest(scenario, **hours(scenario, *WEEK)).days_in_sample == 0


SERIES = {"prices": record().price["2032-05"], "production": record().capacity_factor["2032-05"]}


@pytest.mark.parametrize(
    ("changes", "series", "message"),
    [
        ([], {"prices": record().price["2031-05"]}, "do not overlap.*prices from 2031-05-01"),
        ([], {"prices": SERIES["prices"].resample("D").mean()}, "prices has a step of 1 day"),
        ([], {"solar": SERIES["production"]}, "solar.mw is 0"),
        (
            ["solar.mw=3"],
            {"production": None, "wind": 9 * SERIES["production"]},
            "park's output is not given",
        ),
        ([], {"start": "2032-06-05"}, "must be from 2032-05-01 to 2032-05-31"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, series, message):
    with pytest.raises(ghp.InputError, match=message):
        ghp.backtest(plant("two weeks", *changes), **SERIES | series)


def test_without_hydrogen_prices_the_mean_is_taken_as_a_constant_with_a_warning():
    moving = plant("two weeks", "hydrogen.sales=market", "hydrogen.mean=120", "hydrogen.volatility=9")
    series, said = hours(moving, "2032-05-02", "2032-05-04"), r"constant price: 120.00 EUR/MWh \(4.00 EUR/kg"
    with pytest.warns(ghp.GhpWarning, match=said):
        result = ghp.backtest(moving, **series)
    xr.testing.assert_equal(result, ghp.backtest(moving, **series, hydrogen_prices=120))
    with pytest.warns(ghp.GhpWarning, match=said):
        advice = ghp.advise(
            moving, ahead=ahead(series, "2032-05-02"), stock_mwh=0, sales_start="2032-05-02", end="2032-05-04"
        )
    assert advice.profit_eur == pytest.approx(result.profit.sel(strategy="policy", time="2032-05-02").sum())


def test_a_record_of_one_season_serves_a_backtest_and_advice_in_that_season(tmp_path):
    record().loc["2031-06":"2031-08"].to_csv(tmp_path / "summer.csv")
    scenario = plant("two weeks", f"record.file={tmp_path / 'summer.csv'}", "record.season_days=7")
    whole_year = plant("two weeks", "record.season_days=7")
    series = hours(scenario, "2032-07-10", "2032-07-14")
    earned = [
        ghp.backtest(each, **series).gain.sel(strategy="policy").item() for each in (scenario, whole_year)
    ]
    assert earned[0] == pytest.approx(earned[1], rel=0.05)
    with pytest.warns(ghp.GhpWarning, match="the record has no day near 2032-09-08"):
        ghp.advise(scenario, ahead=ahead(series, "2032-07-10"), stock_mwh=0)


def test_quarter_hours_that_repeat_their_hour_earn_what_the_hours_do(tmp_path):
    days = record().loc["2031-01"]
    quarters = days.iloc[np.arange(len(days)).repeat(4)]
    quarters.set_axis(pd.date_range("2031", periods=len(quarters), freq="15min", name="time")).to_csv(
        tmp_path / "record.csv"
    )
    by_hour = plant("battery", f"record.file={tmp_path / 'record.csv'}")
    by_quarter = plant("battery", f"record.file={tmp_path / 'record.csv'}", "grid.slot_hours=0.25")
    series = hours(by_hour, "2032-01-10", "2032-01-12")
    coarse, fine = (
        ghp.backtest(each, **series).sel(strategy="perfect_foresight") for each in (by_hour, by_quarter)
    )
    assert (coarse.sizes["time"], fine.sizes["time"]) == (72, 288)
    assert fine.energy_produced.sum() == pytest.approx(series["production"].sum())
    assert fine.gain.item() == pytest.approx(coarse.gain.item(), rel=1e-3)
