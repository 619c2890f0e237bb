"""`ghp init`, and the tutorial that begins with it."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from ghp import GhpWarning, load_scenario, open_results
from ghp.cli import main
from ghp.scenario.records import record_of

ROOT = Path(__file__).parents[2]
SMALL = ["horizon.days=7", "simulation.replications=10", "plant.electrolyser_mw=10,15", "cluster=serial"]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starter")
    assert main(["init", str(folder)]) == 0
    return f"setting={folder / 'plant.yaml'}"


@pytest.mark.filterwarnings("error")
def test_the_plant_runs_as_it_stands_without_the_papers_cap_or_contract(plant):
    scenario = load_scenario(plant, "site=example")
    assert (scenario.model, scenario.turbine.farm_mw, scenario.in_kg) == ("hourly", 60, True)
    assert (scenario.hydrogen.max_sale_mwh, scenario.ppa.volume_mwh, scenario.plant.fuel_cell_mw) == (
        None,
        0,
        0,
    )


def test_a_key_of_the_plant_is_overridden_in_either_spelling(plant):
    for tank in ("plant.tank_mwh=99.99", "plant.tank_kg=3000"):
        assert load_scenario(plant, "site=example", tank).plant.tank_mwh == pytest.approx(99.99)


def test_the_plant_keeps_what_a_site_fitted_and_says_so_if_it_scales_the_farm(plant, tmp_path):
    shutil.copy(ROOT / "conf" / "site" / "made_up_record.csv", tmp_path / "days.csv")
    (tmp_path / "site.yaml").write_text(
        "record: {file: days.csv}\nsolar: {mw: 7}\nhydrogen: {mean: 170, volatility: 3}\n"
        "turbine: {count: 10, curve_ms: [3, 12, 25], curve_mw: [0, 4.2, 4.2]}\n"
    )
    with pytest.warns(GhpWarning, match="42 MW in the site, but 60 MW"):
        scenario = load_scenario(plant, f"site={tmp_path / 'site.yaml'}")
    assert (scenario.solar.mw, scenario.hydrogen.mean, scenario.hydrogen.volatility) == (7, 170, 3)


@pytest.mark.parametrize("name", ["plant.yaml", "wind.csv"])
def test_no_file_is_replaced_and_none_added_beside_it(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "mine"}


def test_a_file_is_no_folder(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["init", str(tmp_path / "notes")]) == 2
    assert "cannot be written" in capsys.readouterr().err


def test_the_tutorials_four_commands_are_those_that_init_prints_and_end_in_a_verdict(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    block = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL)[0]
    folder = "Jo's plants/north, 2"
    lines = block.replace("\\\n", "").splitlines()
    init, fit, sweep, report = (
        [word.replace("my_plant", folder) for word in shlex.split(line)] for line in lines
    )
    assert main(init[1:]) == 0
    printed = capsys.readouterr().out.partition("Next:\n")[2]
    assert [shlex.split(line) for line in printed.splitlines()] == [fit, sweep, report]

    assert main(fit[1:]) == 0
    with pytest.warns(GhpWarning, match="made-up example") as caught:
        fitted = record_of(load_scenario(f"site={folder}/site.yaml", "model=hourly"))
    assert len(caught) == 1
    shipped = record_of(load_scenario("site=example", "model=hourly"))
    np.testing.assert_array_equal(fitted.price, shipped.price)
    np.testing.assert_allclose(fitted.capacity_factor[:, 1:], shipped.capacity_factor[:, 1:], atol=0.002)

    assert main([*sweep[1:], *SMALL, "plant.tank_kg=1000,2000"]) == 0
    assert open_results(f"{folder}/sizing.zarr").expected_profit.count() == 4
    assert main(report[1:]) == 0
    page = Path(folder, "sizing.html").read_text()
    assert "NPV" in page
    assert "made-up example" in page


def test_a_fuel_cell_added_to_the_plant_has_its_own_efficiency(plant):
    assert load_scenario(plant, "site=example", "plant.fuel_cell_mw=5").plant.fuel_cell_efficiency == 0.5
