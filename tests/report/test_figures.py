import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex

import ghp
from ghp import report
from ghp.report.figures.style import SETTING_COLOURS, new_figure, new_panels
from tests.report.looking import bars, faults, with_status, words

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

FOUR_AXES = (
    "setting=E,B7",
    "site=paper_stated,paper_fitted",
    "ppa.price=30,35,45",
    "electricity.mean=20,40,60,80",
)
FIXED = {"site": "paper_stated", "ppa_price": 35, "electricity_mean": 40}


def keeping(results, *dims):
    return results.sel({dim: value for dim, value in FIXED.items() if dim not in dims})


def test_the_check_for_faults_sees_each_kind():
    figure = new_figure()
    new_panels(figure)
    for x, text in ((0.5, "expected_profit"), (0.52, "Profit"), (0.99, "Too far right")):
        figure.text(x, 0.5, text)
    assert {fault.split(":")[0] for fault in faults(figure)} == {
        "cut off",
        "over a panel",
        "raw name",
        "overlap",
    }


def test_labels_get_bars_in_the_papers_order_and_spelling(sweep):
    results = keeping(sweep(*FOUR_AXES))
    figure = report.plot_results(results)
    profit = results.expected_profit.to_series()
    assert list(bars(figure.axes[0]).items()) == [("B(7)", profit["B7"]), ("E", profit["E"])]
    assert figure.axes[0].get_xlabel() == "Expected profit (EUR)"
    assert faults(figure) == []


def test_a_numeric_axis_gets_a_line_for_each_label(sweep):
    results = keeping(sweep(*FOUR_AXES), "ppa_price")
    figure = report.plot_results(results.isel(ppa_price=[2, 0, 1]), "energy_sold")
    (panel,) = figure.axes
    for line, setting in zip(panel.lines, ["B7", "E"], strict=True):
        assert line.get_xdata().tolist() == [30, 35, 45]
        assert line.get_ydata().tolist() == results.energy_sold.sel(setting=setting).values.tolist()
    assert panel.get_xlabel() == "PPA price (EUR/MWh)"
    assert faults(figure) == []


def test_two_numeric_axes_get_a_heatmap_and_further_axes_a_panel_each(sweep):
    results = sweep(*FOUR_AXES)
    figure = report.plot_results(results)
    panels = {panel.get_title("left"): panel for panel in figure.axes[:-1]}
    assert len(panels) == 4
    cells = panels["Setting: E\nSite: paper_fitted"].collections[0].get_array()
    np.testing.assert_array_equal(cells, results.expected_profit.sel(setting="E", site="paper_fitted"))
    assert faults(figure) == []


def test_a_sampled_design_gets_a_dot_for_every_case_against_each_key(sweep):
    results = sweep(
        "setting=E",
        "design=sobol",
        "samples=32",
        "ppa.price=interval(20,50)",
        "electricity.mean=interval(20,60)",
    )
    figure = report.plot_results(results)
    for panel, key in zip(figure.axes, ["electricity_mean", "ppa_price"], strict=True):
        dots = set(map(tuple, panel.collections[0].get_offsets().tolist()))
        assert dots == set(zip(results[key].values, results.expected_profit.values, strict=True))
    assert faults(figure) == faults(report.plot_profit_spread(results)) == []


def test_a_setting_keeps_its_colour_in_every_figure(sweep):
    results = sweep(*FOUR_AXES)
    alone = sweep("setting=B7")
    colours = [
        report.plot_results(keeping(results)).axes[0].patches[0].get_facecolor(),
        report.plot_results(keeping(results, "ppa_price")).axes[0].lines[0].get_color(),
        report.plot_stock(keeping(results).sel(setting="B7")).axes[0].lines[0].get_color(),
        report.plot_profit_spread(keeping(results)).axes[0].collections[0].get_color()[0],
        report.plot_profit_parts(alone).axes[0].patches[0].get_facecolor(),
    ]
    assert set(map(to_hex, colours)) == {SETTING_COLOURS["B7"]}


@pytest.mark.parametrize("status", ["pending", "failed"])
def test_a_case_that_is_not_done_leaves_a_gap_and_is_counted(sweep, status):
    results = with_status(sweep(*FOUR_AXES), status, setting="E", **FIXED)

    figure = report.plot_results(keeping(results))
    assert list(bars(figure.axes[0])) == ["B(7)"]
    assert figure.axes[0].texts[1].get_text() == status
    assert f"Not drawn: 1 {status} of 2 cases." in words(figure)

    line = report.plot_results(keeping(results, "ppa_price")).axes[0].lines[1]
    assert np.isnan(line.get_ydata()).tolist() == [False, True, False]

    cells = report.plot_results(results.sel(setting="E", site="paper_stated")).axes[0].collections[0]
    assert np.argwhere(cells.get_array().mask).tolist() == [[1, 1]]


def test_the_parts_of_profit_carry_their_mean_prices(sweep):
    results = keeping(sweep(*FOUR_AXES))
    figure = report.plot_profit_parts(results)
    _, hydrogen, ppa, market = figure.axes
    case = results.sel(setting="B7")
    assert bars(hydrogen) == {"B(7)": case.profit_hydrogen, "E": 0}
    assert [text.get_text() for text in hydrogen.texts] == [f"at {case.price_hydrogen_sold:.1f}", "0"]
    assert [text.get_text() for text in ppa.texts] == ["at 35.0", "at 35.0"]
    assert (
        market.texts[0].get_text()
        == f"at {case.price_electricity_sold:.1f} / {case.price_electricity_bought:.1f}"
    )
    assert faults(figure) == []


def test_the_spread_runs_between_the_stored_quantiles(sweep):
    results = keeping(sweep(*FOUR_AXES))
    figure = report.plot_profit_spread(results)
    case = results.sel(setting="E")
    thin, thick = (lines.get_segments()[1][:, 0].tolist() for lines in figure.axes[0].collections)
    assert (thin, thick) == ([case.profit_p05, case.profit_p95], [case.profit_p10, case.profit_p90])
    assert faults(figure) == []


def test_the_stock_heatmap_is_in_mwh_and_days_when_tank_and_horizon_are_swept(sweep):
    results = sweep("plant.tank_mwh=100,400", "horizon.days=7,14", "simulation.stock_distribution=true")
    figure = report.plot_stock(results)
    for panel, tank in zip(figure.axes[:4], [100, 100, 400, 400], strict=True):
        top = panel.collections[0].get_coordinates()[..., 1].max()
        assert top == pytest.approx(tank, abs=0.5 * 5.7 / 0.5**0.5)
    assert np.isfinite(figure.axes[0].lines[0].get_ydata()).sum() == 7
    assert faults(figure) == []


def test_long_lists_that_differ_in_the_middle_keep_distinct_labels(sweep):
    lists = (f"[6.125,6.125,6.125,6.125,6.125,{june},6.125,6.125,6.125,6.125,6.125,6.125]" for june in (5, 7))
    figure = report.plot_results(sweep("setting=E", f"wind.scale={','.join(lists)}"))
    assert len(bars(figure.axes[0])) == 2
    assert faults(figure) == []


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: report.plot_results(r, "expected_proft"), "Did you mean expected_profit"),
        (lambda r: report.plot_results(r, "mean_stock"), "Use plot_stock"),
        (lambda r: report.plot_results(r, "status"), "holds no numbers"),
        (lambda r: report.plot_results(r.expected_profit), "takes the Dataset"),
        (lambda r: report.plot_results(r.isel(site=[])), "holds no case"),
        (lambda r: report.plot_results(with_status(r, "pending")), "no case is done"),
        (report.plot_ppa_size, "needs a sweep over .* ppa.volume_mwh"),
        (report.plot_profit_parts, "Select fewer"),
        (report.plot_stock, "Select fewer"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_what_it_needs(sweep, draw, message):
    with pytest.raises(ghp.InputError, match=message):
        draw(sweep(*FOUR_AXES))


def test_drawing_leaves_matplotlibs_settings_alone(sweep, tmp_path):
    with matplotlib.rc_context({"font.size": 17}):
        before = dict.copy(matplotlib.rcParams)
        report.write_report(sweep("setting=E", "simulation.replications=0"), tmp_path / "report.html")
        assert dict.copy(matplotlib.rcParams) == before


def test_help_loads_no_plotting_and_figures_load_no_pyplot():
    script = """
import sys, ghp.report, ghp.cli.commands.report, ghp.cli.commands.studies
assert not {"matplotlib", "xarray", "numba", "pandas"} & set(sys.modules)
[getattr(ghp.report, name) for name in ghp.report.__all__]
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
