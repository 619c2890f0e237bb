import numpy as np
import pytest
import xarray as xr
from hypothesis import given

import ghp
from ghp.models.hourly.known_days import KnownDays
from ghp.scenario.records import record_of
from ghp.scenario.schema import with_values
from tests.models.daily.scenarios import seeded
from tests.models.hourly.scenarios import EVERYTHING, STEADY, hourly, plants

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
PARTS = ["hydrogen", "ppa", "market", "penalties", "green_premium", "running_costs"]
SHORT = {"horizon.days": 4, "record.season_days": 3, "simulation.replications": 20}


def close(one, other, tolerance=1e-6):
    np.testing.assert_allclose(one, other, rtol=1e-9, atol=tolerance)


@seeded(50)
@given(plants())
def test_energy_hydrogen_and_cash_balance(plant):
    scenario = with_values(plant, SHORT)
    f, plant, hours = ghp.solve(scenario).simulate(), scenario.plant, 24 * scenario.horizon.days
    supply = f["energy_produced"] + f["energy_bought"] + f["energy_generated"]
    close(supply, f["energy_sold"] + f["energy_delivered"] + f["energy_curtailed"] + f["energy_electrolysed"])
    used = f["energy_generated"] / plant.fuel_cell_efficiency
    close(plant.initial_stock_mwh + f["hydrogen_made"], f["hydrogen_sold"] + used + f["final_stock"])
    close(
        f["energy_delivered"] + f["energy_bought_in"] + f["ppa_shortfall"], scenario.ppa.baseload_mw * hours
    )
    due = scenario.offtake.volume_mwh * 4 / scenario.hydrogen.every_days * scenario.hydrogen.under_offtake
    close(f["hydrogen_delivered"] + f["offtake_shortfall"], due)
    close(sum(f[f"profit_{part}"] for part in PARTS), f["profit_mean"], 1e-4)
    assert f["full_load_hours"] <= f["running_hours"] + 1e-9 <= hours + 1e-6


@seeded(30)
@given(plants())
def test_a_simulated_year_keeps_every_limit_and_does_not_beat_foresight(plant):
    scenario = with_values(plant, SHORT)
    year, plant = ghp.solve(scenario).simulate_year(3), scenario.plant
    flows = {name: year[name].values for name in year}
    load, price = flows["electrolyser"], flows["price"]
    assert all(flows[name].min() >= 0 for name in flows if "price" not in name and "profit" not in name)
    assert np.all((load == 0) | (load >= plant.min_load * plant.electrolyser_mw - 1e-9))
    assert load.max() <= plant.electrolyser_mw and flows["fuel_cell"].max() <= plant.fuel_cell_mw
    assert not np.any(load * flows["fuel_cell"]) and flows["stock"].max() <= plant.tank_mwh + 1e-9
    assert (flows["sold"] + flows["delivered"]).max() <= plant.cable_mw + 1e-9
    dear = scenario.rfnbo.only & (price > scenario.rfnbo.cheap_price)
    assert np.all(flows["bought"] <= np.where(dear, 0, plant.most_import_mw) + 1e-9)
    close(flows["starts"], np.diff(load > 0, prepend=False) & (load > 0))

    days = KnownDays(scenario, price.reshape(4, -1), flows["production"].reshape(4, -1), tank_steps=500)
    gas = flows.get("hydrogen_price", price).reshape(4, -1)[:, 0]
    values = np.zeros(days.shape)
    for day in reversed(range(4)):
        values = days.back(day, values, None if (day + 1) % scenario.hydrogen.every_days else gas[day])
    # The grid may lose about one step's worth of hydrogen.
    grid_error = np.abs(np.diff(values)).max(initial=0) + 400 * plant.tank_mwh / 500
    assert (
        flows["profit"].sum()
        <= np.interp(plant.initial_stock_mwh, days.levels, values[0]) + grid_error + 1e-6
    )


@pytest.mark.parametrize(
    "plant",
    [(), EVERYTHING, (*STEADY, "horizon.end=ongoing", "simulation.years=2")],
    ids=["store", "all", "ongoing"],
)
def test_simulated_mean_agrees_with_the_expected_profit(plant):
    results = ghp.simulate(ghp.solve(hourly(*plant, "grid.tank_steps=100", "simulation.replications=3000")))
    assert abs(results.profit_mean - results.expected_profit) < 3 * results.profit_standard_error
    assert results.profit_standard_error < 0.01 * results.expected_profit


@pytest.mark.parametrize("end", ["stop", "ongoing"])
def test_figures_are_the_means_of_the_simulated_years(end):
    scenario = hourly(*EVERYTHING, "simulation.replications=3", "grid.slot_hours=2", f"horizon.end={end}")
    policy = ghp.solve(scenario)
    results = ghp.simulate(policy)
    years = xr.concat([policy.simulate_year(n).drop_vars("record_date") for n in range(3)], "history")

    def yearly(values):
        return float(values.sum()) / 3

    def share_of_days(values):
        return float((values.groupby("day").sum() > 1e-9).mean())

    expected = {
        "profit_mean": yearly(years.profit),
        "profit_std": years.profit.sum("hour").std(ddof=1),
        "energy_bought": 2 * yearly(years.bought),
        "energy_curtailed": 2 * yearly(years.curtailed),
        "hydrogen_made": yearly(years.hydrogen_made),
        "running_hours": 2 * yearly(years.electrolyser > 0),
        "full_load_hours": 2 * yearly(years.electrolyser) / 5,
        "starts": yearly(years.starts),
        "green_share": yearly(years.hydrogen_green) / yearly(years.hydrogen_made),
        "price_electricity_bought": yearly(years.bought * (years.price + 5)) / yearly(years.bought),
        "price_electrolyser": yearly(years.electrolyser * years.price + 5 * years.bought)
        / yearly(years.electrolyser),
        "p_buy": share_of_days(years.bought),
        "p_sell": share_of_days(years.sold),
        "p_ppa": share_of_days(years.delivered),
        "p_hydrogen_sale": share_of_days(years.hydrogen_sold),
        "mean_stock": years.stock.mean("history")[11::12],
        **{
            f"week_{name}": years[name][0, 84:].values.repeat(2)
            for name in ("price", "electrolyser", "stock")
        },
    }
    for name, value in expected.items():
        np.testing.assert_allclose(results[name], value, rtol=1e-9, atol=1e-9, err_msg=name)
    close(results.group_price.mean(), years.price.mean())
    close(results.group_load.mean(), years.electrolyser.mean() / 5)


def test_a_simulated_year_is_made_of_the_record_s_days_in_their_season():
    scenario = hourly("record.season_days=3", "solar.mw=2", "simulation.replications=1")
    policy, record = ghp.solve(scenario), record_of(scenario)
    year = policy.simulate_year()
    days = record.dates.searchsorted(year.record_date.values[::24].astype("datetime64[D]"))
    close(year.price, record.price[days].ravel())
    close(year.production, (4.5 * record.capacity_factor + 2 * record.solar_capacity_factor)[days].ravel())
    close(policy.simulate()["energy_solar"], 2 * record.solar_capacity_factor[days].sum())
    assert np.isin((year.record_date.dt.dayofyear - year.day + 4) % 365, range(1, 9)).all()
    assert "made up" in year.attrs["notes"].replace("-", " ")


def test_cases_share_their_draws_and_a_seed_changes_them():
    one, other, reseeded = (
        ghp.solve(hourly(*keys)).simulate_year().record_date.values
        for keys in ((), STEADY, ("simulation.seed=1",))
    )
    assert (one == other).all() and (one != reseeded).any()


def test_stored_hydrogen_is_worth_the_price_at_which_tomorrow_s_market_takes_it():
    market = ("hydrogen.sales=market", "hydrogen.mean=150", "hydrogen.volatility=0", "horizon.end=ongoing")
    idle = ("plant.electrolyser_mw=0", "plant.fuel_cell_mw=0", "plant.initial_stock_mwh=120")
    results = ghp.simulate(ghp.solve(hourly(*market, *idle, "simulation.replications=0")))
    close(results.stock_value.sel(month=1), 150)
    assert results.stock_value.sel(month=2).isnull().all() and results.profit_mean.isnull()


def test_electrolyser_runs_in_the_groups_of_hours_that_are_cheap_enough():
    pipe = (*STEADY, "offtake.volume_mwh=1000", "offtake.penalty=0", "offtake.price=100", "plant.tank_mwh=0")
    results = ghp.simulate(ghp.solve(hourly(*pipe)))
    assert (results.group_price.diff("price_group") > 0).all()
    # It pays below 0.7 × 100 EUR/MWh. The groups next to that price may straddle it.
    edge = int((results.group_price < 70).sum())
    close(results.group_load[: edge - 1], 1)
    close(results.group_load[edge + 1 :], 0)
    assert 1 < edge < 19


def test_stock_distribution_keeps_the_mean_stock():
    results = ghp.simulate(ghp.solve(hourly(*STEADY, "simulation.stock_distribution=true")))
    close(results.stock_distribution.sum("stock_level"), 1)
    close(
        (results.stock_distribution * results.stock_level).sum("stock_level") * results.tank_step,
        results.mean_stock,
    )


@pytest.mark.parametrize("history", [-1, 0.5, "0", True])
def test_a_history_that_is_no_count_is_refused(history):
    with pytest.raises(ghp.InputError, match="history is"):
        ghp.solve(hourly("horizon.days=1")).simulate_year(history)
