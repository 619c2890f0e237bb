"""What the report says above its figures, and in which units it gives hydrogen."""

import pytest

import ghp
from ghp import report
from ghp.cli.commands.report import page_beside
from ghp.report.axes import tidy
from ghp.report.page import assumptions, writing
from ghp.report.page.tables import result_tables
from ghp.report.sections import Section
from tests.report.looking import columns, faults, small, words

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

IN_KG = ("setting=A", "hydrogen.mean_per_kg=2,3", "plant.tank_kg=20000")


def test_hydrogen_that_was_typed_in_kg_is_drawn_by_mass(sweep):
    results = sweep(*IN_KG)
    _, sold = report.plot_hydrogen_price(results).axes
    assert (sold.get_xlabel()[-8:], sold.get_ylabel()) == ("(EUR/kg)", "Hydrogen sold (t)")
    assert sold.lines[0].get_ydata() == pytest.approx(results.hydrogen_sold.values / 33.33)

    figure = report.plot_stock(results)
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(results.mean_stock.values[0] * 1000 / 33.33)
    assert "(kg)" in words(figure) and "(MWh)" not in words(figure)


def test_hydrogen_that_was_typed_in_kg_is_listed_by_mass(sweep):
    results = tidy(sweep(*IN_KG))
    listed = columns(result_tables(results))
    prices = results.price_hydrogen_sold.values * 33.33 / 1000
    assert listed["Mean price of hydrogen sold (EUR/kg)"] == [f"{price:.2f}" for price in prices]
    assert not any("hydrogen" in title.lower() and "MWh" in title for title in listed)

    assumed = {row[1]: row[2:] for row in assumptions.assumptions_table(results).rows}
    assert assumed["plant.tank_kg"] == ("20,000", "kg")
    assert "plant.tank_mwh" not in assumed


def test_a_simulation_knows_the_units_that_were_typed():
    for typed, unit in (("plant.tank_kg=20000", "(kg)"), ("plant.tank_mwh=666", "(MWh)")):
        outcome = ghp.simulate(ghp.solve(ghp.load_scenario(typed, *small()[:-1]), threads=1))
        assert words(report.plot_stock(outcome)).count(unit) == 1


def test_a_price_per_kg_fits_on_its_bar(sweep):
    case = sweep(*IN_KG).isel(hydrogen_mean_per_kg=1)
    figure = report.plot_profit_parts(case)
    assert f"at {case.price_hydrogen_sold.item() * 0.03333:.2f}" in words(figure)
    assert faults(figure) == []


@pytest.mark.parametrize(
    ("store", "page"),
    [
        ("outputs/my.study.zarr", "outputs/my.study.html"),
        ("outputs/farm.zarr.zip", "outputs/farm.html"),
        ("farm.ZIP", "farm.html"),
        ("https://example.org/runs/farm.zarr/", "farm.html"),
        ("https://example.org/runs/farm.zarr.zip?version=2", "farm.html"),
        ("s3://bucket/farm.zip", "farm.html"),
        ("https://example.org/", "store.html"),
    ],
)
def test_the_page_lies_beside_its_store_or_else_in_this_folder(store, page):
    assert page_beside(store).as_posix() == page


def test_the_verdict_opens_the_page_and_each_warning_follows_it_once(sweep, tmp_path, monkeypatch):
    verdict = Section("Verdict", headline="Build <it>", warnings=["Costs are high."], opens_report=True)
    monkeypatch.setattr(writing, "sections_of", lambda results: [Section("Profit"), verdict])
    results = sweep(*IN_KG)
    results = results.assign(warnings=results.warnings.copy(data=["The tank is <small>."] * 2))
    html = report.write_report(results, tmp_path / "page.html").read_text("utf-8")
    in_order = [
        "Build &lt;it&gt;",
        "&lt;small&gt;. (In 2 of 2 cases.)",
        "Costs are high.",
        "lower heating",
        "<h2>Profit",
    ]
    assert [html.count(text) for text in in_order] == [1] * 5
    assert sorted(in_order, key=html.index) == in_order


def test_the_assumptions_of_a_large_sweep_hold_each_value_of_each_axis(sweep, monkeypatch):
    monkeypatch.setattr(assumptions, "_MOST_READ", 0)
    table = assumptions.assumptions_table(
        tidy(sweep("setting=E", "ppa.price=30,40", "electricity.mean=20,60"))
    )
    assumed = {row[1]: row[2] for row in table.rows}
    assert (assumed["ppa.price"], assumed["electricity.mean"]) == ("30; 40", "20; 60")
    assert "Read from 3 cases" in table.caption


def test_a_round_trip_is_listed_only_where_it_is_the_plants(sweep):
    def keys(*overrides):
        return [row[1] for row in assumptions.assumptions_table(tidy(sweep("setting=A", *overrides))).rows]

    assert "plant.round_trip_efficiency" in keys()
    assert "plant.round_trip_efficiency" not in keys("plant.electrolyser_efficiency=0.6")
