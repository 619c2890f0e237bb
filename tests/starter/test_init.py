"""`ghp init`, and the tutorial that begins with it."""

import shutil
from pathlib import Path

import pytest

from ghp import GhpWarning, load_scenario
from ghp.cli import main

ROOT = Path(__file__).parents[2]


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
    for tank in ("plant.tank_mwh=33.33", "plant.tank_kg=1000"):
        assert load_scenario(plant, "site=example", tank).plant.tank_mwh == pytest.approx(33.33)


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
