"""What the command and the report tell an investor."""

import csv
import html
import re
import subprocess
import sys

import numpy as np
import pytest

import ghp
from ghp.cli import main
from ghp.models.daily.lattice.steps import count_steps, rounding_losses
from ghp.report import plot_contract_risk, plot_drivers, plot_investment, plot_sizing
from ghp.report.axes import tidy
from ghp.report.investor.contracts import efficient, efficient_table
from ghp.report.investor.sections import study_sections
from ghp.report.investor.sizing import sizing_verdicts
from ghp.store.axes import all_rows, values_of
from ghp.sweep.plan.definition import define_sweep
from tests.analysis.steady import BASELINE, FARM, GAIN, STORAGE_COST, sweep, yearly_cost
from tests.report import looking

BEST = f"electrolyser 2 MW, tank 30 MWh, with a net profit of {2 * (GAIN - STORAGE_COST):,.0f} EUR a year."


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The buyer takes 30 MWh a day, so 2 MW and 30 MWh is best."""
    folder = tmp_path_factory.mktemp("sizes")
    sweep(folder, "plant.electrolyser_mw=0,1,2,3", "plant.tank_mwh=0,15,30,45", "hydrogen.max_sale_mwh=30")
    return folder / "results.zarr"


@pytest.fixture
def sizes(store):
    return ghp.open_results(store)


def verdict(results, *costs):
    (text,) = sizing_verdicts(ghp.invest(results, FARM, *costs))
    return text


def test_the_best_size_is_named_and_framed(sizes):
    assert verdict(sizes) == f"The best size is {BEST}"
    (frame,) = plot_sizing(ghp.invest(sizes, FARM)).axes[0].patches
    assert frame.get_center().tolist() == [2, 2]


def test_where_every_size_pays_the_map_runs_from_pale_to_dark_blue(sizes):
    with pytest.warns(ghp.GhpWarning, match="costs.grant"):
        paying = ghp.invest(sizes, FARM, "costs.grant=1e9").isel(plant_electrolyser_mw=slice(1, None))
    (cells,) = plot_sizing(paying).axes[0].collections
    red, _, blue, _ = cells.to_rgba(cells.get_array()).reshape(-1, 4).T
    assert (blue >= red).all()
    assert np.ptp(red) > 0.9


def test_a_storage_that_pays_does_not_hide_a_plant_that_does_not(sizes):
    loss = yearly_cost(20e6, 0.0122, 30) - BASELINE - 2 * (GAIN - STORAGE_COST)
    assert f"the whole plant still loses {loss:,.0f} EUR" in verdict(sizes, "costs.wind_farm.investment=5000")


def test_a_best_size_on_the_edge_of_the_range_is_called_so(sizes):
    edge = verdict(sizes.sel(plant_electrolyser_mw=[0, 1, 2], plant_tank_mwh=[30, 45]))
    assert "edge of the range: a larger electrolyser or a smaller tank may pay more" in edge


@pytest.mark.parametrize("smallest", [0, 1])
def test_where_no_size_pays_the_answer_is_to_build_nothing(sizes, smallest):
    tried = sizes.isel(plant_electrolyser_mw=slice(smallest, None))
    assert (
        verdict(tried, "costs.tank.investment=600")
        == "Build nothing: none of the sizes tried earns its cost."
    )


@pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
def test_a_best_size_among_unfinished_ones_is_only_the_best_so_far(sizes):
    sizes["status"].loc[2, 30] = "pending"
    assert re.match(r"So far, with 1 of 16 sizes .* electrolyser 2 MW, tank 45 MWh", verdict(sizes))


@pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
def test_a_winner_that_rounding_may_have_picked_is_called_so(tmp_path):
    # 1.15 MW works like 1 MW on this lattice, and would really earn 15% more.
    results = sweep(tmp_path, "plant.electrolyser_mw=0,1,1.15", "plant.tank_mwh=18")
    assert re.search(r"electrolyser 1 MW.* Rounding on the lattice could change", verdict(results))


def test_the_sizing_experiment_loses_nothing_to_rounding():
    request = define_sweep(["experiment=sizing"], None)
    for rows in all_rows(request.axes):
        scenario = request.composer.scenario(request.fixed | values_of(rows))
        assert scenario.horizon.end == "ongoing"
        assert max(rounding_losses(scenario, count_steps(scenario).per_unit).values()) < 1e-9


def test_a_contract_is_efficient_if_no_other_beats_it():
    expected, worst = np.random.default_rng(1).integers(0, 30, (2, 60)).astype(float)
    expected[np.argmax(worst)] = np.nan
    points = {(e, w) for e, w in zip(expected, worst, strict=True) if not np.isnan(e)}
    unbeaten = {p for p in points if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in points)}
    assert len(unbeaten) > 1
    assert [(expected[n], worst[n]) for n in efficient(expected, worst)] == sorted(unbeaten, reverse=True)


def test_a_cheap_ppa_trades_expected_profit_for_safety(tmp_path):
    # Selling all 48 MWh at a fixed 35 earns 1,680 a day for sure, and the market 1,920 on average.
    world = (
        "electricity.volatility=6",
        "horizon.days=7",
        "simulation.replications=400",
        "plant.electrolyser_mw=0",
    )
    results = sweep(tmp_path, *world, "ppa.every_days=1", "ppa.volume_mwh=0,48,60")
    (market, fixed) = efficient_table(results).rows
    assert (market[1:3], fixed[1:]) == (["0", "13,440"], ["48", "11,760", "11,760"])
    (rings,) = plot_contract_risk(results).axes[0].collections
    assert np.asarray(rings.get_offsets())[:, 1] == pytest.approx([13_440, 11_760])


@pytest.mark.parametrize("plot", [plot_investment, plot_sizing, plot_drivers, plot_contract_risk])
def test_a_figure_says_what_it_needs(sizes, plot):
    with pytest.raises(ghp.InputError, match=r"ghp\.invest|ghp\.sobol_indices|ppa\.volume_mwh"):
        plot(sizes)


def test_the_command_prints_the_answer_and_leaves_the_store_alone(store, tmp_path, capsys):
    def snapshot():
        return {path: path.stat().st_mtime_ns for path in store.parent.rglob("*")}

    before = snapshot()
    assert main(["invest", str(store), FARM, "--csv", str(tmp_path / "all.csv")]) == 0
    out, err = capsys.readouterr()
    assert (err, snapshot()) == ("", before)
    assert BEST in out.replace("\n", " ")
    lines = [line.split() for line in out.splitlines()]
    assert ["0", "0", "0", "0", "0", "0", "0", "none", "none", "0"] in lines
    assert ["Farm", "alone", "4,000,000", f"{BASELINE:,}"] in [line[:4] for line in lines]
    assert ["1", "15", "2,786,000", f"{GAIN:,}", f"{STORAGE_COST:,.0f}"] in [line[:5] for line in lines]

    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as file:
        rows = {(row["plant_electrolyser_mw"], row["plant_tank_mwh"]): row for row in csv.DictReader(file)}
    assert len(rows) == 16
    assert float(rows["1", "15"]["storage_net_profit"]) == pytest.approx(GAIN - STORAGE_COST)
    assert rows["0", "0"]["storage_irr"] == ""


def test_a_rate_of_seven_is_refused_before_the_slow_imports():
    script = (
        "import sys; from ghp.cli import main; code = main(['invest', 'x.zarr', 'costs.discount_rate=7']);"
        "print(code, sorted({'xarray', 'scipy', 'matplotlib', 'numba'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "2 []\n"
    assert "Did you mean 0.07" in run.stderr


def test_the_report_takes_costs_and_carries_the_caveats(store, tmp_path):
    page = tmp_path / "report.html"
    assert main(["report", str(store), "costs.project_years=40", "--output", str(page)]) == 0
    text = html.unescape(page.read_text("utf-8"))
    for words in (BEST, "the project lasts 40 years", "production is given by capacity factors"):
        assert words in text
    assert {"sizing.png", "investment.svg"} <= {file.name for file in tmp_path.glob("report_figures/*")}


def test_the_command_and_the_figure_rank_the_drivers(tmp_path, capsys):
    design = (
        "design=saltelli",
        "samples=8",
        "electricity.mean=interval(39,41)",
        "hydrogen.mean=interval(100,200)",
    )
    results = sweep(tmp_path, *design, "horizon.days=2", "simulation.replications=0")
    labels = [
        label.get_text() for label in plot_drivers(ghp.sobol_indices(results)).axes[0].get_yticklabels()
    ]
    assert labels == ["Mean hydrogen price\n100 to 200 EUR/MWh", "Mean electricity price\n39 to 41 EUR/MWh"]
    with pytest.warns(ghp.GhpWarning):
        sections = study_sections(tidy(ghp.invest(results)))
    profit, net = (looking.words(section.charts[0].figure) for section in sections)
    assert re.search(r"Prices: power 39\.\d+ to 40\.\d+ EUR/MWh", profit)
    assert "Costs: electrolyser 1,886 EUR/kW" in net
    assert main(["invest", str(tmp_path / "results.zarr")]) == 0
    ranking = r"Drivers of .*\n(?:.*\n)+?Mean hydrogen price +100 to 200 .*\nMean electricity price"
    assert len(re.findall(ranking, capsys.readouterr().out)) == 2


def test_the_verdict_on_several_ppas_points_to_the_whole_plant(store, tmp_path, capsys):
    sweep(tmp_path, "ppa.volume_mwh=0,60")
    for path, warns in ((store, False), (tmp_path / "results.zarr", True)):
        main(["invest", str(path), FARM])
        assert ("compare PPAs by the whole plant" in " ".join(capsys.readouterr().out.split())) == warns


def test_a_farm_alone_gets_no_tables_of_storage(tmp_path, capsys):
    sweep(tmp_path, "plant.electrolyser_mw=0", "plant.tank_mwh=0")
    main(["invest", str(tmp_path / "results.zarr"), FARM])
    out = capsys.readouterr().out
    assert "The whole plant" in out and "The storage alone" not in out
