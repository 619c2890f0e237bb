from pathlib import Path

import pytest
from hydra import compose, initialize_config_dir, version
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

from ghp import InputError, Scenario, load_scenario
from ghp.scenario.composing.composer import chosen_site
from ghp.scenario.schema import build_scenario
from tests.sweep.helpers import ROOT, stored

SITE = """\
electricity:
  mean: 60  # €/MWh
plant: {cable_mw: 4e0}
fit:
  source: 'Zürich ${oops'
  end: 2024-12-31
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["setting=D_B", "site=paper_fitted", "plant.tank_mwh=300"],
        ["plant.round_trip_efficiency=0.7", "setting=C7_35_20", "++ppa.price=1e2", "ppa.price=9"],
        [
            "wind.scale.3=9",
            "plant={cable_mw:3,fuel_cell_mw:2}",
            "hydrogen.mean=${electricity.mean}",
            "setting=E",
        ],
    ],
)
@pytest.mark.filterwarnings("ignore:setting=E stands for")
def test_a_scenario_is_what_stock_hydra_composes(overrides):
    with initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        config = OmegaConf.to_container(compose("config", overrides), resolve=True)
    assert load_scenario(*overrides) == build_scenario({name: config[name] for name in Scenario.model_fields})


def test_the_default_is_setting_a_on_the_stated_site():
    assert load_scenario() == load_scenario("setting=A", "site=paper_stated")


def test_a_caller_who_uses_hydra_is_not_disturbed(tmp_path, monkeypatch):
    store = ConfigStore.instance()
    monkeypatch.setattr(store, "repo", dict(store.repo))
    store.store("config", {"theirs": 1})
    write("mine.yaml", "ppa: {price: 1.2345}")
    with initialize_config_dir(str(tmp_path), version_base="1.2"):
        theirs = GlobalHydra.instance().hydra
        assert load_scenario("site=mine.yaml").ppa.price == 1.2345
        assert GlobalHydra.instance().hydra is theirs and str(version.getbase()) == "1.2"
        assert compose("config") == {"theirs": 1}
    assert "site" not in store.repo


@pytest.mark.parametrize(
    ("name", "encoding", "newline"),
    [
        ("my_site.yaml", "utf-8", "\n"),
        ("my sites/Zürich (v2), final=1.yml", "utf-8-sig", "\r\n"),
        ("a[1]${x}.yaml", "utf-16", "\r\n"),
        ("site.txt", "cp1252", "\r"),
    ],
)
def test_a_site_file_is_read_however_it_is_named_and_saved(name, encoding, newline):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(SITE.replace("\n", newline).encode(encoding))

    assert load_scenario(f"site={name}") == load_scenario("electricity.mean=60", "plant.cable_mw=4")
    assert chosen_site(f"site={name}").provenance == {"source": "Zürich ${oops", "end": "2024-12-31"}


def test_a_named_setting_goes_over_a_site_and_an_override_over_both():
    write("mine.yaml", "hydrogen.every_days: 2\nplant: {tank_mwh: 500, cable_mw: 3}")
    assert load_scenario("site=mine.yaml").hydrogen.every_days == 2
    assert chosen_site("site=mine.yaml").provenance == {}
    plant = load_scenario("plant.cable_mw=4", "setting=E", "site=mine.yaml").plant
    assert (plant.tank_mwh, plant.cable_mw) == (0, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "electricity: {maen: 60}",
            "mine.yaml: unknown key electricity.maen. Did you mean electricity.mean?",
        ),
        (
            "electricity:\nmean: 60",
            "mine.yaml: unknown key mean. Did you mean electricity.mean or hydrogen.mean?",
        ),
        ("electricity:\n  mean: 60,5", "mine.yaml: electricity.mean is '60,5', but must be a finite number"),
        ("electricity: 60", "mine.yaml: electricity is a group of keys"),
        (
            "ppa: {price: 1}\nppa: {penalty: 2}",
            "mine.yaml, line 2: this is not valid YAML: ppa is given twice",
        ),
        ("ppa:\n\tprice: 1", "mine.yaml, line 2: this is not valid YAML"),
        ("ppa: {price: 1}\nfit: {format_version: 2}", "mine.yaml: fit.format_version is 2"),
        ("overwrite: true", "mine.yaml: unknown key overwrite"),
        ("ppa: {price: '${'}", "mine.yaml"),
        ("- 1", "mine.yaml must hold lines of `key: value`"),
        ("# nothing", "mine.yaml sets no key"),
    ],
)
def test_a_bad_site_file_is_refused_by_name(text, message):
    write("mine.yaml", text)
    with pytest.raises(InputError) as refusal:
        load_scenario("site=mine.yaml")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("file", "text", "override"),
    [
        ("site/mine.yaml", "plant: {tank_mwh: 77}", "site=mine"),
        ("site/mine.yml", "# @package _global_\nplant: {tank_mwh: 77}", "site=mine"),
        ("site/paper_stated.yaml", "plant: {tank_mwh: 77}", "setting=A"),
        ("design2/big.yaml", "plant: {tank_mwh: 77}", "+design2=big"),
        ("design2/big.yaml", "# @package plant\ntank_mwh: 77", "design2=big"),
        ("plant/big.yaml", "tank_mwh: 77", "+plant=big"),
        ("plant/big.yaml", "plant: {tank_mwh: 77}", "+plant=big"),
    ],
)
def test_a_users_group_works_with_or_without_a_package_line(file, text, override):
    write(f"my conf, é/{file}", text)
    assert load_scenario(override, config_dir="my conf, é") == load_scenario("plant.tank_mwh=77")


def test_a_users_file_can_build_on_others_by_a_defaults_list():
    write("conf/site/base.yaml", "# @package _global_\ndefaults: [paper_fitted]\nppa: {price: 50}")
    write("conf/site/mine.yaml", "defaults: [base]\nelectricity: {mean: 70}")
    write("conf/study/x.yaml", "# @package _global_\ndefaults:\n  - override /setting: B7")
    expected = load_scenario("site=paper_fitted", "setting=B7", "ppa.price=50", "electricity.mean=70")
    assert load_scenario("site=mine", "+study=x", config_dir="conf") == expected

    write("conf/site/base.yaml", "pap: {price: 50}")
    with pytest.raises(InputError, match="unknown key pap"):
        load_scenario("site=mine", config_dir="conf")


def test_one_scenario_takes_no_list():
    with pytest.raises(InputError, match="setting=A,E gives several values"):
        load_scenario("setting=A,E")


def test_glob_follows_the_papers_order_and_takes_in_a_users_options(sweep):
    for name in ("F10", "F9"):
        write(f"conf/setting/{name}.yaml", "ppa: {price: 1}")
    sweep("--config-dir", "conf", "setting=glob(*)")
    assert (
        " ".join(stored().setting.values) == "A B7 B14 C1_35_3 C1_35_4 C7_35_20 C14_35_30 D_H2 D_B E F9 F10"
    )


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(3)", [0, 1, 2]),
        ("range(1,0,-0.25)", [0.25, 0.5, 0.75, 1]),
        ("choice(2,1.0,1)", [1, 2]),
    ],
)
def test_an_axis_has_the_decimal_values_that_were_typed(text, values, sweep):
    sweep(f"ppa.price={text}")
    assert stored().ppa_price.values.tolist() == values


def test_an_axis_of_words_lists_or_flags_is_labelled_as_typed(sweep):
    shapes = [f"[{','.join([shape] * 12)}]" for shape in ("2", "2.5")]
    axes = (
        "grid.tank_steps_per_unit=auto,2",
        f"wind.shape={','.join(shapes)}",
        "simulation.stock_distribution=false,true",
    )
    sweep(*axes)
    results = stored()
    assert results.grid_tank_steps_per_unit.values.tolist() == ["auto", "2"]
    assert results.wind_shape.values.tolist() == shapes
    assert results.simulation_stock_distribution.values.tolist() == [False, True]
    assert "8 reused" in sweep(*axes).err


def test_further_overrides_replace_an_experiments_own(command):
    write(
        "conf/experiment/mine.yaml",
        "description: A try\noverrides: [ppa.price=20, 'setting=glob(*)', 'ppa.penalty=1,2']",
    )
    common = ("--config-dir", "conf", "-m", "cluster=serial", "horizon.days=7")
    by_name = command(*common, "setting=A,E", "experiment=mine", "ppa.penalty=5")
    by_path = command(*common, "experiment=conf/experiment/mine.yaml", "setting=A,E", "ppa.penalty=5")

    (path,) = Path("outputs").glob("mine-*.zarr")
    results = stored(path)
    assert (results.experiment, results.description) == ("mine", "A try")
    assert results.expected_profit.values.tolist() == [20041.18, 20041.18]
    assert by_name.out == by_path.out and "2 reused" in by_path.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("overides: [setting=A]", "Did you mean overrides?"),
        ("overrides: [setting=A,E]", "Quote one that has commas"),
        ("overrides: [ppa.prise=3]", "mine.yaml: unknown key ppa.prise"),
    ],
)
def test_a_bad_experiment_is_refused_by_name(text, message, command):
    write("mine.yaml", text)
    result = command("-m", "experiment=mine.yaml")
    assert result.code == 2 and "mine.yaml" in result.err and message in result.err
