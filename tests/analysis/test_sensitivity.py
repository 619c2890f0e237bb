import json

import numpy as np
import pytest
import xarray as xr

import ghp
from ghp.store.coordinates import coordinates_of
from ghp.sweep.plan.definition import define_sweep
from tests.analysis.steady import FARM, sweep

KEYS = ["electricity.mean", "hydrogen.mean", "ppa.price"]


def design(samples, keys=KEYS):
    """The sweep's own samples, with nothing solved."""
    intervals = [f"{key}=interval({-np.pi},{np.pi})" for key in keys]
    (axis,) = define_sweep([*intervals, "design=saltelli", f"samples={samples}"], None).axes
    coords = {name: ("sample", values, attrs) for name, values, attrs in coordinates_of(axis)}
    return xr.Dataset(coords=coords, attrs={"intervals": json.dumps(axis.design["intervals"])})


def test_the_indices_of_the_ishigami_function_are_the_analytic_ones():
    samples = design(1024)
    x1, x2, x3 = samples.electricity_mean, samples.hydrogen_mean, samples.ppa_price
    samples["y"] = np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    variance = v1 + v2 + v13

    indices = ghp.sobol_indices(samples, "y").sel(driver=KEYS)
    for order, parts in {"first_order": [v1, v2, 0], "total_order": [v1 + v13, v2, v13]}.items():
        exact, low, high = np.array(parts) / variance, indices[f"{order}_low"], indices[f"{order}_high"]
        assert indices[order].values == pytest.approx(exact, abs=0.03)
        assert ((low < exact) & (exact < high) & (high - low < 0.25)).all()
    assert (indices["average"], indices["spread"] ** 2) == pytest.approx((3.5, variance), rel=0.02)


def test_intervals_repeat_whatever_the_order_of_the_cases():
    samples = design(8)
    samples["y"] = samples.electricity_mean * samples.ppa_price
    first = ghp.sobol_indices(samples, "y").sel(driver=KEYS)
    again = ghp.sobol_indices(samples.isel(sample=slice(None, None, -1)), "y").sel(driver=KEYS)
    xr.testing.assert_identical(first, again)


def test_a_single_key_explains_everything():
    samples = design(64, KEYS[:1])
    samples["y"] = 2 * samples.electricity_mean
    assert ghp.sobol_indices(samples, "y")["first_order"].item() == pytest.approx(1, abs=0.05)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return sweep(
        tmp_path_factory.mktemp("saltelli"),
        "design=saltelli",
        "samples=32",
        "electricity.mean=interval(30,50)",
        "hydrogen.mean=interval(140,172)",
        "plant.electrolyser_mw=0,1",
        "horizon.days=2",
        "simulation.replications=0",
    )


def test_each_value_of_a_crossed_axis_has_its_own_indices(results):
    # With the electrolyser, a day earns 24 × a range of 20 in power, and 15 × a range of 32 in hydrogen.
    total = ghp.sobol_indices(results)["total_order"].sel(driver=KEYS[:2])
    assert total.sel(plant_electrolyser_mw=0).values == pytest.approx([1, 0], abs=0.1)
    assert total.sel(plant_electrolyser_mw=1).values == pytest.approx([0.5, 0.5], abs=0.1)


@pytest.mark.filterwarnings("ignore:horizon.days")
def test_a_figure_of_invest_has_indices_unless_it_does_not_vary(results):
    total = ghp.sobol_indices(ghp.invest(results, FARM), "storage_net_profit")["total_order"]
    assert total.sel(plant_electrolyser_mw=0).isnull().all()
    assert total.sel(plant_electrolyser_mw=1).values == pytest.approx([0.5, 0.5], abs=0.1)


def unfinished(results):
    results = results.copy(deep=True)
    results["status"][0, 0] = "failed"
    return results


@pytest.mark.parametrize(
    ("change", "variable", "message"),
    [
        (unfinished, "expected_profit", "1 of 256 cases are pending or failed"),
        (lambda results: results, "profit_mean", "simulation.replications may be 0"),
        (lambda results: results, "expected_proft", "Did you mean expected_profit"),
        (lambda results: results, "status", "no number"),
        (lambda results: results.isel(sample=slice(127)), "expected_profit", "all the cases"),
        (lambda results: results.isel(sample=slice(24)), "expected_profit", "power of 2"),
        (lambda results: results.drop_vars("matrix"), "expected_profit", "design=saltelli"),
    ],
)
def test_results_that_cannot_give_indices_are_refused(results, change, variable, message):
    with pytest.raises(ghp.InputError, match=message):
        ghp.sobol_indices(change(results), variable)
