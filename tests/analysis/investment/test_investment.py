import sqlite3

import numpy as np
import numpy_financial as npf
import pytest
import xarray as xr

import ghp
from ghp.analysis.investment import profit_cache
from ghp.analysis.investment.returns import INVESTMENT_VARIABLES
from tests.analysis.steady import (
    BASELINE,
    FARM,
    GAIN,
    GIVEN_UP,
    HYDROGEN_KG,
    HYDROGEN_MWH,
    STEADY,
    STORAGE_COST,
    sweep,
    yearly_cost,
)

pytestmark = pytest.mark.filterwarnings("error::ghp.GhpWarning")

CASES = """\
case,horizon.days,horizon.end,hydrogen.sales,offtake.volume_mwh,plant.initial_stock_mwh,plant.electrolyser_mw,\
plant.tank_mwh,plant.fuel_cell_efficiency,grid.production_rounding,simulation.replications,simulation.years
market,364,stop,market,0,0,1,15,0.5,unbiased,2,1
leap,366,stop,market,0,0,1,15,0.5,unbiased,2,3
two years,728,stop,market,0,0,1,15,0.5,unbiased,2,1
week,7,stop,market,0,0,1,15,0.5,unbiased,2,1
offtake,364,stop,offtake,15,0,1,15,0.5,unbiased,2,1
no sales,364,stop,none,0,0,1,15,0.5,unbiased,0,1
farm,364,stop,market,0,0,0,0,0.5,unbiased,2,1
broken promise,364,stop,offtake,3,0,0,0,0.5,unbiased,2,1
solved only,364,stop,market,0,0,1,15,0.5,unbiased,0,1
stocked,364,stop,market,0,15,1,15,0.5,unbiased,0,1
stocked ongoing,364,ongoing,market,0,15,1,15,0.5,unbiased,2,1
rounded,364,stop,market,0,0,1.15,15,0.5,unbiased,0,1
other fuel cell,364,stop,market,0,0,1,15,1,unbiased,0,1
up,364,stop,market,0,0,1,15,0.5,up,0,1
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    (folder / "cases.csv").write_text(CASES)
    base = [text for text in STEADY if text.partition("=")[0] not in CASES]
    results = sweep(folder, f"cases={folder / 'cases.csv'}", base=base)
    # Some of these plants are unsound on purpose. The tests look for the warnings of `invest` alone.
    return results.assign(warnings=xr.full_like(results["warnings"], ""))


def figures(results, case, *overrides, **options):
    investment = ghp.invest(results.sel(case=case), FARM, *overrides, **options)
    return {name: float(investment[name]) for name in INVESTMENT_VARIABLES if name in investment}


def test_each_figure_is_that_of_the_worked_example(results):
    found = figures(results, "market", "costs.project_years=30", "costs.electrolyser.life_years=30")
    upkeep = 0.04 * 1_886_000 + 0.0111 * 900_000
    cost = yearly_cost(2_786_000, 0, 30) + upkeep
    storage = [-2_786_000] + [GAIN - upkeep] * 30
    plant = [-6_786_000] + [BASELINE + GAIN - upkeep - 48_800] * 30
    expected = {
        "baseline_profit": BASELINE,
        "hydrogen_sold_yearly": HYDROGEN_KG,
        "income_given_up": GIVEN_UP,
        "lcoh": (cost + GIVEN_UP) / HYDROGEN_KG,
        "lcoh_investment": yearly_cost(2_786_000, 0, 30) / HYDROGEN_KG,
        "lcoh_om": upkeep / HYDROGEN_KG,
        "lcoh_power_not_sold": GIVEN_UP / HYDROGEN_KG,
        **dict.fromkeys(["lcoh_stacks", "lcoh_power_bought", "lcoh_penalties"], 0),
        "breakeven_cost_fall": 1 - GAIN / cost,
        "breakeven_electrolyser_investment": 1886 + (GAIN - cost) / yearly_cost(1000, 0.04, 30),
        "breakeven_price_as_run": (cost + GIVEN_UP) / HYDROGEN_KG,
        "bad_year_profit": BASELINE + GAIN,
    }
    for scope, flows, profit, costs in (
        ("storage", storage, GAIN, cost),
        ("plant", plant, BASELINE + GAIN, cost + yearly_cost(4e6, 0.0122, 30)),
        ("farm", [-4e6] + [BASELINE - 48_800] * 30, BASELINE, yearly_cost(4e6, 0.0122, 30)),
    ):
        expected |= {
            f"{scope}_investment": -flows[0],
            f"{scope}_operating_profit": profit,
            f"{scope}_annualised_cost": costs,
            f"{scope}_net_profit": profit - costs,
            f"{scope}_npv": npf.npv(0.07, flows),
            f"{scope}_irr": npf.irr(flows),
            f"{scope}_payback": -flows[0] / flows[1],
            f"{scope}_salvage": 0,
        }
        periods = npf.nper(0.07, flows[1], flows[0])
        assert found.pop(f"{scope}_discounted_payback") == pytest.approx(periods, abs=0.01)
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_the_warnings_of_the_store_are_repeated(results):
    with pytest.warns(ghp.GhpWarning, match="a change of regime"):
        ghp.invest(results.sel(case="market").assign(warnings="site=own.yaml: a change of regime"), FARM)


def test_a_rate_of_zero_spreads_each_part_over_its_life(results):
    found = figures(results, "market", "costs.discount_rate=0")
    cost = 1_886_000 * (1 / 25 + 0.04) + 900_000 * (1 / 30 + 0.0111)
    assert found["storage_npv"] == pytest.approx(25 * (GAIN - cost))


def test_without_salvage_the_npv_is_zero_when_discounted_at_the_irr(results):
    costs = ("costs.tank.life_years=7", "costs.salvage=false")
    rate = figures(results, "market", *costs)["storage_irr"]
    found = figures(results, "market", *costs, f"costs.discount_rate={rate}")
    assert found["storage_npv"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("case", ["leap", "two years", "stocked ongoing"])
def test_whole_years_give_the_same_yearly_figures_without_a_warning(results, case):
    expected = figures(results, "market") | ({"bad_year_profit": np.nan} if case == "two years" else {})
    assert figures(results, case) == pytest.approx(expected, rel=1e-6, abs=1e-9, nan_ok=True)


def test_a_part_year_is_scaled_up_with_a_warning(results):
    with pytest.warns(ghp.GhpWarning, match="horizon.days=7 is not a whole number of years"):
        found = figures(results, "week")
    assert found == pytest.approx(figures(results, "market") | {"bad_year_profit": np.nan}, nan_ok=True)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("stocked", "initial_stock_mwh=15 is free hydrogen"),
        ("rounded", "electrolyser_mw=1.15 is charged in full, but the lattice could use only 87%"),
        ("up", "adds about half a unit of wind"),
    ],
)
def test_what_flatters_or_wrongs_a_case_is_warned_about(results, case, message):
    with pytest.warns(ghp.GhpWarning, match=message):
        figures(results, case)


def test_equipment_of_another_kind_is_not_silently_given_the_default_costs(results, tmp_path):
    with pytest.warns(ghp.GhpWarning, match="charged as onshore wind"):
        ghp.invest(results.sel(case="market"))
    battery = sweep(tmp_path, "setting=D_B", "simulation.replications=0", "plant.tank_mwh=60", base=())
    battery["warnings"] = ""
    with pytest.warns(ghp.GhpWarning, match="suggests a battery"):
        ghp.invest(battery)
    own = ["costs.electrolyser.investment=200", "costs.tank.investment=200"]
    with pytest.warns(ghp.GhpWarning, match="equipment. Set costs.fuel_cell.investment"):
        ghp.invest(battery, *own)
    assert not ghp.invest(battery, *own, "costs.fuel_cell.investment=0").attrs["caveats"]


@pytest.mark.parametrize("case", ["market", "offtake"])
def test_the_break_even_price_pays_for_the_equipment_and_the_power(results, case):
    found = figures(results, case, breakeven=True)
    assert found["breakeven_hydrogen_price"] == pytest.approx(
        (STORAGE_COST + GIVEN_UP) / HYDROGEN_MWH, rel=1e-5
    )
    assert found["breakeven_hydrogen_price_per_kg"] == pytest.approx(found["lcoh"], rel=1e-5)


def test_an_offtake_that_loses_money_is_not_saved_by_free_equipment(results):
    found = figures(results, "offtake")
    assert found["storage_operating_profit"] == pytest.approx(HYDROGEN_MWH * 35 - GIVEN_UP)
    assert np.isnan([found[name] for name in ("breakeven_cost_fall", "storage_irr", "storage_payback")]).all()


def test_the_penalties_of_an_offtake_count_against_the_storage(results):
    assert figures(results, "broken promise")["storage_net_profit"] == pytest.approx(-365 * 3 * 200)


@pytest.mark.parametrize("case", ["no sales", "farm", "broken promise"])
def test_without_hydrogen_sales_there_is_no_cost_or_price_of_hydrogen(results, case):
    found = figures(results, case, breakeven=True)
    assert found["hydrogen_sold_yearly"] == 0
    assert np.isnan([found["lcoh"], found["breakeven_hydrogen_price"]]).all()


def test_no_price_is_given_where_none_would_do(results):
    with pytest.warns(ghp.GhpWarning, match="Is that meant"):
        found = figures(
            results, "market", "costs.tank.investment=20000", "costs.tank.life_years=1", breakeven=True
        )
    assert found["breakeven_hydrogen_price"] > 25_000
    with pytest.warns(ghp.GhpWarning, match="Is that meant"):
        found = figures(results, "market", "costs.tank.investment=1e7", breakeven=True)
    assert np.isnan(found["breakeven_hydrogen_price"])


def test_the_farm_alone_is_its_own_baseline(results, solves):
    found = figures(results, "farm")
    assert (found["storage_net_profit"], found["storage_npv"], solves) == (0, 0, [])
    assert np.isnan([found["storage_irr"], found["storage_payback"], found["breakeven_cost_fall"]]).all()


def test_a_case_that_was_only_solved_lacks_only_the_cost_of_hydrogen(results):
    simulated = ("hydrogen_sold", "income_given_up", "lcoh", "bad_year", "breakeven_price_as_run")
    unknown = {name: np.nan for name in INVESTMENT_VARIABLES if name.startswith(simulated)}
    assert figures(results, "solved only") == pytest.approx(figures(results, "market") | unknown, nan_ok=True)


@pytest.mark.parametrize("cost", ["support_per_kg=1", "stack.degradation=0.001", "wind_farm.variable_om=2"])
def test_a_cost_that_goes_by_use_is_refused_without_a_simulation(results, cost):
    with pytest.raises(ghp.InputError, match=rf"costs.{cost.split('=')[0]} needs simulated .* 1 of 2 cases"):
        ghp.invest(results.sel(case=["market", "solved only"]), FARM, f"costs.{cost}")


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("discount_rate=0.7", "means 70% a year"),
        ("electrolyser.investment=1886000", "is in EUR/kW"),
        ("electrolyser.investment=1.200", "is in EUR/kW"),
        ("tank.investment=2000", "is in EUR/kWh"),
        ("grant=5", "is in EUR"),
        ("support_per_kg=60", "is in EUR/kg"),
        ("stack.degradation=0.13", "means 13% per 1,000 hours"),
        ("stack.life_hours=10", "is in hours"),
        ("stack.life_hours=60000", "free of charge"),
        ("stack.investment=300", "is never paid"),
        ("grant=3e6", "more than the storage costs"),
    ],
)
def test_a_likely_slip_in_the_costs_is_warned_about(results, override, message):
    with pytest.warns(ghp.GhpWarning) as caught:
        investment = ghp.invest(results.sel(case="market"), FARM, f"costs.{override}")
    assert message in investment.attrs["caveats"]
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "wind", [f"wind.scale={[6] * 12}", f"production.capacity_factors={[[0.1, 0.9]] * 12}"]
)
def test_capacity_factors_of_wind_are_not_taken_for_a_solar_farm(tmp_path, wind):
    results = sweep(tmp_path, wind)
    assert ghp.invest(results).attrs["caveats"] == ""


def test_support_lowers_the_break_even_price_by_its_worth_over_the_project(results):
    plain = figures(results, "market", breakeven=True)
    found = figures(results, "market", "costs.support_per_kg=1", breakeven=True)
    expected = plain["lcoh"] - npf.pv(0.07, 10, 1) / npf.pv(0.07, 25, 1)
    assert found["breakeven_hydrogen_price_per_kg"] == pytest.approx(expected, rel=1e-5)
    assert (found["breakeven_price_as_run"], found["lcoh"]) == pytest.approx((expected, plain["lcoh"]))


def test_swept_costs_are_dimensions_and_solve_nothing_again(results, solves):
    two = results.sel(case=["market", "offtake"])
    swept = ghp.invest(two, FARM, "costs.electrolyser.investment=1200,800", "costs=default,cavern")
    assert swept["storage_npv"].sizes == {"case": 2, "costs": 2, "costs_electrolyser_investment": 2}
    assert swept["costs_electrolyser_investment"].attrs["units"] == "EUR/kW"
    one = swept.sel(case="market", costs="cavern", costs_electrolyser_investment=800)
    cost = yearly_cost(800_000, 0.04, 25) + yearly_cost(15 * 2670, 0, 100)
    assert one["storage_net_profit"] == pytest.approx(GAIN - cost)
    assert ghp.cash_flows(one).query("scope == 'storage'")["net"].iloc[0] == pytest.approx(
        -800_000 - 15 * 2670
    )
    xr.testing.assert_identical(ghp.invest(swept, FARM), ghp.invest(two, FARM))
    assert len(solves) == 1


@pytest.mark.parametrize("status", ["pending", "failed"])
def test_a_case_that_is_not_done_gets_no_figure(results, status):
    two = results.sel(case=["market", "offtake"]).copy(deep=True)
    two["status"].loc["offtake"] = status
    with pytest.warns(ghp.GhpWarning, match="1 of 2 cases are pending or failed"):
        investment = ghp.invest(two, FARM, breakeven=True)[list(INVESTMENT_VARIABLES)]
    assert investment.sel(case="market").to_array().notnull().all()
    assert investment.sel(case="offtake").to_array().isnull().all()
    with pytest.raises(ghp.InputError, match="no case of these results is done"):
        ghp.invest(two.sel(case="offtake"))


def test_results_of_another_model_or_kind_are_refused(results):
    with pytest.raises(ghp.InputError, match="version 0 of the model"):
        ghp.invest(results.assign_attrs(model_version=0))
    with pytest.raises(ghp.InputError, match=r"ghp\.open_results"):
        ghp.invest("results.zarr")


def test_new_costs_leave_no_figure_of_the_old_ones(results):
    first = ghp.invest(results.sel(case="market"), FARM, breakeven=True)
    again = ghp.invest(first, FARM, "costs=cavern")
    xr.testing.assert_identical(again, ghp.invest(results.sel(case="market"), FARM, "costs=cavern"))
    assert "lcoh" not in results


def test_cases_share_a_baseline_and_a_new_cost_solves_nothing(results, solves):
    alike = results.sel(case=["market", "offtake", "no sales", "solved only", "other fuel cell"])
    ghp.invest(alike, FARM)
    assert len(solves) == 1
    ghp.invest(alike, FARM, "costs=cavern", "costs.discount_rate=0.03")
    assert len(solves) == 1


def test_a_break_even_search_never_repeats_a_solve(results, solves):
    first = figures(results, "market", breakeven=True)
    count = len(solves)
    assert figures(results, "market", breakeven=True) == first
    assert len(solves) == count
    figures(results, "market", "costs.discount_rate=0.09", breakeven=True)
    assert count < len(solves) == len(set(solves))


def test_another_model_version_does_not_use_the_cache(results, solves, monkeypatch):
    figures(results, "market")
    monkeypatch.setattr(profit_cache, "MODEL_VERSION", -1)
    figures(results, "market")
    assert len(solves) == 2


@pytest.mark.parametrize("fault", ["damaged", "no folder", "locked"])
def test_a_cache_that_cannot_be_used_costs_no_result(results, cache_file, fault, monkeypatch):
    if fault == "no folder":
        cache_file.parent.write_text("a file")
    else:
        cache_file.parent.mkdir()
        cache_file.write_text("no database" * 100 * (fault == "damaged"))
    if fault == "locked":
        monkeypatch.setattr(profit_cache, "_WAIT_FOR_OTHER_WRITERS_S", 0)
        other = sqlite3.connect(cache_file)
        other.execute("BEGIN EXCLUSIVE")
    with pytest.warns(ghp.GhpWarning, match="cache of solved profits cannot be used"):
        assert figures(results, "market")["baseline_profit"] == pytest.approx(BASELINE)


def test_under_chance_the_baseline_is_setting_e_and_the_break_even_price_breaks_even(tmp_path):
    site = ("grid.electricity_levels=5", "grid.hydrogen_levels=3", "grid.unit_mwh=11.4", "turbine.count=2")
    plant = (
        *site,
        "plant.cable_mw=8",
        "plant.tank_mwh=65",
        "plant.electrolyser_mw=2",
        "plant.fuel_cell_mw=1",
    )
    results = sweep(tmp_path, "simulation.replications=0", base=plant)
    investment = ghp.invest(results, breakeven=True)
    alone = ghp.solve(ghp.load_scenario(*site, "plant.cable_mw=8", "setting=E")).expected_profit
    assert investment["baseline_profit"] == pytest.approx(alone * 365 / 364, rel=1e-12)

    price = float(investment["breakeven_hydrogen_price"])
    there = ghp.solve(ghp.load_scenario(*plant, f"hydrogen.mean={price}")).expected_profit
    assert (there - alone) * 365 / 364 == pytest.approx(
        float(investment["storage_annualised_cost"]), rel=1e-5
    )
    fall = float(investment["breakeven_cost_fall"])
    prices = {"electrolyser": 1886, "tank": 60, "fuel_cell": 1469}
    cheaper = ghp.invest(
        results, *(f"costs.{part}.investment={p * (1 - fall)}" for part, p in prices.items())
    )
    assert cheaper["storage_net_profit"] == pytest.approx(0, abs=1e-6)
