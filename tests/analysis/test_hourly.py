"""Investment, break-even and sensitivity on the hourly model, with a record whose years are known.

The 4 MW farm gives 2 MW in every hour. Power costs 40 EUR/MWh in 2031, and 60 in 2032.
"""

import shutil

import numpy as np
import pandas as pd
import pytest

import ghp
from ghp.cli import main
from ghp.report.axes import tidy
from ghp.report.investor.sections import verdict_sections
from ghp.scenario import records
from tests.analysis.steady import sweep, yearly_cost

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

HOURS = 8760
KG = 20 * HOURS  # from 1 MW
ELECTROLYSER = yearly_cost(1_886_000, 0.04, 25)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """A customer draws all that 1 MW makes, through a pipe."""
    file = tmp_path_factory.mktemp("record") / "record.csv"
    times = pd.date_range("2031-01-01", "2032-01-10 23:00", freq="h")
    times = times[(times.month == 1) & (times.day <= 10)]
    columns = {
        "price": np.where(times.year == 2031, 40, 60),
        "capacity_factor": 0.5,
        "solar_capacity_factor": 0.1,
    }
    pd.DataFrame(columns, times.rename("time")).to_csv(file)
    return (
        *("model=hourly", f"record.file={file}", "record.years=2031", "horizon.days=2", "turbine.rated_mw=4"),
        *(
            "plant.electrolyser_mw=1",
            "plant.electrolyser_kwh_per_kg=50",
            "plant.tank_kg=0",
            "plant.fuel_cell_mw=0",
        ),
        *("hydrogen.sales=offtake", "offtake.steady=true", "offtake.volume_kg=480", "offtake.price_per_kg=5"),
        *("hydrogen.volatility=0", "electricity.buy_premium=5", "simulation.replications=2"),
    )


def storage_year(investment):
    return ghp.cash_flows(investment).set_index(["scope", "year"]).loc["storage", 1]


def test_a_steady_offtake_needs_no_tank_and_its_running_costs_and_premium_are_items(plant, tmp_path):
    terms = (
        "plant.min_load=0.2",
        "plant.start_cost=50",
        "plant.variable_cost_per_kg=0.1",
        "rfnbo.premium_per_kg=1",
    )
    investment = ghp.invest(sweep(tmp_path, *terms, base=plant), breakeven=True)
    running = 0.1 * KG + 50 * 365 / 2
    expected = {
        "hydrogen_sales": 5 * KG,
        "green_premium": KG,
        "running_costs": -running,
        "power_sold": -40 * HOURS,
    }
    assert storage_year(investment)[list(expected)].to_dict() == pytest.approx(expected)
    cost = (ELECTROLYSER + running + 40 * HOURS) / KG
    assert investment["lcoh"] == pytest.approx(cost)
    assert investment["lcoh_om"] == pytest.approx((0.04 * 1_886_000 + running) / KG)
    for price in ("breakeven_price_as_run", "breakeven_hydrogen_price_per_kg"):
        assert investment[price] == pytest.approx(cost - 1, rel=1e-5)


def test_the_farm_alone_keeps_its_baseload_and_pays_for_its_solar_park(plant, tmp_path):
    results = sweep(tmp_path, "solar.mw=5", "ppa.baseload_mw=3", "ppa.price=50", base=plant)
    investment = ghp.invest(results, "costs.wind_farm.variable_om=2")
    # It has 2.5 MW of its own, and buys the rest of the baseload in at 45.
    assert investment["baseline_profit"] == pytest.approx((3 * 50 - 0.5 * 45) * HOURS)
    farm = yearly_cost(4 * 1_383_000, 0.0122, 30) + yearly_cost(5 * 484_000, 0.0248, 40) + 2 * 2 * HOURS
    assert investment["farm_annualised_cost"] == pytest.approx(farm)
    assert investment["plant_annualised_cost"] == pytest.approx(farm + ELECTROLYSER)
    assert investment["storage_net_profit"] == pytest.approx(5 * KG - 45 * HOURS - ELECTROLYSER)


def test_with_both_outlets_the_break_even_price_is_that_of_all_hydrogen(plant, tmp_path):
    both = ("hydrogen.sales=both", "offtake.steady=false", "offtake.volume_kg=240", "hydrogen.mean_per_kg=3")
    investment = ghp.invest(
        sweep(tmp_path, *both, "plant.tank_kg=480", "grid.tank_steps=24", base=plant), breakeven=True
    )
    assert storage_year(investment)["hydrogen_sales"] == pytest.approx(4 * KG)
    cost = ELECTROLYSER + yearly_cost(480 * 33.33 * 60, 0.0111, 30) + 40 * HOURS
    assert investment["breakeven_hydrogen_price_per_kg"] == pytest.approx(cost / KG, rel=1e-5)


def test_stacks_go_by_running_hours_not_by_full_load_hours(plant, tmp_path):
    results = sweep(tmp_path, "plant.electrolyser_mw=2", base=plant)
    investment = ghp.invest(results, "costs.stack.life_hours=80000", "costs.stack.investment=200")
    table = ghp.cash_flows(investment).query("scope == 'storage' and stacks < 0")
    assert (table["year"].tolist(), table["stacks"].tolist()) == ([10, 19], [-400_000] * 2)
    assert "full-load" not in investment.attrs["caveats"]


def test_real_years_are_averaged_for_the_verdict_and_listed_beneath_it(plant, tmp_path):
    results = sweep(tmp_path, "record.years=2031,2032", "plant.electrolyser_mw=0,1,2", base=plant)
    verdict, grounds = verdict_sections(tidy(ghp.invest(results)))
    assert verdict.headline == "Build: 1 MW electrolyser, no tank."
    figures = {figure.label: figure.value for figure in verdict.key_figures}
    assert figures["Cost of hydrogen"] == f"{(ELECTROLYSER + 50 * HOURS) / KG:.2f} EUR/kg"
    assert figures["Plant's worst year, 2031"] == f"{(5 * KG + 40 * HOURS) / 1e6:.2f} million EUR"
    assert [(row[0], row[4]) for row in grounds.tables[1].rows] == [
        (year, f"{5 * KG - price * HOURS - ELECTROLYSER:,.0f}")
        for year, price in (("2031", 40), ("2032", 60))
    ]
    assert "power 40 to 60 EUR/MWh on average (days of 2031 to 2032)" in " ".join(verdict.text)


def test_the_verdict_says_what_is_not_delivered_and_whether_stacks_are_counted(plant, tmp_path):
    results = sweep(tmp_path, "plant.electrolyser_mw=0.75", base=plant)
    plain, stacked = (
        " ".join(verdict_sections(tidy(ghp.invest(results, *costs)))[0].text)
        for costs in ((), ("costs.stack.life_hours=80000", "costs.stack.investment=200"))
    )
    assert "It leaves 25.0% of the offtake undelivered." in plain
    assert "Left out: new stacks" in plain and "Left out: wear" in stacked
    assert "one in ten" not in plain  # Two days give no bad year to speak of.


def test_a_zipped_store_answers_after_its_record_is_gone(plant, tmp_path, monkeypatch, capsys):
    record = shutil.copy(plant[1].partition("=")[2], tmp_path)
    sweep(tmp_path, f"record.file={record}", "plant.electrolyser_mw=1,2", "plant.cable_mw=1.5", base=plant)
    store = shutil.make_archive(tmp_path / "copy", "zip", tmp_path / "results.zarr")
    (tmp_path / "record.csv").unlink()

    monkeypatch.setattr(records, "_KNOWN", {})
    assert main(["invest", store, "--breakeven"]) == 0
    out, err = capsys.readouterr()
    assert "Build: 1 MW electrolyser" in out
    assert "warning: plant.cable_mw=1.5" in err and "note: There is no PPA" in err

    monkeypatch.setattr(records, "_KNOWN", {})
    question = ("offtake.price_per_kg", f"store={store}")
    with pytest.raises(ghp.InputError, match=r"sweeps plant\.electrolyser_mw over 1, 2\. Choose one"):
        ghp.breakeven(*question, profit=0)
    # Half of its power would be curtailed, so a kg gives up 25 kWh at 40 EUR/MWh.
    found = ghp.breakeven(
        *question, "plant.electrolyser_mw=1", match="plant.electrolyser_mw=0 hydrogen.sales=none"
    )
    assert found.value == pytest.approx(1)


def test_sobol_indices_rank_hourly_keys(plant, tmp_path):
    design = (
        "design=saltelli",
        "samples=4",
        "offtake.price_per_kg=interval(4,8)",
        "ppa.price=interval(30,40)",
    )
    investment = ghp.invest(sweep(tmp_path, *design, "simulation.replications=0", base=plant))
    total = ghp.sobol_indices(investment, "storage_npv")["total_order"]
    assert total.sel(driver="offtake.price_per_kg") > 0.3
    assert total.sel(driver="ppa.price") == 0


@pytest.mark.parametrize(("tank_kg", "is_warned"), [(0, False), (1000, True)])
def test_a_green_premium_on_hydrogen_that_stays_in_the_tank_is_warned_about(
    plant, tmp_path, tank_kg, is_warned
):
    changes = ("rfnbo.premium_per_kg=4", "offtake.volume_kg=240", f"plant.tank_kg={tank_kg}")
    results = ghp.run_sweep(*plant, *changes, store=tmp_path / "green.zarr")
    assert ("50% of it is left unsold" in str(ghp.invest(results).attrs["caveats"])) == is_warned


def test_a_break_even_warns_of_typed_keys_that_it_does_not_use(plant):
    with pytest.warns(ghp.GhpWarning, match="electricity.mean has no effect.* record.mean_price"):
        ghp.breakeven("offtake.price_per_kg", *plant, "electricity.mean=120", profit=10_000)
