"""A program written against a release keeps working, and what a release wrote opens whole.

Each folder here is a released commit: the names that it offers (`*` marks one without a position), and
stores and a site that it wrote, with the commands that made them.
"""

import inspect
import json
import re
import shutil
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import xarray as xr

import ghp
from ghp.cli import main
from ghp.scenario.schema import KEYS
from ghp.sweep import scenarios_of

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/surface.json"))
SURFACE = [
    item for release in RELEASES for item in json.loads((release / "surface.json").read_text()).items()
]
# For each store, an override that adds cases to it.
GROWN = {
    "grid": "ppa.price=30,35,40",
    "sampled": "samples=16",
    "cases": "ppa.penalty=100,200",
    "fitted": "setting=B7,D_B,E",
}


def offered(start):
    return pytest.mark.parametrize(
        ("name", "released"),
        [pytest.param(name, parts, id=name) for name, parts in SURFACE if name.startswith(start)],
    )


@offered("config keys")
def test_each_released_key_exists(name, released):
    assert {key.lstrip("*") for key in released} <= KEYS.keys()


@offered("ghp ")
def test_a_released_command_keeps_its_flags(name, released, capsys):
    try:
        main([*name.split()[1:], "--help"])
    except SystemExit as ended:
        assert ended.code == 0
    assert {flag.lstrip("*") for flag in released} <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


@offered("ghp.")
def test_a_released_name_keeps_its_arguments_and_needs_no_new_one(name, released):
    found = resolve_name(name)
    if not released:
        return
    parameters = inspect.signature(found).parameters
    positional = [argument for argument in released if not argument.startswith("*")]
    assert list(parameters)[: len(positional)] == positional
    assert {argument.lstrip("*") for argument in released} <= parameters.keys()
    for new in parameters.keys() - {argument.lstrip("*") for argument in released}:
        assert parameters[new].default is not inspect.Parameter.empty, new


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def commands(request, tmp_path, monkeypatch):
    shutil.unpack_archive(request.param / "files.tar.gz", tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("commands.json").read_text())


def assert_holds(results, written):
    """Each figure and label that the release wrote. `scenario` is text in an encoding that may change."""
    own = results.sel({dim: written[dim].values for dim in written.dims})
    for name, variable in written.drop_vars("scenario").variables.items():
        np.testing.assert_array_equal(own[name].transpose(*variable.dims), variable, err_msg=name)


@pytest.mark.parametrize("name", GROWN)
def test_a_released_store_opens_whole_resumes_and_grows(name, commands, capsys):
    store = f"{name}.zarr"
    written = xr.open_zarr(store, chunks=None).load()
    assert_holds(ghp.open_results(store), written)
    assert main(["show", store]) == 0
    assert f"{written.expected_profit.max().item():,.0f}" in capsys.readouterr().out

    assert_holds(ghp.run_sweep(*commands[name], "cluster=serial", store=store), written)
    assert "reused, 0 to compute" in capsys.readouterr().err

    grown = ghp.run_sweep(*commands[name], GROWN[name], "cluster=serial", store=store)
    assert f"{written.status.size} reused" in capsys.readouterr().err
    assert grown.status.size > written.status.size and (grown.status == "done").all()
    assert_holds(grown.sel(ppa_penalty=200) if "ppa_penalty" in grown.dims else grown, written)


@pytest.mark.parametrize("name", ["grid", "fitted"])
def test_the_model_computes_what_the_release_stored(name, commands):
    results = ghp.open_results(f"{name}.zarr")
    for place in np.ndindex(results.status.shape):
        stored = results.isel(dict(zip(results.status.dims, place, strict=True)))
        for variable, figure in ghp.simulate(ghp.solve(scenarios_of(stored).item())).data_vars.items():
            own_part = stored[variable][tuple(map(slice, figure.shape))]
            np.testing.assert_allclose(figure, own_part, rtol=1e-9, atol=1e-6, err_msg=variable)


def test_a_released_site_gives_the_scenario_that_it_gave(commands):
    stored = scenarios_of(ghp.open_results("fitted.zarr").sel(setting="B7")).item()
    assert ghp.load_scenario("site=site.yaml", "setting=B7", "horizon.days=28") == stored


def test_a_command_finds_the_store_that_the_release_named_for_it(commands, capsys):
    ghp.run_sweep("setting=glob(*)", "site=paper_stated,paper_fitted", "dry_run=true")
    assert "setting-site-a7ec7b75.zarr" in capsys.readouterr().out
