import runpy
from pathlib import Path

import numpy as np
import pytest

import ghp
from ghp import report
from ghp.cli import main
from ghp.report.axes import tidy
from ghp.report.page.contents import STUDIES, sections_of
from ghp.sweep.plan.definition import define_sweep
from tests.report.looking import faults, marked, small, with_status, words

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

FREE, OFFTAKE = ["A", "B7", "B14"], ["C1_35_3", "C1_35_4", "C7_35_20", "C14_35_30"]
ALL = [*FREE, *OFFTAKE, "D_H2", "D_B", "E"]
SCENARIO = small()[:-1]
PPA = ("experiment=ppa_size", "ppa.volume_mwh=5.7,28.5,57,85.5,114")
RESOLUTION = (
    "experiment=resolution",
    "horizon.days=7",
    "plant.tank_mwh=162",
    "simulation.replications=0",
    "grid.electricity_levels=5,11",
    "grid.hydrogen_levels=${grid.electricity_levels}",
    "grid.unit_mwh=2.85,5.7",
)
SMALL_STUDIES = {
    "settings": ("experiment=settings",),
    "inventory": ("experiment=inventory",),
    "offtake_price": ("experiment=offtake_price", "offtake.price=range(35,100,10)"),
    "hydrogen_price": ("experiment=hydrogen_price", "hydrogen.mean=32.1,90,180"),
    "ppa_size": PPA,
    "efficiency": ("experiment=efficiency", "plant.round_trip_efficiency=0.5,0.7,0.9"),
    "resolution": RESOLUTION,
}


def solved(*overrides):
    return ghp.solve(ghp.load_scenario("site=paper_fitted", *overrides), threads=1).expected_profit


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("settings", {"setting": ALL}),
        ("inventory", {"horizon.end": ["stop", "ongoing"]}),
        ("offtake_price", {"setting": [*OFFTAKE, "D_B"], "offtake.price": list(range(35, 56, 2))}),
        ("ppa_size", {"setting": ALL, "ppa.volume_mwh": [57 * units / 10 for units in range(1, 21)]}),
        ("efficiency", {"setting": ALL[:8], "plant.round_trip_efficiency": [0.5, 0.6, 0.7, 0.8, 0.9]}),
    ],
)
def test_a_study_sweeps_what_the_paper_does(name, axes):
    request = define_sweep([f"experiment={name}"])
    assert {axis.keys[0]: [row.label for row in axis.rows] for axis in request.axes} == axes
    assert request.fixed["site"] == "paper_fitted"


@pytest.mark.parametrize("name", SMALL_STUDIES)
def test_each_study_has_a_figure_of_its_own_that_reads_well(sweep, name):
    (chart,) = STUDIES[name](tidy(sweep(*SMALL_STUDIES[name]))).charts
    assert "Site: paper_fitted" in words(chart.figure)
    assert faults(chart.figure) == []


def test_the_marked_crossings_are_the_break_even_prices(sweep):
    results = sweep(*SMALL_STUDIES["offtake_price"]).sel(setting=["C7_35_20", "D_B"])
    exact = ghp.breakeven(
        "offtake.price", "setting=C7_35_20", "site=paper_fitted", *SCENARIO, match="setting=D_B"
    )
    ((price, profit),) = marked(report.plot_offtake_price(results).axes[0], "o")
    assert price == pytest.approx(exact.value, abs=0.05)
    assert profit == pytest.approx(exact.target)

    beside = results.offtake_price.sel(offtake_price=price, method="nearest")
    gapped = with_status(results, "failed", setting="C7_35_20", offtake_price=beside)
    assert not len(marked(report.plot_offtake_price(gapped).axes[0], "o"))


def test_the_star_is_on_the_best_ppa_unless_a_case_is_missing(sweep):
    results = sweep(*PPA).sel(setting=["D_H2", "E"])
    profits = {
        mwh: solved("setting=E", f"ppa.volume_mwh={mwh}", *SCENARIO) for mwh in (5.7, 28.5, 57, 85.5, 114)
    }
    best = max(profits, key=profits.get)
    figure = report.plot_ppa_size(with_status(results, "pending", setting="D_H2", ppa_volume_mwh=114))
    np.testing.assert_allclose(marked(figure.axes[0], "*"), [[best, profits[best]]])


def test_the_resolution_figure_moves_one_key_at_a_time(sweep):
    fixed = ("horizon.days=7", "plant.tank_mwh=162")
    default = solved(*fixed)
    others = {
        "Levels of each price": (
            5,
            solved(*fixed, "grid.electricity_levels=5", "grid.hydrogen_levels=5"),
            11,
        ),
        "Tank steps per unit": (2, solved(*fixed, "grid.tank_steps_per_unit=2"), 1),
        "Lattice unit (MWh)": (2.85, solved(*fixed, "grid.unit_mwh=2.85"), 5.7),
    }
    panels = report.plot_resolution(sweep(*RESOLUTION)).axes
    assert [panel.get_xlabel() for panel in panels] == list(others)
    for panel, (other, profit, usual) in zip(panels, others.values(), strict=True):
        expected = {usual: 0, other: 100 * (profit / default - 1)}
        assert dict(panel.lines[0].get_xydata().tolist()) == pytest.approx(expected)


def test_a_narrowed_study_falls_back_on_the_general_figures_and_says_why(sweep):
    first = sections_of(tidy(sweep(*SMALL_STUDIES["offtake_price"]).sel(setting=OFFTAKE[:2])))[0]
    assert first.charts[0].name == "expected_profit"
    assert "needs setting=D_B" in first.text[0]


def test_a_widened_study_gets_its_figure_once_for_each_new_value(sweep):
    results = sweep(*PPA, "setting=D_H2,E", "ppa.price=30,40")
    charts = STUDIES["ppa_size"](tidy(results)).charts
    assert len(charts) == 2
    for chart, price in zip(charts, [30, 40], strict=True):
        assert f"PPA price: {price} EUR/MWh" in chart.figure.get_suptitle()
        best = results.expected_profit.sel(ppa_price=price).max("ppa_volume_mwh")
        assert marked(chart.figure.axes[0], "*")[:, 1].tolist() == best.values.tolist()


def test_one_command_runs_studies_and_writes_their_reports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = ["studies", "settings", "ppa_size", *small("setting=D_H2,E", "simulation.replications=0")]
    assert main(command) == 0
    pages = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert list(pages) == ["settings", "ppa_size"]
    assert Path(pages["ppa_size"].replace(".html", "_figures"), "ppa_size.svg").is_file()
    assert ghp.open_results(pages["ppa_size"].replace(".html", ".zarr")).status.shape == (2, 20)


def test_without_names_the_command_takes_all_seven(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["studies", "dry_run=true"]) == 0
    started = [line.split()[1] for line in capsys.readouterr().err.splitlines() if line.startswith("Study")]
    assert started == list(SMALL_STUDIES)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["ppa_sise"], "Did you mean ppa_size?"),
        (["horizon.days=10"], "In the study inventory"),
        (["store=x.zarr"], "each study needs its own"),
        (["experiment=settings"], "by its name alone"),
    ],
)
def test_bad_input_is_refused_before_any_study_runs(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(["studies", *words]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_reproduction_page_is_written_from_the_stores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ends_only = {
        "experiment=offtake_price": ["offtake.price=35,55"],
        "experiment=ppa_size": ["ppa.volume_mwh=5.7,114"],
        "experiment=efficiency": ["plant.round_trip_efficiency=0.5,0.9"],
    }
    run_sweep = ghp.run_sweep
    monkeypatch.setattr(ghp, "run_sweep", lambda *words: run_sweep(*words, *ends_only.get(words[0], [])))
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "reproduction.py"))
    assert script["main"](["--docs", "docs", *small()]) == 0
    page = Path("docs/reproduction.md").read_text("utf-8")
    profit = {setting: solved(f"setting={setting}", *SCENARIO) for setting in ("A", "E")}
    assert f"| A | 370,009 | {profit['A']:,.0f} |" in page
    assert f"| A earns 52% more than E | **fails**: {profit['A'] / profit['E'] - 1:+.1%} |" in page
    assert Path("docs/figures/settings.png").is_file()
