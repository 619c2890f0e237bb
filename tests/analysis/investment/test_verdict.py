"""The opening screen of a report, on plants whose answer is known."""

import html
import re

import numpy_financial as npf
import pytest

import ghp
from ghp.report import plot_investment, plot_results, write_report
from ghp.report.axes import tidy
from ghp.report.investor.sections import verdict_sections
from tests.analysis.steady import FARM, GAIN, GIVEN_UP, HYDROGEN_KG, STORAGE_COST, sweep, yearly_cost

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

ANNUITY = -npf.pv(0.07, 25, 1)
KG = 15 / 0.03333


@pytest.fixture(scope="module")
def sizes(tmp_path_factory):
    """The buyer takes 30 MWh a day, so 2 MW and 30 MWh is best."""
    swept = (
        "plant.electrolyser_mw=0,1,2,3",
        f"plant.tank_kg=0,{KG},{2 * KG},{3 * KG}",
        "hydrogen.max_sale_mwh=30",
    )
    return sweep(tmp_path_factory.mktemp("sizes"), *swept, without=("plant.tank_mwh",))


def opening(results, *costs):
    return verdict_sections(tidy(ghp.invest(results, FARM, *costs)))


def test_the_verdict_names_the_size_its_npv_and_its_cost_per_kg(sizes):
    verdict, _ = opening(sizes)
    assert verdict.headline == "Build: 2 MW electrolyser, 900 kg tank."
    figures = {figure.label: figure.value for figure in verdict.key_figures}
    assert (
        figures["NPV against the farm alone"]
        == f"+{2 * (GAIN - STORAGE_COST) * ANNUITY / 1e6:.2f} million EUR"
    )
    assert figures["Cost of hydrogen"] == f"{(STORAGE_COST + GIVEN_UP) / HYDROGEN_KG:.2f} EUR/kg"
    assert "edge" not in " ".join(verdict.text)
    assert [point.split(":")[0] for point in verdict.points] == [
        "Hydrogen price (5 EUR/kg)",
        "Power prices and charges",
        "Discount rate (7%)",
    ]
    assert ["turn the verdict" in point for point in verdict.points] == [True, False, False]


def test_each_bar_of_the_tornado_is_the_npv_with_that_assumption_changed(sizes):
    _, grounds = opening(sizes)
    rows = {name.split(" (")[0]: ends for name, *ends in grounds.tables[0].rows}

    def cost_at(rate):
        return yearly_cost(1_886_000, 0.04, 25, rate) + yearly_cost(900_000, 0.0111, 30, rate)

    def npv(change=0, rate=0.07):
        return f"{2 * (GAIN - cost_at(rate) + change) * -npf.pv(rate, 25, 1):,.0f}".replace("-", "−")

    for name, amount in {
        "Hydrogen price": GAIN + GIVEN_UP,
        "Power prices and charges": -GIVEN_UP,
        "Tank investment": -yearly_cost(900_000, 0.0111, 30),
    }.items():
        assert rows[name] == [npv(-0.2 * amount), npv(0.2 * amount)]
    assert rows["Discount rate"] == [npv(rate=0.056), npv(rate=0.084)]
    assert [chart.name for chart in grounds.charts] == ["tornado", "levelised_cost"]


def test_a_best_size_at_the_edge_is_called_so(sizes):
    verdict, _ = opening(sizes.isel(plant_electrolyser_mw=[0, 1]))
    assert "at the edge of those tried: a larger electrolyser may do better" in verdict.text[0]


def test_where_nothing_pays_the_nearest_size_is_one_that_works(sizes):
    verdict, _ = opening(sizes, "costs.tank.investment=600")
    assert verdict.headline == "Do not build: none of the sizes tried earns its cost."
    assert verdict.case == pytest.approx({"plant_electrolyser_mw": 1, "plant_tank_kg": KG})


def test_a_swept_assumption_is_not_chosen_as_if_it_were_a_size(sizes):
    verdict, _ = opening(sizes, "costs.electrolyser.investment=800,1886,5000")
    assert verdict.headline.startswith(
        "It depends on electrolyser investment: the storage pays in 2 of the 3"
    )
    assert [row[1] for row in verdict.tables[0].rows] == ["Build", "Build", "Do not build"]
    assert "middle case (Electrolyser investment: 1,886 EUR/kW)" in verdict.text[0]


def test_a_verdict_that_hangs_on_salvage_or_on_unfinished_cases_says_so(sizes):
    assert "pays only through its salvage value" in opening(sizes, "costs.project_years=5")[0].text[0]
    unfinished = sizes.copy(deep=True)
    unfinished["status"][2, 2] = "pending"
    assert opening(unfinished)[0].headline == "So far, build: 2 MW electrolyser, 1,350 kg tank."


def test_the_papers_studies_keep_their_own_opening(sizes, tmp_path):
    assert opening(sizes.assign_attrs(experiment="ppa_size")) == []
    table = ("setting=D_H2,D_B", "turbine.count=1,2", "horizon.days=2", "simulation.replications=0")
    results = sweep(tmp_path, *table, base=())
    assert opening(results.sel(turbine_count=1)) == []
    assert opening(results.sel(turbine_count=2))[0].headline.startswith("Do not build")


def test_figures_name_their_prices_and_those_of_an_investment_their_costs(sizes):
    def note(figure):
        return " ".join(figure.get_supxlabel().split())

    prices = "Prices: power 40 EUR/MWh on average, hydrogen market 5 EUR/kg."
    assert prices in note(plot_results(sizes)) and "Costs" not in note(plot_results(sizes))
    investment = ghp.invest(sizes, FARM, "costs.electrolyser.investment=800,1200", "costs.grant=50000")
    assert (
        f"{prices} Costs: electrolyser 800 to 1,200 EUR/kW, tank 2,000 EUR/kg, wind farm 1,000 EUR/kW, "
        "grant 50,000 EUR, 7% real over 25 years."
    ) in note(plot_investment(investment))


def test_the_page_opens_with_the_verdict_and_every_warning_also_with_swept_costs(sizes, tmp_path):
    investment = ghp.invest(
        sizes.isel(plant_electrolyser_mw=2, plant_tank_kg=2), "costs.discount_rate=0.05,0.07", "costs.grant=5"
    )
    page = html.unescape(write_report(investment, tmp_path / "page.html").read_text("utf-8"))
    first_screen = page[page.index("<body>") : page.index("<nav>")]
    for words in (
        "Build: 2 MW electrolyser",
        "costs.grant=5 is in EUR",
        "charged as onshore wind",
        "tax, debt",
    ):
        assert words in first_screen
    assert re.findall(r"<h2>(.*?)</h2>", page)[:2] == ["Verdict", "What the verdict rests on"]
