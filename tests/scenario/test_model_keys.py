"""What each model takes, passes over and refuses, and how a scenario names its record."""

import shutil
from pathlib import Path

import pytest
import yaml

import ghp
from ghp.scenario.composing.config_files import shipped_folder
from ghp.scenario.relevance import problem_id
from ghp.scenario.remarks import notes_of
from ghp.scenario.schema import differing_keys

HOURLY = ("model=hourly", "site=example")
RECORD = shipped_folder("conf") / "site" / "made_up_record.csv"


def test_the_papers_settings_lose_their_ppa_and_cap_and_say_so():
    scenario = ghp.load_scenario(*HOURLY, "setting=B7")
    assert (scenario.ppa.volume_mwh, scenario.hydrogen.max_sale_mwh) == (0, None)
    made_up, no_ppa = notes_of(scenario)
    assert "made up" in made_up and "no PPA" in no_ppa
    assert not notes_of(ghp.load_scenario())


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ([*HOURLY, "ppa.volume_mwh=28.5"], "^ppa.volume_mwh .*ppa.baseload_mw"),
        (["model=hourly"], "needs a record.*ghp calibrate.*site=example"),
        (["model=hourley"], "Did you mean hourly"),
        (["model=hourly", "record.file=absent.csv"], "absent.csv does not exist"),
        (["hydrogen.sales=both"], "^hydrogen.sales .*model=hourly"),
        (["solar.mw=3"], "^solar.mw .*model=hourly"),
        (["rfnbo.premium_per_kg=2"], "^rfnbo.premium_per_kg .*model=hourly"),
        (["electrolyser=pem"], "pem.yaml: plant.min_load .*model=hourly"),
        ([*HOURLY, "plant.import_mw=6"], "^plant.import_mw is 6.*plant.cable_mw"),
        ([*HOURLY, "plant.start_cost=50"], "^plant.start_cost .*plant.min_load"),
        ([*HOURLY, "plant.min_load=15"], "^plant.min_load is 15.*0.15 for 15%"),
        ([*HOURLY, "plant.curve_load=[0.5,1]"], "equally many"),
        ([*HOURLY, "plant.curve_load=[50,100]", "plant.curve_efficiency=[1,1]"], "must end at 1"),
        ([*HOURLY, "plant.curve_load=[0.5,0.4,1]", "plant.curve_efficiency=[1,1,1]"], "must rise"),
        ([*HOURLY, "plant.curve_load=[0.9,1]", "plant.curve_efficiency=[1.2,1]"], "output must rise"),
        ([*HOURLY, "plant.curve_load=[0.2,1]", "plant.curve_efficiency=[1.5,1]"], "more hydrogen than"),
    ],
)
def test_a_key_that_cannot_hold_is_refused_by_name(overrides, message):
    with pytest.raises(ghp.InputError, match=message):
        ghp.load_scenario(*overrides)


def test_years_are_a_year_a_list_in_any_order_or_all():
    years = [
        ghp.load_scenario(f"record.years={typed}").record.years
        for typed in ("2031", "[2032,2031]", "all", "none")
    ]
    assert years == [(2031,), (2031, 2032), None, None]


def test_the_daily_model_never_reads_a_record():
    scenario = ghp.load_scenario("record.file=absent.csv", "record.years=1999")
    assert problem_id(scenario) == problem_id(ghp.load_scenario())


@pytest.mark.parametrize(("name", "kwh_per_kg", "least"), [("alkaline", 56.7, 0.15), ("pem", 60.5, 0.1)])
def test_an_electrolyser_replaces_that_of_a_plants_file(name, kwh_per_kg, least):
    Path("plant.yaml").write_text("model: hourly\nplant: {electrolyser_kwh_per_kg: 50}")
    plant = ghp.load_scenario("setting=plant.yaml", "site=example", f"electrolyser={name}").plant
    assert 33.33 / plant.electrolyser_efficiency == pytest.approx(kwh_per_kg, abs=1e-3)
    assert (plant.min_load, plant.curve_load[0], plant.start_cost) == (least, least, 50)


def test_a_record_counts_by_its_content_and_moves_with_its_site():
    Path("here").mkdir()
    shutil.copy(RECORD, "here/My Record.csv")
    Path("here/site.yaml").write_text("record: {file: My Record.csv}")
    before = ghp.load_scenario("model=hourly", "site=here/site.yaml")
    Path("here").rename("there")
    moved = ghp.load_scenario("model=hourly", "site=there/site.yaml")
    assert problem_id(moved) == problem_id(before) and not differing_keys(moved, before)

    Path("there/My Record.csv").write_text(RECORD.read_text().replace("68.23", "68.24", 1))
    edited = ghp.load_scenario("model=hourly", "site=there/site.yaml")
    assert problem_id(edited) != problem_id(before) and differing_keys(edited, before) == ["record.file"]


def test_a_file_in_capitals_with_quoted_numbers_is_the_clean_one():
    Path("clean.yaml").write_text(
        "model: hourly\nhydrogen: {sales: none}\nrecord.years: [2031]\nrfnbo: {only: true}"
    )
    Path("typed.yaml").write_text(
        "Model: Hourly\nHYDROGEN: {Sales: None}\nRecord.Years: '2031'\nrfnbo: {only: 'True'}"
    )
    clean, typed = (ghp.load_scenario("site=example", f"setting={name}.yaml") for name in ("clean", "typed"))
    assert typed == clean


def test_the_schemas_defaults_are_those_of_the_config():
    config = yaml.safe_load((shipped_folder("conf") / "config.yaml").read_text())
    for section, declared in ghp.Scenario.model_fields.items():
        for name, field in getattr(declared.annotation, "model_fields", {}).items():
            assert field.is_required() or field.default == config[section].get(name), name
