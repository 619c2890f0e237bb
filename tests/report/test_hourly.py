"""Results by the hour, alone and beside daily ones."""

import numpy as np
import pytest

import ghp
from ghp import report
from ghp.report.axes import tidy
from ghp.report.page.assumptions import assumptions_table, plant_in_words
from ghp.report.page.contents import sections_of
from ghp.report.page.operation import operation_section
from ghp.report.page.tables import result_tables
from tests.report.looking import bars, columns, faults, small, words

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

PLANT = (
    "model=hourly",
    "site=example",
    "electrolyser=pem",
    "hydrogen.sales=offtake",
    "offtake.steady=true",
    "offtake.volume_kg=900",
    "offtake.price_per_kg=6",
    "rfnbo.premium_per_kg=1",
    "plant.variable_cost_per_kg=0.4",
    "ppa.baseload_mw=1",
)
TANKS = (*PLANT, "plant.tank_kg=0,1000,3000")
MIXED = ("model=daily,hourly", "site=example", "setting=D_H2,E")


@pytest.fixture(scope="module")
def policy():
    return ghp.solve(ghp.load_scenario(*PLANT, "plant.tank_kg=3000", *small()[:-1]), threads=1)


def test_the_week_shows_the_hours_of_a_simulated_year(policy):
    figure = report.plot_week(ghp.simulate(policy))
    last_week = {name: data.values[-168:] for name, data in policy.simulate_year().data_vars.items()}
    stairs = [patch.get_data().values for panel in figure.axes for patch in panel.patches]
    for drawn, name in zip(stairs, ("price", "production", "electrolyser", "fuel_cell"), strict=True):
        np.testing.assert_allclose(drawn, last_week[name])
    stock, full = figure.axes[-1].lines
    np.testing.assert_allclose(stock.get_ydata(), last_week["stock"] * 1000 / 33.33)
    assert full.get_ydata()[0] == pytest.approx(3000)
    assert "made up" in words(figure)
    assert faults(figure) == []


def test_of_several_cases_the_week_is_that_of_the_most_profitable(sweep):
    figure = report.plot_week(sweep(*TANKS))
    assert "Tank: 3,000 kg" in figure.get_suptitle()
    assert "highest expected profit, of 3" in words(figure)


def test_the_value_of_stock_has_a_map_in_kg_for_each_case_with_a_tank(sweep):
    results = sweep(*TANKS)
    figure = report.plot_stock_value(results)
    *panels, scale = figure.axes
    assert [panel.get_title("left") for panel in panels] == ["Tank (kg): 1,000", "Tank (kg): 3,000"]
    january = results.stock_value.sel(plant_tank_kg=3000, month=1).values
    np.testing.assert_allclose(panels[1].collections[0].get_array().ravel(), january * 0.03333)
    assert "(EUR/kg)" in scale.get_ylabel()
    assert faults(figure) == []


def test_the_load_is_in_per_cent_and_falls_as_power_gets_dearer(sweep):
    results = sweep(*TANKS)
    figure = report.plot_electrolyser_load(results)
    prices, loads = figure.axes[0].lines[2].get_data()
    assert prices.tolist() == sorted(results.group_price.sel(plant_tank_kg=3000).values)
    assert 100 + 1e-6 >= loads[0] > 50 > loads[-1] >= 0
    assert faults(figure) == []


def test_the_drawn_parts_of_an_hourly_profit_add_up(sweep):
    case = sweep(*TANKS).sel(plant_tank_kg=1000)
    figure = report.plot_profit_parts(case)
    _, mean, *parts = bars(figure.axes[0]).values()
    assert len(parts) >= 5
    assert sum(parts) == pytest.approx(mean, abs=0.5) == case.profit_mean.item()
    assert ", at 35.0" in words(figure)  # The baseload's price, although part of it is bought in.


@pytest.mark.parametrize("overrides", [TANKS, MIXED], ids=["hourly", "mixed"])
def test_the_listed_parts_of_profit_add_up(sweep, overrides):
    table = result_tables(tidy(sweep(*overrides)))[1]
    for row in table.rows:
        *parts, mean = (int(cell.replace(",", "").replace("−", "-")) for cell in row[table.text_columns :])
        assert sum(parts) == pytest.approx(mean, abs=len(parts))


def test_a_store_of_both_models_says_which_has_which(sweep):
    results = tidy(sweep(*MIXED))
    hours = results.running_hours.sel(model="hourly", setting="D_H2").item()
    listed = columns(result_tables(results))["Electrolyser's running hours (h)"]
    assert listed[:2] == ["–", "–"]
    assert float(listed[2]) == pytest.approx(hours, abs=0.5)

    assumed = {row[1]: row[2] for row in assumptions_table(results).rows}
    assert assumed["record.file"] == "made_up_record.csv for hourly"
    assert assumed["grid.unit_mwh"] == "5.7 for daily"


def test_the_plant_is_described_by_what_all_cases_share(sweep):
    assert plant_in_words(tidy(sweep(*TANKS))) == (
        "In all cases: 4.5 MW of wind, 5 MW electrolyser, 5 MW fuel cell, 900 kg of hydrogen due a day."
    )


def test_the_pictures_are_of_the_recommended_case_wherever_it_has_them(sweep):
    section = operation_section(tidy(sweep(*TANKS)), {"plant_tank_kg": 0}, drawn=["stock"])
    titles = {chart.name: chart.figure.get_suptitle() for chart in section.charts}
    assert list(titles) == ["week", "electrolyser_load", "stock_value"]
    assert ["Tank: 0 kg" in title for title in titles.values()] == [True, True, False]


def test_the_drivers_of_the_example_site_say_that_it_is_made_up(sweep):
    design = ("design=saltelli", "samples=4", "electricity.mean=interval(40,80)", "simulation.replications=0")
    indices = ghp.sobol_indices(sweep("site=example", "setting=E", *design))
    assert "made up" in words(report.plot_drivers(indices))


def test_every_figure_of_the_example_site_says_that_it_is_made_up(sweep):
    charts = [chart for section in sections_of(tidy(sweep(*MIXED))) for chart in section.charts]
    assert {"week", "stock_value", "electrolyser_load", "stock"} <= {chart.name for chart in charts}
    assert [chart.name for chart in charts if "made up" not in words(chart.figure)] == []


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: report.plot_week(r.drop_dims("week_hour")), "which model=hourly gives"),
        (lambda r: report.plot_stock_value(r.sel(plant_tank_kg=0)), "needs a tank"),
        (report.plot_resolution, "no case is solved on a lattice"),
    ],
)
def test_a_picture_that_the_results_lack_says_what_it_needs(sweep, draw, message):
    with pytest.raises(ghp.InputError, match=message):
        draw(sweep(*TANKS))


def test_the_map_of_a_daily_action_points_to_the_hourly_pictures(policy):
    with pytest.raises(ghp.InputError, match=r"Pass ghp.simulate\(policy\) to plot_week"):
        report.plot_policy(policy, 3)
